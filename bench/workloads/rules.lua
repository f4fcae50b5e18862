local function all(rules) return { op = "all", rules = rules } end
local function any(rules) return { op = "any", rules = rules } end
local function no(rule) return { op = "not", rule = rule } end
local function test(field, op, value) return { op = op, field = field, value = value } end

local foreign = no(test("country", "one_of", { "DE", "FR", "NL", "SE" }))
local newcomer = any { test("account_days", "below", 30), test("verified", "equals", false) }
local at_night = any { test("hour", "below", 6), test("hour", "above", 22) }
local policies = {
  { score = 40, when = all { test("amount", "above", 750.0), any { foreign, newcomer } } },
  {
    score = 25,
    when = all { at_night, test("channel", "equals", "web"), no(test("amount", "below", 20.5)) },
  },
  { score = 15, when = all { test("email", "ends_with", ".test"), newcomer } },
  { score = 10, when = all { test("coupon", "present"), any { at_night, all { foreign, newcomer } } } },
  { score = -20, when = all { no(newcomer), no(foreign), test("channel", "one_of", { "shop", "app" }) } },
}

local function holds(rule, facts)
  local op = rule.op
  if op == "all" then
    local parts = rule.rules
    for i = 1, #parts do
      if not holds(parts[i], facts) then return false end
    end
    return true
  elseif op == "any" then
    local parts = rule.rules
    for i = 1, #parts do
      if holds(parts[i], facts) then return true end
    end
    return false
  elseif op == "not" then return not holds(rule.rule, facts)
  elseif op == "equals" then return facts[rule.field] == rule.value
  elseif op == "below" then return facts[rule.field] < rule.value
  elseif op == "above" then return facts[rule.field] > rule.value
  elseif op == "one_of" then
    local fact, choices = facts[rule.field], rule.value
    for i = 1, #choices do
      if choices[i] == fact then return true end
    end
    return false
  elseif op == "ends_with" then return facts[rule.field]:sub(-#rule.value) == rule.value
  elseif op == "present" then return facts[rule.field] ~= nil
  end
  error("unknown operator " .. op)
end

local countries = { "DE", "US", "FR", "BR", "NL", "SE", "JP" }
local channels = { "web", "app", "shop" }
local emails = { "ada@example.org", "bob@mail.test", "eve@example.com", "kim@shop.example", "lee@spam.test" }

local function payment(i)
  return {
    amount = i * 7919 % 100000 / 100.0,
    country = countries[i % 7 + 1],
    channel = channels[i % 3 + 1],
    email = emails[i % 5 + 1],
    hour = i * 11 % 24,
    account_days = i * 31 % 400,
    verified = i % 13 ~= 0,
    coupon = i % 4 == 0 and "SPRING" or nil,
  }
end

return function(n)
  local digest = 0
  for i = 0, n - 1 do
    local facts, score = payment(i), 100
    for _, policy in ipairs(policies) do
      if holds(policy.when, facts) then score = score + policy.score end
    end
    digest = (digest * 31 + score) % 1000000007
  end
  return digest
end
