-- The twin of list.face.
local NODES, SEARCHES, MULTIPLIER, MODULUS = 26, 3000000, 16807, 2147483647

local head = {}
for key = NODES - 1, 0, -1 do
  head.next = { key = key, next = head.next }
end

local random, seen = 1, 0
for _ = 1, SEARCHES do
  random = random * MULTIPLIER % MODULUS
  local key, before, node = random % NODES, head, head.next
  seen = seen + 1
  while node.key ~= key do
    before, node, seen = node, node.next, seen + 1
  end
  before.next = node.next
  node.next = head.next
  head.next = node
end

local hash, node = 0, head.next
while node do
  hash = (hash * NODES + node.key) % MODULUS
  node = node.next
end
print(string.format("%d %d", seen, hash))
