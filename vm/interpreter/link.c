#include "vm/interpreter/link.h"

#include "vm/tape/stretch.h"

enum {
  CHANGE_COUNT = FORM_SKIP0 - FORM_SET0,
  ENDING_COUNT = FORM_MOVE_SKIP0 - FORM_SKIP0,
};

// From a form for a tape of bytes to the same for cells of this type.
static unsigned width_offset(Type type) {
  return type_log_size(type) * (FORM_SET1 - FORM_SET0);
}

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
      is_block_cell(module, in->c) && !is_slow)
    return FORM_CELLS_I8 + in->a.type;
  if (type_is_float(in->a.type)) return FORM_SLOW;
  if (!is_signed_word(in->a) || !is_signed_word(in->b) || !(has_number || is_signed_word(in->c)) ||
      in->op == OP_DIV || in->op == OP_MOD || in->op == OP_MULADD)
    return FORM_COMPUTE;
  return in->op == OP_ADD && has_number ? FORM_ADD_NUMBER : FORM_WORDS;
}

static Form assignment_form(const Module *module, const Instruction *in) {
  if (type_is_float(in->a.type) || type_is_float(in->b.type)) return FORM_SLOW;
  if (has_tape(module)) return FORM_ASSIGN;
  if (is_whole_register(in->a) && in->b.kind >= OPERAND_REGISTER)
    return in->b.kind == OPERAND_REGISTER ? FORM_EXTEND : FORM_FETCH;
  bool is_widened = type_size(in->b.type) < type_size(in->a.type);
  bool stores = in->a.kind >= OPERAND_CELL && in->b.kind == OPERAND_REGISTER && !is_widened;
  return stores ? FORM_STORE : FORM_ASSIGN;
}

static Form branch_form(const Module *module, const Instruction *in) {
  if (in->op == OP_JNE && is_block_cell(module, in->a) && operand_is_zero(in->b))
    return FORM_NONZERO_I8 + in->a.type;
  if (!is_signed_word(in->a)) return FORM_BRANCH;
  if (in->b.kind == OPERAND_NUMBER) return FORM_TEST_WORD;
  return is_signed_word(in->b) ? FORM_TEST_WORDS : FORM_BRANCH;
}

static Form move_form(const Module *module, const Instruction *in) {
  if (in->b.kind != OPERAND_NUMBER || in->b.type != TYPE_I64 || !fits_int32(head_stride(in)))
    return FORM_SLOW;
  return on_tape(module, in->a) ? FORM_MOVE_HEAD : FORM_MOVE_POINTER;
}

static Form stream_form(const Module *module, const Instruction *in) {
  bool puts = in->op == OP_PUT;
  if (!operand_is_one(in->b)) return FORM_SLOW;
  if (!on_tape(module, in->a)) return puts ? FORM_PUT : FORM_GET;
  return (puts ? FORM_OUTPUT0 : FORM_INPUT0) + width_offset(in->a.type);
}

static Form form_of(const Module *module, const Instruction *in) {
  bool is_limit = in->op == OP_MIN && in->a.kind == OPERAND_REGISTER && on_tape(module, in->b) &&
                  in->c.kind == OPERAND_NUMBER;
  Form form = is_limit ? FORM_LIMIT0 : on_tape(module, in->a) ? tape_form(module, in) : 0;
  if (form) return form + width_offset(in->a.type);
  switch ((Opcode)in->op) {
  case OP_ADD ... OP_MAX:
  case OP_MULADD: return arithmetic_form(module, in);
  case OP_MOV: return assignment_form(module, in);
  case OP_JUMP: return FORM_JUMP;
  case OP_JEQ ... OP_JLE: return branch_form(module, in);
  case OP_MOVE: return move_form(module, in);
  case OP_PUT:
  case OP_GET: return stream_form(module, in);
  default: return FORM_SLOW;
  }
}

// Sites start as zeros, so that those of cold code take no memory.
static void make_reachable(Site *site, Handlers handlers) {
  if (!site->form) site->handler = handlers[FORM_LINK];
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
  site->a = in->a.value;
  site->b =
      form == FORM_MOVE_HEAD || form == FORM_MOVE_POINTER ? (int32_t)head_stride(in) : in->b.value;
  site->c = in->c.value;
  if (address + 1 < m->module->code.count) make_reachable(site + 1, handlers);
  if (target_of(in) != NONE) {
    Site *target = &sites[target_of(in)];
    site->distance = (int32_t)((void **)target - (void **)site);
    make_reachable(target, handlers);
    target->is_target = true;
    target->last_source = in->op == OP_CALL ? NONE : MAX(target->last_source, address);
  }
  for (int32_t i = 0; in->op == OP_SWITCH && i <= in->b.value; i++)
    sites[address + 1 + (uint32_t)i].is_target = true;
}

// A move shares a handler with a test after it, or with the tallies that begin a stretch. The
// number of a BEGIN says how many of those are for loops.
static void link_move(const Machine *m, uint32_t address, Handlers handlers) {
  static const Form forms[2][3] = {{FORM_MOVE_HEAD, FORM_MOVE_REPEAT0, FORM_MOVE_SKIP0},
                                   {FORM_BEGIN0, FORM_BEGIN_REPEAT, FORM_BEGIN_SKIP}};
  const Instruction *code = m->module->code.items;
  Site *sites = m->engines.profile.sites;
  if (sites[address].form != FORM_MOVE_HEAD + PROBED * sites[address].is_watched) return;
  bool begins = code[address + 1].op == OP_TALLY && code[address + 1].c.kind == OPERAND_NUMBER;
  uint32_t end = address + 1 + begins;
  unsigned width = begins ? 0 : width_offset(m->module->tape_type);
  unsigned next = form_of(m->module, &code[end]) - width;
  unsigned ending = next == FORM_REPEAT0 ? 1 : next == FORM_SKIP0 ? 2 : 0;
  Form form = forms[begins][ending] + (ending > 0 ? width : 0);
  end += ending > 0;
  for (; form >= FORM_BEGIN0 && form < FORM_BEGIN4 && form_of(m->module, &code[end]) == FORM_TALLY0;
       end++)
    form++;
  set_form(&sites[address], form + PROBED * sites[address].is_watched, handlers);
  // The optimizer takes code without a form never to have run.
  while (++address < end)
    if (!sites[address].form) link_site(m, address, handlers);
}

static bool is_change(const Site *site) {
  return site->form >= FORM_SET0 && site->form < FORM_SKIP0;
}

static unsigned digit_of(const Site *change) {
  return 1 + (unsigned)change->form - FORM_SET0;
}

// As ROW_FORMS lists them. A row's number has a digit for each change.
static unsigned row_form(const Site *site) {
  unsigned row = 0;
  for (int i = 0; i < LONGEST_ROW && is_change(site); i++, site++)
    row = row * CHANGE_COUNT + digit_of(site);
  unsigned ending = MIN((unsigned)site->form - FORM_SKIP0, ENDING_COUNT);
  return FIRST_ROW + (row - 1) * (ENDING_COUNT + 1) + ending;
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
