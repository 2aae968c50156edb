#include "vm/backends/x64/x64.h"

#include <string.h>

enum { LONGEST_INSTRUCTION = 16, REX = 0x40, REX_WIDE = 0x48 };

// What comes before the ModRM byte.
typedef struct {
  uint8_t prefix;
  uint8_t rex;     // 0 if none is needed, whatever the registers
  uint16_t opcode; // one byte, or 0x0f and one
} Head;

static void put(Assembler *a, uint64_t bytes, unsigned count) {
  RESERVE(a->pool, &a->code, LONGEST_INSTRUCTION);
  memcpy(a->code.items + a->code.count, &bytes, sizeof bytes);
  a->code.count += count;
}

static bool fits_int8(int64_t value) {
  return value >= INT8_MIN && value <= INT8_MAX;
}

static bool is_xmm(Arg arg) {
  return arg.kind == ARG_REG && arg.reg >= XMM0;
}

static void put_address(Assembler *a, unsigned field, Arg address) {
  unsigned base = address.reg & 7;
  bool has_sib = address.index != NO_REG || base == RSP;
  unsigned mode = address.value == 0 && base != RBP ? 0 : fits_int8(address.value) ? 1 : 2;
  put(a, mode << 6 | field << 3 | (has_sib ? RSP : base), 1);
  if (has_sib)
    put(a,
        (unsigned)address.log_scale << 6 |
            (address.index == NO_REG ? RSP : address.index & 7U) << 3 | base,
        1);
  put(a, (uint64_t)address.value, mode * mode);
}

static void put_operands(Assembler *a, unsigned field, Arg other) {
  if (other.kind == ARG_REG)
    put(a, 0xc0 | (field & 7) << 3 | (other.reg & 7U), 1);
  else
    put_address(a, field & 7, other);
}

// The high bits of the registers' numbers.
static unsigned extensions_of(unsigned field, Arg other) {
  return (field & 8) >> 1 | (other.index & 8U) >> 2 | (other.reg & 8U) >> 3;
}

// `field` is a register, or the rest of the opcode.
static void encode(Assembler *a, Head head, unsigned field, Arg other) {
  unsigned extensions = extensions_of(field, other);
  if (head.prefix) put(a, head.prefix, 1);
  if (head.rex || extensions) put(a, REX | head.rex | extensions, 1);
  if (head.opcode > 0xff) put(a, head.opcode >> 8, 1);
  put(a, head.opcode, 1);
  put_operands(a, field, other);
}

// The opcode is that for words; the one for bytes is one less. A REX prefix makes byte registers
// 4 to 7 mean the low bytes of rsp to rdi.
static Head sized(unsigned size, unsigned opcode) {
  return (Head){size == 2 ? 0x66 : 0,
                size == 8   ? REX_WIDE
                : size == 1 ? REX
                            : 0,
                (uint16_t)(opcode - (size == 1))};
}

static Head scalar(unsigned size, unsigned opcode) {
  return (Head){size == 4 ? 0xf3 : 0xf2, 0, (uint16_t)(0x0f00 | opcode)};
}

static void put_short_form(Assembler *a, uint8_t rex, unsigned opcode, Reg reg) {
  if (rex || reg >= R8) put(a, REX | rex | reg >> 3, 1);
  put(a, opcode | (reg & 7), 1);
}

// ---- Marks ----

void x64_distance(Assembler *a, Mark mark) {
  put(a, 0, 4);
  asm_refer(a, mark);
}

void x64_finish(Assembler *a) {
  while (a->fixups.count > 0) {
    Fixup fixup = POP(&a->fixups);
    uint32_t distance = a->marks.items[fixup.mark] - fixup.end;
    memcpy(a->code.items + fixup.end - sizeof distance, &distance, sizeof distance);
  }
}

// ---- Moves ----

static void move_immediate(Assembler *a, unsigned size, Arg to, int64_t value) {
  if (to.kind == ARG_MEMORY || (size == 8 && value < 0 && fits_int32(value))) {
    encode(a, sized(size, 0xc7), 0, to);
    put(a, (uint64_t)value, MIN(size, 4));
    return;
  }
  bool is_wide = size == 8 && (uint64_t)value > UINT32_MAX;
  put_short_form(a, is_wide ? REX_WIDE : 0, 0xb8, to.reg);
  put(a, (uint64_t)value, is_wide ? 8 : 4);
}

static void move_real(Assembler *a, unsigned size, Arg to, Arg from) {
  bool loads = is_xmm(to);
  Arg other = loads ? from : to;
  Head head =
      size == 16 ? (Head){0, 0, loads ? 0x0f10 : 0x0f11} : scalar(size, loads ? 0x10 : 0x11);
  if (other.kind == ARG_REG) head = (Head){0x66, size == 8 ? REX_WIDE : 0, loads ? 0x0f6e : 0x0f7e};
  if (is_xmm(other)) head = (Head){0, 0, 0x0f28};
  encode(a, head, loads ? to.reg : from.reg, other);
}

void x64_mov(Assembler *a, unsigned size, Arg to, Arg from) {
  if (to.kind == ARG_REG && from.kind == ARG_REG && to.reg == from.reg) return;
  if (from.kind == ARG_IMMEDIATE)
    move_immediate(a, size, to, from.value);
  else if (is_xmm(to) || is_xmm(from))
    move_real(a, size, to, from);
  else if (to.kind == ARG_MEMORY)
    encode(a, sized(size, 0x89), from.reg, to);
  else // Writing a whole register spares the processor from merging it with the old value.
    x64_extend(a, to.reg, from, from.kind == ARG_REG ? MAX(size, 4) : size, false);
}

void x64_extend(Assembler *a, Reg to, Arg from, unsigned size, bool is_signed) {
  Head head = sized(is_signed ? 8 : size, 0x8b);
  if (size == 4 && is_signed) head.opcode = 0x63;
  if (size < 4) head = (Head){0, head.rex, (uint16_t)((is_signed ? 0x0fbd : 0x0fb5) + size)};
  encode(a, head, to, from);
}

void x64_lea(Assembler *a, Reg to, Arg address) {
  encode(a, sized(8, 0x8d), to, address);
}

// ---- Integers ----

void x64_alu(Assembler *a, Alu op, unsigned size, Arg to, Arg from) {
  if (from.kind == ARG_IMMEDIATE) {
    bool is_short = size > 1 && fits_int8(from.value);
    encode(a, sized(size, is_short ? 0x83 : 0x81), op, to);
    put(a, (uint64_t)from.value, is_short ? 1 : MIN(size, 4));
  } else if (from.kind == ARG_REG) {
    encode(a, sized(size, op << 3 | 1), from.reg, to);
  } else {
    encode(a, sized(size, op << 3 | 3), to.reg, from);
  }
}

void x64_test(Assembler *a, unsigned size, Arg left, Arg right) {
  bool is_immediate = right.kind == ARG_IMMEDIATE;
  encode(a, sized(size, is_immediate ? 0xf7 : 0x85), is_immediate ? 0 : right.reg, left);
  if (is_immediate) put(a, (uint64_t)right.value, MIN(size, 4));
}

void x64_shift(Assembler *a, Shift op, unsigned size, Arg to, Arg count) {
  encode(a, sized(size, count.kind == ARG_IMMEDIATE ? 0xc1 : 0xd3), op, to);
  if (count.kind == ARG_IMMEDIATE) put(a, (uint64_t)count.value, 1);
}

void x64_imul(Assembler *a, unsigned size, Reg to, Arg from) {
  encode(a, sized(size, 0x0faf), to, from);
}

void x64_imul_by(Assembler *a, unsigned size, Reg to, Arg from, int32_t factor) {
  encode(a, sized(size, fits_int8(factor) ? 0x6b : 0x69), to, from);
  put(a, (uint64_t)factor, fits_int8(factor) ? 1 : 4);
}

void x64_wide(Assembler *a, Wide op, unsigned size, Arg from) {
  encode(a, sized(size, 0xf7), op, from);
}

void x64_spread_sign(Assembler *a, unsigned size) {
  put(a, size == 8 ? 0x9900 | REX_WIDE : 0x99, size / 4);
}

void x64_set_if(Assembler *a, Condition condition, Reg to) {
  encode(a, (Head){0, REX, (uint16_t)(0x0f90 | condition)}, 0, in_reg(to));
}

void x64_move_if(Assembler *a, Condition condition, Reg to, Arg from) {
  encode(a, sized(8, 0x0f40 | condition), to, from);
}

// ---- Floating point ----

void x64_sse(Assembler *a, Sse op, unsigned size, Reg to, Arg from) {
  encode(a, scalar(size, op), to, from);
}

void x64_compare_reals(Assembler *a, unsigned size, Reg left, Arg right) {
  encode(a, (Head){size == 8 ? 0x66 : 0, 0, 0x0f2e}, left, right);
}

void x64_mask_if_equal(Assembler *a, unsigned size, Reg to, Arg from) {
  encode(a, scalar(size, 0xc2), to, from);
  put(a, 0, 1);
}

void x64_clear_real(Assembler *a, Reg to) {
  encode(a, (Head){0, 0, 0x0f57}, to, in_reg(to));
}

static Head converting(unsigned size, unsigned opcode) {
  Head head = scalar(size, opcode);
  head.rex = REX_WIDE;
  return head;
}

void x64_real_from_integer(Assembler *a, unsigned size, Reg to, Reg from) {
  encode(a, converting(size, 0x2a), to, in_reg(from));
}

void x64_integer_from_real(Assembler *a, unsigned size, Reg to, Arg from) {
  encode(a, converting(size, 0x2c), to, from);
}

// ---- Vectors ----

void x64_vex(Assembler *a, unsigned opcode, Reg reg, Reg left, Arg right) {
  put(a, 0xc4, 1);
  put(a, ~extensions_of(reg, right) << 5 | (1 + (opcode >> 8 & 3)), 1);
  put(a, (~(unsigned)left & 15) << 3 | (opcode & VEX_HALF ? 0 : 4) | ((opcode >> 10 & 3) ^ 1), 1);
  put(a, opcode, 1);
  put_operands(a, reg, right);
}

void x64_clear_upper_halves(Assembler *a) {
  put(a, 0x77f8c5, 3);
}

void x64_byte(Assembler *a, uint8_t byte) {
  put(a, byte, 1);
}

// ---- Control ----

void x64_jump(Assembler *a, Condition condition, Mark mark) {
  int64_t near = (int64_t)a->marks.items[mark] - (int64_t)a->code.count - 2;
  if (a->marks.items[mark] != NONE && fits_int8(near)) {
    put(a, (uint64_t)near << 8 | (condition == ALWAYS ? 0xeb : 0x70 | condition), 2);
    return;
  }
  put(a, condition == ALWAYS ? 0xe9 : 0x800f | condition << 8, condition == ALWAYS ? 1 : 2);
  x64_distance(a, mark);
}

void x64_jump_to(Assembler *a, Arg address) {
  encode(a, (Head){0x3e, 0, 0xff}, 4, address);
}

void x64_lea_mark(Assembler *a, Reg to, Mark mark) {
  put(a, ((to & 7U) << 3 | RBP) << 16 | 0x8d << 8 | REX_WIDE | (to & 8U) >> 1, 3);
  x64_distance(a, mark);
}

void x64_end_branch(Assembler *a) {
  put(a, 0xfa1e0ff3, 4);
}

void x64_align(Assembler *a, unsigned size) {
  static const uint64_t nops[] = {0x90,     0x9066,     0x001f0f, 0x00401f0f,
                                  0x441f0f, 0x441f0f66, 0x801f0f, 0x841f0f};
  for (size_t gap; (gap = MIN(-a->code.count % size, COUNT_OF(nops))) > 0;)
    put(a, nops[gap - 1], (unsigned)gap);
}

void x64_call_to(Assembler *a, Arg address) {
  encode(a, sized(4, 0xff), 2, address);
}

void x64_return(Assembler *a) {
  put(a, 0xc3, 1);
}

void x64_push(Assembler *a, Reg reg) {
  put_short_form(a, 0, 0x50, reg);
}

void x64_pop(Assembler *a, Reg reg) {
  put_short_form(a, 0, 0x58, reg);
}
