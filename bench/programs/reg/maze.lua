-- The twin of maze.reg.
local SIDE, MAZES, START, MULTIPLIER, MODULUS = 500, 40, 125250, 16807, 2147483647

local is_open, queue, tail, random = {}, {}, 0, 1
for cell = 1, SIDE * SIDE do
  is_open[cell] = false
end

local function visit(cell)
  if is_open[cell] then
    is_open[cell], tail = false, tail + 1
    queue[tail] = cell
  end
end

local function build()
  for y = 1, SIDE - 2 do
    for cell = y * SIDE + 1, y * SIDE + SIDE - 2 do
      random = random * MULTIPLIER % MODULUS
      is_open[cell] = random % 4 ~= 0
    end
  end
end

local sum = 0
for _ = 1, MAZES do
  build()
  is_open[START], queue[1], tail = false, START, 1
  local head, distance = 1, 0
  while head <= tail do
    local last = tail
    for i = head, last do
      local cell = queue[i]
      sum = sum + distance
      visit(cell + 1)
      visit(cell - 1)
      visit(cell + SIDE)
      visit(cell - SIDE)
    end
    head, distance = last + 1, distance + 1
  end
end
print(sum)
