-- The twin of queens.reg.
local SIDE = 13

local columns, rising, falling, solutions = {}, {}, {}, 0
for i = 1, 2 * SIDE do
  columns[i], rising[i], falling[i] = false, false, false
end

local function place(row)
  if row > SIDE then
    solutions = solutions + 1
    return
  end
  for column = 1, SIDE do
    if not columns[column] then
      local up, down = row + column, row - column + SIDE
      if not rising[up] and not falling[down] then
        columns[column], rising[up], falling[down] = true, true, true
        place(row + 1)
        columns[column], rising[up], falling[down] = false, false, false
      end
    end
  end
end

place(1)
print(solutions)
