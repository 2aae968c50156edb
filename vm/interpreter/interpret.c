// Each form has a handler here. Whatever fails a check goes to machine_execute.
#include "vm/interpreter/interpret.h"

#include "vm/execute/execute.h"
#include "vm/interpreter/link.h"
#include "vm/tape/ladder.h"
#include "vm/tape/stretch.h"

// How often a jump is taken before it is tried as the way onto a ladder.
enum { LADDER_HEAT = 12 };

// These return NULL unless the bytes need no more than a range check.
ALWAYS_INLINE uint8_t *bytes_at(Address address, unsigned size) {
  bool is_plain = address.block && address.position < address.block->writable &&
                  address.block->writable - address.position >= size;
  return is_plain ? address.block->bytes + address.position : NULL;
}

ALWAYS_INLINE uint8_t *heap_address(const Machine *m, Operand cell) {
  return bytes_at(cell_address(&m->state, cell), type_size(cell.type));
}

ALWAYS_INLINE uint8_t *pointed_at(const Machine *m, int32_t pointer, unsigned size) {
  const Pointer *own = &m->state.pointers[pointer];
  return bytes_at((Address){own->block, own->position}, size);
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

// These return false, having changed nothing, if machine_execute is needed.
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

ALWAYS_INLINE bool compute_cells(const Machine *m, const Site *site, Opcode op, Type type) {
  uint8_t *result = pointed_at(m, site->a, type_size(type));
  const uint8_t *b = pointed_at(m, site->b, type_size(type));
  const uint8_t *c = pointed_at(m, site->c, type_size(type));
  if (UNLIKELY(!result || !b || !c)) return false;
  Value left = value_load(b, type);
  Value right = value_load(c, type);
  if (type_is_float(type))
    value_compute(op, type, left, right, &left);
  else if (right.bits != 0 || (op != OP_DIV && op != OP_MOD))
    left.bits = integer_compute(op, type, left.bits, right.bits);
  else
    return false;
  value_store(result, type, left);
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

// Goes on from a scan's first stride for as long as it may still be steady, and notes its length.
ALWAYS_INLINE uint8_t *measure_scan(Site *site, uint8_t *cell, unsigned log_size) {
  int32_t length = 1;
  for (; length <= LONGEST_STEADY_SCAN && load_bits(cell, log_size); length++)
    cell += (ptrdiff_t)site->b * (1 << log_size);
  if (length != site->scan_length)
    site->scan_length = site->scan_length || length > LONGEST_STEADY_SCAN ? SCAN_VARIES : length;
  return cell;
}

ALWAYS_INLINE bool is_nonzero(const uint8_t *cell, Type type) {
  Value value = value_load(cell, type);
  return type == TYPE_F32 ? value.f32 != 0 : type == TYPE_F64 ? value.f64 != 0 : value.bits != 0;
}

// Also counts which way a branch goes.
static void execute(Machine *m) {
  uint32_t address = m->state.pc;
  bool branches = is_branch(current_instruction(m));
  uint32_t target = target_of(current_instruction(m));
  machine_execute(m);
  m->engines.account.handed_over++;
  if (will_retry(m)) probe_count(m, -1);
  if (branches) m->engines.profile.sites[address].counts[m->state.pc == target]++;
}

// clang-format off
#define DISPATCH() goto *site->handler
#define NEXT() site++; DISPATCH()
#define REQUIRE(condition) if (UNLIKELY(!(condition))) goto SLOW
#define SAVE_STATE() \
  (m->state.pc = (uint32_t)(site - sites), m->state.tape.head = head, m->limits.fuel = fuel, \
   m->engines.account.interpreted += ((uintptr_t)site - start) / sizeof(Site), start = (uintptr_t)site)
#define INSTRUCTION() (&m->module->code.items[site - sites])
#define GO_ON_UNLESS(condition) if (LIKELY(!(condition))) { site->counts[0]++; NEXT(); }
#define JUMP(takes_step) \
  site->counts[1]++; \
  is_step = (takes_step); \
  start += (uintptr_t)site->distance * sizeof(void *) - sizeof(Site); \
  site = (Site *)((void **)site + site->distance); \
  if (is_step) { \
    if (UNLIKELY(--fuel <= 0 || site->heat >= threshold)) goto stop; \
    site->heat++; \
  } \
  DISPATCH()

#define CELL(w, operand) (head + ((ptrdiff_t)site->operand * (1 << (w))))
#define LOAD(w, operand) load_bits(CELL(w, operand), w)
#define WORD(operand) m->state.registers[site->operand]
#define POINTER(operand) m->state.pointers[site->operand]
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
#define REPEAT(w) if (UNLIKELY(LOAD(w, a))) { JUMP(true); } site->counts[0]++; site++;
#define MOVE_REPEAT(w) MOVE_HEAD(); REPEAT(w)
#define END_IN_NOTHING(w) DISPATCH();
#define END_IN_REPEAT(w) REPEAT(w) DISPATCH();
#define END_IN_MOVE_REPEAT(w) MOVE_REPEAT(w) DISPATCH();
#define END_IN_MOVE_SKIP(w) MOVE_HEAD(); END_IN_SKIP(w)
#define END_IN_SCAN(w) GO_ON_UNLESS(LOAD(w, a)); goto scan##w;
#define END_IN_SKIP(w) \
  GO_ON_UNLESS(!LOAD(w, a)); \
  if (UNLIKELY(site->counts[1] == LADDER_HEAT)) goto try_ladder; \
  JUMP(false);
#define ROW_HANDLER(a, b, ending) a##_##b##_##ending: CHANGE_##a(0) CHANGE_##b(0) END_IN_##ending(0)
#define CHANGE_HANDLER(w, name) name##w: CHANGE_##name(w) DISPATCH();
#define TEST_HANDLER(w, name) name##w: END_IN_##name(w)
#define CELL_HANDLERS(type, unused) \
  CELLS_##type: REQUIRE(compute_cells(m, site, INSTRUCTION()->op, TYPE_##type)); NEXT(); \
  NONZERO_##type: \
    REQUIRE(cell = pointed_at(m, site->a, type_size(TYPE_##type))); \
    GO_ON_UNLESS(is_nonzero(cell, TYPE_##type)); \
    JUMP(site->distance <= 0);
#define RING_HANDLER(w, name) \
  CELL_##name##w: REQUIRE(compute_cells(m, site, OP_##name, unsigned_type(1 << (w)))); NEXT();
#define RING_HANDLERS(w) \
  RING_HANDLER(w, ADD) RING_HANDLER(w, SUB) RING_HANDLER(w, MUL) \
  CELL_SET##w: REQUIRE(cell = pointed_at(m, site->a, 1 << (w))); store_bits(cell, w, NUMBER(b)); NEXT();
#define GO_TO(target) \
  start += (uintptr_t)(target) - (uintptr_t)(site + 1); \
  site = (target); \
  DISPATCH()
#define TAPE_HANDLERS(w) \
  CHANGES(CHANGE_HANDLER, w) \
  TESTS(TEST_HANDLER, w) \
  SCALE##w: store_bits(CELL(w, a), w, LOAD(w, b) * NUMBER(c)); NEXT(); \
  LIMIT##w: store_bits(BYTES(a), w, MIN(LOAD(w, b), wrap_integer(NUMBER(c), unsigned_type(1 << (w))))); NEXT(); \
  SPREAD##w: store_bits(CELL(w, a), w, LOAD(w, a) + load_bits(BYTES(b), w) * NUMBER(c)); NEXT(); \
  OUTPUT##w: REQUIRE(m->streams.out < m->streams.out_limit); *m->streams.out++ = (uint8_t)LOAD(w, a); NEXT(); \
  INPUT##w: REQUIRE(m->streams.in < m->streams.in_end); store_bits(CELL(w, a), w, *m->streams.in++); NEXT(); \
  TALLY##w: TALLY(w); DISPATCH(); \
  scan##w: \
    site->counts[1]++; \
    cell = CELL(w, a) + (CELL(w, b) - head); \
    if (site->scan_length != SCAN_VARIES) cell = measure_scan(site, cell, w); \
    if (load_bits(cell, w)) { \
      cell = find_zero(m, cell, site->b, w); \
      REQUIRE((m->limits.work += (uint64_t)labs(cell - CELL(w, a))) <= WORK_PER_CHECK); \
    } \
    MOVE_TO(head + (cell - CELL(w, a))); \
    DISPATCH();

// NOLINTNEXTLINE(readability-function-size, readability-function-cognitive-complexity)
bool interpret(Machine *m, int32_t threshold) {
#define ALONE(w, name) &&name##w,
#define IN_ROW(a, b, ending) &&a##_##b##_##ending,
  static const void *const handlers[] = {
      FORMS(ALONE) ROW_FORMS(IN_ROW) [PROBED ... PROBED + FIRST_ROW - 1] = &&probed};
  const Instruction *in;
  Site *sites;
  Site *site;
  Site *target;
  uint8_t *head;
  uint8_t *cell;
  uintptr_t start; // where it would have started, had it got here without jumps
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
  start = (uintptr_t)site;
  head = m->state.tape.head;
  low = (uintptr_t)m->state.tape.low;
  span = tape_span(&m->state.tape);
  fuel = m->limits.fuel;
  if (is_step && site->heat >= threshold) return true;
  site->heat += is_step;
  goto *handlers[site->form];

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
  link_here(m, handlers);
  DISPATCH();

TEST_WORD:
  GO_ON_UNLESS(integer_test(INSTRUCTION()->op, TYPE_I64, WORD(a), NUMBER(b)));
  JUMP(site->distance <= 0);
TEST_WORDS:
  GO_ON_UNLESS(integer_test(INSTRUCTION()->op, TYPE_I64, WORD(a), WORD(b)));
  JUMP(site->distance <= 0);
BRANCH:    REQUIRE(test(m, head, INSTRUCTION(), &jumps)); GO_ON_UNLESS(jumps);
JUMP:      JUMP(site->distance <= 0);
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
CALL:
  REQUIRE(m->state.frames.count < MIN(m->state.frames.capacity, MAX_CALL_DEPTH));
  m->state.frames.items[m->state.frames.count++] = (uint32_t)(site + 1 - sites);
  JUMP(true);
RETURN:
  // The rest also check the alarm.
  REQUIRE(m->state.frames.count % RETURNS_PER_CHECK != 0 &&
          profile_count_target(&m->engines.profile, (uint32_t)(site - sites), LAST(&m->state.frames)));
  target = &sites[POP(&m->state.frames)];
  GO_TO(target);
SWITCH: target = site + 1 + MIN(WORD(a), NUMBER(b)); GO_TO(target);
LOOKUP: WORD(a) = map_get(&m->state.table, (MapKey){WORD(b), 0}); NEXT();
SAVE:
  REQUIRE(m->state.saved.count < m->state.saved.capacity);
  m->state.saved.items[m->state.saved.count++] = WORD(a);
  NEXT();
RESTORE: REQUIRE(m->state.saved.count > 0); WORD(a) = POP(&m->state.saved); NEXT();
COPY_POINTER: pointer_copy(&m->limits.budget, &POINTER(a), &POINTER(b)); NEXT();
REWIND: POINTER(a).position = POINTER(a).origin; NEXT();
MOVE_POINTER: POINTER(a).position += NUMBER(b); NEXT();
MOVE_BY_CELL:
  in = INSTRUCTION();
  REQUIRE(cell = pointed_at(m, site->b, type_size(in->b.type)));
  POINTER(a).position += wrap_integer(value_load(cell, in->b.type).bits, TYPE_I32) * NUMBER(c);
  NEXT();
SET_WORD: WORD(a) = NUMBER(b); NEXT();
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
  CELL_FORMS(CELL_HANDLERS, )
  TAPE_HANDLERS(0) TAPE_HANDLERS(1) TAPE_HANDLERS(2) TAPE_HANDLERS(3)
  RING_HANDLERS(0) RING_HANDLERS(1) RING_HANDLERS(2) RING_HANDLERS(3)
  ROW_FORMS(ROW_HANDLER)

try_ladder:
  if (!m->engines.probe) {
    m->state.pc = target_of(INSTRUCTION());
    m->state.tape.head = head;
    find_ladder(m, handlers);
  }
  JUMP(false);

CLIMB:
  SAVE_STATE();
  form = climb_ladder(m);
  site = sites + m->state.pc;
  start = (uintptr_t)site;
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
