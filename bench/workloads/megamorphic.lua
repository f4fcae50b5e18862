local function instance(fields, apply)
  return setmetatable(fields, { __index = { apply = apply } })
end

return function(n)
  local rules = {
    instance({ a = 1 }, function(self, x) return x + self.a end),
    instance({ b = 2 }, function(self, x) return x + self.b end),
    instance({ c = 3 }, function(self, x) return x + self.c end),
    instance({ d = 4 }, function(self, x) return x + self.d end),
    instance({ e = 5 }, function(self, x) return x - self.e end),
    instance({ f = 6 }, function(self, x) return x - self.f end),
    instance({ g = 7 }, function(self, x) return x - self.g end),
    instance({ h = 8 }, function(self, x) return x - self.h end),
    instance({ i = 9 }, function(self, x) return x * self.i end),
    instance({ j = 10 }, function(self, x) return x * self.j end),
    instance({ k = 11 }, function(self, x) return x * self.k end),
    instance({ l = 12 }, function(self, x) return x * self.l end),
  }
  local total = 0
  for round = 0, n - 1 do
    for i = 1, #rules do total = total + rules[i]:apply(round) end
  end
  return total
end
