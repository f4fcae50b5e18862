local sqrt = math.sqrt

local function Body(x, y, z, vx, vy, vz, mass)
  return { x = x, y = y, z = z, vx = vx, vy = vy, vz = vz, mass = mass }
end

local function advance(bodies, dt)
  local count = #bodies
  for i = 1, count do
    local a = bodies[i]
    for j = i + 1, count do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local squared = dx * dx + dy * dy + dz * dz
      local pull = dt / (squared * sqrt(squared))
      local on_a, on_b = b.mass * pull, a.mass * pull
      a.vx = a.vx - dx * on_a
      a.vy = a.vy - dy * on_a
      a.vz = a.vz - dz * on_a
      b.vx = b.vx + dx * on_b
      b.vy = b.vy + dy * on_b
      b.vz = b.vz + dz * on_b
    end
  end
  for i = 1, count do
    local body = bodies[i]
    body.x = body.x + dt * body.vx
    body.y = body.y + dt * body.vy
    body.z = body.z + dt * body.vz
  end
end

return function(n)
  local bodies = {
    Body(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 39.5),
    Body(5.2, 0.0, 0.1, 0.0, 2.75, 0.0, 0.038),
    Body(0.0, 9.5, -0.4, -2.04, 0.0, 0.01, 0.011),
    Body(-19.2, 0.0, 0.2, 0.0, -1.43, 0.01, 0.0017),
    Body(0.0, -30.1, 0.2, 1.15, 0.0, -0.03, 0.002),
  }
  for _ = 1, n do advance(bodies, 0.01) end
  local digest = 0.0
  for _, body in ipairs(bodies) do
    digest = digest + (body.x * body.x + body.y * body.y + body.z * body.z)
  end
  return math.floor(digest * 1000000.0)
end
