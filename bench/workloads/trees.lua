local function grow(depth)
  if depth == 0 then return {} end
  return { left = grow(depth - 1), right = grow(depth - 1) }
end

local function count(tree)
  if not tree.left then return 1 end
  return 1 + count(tree.left) + count(tree.right)
end

return function(n)
  local kept = grow(n)
  local total = 0
  for _, depth in ipairs({ 4, 8, 12 }) do
    for _ = 1, math.floor(2 ^ (n - depth)) do total = total + count(grow(depth)) end
  end
  return total + count(kept)
end
