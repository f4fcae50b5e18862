local function grow(depth)
  if depth == 0 then return {} end
  return { left = grow(depth - 1), right = grow(depth - 1) }
end

local function count(tree)
  if not tree.left then return 1 end
  return 1 + count(tree.left) + count(tree.right)
end

return function(n)
  local forest = {}
  while resident_mib() < 100 do forest[#forest + 1] = grow(6) end
  local total = 0
  for round = 0, n - 1 do
    forest[round % #forest + 1] = grow(6)
    for i = 0, 9 do
      local garbage = { i, i, i, i, i, i, i, i }
      total = total + #garbage
    end
    tick()
  end
  for _, tree in ipairs(forest) do assert(count(tree) == 127, "a live tree was damaged") end
  return total
end
