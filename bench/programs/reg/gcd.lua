-- The twin of gcd.reg.
local LIMIT = 3000

local sum = 0
for i = 1, LIMIT do
  for j = 1, LIMIT do
    local a, b = i, j
    while b ~= 0 do
      a, b = b, a % b
    end
    sum = sum + a
  end
end
print(sum)
