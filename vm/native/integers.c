// Machine code for integer arithmetic.
#include "vm/native/generator.h"

static void generate_alu(Generator *g, Alu op) {
  Assembler *a = &g->assembler;
  Operand result = g->in->a;
  bool swaps = op != ALU_SUB && operand_equal(result, g->in->c);
  Operand left = swaps ? g->in->c : g->in->b;
  Operand right = swaps ? g->in->b : g->in->c;
  unsigned size = type_size(result.type);
  Reg work = work_register(g, result, right, RAX);
  if (operand_equal(result, left)) {
    Arg change = work == RAX ? fetch(g, right, RDX) : locate(g, right, RDX, false);
    x64_alu(a, op, size, locate(g, result, RCX, true), change);
    g->flags = (Flags){result, IF_UNEQUAL};
    return;
  }
  Arg first = locate(g, left, RCX, false);
  Arg second = locate(g, right, RDX, false);
  if (op == ALU_ADD && first.kind == ARG_REG && second.kind != ARG_MEMORY) {
    x64_lea(a, work,
            second.kind == ARG_REG ? at_index(first.reg, second.reg, 0)
                                   : at(first.reg, second.value));
  } else {
    x64_mov(a, size, in_reg(work), first);
    x64_alu(a, op, size, in_reg(work), second);
    if (work != RAX) g->flags = (Flags){result, IF_UNEQUAL};
  }
  store(g, result, work);
}

// Computes b * c into a register: `work`, which `c` must not need.
static void multiply(Generator *g, Reg work, Operand left, Operand right) {
  Assembler *a = &g->assembler;
  unsigned size = type_size(left.type);
  Arg first = fetch(g, left, RCX);
  Arg second = size < 4 ? fetch(g, right, RDX) : locate(g, right, RDX, false);
  bool by_constant = second.kind == ARG_IMMEDIATE && first.kind == ARG_REG;
  int64_t extra = second.value - 1;
  if (by_constant && extra > 0 && extra <= 8 && (extra & (extra - 1)) == 0) {
    x64_lea(a, work, at_index(first.reg, first.reg, (unsigned)__builtin_ctzll((uint64_t)extra)));
  } else if (by_constant) {
    x64_imul_by(a, MAX(size, 4), work, first, (int32_t)second.value);
  } else {
    x64_mov(a, size, in_reg(work), first);
    if (second.kind == ARG_IMMEDIATE)
      x64_imul_by(a, MAX(size, 4), work, in_reg(work), (int32_t)second.value);
    else
      x64_imul(a, MAX(size, 4), work, second);
  }
}

static void generate_product(Generator *g) {
  const Instruction *in = g->in;
  bool swaps = operand_equal(in->a, in->c);
  Operand right = swaps ? in->b : in->c;
  Reg work = work_register(g, in->a, right, RAX);
  multiply(g, work, swaps ? in->c : in->b, right);
  store(g, in->a, work);
}

static void generate_muladd(Generator *g) {
  const Instruction *in = g->in;
  bool is_unit = in->c.kind == OPERAND_NUMBER && (in->c.value == 1 || in->c.value == -1);
  Arg product = is_unit ? fetch(g, in->b, RAX) : in_reg(RAX);
  if (!is_unit) multiply(g, RAX, in->b, in->c);
  x64_alu(&g->assembler, is_unit && in->c.value < 0 ? ALU_SUB : ALU_ADD, type_size(in->a.type),
          locate(g, in->a, RCX, true), product);
  g->flags = (Flags){in->a, IF_UNEQUAL};
}

static void generate_shift(Generator *g) {
  const Instruction *in = g->in;
  Shift op = in->op == OP_SHL             ? SHIFT_LEFT
             : type_is_signed(in->a.type) ? SHIFT_RIGHT_SIGNED
                                          : SHIFT_RIGHT;
  Arg count = fetch(g, in->c, RCX);
  if (count.kind == ARG_REG) x64_mov(&g->assembler, 4, in_reg(RCX), count);
  Reg work = work_register(g, in->a, NO_OPERAND, RAX);
  if (work == RAX || !operand_equal(in->a, in->b) || type_size(in->a.type) < 8)
    load_extended(g, work, in->b);
  x64_shift(&g->assembler, op, 8, in_reg(work),
            count.kind == ARG_REG ? in_reg(RCX) : immediate(count.value & 63));
  store(g, in->a, work);
}

static void generate_extreme(Generator *g) {
  const Instruction *in = g->in;
  Condition less = type_is_signed(in->a.type) ? IF_LESS : IF_BELOW;
  load_extended(g, RAX, in->b);
  load_extended(g, RDX, in->c);
  x64_alu(&g->assembler, ALU_CMP, 8, in_reg(RAX), in_reg(RDX));
  x64_move_if(&g->assembler, in->op == OP_MAX ? less : negated(less), RAX, in_reg(RDX));
  store(g, in->a, RAX);
}

Condition compare_integers(Generator *g, Opcode op, Operand left, Operand right) {
  Assembler *a = &g->assembler;
  unsigned size = type_size(left.type);
  Arg first = locate(g, left, RAX, false);
  Arg second = first.kind == ARG_MEMORY ? fetch(g, right, RDX) : locate(g, right, RDX, false);
  if (first.kind == ARG_IMMEDIATE) {
    x64_mov(a, size, in_reg(RAX), first);
    first = in_reg(RAX);
  }
  if (first.kind == ARG_REG && operand_is_zero(right))
    x64_test(a, size, first, first.reg);
  else
    x64_alu(a, ALU_CMP, size, first, second);
  bool is_signed = type_is_signed(left.type);
  switch (op) {
  case OP_LT:
  case OP_JLT: return is_signed ? IF_LESS : IF_BELOW;
  case OP_GT: return is_signed ? IF_GREATER : IF_ABOVE;
  case OP_JLE: return is_signed ? IF_NOT_GREATER : IF_NOT_ABOVE;
  default: return op == OP_JNE ? IF_UNEQUAL : IF_EQUAL;
  }
}

static void generate_comparison(Generator *g) {
  const Instruction *in = g->in;
  Arg result = locate(g, in->a, RCX, true);
  Condition holds = compare_integers(g, in->op, in->b, in->c);
  Reg work = result.kind == ARG_REG ? result.reg : RAX;
  x64_mov(&g->assembler, 4, in_reg(work), immediate(0));
  x64_set_if(&g->assembler, holds, work);
  x64_mov(&g->assembler, type_size(in->a.type), result, in_reg(work));
  g->flags = (Flags){in->a, holds};
}

bool generate_integer(Generator *g) {
  switch ((Opcode)g->in->op) {
  case OP_ADD: generate_alu(g, ALU_ADD); break;
  case OP_SUB: generate_alu(g, ALU_SUB); break;
  case OP_AND: generate_alu(g, ALU_AND); break;
  case OP_OR: generate_alu(g, ALU_OR); break;
  case OP_XOR: generate_alu(g, ALU_XOR); break;
  case OP_MUL: generate_product(g); break;
  case OP_MULADD: generate_muladd(g); break;
  case OP_DIV:
  case OP_MOD: generate_division(g); break;
  case OP_SHL:
  case OP_SHR: generate_shift(g); break;
  case OP_MIN:
  case OP_MAX: generate_extreme(g); break;
  case OP_LT:
  case OP_GT:
  case OP_EQ: generate_comparison(g); break;
  default: return false;
  }
  return true;
}
