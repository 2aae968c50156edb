-- The twin of fizzbuzz.face.
local LIMIT = 5000000
local write, format = io.write, string.format

for n = 1, LIMIT do
  if n % 3 == 0 then
    write(n % 5 == 0 and "FizzBuzz\n" or "Fizz\n")
  elseif n % 5 == 0 then
    write("Buzz\n")
  else
    write(format("%d\n", n))
  end
end
