// The memory that holds a machine's threaded code.
#include "vm/threaded/link.h"
#include "vm/threaded/threaded.h"

enum { BYTES_PER_OP = sizeof(Op) + sizeof(uint64_t) + sizeof(uint16_t) };

// The code that a program was compiled to is not its memory, but the code that it makes is.
static uint64_t cost_of(const Machine *m, size_t capacity) {
  return m->reflection.recompiler ? capacity * BYTES_PER_OP : 0;
}

bool threaded_prepare(Machine *m) {
  size_t count = m->module->code.count;
  if (m->engines.threaded && count <= m->engines.threaded->capacity) return true;
  threaded_free(m);
  size_t capacity = m->reflection.recompiler ? 2 * count : count;
  uint64_t cost = cost_of(m, capacity);
  Threaded *code = cost <= budget_left(&m->limits.budget)
                       ? malloc(sizeof *code + capacity * BYTES_PER_OP)
                       : NULL;
  if (!code) return machine_out_of_memory(m);
  m->limits.budget.used += code->cost = cost;
  code->ops = (Op *)(code + 1);
  code->constants = (uint64_t *)(code->ops + capacity);
  code->lone_handlers = (uint16_t *)(code->constants + capacity);
  code->capacity = capacity;
  m->engines.threaded = code;
  threaded_unlink(m);
  return true;
}

void threaded_unlink(Machine *m) {
  Threaded *code = m->engines.threaded;
  if (!code) return;
  code->count = code->scan_count = code->stand_in_count = 0;
  if (m->engines.counts)
    memset(code->lone_handlers, 0, code->capacity * sizeof *code->lone_handlers);
}

void threaded_free(Machine *m) {
  if (m->engines.threaded) m->limits.budget.used -= m->engines.threaded->cost;
  free(m->engines.threaded);
  m->engines.threaded = NULL;
}
