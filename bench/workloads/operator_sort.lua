local digits = {}
for digit in ("0123456789abcdef"):gmatch(".") do digits[#digits + 1] = digit end

-- Only Luau can reserve room in a table.
local new_table = table.create or function() return {} end

local function random_text()
  local length = 8 + random_below(16)
  local parts = new_table(length)
  for i = 1, length do parts[i] = digits[random_below(16) + 1] end
  return table.concat(parts)
end

local function split(labels, low, high)
  local middle = math.floor((low + high) / 2)
  local pivot, edge = labels[middle], low
  labels[middle] = labels[high]
  for i = low, high - 1 do
    local label = labels[i]
    if label < pivot then
      labels[i], labels[edge] = labels[edge], label
      edge = edge + 1
    end
  end
  labels[high] = labels[edge]
  labels[edge] = pivot
  return edge
end

local function quicksort(labels, low, high)
  while low < high do
    local edge = split(labels, low, high)
    quicksort(labels, low, edge - 1)
    low = edge + 1
  end
end

return function(n)
  local labels = {}
  for i = 1, n do labels[i] = new_label(random_text()) end
  quicksort(labels, 1, n)
  local digest = 0
  for i = 1, n do digest = (digest * 31 + labels[i]:checksum()) % 1000000007 end
  return digest
end
