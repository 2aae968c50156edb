/* The twin of shuffle.face. */
#include <stdio.h>
#include <stdlib.h>

enum { CARDS = 52, SHUFFLES = 250000 };

int main(void) {
  int deck[CARDS];
  for (int i = 0; i < CARDS; i++) deck[i] = i;
  int at_home = 0;
  for (int shuffle = 0; shuffle < SHUFFLES; shuffle++) {
    for (int left = CARDS; left > 0; left--) {
      int chosen = rand() % left;
      int card = deck[left - 1];
      deck[left - 1] = deck[chosen];
      deck[chosen] = card;
    }
    for (int i = 0; i < CARDS; i++) at_home += deck[i] == i;
  }
  printf("%d\n", at_home);
  return 0;
}
