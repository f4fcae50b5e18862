local Towers = {}
Towers.__index = Towers

function Towers:place(disk, pile)
  local top = self.piles[pile]
  if top and top.size <= disk.size then error("a disk on a smaller one") end
  disk.below = top
  self.piles[pile] = disk
end

function Towers:lift(pile)
  local top = self.piles[pile]
  self.piles[pile] = top.below
  return top
end

function Towers:shift(disks, from, to)
  if disks == 1 then
    self:place(self:lift(from), to)
    self.moves = self.moves + 1
  else
    local spare = 6 - from - to
    self:shift(disks - 1, from, spare)
    self:shift(1, from, to)
    self:shift(disks - 1, spare, to)
  end
end

return function(n)
  local towers = setmetatable({ piles = { false, false, false }, moves = 0 }, Towers)
  for size = n, 1, -1 do towers:place({ size = size, below = false }, 1) end
  towers:shift(n, 1, 2)
  return towers.moves
end
