local function decorate(inner, wrapper) return setmetatable(wrapper, { __index = inner }) end

local function armoured(inner)
  return decorate(inner, { hurt = function(_, damage) return inner:hurt(damage - 1) end })
end

local function cursed(inner)
  return decorate(inner, { hurt = function(_, damage) return inner:hurt(damage * 2) end })
end

local function counted(inner)
  return decorate(inner, {
    hits = 0,
    hurt = function(self, damage)
      self.hits = self.hits + 1
      return inner:hurt(damage)
    end,
  })
end

return function(n)
  local player = counted(cursed(armoured(new_player(10 * n))))
  local total = 0
  for _ = 1, n do
    player:hurt(3)
    total = total + player.hp
  end
  return total + player.hits
end
