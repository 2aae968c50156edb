-- The twin of shuffle.face.
local CARDS, SHUFFLES = 52, 250000
local floor = math.floor

-- The sequence of glibc's rand, from seed 1.
local state, front, rear = { 1 }, 4, 1
for i = 2, 31 do
  state[i] = state[i - 1] * 16807 % 2147483647
end
local function rand()
  local sum = (state[front] + state[rear]) % 4294967296
  state[front] = sum
  front, rear = front % 31 + 1, rear % 31 + 1
  return floor(sum / 2)
end
for _ = 1, 310 do
  rand()
end

local deck, at_home = {}, 0
for i = 1, CARDS do
  deck[i] = i
end
for _ = 1, SHUFFLES do
  for left = CARDS, 1, -1 do
    local chosen = rand() % left + 1
    deck[left], deck[chosen] = deck[chosen], deck[left]
  end
  for i = 1, CARDS do
    if deck[i] == i then
      at_home = at_home + 1
    end
  end
end
print(at_home)
