-- The twin of pascal.face.
local SEEDS, ROWS = 400000, 16

-- LuaJIT can make a table at its final size, as the other two make their blocks.
local can_presize, new_table = pcall(require, "table.new")

local sum = 0
for seed = SEEDS, 1, -1 do
  local row = { seed }
  for length = 1, ROWS - 1 do
    local next_row, left = can_presize and new_table(length + 1, 0) or {}, 0
    for i = 1, length do
      local above = row[i]
      next_row[i] = left + above
      left = above
    end
    next_row[length + 1] = left
    row = next_row
  end
  sum = sum + row[ROWS / 2 + 1]
end
print(string.format("%d", sum))
