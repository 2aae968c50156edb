-- The twin of words.reg.
local byte, write = string.byte, io.write
local SPACE, NEWLINE = byte(" \n", 1, 2)

local words, in_word = 0, false
for buffer in io.stdin:lines(65536) do
  for i = 1, #buffer do
    local character = byte(buffer, i)
    if character > SPACE then
      if not in_word then
        words, in_word = words + 1, true
      end
    else
      in_word = false
      if character == NEWLINE then
        write(words, "\n")
        words = 0
      end
    end
  end
end
