local find, format, gsub, match = string.find, string.format, string.gsub, string.match

local methods = { "GET", "GET", "POST", "GET", "DELETE" }
local sections = { "users", "orders", "search", "static/img", "api/v2/items", "health", "carts" }
local statuses = { 200, 200, 200, 304, 404, 200, 500, 200, 201, 200, 503 }
local agents = { "Mozilla/5.0 (X11; Linux x86_64) Firefox/128.0", "curl/8.5.0", "ExampleBot/2.1 (crawler)" }

local function log_line(i)
  if i % 17 == 0 then return format("worker %d: upstream timed out after %d ms, retrying", i % 4, i * 13) end
  local address = format("10.%d.%d.%d", i % 3, i % 7, i * 37 % 50)
  local time = format("12/Mar/2024:10:%02d:%02d +0000", i % 60, i * 7 % 60)
  local request = format("%s /%s/%d HTTP/1.1", methods[i % 5 + 1], sections[i % 7 + 1], i * 7919 % 10000)
  local status, size, agent = statuses[i % 11 + 1], i * 613 % 9000, agents[i % 3 + 1]
  return format('%s - - [%s] "%s" %d %d "%s"', address, time, request, status, size, agent)
end
local log = {}
for i = 0, 199 do log[i + 1] = log_line(i) end

local request_pattern = '^(%d+%.%d+%.%d+%.%d+) %- %- %[[^%]]+%] "(%u+) (%S+) [^"]*" (%d+) (%d+) "([^"]*)"$'

local function summarize(lines)
  local routes, visitors, robots, waited = {}, {}, 0, 0
  for _, line in ipairs(lines) do
    local address, method, path, status, size, agent = match(line, request_pattern)
    if not address then
      local timeout = match(line, "timed out after (%d+) ms")
      if timeout then waited = waited + tonumber(timeout) end
    elseif find(agent, "[Bb]ot/%d") then
      robots = robots + 1
    else
      local name = method .. " " .. gsub(path, "/%d+", "/:id")
      local route = routes[name]
      if not route then
        route = { hits = 0, bytes = 0, errors = 0 }
        routes[name] = route
      end
      route.hits = route.hits + 1
      route.bytes = route.bytes + tonumber(size)
      if tonumber(status) >= 500 then route.errors = route.errors + 1 end
      visitors[address] = (visitors[address] or 0) + 1
    end
  end
  return { routes = routes, visitors = visitors, robots = robots, waited = waited }
end

return function(n)
  local total = 0
  for _ = 1, n do
    local summary = summarize(log)
    for name, route in pairs(summary.routes) do
      total = total + #name * route.hits + route.bytes + route.errors * 1000
    end
    for address, visits in pairs(summary.visitors) do total = total + #address * visits * visits end
    total = total + summary.robots * 7 + summary.waited
  end
  return total
end
