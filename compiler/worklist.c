#include "compiler/worklist.h"

// The list is a binary heap.

static bool comes_before(Work x, Work y) {
  return x.place != y.place ? x.place < y.place : x.item < y.item;
}

void worklist_add(Pool *pool, Worklist *list, Work work) {
  PUSH(pool, list, work);
  size_t hole = list->count - 1;
  for (; hole > 0 && comes_before(work, list->items[(hole - 1) / 2]); hole = (hole - 1) / 2)
    list->items[hole] = list->items[(hole - 1) / 2];
  list->items[hole] = work;
}

Work worklist_take(Worklist *list) {
  Work first = list->items[0];
  Work last = POP(list);
  size_t hole = 0;
  for (size_t child = 1; child < list->count; hole = child, child = 2 * child + 1) {
    if (child + 1 < list->count && comes_before(list->items[child + 1], list->items[child]))
      child++;
    if (!comes_before(list->items[child], last)) break;
    list->items[hole] = list->items[child];
  }
  list->items[hole] = last;
  return first;
}
