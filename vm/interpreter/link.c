#include "vm/interpreter/link.h"

#include "vm/tape/stretch.h"

// From a form for bytes to the same for cells of this type.
static Form for_width(Form form, Type type) {
#define X(unused, name) \
  [FORM_##name##0] = {FORM_##name##0, FORM_##name##1, FORM_##name##2, FORM_##name##3},
  static const uint16_t widths[][4] = {TAPE_FORMS(X, ) RING_FORMS(X, )};
#undef X
  return widths[form][type_log_size(type)];
}

#define X(type, name) [TYPE_##type] = FORM_##name##type,
static const Form cell_arithmetic[] = {CELL_FORMS(X, CELLS_)};
static const Form cell_tests[] = {CELL_FORMS(X, NONZERO_)};
#undef X

static Form tape_form(const Module *module, const Instruction *in) {
  bool is_step = closes_loop(in, (size_t)(in - module->code.items));
  bool b_is_cell = on_tape(module, in->b);
  bool b_is_number = in->b.kind == OPERAND_NUMBER && !type_is_float(in->b.type);
  bool is_scaled = b_is_cell && in->c.kind == OPERAND_NUMBER;
  bool adds_in_place = is_scaled && in->a.value == in->b.value;
  bool sets = b_is_number && in->b.type == in->a.type;
  bool spreads = in->b.kind == OPERAND_REGISTER && in->c.kind == OPERAND_NUMBER;
  switch ((Opcode)in->op) {
  case OP_MOV: return b_is_cell ? FORM_COPY0 : sets ? FORM_SET0 : 0;
  case OP_ADD: return adds_in_place ? FORM_ADD0 : 0;
  case OP_MUL: return is_scaled ? FORM_SCALE0 : 0;
  case OP_MULADD: return is_scaled ? FORM_MULADD0 : spreads ? FORM_SPREAD0 : 0;
  case OP_JEQ: return operand_is_zero(in->b) && !is_step ? FORM_SKIP0 : 0;
  case OP_JNE: return operand_is_zero(in->b) && is_step ? FORM_REPEAT0 : 0;
  case OP_SCAN: return FORM_SCAN0;
  case OP_TALLY: return b_is_number && in->c.kind == OPERAND_NUMBER ? FORM_TALLY0 : 0;
  default: return 0;
  }
}

static bool is_block_cell(const Module *module, Operand operand) {
  return operand.kind == OPERAND_CELL && !on_tape(module, operand) &&
         operand.type != TYPE_LONG_DOUBLE;
}

static Form arithmetic_form(const Module *module, const Instruction *in) {
  bool has_number = in->c.kind == OPERAND_NUMBER;
  bool is_slow = in->op == OP_MULADD || (in->op == OP_MOD && type_is_float(in->a.type));
  if (is_block_cell(module, in->a) && is_block_cell(module, in->b) &&
      is_block_cell(module, in->c) && !is_slow) {
    Form form = in->op == OP_ADD   ? FORM_CELL_ADD0
                : in->op == OP_SUB ? FORM_CELL_SUB0
                : in->op == OP_MUL ? FORM_CELL_MUL0
                                   : FORM_LINK;
    return form && !type_is_float(in->a.type) ? for_width(form, in->a.type)
                                              : cell_arithmetic[in->a.type];
  }
  if (type_is_float(in->a.type)) return FORM_SLOW;
  if (!is_signed_word(in->a) || !is_signed_word(in->b) || !(has_number || is_signed_word(in->c)) ||
      in->op == OP_DIV || in->op == OP_MOD || in->op == OP_MULADD)
    return FORM_COMPUTE;
  return in->op == OP_ADD && has_number ? FORM_ADD_NUMBER : FORM_WORDS;
}

static Form assignment_form(const Module *module, const Instruction *in) {
  if (type_is_float(in->a.type) || type_is_float(in->b.type)) return FORM_SLOW;
  if (has_tape(module)) return FORM_ASSIGN;
  bool sets = in->b.kind == OPERAND_NUMBER && in->b.type == in->a.type;
  if (sets && is_block_cell(module, in->a)) return for_width(FORM_CELL_SET0, in->a.type);
  if (sets && is_whole_register(in->a)) return FORM_SET_WORD;
  if (is_whole_register(in->a) && in->b.kind >= OPERAND_REGISTER)
    return in->b.kind == OPERAND_REGISTER ? FORM_EXTEND : FORM_FETCH;
  bool is_widened = type_size(in->b.type) < type_size(in->a.type);
  bool stores = in->a.kind >= OPERAND_CELL && in->b.kind == OPERAND_REGISTER && !is_widened;
  return stores ? FORM_STORE : FORM_ASSIGN;
}

static Form branch_form(const Module *module, const Instruction *in) {
  if (in->op == OP_JNE && is_block_cell(module, in->a) && operand_is_zero(in->b))
    return cell_tests[in->a.type];
  if (!is_signed_word(in->a)) return FORM_BRANCH;
  if (in->b.kind == OPERAND_NUMBER) return FORM_TEST_WORD;
  return is_signed_word(in->b) ? FORM_TEST_WORDS : FORM_BRANCH;
}

static Form move_form(const Module *module, const Instruction *in) {
  if (!on_tape(module, in->a) && is_block_cell(module, in->b) && !type_is_float(in->b.type))
    return FORM_MOVE_BY_CELL;
  if (in->b.kind != OPERAND_NUMBER || in->b.type != TYPE_I64 || !fits_int32(head_stride(in)))
    return FORM_SLOW;
  return on_tape(module, in->a) ? FORM_MOVE_HEAD : FORM_MOVE_POINTER;
}

static Form stream_form(const Module *module, const Instruction *in) {
  bool puts = in->op == OP_PUT;
  if (!operand_is_one(in->b)) return FORM_SLOW;
  if (!on_tape(module, in->a)) return puts ? FORM_PUT : FORM_GET;
  return for_width(puts ? FORM_OUTPUT0 : FORM_INPUT0, in->a.type);
}

static Form form_of(const Module *module, const Instruction *in) {
  bool is_limit = in->op == OP_MIN && in->a.kind == OPERAND_REGISTER && on_tape(module, in->b) &&
                  in->c.kind == OPERAND_NUMBER;
  Form form = is_limit ? FORM_LIMIT0 : on_tape(module, in->a) ? tape_form(module, in) : 0;
  if (form) return for_width(form, in->a.type);
  switch ((Opcode)in->op) {
  case OP_ADD ... OP_MAX:
  case OP_MULADD: return arithmetic_form(module, in);
  case OP_MOV: return assignment_form(module, in);
  case OP_JUMP: return FORM_JUMP;
  case OP_JEQ ... OP_JLE: return branch_form(module, in);
  case OP_MOVE: return move_form(module, in);
  case OP_ASSIGN: return FORM_COPY_POINTER;
  case OP_REWIND: return FORM_REWIND;
  case OP_CALL: return FORM_CALL;
  case OP_RETURN: return FORM_RETURN;
  case OP_SWITCH: return is_whole_register(in->a) ? FORM_SWITCH : FORM_SLOW;
  case OP_SAVE: return is_whole_register(in->a) ? FORM_SAVE : FORM_SLOW;
  case OP_RESTORE: return is_whole_register(in->a) ? FORM_RESTORE : FORM_SLOW;
  case OP_LOOKUP:
    return is_whole_register(in->a) && is_whole_register(in->b) ? FORM_LOOKUP : FORM_SLOW;
  case OP_PUT:
  case OP_GET: return stream_form(module, in);
  default: return FORM_SLOW;
  }
}

// Sites start as zeros, so that those of cold code take no memory.
static void make_reachable(Site *site, Handlers handlers) {
  if (!site->form) site->handler = handlers[FORM_LINK];
}

static int32_t site_operand(const Module *module, Operand operand) {
  bool is_pointer = operand.kind == OPERAND_CELL || operand.kind == OPERAND_POINTER;
  return is_pointer && !on_tape(module, operand) ? operand.pointer : operand.value;
}

static void link_site(const Machine *m, uint32_t address, Handlers handlers) {
  const Instruction *in = &m->module->code.items[address];
  Site *sites = m->engines.profile.sites;
  Site *site = &sites[address];
  Probe *probe = m->engines.probe;
  bool is_plain = !is_folded(m->module, address);
  // Only a move starts a folded stretch.
  if (is_plain || in->op == OP_MOVE) link_stretch(m, address);
  site->is_suspect = is_plain ? probe && probe_suspects(probe, in, 0) : site->has_twin;
  bool is_guarded = has_watches(probe) && written_extent(in).start.kind != OPERAND_NONE;
  bool is_seen = probe && is_plain && (probe_counter(probe, m->module, in) || is_guarded);
  bool is_probed = is_seen || site->is_suspect || site->has_twin || site->is_watched;
  Form form = form_of(m->module, in);
  set_form(site, form + PROBED * is_probed, handlers);
  site->a = site_operand(m->module, in->a);
  site->b = form == FORM_MOVE_HEAD || form == FORM_MOVE_POINTER ? (int32_t)head_stride(in)
                                                                : site_operand(m->module, in->b);
  site->c = site_operand(m->module, in->c);
  if (address + 1 < m->module->code.count) make_reachable(site + 1, handlers);
  if (target_of(in) != NONE) {
    Site *target = &sites[target_of(in)];
    site->distance = (int32_t)((void **)target - (void **)site);
    make_reachable(target, handlers);
    target->is_target = true;
    target->last_source = in->op == OP_CALL ? NONE : MAX(target->last_source, address);
  }
  for (int32_t i = 0; in->op == OP_SWITCH && i <= in->b.value; i++) {
    make_reachable(site + 1 + i, handlers);
    site[1 + i].is_target = true;
  }
}

// A move shares a handler with a test after it, or with the tallies that begin a stretch.
static void link_move(const Machine *m, uint32_t address, Handlers handlers) {
  // By how many of the tallies are for loops.
  static const Form beginnings[] = {FORM_BEGIN0, FORM_BEGIN1, FORM_BEGIN2, FORM_BEGIN3,
                                    FORM_BEGIN4};
  const Module *module = m->module;
  const Instruction *code = module->code.items;
  Site *sites = m->engines.profile.sites;
  if (sites[address].form != FORM_MOVE_HEAD + PROBED * sites[address].is_watched) return;
  bool begins = code[address + 1].op == OP_TALLY && code[address + 1].c.kind == OPERAND_NUMBER;
  Type type = begins ? TYPE_U8 : module->tape_type;
  uint32_t end = address + 1 + begins;
  Form next = form_of(module, &code[end]);
  Form form = FORM_MOVE_HEAD;
  if (next == for_width(FORM_REPEAT0, type)) {
    form = begins ? FORM_BEGIN_REPEAT : for_width(FORM_MOVE_REPEAT0, type);
    end++;
  } else if (next == for_width(FORM_SKIP0, type)) {
    form = begins ? FORM_BEGIN_SKIP : for_width(FORM_MOVE_SKIP0, type);
    end++;
  } else if (begins) {
    size_t loops = 0;
    for (; loops + 1 < COUNT_OF(beginnings) && form_of(module, &code[end]) == FORM_TALLY0; end++)
      loops++;
    form = beginnings[loops];
  }
  set_form(&sites[address], form + PROBED * sites[address].is_watched, handlers);
  // The optimizer takes code without a form never to have run.
  while (++address < end)
    if (!sites[address].form) link_site(m, address, handlers);
}

#define FORM_NOTHING0 FORM_LINK
#define IS_FORM(site, name) || (site)->form == FORM_##name##0

static bool is_change(const Site *site) {
  return false CHANGES(IS_FORM, site);
}

static bool is_ending(const Site *site) {
  return false ENDINGS(IS_FORM, site);
}

static Form row_form(const Site *site) {
  Form first = is_change(site + 1) ? site++->form : FORM_NOTHING0;
  Form ending = is_ending(site + 1) ? site[1].form : FORM_NOTHING0;
#define KEY(a, b, ending) ((uint64_t)(a) << 32 | (uint64_t)(b) << 16 | (ending))
#define X(a, b, ending) \
  case KEY(FORM_##a##0, FORM_##b##0, FORM_##ending##0): return FORM_##a##_##b##_##ending;
  switch (KEY(first, site->form, ending)) {
    ROW_FORMS(X)
  default: return FORM_SLOW;
  }
#undef X
#undef KEY
}

// Links the rest of a run of changes, and what ends it, since that is sure to run.
static void link_rows(const Machine *m, Handlers handlers) {
  Site *sites = m->engines.profile.sites;
  uint32_t end = m->state.pc;
  for (; is_change(&sites[end]) && !sites[end + 1].form; end++) link_site(m, end + 1, handlers);
  link_move(m, end, handlers);
  for (Site *site = &sites[m->state.pc];
       is_change(site) && may_apply(&m->engines.switches, WITH_ROWS); site++)
    set_form(site, row_form(site), handlers);
}

void link_here(const Machine *m, Handlers handlers) {
  link_site(m, m->state.pc, handlers);
  if (!m->engines.probe || is_folded(m->module, m->state.pc)) link_rows(m, handlers);
}
