-- The twin of oscillator.face.
local STEPS = 15000000

local function follow(place, speed, sum, step)
  for _ = 1, STEPS do
    speed = speed + ((1 - place * place) * speed - place) * step
    place = place + speed * step
    sum = sum + speed * speed
  end
  return place, speed, sum
end

print(string.format("%.6f %.6f %.3f", follow(2.0, 0.0, 0.0, 0.001)))
