// The dispatch loop. Its handlers are put together from forms.h and steps.h.
#include "vm/threaded/steps.h"

#define LABEL(w, a, b, c, d, e, f) handle_##w##_##a##_##b##_##c##_##d##_##e##_##f
#define STEP(form, w) STEP_##form(w) ip += FORM_##form != FORM__;

// NOLINTNEXTLINE(readability-function-size, readability-function-cognitive-complexity)
uintptr_t dispatch(Unit *unit, uint32_t start_or_handler) {
  // Offsets, not addresses, so that the loader has nothing to relocate when a process starts.
  static const int32_t handlers[HANDLER_COUNT] = {
#define SEQUENCE(...) (int32_t)((const char *)&&LABEL(__VA_ARGS__) - (const char *)&&leave),
      SEQUENCES
#undef SEQUENCE
  };
  if (!unit) return (uintptr_t)((const char *)&&leave + handlers[start_or_handler]);

  // The state that lives in machine registers.
  const Op *ip = (const Op *)unit->code + start_or_handler;
  uint8_t *frame = (uint8_t *)unit->frame;
  uint8_t *head = bits_address(FIXED(SLOT_HEAD));
  int64_t fuel = (int64_t)FIXED(SLOT_FUEL);
  uintptr_t low = (uintptr_t)FIXED(SLOT_TAPE_LOW);
  uintptr_t span = (uintptr_t)FIXED(SLOT_TAPE_HIGH) - low;
  uint64_t last = 0;
  double last_real = 0;
  DISPATCH();

#define SEQUENCE(w, a, b, c, d, e, f)                                                 \
  LABEL(w, a, b, c, d, e, f) : for (const Op *first __attribute__((unused)) = ip;;) { \
    STEP(a, w) STEP(b, w) STEP(c, w) STEP(d, w) STEP(e, w) STEP(f, w) DISPATCH();     \
  }
  SEQUENCES
#undef SEQUENCE

leave:
  FIXED(SLOT_HEAD) = address_bits(head);
  FIXED(SLOT_FUEL) = (uint64_t)fuel;
  return (uintptr_t)ip->a;
}
