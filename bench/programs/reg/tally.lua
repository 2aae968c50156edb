-- The twin of tally.reg.
local SLOTS = 1024
local byte = string.byte

local slots, entries = {}, {}

local function count(word)
  local slot = 0
  for i = 1, #word do
    slot = (slot * 31 + byte(word, i)) % SLOTS
  end
  local entry = slots[slot]
  while entry and entry.word ~= word do
    slot = (slot + 1) % SLOTS
    entry = slots[slot]
  end
  if not entry then
    entry = { count = 0, word = word }
    slots[slot], entries[#entries + 1] = entry, entry
  end
  entry.count = entry.count + 1
end

for word in io.read("*a"):gmatch("%S+") do
  count(word)
end
for _, entry in ipairs(entries) do
  io.write(entry.count, " ", entry.word, "\n")
end
