// The dispatch loop. Its handlers are put together from forms.h and steps.h.
//
// The time to compile a function grows faster than its handlers, and no program has a use for them
// all. So there are two loops: whoever includes this defines SEQUENCES, SPINS and the LOOP's name.
#include "vm/backends/threaded/steps.h"

#define HANDLERS SEQUENCES SPINS

typedef enum {
#define SEQUENCE(w, a, b, c, d, e, f) HANDLER_##w##_##a##_##b##_##c##_##d##_##e##_##f,
  HANDLERS
#undef SEQUENCE
      HANDLER_COUNT
} Handler;

#define LABEL(w, a, b, c, d, e, f) handle_##w##_##a##_##b##_##c##_##d##_##e##_##f
#ifdef ESO_COUNT_OPS
#define COUNT(form, field) ((Op *)op)->field += FORM_##form != FORM__;
#else
#define COUNT(form, field)
#endif
#define STEP(form, w) \
  COUNT(form, runs) STEP_##form(w) COUNT(form, falls) op += FORM_##form != FORM__;
#define STEPS(w, a, b, c, d, e, f) STEP(a, w) STEP(b, w) STEP(c, w) STEP(d, w) STEP(e, w) STEP(f, w)
#define COPY(form, index) ip[FORM_##form != FORM__ ? (index) : 0]

// With no unit, it gives the address of a handler.
// NOLINTNEXTLINE(readability-function-size, readability-function-cognitive-complexity)
static __attribute__((noinline)) uintptr_t dispatch(Unit *unit, uintptr_t start_or_handler) {
  // Offsets, not addresses, so that the loader has nothing to relocate when a process starts.
  static const int32_t handlers[HANDLER_COUNT] = {
#define SEQUENCE(...) (int32_t)((const char *)&&LABEL(__VA_ARGS__) - (const char *)&&leave),
      HANDLERS
#undef SEQUENCE
  };
  if (!unit) return address_bits(&&leave) + (uintptr_t)handlers[start_or_handler];

  // The state that lives in machine registers.
  const Op *ip = bits_address(start_or_handler);
  uint8_t *frame = (uint8_t *)unit->frame;
  uint8_t *head = bits_address(FIXED(SLOT_HEAD));
  int64_t fuel = (int64_t)FIXED(SLOT_FUEL);
  __attribute__((unused)) uintptr_t low = (uintptr_t)unit->machine->state.tape.low;
  __attribute__((unused)) uintptr_t span = tape_span(&unit->machine->state.tape);
  uint64_t last = 0;
  __attribute__((unused)) uint64_t index = 0;
  double last_real = 0;
  DISPATCH();

#define SEQUENCE(...)           \
  LABEL(__VA_ARGS__) : {        \
    const Op *op = ip;          \
    STEPS(__VA_ARGS__) ip = op; \
    DISPATCH();                 \
  }
  SEQUENCES
#undef SEQUENCE

  // No store can change a copy of the Ops, so their operands stay in registers.
  // clang-format off
#define SEQUENCE(w, a, b, c, d, e, f) \
  LABEL(w, a, b, c, d, e, f): { \
    const Op copies[] = {COPY(a, 0), COPY(b, 1), COPY(c, 2), COPY(d, 3), COPY(e, 4), COPY(f, 5)}; \
    for (;;) { \
      const Op *op = copies; \
      STEPS(w, a, b, c, d, e, f) \
    } \
  }
  // clang-format on
  SPINS
#undef SEQUENCE

leave:
  FIXED(SLOT_HEAD) = address_bits(head);
  FIXED(SLOT_FUEL) = (uint64_t)fuel;
  return (uintptr_t)last;
}

static const void *handler_for(uint64_t key) { // NOLINT(readability-function-size)
  Handler handler;
  switch (key) {
#define SEQUENCE(w, a, b, c, d, e, f)                                                       \
  case SEQUENCE_KEY(WIDTH_##w, FORM_##a, FORM_##b, FORM_##c, FORM_##d, FORM_##e, FORM_##f): \
    handler = HANDLER_##w##_##a##_##b##_##c##_##d##_##e##_##f;                              \
    break;
    HANDLERS
#undef SEQUENCE
  default: return NULL;
  }
  return bits_address(dispatch(NULL, handler));
}

const DispatchLoop LOOP = {dispatch, handler_for};
