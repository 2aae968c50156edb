// The dispatch loop. Its handlers are put together from forms.h and steps.h.
#include "vm/machine/execute.h"
#include "vm/threaded/steps.h"
#include "vm/threaded/threaded.h"

#define LABEL(w, a, b, c, d, e) handle_##w##_##a##_##b##_##c##_##d##_##e

// NOLINTNEXTLINE(readability-function-size, readability-function-cognitive-complexity)
void threaded_run(Machine *m) {
  // Offsets, not addresses, so that the loader has nothing to relocate when a process starts.
  static const int32_t handlers[HANDLER_COUNT] = {
#define SEQUENCE(...) (int32_t)((const char *)&&LABEL(__VA_ARGS__) - (const char *)&&link),
      SEQUENCES
#undef SEQUENCE
  };
#define HANDLER(index) ((const char *)&&link + handlers[index])

  // The state that lives in machine registers.
  Op *ip;
  uint8_t *head;
  int64_t fuel;
  uintptr_t low;
  size_t span;

  for (Threaded *code = m->engines.threaded; code->count < m->module->code.count; code->count++)
    code->ops[code->count].handler = m->engines.counts ? &&count : &&link;

resume:
  ip = &m->engines.threaded->ops[m->state.pc];
  head = m->state.tape.head;
  fuel = m->limits.fuel;
  low = (uintptr_t)m->state.tape.low;
  span = tape_span(&m->state.tape);
  DISPATCH();

link:
  ip->handler = HANDLER(link_op(m, ADDRESS()));
  DISPATCH();

count:
  goto *HANDLER(count_op(m, ADDRESS()));

#define SEQUENCE(w, a, b, c, d, e)                                            \
  LABEL(w, a, b, c, d, e) : for (Op * first __attribute__((unused)) = ip;;) { \
    STEP_##a(w) STEP_##b(w) STEP_##c(w) STEP_##d(w) STEP_##e(w) DISPATCH();   \
  }
  SEQUENCES
#undef SEQUENCE

#define SAVE_STATE() (m->state.pc = ADDRESS(), m->state.tape.head = head, m->limits.fuel = fuel)
slow:
  SAVE_STATE();
  machine_execute(m);
  if (m->limits.fuel > 0) goto resume;
  return;

grow_tape:
  SAVE_STATE();
  finish_tape_move(m);
  if (m->limits.fuel > 0) goto resume;
  return;

out_of_fuel:
  SAVE_STATE();
}
