// Machine code for floating-point arithmetic, and for moves and conversions of every type.
#include "vm/native/generator.h"

// An SSE register, or memory. `scratch` is a general register.
static Arg locate_real(Generator *g, Operand operand, Reg scratch, Reg real_scratch) {
  if (!operand_is_constant(operand)) return locate(g, operand, scratch, false);
  if (operand_is_zero(operand)) {
    x64_clear_real(&g->assembler, real_scratch);
  } else {
    x64_mov(&g->assembler, 8, in_reg(scratch),
            immediate((int64_t)constant_value(g->module, operand).bits));
    x64_mov(&g->assembler, 8, in_reg(real_scratch), in_reg(scratch));
  }
  return in_reg(real_scratch);
}

static void generate_arithmetic(Generator *g, Sse op) {
  const Instruction *in = g->in;
  unsigned size = type_size(in->a.type);
  Reg work = work_register(g, in->a, operand_equal(in->b, in->c) ? NO_OPERAND : in->c, XMM0);
  Arg left = locate_real(g, in->b, RAX, XMM0);
  Arg right = locate_real(g, in->c, RDX, XMM1);
  x64_mov(&g->assembler, size, in_reg(work), left);
  x64_sse(&g->assembler, op, size, work, right);
  store(g, in->a, work);
}

Condition compare_reals(Generator *g, Opcode op, Operand left, Operand right) {
  Assembler *a = &g->assembler;
  unsigned size = type_size(left.type);
  // Only "above" is false for a NaN, so a < b is tested as b > a.
  Arg first = locate_real(g, op == OP_LT ? right : left, RAX, XMM0);
  Arg second = locate_real(g, op == OP_LT ? left : right, RDX, XMM1);
  bool is_order = op == OP_LT || op == OP_GT;
  Reg work = is_order && first.kind == ARG_REG ? first.reg : XMM0;
  x64_mov(a, size, in_reg(work), first);
  if (is_order) {
    x64_compare_reals(a, size, work, second);
    return IF_ABOVE;
  }
  x64_mask_if_equal(a, size, XMM0, second);
  x64_mov(a, 4, in_reg(RAX), in_reg(XMM0));
  x64_test(a, 4, in_reg(RAX), RAX);
  return op == OP_JNE ? IF_EQUAL : IF_UNEQUAL;
}

static void generate_comparison(Generator *g) {
  Assembler *a = &g->assembler;
  const Instruction *in = g->in;
  Arg result = locate(g, in->a, RCX, true);
  Condition holds = compare_reals(g, in->op, in->b, in->c);
  x64_mov(a, 4, in_reg(RAX), immediate(0));
  x64_mov(a, 8, in_reg(RDX),
          immediate((int64_t)value_convert((Value){1}, TYPE_I64, in->a.type).bits));
  x64_move_if(a, holds, RAX, in_reg(RDX));
  x64_mov(a, type_size(in->a.type), result, in_reg(RAX));
  g->flags = (Flags){in->a, holds};
}

bool generate_real(Generator *g) {
  switch ((Opcode)g->in->op) {
  case OP_ADD: generate_arithmetic(g, SSE_ADD); break;
  case OP_SUB: generate_arithmetic(g, SSE_SUB); break;
  case OP_MUL: generate_arithmetic(g, SSE_MUL); break;
  case OP_DIV: generate_arithmetic(g, SSE_DIV); break;
  case OP_LT:
  case OP_GT:
  case OP_EQ: generate_comparison(g); break;
  default: return false;
  }
  return true;
}

static void move_constant(Generator *g, Operand to, Operand from) {
  unsigned size = type_size(to.type);
  uint64_t bits = value_convert(constant_value(g->module, from), from.type, to.type).bits;
  Arg value = immediate((int64_t)wrap_integer(bits, signed_type(size)));
  Arg place = locate(g, to, RCX, true);
  if (place.kind == ARG_REG ? place.reg >= XMM0 : !fits_int32(value.value)) {
    x64_mov(&g->assembler, 8, in_reg(RAX), value);
    value = in_reg(RAX);
  }
  x64_mov(&g->assembler, size, place, value);
}

// Returns the register that has the result.
static Reg convert(Generator *g, Operand to, Operand from) {
  Assembler *a = &g->assembler;
  Reg work = work_register(g, to, NO_OPERAND, type_is_float(to.type) ? XMM0 : RAX);
  bool widens = type_size(to.type) > type_size(from.type);
  if (type_is_float(to.type) && !type_is_float(from.type)) {
    load_extended(g, RAX, from);
    x64_clear_real(a, work);
    x64_real_from_integer(a, type_size(to.type), work, RAX);
  } else if (!type_is_float(from.type) && widens) {
    load_extended(g, work, from);
  } else if (!type_is_float(from.type) || to.type == from.type) {
    Arg value = locate(g, from, RDX, false);
    if (value.kind == ARG_REG) return value.reg;
    x64_mov(a, type_size(from.type), in_reg(work), value);
  } else if (type_is_float(to.type)) {
    x64_sse(a, SSE_OTHER_SIZE, type_size(from.type), work, locate(g, from, RDX, false));
  } else {
    x64_integer_from_real(a, type_size(from.type), work, locate(g, from, RDX, false));
  }
  return work;
}

bool generate_move(Generator *g) {
  Operand to = g->in->a;
  Operand from = g->in->b;
  // SSE converts only signed integers.
  if ((to.type == TYPE_U64 && type_is_float(from.type)) ||
      (from.type == TYPE_U64 && type_is_float(to.type)))
    return false;
  if (operand_is_constant(from))
    move_constant(g, to, from);
  else
    store(g, to, convert(g, to, from));
  return true;
}
