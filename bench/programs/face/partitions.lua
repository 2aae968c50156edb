-- The twin of partitions.face.
local TOTAL = 63

local function partitions(total, largest)
  if total == 0 then
    return 1
  elseif largest == 0 then
    return 0
  elseif largest > total then
    largest = total
  end
  return partitions(total - largest, largest) + partitions(total, largest - 1)
end

print(partitions(TOTAL, TOTAL))
