-- The twin of crc.reg.
local bit = bit or load([[return {
  band = function(a, b) return a & b end,
  bxor = function(a, b) return a ~ b end,
  rshift = function(a, b) return a >> b end,
}]])()
local band, bxor, rshift, byte = bit.band, bit.bxor, bit.rshift, string.byte

local entries = {}
for i = 0, 255 do
  local entry = i
  for _ = 1, 8 do
    entry = band(entry, 1) == 1 and bxor(rshift(entry, 1), 0xedb88320) or rshift(entry, 1)
  end
  entries[i] = entry
end
local crc = 0xffffffff
for buffer in io.stdin:lines(65536) do
  for i = 1, #buffer do
    crc = bxor(rshift(crc, 8), entries[band(bxor(crc, byte(buffer, i)), 0xff)])
  end
end
print(string.format("%x", bxor(crc, 0xffffffff) % 4294967296))
