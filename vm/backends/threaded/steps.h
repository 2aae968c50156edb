// What each form does, as a piece of the dispatch loop. A handler is a few of these in a row.
//
// A step works on `op`, which in a spin is a copy. `ip` is where its handler has started, and `w`
// the width of the tape's cells. Each result also stays in `last`, or `last_real`, where a form
// whose name ends in _ON takes its first operand from: that spares it the wait for the frame. A sum
// or a product stays in `index` too, through the loads at it, so that links are followed sooner.
#pragma once

#include "vm/backends/threaded/ops.h"

// A cell may have any alignment, and may be read as another type than it was written.
#define CELL_TYPE(name, type) typedef type name __attribute__((may_alias, aligned(1)))
CELL_TYPE(U8, uint8_t);
CELL_TYPE(U16, uint16_t);
CELL_TYPE(U32, uint32_t);
CELL_TYPE(U64, uint64_t);
CELL_TYPE(I8, int8_t);
CELL_TYPE(I16, int16_t);
CELL_TYPE(I32, int32_t);
CELL_TYPE(I64, int64_t);
CELL_TYPE(F32, float);
CELL_TYPE(F64, double);
CELL_TYPE(F32Pair, float __attribute__((vector_size(8))));

static inline void move_anchor(Anchor *anchor, uint64_t base) {
  uint64_t distance = base - anchor->base;
  if (distance == 0) return;
  anchor->base = base;
  for (Op **access = anchor->accesses; *access; access++) (*access)->address += distance;
}

// clang-format off

#define SLOT(Type, operand) (*(Type *)(frame + op->operand))
#define WORD(operand) SLOT(U64, operand)
#define FIXED(slot) (*(U64 *)(frame + sizeof(U64) * (slot)))
#define GIVE(value) WORD(a) = last = (uint64_t)(value);
#define GIVE_INDEX(value) GIVE(value) index = last;
#define GIVE_REAL(value) SLOT(F64, a) = last_real = (value);
// It fills the slot, since a wider load would have to wait for the store to reach the cache.
#define GIVE_FLOAT(value) SLOT(F32Pair, a) = (F32Pair){(value), 0};
// Few registers outlast a call, so a last result that had to would live in memory throughout.
#define FORGET_OTHERS() last_real = 0; index = 0;
#define DISPATCH() goto *ip->handler
// The likelier block is the next one.
#define JUMP_IF(condition) if (__builtin_expect_with_probability(!!(condition), 1, 0.3)) { ip = op->target; DISPATCH(); }
// The exit's number goes in `last`.
#define LEAVE() { last = (uint64_t)op->a; goto leave; }
#define LEAVE_UNLESS(condition) if (UNLIKELY(!(condition))) LEAVE()

// ---- Integers: a = b with c ----

#define STEP_MOVE(w)    WORD(a) = WORD(b);
#define STEP_ADD(w)     GIVE_INDEX(WORD(b) + WORD(c))
#define STEP_ADD_ON(w)  GIVE_INDEX(last + WORD(c))
#define STEP_SUB(w)     GIVE(WORD(b) - WORD(c))
#define STEP_SUB_ON(w)  GIVE(last - WORD(c))
#define STEP_MUL(w)     GIVE_INDEX(WORD(b) * WORD(c))
#define STEP_MUL_ON(w)  GIVE_INDEX(last * WORD(c))
#define STEP_AND(w)     GIVE(WORD(b) & WORD(c))
#define STEP_AND_ON(w)  GIVE(last & WORD(c))
#define STEP_OR(w)      GIVE(WORD(b) | WORD(c))
#define STEP_OR_ON(w)   GIVE(last | WORD(c))
#define STEP_XOR(w)     GIVE(WORD(b) ^ WORD(c))
#define STEP_XOR_ON(w)  GIVE(last ^ WORD(c))
#define STEP_SHL(w)     GIVE(WORD(b) << WORD(c) % 64)
#define STEP_SHR(w)     GIVE(WORD(b) >> WORD(c) % 64)
#define STEP_SAR(w)     GIVE(SLOT(I64, b) >> WORD(c) % 64)
#define STEP_SAR_ON(w)  GIVE((int64_t)last >> WORD(c) % 64)
#define STEP_DIV(w)     GIVE(SLOT(I64, b) / SLOT(I64, c))
#define STEP_DIVU(w)    GIVE(WORD(b) / WORD(c))
#define STEP_DIV32(w)   GIVE(SLOT(I32, b) / SLOT(I32, c))
#define STEP_DIVU32(w)  GIVE(SLOT(U32, b) / SLOT(U32, c))
#define STEP_MOD(w)     GIVE(SLOT(I64, b) % SLOT(I64, c))
#define STEP_MODU(w)    GIVE(WORD(b) % WORD(c))
#define STEP_MOD32(w)   GIVE(SLOT(I32, b) % SLOT(I32, c))
#define STEP_MODU32(w)  GIVE(SLOT(U32, b) % SLOT(U32, c))

// These divide by a constant, as division.h says: `factor` is its reciprocal, and d the shift.
#ifdef __SIZEOF_INT128__
#define QUOTIENT(x) ((((int64_t)((__int128)(x) * (int64_t)op->factor >> 64) + (x)) >> op->d) - ((x) >> 63))
#else
#define QUOTIENT(x) ((x) / SLOT(I64, c))
#endif
#define STEP_QUOTIENT(w)     { int64_t x = SLOT(I64, b); GIVE(QUOTIENT(x)) }
#define STEP_QUOTIENT_ON(w)  { int64_t x = (int64_t)last; GIVE(QUOTIENT(x)) }
#define STEP_REMAINDER(w)    { int64_t x = SLOT(I64, b); GIVE(x - QUOTIENT(x) * SLOT(I64, c)) }
#define STEP_REMAINDER_ON(w) { int64_t x = (int64_t)last; GIVE(x - QUOTIENT(x) * SLOT(I64, c)) }

// In these, and in the tests of floating numbers, d is how many high bits don't count.
#define STEP_EXTEND(w)    GIVE((int64_t)(WORD(b) << op->d) >> op->d)
#define STEP_EXTEND_ON(w) GIVE((int64_t)(last << op->d) >> op->d)
#define STEP_EXTENDU(w)   GIVE(WORD(b) << op->d >> op->d)
#define STEP_MERGE(w)     GIVE(WORD(b) ^ (WORD(b) ^ WORD(c)) << op->d >> op->d)

// ---- Tests of b and c ----

#define IS_EQUAL  (WORD(b) == WORD(c))
#define IS_LESS   (SLOT(I64, b) < SLOT(I64, c))
#define IS_BELOW  (WORD(b) < WORD(c))
#define REAL(operand) (op->d ? SLOT(F32, operand) : SLOT(F64, operand))
#define SELECT(condition) { uint64_t then = WORD(e); uint64_t otherwise = WORD(f); GIVE((condition) ? then : otherwise) }

#define STEP_JEQ(w)   JUMP_IF(IS_EQUAL)
#define STEP_JNE(w)   JUMP_IF(!IS_EQUAL)
#define STEP_JLT(w)   JUMP_IF(IS_LESS)
#define STEP_JGE(w)   JUMP_IF(!IS_LESS)
#define STEP_JLTU(w)  JUMP_IF(IS_BELOW)
#define STEP_JGEU(w)  JUMP_IF(!IS_BELOW)
#define STEP_FJEQ(w)  JUMP_IF(REAL(b) == REAL(c))
#define STEP_FJNE(w)  JUMP_IF(REAL(b) != REAL(c))
#define STEP_FJLT(w)  JUMP_IF(REAL(b) < REAL(c))
#define STEP_FJGE(w)  JUMP_IF(!(REAL(b) < REAL(c)))
#define STEP_CHECK(w) LEAVE_UNLESS(WORD(b) + (uint64_t)op->d < WORD(c))

#define STEP_IFEQ(w)  SELECT(IS_EQUAL)
#define STEP_IFLT(w)  SELECT(IS_LESS)
#define STEP_IFLTU(w) SELECT(IS_BELOW)
#define STEP_FIFEQ(w) SELECT(REAL(b) == REAL(c))
#define STEP_FIFLT(w) SELECT(REAL(b) < REAL(c))

// ---- Floating numbers ----

#define STEP_FADD(w)    GIVE_REAL(SLOT(F64, b) + SLOT(F64, c))
#define STEP_FADD_ON(w) GIVE_REAL(last_real + SLOT(F64, c))
#define STEP_FSUB(w)    GIVE_REAL(SLOT(F64, b) - SLOT(F64, c))
#define STEP_FSUB_ON(w) GIVE_REAL(last_real - SLOT(F64, c))
#define STEP_FSUB_OF(w) GIVE_REAL(SLOT(F64, c) - last_real)
#define STEP_FMUL(w)    GIVE_REAL(SLOT(F64, b) * SLOT(F64, c))
#define STEP_FMUL_ON(w) GIVE_REAL(last_real * SLOT(F64, c))
#define STEP_FDIV(w)    GIVE_REAL(SLOT(F64, b) / SLOT(F64, c))
#define STEP_FDIV_ON(w) GIVE_REAL(last_real / SLOT(F64, c))
#define STEP_SADD(w)    GIVE_FLOAT(SLOT(F32, b) + SLOT(F32, c))
#define STEP_SSUB(w)    GIVE_FLOAT(SLOT(F32, b) - SLOT(F32, c))
#define STEP_SMUL(w)    GIVE_FLOAT(SLOT(F32, b) * SLOT(F32, c))
#define STEP_SDIV(w)    GIVE_FLOAT(SLOT(F32, b) / SLOT(F32, c))

#define STEP_TO_F64(w)   GIVE_REAL((double)SLOT(I64, b))
#define STEP_TO_F32(w)   GIVE_FLOAT((float)SLOT(I64, b))
#define STEP_WIDEN(w)    GIVE_REAL(SLOT(F32, b))
#define STEP_NARROW(w)   GIVE_FLOAT((float)SLOT(F64, b))

#define TRUNCATE(real) { double x = (real); GIVE(x >= -0x1p63 && x < 0x1p63 ? (int64_t)x : INT64_MIN) }
#define STEP_TRUNCATE(w)    TRUNCATE(REAL(b))
#define STEP_TRUNCATE_ON(w) TRUNCATE(last_real)

#define STEP_FMATH(w)    GIVE_REAL(op->of_double(SLOT(F64, b))) last = index = 0;
#define STEP_FMATH_ON(w) GIVE_REAL(op->of_double(last_real)) last = index = 0;
#define STEP_SMATH(w)    GIVE_FLOAT(op->of_float(SLOT(F32, b))) last = 0; FORGET_OTHERS()

// ---- Memory, at `address` + c. The value is in d, and c must be below b if it is checked. ----

#define MEMORY(Type) (*(Type *)bits_address(op->address + WORD(c)))
#define LOAD(Type) WORD(d) = last = (uint64_t)(int64_t)MEMORY(Type);
#define STORE(Type) MEMORY(Type) = SLOT(Type, d);
#define CHECK_INDEX() LEAVE_UNLESS(WORD(c) < WORD(b))

#define STEP_LOAD8S(w)   LOAD(I8)
#define STEP_LOAD8(w)    LOAD(U8)
#define STEP_LOAD16S(w)  LOAD(I16)
#define STEP_LOAD16(w)   LOAD(U16)
#define STEP_LOAD32S(w)  LOAD(I32)
#define STEP_LOAD32(w)   LOAD(U32)
#define STEP_LOAD64(w)   LOAD(I64)
#define STEP_FLOAD(w)    SLOT(F64, d) = last_real = MEMORY(F64);
#define STEP_STORE8(w)   STORE(U8)
#define STEP_STORE16(w)  STORE(U16)
#define STEP_STORE32(w)  STORE(U32)
#define STEP_STORE64(w)  STORE(U64)

#define STEP_CLOAD8S(w)   CHECK_INDEX() STEP_LOAD8S(w)
#define STEP_CLOAD8(w)    CHECK_INDEX() STEP_LOAD8(w)
#define STEP_CLOAD16S(w)  CHECK_INDEX() STEP_LOAD16S(w)
#define STEP_CLOAD16(w)   CHECK_INDEX() STEP_LOAD16(w)
#define STEP_CLOAD32S(w)  CHECK_INDEX() STEP_LOAD32S(w)
#define STEP_CLOAD32(w)   CHECK_INDEX() STEP_LOAD32(w)
#define STEP_CLOAD64(w)   CHECK_INDEX() STEP_LOAD64(w)
#define STEP_CFLOAD(w)    CHECK_INDEX() STEP_FLOAD(w)
#define STEP_CSTORE8(w)   CHECK_INDEX() STEP_STORE8(w)
#define STEP_CSTORE16(w)  CHECK_INDEX() STEP_STORE16(w)
#define STEP_CSTORE32(w)  CHECK_INDEX() STEP_STORE32(w)
#define STEP_CSTORE64(w)  CHECK_INDEX() STEP_STORE64(w)

#define STEP_LOAD64_AT(w) WORD(d) = last = *(U64 *)bits_address(op->address + index);
#define STEP_ANCHOR(w)    move_anchor(op->anchor, WORD(b));
#define STEP_FIELD(w)     GIVE(block_field(bits_address(WORD(b)), (BlockField)op->d))

// ---- The tape ----

#define TAPE(w, operand) (*(U##w *)(head + op->operand))

#define STEP_TSET(w)    TAPE(w, a) = (U##w)op->factor;
#define STEP_TADD(w)    TAPE(w, a) += (U##w)op->factor;
#define STEP_TCOPY(w)   TAPE(w, a) = (U##w)(TAPE(w, b) * op->factor);
#define STEP_TMULADD(w) TAPE(w, a) += (U##w)(TAPE(w, b) * op->factor);
#define STEP_TSPREAD(w) TAPE(w, a) += (U##w)(WORD(b) * op->factor);
#define STEP_TLOAD(w)   GIVE(TAPE(w, b))
#define STEP_TSTORE(w)  TAPE(w, a) = SLOT(U##w, b);
#define STEP_TJZ(w)     JUMP_IF(!TAPE(w, b))
#define STEP_TJNZ(w)    JUMP_IF(TAPE(w, b))
#define STEP_SHIFT(w)   head += op->b;
#define STEP_TRAVEL(w)  head += (ptrdiff_t)WORD(b);
#define STEP_ROOM(w)    LEAVE_UNLESS((uintptr_t)head + (uintptr_t)op->b - low <= span) head += op->c;
#define STEP_HEAD(w)    GIVE(address_bits(head))

// Most scans are short, and a vector would have to wait for the stores just before it.
#define PROBE(w) *(U##w *)(cell += stride)
#define STEP_TSCAN(w) \
  if (TAPE(w, b)) { \
    ptrdiff_t stride = op->c; \
    uint8_t *cell = head + op->b; \
    if (PROBE(w) && PROBE(w) && PROBE(w) && PROBE(w)) { \
      cell = op->scanner->find(cell, &op->scanner->plan); \
      last = 0; \
      FORGET_OTHERS() \
      if (UNLIKELY((unit->machine->limits.work += (uint64_t)labs(cell - head - op->b)) > WORK_PER_CHECK)) { \
        head = cell - op->b; \
        LEAVE() \
      } \
    } \
    head = cell - op->b; \
    LEAVE_UNLESS((uintptr_t)head - low <= span) \
  }

// ---- Control. Whatever may leave has the exit's number in a. ----

#define STEP_JUMP(w)   JUMP_IF(true)
#define STEP_FUEL(w)   GIVE(MAX(fuel + (int64_t)unit->reserve, 0))
#define STEP_STEPS(w)  fuel -= SLOT(I64, b);
#define STEP_POLL(w)   LEAVE_UNLESS((fuel -= SLOT(I64, b)) > 0)
#define STEP_REPEAT(w) LEAVE_UNLESS((fuel -= op->b) > 0) JUMP_IF(true)
#define STEP_WALK(w)   head += op->c; STEP_REPEAT(w)
// A walk whose whole loop is in this handler, which goes round by itself.
#define STEP_SPIN(w)   head += op->c; LEAVE_UNLESS((fuel -= op->b) > 0)
#define STEP_LEAVE(w)  LEAVE()
#define STEP_LINK(w)   ip = bits_address(WORD(b)); DISPATCH();
#define STEP_SWITCH(w) { uint64_t row = WORD(b) - (uint64_t)op->c; LEAVE_UNLESS(row < (uint64_t)op->d) ip = op->table[row]; DISPATCH(); }
#define STEP_CALL(w)   GIVE(helpers[op->f](unit, WORD(b), WORD(c), WORD(d), WORD(e))) FORGET_OTHERS()
#define STEP_COUNT(w)  *(U64 *)bits_address(op->address) += (uint64_t)op->a;

#define STREAMS (&unit->machine->streams)
#define STEP_PUT(w) LEAVE_UNLESS(STREAMS->out < STREAMS->out_limit) *STREAMS->out++ = SLOT(U8, b);
#define STEP_GET(w) LEAVE_UNLESS(STREAMS->in < STREAMS->in_end) WORD(b) = *STREAMS->in++;

#define STEP__(w)

// clang-format on
