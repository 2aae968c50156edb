// Places that wait to be lowered. The earliest comes out first, so code keeps the source's order
// and a loop's instructions lie together.
#pragma once

#include "runtime/pool.h"

typedef struct {
  uint32_t place;
  uint32_t item;
} Work;

typedef VECTOR(Work) Worklist;

void worklist_add(Pool *pool, Worklist *list, Work work);
Work worklist_take(Worklist *list);
