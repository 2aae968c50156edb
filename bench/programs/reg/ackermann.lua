-- The twin of ackermann.reg.
local CALLS, ARGUMENTS = 360, 9

local function ackermann(m, n)
  if m == 0 then
    return n + 1
  end
  return ackermann(m - 1, n == 0 and 1 or ackermann(m, n - 1))
end

local sum = 0
for i = 0, CALLS - 1 do
  sum = sum + ackermann(3, i % ARGUMENTS)
end
print(sum)
