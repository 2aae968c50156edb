-- The twin of distance.reg.
local LENGTH, LETTERS, MULTIPLIER, MODULUS = 7000, 4, 16807, 2147483647

local random = 1
local function random_string()
  local letters = {}
  for i = 1, LENGTH do
    random = random * MULTIPLIER % MODULUS
    letters[i] = random % LETTERS
  end
  return letters
end

local first = random_string()
local second = random_string()
local row = {}
for j = 1, LENGTH do
  row[j] = j
end

for i = 1, LENGTH do
  local letter, diagonal, entry = first[i], i - 1, i
  for j = 1, LENGTH do
    local above = row[j]
    if second[j] == letter then
      entry = diagonal
    else
      if above < entry then
        entry = above
      end
      if diagonal < entry then
        entry = diagonal
      end
      entry = entry + 1
    end
    row[j] = entry
    diagonal = above
  end
end
print(row[LENGTH])
