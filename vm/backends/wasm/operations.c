// WebAssembly for the nodes within a block, and for the ways in and out.
#include "runtime/scan.h"
#include "vm/backends/wasm/writer.h"
#include "vm/tier/helpers.h"

// Cells further apart than this, in bytes, are scanned faster one by one.
enum { WIDEST_VECTOR_STRIDE = 4, PROBES_BEFORE_VECTORS = 6, SCALAR_UNROLLING = 4 };

static void op(Writer *w, unsigned code) {
  wasm_op(&w->function, code);
}

static void get(Writer *w, uint32_t local) {
  wasm_op_with(&w->function, WASM_GET, local);
}

static void set(Writer *w, uint32_t local) {
  wasm_op_with(&w->function, WASM_SET, local);
}

static void push_i32(Writer *w, int64_t number) {
  wasm_constant(&w->function, WASM_I32, (uint64_t)number);
}

static void push_i64(Writer *w, int64_t number) {
  wasm_constant(&w->function, WASM_I64, (uint64_t)number);
}

static void push_pointer(Writer *w, const void *pointer) {
  wasm_constant(&w->function, WASM_I32, address_bits(pointer));
}

static void add_i32(Writer *w, int64_t number) {
  if (number == 0) return;
  push_i32(w, number);
  op(w, WASM_I32_ADD);
}

// ---- Values ----

static WasmType kept_as(Type type) {
  return type == TYPE_F64 ? WASM_F64 : type == TYPE_F32 ? WASM_F32 : WASM_I64;
}

static WasmType computed_as(Type type) {
  return type <= TYPE_U32 ? WASM_I32 : kept_as(type);
}

static uint32_t local_for(Writer *w, Home slot, Type type) {
  MapKey key = {slot, kept_as(type)};
  if (!map_get(&w->locals, key))
    map_set(w->function.pool, &w->locals, key, wasm_new_local(&w->function, kept_as(type)));
  return (uint32_t)map_get(&w->locals, key);
}

// Keeps the bits of the value on the stack, or as many as fit.
static void reinterpret(Writer *w, WasmType from, WasmType to) {
  if (from == to) return;
  bool is_wide = from == WASM_I64 || from == WASM_F64;
  if (from >= WASM_F32) op(w, is_wide ? WASM_BITS_OF_F64 : WASM_BITS_OF_F32);
  if (is_wide != (to == WASM_I64 || to == WASM_F64))
    op(w, is_wide ? WASM_WRAP : WASM_WIDEN_SIGNED + UNSIGNED);
  if (to >= WASM_F32) op(w, to == WASM_F64 ? WASM_F64_OF_BITS : WASM_F32_OF_BITS);
}

void push_input(Writer *w, const Node *node, unsigned index, WasmType type) {
  const Node *input = node->in[index];
  if (!input || is_constant(input)) {
    wasm_constant(&w->function, type, input ? (uint64_t)input->number : 0);
    return;
  }
  get(w, input->is_head ? w->head : local_for(w, node->allocation->inputs[index], input->type));
  reinterpret(w, input->is_head ? WASM_I32 : kept_as(input->type), type);
}

static void push_inputs(Writer *w, const Node *node, WasmType type) {
  push_input(w, node, 0, type);
  push_input(w, node, 1, type);
}

static void pop_result(Writer *w, const Node *node, WasmType type) {
  reinterpret(w, type, kept_as(node->type));
  set(w, local_for(w, node->allocation->result, node->type));
}

// Extends the low bytes of the integer on the stack, which is at least as wide as they are.
static void extend(Writer *w, WasmType type, Type from) {
  bool is_wide = type == WASM_I64;
  if (type_is_float(from) || type_size(from) == (is_wide ? 8 : 4)) return;
  if (type_is_signed(from)) {
    op(w, (is_wide ? WASM_I64_EXTEND8 : WASM_I32_EXTEND8) + type_log_size(from));
    return;
  }
  wasm_constant(&w->function, type, wrap_integer(UINT64_MAX, from));
  op(w, (is_wide ? WASM_I64_ADD : WASM_I32_ADD) + WASM_AND);
}

void push_test(Writer *w, const Node *node, bool holds) {
  static const uint8_t relations[] = {WASM_I32_EQ, WASM_I64_EQ, WASM_F32_EQ, WASM_F64_EQ};
  WasmType type = computed_as(node->from);
  for (unsigned i = 0; i < 2; i++) {
    push_input(w, node, i, type);
    extend(w, type, node->from);
  }
  bool is_unsigned = !type_is_float(node->from) && !type_is_signed(node->from);
  unsigned relation = node->test < TEST_LESS ? WASM_EQ : (unsigned)WASM_LT + is_unsigned;
  op(w, relations[type] + relation);
  if (is_negated(node->test) == holds) op(w, WASM_I32_EQZ);
}

static void write_arithmetic(Writer *w, const Node *node) {
  static const uint8_t groups[] = {WASM_I32_ADD, WASM_I64_ADD, WASM_F32_ADD, WASM_F64_ADD};
  static const uint8_t operations[] = {
      [IR_ADD] = WASM_ADD, [IR_SUB] = WASM_SUB, [IR_MUL] = WASM_MUL, [IR_DIV] = WASM_DIV,
      [IR_MOD] = WASM_REM, [IR_AND] = WASM_AND, [IR_OR] = WASM_OR,   [IR_XOR] = WASM_XOR,
      [IR_SHL] = WASM_SHL, [IR_SHR] = WASM_SHR};
  bool divides = node->op == IR_DIV || node->op == IR_MOD;
  bool is_unsigned =
      (divides || node->op == IR_SHR) && !is_real(node) && !type_is_signed(node->type);
  WasmType type = divides ? computed_as(node->type) : kept_as(node->type);
  push_inputs(w, node, type);
  op(w, (unsigned)groups[type] + operations[node->op] + is_unsigned);
  pop_result(w, node, type);
}

static void write_merge(Writer *w, const Node *node) {
  push_inputs(w, node, WASM_I64);
  op(w, WASM_I64_ADD + WASM_XOR);
  extend(w, WASM_I64, unsigned_type(type_size(node->from)));
  push_input(w, node, 0, WASM_I64);
  op(w, WASM_I64_ADD + WASM_XOR);
}

// A number that is too large becomes the lowest integer, as a NaN does.
static void write_truncation(Writer *w, const Node *node) {
  WasmType from = kept_as(node->from);
  bool is_wide = from == WASM_F64;
  push_input(w, node, 0, from);
  wasm_op_with(&w->function, WASM_SATURATE, is_wide ? SATURATE_F64_TO_I64 : SATURATE_F32_TO_I64);
  push_i64(w, INT64_MIN);
  push_input(w, node, 0, from);
  wasm_constant(&w->function, from, value_convert((Value){BIT(63)}, TYPE_U64, node->from).bits);
  op(w, (is_wide ? WASM_F64_EQ : WASM_F32_EQ) + WASM_LT);
  op(w, WASM_SELECT);
}

static void write_conversion(Writer *w, const Node *node) {
  bool is_wide = node->type == TYPE_F64;
  if (!is_real(node)) {
    write_truncation(w, node);
    return;
  }
  push_input(w, node, 0, kept_as(node->from));
  if (type_is_float(node->from))
    op(w, is_wide ? WASM_F64_FROM_F32 : WASM_F32_FROM_F64);
  else
    op(w, is_wide ? WASM_F64_FROM_I64 : WASM_F32_FROM_I64);
}

// ---- Memory ----

static void load_at(Writer *w, const void *address, WasmType type) {
  push_pointer(w, address);
  wasm_access(&w->function, WASM_LOAD + type, 0);
}

static void load_slot(Writer *w, Home slot, WasmType type) {
  load_at(w, &w->unit->frame[slot], type);
}

static void store_slot(Writer *w, Home slot, uint32_t local, WasmType type) {
  push_pointer(w, &w->unit->frame[slot]);
  get(w, local);
  wasm_access(&w->function, WASM_STORE + type, 0);
}

// Returns the offset that is left to add. That sum doesn't wrap, so it must start from an address.
static uint32_t push_address(Writer *w, const Node *access) {
  push_input(w, access, 0, WASM_I32);
  if (access->in[0]->is_head && !access->in[1] && access->number >= 0)
    return (uint32_t)access->number;
  add_i32(w, access->number);
  if (access->in[1]) {
    push_input(w, access, 1, WASM_I32);
    op(w, WASM_I32_ADD);
  }
  return 0;
}

static void write_load(Writer *w, const Node *node) {
  uint32_t offset = push_address(w, node);
  wasm_access(&w->function,
              node->type <= TYPE_U32 ? WASM_I64_LOAD8 + node->type
                                     : WASM_LOAD + kept_as(node->type),
              offset);
}

static void write_store(Writer *w, const Node *node) {
  uint32_t offset = push_address(w, node);
  push_input(w, node, 2, kept_as(node->type));
  wasm_access(&w->function,
              node->type <= TYPE_U32 ? WASM_I64_STORE8 + type_log_size(node->type)
                                     : WASM_STORE + kept_as(node->type),
              offset);
}

static void write_field(Writer *w, const Node *node) {
  static const uint32_t offsets[] = {[FIELD_BYTES] = offsetof(Block, bytes),
                                     [FIELD_READABLE] = offsetof(Block, readable),
                                     [FIELD_WRITABLE] = offsetof(Block, writable)};
  push_input(w, node, 0, WASM_I32);
  wasm_access(&w->function,
              node->number == FIELD_BYTES ? WASM_I64_LOAD8 + TYPE_U32 : WASM_LOAD + WASM_I64,
              offsets[node->number]);
}

// ---- Exits ----

static const Exit *exit_of(const Writer *w, const Node *node) {
  return &w->unit->exits.items[node->allocation->exit];
}

void write_exit(Writer *w, const Node *node) {
  const Exit *exit = exit_of(w, node);
  for (uint32_t i = 0; i < exit->step_count; i++) {
    const RecipeStep *step = &w->unit->recipes.items[exit->first_step + i];
    if (step->kind == RECIPE_FRAME)
      store_slot(w, (Home)step->number, local_for(w, (Home)step->number, step->type),
                 kept_as(step->type));
  }
  push_i32(w, node->allocation->exit);
  set(w, w->exit);
  wasm_branch(&w->function, WASM_BR, w->way_out);
}

// If what is on the stack is true.
static void leave_if(Writer *w, const Node *node) {
  wasm_open_rare_if(&w->function);
  write_exit(w, node);
  wasm_close(&w->function);
}

static void save_state(Writer *w) {
  store_slot(w, SLOT_HEAD, w->head, WASM_I32);
  store_slot(w, SLOT_FUEL, w->fuel, WASM_I64);
}

static void load_fuel(Writer *w) {
  load_slot(w, SLOT_FUEL, WASM_I64);
  set(w, w->fuel);
}

void write_entry(Writer *w) {
  w->head = wasm_new_local(&w->function, WASM_I32);
  w->fuel = wasm_new_local(&w->function, WASM_I64);
  w->exit = wasm_new_local(&w->function, WASM_I32);
  w->spare = wasm_new_local(&w->function, WASM_I32);
  load_slot(w, SLOT_HEAD, WASM_I32);
  set(w, w->head);
  load_fuel(w);
  w->way_out = wasm_open(&w->function, WASM_BLOCK);
}

void write_return(Writer *w) {
  wasm_close(&w->function);
  save_state(w);
  get(w, w->exit);
}

static void attend(Writer *w, const Node *node) {
  const Exit *exit = exit_of(w, node);
  save_state(w);
  if (node->op == IR_POLL && exit->amount != NOWHERE)
    store_slot(w, exit->amount, local_for(w, exit->amount, TYPE_U64), WASM_I64);
  push_pointer(w, w->unit);
  push_pointer(w, exit);
  wasm_call(&w->function, TAKES_TWO_I32, (uintptr_t)unit_attend);
  load_fuel(w);
  op(w, WASM_I32_EQZ);
  leave_if(w, node);
}

// ---- Fuel ----

static void write_steps(Writer *w, const Node *node) {
  get(w, w->fuel);
  push_input(w, node, 0, WASM_I64);
  op(w, WASM_I64_ADD + WASM_SUB);
  set(w, w->fuel);
  if (node->op != IR_POLL) return;
  get(w, w->fuel);
  push_i64(w, 0);
  op(w, WASM_I64_EQ + WASM_LE);
  wasm_open_rare_if(&w->function);
  attend(w, node);
  wasm_close(&w->function);
}

// It may have been overdrawn, by no more than the margin.
static void write_fuel(Writer *w, const Node *node) {
  uint32_t sum = local_for(w, node->allocation->result, node->type);
  load_slot(w, SLOT_RESERVE, WASM_I64);
  get(w, w->fuel);
  op(w, WASM_I64_ADD);
  wasm_op_with(&w->function, WASM_TEE, sum);
  push_i64(w, 0);
  get(w, sum);
  push_i64(w, 0);
  op(w, WASM_I64_EQ + WASM_GT);
  op(w, WASM_SELECT);
}

// ---- Helpers and streams ----

static void write_helper_call(Writer *w, const Node *node) {
  push_pointer(w, w->unit);
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) push_input(w, node, i, WASM_I64);
  wasm_call(&w->function, TAKES_I32_AND_FOUR_I64, (uintptr_t)helpers[node->number]);
  pop_result(w, node, WASM_I64);
}

// Leaves the address of the byte on the stack.
static void advance_stream(Writer *w, const Node *node, const void *cursor, const void *limit) {
  load_at(w, cursor, WASM_I32);
  wasm_op_with(&w->function, WASM_TEE, w->spare);
  load_at(w, limit, WASM_I32);
  op(w, WASM_I32_EQ + WASM_GE + UNSIGNED);
  leave_if(w, node);
  push_pointer(w, cursor);
  get(w, w->spare);
  add_i32(w, 1);
  wasm_access(&w->function, WASM_STORE + WASM_I32, 0);
  get(w, w->spare);
}

static void write_stream_byte(Writer *w, const Node *node) {
  const Streams *streams = &w->unit->machine->streams;
  if (node->op == IR_PUT) {
    advance_stream(w, node, &streams->out, &streams->out_limit);
    push_input(w, node, 0, WASM_I32);
    wasm_access(&w->function, WASM_I32_STORE8, 0);
  } else {
    advance_stream(w, node, &streams->in, &streams->in_end);
    wasm_access(&w->function, WASM_I64_LOAD8 + TYPE_U8, 0);
    pop_result(w, node, WASM_I64);
  }
}

// ---- The tape ----

static void push_head(Writer *w, int64_t offset) {
  get(w, w->head);
  add_i32(w, offset);
}

static void shift_head(Writer *w, int64_t distance) {
  push_head(w, distance);
  set(w, w->head);
}

// In 64 bits, since the distance may lead past either end of memory.
static void check_end(Writer *w, const Node *node, int64_t distance, int64_t direction) {
  get(w, w->head);
  reinterpret(w, WASM_I32, WASM_I64);
  push_i64(w, distance);
  op(w, WASM_I64_ADD);
  load_slot(w, direction > 0 ? SLOT_TAPE_HIGH : SLOT_TAPE_LOW, WASM_I64);
  op(w, WASM_I64_EQ + (direction > 0 ? WASM_GT : WASM_LT));
  leave_if(w, node);
}

static void probe(Writer *w, const Node *scan, WasmLabel if_zero) {
  push_head(w, scan->number);
  wasm_access(&w->function,
              scan->from <= TYPE_U32 ? WASM_I64_LOAD8 + scan->from : WASM_LOAD + WASM_I64, 0);
  op(w, WASM_I64_EQZ);
  wasm_branch(&w->function, WASM_BR_IF, if_zero);
}

static void scan_cells(Writer *w, const Node *scan, int count, WasmLabel found) {
  while (count-- > 0) {
    shift_head(w, scan->limit);
    probe(w, scan, found);
  }
}

static void scan_to_the_end(Writer *w, const Node *scan) {
  if (llabs(scan->limit) > WIDEST_VECTOR_STRIDE) {
    WasmLabel found = wasm_open(&w->function, WASM_BLOCK);
    WasmLabel again = wasm_open(&w->function, WASM_LOOP);
    scan_cells(w, scan, SCALAR_UNROLLING, found);
    wasm_branch(&w->function, WASM_BR, again);
    wasm_close(&w->function);
    wasm_close(&w->function);
    return;
  }
  ScanPlan plan = scan_plan((int32_t)scan->limit, type_log_size(scan->from));
  push_head(w, scan->number);
  push_pointer(w, pool_copy(&w->unit->pool, &plan, sizeof plan));
  wasm_call(&w->function, TAKES_TWO_I32, (uintptr_t)scanner_for(&plan));
  add_i32(w, -scan->number);
  set(w, w->head);
}

// The scan has come from `spare`.
static void charge_for_scan(Writer *w, const Node *scan) {
  get(w, scan->limit > 0 ? w->head : w->spare);
  get(w, scan->limit > 0 ? w->spare : w->head);
  op(w, WASM_I32_ADD + WASM_SUB);
  wasm_op_with(&w->function, WASM_TEE, w->spare);
  push_i32(w, LONG_SCAN);
  op(w, WASM_I32_EQ + WASM_GT + UNSIGNED);
  wasm_open_rare_if(&w->function);
  load_slot(w, SLOT_SCANNED, WASM_I32);
  get(w, w->spare);
  op(w, WASM_I32_ADD);
  set(w, w->spare);
  store_slot(w, SLOT_SCANNED, w->spare, WASM_I32);
  get(w, w->spare);
  push_i32(w, WORK_PER_CHECK);
  op(w, WASM_I32_EQ + WASM_GT + UNSIGNED);
  leave_if(w, scan);
  wasm_close(&w->function);
}

static void write_scan(Writer *w, const Node *scan) {
  probe(w, scan, wasm_open(&w->function, WASM_BLOCK));
  WasmLabel found = wasm_open(&w->function, WASM_BLOCK);
  scan_cells(w, scan, llabs(scan->limit) <= WIDEST_VECTOR_STRIDE ? PROBES_BEFORE_VECTORS : 1,
             found);
  get(w, w->head);
  set(w, w->spare);
  scan_to_the_end(w, scan);
  charge_for_scan(w, scan);
  wasm_close(&w->function);
  check_end(w, scan, 0, scan->limit);
  wasm_close(&w->function);
}

// ---- All of them ----

// For those that only give a value.
static void push_value(Writer *w, const Node *node) {
  WasmType type = kept_as(node->type);
  switch (node->op) {
  case IR_INPUT: load_slot(w, node->allocation->result, type); break;
  case IR_EXTEND:
    push_input(w, node, 0, type);
    extend(w, type, node->from);
    break;
  case IR_MERGE: write_merge(w, node); break;
  case IR_CONVERT: write_conversion(w, node); break;
  case IR_SELECT:
    push_input(w, node, 2, type);
    push_input(w, node, 3, type);
    push_test(w, node, true);
    op(w, WASM_SELECT);
    break;
  case IR_FIELD: write_field(w, node); break;
  case IR_PLACE:
    push_input(w, node, 0, type);
    load_slot(w, SLOT_TAPE_ORIGIN, type);
    op(w, WASM_I64_ADD + WASM_SUB);
    break;
  case IR_LOAD: write_load(w, node); break;
  case IR_FUEL: write_fuel(w, node); break;
  default: push_input(w, node, 0, type);
  }
}

void write_operation(Writer *w, const Node *node) {
  switch (node->op) {
  case IR_PHI: break;
  case IR_ADD ... IR_SHR: write_arithmetic(w, node); break;
  case IR_STORE: write_store(w, node); break;
  case IR_FUNCTION:
  case IR_CALL: write_helper_call(w, node); break;
  case IR_PUT:
  case IR_GET: write_stream_byte(w, node); break;
  case IR_SHIFT: shift_head(w, node->number); break;
  case IR_TRAVEL:
    push_inputs(w, node, WASM_I32);
    op(w, WASM_I32_ADD);
    set(w, w->head);
    break;
  case IR_ROOM:
    if (node->number) check_end(w, node, node->number, node->number);
    if (node->limit) check_end(w, node, node->limit, node->limit);
    break;
  case IR_SCAN: write_scan(w, node); break;
  case IR_EXECUTE: attend(w, node); break;
  case IR_GUARD:
    push_test(w, node, false);
    leave_if(w, node);
    break;
  case IR_STEPS:
  case IR_POLL: write_steps(w, node); break;
  default:
    if (node->is_head) break;
    push_value(w, node);
    pop_result(w, node, kept_as(node->type));
  }
}
