-- The twin of knapsack.face.
local CAPACITY, ITEMS = 50000, 3000

local best, random = {}, 1
for room = 0, CAPACITY do
  best[room] = 0
end
for _ = 1, ITEMS do
  random = random * 75 % 65537
  local weight = random % 1000 + 1
  random = random * 75 % 65537
  local value = random % 1000
  for room = CAPACITY, weight, -1 do
    local with = best[room - weight] + value
    if with > best[room] then
      best[room] = with
    end
  end
end
print(best[CAPACITY])
