-- The twin of collatz.face.
local LIMIT = 600000

local best, most = 0, 0
for start = 1, LIMIT - 1 do
  local term, steps = start, 0
  while term > 1 do
    if term % 2 ~= 0 then
      term = term * 3 + 1
      steps = steps + 1
    end
    term = term / 2
    steps = steps + 1
  end
  if steps > most then
    best, most = start, steps
  end
end
print(string.format("%d takes %d steps", best, most))
