-- The twin of doubling.face.
local LIMIT, MODULUS, TOP_BIT = 300000, 9999991, 524288

local function add(x, y)
  local sum = x + y
  return sum < MODULUS and sum or sum - MODULUS
end

local function subtract(x, y)
  return x < y and x - y + MODULUS or x - y
end

local function multiply(x, y)
  return x * y % MODULUS
end

local function fibonacci(n)
  local a, b, bit = 0, 1, TOP_BIT
  while bit >= 1 do
    local even = multiply(a, subtract(add(b, b), a))
    local odd = add(multiply(a, a), multiply(b, b))
    if n < bit then
      a, b = even, odd
    else
      n, a, b = n - bit, odd, add(even, odd)
    end
    bit = bit / 2
  end
  return a
end

local sum = 0
for n = LIMIT, 1, -1 do
  sum = add(sum, multiply(fibonacci(n), fibonacci(3 * n)))
end
print(sum)
