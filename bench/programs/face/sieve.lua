-- The twin of sieve.face.
local LIMIT, ROUNDS = 100000, 500

local primes, composite = 0, {}
for _ = 1, ROUNDS do
  for n = 1, LIMIT do
    composite[n] = false
  end
  for n = 2, LIMIT - 1 do
    if not composite[n] then
      primes = primes + 1
      for multiple = n + n, LIMIT - 1, n do
        composite[multiple] = true
      end
    end
  end
end
print(primes)
