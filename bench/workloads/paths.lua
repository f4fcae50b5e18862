local abs, floor, huge = math.abs, math.floor, math.huge

local size = 40
local directions = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }

local function terrain(x, y)
  if x % 6 == 3 and (y + x * 5) % 13 > 2 then return 0 end
  return 1 + (x * x + y * 7 + x * y) % 4
end
local grid = {}
for y = 1, size do
  grid[y] = {}
  for x = 1, size do grid[y][x] = terrain(x - 1, y - 1) end
end

local Queue = {}
Queue.__index = Queue
function Queue.new() return setmetatable({ entries = {} }, Queue) end
function Queue:is_empty() return #self.entries == 0 end

function Queue:push(entry)
  local entries = self.entries
  local at = #entries + 1
  entries[at] = entry
  while at > 1 do
    local parent = floor(at / 2)
    if entries[parent].priority <= entry.priority then break end
    entries[at], entries[parent] = entries[parent], entry
    at = parent
  end
end

function Queue:pop()
  local entries = self.entries
  local least, count, at = entries[1], #entries - 1, 1
  entries[1] = entries[count + 1]
  entries[count + 1] = nil
  while at * 2 <= count do
    local child = at * 2
    if child < count and entries[child + 1].priority < entries[child].priority then child = child + 1 end
    if entries[at].priority <= entries[child].priority then break end
    entries[at], entries[child] = entries[child], entries[at]
    at = child
  end
  return least
end

local function find_path(start, goal)
  local open, cheapest = Queue.new(), {}
  open:push { x = start.x, y = start.y, cost = 0, priority = 0 }
  cheapest[start.y * size + start.x] = 0
  while not open:is_empty() do
    local step = open:pop()
    if step.x == goal.x and step.y == goal.y then return step end
    if step.cost <= cheapest[step.y * size + step.x] then
      for i = 1, #directions do
        local direction = directions[i]
        local x, y = step.x + direction[1], step.y + direction[2]
        local toll = x >= 0 and x < size and y >= 0 and y < size and grid[y + 1][x + 1] or 0
        if toll > 0 then
          local cost, cell = step.cost + toll, y * size + x
          if cost < (cheapest[cell] or huge) then
            cheapest[cell] = cost
            local priority = cost + abs(goal.x - x) + abs(goal.y - y)
            open:push { x = x, y = y, cost = cost, priority = priority, previous = step }
          end
        end
      end
    end
  end
end

return function(n)
  local digest = 0
  for i = 0, n - 1 do
    local step = find_path({ x = i % 3, y = i * 7 % size }, { x = size - 2 - i % 3, y = i * 11 % size })
    while step do
      digest = (digest * 31 + step.cost + step.x * step.y) % 1000000007
      step = step.previous
    end
  end
  return digest
end
