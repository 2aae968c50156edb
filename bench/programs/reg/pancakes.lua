-- The twin of pancakes.reg.
local COUNT = 10
local pile, copy, most, sum = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 }, {}, 0, 0

local function turn()
  for i = 1, COUNT do
    copy[i] = pile[i]
  end
  local turns, high = 0, copy[1]
  while high ~= 1 do
    local low = 1
    while low < high do
      copy[low], copy[high] = copy[high], copy[low]
      low, high = low + 1, high - 1
    end
    turns, high = turns + 1, copy[1]
  end
  sum = sum + turns
  if turns > most then
    most = turns
  end
end

local function order(place)
  if place > COUNT then
    return turn()
  end
  for other = place, COUNT do
    pile[place], pile[other] = pile[other], pile[place]
    order(place + 1)
    pile[place], pile[other] = pile[other], pile[place]
  end
end

order(1)
print(string.format("%d %d", most, sum))
