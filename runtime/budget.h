// What some work may take, such as running a program or compiling one.
#pragma once

#include "runtime/alarm.h"
#include "runtime/common.h"

typedef struct {
  uint64_t used; // bytes
  uint64_t limit;
  uint64_t peak;
  bool has_refused;      // the last request. If not, a failure to allocate is the system's
  const Alarm *alarm;    // for its deadline, or NULL
  struct Spares *spares; // for its blocks, or NULL
} Budget;

static inline uint64_t budget_left(const Budget *budget) {
  return budget->limit - MIN(budget->used, budget->limit);
}

static inline bool budget_allows(Budget *budget, uint64_t size) {
  budget->has_refused = size > budget_left(budget);
  return !budget->has_refused;
}

static inline void budget_add(Budget *budget, uint64_t size) {
  budget->used += size;
  budget->peak = MAX(budget->peak, budget->used);
}

static inline bool budget_take(Budget *budget, uint64_t size) {
  if (!budget_allows(budget, size)) return false;
  budget_add(budget, size);
  return true;
}
