return function(n)
  local words = {}
  for i = 0, 10006 do words[i + 1] = "word" .. i end
  local counts = {}
  for i = 0, n - 1 do
    local word = words[i * i % 10007 + 1]
    counts[word] = (counts[word] or 0) + 1
  end
  local total = 0
  for word, count in pairs(counts) do total = total + #word * count end
  return total
end
