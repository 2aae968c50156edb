// Encodes the AArch64 instructions that the back end uses. Sizes are in bytes.
#pragma once

#include "vm/backends/machine_code/assembler.h"

// x0 to x30, then the stack pointer or zero, as the instruction takes it, then v0 to v31.
typedef uint32_t Reg;
enum { X0, X1, X2, X15 = 15, X16, X17, X19 = 19, X29 = 29, X30, SP, ZR = SP, V0, NO_REG = V0 + 32 };

// The encoder's own, for a number or an address that doesn't fit.
#define OVERFLOW_REG X30

typedef enum {
  IF_EQUAL,
  IF_UNEQUAL,
  IF_NOT_BELOW,
  IF_BELOW,
  IF_MINUS, // of reals: less
  IF_OVERFLOW = 6,
  IF_ORDERED,
  IF_ABOVE,
  IF_LESS = 11,
  IF_GREATER,
  IF_NOT_GREATER
} Condition;

static inline Condition negated(Condition condition) {
  return (Condition)(condition ^ 1);
}

// An instruction without its registers. Those on integers work on 32 bits, until `sized`.
typedef uint32_t Opcode64;

// clang-format off
enum {
  A_AND = 0x0a000000, A_ORR = 0x2a000000, A_EOR = 0x4a000000, A_ANDS = 0x6a000000,
  A_ADD = 0x0b000000, A_ADDS = 0x2b000000, A_SUB = 0x4b000000, A_SUBS = 0x6b000000,
  A_UDIV = 0x1ac00800, A_SDIV = 0x1ac00c00, A_SHIFT = 0x1ac02000,
  A_MADD = 0x1b000000, A_MSUB = 0x1b008000, A_SMULH = 0x1b407c00, A_UMULH = 0x1bc07c00,
  A_CSEL = 0x1a800000, A_CSINC = 0x1a800400,
  A_CCMN = 0x3a400800, // its registers are the flags if not, a register, and a number
  // On floats, until `of_reals`.
  A_FMUL = 0x1e200800, A_FDIV = 0x1e201800, A_FADD = 0x1e202800, A_FSUB = 0x1e203800,
  A_FCMP = 0x1e202000, A_SCVTF = 0x1e220000, A_FCVTZS = 0x1e380000,
  A_WIDEN_REAL = 0x1e22c000, A_NARROW_REAL = 0x1e624000,
  // On 16 lanes of a byte, until `in_lanes`.
  V_AND = 0x4e201c00, V_ORR = 0x4ea01c00, V_EOR = 0x6e201c00, V_BSL = 0x6e601c00,
  V_BIT = 0x6ea01c00, V_ADD = 0x4e208400, V_SUB = 0x6e208400, V_MUL = 0x4e209c00,
  V_CMEQ = 0x6e208c00, V_CMGT = 0x4e203400, V_SMAX = 0x4e206400, V_SMIN = 0x4e206c00,
  V_UMAXP = 0x6e20a400, V_UADDLP = 0x6e202800, V_XTN = 0x0e212800,
  // On four floats, until `of_reals`.
  V_FADD = 0x4e20d400, V_FSUB = 0x4ea0d400, V_FMUL = 0x6e20dc00, V_FDIV = 0x6e20fc00,
  V_FCMEQ = 0x4e20e400, V_FCMGT = 0x6ea0e400,
  // These need `with_field`.
  V_SHL = 0x4f005400, V_USHR = 0x6f000400, V_SXTL = 0x0f00a400, V_UXTL = 0x2f00a400,
  V_DUP = 0x4e000c00, V_UMOV = 0x4e003c00, V_INS = 0x4e001c00,
};
// clang-format on

typedef enum { SHIFT_LEFT, SHIFT_RIGHT, SHIFT_RIGHT_SIGNED } Shift;

static inline Opcode64 sized(Opcode64 op, unsigned size) {
  return op | (uint32_t)(size == 8) << 31;
}

static inline Opcode64 of_reals(Opcode64 op, unsigned size) {
  return op | (uint32_t)(size == 8) << 22;
}

static inline Opcode64 in_lanes(Opcode64 op, unsigned log_width) {
  return op | log_width << 22;
}

// These two change the last operand.
static inline Opcode64 shifted(Opcode64 op, Shift shift, unsigned count) {
  return op | (uint32_t)shift << 22 | count << 10;
}

static inline Opcode64 extended(Opcode64 op, unsigned log_size, bool is_signed) {
  return op | 1U << 21 | (log_size + 4 * is_signed) << 13;
}

static inline Opcode64 with_condition(Opcode64 op, Condition condition) {
  return op | (uint32_t)condition << 12;
}

// The addend of a product, or the kind of a shift.
static inline Opcode64 with_third(Opcode64 op, uint32_t third) {
  return op | (third & 31) << 10;
}

// A vector's shift or lane, in place of the last register.
static inline Opcode64 with_field(Opcode64 op, unsigned field) {
  return op | field << 16;
}

// An operand that the instruction lacks is 0.
void a64_emit(Assembler *a, Opcode64 op, Reg to, Reg left, Reg right);

bool fits_sum(int64_t number);
bool fits_logic(uint64_t bits, unsigned size);
// From A_AND to A_SUBS, with any number on the right.
void a64_with_number(Assembler *a, Opcode64 op, unsigned size, Reg to, Reg left, int64_t number);

// These leave the flags alone, and fill all 64 bits.
void a64_number(Assembler *a, Reg to, uint64_t bits);
void a64_move(Assembler *a, Reg to, Reg from);
void a64_shift(Assembler *a, Shift shift, Reg to, Reg from, unsigned count);
void a64_extend(Assembler *a, Reg to, Reg from, unsigned size, bool is_signed);
// Replaces only so many low bytes.
void a64_insert(Assembler *a, Reg to, Reg from, unsigned size);

typedef struct {
  Reg base, index; // or NO_REG
  unsigned log_scale;
  int64_t offset;
  enum { STAYS, MOVES_AFTER, MOVES_BEFORE } motion; // of the base, by a small offset
} Reference;

static inline Reference at(Reg base, int64_t offset) {
  return (Reference){base, NO_REG, 0, offset, STAYS};
}

typedef enum { STORE, LOAD, LOAD_SIGNED } Access;

// Of up to 16 bytes, at any address.
void a64_access(Assembler *a, Access access, unsigned log_size, Reg reg, Reference address);

void a64_jump(Assembler *a, Mark mark);
void a64_jump_if(Assembler *a, Condition condition, Mark mark);
void a64_jump_on_zero(Assembler *a, bool is_zero, unsigned size, Reg reg, Mark mark);
void a64_jump_to(Assembler *a, Reg address);
// To one of the instructions that follow. It uses `work`.
void a64_skip(Assembler *a, Reg count, Reg work);
void a64_call_to(Assembler *a, Reg address);
void a64_return(Assembler *a);
// Marks where a call through a pointer may lead, for processors that check.
void a64_landing_pad(Assembler *a);
// Pads with nops.
void a64_align(Assembler *a, unsigned size);
// Fills in the jumps. Returns false if one can't reach.
bool a64_finish(Assembler *a);
