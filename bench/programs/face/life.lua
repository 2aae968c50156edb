-- The twin of life.face.
local SIDE, WIDTH, GENERATIONS = 64, 66, 12000

local now, after, random = {}, {}, 1
for i = 1, WIDTH * WIDTH do
  now[i], after[i] = 0, 0
end
for y = 1, SIDE do
  for i = y * WIDTH + 2, y * WIDTH + SIDE + 1 do
    random = random * 75 % 65537
    now[i] = random % 3 == 0 and 1 or 0
  end
end
local sum = 0
for _ = 1, GENERATIONS do
  for y = 1, SIDE do
    for i = y * WIDTH + 2, y * WIDTH + SIDE + 1 do
      local up, down = i - WIDTH, i + WIDTH
      local near = now[up - 1] + now[up] + now[up + 1] + now[i - 1] + now[i + 1]
        + now[down - 1] + now[down] + now[down + 1]
      local alive = (near == 3 or near == 2 and now[i] == 1) and 1 or 0
      after[i], sum = alive, sum + alive
    end
  end
  now, after = after, now
end
print(sum)
