-- Writes n rows of CSV with quoted fields, parses them, and sums them up by team and month.
local find, sub, format, floor = string.find, string.sub, string.format, math.floor
local teams = { "sales", "research", "support", "legal", "design", "ops" }
local notes = { "taxi", '"lunch, with client"', "hotel", '"the ""big"" screen"', "", "train ticket", "books" }

local function generate(n)
  local lines, seed = { "id,date,team,note,count,amount" }, 7
  for i = 0, n - 1 do
    seed = seed * 16807 % 2147483647
    local date = format("2024-%02d-%02d", 1 + seed % 12, 1 + seed % 28)
    local amount = seed % 53 == 0 and "n/a" or format("%d.%02d", seed % 499, seed % 100)
    local team, note = teams[seed % 101 % 6 + 1], notes[seed % 103 % 7 + 1]
    lines[#lines + 1] = format("%d,%s,%s,%s,%d,%s", i, date, team, note, 1 + seed % 5, amount)
  end
  return table.concat(lines, "\n")
end

local function parse_line(line)
  local fields, at = {}, 1
  while at <= #line + 1 do
    if sub(line, at, at) == '"' then
      local close = find(line, '"', at + 1, true)
      while sub(line, close + 1, close + 1) == '"' do close = find(line, '"', close + 2, true) end
      fields[#fields + 1] = sub(line, at + 1, close - 1):gsub('""', '"')
      at = close + 2
    else
      local stop = find(line, ",", at, true) or #line + 1
      fields[#fields + 1] = sub(line, at, stop - 1)
      at = stop + 1
    end
  end
  return fields
end

local function parse(text)
  local rows, header = {}, nil
  for line in text:gmatch("[^\n]+") do
    local fields = parse_line(line)
    if header then
      local row = {}
      for i, name in ipairs(header) do row[name] = fields[i] end
      rows[#rows + 1] = row
    else
      header = fields
    end
  end
  return rows
end

return function(n)
  local groups, list, rejected = {}, {}, 0
  for _, row in ipairs(parse(generate(n))) do
    local amount = tonumber(row.amount)
    if amount then
      local cents = floor(amount * 100 + 0.5) * tonumber(row.count)
      local key = row.team .. "/" .. sub(row.date, 1, 7)
      local group = groups[key]
      if not group then
        group = { key = key, rows = 0, cents = 0, largest = 0, note = "" }
        groups[key], list[#list + 1] = group, group
      end
      group.rows = group.rows + 1
      group.cents = group.cents + cents
      if cents > group.largest then group.largest, group.note = cents, row.note end
    else
      rejected = rejected + 1
    end
  end
  table.sort(list, function(a, b)
    if a.cents ~= b.cents then return a.cents > b.cents end
    return a.key < b.key
  end)
  local digest = rejected
  for _, group in ipairs(list) do
    digest = (digest * 31 + group.cents + group.rows + group.largest + #group.note) % 1000000007
  end
  return digest
end
