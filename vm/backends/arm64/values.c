// AArch64 code for arithmetic, tests and memory.
#include "vm/backends/arm64/emitter.h"

// ---- Operands ----

void target_transfer(Emitter *e, Home reg, Home word, bool saves) {
  a64_access(&e->assembler, saves ? STORE : LOAD, 3, reg, at(FRAME, (int64_t)word * 8));
}

Reg fetch_input(Emitter *e, const Node *node, unsigned index, Reg scratch) {
  Home home = node->in[index]->is_head ? HEAD : node->allocation->inputs[index];
  if (home < MOST_REGISTERS) return home;
  if (home == NOWHERE)
    a64_number(&e->assembler, scratch, (uint64_t)node->in[index]->number);
  else
    target_transfer(e, scratch, home, false);
  return scratch;
}

// For an instruction that doesn't take ZR for the stack pointer.
static Reg fetch_or_zero(Emitter *e, const Node *node, unsigned index, Reg scratch) {
  if (is_immediate(node, index) && node->in[index]->number == 0) return ZR;
  return fetch_input(e, node, index, scratch);
}

void move(Emitter *e, Home to, Reg from) {
  if (to < MOST_REGISTERS)
    a64_move(&e->assembler, to, from);
  else
    target_transfer(e, from, to, true);
}

void target_input(Emitter *e, Home reg, const Node *node, unsigned index) {
  if (is_immediate(node, index) && reg >= V0)
    move(e, reg, fetch_input(e, node, index, LEFT));
  else
    move(e, reg, fetch_input(e, node, index, reg));
}

// ---- Integers. Each function from here on leaves its result in `to`. ----

Shifting shifting_of(const Node *node) {
  uint64_t number = is_constant(node->in[1]) && !is_real(node) ? (uint64_t)node->in[1]->number : 0;
  Shift right = type_is_signed(node->type) ? SHIFT_RIGHT_SIGNED : SHIFT_RIGHT;
  if (node->op == IR_SHL || node->op == IR_SHR)
    return (Shifting){node->op == IR_SHL ? SHIFT_LEFT : right, number % 64};
  bool scales = node->op == IR_MUL && __builtin_popcountll(number) == 1;
  return (Shifting){SHIFT_LEFT, scales ? (unsigned)__builtin_ctzll(number) : 0};
}

// A fused operand is shifted, or else a product.
static void emit_alu(Emitter *e, const Node *node, Opcode64 op, unsigned size, Reg to) {
  Assembler *a = &e->assembler;
  bool swaps = node->in[0]->is_fused;
  const Node *right = node->in[!swaps];
  Reg left = is_immediate(node, !swaps) ? fetch_input(e, node, swaps, LEFT)
                                        : fetch_or_zero(e, node, swaps, LEFT);
  if (is_immediate(node, !swaps)) {
    a64_with_number(a, op, size, to, left, right->number);
  } else if (!right->is_fused) {
    a64_emit(a, sized(op, size), to, left, fetch_input(e, node, !swaps, RIGHT));
  } else if (shifting_of(right).count) {
    Shifting by = shifting_of(right);
    a64_emit(a, shifted(sized(op, 8), by.shift, by.count), to, left,
             fetch_input(e, right, 0, RIGHT));
  } else {
    Reg factor = fetch_input(e, right, 0, RIGHT);
    a64_emit(a, with_third(sized(op == A_ADD ? A_MADD : A_MSUB, 8), left), to, factor,
             fetch_input(e, right, 1, THIRD));
  }
}

static void emit_product(Emitter *e, const Node *node, Reg to) {
  Assembler *a = &e->assembler;
  Reg left = fetch_input(e, node, 0, LEFT);
  uint64_t factor = is_immediate(node, 1) ? (uint64_t)node->in[1]->number : 0;
  if (shifting_of(node).count)
    a64_shift(a, SHIFT_LEFT, to, left, shifting_of(node).count);
  else if (factor == UINT64_MAX)
    a64_emit(a, sized(A_SUB, 8), to, ZR, left);
  else if (__builtin_popcountll(factor - 1) == 1)
    a64_emit(a, shifted(sized(A_ADD, 8), SHIFT_LEFT, (unsigned)__builtin_ctzll(factor - 1)), to,
             left, left);
  else
    a64_emit(a, with_third(sized(A_MADD, 8), ZR), to, left, fetch_input(e, node, 1, RIGHT));
}

static void emit_wide(Emitter *e, const Node *node, Reg to) {
  Assembler *a = &e->assembler;
  unsigned size = type_size(node->type);
  bool is_signed = type_is_signed(node->type);
  Reg left = fetch_input(e, node, 0, LEFT);
  Reg right = fetch_input(e, node, 1, RIGHT);
  Opcode64 op = node->op == IR_MULHIGH ? (is_signed ? A_SMULH : A_UMULH)
                : is_signed            ? A_SDIV
                                       : A_UDIV;
  a64_emit(a, sized(op, size), node->op == IR_MOD ? THIRD : to, left, right);
  if (node->op == IR_MOD) a64_emit(a, with_third(sized(A_MSUB, size), left), to, THIRD, right);
}

static void emit_bit_shift(Emitter *e, const Node *node, Reg to) {
  Shifting by = shifting_of(node);
  Reg value = fetch_input(e, node, 0, LEFT);
  if (is_immediate(node, 1))
    a64_shift(&e->assembler, by.shift, to, value, by.count);
  else
    a64_emit(&e->assembler, with_third(sized(A_SHIFT, 8), by.shift), to, value,
             fetch_input(e, node, 1, RIGHT));
}

static void emit_merge(Emitter *e, const Node *node, Reg to) {
  Reg low = fetch_or_zero(e, node, 1, RIGHT);
  Reg work = to == low ? LEFT : to;
  target_input(e, work, node, 0);
  a64_insert(&e->assembler, work, low, type_size(node->from));
  a64_move(&e->assembler, to, work);
}

// ---- Tests ----

bool is_extended_as(const Node *value, Type type) {
  if (value->op == IR_LOAD && value->type == type) return true;
  return includes(interval_of_type(type), interval_of(value));
}

// Registers have 32 bits at least, so narrower values are extended first.
static void compare_narrow(Emitter *e, const Node *node, bool swaps) {
  Assembler *a = &e->assembler;
  const Node *value = node->in[swaps];
  Type type = node->from;
  if (!is_order(node->test) && value->op == IR_LOAD && type_size(value->type) == type_size(type))
    type = value->type;
  Reg left = fetch_input(e, node, swaps, LEFT);
  int64_t number = (int64_t)wrap_integer((uint64_t)node->in[!swaps]->number, type);
  if (is_immediate(node, !swaps) && number == 0 && !is_order(node->test)) {
    a64_with_number(a, A_ANDS, 4, ZR, left, (int64_t)BIT(8 * type_size(type)) - 1);
    return;
  }
  if (!is_extended_as(value, type)) {
    a64_extend(a, LEFT, left, type_size(type), type_is_signed(type));
    left = LEFT;
  }
  if (is_immediate(node, !swaps))
    a64_with_number(a, A_SUBS, 4, ZR, left, number);
  else
    a64_emit(a, extended(A_SUBS, type_log_size(type), type_is_signed(type)), ZR, left,
             fetch_input(e, node, !swaps, RIGHT));
}

static Condition test_integers(Emitter *e, const Node *node) {
  unsigned size = type_size(node->from);
  bool swaps = is_immediate(node, 0);
  if (node->in[0]->is_fused) {
    emit_alu(e, node->in[0], A_ANDS, size, ZR);
  } else if (size < 4) {
    compare_narrow(e, node, swaps);
  } else if (swaps) {
    a64_with_number(&e->assembler, A_SUBS, size, ZR, fetch_input(e, node, 1, LEFT),
                    node->in[0]->number);
  } else {
    emit_alu(e, node, A_SUBS, size, ZR);
  }
  if (!is_order(node->test)) return IF_EQUAL;
  if (type_is_signed(node->from)) return swaps ? IF_GREATER : IF_LESS;
  return swaps ? IF_ABOVE : IF_BELOW;
}

static Condition test_reals(Emitter *e, const Node *node) {
  Reg left = fetch_input(e, node, 0, REAL_LEFT);
  a64_emit(&e->assembler, of_reals(A_FCMP, type_size(node->from)), 0, left,
           fetch_input(e, node, 1, REAL_RIGHT));
  return is_order(node->test) ? IF_MINUS : IF_EQUAL;
}

Condition emit_test(Emitter *e, const Node *node) {
  Condition condition = type_is_float(node->from) ? test_reals(e, node) : test_integers(e, node);
  return is_negated(node->test) ? negated(condition) : condition;
}

// The second choice can be 1 at no cost.
static void emit_selection(Emitter *e, const Node *node, Reg to) {
  Condition holds = emit_test(e, node);
  bool swaps = is_number(node->in[2], 1);
  bool is_one = is_number(node->in[3 - swaps], 1);
  Reg first = fetch_or_zero(e, node, 2 + swaps, LEFT);
  a64_emit(&e->assembler,
           with_condition(sized(is_one ? A_CSINC : A_CSEL, 8), swaps ? negated(holds) : holds), to,
           first, is_one ? ZR : fetch_or_zero(e, node, 3 - swaps, RIGHT));
}

// ---- Floating numbers ----

static void emit_real(Emitter *e, const Node *node, Reg to) {
  static const Opcode64 opcodes[] = {
      [IR_ADD] = A_FADD, [IR_SUB] = A_FSUB, [IR_MUL] = A_FMUL, [IR_DIV] = A_FDIV};
  Reg left = fetch_input(e, node, 0, REAL_LEFT);
  a64_emit(&e->assembler, of_reals(opcodes[node->op], type_size(node->type)), to, left,
           fetch_input(e, node, 1, REAL_RIGHT));
}

// The processor makes 0 of a NaN, and INT64_MAX of what is too large. Both must be INT64_MIN.
static void emit_truncation(Emitter *e, const Node *node, Reg to) {
  enum { OVERFLOW_FLAG = 1 };
  Assembler *a = &e->assembler;
  unsigned size = type_size(node->from);
  Reg real = fetch_input(e, node, 0, REAL_LEFT);
  a64_emit(a, of_reals(sized(A_FCVTZS, 8), size), to, real, 0);
  a64_emit(a, of_reals(A_FCMP, size), 0, real, real);
  a64_emit(a, with_condition(sized(A_CCMN, 8), IF_ORDERED), OVERFLOW_FLAG, to, 1);
  a64_number(a, RIGHT, BIT(63));
  a64_emit(a, with_condition(sized(A_CSEL, 8), IF_OVERFLOW), to, RIGHT, to);
}

static void emit_conversion(Emitter *e, const Node *node, Reg to) {
  if (!is_real(node))
    emit_truncation(e, node, to);
  else if (type_is_float(node->from))
    a64_emit(&e->assembler, node->from == TYPE_F32 ? A_WIDEN_REAL : A_NARROW_REAL, to,
             fetch_input(e, node, 0, REAL_LEFT), 0);
  else
    a64_emit(&e->assembler, of_reals(sized(A_SCVTF, 8), type_size(node->type)), to,
             fetch_input(e, node, 0, LEFT), 0);
}

// ---- Memory ----

static void emit_access(Emitter *e, const Node *node, Access access, Reg reg) {
  const Node *index = node->in[1];
  Reference address = at(fetch_input(e, node, 0, LEFT), node->offset);
  if (index && index->is_fused) address.log_scale = shifting_of(index).count;
  if (index)
    address.index = fetch_input(e, index->is_fused ? index : node, !index->is_fused, RIGHT);
  a64_access(&e->assembler, access, type_log_size(node->type), reg, address);
}

static void emit_integer(Emitter *e, const Node *node, Reg to) {
  static const Opcode64 opcodes[] = {
      [IR_ADD] = A_ADD, [IR_SUB] = A_SUB, [IR_AND] = A_AND, [IR_OR] = A_ORR, [IR_XOR] = A_EOR};
  switch (node->op) {
  case IR_MUL: emit_product(e, node, to); break;
  case IR_DIV:
  case IR_MOD:
  case IR_MULHIGH: emit_wide(e, node, to); break;
  case IR_SHL:
  case IR_SHR: emit_bit_shift(e, node, to); break;
  case IR_MERGE: emit_merge(e, node, to); break;
  case IR_SELECT: emit_selection(e, node, to); break;
  case IR_EXTEND:
    a64_extend(&e->assembler, to, fetch_input(e, node, 0, LEFT), type_size(node->from),
               type_is_signed(node->from));
    break;
  default: emit_alu(e, node, opcodes[node->op], 8, to);
  }
}

void target_value(Emitter *e, const Node *node) {
  Home home = node->allocation->result;
  Reg to = home < MOST_REGISTERS ? home : is_real(node) ? REAL_LEFT : LEFT;
  bool is_signed = !is_real(node) && type_is_signed(node->type);
  switch (node->op) {
  case IR_SHIFT: a64_with_number(&e->assembler, A_ADD, 8, HEAD, HEAD, node->offset); return;
  case IR_TRAVEL: emit_alu(e, node, A_ADD, 8, HEAD); return;
  case IR_STORE: emit_access(e, node, STORE, fetch_or_zero(e, node, 2, THIRD)); return;
  case IR_LOAD: emit_access(e, node, is_signed ? LOAD_SIGNED : LOAD, to); break;
  case IR_CONVERT: emit_conversion(e, node, to); break;
  case IR_SLICE: to = FUEL; break;
  case IR_COPY:
  case IR_MOVE:
  case IR_OUTPUT:
  case IR_HEAD:
  case IR_BITCAST:
    to = fetch_or_zero(e, node, 0, is_immediate(node, 0) && to >= V0 ? LEFT : to);
    break;
  default: (is_real(node) ? emit_real : emit_integer)(e, node, to);
  }
  move(e, home, to);
}
