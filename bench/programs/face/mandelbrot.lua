-- The twin of mandelbrot.face.
local WIDTH, HEIGHT, DEPTH = 96, 40, 65536

local function is_inside(u, v)
  local x, y = 0.0, 0.0
  for _ = 1, DEPTH do
    local xx, yy = x * x, y * y
    if xx + yy > 4 then
      return false
    end
    y = x * y * 2 + v
    x = xx - yy + u
  end
  return true
end

for row = 0, HEIGHT - 1 do
  local v = row * (2.5 / HEIGHT) - 1.25
  for column = 0, WIDTH - 1 do
    io.write(is_inside(column * (3 / WIDTH) - 2, v) and "*" or ".")
  end
  io.write("\n")
end
