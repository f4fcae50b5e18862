local regions = { "north", "south", "east", "west", "central", "overseas" }
local states = { "paid", "paid", "shipped", "cancelled", "shipped" }

local seed = 1
local function draw(bound)
  seed = seed * 48271 % 2147483647
  return seed % bound
end

local function new_order(id)
  return {
    id = id,
    customer = "customer-" .. draw(80),
    region = regions[draw(#regions) + 1],
    state = states[draw(#states) + 1],
    quantity = 1 + draw(9),
    price = 100 + draw(5000),
  }
end

local function by_region_then_dearest(a, b)
  if a.region ~= b.region then return a.region < b.region end
  if a.price ~= b.price then return a.price > b.price end
  return a.id < b.id
end

local function by_most_spent(a, b)
  if a.spent ~= b.spent then return a.spent > b.spent end
  return a.name < b.name
end

-- The groups, in the order of their first items.
local function group_by(items, field)
  local groups, by_key = {}, {}
  for _, item in ipairs(items) do
    local key = item[field]
    local group = by_key[key]
    if not group then
      group = {}
      by_key[key], groups[#groups + 1] = group, group
    end
    group[#group + 1] = item
  end
  return groups
end

local function best_customers(orders, count)
  local accounts = {}
  for i, own in ipairs(group_by(orders, "customer")) do
    local spent, largest = 0, 0
    for _, order in ipairs(own) do
      spent = spent + order.quantity * order.price
      if order.quantity > largest then largest = order.quantity end
    end
    accounts[i] = { name = own[1].customer, spent = spent, largest = largest }
  end
  table.sort(accounts, by_most_spent)
  for i = #accounts, count + 1, -1 do accounts[i] = nil end
  return accounts
end

return function(n)
  local digest = 0
  local function note(number) digest = (digest * 31 + number) % 1000000007 end
  for _ = 1, n do
    local orders = {}
    for id = 0, 499 do
      local order = new_order(id)
      if order.state ~= "cancelled" then orders[#orders + 1] = order end
    end
    table.sort(orders, by_region_then_dearest)
    for _, order in ipairs(orders) do note(order.id) end
    for _, sold in ipairs(group_by(orders, "region")) do
      local shipped = 0
      for _, order in ipairs(sold) do
        if order.state == "shipped" then shipped = shipped + 1 end
      end
      note(shipped)
      for _, account in ipairs(best_customers(sold, 5)) do
        note(account.spent + account.largest + #account.name)
      end
    end
  end
  return digest
end
