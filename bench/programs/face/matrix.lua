-- The twin of matrix.face.
local SIDE, ROUNDS = 100, 100
local CELLS = SIDE * SIDE

local function multiply(product, left, right, side)
  for row = 0, side * side - 1, side do
    for column = 1, side do
      local sum, below = 0.0, column
      for across = row + 1, row + side do
        sum = sum + left[across] * right[below]
        below = below + side
      end
      product[row + column] = sum
    end
  end
end

local matrix, spare, factor = {}, {}, {}
for i = 0, CELLS - 1 do
  matrix[i + 1] = i % SIDE
  factor[i + 1] = i % 7 / (3 * SIDE)
end
for _ = 1, ROUNDS do
  multiply(spare, matrix, factor, SIDE)
  matrix, spare = spare, matrix
end
local sum = 0.0
for i = 1, CELLS do
  sum = sum + matrix[i]
end
print(string.format("%.6f", sum))
