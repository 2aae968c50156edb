/* Topological sort of random plans by Kahn's method. The twin of toposort.reg. */
#include <stdint.h>
#include <stdio.h>

enum { TASKS = 10000, LINKS = 50000, PLANS = 45 };

static int32_t first[TASKS], waits[TASKS], queue[TASKS];
static int32_t next[LINKS + 1], target[LINKS + 1], links;

static int32_t random_task(void) {
  static int64_t seed = 31337;
  seed = seed * 69621 % 2147483647;
  return (int32_t)(seed % TASKS);
}

static void add_link(int32_t before, int32_t after) {
  links++;
  next[links] = first[before];
  first[before] = links;
  target[links] = after;
  waits[after]++;
}

static void plan(void) {
  for (int task = 0; task < TASKS; task++) first[task] = 0;
  for (int task = 0; task < TASKS; task++) waits[task] = 0;
  links = 0;
  for (int i = 0; i < LINKS; i++) {
    int32_t one = random_task();
    int32_t other = random_task();
    if (one != other) add_link(one < other ? one : other, one < other ? other : one);
  }
}

static void order(void) {
  int head = 0;
  int tail = 0;
  for (int32_t task = 0; task < TASKS; task++)
    if (waits[task] == 0) queue[tail++] = task;
  while (head < tail) {
    for (int32_t link = first[queue[head++]]; link != 0; link = next[link])
      if (--waits[target[link]] == 0) queue[tail++] = target[link];
  }
}

int main(void) {
  int32_t hash = 0;
  for (int round = 0; round < PLANS; round++) {
    plan();
    order();
    for (int i = 0; i < TASKS; i++) hash = (hash * 37 + queue[i]) & 0xffffff;
  }
  printf("%d\n", hash);
  return 0;
}
