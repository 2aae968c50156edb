-- The twin of primes.face.
local LIMIT = 4000000

local primes, count, sum = { 2 }, 1, 2
for n = 3, LIMIT - 1, 2 do
  for i = 1, count do
    local prime = primes[i]
    if prime * prime > n then
      count, sum = count + 1, sum + n
      primes[count] = n
      break
    elseif n % prime == 0 then
      break
    end
  end
end
print(string.format("%d %d", count, sum))
