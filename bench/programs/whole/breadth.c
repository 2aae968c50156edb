/* Breadth-first searches of a random graph, and the sum of distances. The twin of breadth.face. */
#include <stdio.h>

enum { NODES = 5003, DEGREE = 4, SOURCES = 800, MULTIPLIER = 1111, MODULUS = 1000003 };

static int edges[NODES * DEGREE];
static int distance[NODES];
static int queue[NODES];

static int search(int source) {
  for (int node = 0; node < NODES; node++) distance[node] = -1;
  distance[source] = 0;
  int head = 0;
  int end = 0;
  int sum = 0;
  queue[end++] = source;
  while (head < end) {
    int node = queue[head++];
    sum += distance[node];
    int level = distance[node] + 1;
    for (int k = 0; k < DEGREE; k++) {
      int next = edges[node * DEGREE + k];
      if (distance[next] < 0) {
        distance[next] = level;
        queue[end++] = next;
      }
    }
  }
  return sum;
}

int main(void) {
  int random = 1;
  for (int i = 0; i < NODES * DEGREE; i++) {
    random = random * MULTIPLIER % MODULUS;
    edges[i] = random % NODES;
  }
  int sum = 0;
  for (int source = 0; source < SOURCES; source++) sum += search(source);
  printf("%d\n", sum);
  return 0;
}
