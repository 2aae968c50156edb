// An instruction is linked to a form when it first runs. The forms cover the tape and plain integer
// work; all else, and whatever fails a check, goes to machine_execute.
#include "vm/threaded/interpret.h"

#include "vm/machine/execute.h"
#include "vm/machine/stretch.h"
#include "vm/threaded/ladder.h"

// clang-format off
#define CHANGES(X, ...) X(__VA_ARGS__, SET) X(__VA_ARGS__, ADD) X(__VA_ARGS__, COPY) X(__VA_ARGS__, MULADD)
#define ENDINGS(X, ...) X(__VA_ARGS__, SKIP) X(__VA_ARGS__, REPEAT) X(__VA_ARGS__, MOVE_REPEAT)

// On a tape of bytes, a row of changes shares a handler, also with an ending after it.
#define ROW(X, ...) ENDINGS(X, __VA_ARGS__) X(__VA_ARGS__, NOTHING)
#define ROWS(X, a) \
  CHANGES(ROW, X, a, SET) CHANGES(ROW, X, a, ADD) CHANGES(ROW, X, a, COPY) CHANGES(ROW, X, a, MULADD)
#define SHORT_ROWS(X) CHANGES(ROW, X, NOTHING, NOTHING) ROWS(X, NOTHING)
#ifdef ESO_FEW_HANDLERS
enum { LONGEST_ROW = 2 };
#define ROW_FORMS(X) SHORT_ROWS(X)
#else
enum { LONGEST_ROW = 3 };
#define ROW_FORMS(X) SHORT_ROWS(X) ROWS(X, SET) ROWS(X, ADD) ROWS(X, COPY) ROWS(X, MULADD)
#endif

#define TAPE_FORMS(X, w) \
  CHANGES(X, w) ENDINGS(X, w) X(w, MOVE_SKIP) X(w, SCAN) X(w, SCALE) X(w, LIMIT) X(w, SPREAD) \
  X(w, OUTPUT) X(w, INPUT) X(w, TALLY)
#define FORMS(X) \
  X(, LINK) X(, SLOW) X(, JUMP) X(, BRANCH) X(, COMPUTE) X(, ASSIGN) X(, EXTEND) X(, FETCH) X(, STORE) \
  X(, ADD_NUMBER) X(, WORDS) X(, TEST_WORD) X(, TEST_WORDS) X(, MOVE_POINTER) X(, MOVE_HEAD) X(, PUT) \
  X(, GET) X(, CLIMB) X(, BEGIN_REPEAT) X(, BEGIN_SKIP) \
  X(0, BEGIN) X(1, BEGIN) X(2, BEGIN) X(3, BEGIN) X(4, BEGIN) \
  TAPE_FORMS(X, 0) TAPE_FORMS(X, 1) TAPE_FORMS(X, 2) TAPE_FORMS(X, 3)

typedef enum {
#define X(log_size, name) FORM_##name##log_size,
  FORMS(X)
#undef X
#define X(a, b, c, ending) FORM_##a##_##b##_##c##_##ending,
  ROW_FORMS(X)
#undef X
  PROBED // is added to the form of an instruction that a probe must see first, or that has a twin
} Form;
// clang-format on

enum {
  CHANGE_COUNT = FORM_SKIP0 - FORM_SET0,
  ENDING_COUNT = FORM_MOVE_SKIP0 - FORM_SKIP0,
  FORMS_PER_WIDTH = FORM_SET1 - FORM_SET0,
  FIRST_ROW = FORM_NOTHING_NOTHING_SET_SKIP,
};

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
  case OP_ADD: return is_scaled && in->a.value == in->b.value ? FORM_ADD0 : 0;
  case OP_MUL: return is_scaled ? FORM_SCALE0 : 0;
  case OP_MULADD: return is_scaled ? FORM_MULADD0 : spreads ? FORM_SPREAD0 : 0;
  case OP_JEQ: return operand_is_zero(in->b) && !is_step ? FORM_SKIP0 : 0;
  case OP_JNE: return operand_is_zero(in->b) && is_step ? FORM_REPEAT0 : 0;
  case OP_SCAN: return FORM_SCAN0;
  case OP_PUT: return operand_is_one(in->b) ? FORM_OUTPUT0 : 0;
  case OP_GET: return operand_is_one(in->b) ? FORM_INPUT0 : 0;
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

static Form assignment_form(const Module *module, const Instruction *in) {
  if (type_is_float(in->a.type) || type_is_float(in->b.type)) return FORM_SLOW;
  if (has_tape(module)) return FORM_ASSIGN;
  if (is_whole_register(in->a) && in->b.kind >= OPERAND_REGISTER)
    return in->b.kind == OPERAND_REGISTER ? FORM_EXTEND : FORM_FETCH;
  bool is_widened = type_size(in->b.type) < type_size(in->a.type);
  bool stores = in->a.kind >= OPERAND_CELL && in->b.kind == OPERAND_REGISTER && !is_widened;
  return stores ? FORM_STORE : FORM_ASSIGN;
}

static Form branch_form(const Instruction *in) {
  if (!is_signed_word(in->a)) return FORM_BRANCH;
  if (in->b.kind == OPERAND_NUMBER) return FORM_TEST_WORD;
  return is_signed_word(in->b) ? FORM_TEST_WORDS : FORM_BRANCH;
}

static Form move_form(const Module *module, const Instruction *in) {
  if (in->b.kind != OPERAND_NUMBER || in->b.type != TYPE_I64 || !fits_int32(head_stride(in)))
    return FORM_SLOW;
  return on_tape(module, in->a) ? FORM_MOVE_HEAD : FORM_MOVE_POINTER;
}

static Form form_of(const Module *module, const Instruction *in) {
  bool is_limit = in->op == OP_MIN && in->a.kind == OPERAND_REGISTER && on_tape(module, in->b) &&
                  in->c.kind == OPERAND_NUMBER;
  Form form = is_limit ? FORM_LIMIT0 : on_tape(module, in->a) ? tape_form(module, in) : 0;
  if (form) return form + type_log_size(in->a.type) * FORMS_PER_WIDTH;
  switch ((Opcode)in->op) {
  case OP_ADD ... OP_MAX:
  case OP_MULADD: return arithmetic_form(in);
  case OP_MOV: return assignment_form(module, in);
  case OP_JUMP: return FORM_JUMP;
  case OP_JEQ ... OP_JLE: return branch_form(in);
  case OP_MOVE: return move_form(module, in);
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
  Form form = form_of(m->module, in);
  site->form = (uint16_t)(form + PROBED * is_probed);
  site->a = in->a.value;
  site->b =
      form == FORM_MOVE_HEAD || form == FORM_MOVE_POINTER ? (int32_t)head_stride(in) : in->b.value;
  site->c = in->c.value;
  if (target_of(in) != NONE) {
    Site *target = &sites[target_of(in)];
    target->is_target = true;
    target->last_source = in->op == OP_CALL ? NONE : MAX(target->last_source, address);
  }
  for (int32_t i = 0; in->op == OP_SWITCH && i <= in->b.value; i++)
    sites[address + 1 + (uint32_t)i].is_target = true;
}

// A move shares a handler with a test after it, or with the tallies that begin a stretch. The
// number of a BEGIN says how many of those are for loops.
static void link_move(const Machine *m, uint32_t address) {
  static const Form forms[2][3] = {{FORM_MOVE_HEAD, FORM_MOVE_REPEAT0, FORM_MOVE_SKIP0},
                                   {FORM_BEGIN0, FORM_BEGIN_REPEAT, FORM_BEGIN_SKIP}};
  const Instruction *code = m->module->code.items;
  Site *sites = m->engines.profile.sites;
  bool begins = code[address + 1].op == OP_TALLY && code[address + 1].c.kind == OPERAND_NUMBER;
  uint32_t end = address + 1 + begins;
  unsigned width = begins ? 0 : type_log_size(m->module->tape_type) * FORMS_PER_WIDTH;
  unsigned next = form_of(m->module, &code[end]) - width;
  unsigned ending = next == FORM_REPEAT0 ? 1 : next == FORM_SKIP0 ? 2 : 0;
  Form form = forms[begins][ending] + (ending > 0 ? width : 0);
  end += ending > 0;
  for (; form >= FORM_BEGIN0 && form < FORM_BEGIN4 && form_of(m->module, &code[end]) == FORM_TALLY0;
       end++)
    form++;
  sites[address].form = (uint16_t)(form + PROBED * sites[address].is_watched);
  // The optimizer takes code without a form never to have run.
  while (++address < end)
    if (!sites[address].form) link_site(m, address);
}

static bool is_change(const Site *site) {
  return site->form >= FORM_SET0 && site->form < FORM_SKIP0;
}

// As ROW_FORMS lists them. A row's number has a digit for each change, and no digit is 0.
static uint16_t row_form(const Site *site) {
  unsigned row = 0;
  for (int i = 0; i < LONGEST_ROW && is_change(site); i++, site++)
    row = row * CHANGE_COUNT + 1 + site->form - FORM_SET0;
  unsigned ending = MIN((unsigned)site->form - FORM_SKIP0, ENDING_COUNT);
  return (uint16_t)(FIRST_ROW + (row - 1) * (ENDING_COUNT + 1) + ending);
}

// Links the rest of a run of changes, and what ends it, since that is sure to run.
static void link_rows(const Machine *m) {
  Site *sites = m->engines.profile.sites;
  uint32_t end = m->state.pc;
  for (; is_change(&sites[end]) && !sites[end + 1].form; end++) link_site(m, end + 1);
  if (sites[end].form == FORM_MOVE_HEAD + PROBED * sites[end].is_watched) link_move(m, end);
  for (Site *site = &sites[m->state.pc]; is_change(site); site++) site->form = row_form(site);
}

// Returns NULL unless the cell needs no more than a range check.
ALWAYS_INLINE uint8_t *heap_address(const Machine *m, Operand cell) {
  Address address = cell_address(&m->state, cell);
  bool is_plain = address.block && address.block->kind == BLOCK_HEAP &&
                  block_room(address.block, address.position) >= type_size(cell.type);
  return is_plain ? address.block->bytes + address.position : NULL;
}

ALWAYS_INLINE uint8_t *plain_address(const Machine *m, uint8_t *head, Operand operand) {
  if (operand.kind == OPERAND_REGISTER) return (uint8_t *)&m->state.registers[operand.value];
  if (on_tape(m->module, operand)) return head + operand.value * (ptrdiff_t)type_size(operand.type);
  return heap_address(m, operand);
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
#define NEXT() site++; DISPATCH()
#define REQUIRE(condition) if (UNLIKELY(!(condition))) goto SLOW
#define SAVE_STATE() \
  (m->state.pc = (uint32_t)(site - sites), m->state.tape.head = head, m->limits.fuel = fuel)
#define INSTRUCTION() (&m->module->code.items[site - sites])
#define GO_ON_UNLESS(condition) if (!(condition)) { site->counts[0]++; NEXT(); }
#define JUMP(takes_step) \
  site->counts[1]++; \
  is_step = (takes_step); \
  site = sites + site->c; \
  if (is_step) { \
    if (UNLIKELY(--fuel <= 0 || site->heat >= threshold)) goto stop; \
    site->heat++; \
  } \
  DISPATCH()

#define CELL(w, operand) (head + ((ptrdiff_t)site->operand * (1 << (w))))
#define LOAD(w, operand) load_bits(CELL(w, operand), w)
#define WORD(operand) m->state.registers[site->operand]
#define BYTES(operand) ((uint8_t *)&WORD(operand))
#define NUMBER(operand) ((uint64_t)(int64_t)site->operand)
#define MOVE_TO(place) REQUIRE((uintptr_t)(place) - low <= span); head = (place); site++
#define MOVE_HEAD() MOVE_TO(head + site->b)
#define COUNT(passes) probe_tally(m->engines.probe, (size_t)(site - sites), passes, NUMBER(c)); site++
#define TALLY(w) COUNT(wrap_integer(LOAD(w, a) * NUMBER(b), unsigned_type(1 << (w))))
#define BEGIN() MOVE_HEAD(); COUNT(1)
#define CHANGE_SET(w)    store_bits(CELL(w, a), w, NUMBER(b)); site++;
#define CHANGE_ADD(w)    store_bits(CELL(w, a), w, LOAD(w, a) + NUMBER(c)); site++;
#define CHANGE_COPY(w)   store_bits(CELL(w, a), w, LOAD(w, b)); site++;
#define CHANGE_MULADD(w) store_bits(CELL(w, a), w, LOAD(w, a) + LOAD(w, b) * NUMBER(c)); site++;
#define CHANGE_NOTHING(w)
#define END_IN_NOTHING(w) DISPATCH();
#define END_IN_REPEAT(w) GO_ON_UNLESS(LOAD(w, a)); JUMP(true);
#define END_IN_MOVE_REPEAT(w) MOVE_HEAD(); END_IN_REPEAT(w)
#define END_IN_SKIP(w) \
  GO_ON_UNLESS(!LOAD(w, a)); \
  if (UNLIKELY(site->counts[1] == LADDER_HEAT)) goto try_ladder; \
  JUMP(false);
#define ROW_HANDLER(a, b, c, ending) \
  a##_##b##_##c##_##ending: CHANGE_##a(0) CHANGE_##b(0) CHANGE_##c(0) END_IN_##ending(0)
#define CHANGE_HANDLER(w, name) name##w: CHANGE_##name(w) DISPATCH();
#define ENDING_HANDLER(w, name) name##w: END_IN_##name(w)
#define TAPE_HANDLERS(w) \
  CHANGES(CHANGE_HANDLER, w) \
  ENDINGS(ENDING_HANDLER, w) \
  MOVE_SKIP##w: MOVE_HEAD(); END_IN_SKIP(w) \
  SCALE##w: store_bits(CELL(w, a), w, LOAD(w, b) * NUMBER(c)); NEXT(); \
  LIMIT##w: store_bits(BYTES(a), w, MIN(LOAD(w, b), wrap_integer(NUMBER(c), unsigned_type(1 << (w))))); NEXT(); \
  SPREAD##w: store_bits(CELL(w, a), w, LOAD(w, a) + load_bits(BYTES(b), w) * NUMBER(c)); NEXT(); \
  OUTPUT##w: REQUIRE(m->streams.out < m->streams.out_limit); *m->streams.out++ = (uint8_t)LOAD(w, a); NEXT(); \
  INPUT##w: REQUIRE(m->streams.in < m->streams.in_end); store_bits(CELL(w, a), w, *m->streams.in++); NEXT(); \
  TALLY##w: TALLY(w); DISPATCH(); \
  SCAN##w: { \
    GO_ON_UNLESS(LOAD(w, a)); \
    ptrdiff_t distance = 0; \
    unsigned strides = 0; \
    do distance += CELL(w, b) - head; \
    while (++strides <= SHORT_SCAN && load_bits(CELL(w, a) + distance, w)); \
    profile_note_scan(site, strides); \
    REQUIRE(strides <= SHORT_SCAN); \
    MOVE_TO(head + distance); \
    DISPATCH(); \
  }

// NOLINTNEXTLINE(readability-function-size, readability-function-cognitive-complexity)
bool interpret(Machine *m, int32_t threshold) {
#define ALONE(w, name) &&name##w,
#define IN_ROW(a, b, c, ending) &&a##_##b##_##c##_##ending,
  static const void *const handlers[] = {
      FORMS(ALONE) ROW_FORMS(IN_ROW) [PROBED ... PROBED + FIRST_ROW - 1] = &&probed};
  const Instruction *in;
  Site *sites;
  Site *site;
  uint8_t *head;
  uint8_t *cell;
  uintptr_t low;
  size_t span;
  int64_t fuel;
  uint16_t form;
  bool is_step = false;
  bool jumps;

resume:
  if (UNLIKELY(m->engines.profile.site_count < m->module->code.count) &&
      !profile_reserve(&m->engines.profile, m->module->code.count))
    return machine_out_of_memory(m);
  sites = m->engines.profile.sites;
  site = sites + m->state.pc;
  head = m->state.tape.head;
  low = (uintptr_t)m->state.tape.low;
  span = tape_span(&m->state.tape);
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
  uint64_t *counter = probe_counter(probe, m->module, INSTRUCTION());
  if (counter) ++*counter;
  goto *handlers[site->form - PROBED];
}

LINK:
  m->state.pc = (uint32_t)(site - sites);
  link_site(m, m->state.pc);
  if (!m->engines.probe || is_folded(m->module, m->state.pc)) link_rows(m);
  DISPATCH();

TEST_WORD:
  GO_ON_UNLESS(integer_test(INSTRUCTION()->op, TYPE_I64, WORD(a), NUMBER(b)));
  JUMP(sites + site->c <= site);
TEST_WORDS:
  GO_ON_UNLESS(integer_test(INSTRUCTION()->op, TYPE_I64, WORD(a), WORD(b)));
  JUMP(sites + site->c <= site);
BRANCH:    REQUIRE(test(m, head, INSTRUCTION(), &jumps)); GO_ON_UNLESS(jumps);
JUMP:      JUMP(sites + site->c <= site);
ASSIGN:    REQUIRE(assign(m, head, INSTRUCTION())); NEXT();
COMPUTE:   REQUIRE(compute(m, head, INSTRUCTION())); NEXT();
EXTEND:    WORD(a) = wrap_integer(WORD(b), INSTRUCTION()->b.type); NEXT();
FETCH:
  in = INSTRUCTION();
  REQUIRE(cell = heap_address(m, in->b));
  WORD(a) = wrap_integer(load_bits(cell, type_log_size(in->b.type)), in->b.type);
  NEXT();
STORE:
  in = INSTRUCTION();
  REQUIRE(cell = heap_address(m, in->a));
  store_bits(cell, type_log_size(in->a.type), WORD(b));
  NEXT();
MOVE_POINTER: m->state.pointers[INSTRUCTION()->a.pointer].position += NUMBER(b); NEXT();
ADD_NUMBER: WORD(a) = WORD(b) + NUMBER(c); NEXT();
WORDS:
  in = INSTRUCTION();
  WORD(a) = integer_compute(in->op, TYPE_I64, WORD(b), in->c.kind == OPERAND_NUMBER ? NUMBER(c) : WORD(c));
  NEXT();
MOVE_HEAD: MOVE_HEAD(); DISPATCH();
BEGIN_REPEAT: BEGIN(); END_IN_REPEAT(0)
BEGIN_SKIP: BEGIN(); END_IN_SKIP(0)
BEGIN0: BEGIN(); DISPATCH();
BEGIN1: BEGIN(); TALLY(0); DISPATCH();
BEGIN2: BEGIN(); TALLY(0); TALLY(0); DISPATCH();
BEGIN3: BEGIN(); TALLY(0); TALLY(0); TALLY(0); DISPATCH();
BEGIN4: BEGIN(); TALLY(0); TALLY(0); TALLY(0); TALLY(0); DISPATCH();
PUT: {
  uint64_t byte;
  REQUIRE(m->streams.out < m->streams.out_limit && plain_load(m, head, INSTRUCTION()->a, &byte));
  *m->streams.out++ = (uint8_t)byte;
  NEXT();
}
GET:
  in = INSTRUCTION();
  cell = plain_address(m, head, in->a);
  REQUIRE(cell && m->streams.in < m->streams.in_end);
  store_bits(cell, type_log_size(in->a.type), *m->streams.in++);
  NEXT();
  TAPE_HANDLERS(0) TAPE_HANDLERS(1) TAPE_HANDLERS(2) TAPE_HANDLERS(3)
  ROW_FORMS(ROW_HANDLER)

try_ladder:
  if (!m->engines.probe) {
    m->state.pc = (uint32_t)site->c;
    m->state.tape.head = head;
    find_ladder(m, FORM_CLIMB);
  }
  JUMP(false);

CLIMB:
  SAVE_STATE();
  form = climb_ladder(m);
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
