-- Drives n orders through a state machine, with an event queue and subscribed handlers.
local transitions = {
  created = { pay = "paid", cancel = "cancelled" },
  paid = { pack = "packed", cancel = "refunded" },
  packed = { ship = "shipped" },
  shipped = { deliver = "delivered", lose = "paid" },
  delivered = { complain = "refunded" },
  cancelled = {},
  refunded = {},
}

local Bus = {}
Bus.__index = Bus
function Bus.new() return setmetatable({ handlers = {}, queue = {}, first = 1, last = 0, handled = 0 }, Bus) end
function Bus:on(kind, handler)
  self.handlers[kind] = self.handlers[kind] or {}
  table.insert(self.handlers[kind], handler)
end
function Bus:emit(kind, order, action)
  self.last = self.last + 1
  self.queue[self.last] = { kind = kind, order = order, action = action }
end
function Bus:drain()
  local queue = self.queue
  while self.first <= self.last do
    local event = queue[self.first]
    queue[self.first], self.first = nil, self.first + 1
    for _, handler in ipairs(self.handlers[event.kind] or {}) do
      handler(event)
      self.handled = self.handled + 1
    end
  end
  self.first, self.last = 1, 0
end

return function(n)
  local bus, books = Bus.new(), { revenue = 0, postage = 0, refused = 0 }
  local function request(order, action) bus:emit("request", order, action) end
  bus:on("request", function(event)
    local order = event.order
    local target = transitions[order.state][event.action]
    if not target then
      books.refused = books.refused + 1
      return
    end
    order.history[#order.history + 1] = order.state
    order.state = target
    bus:emit(target, order)
  end)
  bus:on("paid", function(event)
    if event.order.attempts == 0 then books.revenue = books.revenue + event.order.total end
  end)
  bus:on("paid", function(event) request(event.order, event.order.id % 11 == 0 and "cancel" or "pack") end)
  bus:on("packed", function(event) request(event.order, "ship") end)
  bus:on("shipped", function(event) books.postage = books.postage + (event.order.total > 300 and 0 or 5) end)
  bus:on("shipped", function(event)
    local order = event.order
    order.attempts = order.attempts + 1
    request(order, (order.id + order.attempts) % 7 == 0 and "lose" or "deliver")
  end)
  bus:on("delivered", function(event)
    if event.order.id % 13 == 0 then request(event.order, "complain") end
  end)
  bus:on("refunded", function(event) books.revenue = books.revenue - event.order.total end)

  local digest, batch = 0, {}
  for id = 0, n - 1 do
    local order = { id = id, total = 20 + id * 37 % 480, state = "created", attempts = 0, history = {} }
    batch[#batch + 1] = order
    request(order, id % 17 == 0 and "cancel" or "pay")
    if id % 5 == 0 then request(order, "ship") end
    if #batch == 50 or id == n - 1 then
      bus:drain()
      for _, done in ipairs(batch) do digest = (digest * 31 + #done.history * 16 + #done.state) % 1000000007 end
      batch = {}
    end
  end
  return (digest + books.revenue + books.postage * 3 + books.refused * 7 + bus.handled) % 1000000007
end
