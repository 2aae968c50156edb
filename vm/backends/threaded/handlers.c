// Choosing a handler for each Op and those that follow it.
#include "vm/backends/threaded/ops.h"

static bool never_goes_on(Form form) {
  return form == FORM_JUMP || form == FORM_REPEAT || form == FORM_WALK || form == FORM_LEAVE ||
         form == FORM_LINK || form == FORM_SWITCH;
}

static bool needs_width(Form form) {
#define X(name) form == FORM_##name ||
  return TAPE_FORMS(X) false;
#undef X
}

void choose_handlers(Op *ops, const Form *forms, size_t count, const Module *module, Graph *g) {
  const DispatchLoop *loop = loop_for(module);
  // For each Op, the dispatches from there to the end of the straight code.
  uint32_t *dispatches = pool_alloc(g->pool, count + 1, sizeof *dispatches);
  for (size_t first = count; first-- > 0;) {
    uint64_t key = 0;
    uint64_t width = WIDTH_ANY;
    for (size_t last = first; last < MIN(count, first + LONGEST_SEQUENCE); last++) {
      if (last > first && !applies(g, WITH_SUPERINSTRUCTIONS)) break;
      unsigned shift = 8 * (unsigned)(last - first);
      if (needs_width(forms[last])) width = type_log_size(module->tape_type);
#ifdef ESO_COUNT_OPS
      ops[first].form = forms[first];
      if (last > first) break;
#endif
      bool spins = forms[last] == FORM_WALK && ops[last].target == &ops[first];
      const void *handler =
          spins ? loop->handler_for(width << WIDTH_SHIFT | key | (uint64_t)FORM_SPIN << shift)
                : NULL;
      if (handler && !applies(g, WITH_SPINS)) handler = NULL;
      key |= (uint64_t)forms[last] << shift;
      if (!handler) handler = loop->handler_for(width << WIDTH_SHIFT | key);
      uint32_t needed = 1 + (never_goes_on(forms[last]) ? 0 : dispatches[last + 1]);
      if (handler && (last == first || needed <= dispatches[first])) {
        ops[first].handler = handler;
        dispatches[first] = needed;
      }
      if (never_goes_on(forms[last])) break;
    }
  }
}
