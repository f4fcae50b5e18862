local setmetatable, sqrt = setmetatable, math.sqrt

local Vector = {}
Vector.__index = Vector
local function vec(x, y, z) return setmetatable({ x = x, y = y, z = z }, Vector) end
function Vector.__add(a, b) return vec(a.x + b.x, a.y + b.y, a.z + b.z) end
function Vector.__sub(a, b) return vec(a.x - b.x, a.y - b.y, a.z - b.z) end
function Vector.__mul(a, k) return vec(a.x * k, a.y * k, a.z * k) end
function Vector.__div(a, k) return vec(a.x / k, a.y / k, a.z / k) end
function Vector.__unm(a) return vec(-a.x, -a.y, -a.z) end
function Vector:dot(other) return self.x * other.x + self.y * other.y + self.z * other.z end
function Vector:length() return sqrt(self:dot(self)) end
function Vector:limited(most)
  local size = self:length()
  return size > most and self * (most / size) or self
end

local gravity = vec(0.0, -9.8, 0.0)
local up = vec(0.0, 1.0, 0.0)
local course = { vec(20.0, 5.0, 0.0), vec(0.0, 0.5, 20.0), vec(-20.0, 8.0, 0.0), vec(0.0, 1.0, -20.0) }

local Drone = {}
Drone.__index = Drone

function Drone.new(position)
  return setmetatable({ position = position, velocity = vec(0.0, 0.0, 0.0), gates = 0 }, Drone)
end

function Drone:fly(seconds)
  local position, velocity = self.position, self.velocity
  local offset = course[self.gates % #course + 1] - position
  local distance = offset:length()
  if distance < 3 then self.gates = self.gates + 1 end
  local thrust = ((offset / distance * 15 - velocity) * 4):limited(40)
  local drag = -velocity * 0.1
  velocity = velocity + (thrust + gravity + drag) * seconds
  position = position + velocity * seconds
  if position.y < 0 and velocity.y < 0 then velocity = velocity - up * (1.8 * velocity:dot(up)) end
  self.position, self.velocity = position, velocity
end

return function(n)
  local drones = {}
  for i = 0, 99 do drones[i + 1] = Drone.new(vec(i * 0.3, 1.0 + i % 7, i * -0.2)) end
  for _ = 1, n do
    for _, drone in ipairs(drones) do drone:fly(0.05) end
  end
  local total = 0
  for _, drone in ipairs(drones) do
    total = total + drone.gates * 1000000 + math.floor(drone.position:length() * 1000)
  end
  return total
end
