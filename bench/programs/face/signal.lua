-- The twin of signal.face.
-- The level is a whole number that fits a float, so doubles give the same result.
local SAMPLES, HEIGHT, MODULUS = 5000000, 30000, 1000003
local abs, floor, max, sin = math.abs, math.floor, math.max, math.sin

local sum, previous, hash, level, peak = 0, 0, 0, 0, 0
for i = 0, SAMPLES - 1 do
  local sample = floor(sin(i * 2.25) * HEIGHT)
  sum = (sum + sample) % 256
  local step = abs((sample - previous + 32768) % 65536 - 32768)
  previous = sample
  level = floor((step + level) / 2)
  peak = max(peak, level)
  hash = (hash * 7 + step) % MODULUS
end
print(string.format("%d %d %.0f", sum, hash, peak))
