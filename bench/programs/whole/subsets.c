/* Counts by backtracking the subsets that weigh half of the total. The twin of subsets.face. */
#include <stdio.h>

enum { COUNT = 21, ROUNDS = 50, MULTIPLIER = 1111, MODULUS = 1000003 };

static int weights[COUNT + 1];
static int rest[COUNT + 1];
static int found;

static void search(int i, int left) {
  if (left == 0) {
    found++;
    return;
  }
  if (left > rest[i]) return;
  if (weights[i] <= left) search(i + 1, left - weights[i]);
  search(i + 1, left);
}

int main(void) {
  int random = 1;
  for (int round = 0; round < ROUNDS; round++) {
    for (int i = COUNT - 1; i >= 0; i--) {
      random = random * MULTIPLIER % MODULUS;
      weights[i] = random % 1000 + 1;
      rest[i] = rest[i + 1] + weights[i];
    }
    search(0, rest[0] / 2);
  }
  printf("%d\n", found);
  return 0;
}
