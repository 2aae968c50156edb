/* Dijkstra's shortest paths in a random graph, with a binary heap. The twin of dijkstra.reg. */
#include <stdio.h>

enum { TOWNS = 20000, DEGREE = 6, SOURCES = 11, FAR = 1000000000 };

struct road {
  long town, length;
};

static struct road roads[TOWNS][DEGREE];
static long distances[TOWNS];
static long heap[TOWNS * DEGREE + 2], size;

static long below(long bound) {
  static long seed = 99;
  seed = seed * 48271 % 2147483647;
  return seed % bound;
}

static void push(long entry) {
  long hole = ++size;
  for (; hole > 1 && heap[hole / 2] > entry; hole /= 2) heap[hole] = heap[hole / 2];
  heap[hole] = entry;
}

static long pop(void) {
  long last = heap[size--];
  long least = heap[1];
  long hole = 1;
  for (long child = 2; child <= size; child *= 2) {
    if (child < size && heap[child + 1] < heap[child]) child++;
    if (heap[child] >= last) break;
    heap[hole] = heap[child];
    hole = child;
  }
  heap[hole] = last;
  return least;
}

static void search(long source) {
  for (int town = 0; town < TOWNS; town++) distances[town] = FAR;
  distances[source] = 0;
  push(source);
  while (size > 0) {
    long entry = pop();
    long here = entry >> 15;
    long town = entry & 32767;
    if (distances[town] != here) continue;
    for (int i = 0; i < DEGREE; i++) {
      long next = roads[town][i].town;
      long distance = here + roads[town][i].length;
      if (distance < distances[next]) {
        distances[next] = distance;
        push(distance << 15 | next);
      }
    }
  }
}

int main(void) {
  for (int town = 0; town < TOWNS; town++) {
    for (int i = 0; i < DEGREE; i++) {
      roads[town][i].town = below(TOWNS);
      roads[town][i].length = below(1000) + 1;
    }
  }
  long total = 0;
  for (int source = 0; source < SOURCES; source++) {
    search(source);
    for (int town = 0; town < TOWNS; town++)
      if (distances[town] < FAR) total += distances[town];
  }
  printf("%ld\n", total);
  return 0;
}
