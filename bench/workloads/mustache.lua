-- Compiles a Mustache-like template and renders n order confirmations to HTML.
local source = [[
<h1>Order {{id}} for {{customer}}</h1>
{{#vip}}<p class="vip">Thank you, {{customer}}, for staying with {{shop}}!</p>{{/vip}}
<table>
{{#items}}<tr><td>{{name}}</td><td>{{count}}</td><td>{{price}} {{currency}}</td>{{#sale}}<td>sale</td>{{/sale}}</tr>
{{/items}}</table>
{{^vip}}<p>Join the club of {{ shop }}.</p>{{/vip}}<footer>{{&footer}}</footer>]]
local customers = { "Ada <admin>", "Grace", "Barnes & Sons", "Linus", 'Margaret "Peggy"' }
local products = { "Bolt M4", "Nuts & washers", 'Pipe 3/4"', "Hammer", "Glue <fast>", "Sandpaper", "Wire" }
local entities = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;", ["'"] = "&#39;" }

local function escape(value)
  if type(value) == "number" then return ("%d"):format(value) end
  return (value:gsub("[&<>\"']", entities))
end

local function compile(text)
  local stack, at = { {} }, 1
  while true do
    local open, close, sigil, name = text:find("{{%s*([#^/&]?)(.-)%s*}}", at)
    if not open then break end
    local nodes = stack[#stack]
    if open > at then nodes[#nodes + 1] = { kind = "text", text = text:sub(at, open - 1) } end
    if sigil == "#" or sigil == "^" then
      local children = {}
      nodes[#nodes + 1] = { kind = sigil == "#" and "section" or "unless", name = name, children = children }
      stack[#stack + 1] = children
    elseif sigil == "/" then stack[#stack] = nil
    else nodes[#nodes + 1] = { kind = sigil == "&" and "raw" or "value", name = name } end
    at = close + 1
  end
  table.insert(stack[1], { kind = "text", text = text:sub(at) })
  return stack[1]
end

local function lookup(scope, name)
  if not scope then return nil end
  local value = scope.data[name]
  if value ~= nil then return value end
  return lookup(scope.parent, name)
end

local function render(nodes, scope, out)
  for _, node in ipairs(nodes) do
    local kind = node.kind
    if kind == "text" then out[#out + 1] = node.text
    elseif kind == "value" then out[#out + 1] = escape(lookup(scope, node.name))
    elseif kind == "raw" then out[#out + 1] = lookup(scope, node.name)
    elseif kind == "unless" then
      if not lookup(scope, node.name) then render(node.children, scope, out) end
    else
      local value = lookup(scope, node.name)
      if type(value) == "table" then
        for _, item in ipairs(value) do render(node.children, { data = item, parent = scope }, out) end
      elseif value then render(node.children, scope, out) end
    end
  end
end

return function(n)
  local template, digest = compile(source), 0
  local site = { data = { shop = "Tools & Co", currency = "EUR", footer = '<a href="/help">Help</a>' } }
  for i = 0, n - 1 do
    local items, out = {}, {}
    for k = 0, 1 + i % 6 do
      items[k + 1] = {
        name = products[(i + k) % #products + 1],
        count = 1 + i * k % 12,
        price = ("%d.%02d"):format((i + k * 7) % 90, i * k % 100),
        sale = (i + k) % 4 == 0,
      }
    end
    local order = { id = 1000 + i, customer = customers[i % #customers + 1], vip = i % 3 == 0, items = items }
    render(template, { data = order, parent = site }, out)
    local html = table.concat(out)
    digest = (digest * 31 + #html + html:byte(i % #html + 1)) % 1000000007
  end
  return digest
end
