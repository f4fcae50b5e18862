-- Serves n requests through a token-bucket rate limiter and an LRU cache whose entries expire.
local format, min = string.format, math.min
local Cache = {}
Cache.__index = Cache
function Cache.new(capacity, ttl)
  local ring = {}
  ring.prev, ring.next = ring, ring
  return setmetatable({ capacity = capacity, ttl = ttl, entries = {}, ring = ring, size = 0, evictions = 0 }, Cache)
end
local function unlink(entry) entry.prev.next, entry.next.prev = entry.next, entry.prev end
local function append(ring, entry)
  entry.prev, entry.next = ring.prev, ring
  ring.prev.next = entry
  ring.prev = entry
end
function Cache:remove(entry)
  unlink(entry)
  self.entries[entry.key], self.size = nil, self.size - 1
end
function Cache:fetch(key, now)
  local entry = self.entries[key]
  if not entry then return nil end
  if entry.expires <= now then return self:remove(entry) end
  unlink(entry)
  append(self.ring, entry)
  return entry.value
end
function Cache:store(key, value, now)
  if self.size >= self.capacity then
    self:remove(self.ring.next)
    self.evictions = self.evictions + 1
  end
  local entry = { key = key, value = value, expires = now + self.ttl, prev = false, next = false }
  append(self.ring, entry)
  self.entries[key], self.size = entry, self.size + 1
end

local Limiter = {}
Limiter.__index = Limiter
function Limiter.new(rate, burst) return setmetatable({ rate = rate, burst = burst, buckets = {} }, Limiter) end
function Limiter:allow(client, now)
  local bucket = self.buckets[client] or { tokens = self.burst, seen = now }
  self.buckets[client] = bucket
  bucket.tokens = min(self.burst, bucket.tokens + (now - bucket.seen) * self.rate)
  bucket.seen = now
  if bucket.tokens < 1.0 then return false end
  bucket.tokens = bucket.tokens - 1.0
  return true
end

local resources = { "users", "orders", "products", "reviews" }

local function handle(request, cache, limiter)
  local path, now = request.path, request.now
  if not limiter:allow(request.client, now) then return { status = 429, body = "slow down" } end
  local cached = cache:fetch(path, now)
  if cached then return { status = 304, body = cached } end
  local body = format('{"path":"%s","at":%d}', path, now)
  cache:store(path, body, now)
  return { status = 200, body = body }
end

return function(n)
  local cache, limiter = Cache.new(256, 4000), Limiter.new(0.015625, 5.0)
  local seed, now, digest = 99, 0, 0
  local function random(limit)
    seed = seed * 16807 % 2147483647
    return seed % limit
  end
  for _ = 1, n do
    now = now + random(4)
    local client = format("10.0.0.%d", random(1 + random(80)))
    local resource = resources[random(4) + 1]
    local path = format("/api/%s/%d", resource, random(1 + random(200)))
    local response = handle({ client = client, path = path, now = now }, cache, limiter)
    digest = (digest * 31 + response.status + #response.body) % 1000000007
  end
  return digest + cache.evictions
end
