-- The twin of squares.face.
local LIMIT = 1500000
local write, format = io.write, string.format

for n = 1, LIMIT do
  write(format("%d squared is %d\n", n, n * n))
end
