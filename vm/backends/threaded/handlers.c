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

// For the Ops from `first` to `last`, whose forms are in the key. Or NULL.
static const void *handler_for(const Op *first, const Op *last, uint64_t key,
                               const DispatchLoop *loop, Graph *g) {
  unsigned shift = 8 * (unsigned)(last - first);
  bool spins = (key >> shift & UINT8_MAX) == FORM_WALK && last->target == first;
  const void *spin =
      spins ? loop->handler_for(key ^ (uint64_t)(FORM_WALK ^ FORM_SPIN) << shift) : NULL;
  return spin && applies(g, WITH_SPINS) ? spin : loop->handler_for(key);
}

void choose_handlers(Op *ops, const Form *forms, size_t count, const Module *module, Graph *g) {
  size_t longest = applies(g, WITH_SUPERINSTRUCTIONS) ? LONGEST_SEQUENCE : 1;
#ifdef ESO_COUNT_OPS
  longest = 1;
  for (size_t i = 0; i < count; i++) ops[i].form = forms[i];
#endif
  // For each Op, the dispatches from there to the end of the straight code.
  uint32_t *dispatches = pool_alloc(g->pool, count + 1, sizeof *dispatches);
  for (size_t first = count; first-- > 0;) {
    uint64_t key = 0;
    uint64_t width = WIDTH_ANY;
    for (size_t last = first; last < MIN(count, first + longest); last++) {
      if (needs_width(forms[last])) width = type_log_size(module->tape_type);
      key |= (uint64_t)forms[last] << 8 * (last - first);
      const void *handler =
          handler_for(&ops[first], &ops[last], width << WIDTH_SHIFT | key, loop_for(module), g);
      uint32_t needed = 1 + (never_goes_on(forms[last]) ? 0 : dispatches[last + 1]);
      if (handler && (last == first || needed <= dispatches[first])) {
        ops[first].handler = handler;
        dispatches[first] = needed;
      }
      if (never_goes_on(forms[last])) break;
    }
  }
}
