// Choosing a handler for an instruction and those that follow it.
#include "vm/threaded/link.h"

#define KEY(width, a, b, c, d, e)                                                              \
  ((uint64_t)(width) << 40 | (uint64_t)(e) << 32 | (uint64_t)(d) << 24 | (uint64_t)(c) << 16 | \
   (uint64_t)(b) << 8 | (a))

// NOLINTNEXTLINE(readability-function-size)
static Handler handler_for(Width width, const Form forms[LONGEST_SEQUENCE]) {
  switch (KEY(width, forms[0], forms[1], forms[2], forms[3], forms[4])) {
#define SEQUENCE(w, a, b, c, d, e)                                       \
  case KEY(WIDTH_##w, FORM_##a, FORM_##b, FORM_##c, FORM_##d, FORM_##e): \
    return HANDLER_##w##_##a##_##b##_##c##_##d##_##e;
    SEQUENCES
#undef SEQUENCE
  default: return HANDLER_COUNT;
  }
}

static Handler find_handler(Width width, const Form forms[LONGEST_SEQUENCE]) {
  Handler handler = handler_for(width, forms);
  // Sequences of indexed accesses have no width of their own, but are listed with the words.
  return handler == HANDLER_COUNT && width == WIDTH_ANY ? handler_for(WIDTH_64, forms) : handler;
}

static Handler landing_handler(Shape shape) {
  Handler handler = handler_for(shape.width, (Form[LONGEST_SEQUENCE]){shape.form, FORM_LAND});
  return handler == HANDLER_COUNT ? HANDLER_ANY_SLOW________ : handler;
}

static Handler longest_handler(Machine *m, size_t address, size_t most) {
  Form forms[LONGEST_SEQUENCE] = {FORM__};
  Width widths[LONGEST_SEQUENCE];
  size_t length = 0;
  for (Width width = WIDTH_ANY; length < most && address + length < m->module->code.count;) {
    Shape shape = link_operands(m, address + length);
    if (shape.lands && length > 0) break;
    if (shape.lands) return landing_handler(shape);
    if (shape.width != WIDTH_ANY && width != WIDTH_ANY && shape.width != width) break;
    if (shape.width != WIDTH_ANY) width = shape.width;
    widths[length] = width;
    forms[length++] = shape.form;
    if (shape.form == FORM_SLOW || shape.form == FORM_TREPEAT) break;
  }
  for (; length > 0; forms[--length] = FORM__) {
    Form *last = &forms[length - 1];
    Handler handler = HANDLER_COUNT;
    if (*last == FORM_TREPEAT &&
        target_of(&m->module->code.items[address + length - 1]) == address) {
      *last = FORM_TSPIN;
      handler = find_handler(widths[length - 1], forms);
      *last = FORM_TREPEAT;
    }
    if (handler == HANDLER_COUNT) handler = find_handler(widths[length - 1], forms);
    if (handler != HANDLER_COUNT) return handler;
  }
  return HANDLER_ANY_SLOW________;
}

Handler link_op(Machine *m, size_t address) {
  return longest_handler(m, address, LONGEST_SEQUENCE);
}

Handler count_op(Machine *m, size_t address) {
  const Instruction *instruction = &m->module->code.items[address];
  uint16_t *known = &m->engines.threaded->lone_handlers[address];
  if (instruction->flags & BEGINS_COMMAND) m->engines.counts[instruction->position]++;
  if (!*known) *known = (uint16_t)(longest_handler(m, address, 1) + 1);
  return (Handler)(*known - 1);
}
