-- The twin of machine.reg.
local HALT, LOAD, STORE, ADD, SUBTRACT, MULTIPLY, REDUCE = 0, 1, 2, 3, 4, 5, 6
local IF_NEGATIVE, IF_NOT_ZERO = 7, 8
local PASSES, RANDOM, SUM, ONE, MULTIPLIER, MODULUS, HALF = 1, 2, 3, 4, 5, 6, 7

local cells = { 4000000, 1, 0, 1, 75, 65537, 32768 }
local accumulator, position = 0, 1

local handlers = {
  function(address) accumulator = cells[address] end,
  function(address) cells[address] = accumulator end,
  function(address) accumulator = accumulator + cells[address] end,
  function(address) accumulator = accumulator - cells[address] end,
  function(address) accumulator = accumulator * cells[address] end,
  function(address) accumulator = accumulator % cells[address] end,
  function(address) if accumulator < 0 then position = address end end,
  function(address) if accumulator ~= 0 then position = address end end,
}

local program = {
  LOAD, RANDOM, MULTIPLY, MULTIPLIER, ADD, ONE, REDUCE, MODULUS, STORE, RANDOM,
  SUBTRACT, HALF, IF_NEGATIVE, 21, LOAD, SUM, ADD, RANDOM, STORE, SUM,
  LOAD, PASSES, SUBTRACT, ONE, STORE, PASSES, IF_NOT_ZERO, 1, HALT, 0,
}

local operation = program[position]
while operation ~= HALT do
  local address = program[position + 1]
  position = position + 2
  handlers[operation](address)
  operation = program[position]
end
print(cells[SUM])
