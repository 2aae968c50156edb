/* Floyd-Warshall: all shortest paths in random graphs. The twin of floyd.reg. */
#include <stdint.h>
#include <stdio.h>

enum { NODES = 211, GRAPHS = 5, NO_EDGE = 1000000 };

static int32_t way[NODES][NODES];

static int32_t next_random(void) {
  static int64_t state = 5;
  state = state * 48271 % 2147483647;
  return (int32_t)state;
}

static void make_graph(void) {
  for (int from = 0; from < NODES; from++) {
    for (int to = 0; to < NODES; to++) {
      int32_t random = next_random();
      int32_t length = random % 8 == 0 ? random / 8 % 500 + 1 : NO_EDGE;
      way[from][to] = from == to ? 0 : length;
    }
  }
}

static void close_paths(void) {
  for (int via = 0; via < NODES; via++) {
    for (int from = 0; from < NODES; from++) {
      int32_t first = way[from][via];
      for (int to = 0; to < NODES; to++) {
        int32_t length = first + way[via][to];
        if (length < way[from][to]) way[from][to] = length;
      }
    }
  }
}

static long sum(void) {
  long total = 0;
  for (int from = 0; from < NODES; from++)
    for (int to = 0; to < NODES; to++) total += way[from][to];
  return total;
}

int main(void) {
  long total = 0;
  for (int graph = 0; graph < GRAPHS; graph++) {
    make_graph();
    close_paths();
    total += sum();
  }
  printf("%ld\n", total);
  return 0;
}
