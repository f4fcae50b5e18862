local function filled(length)
  local list = {}
  for i = 1, length do list[i] = true end
  return list
end

local Board = {}
Board.__index = Board

function Board.new()
  return setmetatable({ rows = filled(8), rising = filled(15), falling = filled(15) }, Board)
end

function Board:is_free(row, column)
  return self.rows[row] and self.rising[row + column] and self.falling[row - column + 7]
end

function Board:mark(row, column, free)
  self.rows[row] = free
  self.rising[row + column] = free
  self.falling[row - column + 7] = free
end

function Board:solve(column)
  if column == 8 then return 1 end
  local found = 0
  for row = 1, 8 do
    if self:is_free(row, column) then
      self:mark(row, column, false)
      found = found + self:solve(column + 1)
      self:mark(row, column, true)
    end
  end
  return found
end

return function(n)
  local total = 0
  for _ = 1, n do total = total + Board.new():solve(0) end
  return total
end
