local IDLE, WORKER, HANDLER_A, HANDLER_B, DEVICE_A, DEVICE_B = 1, 2, 3, 4, 5, 6

local function append(queue, packet)
  packet.link = false
  if not queue then return packet end
  local last = queue
  while last.link do last = last.link end
  last.link = packet
  return queue
end

-- Lua 5.4 has operators for bits, which the other two cannot parse; they have a library.
local next_seed
local bits = bit32 or bit
if bits then
  local band, bxor, rshift = bits.band, bits.bxor, bits.rshift
  next_seed = function(seed)
    if band(seed, 1) == 0 then return rshift(seed, 1) end
    return bxor(rshift(seed, 1), 0xD008)
  end
else
  next_seed = load([[return function(seed)
    if seed & 1 == 0 then return seed >> 1 end
    return (seed >> 1) ~ 0xD008
  end]])()
end

local function class(base)
  local methods = setmetatable({}, base)
  methods.__index = methods
  return methods
end

local Task = class()

function Task:resume()
  local packet = false
  if self.waiting then
    packet = self.queue
    self.queue = packet.link
    self.waiting = false
  end
  return self:step(packet)
end

function Task:wait()
  self.waiting = true
  return self
end

function Task:hold()
  local system = self.system
  system.holds = system.holds + 1
  self.held = true
  return self.link
end

function Task:release(other)
  local task = self.system.tasks[other]
  task.held = false
  if task.id > self.id then return task end
  return self
end

function Task:send(packet)
  local system = self.system
  local task = system.tasks[packet.address]
  system.sent = system.sent + 1
  packet.address = self.id
  local was_empty = not task.queue
  task.queue = append(task.queue, packet)
  if was_empty and task.id > self.id then return task end
  return self
end

local Idle = class(Task)

function Idle:step()
  self.rounds = self.rounds - 1
  if self.rounds == 0 then return self:hold() end
  local device = self.seed % 2 == 0 and DEVICE_A or DEVICE_B
  self.seed = next_seed(self.seed)
  return self:release(device)
end

local Worker = class(Task)

function Worker:step(packet)
  if not packet then return self:wait() end
  self.handler = self.handler == HANDLER_A and HANDLER_B or HANDLER_A
  packet.address = self.handler
  packet.datum = 0
  for i = 1, 4 do
    self.letter = self.letter % 26 + 1
    packet.data[i] = self.letter
  end
  return self:send(packet)
end

local Handler = class(Task)

function Handler:step(packet)
  if packet then
    if packet.is_work then
      self.jobs = append(self.jobs, packet)
    else
      self.buffers = append(self.buffers, packet)
    end
  end
  local job = self.jobs
  if not job then return self:wait() end
  if job.datum == 4 then
    self.jobs = job.link
    return self:send(job)
  end
  local buffer = self.buffers
  if not buffer then return self:wait() end
  self.buffers = buffer.link
  buffer.datum = job.data[job.datum + 1]
  job.datum = job.datum + 1
  return self:send(buffer)
end

local Device = class(Task)

function Device:step(packet)
  if packet then
    self.pending = packet
    return self:hold()
  end
  local done = self.pending
  if not done then return self:wait() end
  self.pending = false
  return self:send(done)
end

local function packets(count, address, is_work)
  local queue = false
  for _ = 1, count do
    queue = { link = queue, address = address, is_work = is_work, datum = 0, data = { 0, 0, 0, 0 } }
  end
  return queue
end

local function dispatch(task)
  while task do
    if task.held or (task.waiting and not task.queue) then task = task.link else task = task:resume() end
  end
end

local function simulate()
  local system = { tasks = {}, sent = 0, holds = 0 }
  local function start(kind, id, queue, task)
    task.system, task.id, task.link = system, id, system.tasks[id - 1] or false
    task.queue, task.waiting, task.held = queue, id ~= IDLE, false
    system.tasks[id] = setmetatable(task, kind)
  end
  start(Idle, IDLE, false, { seed = 1, rounds = 10000 })
  start(Worker, WORKER, packets(2, WORKER, true), { handler = HANDLER_A, letter = 0 })
  start(Handler, HANDLER_A, packets(3, DEVICE_A, false), { jobs = false, buffers = false })
  start(Handler, HANDLER_B, packets(3, DEVICE_B, false), { jobs = false, buffers = false })
  start(Device, DEVICE_A, false, { pending = false })
  start(Device, DEVICE_B, false, { pending = false })
  dispatch(system.tasks[DEVICE_B])
  return system.sent * 100000 + system.holds
end

return function(n)
  local total = 0
  for _ = 1, n do total = total + simulate() end
  return total
end
