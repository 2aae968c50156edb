// Encodes the x86-64 instructions that the back end uses. Sizes are in bytes.
#pragma once

#include "vm/backends/machine_code/assembler.h"

typedef enum {
  RAX,
  RCX,
  RDX,
  RBX,
  RSP,
  RBP,
  RSI,
  RDI,
  R8,
  R9,
  R10,
  R11,
  R12,
  R13,
  R14,
  R15,
  XMM0,
  XMM1,
  XMM2,
  REG_LIMIT = XMM0 + 16,
  NO_REG = REG_LIMIT
} Reg;

typedef enum { ARG_REG, ARG_MEMORY, ARG_IMMEDIATE } ArgKind;

typedef struct {
  uint8_t kind;
  uint8_t reg; // or the base of an address
  uint8_t index;
  uint8_t log_scale;
  int64_t value; // or the displacement
} Arg;

static inline Arg in_reg(Reg reg) {
  return (Arg){ARG_REG, (uint8_t)reg, NO_REG, 0, 0};
}

static inline Arg at(Reg base, int64_t displacement) {
  return (Arg){ARG_MEMORY, (uint8_t)base, NO_REG, 0, displacement};
}

static inline Arg at_index(Reg base, Reg index, unsigned log_scale) {
  return (Arg){ARG_MEMORY, (uint8_t)base, (uint8_t)index, (uint8_t)log_scale, 0};
}

static inline Arg immediate(int64_t value) {
  return (Arg){ARG_IMMEDIATE, NO_REG, NO_REG, 0, value};
}

// These enums have the numbers that the processor gives them.
typedef enum {
  IF_BELOW = 2,
  IF_NOT_BELOW,
  IF_EQUAL,
  IF_UNEQUAL,
  IF_NOT_ABOVE,
  IF_ABOVE,
  IF_LESS = 12,
  IF_NOT_LESS,
  IF_NOT_GREATER,
  IF_GREATER,
  ALWAYS
} Condition;

typedef enum { ALU_ADD, ALU_OR, ALU_AND = 4, ALU_SUB, ALU_XOR, ALU_CMP } Alu;
typedef enum { SHIFT_LEFT = 4, SHIFT_RIGHT, SHIFT_RIGHT_SIGNED = 7 } Shift;
// All but the first work on rdx:rax.
typedef enum { WIDE_NEG = 3, WIDE_MUL, WIDE_IMUL, WIDE_DIV, WIDE_IDIV } Wide;
typedef enum { SSE_ADD = 0x58, SSE_MUL, SSE_OTHER_SIZE, SSE_SUB = 0x5c, SSE_DIV = 0x5e } Sse;

static inline Condition negated(Condition condition) {
  return (Condition)(condition ^ 1);
}

// Fills in the forward jumps.
void x64_finish(Assembler *a);

// Moves between registers of either kind, memory and immediates; 16 bytes at most. It leaves the
// flags alone. Only a move to a register takes an immediate of more than 32 bits.
void x64_mov(Assembler *a, unsigned size, Arg to, Arg from);
// Fills all 64 bits.
void x64_extend(Assembler *a, Reg to, Arg from, unsigned size, bool is_signed);
void x64_lea(Assembler *a, Reg to, Arg address);

void x64_alu(Assembler *a, Alu op, unsigned size, Arg to, Arg from);
void x64_test(Assembler *a, unsigned size, Arg left, Arg right);
// The count is an immediate or rcx.
void x64_shift(Assembler *a, Shift op, unsigned size, Arg to, Arg count);
void x64_imul(Assembler *a, unsigned size, Reg to, Arg from);
void x64_imul_by(Assembler *a, unsigned size, Reg to, Arg from, int32_t factor);
void x64_wide(Assembler *a, Wide op, unsigned size, Arg from);
// Fills rdx with the sign of rax.
void x64_spread_sign(Assembler *a, unsigned size);
void x64_set_if(Assembler *a, Condition condition, Reg to);
void x64_move_if(Assembler *a, Condition condition, Reg to, Arg from);

void x64_sse(Assembler *a, Sse op, unsigned size, Reg to, Arg from);
// Sets the flags as an unsigned comparison does; a NaN counts as below and equal.
void x64_compare_reals(Assembler *a, unsigned size, Reg left, Arg right);
// Makes `to` all ones if the two are equal, and otherwise 0.
void x64_mask_if_equal(Assembler *a, unsigned size, Reg to, Arg from);
void x64_clear_real(Assembler *a, Reg to);
void x64_real_from_integer(Assembler *a, unsigned size, Reg to, Reg from);
void x64_integer_from_real(Assembler *a, unsigned size, Reg to, Arg from);

// What a vector instruction's opcode has besides its last byte. With none of these it has the
// prefix 66, follows 0F, and works on 32 bytes.
enum {
  VEX_0F38 = 1 << 8,
  VEX_0F3A = 2 << 8,
  VEX_PLAIN = 1 << 10,
  VEX_F3 = 3 << 10,
  VEX_HALF = 1 << 12
};

// `left` is 0 if the instruction has no such operand.
void x64_vex(Assembler *a, unsigned opcode, Reg reg, Reg left, Arg right);
void x64_clear_upper_halves(Assembler *a);
// An immediate that ends the last instruction.
void x64_byte(Assembler *a, uint8_t byte);

void x64_jump(Assembler *a, Condition condition, Mark mark);
// It needs no mark at its target.
void x64_jump_to(Assembler *a, Arg address);
void x64_lea_mark(Assembler *a, Reg to, Mark mark);
// Four bytes of data: how far the mark is from their end.
void x64_distance(Assembler *a, Mark mark);
// Marks where a call through a pointer may lead, for processors that check.
void x64_end_branch(Assembler *a);
// Pads with nops.
void x64_align(Assembler *a, unsigned size);
void x64_call_to(Assembler *a, Arg address);
void x64_return(Assembler *a);
void x64_push(Assembler *a, Reg reg);
void x64_pop(Assembler *a, Reg reg);
