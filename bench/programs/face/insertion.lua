-- The twin of insertion.face.
local COUNT, MULTIPLIER, MODULUS = 30000, 16807, 2147483647

local numbers, random = { 0 }, 1
for i = 2, COUNT + 1 do
  random = random * MULTIPLIER % MODULUS
  numbers[i] = random
end

for i = 2, COUNT + 1 do
  local sinking, hole = numbers[i], i
  local before = numbers[hole - 1]
  while before > sinking do
    numbers[hole] = before
    hole = hole - 1
    before = numbers[hole - 1]
  end
  numbers[hole] = sinking
end

local hash = 0
for i = 2, COUNT + 1 do
  hash = (hash * MULTIPLIER + numbers[i]) % MODULUS
end
print(hash)
