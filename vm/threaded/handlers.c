// Choosing a handler for each Op and those that follow it.
#include "vm/threaded/ops.h"

enum { WIDTH_8, WIDTH_16, WIDTH_32, WIDTH_64, WIDTH_ANY };

#define KEY(width, a, b, c, d, e, f)                                                           \
  ((uint64_t)(width) << 48 | (uint64_t)(f) << 40 | (uint64_t)(e) << 32 | (uint64_t)(d) << 24 | \
   (uint64_t)(c) << 16 | (uint64_t)(b) << 8 | (a))

static Handler handler_for(uint64_t key) { // NOLINT(readability-function-size)
  switch (key) {
#define SEQUENCE(w, a, b, c, d, e, f)                                              \
  case KEY(WIDTH_##w, FORM_##a, FORM_##b, FORM_##c, FORM_##d, FORM_##e, FORM_##f): \
    return HANDLER_##w##_##a##_##b##_##c##_##d##_##e##_##f;
    SEQUENCES
#undef SEQUENCE
  default: return HANDLER_COUNT;
  }
}

static bool never_goes_on(Form form) {
  return form == FORM_JUMP || form == FORM_REPEAT || form == FORM_LEAVE || form == FORM_SWITCH;
}

void choose_handlers(Op *ops, const Form *forms, size_t count, unsigned log_cell_size, Pool *pool) {
  // For each Op, the dispatches from there to the end of the straight code.
  uint32_t *dispatches = pool_alloc(pool, count + 1, sizeof *dispatches);
  for (size_t first = count; first-- > 0;) {
    uint64_t key = 0;
    uint64_t width = WIDTH_ANY;
    Handler best = HANDLER_COUNT;
    for (size_t last = first; last < MIN(count, first + LONGEST_SEQUENCE); last++) {
      unsigned shift = 8 * (unsigned)(last - first);
      if (forms[last] >= FORM_TSET) width = log_cell_size;
      bool spins = forms[last] == FORM_REPEAT && ops[last].target == &ops[first];
      Handler handler =
          spins ? handler_for(width << 48 | key | (uint64_t)FORM_SPIN << shift) : HANDLER_COUNT;
      key |= (uint64_t)forms[last] << shift;
      if (handler == HANDLER_COUNT) handler = handler_for(width << 48 | key);
      uint32_t needed = 1 + (never_goes_on(forms[last]) ? 0 : dispatches[last + 1]);
      if (handler != HANDLER_COUNT && (best == HANDLER_COUNT || needed <= dispatches[first])) {
        best = handler;
        dispatches[first] = needed;
      }
      if (never_goes_on(forms[last])) break;
    }
    ops[first].handler = bits_address(dispatch(NULL, best));
  }
}
