/* The twin of knapsack.face. */
#include <stdio.h>

enum { CAPACITY = 50000, ITEMS = 3000 };

int main(void) {
  static int best[CAPACITY + 1];
  int random = 1;
  for (int item = 0; item < ITEMS; item++) {
    random = random * 75 % 65537;
    int weight = random % 1000 + 1;
    random = random * 75 % 65537;
    int value = random % 1000;
    for (int room = CAPACITY; room >= weight; room--) {
      int with = best[room - weight] + value;
      best[room] = with > best[room] ? with : best[room];
    }
  }
  printf("%d\n", best[CAPACITY]);
  return 0;
}
