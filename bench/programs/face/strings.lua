-- The twin of strings.face.
local TEXT_SIZE = 16384
local reverse = string.reverse

local words = {}
for word in io.read(TEXT_SIZE):gmatch("%S+") do
  words[#words + 1] = word
end

local previous, letters, descents = "", 0, 0
for i = 1, #words do
  for j = 1, #words do
    local joined = words[i] .. reverse(words[j])
    letters = letters + #joined
    if joined < previous then
      descents = descents + 1
    end
    previous = joined
  end
end
print(string.format("%d %d", letters, descents))
