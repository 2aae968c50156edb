-- The twin of islands.reg.
local POINTS, PAIRS, ROUNDS, MULTIPLIER, MODULUS = 20000, 10000, 400, 16807, 2147483647
local parents, state = {}, 1

local function random_point()
  state = state * MULTIPLIER % MODULUS
  return state % POINTS + 1
end

local function root(point)
  local parent = parents[point]
  if parent ~= point then
    parent = root(parent)
    parents[point] = parent
  end
  return parent
end

local islands = 0
for _ = 1, ROUNDS do
  for point = 1, POINTS do
    parents[point] = point
  end
  islands = islands + POINTS
  for _ = 1, PAIRS do
    local first = root(random_point())
    local second = root(random_point())
    if first ~= second then
      parents[first], islands = second, islands - 1
    end
  end
end
print(islands)
