// WebAssembly for the nodes within a block, and for the ways in and out.
#include "vm/backends/wasm/writer.h"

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
  return type_is_narrow(type) ? WASM_I32 : kept_as(type);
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
  unsigned relation = !is_order(node->test) ? WASM_EQ : (unsigned)WASM_LT + is_unsigned;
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

static void load_slot(Writer *w, Home slot, WasmType type) {
  push_pointer(w, &w->unit->frame[slot]);
  wasm_access(&w->function, WASM_LOAD + type, 0);
}

static void store_slot(Writer *w, Home slot, uint32_t local, WasmType type) {
  push_pointer(w, &w->unit->frame[slot]);
  get(w, local);
  wasm_access(&w->function, WASM_STORE + type, 0);
}

// Returns the offset that is left to add. That sum doesn't wrap, so it must start from an address.
static uint32_t push_address(Writer *w, const Node *access) {
  push_input(w, access, 0, WASM_I32);
  if (access->in[0]->is_head && !access->in[1] && access->offset >= 0)
    return (uint32_t)access->offset;
  add_i32(w, access->offset);
  if (access->in[1]) {
    push_input(w, access, 1, WASM_I32);
    op(w, WASM_I32_ADD);
  }
  return 0;
}

static void write_load(Writer *w, const Node *node) {
  uint32_t offset = push_address(w, node);
  wasm_access(&w->function,
              type_is_narrow(node->type) ? WASM_I64_LOAD8 + node->type
                                         : WASM_LOAD + kept_as(node->type),
              offset);
}

static void write_store(Writer *w, const Node *node) {
  uint32_t offset = push_address(w, node);
  push_input(w, node, 2, kept_as(node->type));
  wasm_access(&w->function,
              type_is_narrow(node->type) ? WASM_I64_STORE8 + type_log_size(node->type)
                                         : WASM_STORE + kept_as(node->type),
              offset);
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

static void store_input(Writer *w, const Node *node, Home slot) {
  push_pointer(w, &w->unit->frame[slot]);
  push_input(w, node, 0, WASM_I64);
  wasm_access(&w->function, WASM_STORE + WASM_I64, 0);
}

void write_link(Writer *w, const Node *node) {
  store_input(w, node, SLOT_SPARE);
  push_i32(w, LINKS_ON);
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
  push_i32(w, node->allocation->exit);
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

// ---- Helpers ----

static void write_helper_call(Writer *w, const Node *node) {
  push_pointer(w, w->unit);
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) push_input(w, node, i, WASM_I64);
  wasm_call(&w->function, TAKES_I32_AND_FOUR_I64, (uintptr_t)helpers[node->helper]);
  pop_result(w, node, WASM_I64);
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
  case IR_LOAD: write_load(w, node); break;
  case IR_SLICE: get(w, w->fuel); break;
  default: push_input(w, node, 0, type);
  }
}

void write_operation(Writer *w, const Node *node) {
  switch (node->op) {
  case IR_PHI: break;
#define X(name) case IR_##name:
    IR_ARITHMETIC(X)
#undef X
    write_arithmetic(w, node);
    break;
  case IR_STORE: write_store(w, node); break;
  case IR_OUTPUT: store_input(w, node, node->allocation->result); break;
  case IR_FUNCTION:
  case IR_CALL: write_helper_call(w, node); break;
  case IR_SHIFT:
    get(w, w->head);
    add_i32(w, node->offset);
    set(w, w->head);
    break;
  case IR_TRAVEL:
    push_inputs(w, node, WASM_I32);
    op(w, WASM_I32_ADD);
    set(w, w->head);
    break;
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
