-- Answers n queries of a command palette: a fuzzy match, or else the nearest titles by edit distance.
local byte, find, sub, min = string.byte, string.find, string.sub, math.min
local verbs = { "Open", "Close", "Toggle", "Rename", "Format", "Search", "Split", "Reload" }
local nouns = { "File", "Folder", "Terminal", "Side Bar", "Selection", "Workspace", "Git Branch", "Symbol", "Editor Group" }
local titles = {}
for _, verb in ipairs(verbs) do
  for _, noun in ipairs(nouns) do titles[#titles + 1] = verb .. " " .. noun end
end

local function score(query, title)
  local text, total, at, streak = title:lower(), 0, 1, 0
  for i = 1, #query do
    local found = find(text, sub(query, i, i), at, true)
    if not found then return nil end
    streak = found == at and streak + 1 or 0
    total = total + 10 + streak * 5 - (found - at)
    if found == 1 or byte(text, found - 1) == 32 then total = total + 15 end
    at = found + 1
  end
  return total
end

local function distance(a, b)
  local previous = {}
  for j = 0, #b do previous[j + 1] = j end
  for i = 1, #a do
    local current, x = { i }, byte(a, i)
    for j = 1, #b do
      local cost = x == byte(b, j) and 0 or 1
      current[j + 1] = min(previous[j + 1] + 1, current[j] + 1, previous[j] + cost)
    end
    previous = current
  end
  return previous[#previous]
end

local function better(a, b)
  if a.points ~= b.points then return a.points > b.points end
  return a.title < b.title
end

local function search(query)
  local hits, best = {}, {}
  for _, title in ipairs(titles) do
    local points = score(query, title)
    if points then hits[#hits + 1] = { title = title, points = points } end
  end
  if #hits == 0 then
    for i, title in ipairs(titles) do hits[i] = { title = title, points = 100 - distance(query, title:lower()) } end
  end
  table.sort(hits, better)
  for i = 1, min(5, #hits) do best[i] = hits[i] end
  return best
end

local function make_query(i)
  local title, kind = titles[i * 29 % #titles + 1]:lower(), i % 8
  if kind == 0 then return sub(title, 1, 3) .. "q" .. sub(title, 5) end
  if kind <= 3 then return sub(title, 1, 1 + i % 5) end
  local parts = {}
  for word in title:gmatch("%S+") do parts[#parts + 1] = sub(word, 1, 1 + i % 3) end
  return table.concat(parts)
end

return function(n)
  local digest = 0
  for i = 0, n - 1 do
    for _, hit in ipairs(search(make_query(i))) do
      digest = (digest * 31 + hit.points + #hit.title) % 1000000007
    end
  end
  return digest
end
