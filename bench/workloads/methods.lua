local Counter = {}
Counter.__index = Counter
function Counter:bump(by) self.count = self.count + by end
function Counter:value() return self.count end

local Doubling = setmetatable({}, Counter)
Doubling.__index = Doubling
function Doubling:bump(by) return Counter.bump(self, by * 2) end

local Scoring = setmetatable({}, Doubling)
Scoring.__index = Scoring
function Scoring:score() return self:value() % 7 end

return function(n)
  local plain = setmetatable({ count = 0 }, Counter)
  local scoring = setmetatable({ count = 0 }, Scoring)
  local total = 0
  for _ = 1, n do
    plain:bump(1)
    scoring:bump(1)
    total = total + plain:value() + scoring:score()
  end
  return total
end
