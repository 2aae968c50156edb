-- The twin of tree.reg.
local INSERTIONS, KEYS, MULTIPLIER, MODULUS = 1000000, 50000, 16807, 2147483647

local state, node_count = 1, 0

local function random_key()
  state = state * MULTIPLIER % MODULUS
  return state % KEYS
end

local function new_node(key)
  node_count = node_count + 1
  return { key = key, left = false, right = false }
end

local function insert(tree, key)
  local parent, side, node = tree, "root", tree.root
  while node do
    if key == node.key then
      return
    end
    parent, side = node, key < node.key and "left" or "right"
    node = parent[side]
  end
  parent[side] = new_node(key)
end

local function height(node)
  return node and math.max(height(node.left), height(node.right)) + 1 or 0
end

local tree = {}
for _ = 1, INSERTIONS do
  insert(tree, random_key())
end
print(string.format("%d %d", node_count, height(tree.root)))
