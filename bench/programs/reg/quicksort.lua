-- The twin of quicksort.reg.
local COUNT, MULTIPLIER, MODULUS = 1500000, 16807, 2147483647

local function partition(numbers, first, last)
  local pivot, border = numbers[last], first
  for i = first, last - 1 do
    local number = numbers[i]
    if number < pivot then
      numbers[i] = numbers[border]
      numbers[border] = number
      border = border + 1
    end
  end
  numbers[last] = numbers[border]
  numbers[border] = pivot
  return border
end

local numbers, random = {}, 1
for i = 1, COUNT do
  random = random * MULTIPLIER % MODULUS
  numbers[i] = random
end

local stack, depth = { 1, COUNT }, 2
while depth > 0 do
  local first, last = stack[depth - 1], stack[depth]
  if first < last then
    local border = partition(numbers, first, last)
    stack[depth], stack[depth + 1], stack[depth + 2] = border - 1, border + 1, last
    depth = depth + 2
  else
    depth = depth - 2
  end
end

local hash = 0
for i = 1, COUNT do
  hash = (hash * MULTIPLIER + numbers[i]) % MODULUS
end
print(hash)
