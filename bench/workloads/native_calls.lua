local plus = plus

return function(n)
  local total = 0
  for i = 0, n - 1 do total = plus(total, i) end
  return total
end
