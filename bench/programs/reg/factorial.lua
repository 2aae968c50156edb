-- The twin of factorial.reg.
local N, BASE = 15000, 1000000
local floor = math.floor

local limbs, count = { 1 }, 1
for factor = 2, N do
  local carry = 0
  for i = 1, count do
    local product = limbs[i] * factor + carry
    carry = floor(product / BASE)
    limbs[i] = product - carry * BASE
  end
  if carry > 0 then
    count = count + 1
    limbs[count] = carry
  end
end
io.write(limbs[count])
for i = count - 1, 1, -1 do
  io.write(string.format("%06d", limbs[i]))
end
io.write("\n")
