// Machine code for arithmetic, tests and memory.
#include "vm/backends/x64/emitter.h"

// ---- Operands ----

static bool same_arg(Arg x, Arg y) {
  return x.kind == y.kind && x.reg == y.reg && x.index == y.index && x.log_scale == y.log_scale &&
         x.value == y.value;
}

// May use rax.
// NOLINTNEXTLINE(misc-no-recursion): the inputs of a fused load are not fused loads
static Arg address_of(Emitter *e, const Node *access) {
  Arg base = input_of_node(e, access, 0);
  const Node *product = access->in[1] && access->in[1]->is_fused ? access->in[1] : NULL;
  Arg index = product         ? input_of_node(e, product, 0)
              : access->in[1] ? input_of_node(e, access, 1)
                              : in_reg(NO_REG);
  unsigned log_scale = product ? (unsigned)__builtin_ctzll((uint64_t)product->in[1]->number) : 0;
  if (index.kind != ARG_REG) x64_mov(&e->assembler, 8, in_reg(RAX), index);
  if (index.kind != ARG_REG && base.kind != ARG_REG) {
    if (log_scale) x64_shift(&e->assembler, SHIFT_LEFT, 8, in_reg(RAX), immediate(log_scale));
    x64_alu(&e->assembler, ALU_ADD, 8, in_reg(RAX), base);
    return at(RAX, access->offset);
  }
  if (base.kind != ARG_REG) x64_mov(&e->assembler, 8, in_reg(RAX), base);
  Arg address = at_index(base.kind == ARG_REG ? base.reg : RAX,
                         index.kind == ARG_REG ? index.reg : RAX, log_scale);
  address.value = access->offset;
  return address;
}

Arg input_of_node(Emitter *e, const Node *node, unsigned index) { // NOLINT(misc-no-recursion)
  const Node *input = node->in[index];
  Home home = node->allocation->inputs[index];
  if (input->is_head) return in_reg(HEAD);
  if (input->is_fused) return address_of(e, input);
  return home == NOWHERE ? immediate(input->number) : at_home(home);
}

Arg fetch_input(Emitter *e, const Node *node, unsigned index, Reg scratch) {
  Arg input = input_of_node(e, node, index);
  if (input.kind != ARG_MEMORY) return input;
  x64_mov(&e->assembler, node->in[index]->is_fused ? type_size(node->in[index]->type) : 8,
          in_reg(scratch), input);
  return in_reg(scratch);
}

void move(Emitter *e, unsigned size, Arg to, Arg from) {
  if (same_arg(to, from)) return;
  if (to.kind == ARG_MEMORY && from.kind == ARG_MEMORY) {
    x64_mov(&e->assembler, size, in_reg(RDX), from);
    from = in_reg(RDX);
  }
  x64_mov(&e->assembler, size, to, from);
}

static Arg result_of(const Node *node) {
  return at_home(node->allocation->result);
}

// The register to compute in: the result's, unless it has none or that holds `needed`.
static Reg work_register(const Node *node, Arg needed) {
  Arg result = result_of(node);
  bool is_needed =
      needed.kind != ARG_IMMEDIATE && (needed.reg == result.reg || needed.index == result.reg);
  return result.kind == ARG_REG && !is_needed ? result.reg : is_real(node) ? XMM0 : RAX;
}

static Reg any_work_register(const Node *node) {
  return work_register(node, immediate(0));
}

static void finish(Emitter *e, const Node *node, Reg work) {
  move(e, 8, result_of(node), in_reg(work));
}

// ---- Integers ----

static Alu alu_of(IrOp op) {
  return op == IR_ADD   ? ALU_ADD
         : op == IR_SUB ? ALU_SUB
         : op == IR_AND ? ALU_AND
         : op == IR_OR  ? ALU_OR
                        : ALU_XOR;
}

// A sum with a fused product by 2, 4 or 8.
static void emit_scaled_sum(Emitter *e, const Node *node, unsigned side) {
  const Node *product = node->in[side];
  Arg index = fetch_input(e, product, 0, RDX);
  Arg base = fetch_input(e, node, !side, RAX);
  x64_lea(
      &e->assembler, any_work_register(node),
      at_index(base.reg, index.reg, (unsigned)__builtin_ctzll((uint64_t)product->in[1]->number)));
  finish(e, node, any_work_register(node));
}

static void emit_alu(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  for (unsigned side = 0; side < 2; side++) {
    if (!node->in[side]->is_fused) continue;
    emit_scaled_sum(e, node, side);
    return;
  }
  Arg result = result_of(node);
  bool swaps = node_is(node, IR_COMMUTES) && same_arg(result, input_of_node(e, node, 1));
  Arg left = input_of_node(e, node, swaps);
  Arg right = input_of_node(e, node, !swaps);
  if (same_arg(result, left)) {
    x64_alu(a, alu_of(node->op), 8, result,
            result.kind == ARG_REG ? right : fetch_input(e, node, !swaps, RAX));
    return;
  }
  Reg work = work_register(node, right);
  if (node->op == IR_ADD && left.kind == ARG_REG && right.kind != ARG_MEMORY) {
    x64_lea(a, work,
            right.kind == ARG_REG ? at_index(left.reg, right.reg, 0) : at(left.reg, right.value));
  } else {
    x64_mov(a, 8, in_reg(work), left);
    x64_alu(a, alu_of(node->op), 8, in_reg(work), right);
  }
  finish(e, node, work);
}

static void multiply_by_constant(Assembler *a, Reg work, Arg value, int64_t factor) {
  uint64_t extra = (uint64_t)factor - 1;
  if (value.kind == ARG_REG && factor > 1 && extra <= 8 && __builtin_popcountll(extra) == 1) {
    x64_lea(a, work, at_index(value.reg, value.reg, (unsigned)__builtin_ctzll(extra)));
  } else if (value.kind == ARG_REG && factor > 1 && (factor & (factor + 1)) == 0) {
    x64_mov(a, 8, in_reg(RDX), value);
    x64_shift(a, SHIFT_LEFT, 8, in_reg(RDX), immediate(__builtin_popcountll((uint64_t)factor)));
    x64_alu(a, ALU_SUB, 8, in_reg(RDX), value);
    x64_mov(a, 8, in_reg(work), in_reg(RDX));
  } else if (factor == -1 || __builtin_popcountll((uint64_t)factor) == 1) {
    x64_mov(a, 8, in_reg(work), value);
    if (factor == -1)
      x64_wide(a, WIDE_NEG, 8, in_reg(work));
    else
      x64_shift(a, SHIFT_LEFT, 8, in_reg(work), immediate(__builtin_ctzll((uint64_t)factor)));
  } else {
    x64_imul_by(a, 8, work, value, (int32_t)factor);
  }
}

static void emit_product(Emitter *e, const Node *node) {
  bool swaps = same_arg(result_of(node), input_of_node(e, node, 1));
  Arg left = input_of_node(e, node, swaps);
  Arg right = input_of_node(e, node, !swaps);
  Reg work = same_arg(left, right) ? any_work_register(node) : work_register(node, right);
  if (right.kind == ARG_IMMEDIATE) {
    multiply_by_constant(&e->assembler, work, left, right.value);
  } else {
    x64_mov(&e->assembler, 8, in_reg(work), left);
    x64_imul(&e->assembler, 8, work, right);
  }
  finish(e, node, work);
}

static void emit_wide(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  unsigned size = type_size(node->type);
  bool is_signed = type_is_signed(node->type);
  bool multiplies = node->op == IR_MULHIGH;
  x64_mov(a, size, in_reg(RAX), input_of_node(e, node, multiplies));
  if (!multiplies && is_signed) x64_spread_sign(a, size);
  if (!multiplies && !is_signed) x64_alu(a, ALU_XOR, 4, in_reg(RDX), in_reg(RDX));
  x64_wide(a,
           multiplies  ? (is_signed ? WIDE_IMUL : WIDE_MUL)
           : is_signed ? WIDE_IDIV
                       : WIDE_DIV,
           size, input_of_node(e, node, !multiplies));
  finish(e, node, node->op == IR_DIV ? RAX : RDX);
}

static void emit_bit_shift(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  Shift op = node->op == IR_SHL           ? SHIFT_LEFT
             : type_is_signed(node->type) ? SHIFT_RIGHT_SIGNED
                                          : SHIFT_RIGHT;
  Arg count = input_of_node(e, node, 1);
  Reg work = count.kind == ARG_IMMEDIATE ? any_work_register(node) : RAX;
  x64_mov(a, 8, in_reg(work), input_of_node(e, node, 0));
  if (count.kind == ARG_IMMEDIATE || same_arg(count, in_reg(RCX))) {
    x64_shift(a, op, 8, in_reg(work), count);
  } else {
    x64_mov(a, 8, in_reg(RDX), in_reg(RCX));
    x64_mov(a, 4, in_reg(RCX), count);
    x64_shift(a, op, 8, in_reg(work), in_reg(RCX));
    x64_mov(a, 8, in_reg(RCX), in_reg(RDX));
  }
  finish(e, node, work);
}

static void emit_merge(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  Arg wide = input_of_node(e, node, 0);
  x64_mov(a, 8, in_reg(RAX), input_of_node(e, node, 1));
  x64_alu(a, ALU_XOR, 8, in_reg(RAX), wide);
  x64_extend(a, RAX, in_reg(RAX), type_size(node->from), false);
  x64_alu(a, ALU_XOR, 8, in_reg(RAX), wide);
  finish(e, node, RAX);
}

// ---- Tests ----

static Condition test_reals(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  unsigned size = type_size(node->from);
  // Only "above" is false for a NaN, so a < b is tested as b > a.
  Arg first = input_of_node(e, node, 1);
  Reg work = is_order(node->test) && first.kind == ARG_REG ? first.reg : XMM0;
  x64_mov(a, size, in_reg(work), first);
  if (is_order(node->test)) {
    x64_compare_reals(a, size, work, input_of_node(e, node, 0));
    return IF_ABOVE;
  }
  x64_mask_if_equal(a, size, XMM0, input_of_node(e, node, 0));
  x64_mov(a, 4, in_reg(RAX), in_reg(XMM0));
  x64_test(a, 4, in_reg(RAX), in_reg(RAX));
  return IF_UNEQUAL;
}

static Condition test_integers(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  unsigned size = type_size(node->from);
  const Node *masked = node->in[0];
  if (masked->is_fused && masked->op == IR_AND) {
    x64_test(a, size, input_of_node(e, masked, 0), fetch_input(e, masked, 1, RDX));
    return IF_EQUAL;
  }
  bool swaps = is_constant(node->in[0]) && node->allocation->inputs[0] == NOWHERE;
  Arg left = input_of_node(e, node, swaps);
  Arg right =
      left.kind == ARG_MEMORY ? fetch_input(e, node, !swaps, RDX) : input_of_node(e, node, !swaps);
  bool is_zero = same_arg(right, immediate(0));
  if (is_zero && left.kind == ARG_REG)
    x64_test(a, size, left, left);
  else
    x64_alu(a, ALU_CMP, size, left,
            is_zero && has_tape(e->unit->machine->module) ? in_reg(ZERO) : right);
  if (!is_order(node->test)) return IF_EQUAL;
  if (type_is_signed(node->from)) return swaps ? IF_GREATER : IF_LESS;
  return swaps ? IF_ABOVE : IF_BELOW;
}

Condition emit_test(Emitter *e, const Node *node) {
  Condition condition = type_is_float(node->from) ? test_reals(e, node) : test_integers(e, node);
  return is_negated(node->test) ? negated(condition) : condition;
}

static void emit_selection(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  Condition holds = emit_test(e, node);
  Reg work = any_work_register(node);
  bool swaps = same_arg(in_reg(work), input_of_node(e, node, 2)) ||
               (is_number(node->in[2], 0) && !same_arg(in_reg(work), input_of_node(e, node, 3)));
  Arg then = input_of_node(e, node, 2 + swaps);
  Arg otherwise = input_of_node(e, node, 3 - swaps);
  if (swaps) holds = negated(holds);
  if (same_arg(then, immediate(1)) && same_arg(otherwise, immediate(0))) {
    x64_set_if(a, holds, RAX);
    x64_extend(a, work, in_reg(RAX), 1, false);
  } else {
    if (then.kind == ARG_IMMEDIATE || same_arg(then, in_reg(work))) {
      x64_mov(a, 8, in_reg(RDX), then);
      then = in_reg(RDX);
    }
    x64_mov(a, 8, in_reg(work), otherwise);
    x64_move_if(a, holds, work, then);
  }
  finish(e, node, work);
}

// ---- Floating numbers ----

static void emit_real(Emitter *e, const Node *node) {
  static const Sse operations[] = {
      [IR_ADD] = SSE_ADD, [IR_SUB] = SSE_SUB, [IR_MUL] = SSE_MUL, [IR_DIV] = SSE_DIV};
  bool swaps = node_is(node, IR_COMMUTES) && same_arg(result_of(node), input_of_node(e, node, 1));
  Arg left = input_of_node(e, node, swaps);
  Arg right = input_of_node(e, node, !swaps);
  Reg work = same_arg(left, right) ? any_work_register(node) : work_register(node, right);
  x64_mov(&e->assembler, type_size(node->type), in_reg(work), left);
  x64_sse(&e->assembler, operations[node->op], type_size(node->type), work, right);
  finish(e, node, work);
}

static void emit_conversion(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  Reg work = any_work_register(node);
  if (!is_real(node)) {
    x64_integer_from_real(a, type_size(node->from), work, input_of_node(e, node, 0));
  } else if (type_is_float(node->from)) {
    x64_mov(a, type_size(node->from), in_reg(work), input_of_node(e, node, 0));
    x64_sse(a, SSE_OTHER_SIZE, type_size(node->from), work, in_reg(work));
  } else {
    x64_clear_real(a, work);
    x64_real_from_integer(a, type_size(node->type), work, fetch_input(e, node, 0, RAX).reg);
  }
  finish(e, node, work);
}

// ---- Memory ----

static void emit_read(Emitter *e, const Node *node, Arg from, Type type) {
  Reg work = any_work_register(node);
  if (is_real(node))
    x64_mov(&e->assembler, type_size(type), in_reg(work), from);
  else
    x64_extend(&e->assembler, work, from, type_size(type), type_is_signed(type));
  finish(e, node, work);
}

// A fused value is a change to what the same cell holds.
static void emit_write(Emitter *e, const Node *node) {
  const Node *change = node->in[2];
  unsigned size = type_size(node->type);
  Arg value = change->is_fused ? fetch_input(e, change, change->in[0]->is_fused, RDX)
                               : fetch_input(e, node, 2, RDX);
  if (change->is_fused)
    x64_alu(&e->assembler, alu_of(change->op), size, address_of(e, node), value);
  else
    x64_mov(&e->assembler, size, address_of(e, node), value);
}

void target_value(Emitter *e, const Node *node) {
  switch (node->op) {
  case IR_ADD:
  case IR_SUB: (is_real(node) ? emit_real : emit_alu)(e, node); break;
  case IR_AND:
  case IR_OR:
  case IR_XOR: emit_alu(e, node); break;
  case IR_MUL: (is_real(node) ? emit_real : emit_product)(e, node); break;
  case IR_DIV:
  case IR_MOD:
  case IR_MULHIGH: (is_real(node) ? emit_real : emit_wide)(e, node); break;
  case IR_SHL:
  case IR_SHR: emit_bit_shift(e, node); break;
  case IR_EXTEND: emit_read(e, node, input_of_node(e, node, 0), node->from); break;
  case IR_MERGE: emit_merge(e, node); break;
  case IR_CONVERT: emit_conversion(e, node); break;
  case IR_SELECT: emit_selection(e, node); break;
  case IR_LOAD: emit_read(e, node, address_of(e, node), node->type); break;
  case IR_STORE: emit_write(e, node); break;
  case IR_SHIFT: x64_alu(&e->assembler, ALU_ADD, 8, in_reg(HEAD), immediate(node->offset)); break;
  case IR_TRAVEL:
    x64_alu(&e->assembler, ALU_ADD, 8, in_reg(HEAD), input_of_node(e, node, 1));
    break;
  case IR_SLICE: finish(e, node, FUEL); break;
  default: move(e, 8, result_of(node), input_of_node(e, node, 0));
  }
}
