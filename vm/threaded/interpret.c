// An instruction is linked to a form when it first runs. The forms cover the tape and plain integer
// work; all else, and whatever fails a check, goes to machine_execute.
#include "vm/threaded/interpret.h"

#include "vm/machine/execute.h"
#include "vm/machine/stretch.h"
#include "vm/threaded/ladder.h"

// clang-format off
#define TAPE_FORMS(X, w) \
  X(SET, w) X(ADD, w) X(COPY, w) X(MULADD, w) X(SKIP, w) X(REPEAT, w) X(SCALE, w) X(SCAN, w) \
  X(LIMIT, w) X(SPREAD, w) X(TALLY, w)
#define FORMS(X) \
  X(LINK, ) X(SLOW, ) X(JUMP, ) X(BRANCH, ) X(COMPUTE, ) X(ASSIGN, ) X(ADD_NUMBER, ) X(WORDS, ) \
  X(TEST_WORD, ) X(MOVE_HEAD, ) X(MOVE_REPEAT, ) X(MOVE_SKIP, ) X(PUT, ) X(GET, ) X(CLIMB, ) \
  X(BEGIN_REPEAT, ) X(BEGIN_SKIP, ) X(BEGIN, 0) X(BEGIN, 1) X(BEGIN, 2) X(BEGIN, 3) X(BEGIN, 4) \
  TAPE_FORMS(X, 0) TAPE_FORMS(X, 1) TAPE_FORMS(X, 2) TAPE_FORMS(X, 3)

// On a tape of bytes, one or two changes share a handler with the change or the test after them.
#define THEN_LAST(X, ...) \
  X(__VA_ARGS__, SET) X(__VA_ARGS__, ADD) X(__VA_ARGS__, COPY) X(__VA_ARGS__, MULADD) \
  X(__VA_ARGS__, SKIP) X(__VA_ARGS__, REPEAT)
#define THEN_TWO(X, a) THEN_LAST(X, a, SET) THEN_LAST(X, a, ADD) THEN_LAST(X, a, COPY) THEN_LAST(X, a, MULADD)
#define FUSED_FORMS(X) THEN_TWO(X, NOTHING) THEN_TWO(X, SET) THEN_TWO(X, ADD) THEN_TWO(X, COPY) THEN_TWO(X, MULADD)
// clang-format on

typedef enum {
#define X(name, log_size) FORM_##name##log_size,
  FORMS(X)
#undef X
      FIRST_FUSED
} Form;

enum { CHANGES = FORM_SKIP0 - FORM_SET0, LASTS = FORM_SCALE0 - FORM_SET0 };

// Added to the form of an instruction that a probe must see first, or that has a twin.
enum { PROBED = FIRST_FUSED + (1 + CHANGES) * CHANGES * LASTS };

_Static_assert(PROBED + FIRST_FUSED <= UINT8_MAX + 1, "a form must fit in a byte");

// In cells. A longer scan is left to machine_execute, which uses vectors and charges for the time.
enum { SHORT_SCAN = 16 };
// How often a jump is taken before it is tried as the way onto a ladder.
enum { LADDER_HEAT = 12 };

static Form tape_form(const Module *module, const Instruction *in) {
  bool is_step = closes_loop(in, (size_t)(in - module->code.items));
  bool b_is_cell = on_tape(module, in->b);
  bool b_is_number = in->b.kind == OPERAND_NUMBER && !type_is_float(in->b.type);
  bool is_scaled = b_is_cell && in->c.kind == OPERAND_NUMBER;
  bool spreads = in->b.kind == OPERAND_REGISTER && in->c.kind == OPERAND_NUMBER;
  switch ((Opcode)in->op) {
  case OP_MOV:
    return b_is_cell ? FORM_COPY0 : in->b.type == in->a.type && b_is_number ? FORM_SET0 : 0;
  case OP_ADD: return is_scaled ? FORM_ADD0 : 0;
  case OP_MUL: return is_scaled ? FORM_SCALE0 : 0;
  case OP_MULADD: return is_scaled ? FORM_MULADD0 : spreads ? FORM_SPREAD0 : 0;
  case OP_JEQ: return operand_is_zero(in->b) && !is_step ? FORM_SKIP0 : 0;
  case OP_JNE: return operand_is_zero(in->b) && is_step ? FORM_REPEAT0 : 0;
  case OP_SCAN: return FORM_SCAN0;
  case OP_TALLY: return b_is_number && in->c.kind == OPERAND_NUMBER ? FORM_TALLY0 : 0;
  default: return 0;
  }
}

static Form arithmetic_form(const Instruction *in) {
  bool has_number = in->c.kind == OPERAND_NUMBER;
  if (type_is_float(in->a.type)) return FORM_SLOW;
  if (!is_signed_word(in->a) || !is_signed_word(in->b) || !(has_number || is_signed_word(in->c)) ||
      in->op == OP_DIV || in->op == OP_MOD || in->op == OP_MULADD)
    return FORM_COMPUTE;
  return in->op == OP_ADD && has_number ? FORM_ADD_NUMBER : FORM_WORDS;
}

static Form form_of(const Module *module, const Instruction *in) {
  bool is_limit = in->op == OP_MIN && in->a.kind == OPERAND_REGISTER && on_tape(module, in->b) &&
                  in->c.kind == OPERAND_NUMBER;
  Form form = is_limit ? FORM_LIMIT0 : on_tape(module, in->a) ? tape_form(module, in) : 0;
  if (form) return form + type_log_size(in->a.type) * (FORM_SET1 - FORM_SET0);
  switch ((Opcode)in->op) {
  case OP_ADD ... OP_MAX:
  case OP_MULADD: return arithmetic_form(in);
  case OP_MOV:
    return type_is_float(in->a.type) || type_is_float(in->b.type) ? FORM_SLOW : FORM_ASSIGN;
  case OP_JUMP: return FORM_JUMP;
  case OP_JEQ ... OP_JLE:
    return is_signed_word(in->a) && in->b.kind == OPERAND_NUMBER ? FORM_TEST_WORD : FORM_BRANCH;
  case OP_MOVE: return on_tape(module, in->a) ? FORM_MOVE_HEAD : FORM_SLOW;
  case OP_PUT: return operand_is_one(in->b) ? FORM_PUT : FORM_SLOW;
  case OP_GET: return operand_is_one(in->b) ? FORM_GET : FORM_SLOW;
  default: return FORM_SLOW;
  }
}

static void link_site(const Machine *m, uint32_t address) {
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
  site->form = (uint8_t)(form_of(m->module, in) + PROBED * is_probed);
  if (target_of(in) != NONE) {
    Site *target = &sites[target_of(in)];
    target->is_target = true;
    target->last_source = in->op == OP_CALL ? NONE : MAX(target->last_source, address);
  }
  for (int32_t i = 0; in->op == OP_SWITCH && i <= in->b.value; i++)
    sites[address + 1 + (uint32_t)i].is_target = true;
}

static bool is_among(unsigned form, unsigned count) {
  return form - FORM_SET0 < count;
}

// A move shares a handler with a test after it, or with the tallies that begin a stretch. The
// number of a BEGIN says how many of those are for loops.
static void link_move(const Machine *m, uint32_t address) {
  static const Form forms[2][3] = {{FORM_MOVE_HEAD, FORM_MOVE_REPEAT, FORM_MOVE_SKIP},
                                   {FORM_BEGIN0, FORM_BEGIN_REPEAT, FORM_BEGIN_SKIP}};
  const Instruction *code = m->module->code.items;
  Site *sites = m->engines.profile.sites;
  bool begins = code[address + 1].op == OP_TALLY && code[address + 1].c.kind == OPERAND_NUMBER;
  uint32_t end = address + 1 + begins;
  Form next = form_of(m->module, &code[end]);
  unsigned ending = next == FORM_REPEAT0 ? 1 : next == FORM_SKIP0 ? 2 : 0;
  Form form = forms[begins][ending];
  end += ending > 0;
  for (; form >= FORM_BEGIN0 && form < FORM_BEGIN4 && form_of(m->module, &code[end]) == FORM_TALLY0;
       end++)
    form++;
  sites[address].form = (uint8_t)(form + PROBED * sites[address].is_watched);
  // The optimizer takes code without a form never to have run.
  while (++address < end)
    if (!sites[address].form) link_site(m, address);
}

// Links the rest of a row of changes, and what ends it, since that is sure to run.
static void link_fused(const Machine *m) {
  Site *sites = m->engines.profile.sites;
  uint32_t end = m->state.pc;
  for (; is_among(sites[end].form, CHANGES) && !sites[end + 1].form; end++) link_site(m, end + 1);
  for (Site *site = &sites[m->state.pc]; site < &sites[end] && is_among(site[1].form, LASTS);
       site++) {
    bool takes_three = is_among(site[1].form, CHANGES) && is_among(site[2].form, LASTS);
    unsigned first = takes_three ? 1 + site[0].form - FORM_SET0 : 0;
    unsigned second = site[takes_three].form - FORM_SET0;
    site->form = (uint8_t)(FIRST_FUSED + (first * CHANGES + second) * LASTS +
                           site[takes_three + 1].form - FORM_SET0);
  }
  if (sites[end].form == FORM_MOVE_HEAD + PROBED * sites[end].is_watched) link_move(m, end);
}

// Returns NULL unless the operand is a register, or a cell that needs no more than a range check.
ALWAYS_INLINE uint8_t *plain_address(const Machine *m, uint8_t *head, Operand operand) {
  if (operand.kind == OPERAND_REGISTER) return (uint8_t *)&m->state.registers[operand.value];
  unsigned size = type_size(operand.type);
  if (on_tape(m->module, operand)) return head + operand.value * (ptrdiff_t)size;
  Address address = cell_address(&m->state, operand);
  bool is_plain = address.block && address.block->kind == BLOCK_HEAP &&
                  block_room(address.block, address.position) >= size;
  return is_plain ? address.block->bytes + address.position : NULL;
}

ALWAYS_INLINE bool plain_load(const Machine *m, uint8_t *head, Operand operand, uint64_t *bits) {
  if (operand_is_constant(operand)) {
    *bits = constant_value(m->module, operand).bits;
    return true;
  }
  const uint8_t *bytes = plain_address(m, head, operand);
  if (bytes) *bits = wrap_integer(load_bits(bytes, type_log_size(operand.type)), operand.type);
  return bytes;
}

// These three return false, having changed nothing, if machine_execute is needed.
ALWAYS_INLINE bool assign(const Machine *m, uint8_t *head, const Instruction *in) {
  uint8_t *result = plain_address(m, head, in->a);
  uint64_t value;
  if (!result || !plain_load(m, head, in->b, &value)) return false;
  store_bits(result, type_log_size(in->a.type), value);
  return true;
}

static bool compute(const Machine *m, uint8_t *head, const Instruction *in) {
  unsigned log_size = type_log_size(in->a.type);
  uint8_t *result = plain_address(m, head, in->a);
  uint64_t left;
  uint64_t right;
  if (!result || !plain_load(m, head, in->b, &left) || !plain_load(m, head, in->c, &right) ||
      (right == 0 && (in->op == OP_DIV || in->op == OP_MOD)))
    return false;
  store_bits(result, log_size,
             in->op == OP_MULADD ? load_bits(result, log_size) + left * right
                                 : integer_compute(in->op, in->a.type, left, right));
  return true;
}

static bool test(const Machine *m, uint8_t *head, const Instruction *in, bool *jumps) {
  uint64_t left;
  uint64_t right;
  if (type_is_float(in->a.type) || !plain_load(m, head, in->a, &left) ||
      !plain_load(m, head, in->b, &right))
    return false;
  *jumps = integer_test(in->op, in->a.type, left, right);
  return true;
}

// Also counts which way a branch goes.
static void execute(Machine *m) {
  uint32_t address = m->state.pc;
  bool branches = is_branch(current_instruction(m));
  uint32_t target = target_of(current_instruction(m));
  machine_execute(m);
  if (will_retry(m)) probe_count(m, -1);
  if (branches) m->engines.profile.sites[address].counts[m->state.pc == target]++;
}

// clang-format off
#define DISPATCH() goto *handlers[site->form]
#define NEXT() in++; site++; DISPATCH()
#define REQUIRE(condition) if (UNLIKELY(!(condition))) goto SLOW
#define SAVE_STATE() \
  (m->state.pc = (uint32_t)(site - sites), m->state.tape.head = head, m->limits.fuel = fuel)
#define GO_ON_UNLESS(condition) if (!(condition)) { site->counts[0]++; NEXT(); }
#define JUMP(takes_step) \
  site->counts[1]++; \
  is_step = (takes_step); \
  site = sites + in->c.value; \
  in = code + in->c.value; \
  if (is_step) { \
    if (UNLIKELY(--fuel <= 0 || site->heat >= threshold)) goto stop; \
    site->heat++; \
  } \
  DISPATCH()

#define CELL(w, operand) (head + ((ptrdiff_t)in->operand.value * (1 << (w))))
#define LOAD(w, operand) load_bits(CELL(w, operand), w)
#define WORD(operand) m->state.registers[in->operand.value]
#define BYTES(operand) ((uint8_t *)&WORD(operand))
#define NUMBER(operand) ((uint64_t)(int64_t)in->operand.value)
#define MOVE_HEAD() \
  moved = head + (ptrdiff_t)in->b.value * in->c.value; \
  REQUIRE(moved >= m->state.tape.low && moved <= m->state.tape.high); \
  head = moved; in++; site++
#define COUNT(passes) probe_tally(m->engines.probe, (size_t)(site - sites), passes, NUMBER(c)); in++; site++
#define TALLY(w) COUNT(wrap_integer(LOAD(w, a) * NUMBER(b), unsigned_type(1 << (w))))
#define BEGIN() MOVE_HEAD(); COUNT(1)
#define CHANGE_SET(w)    store_bits(CELL(w, a), w, NUMBER(b)); in++; site++;
#define CHANGE_ADD(w)    store_bits(CELL(w, a), w, LOAD(w, b) + NUMBER(c)); in++; site++;
#define CHANGE_COPY(w)   store_bits(CELL(w, a), w, LOAD(w, b)); in++; site++;
#define CHANGE_MULADD(w) store_bits(CELL(w, a), w, LOAD(w, a) + LOAD(w, b) * NUMBER(c)); in++; site++;
#define CHANGE_NOTHING(w)
#define END_IN_SET(w)    CHANGE_SET(w) DISPATCH();
#define END_IN_ADD(w)    CHANGE_ADD(w) DISPATCH();
#define END_IN_COPY(w)   CHANGE_COPY(w) DISPATCH();
#define END_IN_MULADD(w) CHANGE_MULADD(w) DISPATCH();
#define END_IN_REPEAT(w) GO_ON_UNLESS(LOAD(w, a)); JUMP(true);
#define END_IN_SKIP(w) \
  GO_ON_UNLESS(!LOAD(w, a)); \
  if (UNLIKELY(site->counts[1] == LADDER_HEAT)) goto try_ladder; \
  JUMP(false);
#define FUSED_HANDLER(x, y, z) x##_##y##_##z: CHANGE_##x(0) CHANGE_##y(0) END_IN_##z(0)
#define TAPE_HANDLER(w, name) name##w: END_IN_##name(w)
#define TAPE_HANDLERS(w) \
  THEN_LAST(TAPE_HANDLER, w) \
  SCALE##w: store_bits(CELL(w, a), w, LOAD(w, b) * NUMBER(c)); NEXT(); \
  LIMIT##w: store_bits(BYTES(a), w, MIN(LOAD(w, b), wrap_integer(NUMBER(c), unsigned_type(1 << (w))))); NEXT(); \
  SPREAD##w: store_bits(CELL(w, a), w, LOAD(w, a) + load_bits(BYTES(b), w) * NUMBER(c)); NEXT(); \
  TALLY##w: TALLY(w); DISPATCH(); \
  SCAN##w: \
    for (strides = 0; LOAD(w, a); head = moved) { \
      moved = CELL(w, b); \
      if (UNLIKELY(++strides > SHORT_SCAN)) profile_note_scan(site, strides); \
      REQUIRE(strides <= SHORT_SCAN && moved >= m->state.tape.low && moved <= m->state.tape.high); \
    } \
    profile_note_scan(site, strides); \
    NEXT();

// NOLINTNEXTLINE(readability-function-size, readability-function-cognitive-complexity)
bool interpret(Machine *m, int32_t threshold) {
#define ALONE(name, w) &&name##w,
#define FUSED(x, y, z) &&x##_##y##_##z,
  static const void *const handlers[UINT8_MAX + 1] = {
      FORMS(ALONE) FUSED_FORMS(FUSED) [PROBED ... UINT8_MAX] = &&probed};
  const Instruction *code;
  const Instruction *in;
  Site *sites;
  Site *site;
  uint8_t *head;
  uint8_t *moved;
  int64_t fuel;
  unsigned strides;
  uint8_t form;
  bool is_step = false;
  bool jumps;

resume:
  if (UNLIKELY(m->engines.profile.site_count < m->module->code.count) &&
      !profile_reserve(&m->engines.profile, m->module->code.count))
    return machine_out_of_memory(m);
  code = m->module->code.items;
  sites = m->engines.profile.sites;
  in = code + m->state.pc;
  site = sites + m->state.pc;
  head = m->state.tape.head;
  fuel = m->limits.fuel;
  if (is_step && site->heat >= threshold) return true;
  site->heat += is_step;
  DISPATCH();

probed: {
  Probe *probe = m->engines.probe;
  if (site->is_watched && !may_write_watched(m, &m->module->stretches.items[site->stretch], head))
    goto *handlers[site->form - PROBED];
  if (site->has_twin || site->is_watched) {
    SAVE_STATE();
    is_step = false;
    if (go_to_twin(m)) goto resume;
  }
  if (!probe->counts && (site->is_suspect || has_watches(probe) || probe->clock >= probe->clock_limit)) {
    SAVE_STATE();
    if (probe_traps(m)) return false;
  }
  uint64_t *counter = probe_counter(probe, m->module, in);
  if (counter) ++*counter;
  goto *handlers[site->form - PROBED];
}

LINK:
  m->state.pc = (uint32_t)(site - sites);
  link_site(m, m->state.pc);
  if (!m->engines.probe || is_folded(m->module, m->state.pc)) link_fused(m);
  DISPATCH();

TEST_WORD:
  GO_ON_UNLESS(integer_test(in->op, TYPE_I64, WORD(a), NUMBER(b)));
  JUMP(sites + in->c.value <= site);
BRANCH:    REQUIRE(test(m, head, in, &jumps)); GO_ON_UNLESS(jumps);
JUMP:      JUMP(sites + in->c.value <= site);
ASSIGN:    REQUIRE(assign(m, head, in)); NEXT();
COMPUTE:   REQUIRE(compute(m, head, in)); NEXT();
ADD_NUMBER: WORD(a) = WORD(b) + NUMBER(c); NEXT();
WORDS:
  WORD(a) = integer_compute(in->op, TYPE_I64, WORD(b), in->c.kind == OPERAND_NUMBER ? NUMBER(c) : WORD(c));
  NEXT();
MOVE_HEAD: MOVE_HEAD(); DISPATCH();
MOVE_REPEAT: MOVE_HEAD(); END_IN_REPEAT(0)
MOVE_SKIP: MOVE_HEAD(); END_IN_SKIP(0)
BEGIN_REPEAT: BEGIN(); END_IN_REPEAT(0)
BEGIN_SKIP: BEGIN(); END_IN_SKIP(0)
BEGIN0: BEGIN(); DISPATCH();
BEGIN1: BEGIN(); TALLY(0); DISPATCH();
BEGIN2: BEGIN(); TALLY(0); TALLY(0); DISPATCH();
BEGIN3: BEGIN(); TALLY(0); TALLY(0); TALLY(0); DISPATCH();
BEGIN4: BEGIN(); TALLY(0); TALLY(0); TALLY(0); TALLY(0); DISPATCH();
PUT: {
  uint64_t byte;
  REQUIRE(m->streams.out < m->streams.out_limit && plain_load(m, head, in->a, &byte));
  *m->streams.out++ = (uint8_t)byte;
  NEXT();
}
GET: {
  uint8_t *cell = plain_address(m, head, in->a);
  REQUIRE(cell && m->streams.in < m->streams.in_end);
  store_bits(cell, type_log_size(in->a.type), *m->streams.in++);
  NEXT();
}
  TAPE_HANDLERS(0) TAPE_HANDLERS(1) TAPE_HANDLERS(2) TAPE_HANDLERS(3)
  FUSED_FORMS(FUSED_HANDLER)

try_ladder:
  if (!m->engines.probe) {
    m->state.pc = target_of(in);
    m->state.tape.head = head;
    find_ladder(m, FORM_CLIMB);
  }
  JUMP(false);

CLIMB:
  SAVE_STATE();
  form = climb_ladder(m);
  in = code + m->state.pc;
  site = sites + m->state.pc;
  head = m->state.tape.head;
  goto *handlers[form];

SLOW:
  SAVE_STATE();
  execute(m);
  is_step = m->limits.fuel < fuel;
  if (m->limits.fuel > 0) goto resume;
  return false;

stop:
  SAVE_STATE();
  return fuel > 0;
}
// clang-format on
