-- The twin of queue.reg.
local CUSTOMERS, MULTIPLIER, MODULUS = 10000000, 16807, 2147483647

local seed = 1
local function random_below(range)
  seed = seed * MULTIPLIER % MODULUS
  return seed % range
end

local arrival, free_at, waited, longest, idle = 0, 0, 0, 0, 0
for _ = 1, CUSTOMERS do
  arrival = arrival + random_below(100)
  if arrival > free_at then
    idle = idle + arrival - free_at
    free_at = arrival
  else
    local wait = free_at - arrival
    waited = waited + wait
    if wait > longest then
      longest = wait
    end
  end
  free_at = free_at + random_below(90)
end
print(string.format("%d %d %d", waited, longest, idle))
