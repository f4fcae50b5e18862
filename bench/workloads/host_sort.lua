local function quicksort(jobs, low, high)
  if low >= high then return end
  local pivot, split = jobs[high], low
  for i = low, high - 1 do
    local job = jobs[i]
    if job:before(pivot) then
      jobs[i], jobs[split] = jobs[split], job
      split = split + 1
    end
  end
  jobs[high], jobs[split] = jobs[split], pivot
  quicksort(jobs, low, split - 1)
  quicksort(jobs, split + 1, high)
end

return function(n)
  local jobs = {}
  for id = 0, n - 1 do jobs[id + 1] = new_job(id) end
  quicksort(jobs, 1, n)
  local digest = 0
  for i = 1, n do digest = (digest * 31 + jobs[i].id) % 1000000007 end
  return digest
end
