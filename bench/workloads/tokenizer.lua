local byte, find, sub = string.byte, string.find, string.sub

local pricing = [=[
# Works out what a basket costs.
fn total(basket, discount) {
  let sum = 0;
  for item in basket.items {
    if item.count >= 12 && item.kind != "gift card" { sum = sum + item.price * 90 / 100; }
    else { sum = sum + item.price * item.count; }
  }
  return max(sum - discount, 0);
}
]=]
local greeting = [=[
# Greets a visitor of the café.
fn greet(visitor, hour_of_day) {
  let names = ["Zoë", "Ada", visitor.first_name];
  if hour_of_day <= 11 || visitor.visits == 1000 { return "Good morning, " + names[2]; }
  return format("Welcome back", visitor.visits % 365, -1);
}
]=]
local sources = { pricing:rep(6), greeting:rep(3) }

local function set(items)
  local members = {}
  for _, item in ipairs(items) do members[item] = true end
  return members
end
local keywords = set { "fn", "let", "for", "in", "if", "else", "return" }
local two_characters = set { "==", "!=", "<=", ">=", "&&", "||" }
local NEWLINE, SPACE, TAB, HASH, QUOTE, UNDERSCORE = byte('\n \t#"_', 1, -1)
local ZERO, NINE, SMALL_A, SMALL_Z, CAPITAL_A, CAPITAL_Z = byte("09azAZ", 1, -1)

local function tokenize(source)
  local tokens, at, line, length = {}, 1, 1, #source
  while at <= length do
    local c, last = byte(source, at), at
    if c == NEWLINE then
      line = line + 1
    elseif c == SPACE or c == TAB then -- skipped
    elseif c == HASH then
      last = (find(source, "\n", at, true) or length + 1) - 1
    elseif c >= ZERO and c <= NINE then
      local _, stop = find(source, "^%d+", at)
      last = stop
      tokens[#tokens + 1] = { kind = "number", value = tonumber(sub(source, at, last)), line = line }
    elseif c >= SMALL_A and c <= SMALL_Z or c >= CAPITAL_A and c <= CAPITAL_Z or c == UNDERSCORE then
      local _, stop, word = find(source, "^([%w_]+)", at)
      last = stop
      tokens[#tokens + 1] = { kind = keywords[word] and "keyword" or "name", value = word, line = line }
    elseif c == QUOTE then
      last = find(source, '"', at + 1, true)
      tokens[#tokens + 1] = { kind = "string", value = sub(source, at + 1, last - 1), line = line }
    else
      if two_characters[sub(source, at, at + 1)] then last = at + 1 end
      tokens[#tokens + 1] = { kind = "symbol", value = sub(source, at, last), line = line }
    end
    at = last + 1
  end
  return tokens
end

local function weight(token)
  local kind = token.kind
  if kind == "number" then return token.value
  elseif kind == "name" then return #token.value
  elseif kind == "symbol" then return #token.value * 3
  elseif kind == "keyword" then return 5
  elseif kind == "string" then return 7 end
end

return function(n)
  local digest = 0
  for _ = 1, n do
    for _, source in ipairs(sources) do
      for _, token in ipairs(tokenize(source)) do
        digest = (digest * 31 + weight(token) + token.line) % 1000000007
      end
    end
  end
  return digest
end
