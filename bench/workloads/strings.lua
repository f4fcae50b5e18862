local concat = table.concat

return function(n)
  local total = 0
  for page = 0, n - 1 do
    local lines = {}
    for row = 0, 99 do
      local line = "item " .. row .. " of page " .. page
      if row % 2 == 0 then line = line .. " (even)" end
      lines[#lines + 1] = line
    end
    total = total + #concat(lines, "\n")
  end
  return total
end
