return function(n)
  local step = 2.0 / n
  local total = 0
  for y = 0, n - 1 do
    local ci = y * step - 1.0
    for x = 0, n - 1 do
      local cr = x * step - 1.5
      local zr, zi, rounds = 0.0, 0.0, 0
      while rounds < 50 and zr * zr + zi * zi <= 4.0 do
        local real = zr * zr - zi * zi + cr
        zi = 2.0 * zr * zi + ci
        zr = real
        rounds = rounds + 1
      end
      total = total + rounds
    end
  end
  return total
end
