/* Bellman and Ford's shortest paths in a random graph. The twin of bellman.face. */
#include <stdbool.h>
#include <stdio.h>

enum { NODES = 2000, EDGES = 9001, SOURCES = 300 };
enum { MULTIPLIER = 1111, MODULUS = 1000003, FAR = MODULUS };

struct edge {
  int from, to, length;
};

static int next_random(void) {
  static int seed = 1;
  return seed = seed * MULTIPLIER % MODULUS;
}

int main(void) {
  static struct edge edges[EDGES];
  static int distance[NODES];
  for (struct edge *edge = edges; edge < edges + EDGES; edge++) {
    edge->from = next_random() % NODES;
    edge->to = next_random() % NODES;
    edge->length = next_random() % 100 + 1;
  }

  int passes = 0;
  int hash = 0;
  for (int source = 0; source < SOURCES; source++) {
    for (int node = 0; node < NODES; node++) distance[node] = FAR;
    distance[source] = 0;
    bool shortened;
    do {
      shortened = false;
      passes++;
      for (const struct edge *edge = edges; edge < edges + EDGES; edge++) {
        int through = distance[edge->from] + edge->length;
        if (through < distance[edge->to]) {
          distance[edge->to] = through;
          shortened = true;
        }
      }
    } while (shortened);
    for (int node = 0; node < NODES; node++) hash = (hash * MULTIPLIER + distance[node]) % MODULUS;
  }
  printf("%d %d\n", passes, hash);
  return 0;
}
