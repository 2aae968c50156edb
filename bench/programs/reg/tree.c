/* The twin of tree.reg. */
#include <stdio.h>

enum { INSERTIONS = 1000000, KEYS = 50000, MULTIPLIER = 16807, MODULUS = 2147483647 };

struct node {
  long key;
  struct node *left;
  struct node *right;
};

static long node_count;

static long random_key(void) {
  static long state = 1;
  state = state * MULTIPLIER % MODULUS;
  return state % KEYS;
}

static struct node *new_node(long key) {
  static struct node nodes[KEYS];
  nodes[node_count].key = key;
  return &nodes[node_count++];
}

static void insert(struct node **link, long key) {
  while (*link) {
    struct node *node = *link;
    if (key == node->key) return;
    link = key < node->key ? &node->left : &node->right;
  }
  *link = new_node(key);
}

static long height(const struct node *node) {
  if (!node) return 0;
  long left = height(node->left);
  long right = height(node->right);
  return (left > right ? left : right) + 1;
}

int main(void) {
  struct node *root = NULL;
  for (long i = 0; i < INSERTIONS; i++) insert(&root, random_key());
  printf("%ld %ld\n", node_count, height(root));
  return 0;
}
