// Machine code for integer division. Dividing by a constant becomes a multiplication, as Granlund
// and Montgomery showed. face has no constants, so a variable is expected to keep the value that it
// has at compile time, behind a guard.
#include "vm/machine/pins.h"
#include "vm/native/generator.h"

__extension__ typedef unsigned __int128 Uint128;

void divide_by_anything(Generator *g) {
  Assembler *a = &g->assembler;
  Type type = g->in->a.type;
  unsigned size = MAX(type_size(type), 4);
  load_extended(g, RAX, g->in->b);
  load_extended(g, RCX, g->in->c);
  // The processor would trap on 0, and can on -1.
  x64_lea(a, RDX, at(RCX, type_is_signed(type)));
  x64_alu(a, ALU_CMP, 8, in_reg(RDX), immediate(type_is_signed(type)));
  x64_jump(a, IF_NOT_ABOVE, give_up(g));
  if (type_is_signed(type))
    x64_spread_sign(a, size);
  else
    x64_mov(a, 4, in_reg(RDX), immediate(0));
  x64_wide(a, type_is_signed(type) ? WIDE_IDIV : WIDE_DIV, size, in_reg(RCX));
  if (g->in->op == OP_MOD) x64_mov(a, size, in_reg(RAX), in_reg(RDX));
}

static void shift(Assembler *a, Shift op, Reg reg, unsigned count) {
  if (count > 0) x64_shift(a, op, 8, in_reg(reg), immediate(count));
}

// Puts rcx / divisor in rdx. `log` is that of the divisor, rounded up.
static void divide_by_multiplying(Assembler *a, Type type, uint64_t divisor, unsigned log) {
  unsigned precision = type == TYPE_U64 ? 64 + log : type == TYPE_I64 ? 63 + log : 64;
  x64_mov(a, 8, in_reg(RAX),
          immediate((int64_t)(uint64_t)(((Uint128)1 << precision) / divisor + 1)));
  x64_wide(a, WIDE_MUL, 8, in_reg(RCX));
  if (type == TYPE_U64) {
    // This reciprocal has a top bit that didn't fit.
    x64_mov(a, 8, in_reg(RAX), in_reg(RCX));
    x64_alu(a, ALU_SUB, 8, in_reg(RAX), in_reg(RDX));
    shift(a, SHIFT_RIGHT, RAX, 1);
    x64_alu(a, ALU_ADD, 8, in_reg(RDX), in_reg(RAX));
  }
  if (precision > 64) shift(a, SHIFT_RIGHT, RDX, log - 1);
}

// Returns the register that has the result. A negative number would have to round the other way,
// and is rare, so it goes to `otherwise`.
static Reg divide_by_constant(Generator *g, uint64_t divisor, Mark otherwise) {
  Assembler *a = &g->assembler;
  Type type = g->in->a.type;
  unsigned log = 64 - (unsigned)__builtin_clzll(divisor - 1);
  load_extended(g, RCX, g->in->b);
  if (type_is_signed(type)) {
    x64_test(a, 8, in_reg(RCX), RCX);
    x64_jump(a, IF_LESS, otherwise);
  }
  if (divisor == BIT(log) && g->in->op == OP_DIV) {
    shift(a, SHIFT_RIGHT, RCX, log);
    return RCX;
  }
  if (divisor == BIT(log)) {
    x64_alu(a, ALU_AND, 8, in_reg(RCX), constant_in(g, (int64_t)divisor - 1, RAX));
    return RCX;
  }
  divide_by_multiplying(a, type, divisor, log);
  if (g->in->op == OP_DIV) return RDX;
  x64_mov(a, 8, in_reg(RAX), immediate((int64_t)divisor));
  x64_imul(a, 8, RDX, in_reg(RAX));
  x64_alu(a, ALU_SUB, 8, in_reg(RCX), in_reg(RDX));
  return RCX;
}

// Returns 0 if there is nothing to expect.
static uint64_t expected_divisor(const Generator *g) {
  Operand divisor = g->in->c;
  if (operand_is_constant(divisor)) return constant_value(g->module, divisor).bits;
  const void *address = fixed_address(g->machine, divisor);
  Reg holder = holder_of(g->region, home_of(g->machine, divisor));
  bool changes = holder != NO_REG && g->region->holdings[holder].is_dirty;
  return address && !changes ? value_load(address, divisor.type).bits : 0;
}

void generate_division(Generator *g) {
  Assembler *a = &g->assembler;
  Operand divisor = g->in->c;
  uint64_t expected = expected_divisor(g);
  if ((int64_t)expected < 2) {
    divide_by_anything(g);
  } else {
    Mark done = x64_new_mark(a);
    Mark otherwise = add_stub(g, STUB_DIVIDE, 0, done);
    if (!operand_is_constant(divisor)) {
      Arg value = constant_in(g, (int64_t)expected, RAX);
      x64_alu(a, ALU_CMP, type_size(divisor.type), locate(g, divisor, RCX, false), value);
      x64_jump(a, IF_UNEQUAL, otherwise);
    }
    x64_mov(a, 8, in_reg(RAX), in_reg(divide_by_constant(g, expected, otherwise)));
    x64_place(a, done);
  }
  store(g, g->in->a, RAX);
}
