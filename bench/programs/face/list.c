/* The twin of list.face. */
#include <stdio.h>

enum { NODES = 26, SEARCHES = 3000000, MULTIPLIER = 16807, MODULUS = 2147483647 };

struct node {
  long key;
  struct node *next;
};

int main(void) {
  static struct node nodes[NODES];
  for (int i = 0; i < NODES; i++) nodes[i] = (struct node){i, i + 1 < NODES ? &nodes[i + 1] : NULL};

  struct node *first = nodes;
  long random = 1;
  long seen = 0;
  for (long search = 0; search < SEARCHES; search++) {
    random = random * MULTIPLIER % MODULUS;
    long key = random % NODES;
    struct node **link = &first;
    for (seen++; (*link)->key != key; seen++) link = &(*link)->next;
    struct node *found = *link;
    *link = found->next;
    found->next = first;
    first = found;
  }

  long hash = 0;
  for (const struct node *node = first; node; node = node->next)
    hash = (hash * NODES + node->key) % MODULUS;
  printf("%ld %ld\n", seen, hash);
  return 0;
}
