-- The twin of shellsort.reg.
local COUNT, FIRST_GAP, MULTIPLIER, MODULUS = 1500000, 797161, 16807, 2147483647

local numbers, random = {}, 1
for i = 1, COUNT do
  random = random * MULTIPLIER % MODULUS
  numbers[i] = random
end

local gap = FIRST_GAP
while gap > 0 do
  for i = gap + 1, COUNT do
    local sinking, hole = numbers[i], i
    while hole > gap do
      local before = hole - gap
      local other = numbers[before]
      if other <= sinking then
        break
      end
      numbers[hole] = other
      hole = before
    end
    numbers[hole] = sinking
  end
  gap = math.floor(gap / 3)
end

local hash = 0
for i = 1, COUNT do
  hash = (hash * MULTIPLIER + numbers[i]) % MODULUS
end
print(hash)
