-- The twin of base64.face.
local DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
local byte, char, floor, write = string.byte, string.char, math.floor, io.write

local digits = { byte(DIGITS, 1, 64) }
for bytes in io.stdin:lines(3) do
  local a, b, c = byte(bytes, 1, 3)
  local value = (a * 256 + b) * 256 + c
  write(char(digits[floor(value / 262144) + 1], digits[floor(value / 4096) % 64 + 1],
    digits[floor(value / 64) % 64 + 1], digits[value % 64 + 1]))
end
