#include "vm/backends/arm64/a64.h"

#include <stdlib.h>
#include <string.h>

// clang-format off
enum {
  OPERATION_BITS = 0x60000000, // which tell the four sums apart, and the four of logic
  IS_SUM = 0x01000000, SUBTRACTS = 0x40000000,
  SUM_OF_NUMBER = 0x11000000, LOGIC_OF_NUMBER = 0x12000000,
  MOVN = 0x12800000, MOVZ = 0x52800000, MOVK = 0x72800000,
  SBFM = 0x13400000, BFM = 0x33400000, UBFM = 0x53400000,
  FMOV = 0x1e604000, FMOV_TO_INTEGER = 0x1e660000, FMOV_FROM_INTEGER = 0x1e670000,
  ACCESS = 0x38000000, OF_VECTOR = 0x04000000, BY_SCALED_OFFSET = 0x01000000,
  BY_INDEX = 0x00206800, SCALES_INDEX = 0x1000,
  B = 0x14000000, B_IF = 0x54000000, CBZ = 0x34000000, CBNZ = 0x35000000, ADR = 0x10000000,
  // These have the top bit set too.
  BR = 0x561f0000, BLR = 0x563f0000, RET = 0x565f0000, NOP = 0x5503201f, BTI_C = 0x5503245f,
};
// clang-format on

static void put(Assembler *a, uint32_t word) {
  append_bytes(a->pool, &a->code, &word, sizeof word);
}

void a64_emit(Assembler *a, Opcode64 op, Reg to, Reg left, Reg right) {
  put(a, op | (right & 31) << 16 | (left & 31) << 5 | (to & 31));
}

// ---- Numbers ----

static uint64_t magnitude(int64_t number) {
  return number < 0 ? -(uint64_t)number : (uint64_t)number;
}

bool fits_sum(int64_t number) {
  return magnitude(number) < 1 << 12 || (magnitude(number) & ~UINT64_C(0xfff000)) == 0;
}

static uint64_t rotate_right(uint64_t bits, unsigned count) {
  return bits >> count % 64 | bits << -count % 64;
}

// Logic takes a run of ones that is rotated and repeated. Returns the fields for it, or NONE.
static uint32_t logic_fields(uint64_t bits, unsigned size) {
  if (size < 8) bits = (uint32_t)bits * UINT64_C(0x100000001);
  if (bits == 0 || bits == UINT64_MAX) return NONE;
  unsigned period = 2;
  while (rotate_right(bits, period) != bits) period *= 2;
  unsigned start = (unsigned)__builtin_ctzll(bits & ~rotate_right(bits, 63));
  unsigned ones = (unsigned)__builtin_ctzll(~rotate_right(bits, start));
  if (ones * (64 / period) != (unsigned)__builtin_popcountll(bits)) return NONE;
  return (uint32_t)(period == 64) << 22 | -start % period << 16 |
         ((-(2 * period) | (ones - 1)) & 63) << 10;
}

bool fits_logic(uint64_t bits, unsigned size) {
  return logic_fields(bits, size) != NONE;
}

void a64_number(Assembler *a, Reg to, uint64_t bits) {
  int balance = 0; // how many more of its quarters are all ones than are 0
  for (unsigned shift = 0; shift < 64; shift += 16)
    balance += ((uint16_t)(bits >> shift) == UINT16_MAX) - ((uint16_t)(bits >> shift) == 0);
  if (abs(balance) < 3 && fits_logic(bits, 8)) {
    a64_emit(a, sized(LOGIC_OF_NUMBER | (A_ORR & OPERATION_BITS), 8) | logic_fields(bits, 8), to,
             ZR, 0);
    return;
  }
  uint16_t filler = balance > 0 ? UINT16_MAX : 0;
  Opcode64 op = filler ? MOVN : MOVZ;
  for (unsigned quarter = 0; quarter < 4; quarter++) {
    uint16_t part = (uint16_t)(bits >> 16 * quarter);
    if (part == filler && (quarter > 0 || abs(balance) < 4)) continue;
    put(a, sized(op, 8) | quarter << 21 | (uint32_t)(op == MOVK ? part : part ^ filler) << 5 | to);
    op = MOVK;
  }
}

void a64_with_number(Assembler *a, Opcode64 op, unsigned size, Reg to, Reg left, int64_t number) {
  Opcode64 operation = sized(op & OPERATION_BITS, size);
  if (size < 8) number = (int32_t)number;
  if ((op & IS_SUM) && fits_sum(number)) {
    uint32_t bits = (uint32_t)magnitude(number);
    uint32_t fields = bits >> 12 ? 1U << 22 | bits >> 2 : bits << 10;
    a64_emit(a, (number < 0 ? operation ^ SUBTRACTS : operation) | SUM_OF_NUMBER | fields, to, left,
             0);
  } else if (!(op & IS_SUM) && fits_logic((uint64_t)number, size)) {
    a64_emit(a, operation | LOGIC_OF_NUMBER | logic_fields((uint64_t)number, size), to, left, 0);
  } else {
    a64_number(a, OVERFLOW_REG, (uint64_t)number);
    a64_emit(a, sized(op, size), to, left, OVERFLOW_REG);
  }
}

// ---- Moves ----

void a64_move(Assembler *a, Reg to, Reg from) {
  if (to == from) return;
  if (to < V0 && from < V0)
    a64_emit(a, sized(A_ORR, 8), to, ZR, from);
  else if (to >= V0 && from >= V0)
    a64_emit(a, FMOV, to, from, 0);
  else
    a64_emit(a, sized(to < V0 ? FMOV_TO_INTEGER : FMOV_FROM_INTEGER, 8), to, from, 0);
}

static void move_bits(Assembler *a, Opcode64 op, Reg to, Reg from, unsigned rotation,
                      unsigned top) {
  a64_emit(a, sized(op, 8) | rotation << 16 | top << 10, to, from, 0);
}

void a64_shift(Assembler *a, Shift shift, Reg to, Reg from, unsigned count) {
  if (shift == SHIFT_LEFT)
    move_bits(a, UBFM, to, from, -count % 64, 63 - count);
  else
    move_bits(a, shift == SHIFT_RIGHT ? UBFM : SBFM, to, from, count, 63);
}

void a64_extend(Assembler *a, Reg to, Reg from, unsigned size, bool is_signed) {
  move_bits(a, is_signed ? SBFM : UBFM, to, from, 0, 8 * size - 1);
}

void a64_insert(Assembler *a, Reg to, Reg from, unsigned size) {
  move_bits(a, BFM, to, from, 0, 8 * size - 1);
}

// ---- Memory ----

static bool is_scaled_offset(int64_t offset, unsigned log_size) {
  return offset >= 0 && offset % (1 << log_size) == 0 && offset >> log_size < 1 << 12;
}

static bool is_small_offset(int64_t offset) {
  return offset >= -256 && offset < 256;
}

// Makes it an address that an instruction can have.
static Reference simplify(Assembler *a, Reference address, unsigned log_size) {
  bool fits = is_small_offset(address.offset) || is_scaled_offset(address.offset, log_size);
  if (!fits) {
    a64_with_number(a, A_ADD, 8, OVERFLOW_REG, address.base, address.offset);
    address.base = OVERFLOW_REG;
    address.offset = 0;
  }
  if (address.index == NO_REG ||
      (address.offset == 0 && (address.log_scale == 0 || address.log_scale == log_size)))
    return address;
  a64_emit(a, shifted(sized(A_ADD, 8), SHIFT_LEFT, address.log_scale), OVERFLOW_REG, address.base,
           address.index);
  return at(OVERFLOW_REG, address.offset);
}

void a64_access(Assembler *a, Access access, unsigned log_size, Reg reg, Reference address) {
  static const uint32_t motions[] = {[MOVES_AFTER] = 0x400, [MOVES_BEFORE] = 0xc00};
  uint32_t kind = log_size == 4 ? 2 + access : log_size == 3 && access ? LOAD : access;
  Opcode64 op = ACCESS | (log_size & 3) << 30 | (reg >= V0 ? OF_VECTOR : 0) | kind << 22;
  address = simplify(a, address, log_size);
  if (address.index != NO_REG)
    op |= BY_INDEX | (address.log_scale ? SCALES_INDEX : 0);
  else if (address.motion == STAYS && is_scaled_offset(address.offset, log_size))
    op |= BY_SCALED_OFFSET | (uint32_t)(address.offset >> log_size) << 10;
  else
    op |= ((uint32_t)address.offset & 0x1ff) << 12 | motions[address.motion];
  a64_emit(a, op, reg, address.base, address.index == NO_REG ? 0 : address.index);
}

// ---- Jumps ----

void a64_jump(Assembler *a, Mark mark) {
  put(a, B);
  asm_refer(a, mark);
}

// It reaches 1 MiB. For more, its opposite skips a plain jump, which reaches 128 MiB.
static void jump_or_not(Assembler *a, uint32_t jump, uint32_t opposite, Mark mark) {
  put(a, a->is_far ? opposite | 2 << 5 : jump);
  (a->is_far ? a64_jump : asm_refer)(a, mark);
}

void a64_jump_if(Assembler *a, Condition condition, Mark mark) {
  jump_or_not(a, B_IF | condition, B_IF | negated(condition), mark);
}

void a64_jump_on_zero(Assembler *a, bool is_zero, unsigned size, Reg reg, Mark mark) {
  jump_or_not(a, sized(is_zero ? CBZ : CBNZ, size) | reg, sized(is_zero ? CBNZ : CBZ, size) | reg,
              mark);
}

void a64_jump_to(Assembler *a, Reg address) {
  a64_emit(a, sized(BR, 8), 0, address, 0);
}

void a64_skip(Assembler *a, Reg count, Reg work) {
  put(a, ADR | 3 << 5 | work);
  a64_emit(a, shifted(sized(A_ADD, 8), SHIFT_LEFT, 2), work, work, count);
  a64_jump_to(a, work);
}

void a64_call_to(Assembler *a, Reg address) {
  a64_emit(a, sized(BLR, 8), 0, address, 0);
}

void a64_return(Assembler *a) {
  a64_emit(a, sized(RET, 8), 0, X30, 0);
}

void a64_landing_pad(Assembler *a) {
  put(a, sized(BTI_C, 8));
}

void a64_align(Assembler *a, unsigned size) {
  while (a->code.count % size) put(a, sized(NOP, 8));
}

bool a64_finish(Assembler *a) {
  EACH_ITEM(fixup, &a->fixups) {
    uint32_t word;
    uint8_t *place = a->code.items + fixup->end - sizeof word;
    memcpy(&word, place, sizeof word);
    int64_t distance = ((int64_t)a->marks.items[fixup->mark] - fixup->end) / 4 + 1;
    unsigned bits = word == B ? 26 : 19;
    if (distance < -(INT64_C(1) << (bits - 1)) || distance >= INT64_C(1) << (bits - 1))
      return false;
    word |= ((uint32_t)distance & ((1U << bits) - 1)) << (word == B ? 0 : 5);
    memcpy(place, &word, sizeof word);
  }
  return true;
}
