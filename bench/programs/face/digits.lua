-- The twin of digits.face.
local LIMIT, BASE = 4000000, 10
local floor = math.floor

local pairs_found = 0
for number = LIMIT, 1, -1 do
  local seen, rest = { 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }, number
  while rest > 0 do
    local place = rest % BASE + 1
    local count = seen[place]
    pairs_found = pairs_found + count
    seen[place] = count + 1
    rest = floor(rest / BASE)
  end
end
print(pairs_found)
