-- The twin of checksum.face.
local MODULUS = 65521
local byte = string.byte

local counts, low, high = {}, 1, 0
for value = 0, 255 do
  counts[value] = 0
end
for buffer in io.stdin:lines(65536) do
  for i = 1, #buffer do
    local value = byte(buffer, i)
    low = (low + value) % MODULUS
    high = (high + low) % MODULUS
    counts[value] = counts[value] + 1
  end
end
for value = 0, 255 do
  if counts[value] > 0 then
    print(counts[value])
  end
end
print(high * 65536 + low)
