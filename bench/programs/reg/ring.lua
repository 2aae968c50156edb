-- The twin of ring.reg.
local SIZE, STEPS, MODULUS = 8, 30000000, 1000003

local ring = { 0, 0, 0, 0, 0, 0, 0, 0 }
for step = 0, STEPS - 1 do
  local place = step % SIZE + 1
  local own = ring[place]
  ring[place] = (own + ring[own % SIZE + 1] + step) % MODULUS
end
for i = 1, SIZE do
  print(ring[i])
end
