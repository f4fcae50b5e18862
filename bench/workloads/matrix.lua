-- Fits n ridge regressions with a matrix type: products, transposes and Gauss-Jordan inverses.
local abs, floor, sqrt = math.abs, math.floor, math.sqrt
local Matrix = {}
Matrix.__index = Matrix

local function build(rows, cols, f)
  local cells = {}
  for i = 1, rows do
    local row = {}
    for j = 1, cols do row[j] = f(i, j) end
    cells[i] = row
  end
  return setmetatable({ rows = rows, cols = cols, cells = cells }, Matrix)
end
local function identity(size) return build(size, size, function(i, j) return i == j and 1.0 or 0.0 end) end

function Matrix.__add(a, b) return build(a.rows, a.cols, function(i, j) return a.cells[i][j] + b.cells[i][j] end) end
function Matrix.__sub(a, b) return build(a.rows, a.cols, function(i, j) return a.cells[i][j] - b.cells[i][j] end) end
function Matrix:scale(k) return build(self.rows, self.cols, function(i, j) return self.cells[i][j] * k end) end
function Matrix:transpose() return build(self.cols, self.rows, function(i, j) return self.cells[j][i] end) end
function Matrix.__mul(a, b)
  assert(a.cols == b.rows, "shapes differ")
  local left, right, inner = a.cells, b.cells, a.cols
  return build(a.rows, b.cols, function(i, j)
    local sum = 0.0
    for k = 1, inner do sum = sum + left[i][k] * right[k][j] end
    return sum
  end)
end
function Matrix:norm()
  local sum = 0.0
  for _, row in ipairs(self.cells) do
    for _, x in ipairs(row) do sum = sum + x * x end
  end
  return sqrt(sum)
end
function Matrix:inverse()
  local size, cells = self.rows, self.cells
  local work = build(size, 2 * size, function(i, j) return cells[i][j] or (j - size == i and 1.0 or 0.0) end).cells
  for col = 1, size do
    local best = col
    for i = col + 1, size do
      if abs(work[i][col]) > abs(work[best][col]) then best = i end
    end
    work[col], work[best] = work[best], work[col]
    local pivot = work[col]
    local divisor = pivot[col]
    for j = 1, 2 * size do pivot[j] = pivot[j] / divisor end
    for i, row in ipairs(work) do
      if i ~= col then
        local factor = row[col]
        for j = 1, 2 * size do row[j] = row[j] - factor * pivot[j] end
      end
    end
  end
  return build(size, size, function(i, j) return work[i][size + j] end)
end

return function(n)
  local seed, digest = 42, 0
  local function noise()
    seed = seed * 16807 % 2147483647
    return seed / 2147483647.0 - 0.5
  end
  for round = 0, n - 1 do
    local features = 3 + round % 5
    local x = build(24, features, function() return noise() * 4.0 end)
    local truth = build(features, 1, function(i) return i + 0.5 end)
    local y = x * truth + build(24, 1, noise)
    local xt = x:transpose()
    local weights = (xt * x + identity(features):scale(0.1)):inverse() * (xt * y)
    local err = (x * weights - y):norm()
    digest = (digest * 31 + floor(err * 1000.0) + floor(weights:norm() * 1000.0)) % 1000000007
  end
  return digest
end
