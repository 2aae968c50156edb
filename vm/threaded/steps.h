// What each form does, as a piece of the dispatch loop. A handler is a few of these in a row.
//
// A step works on the Op at `ip`, and leaves `ip` at the next. When a check fails, it has changed
// nothing, and goes to `slow` to let machine_execute decide what happens.
#pragma once

#include "vm/threaded/link.h"

// A cell may have any alignment, and may be read as another type than it was written.
#define CELL_TYPE(name, type) typedef type name __attribute__((may_alias, aligned(1)))
CELL_TYPE(Unsigned8, uint8_t);
CELL_TYPE(Unsigned16, uint16_t);
CELL_TYPE(Unsigned32, uint32_t);
CELL_TYPE(Unsigned64, uint64_t);
CELL_TYPE(Signed8, int8_t);
CELL_TYPE(Signed16, int16_t);
CELL_TYPE(Signed32, int32_t);
CELL_TYPE(Signed64, int64_t);
CELL_TYPE(SignedF32, float);
CELL_TYPE(SignedF64, double);
// Sums and products are done in the unsigned types, where they wrap.
typedef SignedF32 UnsignedF32;
typedef SignedF64 UnsignedF64;

// clang-format off

#define ADDRESS() ((uint32_t)(ip - m->engines.threaded->ops))
#define DISPATCH() goto *ip->handler
#define REQUIRE(condition) if (UNLIKELY(!(condition))) goto slow
#define TAKE_STEP() if (UNLIKELY(--fuel <= 0)) goto out_of_fuel
#define STEP__(w)

// ---- The tape ----

#define TAPE(w, slot) (*(Unsigned##w *)(head + ip->slot.offset))
#define CHECK_HEAD() if (UNLIKELY((uintptr_t)head - low > span)) goto grow_tape

#define STEP_TSET(w)     TAPE(w, a) = (Unsigned##w)ip->b.number; ip++;
#define STEP_TADD(w)     TAPE(w, a) += (Unsigned##w)ip->c.number; ip++;
#define STEP_TCOPY(w)    TAPE(w, a) = (Unsigned##w)(TAPE(w, b) * ip->c.number); ip++;
#define STEP_TMULADD(w)  TAPE(w, a) += (Unsigned##w)(TAPE(w, b) * ip->c.number); ip++;
#define STEP_TSCALE(w)   *FIXED(Unsigned##w, a, ) = (Unsigned##w)(TAPE(w, b) * ip->c.number); ip++;
#define STEP_TPRODUCT(w) TAPE(w, a) += (Unsigned##w)((uint64_t)TAPE(w, b) * TAPE(w, c)); ip++;
#define STEP_TSCALED(w)  TAPE(w, a) += (Unsigned##w)((uint64_t)*FIXED(Unsigned##w, b, ) * TAPE(w, c)); ip++;
#define STEP_TLIMIT(w)   *FIXED(Unsigned##w, a, ) = MIN(TAPE(w, b), (Unsigned##w)ip->c.number); ip++;
#define STEP_TSPREAD(w)  TAPE(w, a) += (Unsigned##w)(*FIXED(Unsigned##w, b, ) * ip->c.number); ip++;
#define STEP_TMOVE(w)    head += ip->b.offset; CHECK_HEAD(); ip++;
#define STEP_TSKIP(w)    if (!TAPE(w, a)) { ip = ip->c.target; DISPATCH(); } ip++;
#define STEP_TREPEAT(w)  if (TAPE(w, a)) { ip = ip->c.target; TAKE_STEP(); DISPATCH(); } ip++;
// A repeat whose whole loop is in this handler.
#define STEP_TSPIN(w)    if (TAPE(w, a)) { ip = first; TAKE_STEP(); continue; } ip++;
#define STEP_TBOUND(w)   REQUIRE((uint64_t)(head + ip->a.offset - m->state.tape.origin) < ip->b.number); ip++;
#define STEP_TPUT(w)     PUT_BYTE(TAPE(w, a)); ip++;
#define STEP_TGET(w)     GET_BYTE(TAPE(w, a)); ip++;

// Most scans are over at once, or after one stride.
#define STEP_TSCAN(w) \
  if (TAPE(w, a)) { \
    head += ip->b.offset; \
    if (TAPE(w, a)) { \
      uint8_t *from = head; \
      head = ip->c.scan->find(head + ip->a.offset, &ip->c.scan->plan) - ip->a.offset; \
      if (UNLIKELY((size_t)(head - from + LONG_SCAN) > (size_t)2 * LONG_SCAN)) goto grow_tape; \
    } \
    CHECK_HEAD(); \
  } \
  ip++;

// ---- Numbers ----

#define FIXED(Type, slot, access) ((Type *)ip->slot.address)
#define CHECKED(Type, slot, access) ({ \
    const Pointer *pointer = ip->slot.pointer; \
    REQUIRE(pointer->position < pointer->access[__builtin_ctz(sizeof(Type))]); \
    (Type *)(pointer->base + pointer->position); \
  })

#define BINARY(AT, Type, guard, result) { \
    Type x = *AT(Type, b, readable); \
    Type y = *AT(Type, c, readable); \
    REQUIRE(guard); \
    *AT(Type, a, writable) = (Type)(result); \
    ip++; \
  }
#define UNARY(AT, Type) { Type x = *AT(Type, b, readable); *AT(Type, a, writable) = x; ip++; }
#define JUMP_TO_TARGET() { const Op *from = ip; ip = ip->c.target; if (ip <= from) TAKE_STEP(); DISPATCH(); }
#define BRANCH(AT, Type, test) { \
    Type x = *AT(Type, a, readable); \
    if (x test *AT(Type, b, readable)) JUMP_TO_TARGET() \
    ip++; \
  }
#define SHIFT(AT, Type) { \
    int64_t count = (int32_t)*AT(Type, b, readable); \
    ip->a.pointer->position += (uint64_t)count * ip->c.number; \
    ip++; \
  }

#define STEP_MOV(w)     UNARY(FIXED, Unsigned##w)
#define STEP_ADD(w)     BINARY(FIXED, Unsigned##w, true, x + y)
#define STEP_SUB(w)     BINARY(FIXED, Unsigned##w, true, x - y)
#define STEP_MUL(w)     BINARY(FIXED, Unsigned##w, true, 1U * x * y)
#define STEP_DIV(w)     BINARY(FIXED, Signed##w, y != 0 && y != -1, x / y)
#define STEP_DIVU(w)    BINARY(FIXED, Unsigned##w, y != 0, x / y)
#define STEP_RDIV(w)    BINARY(FIXED, Signed##w, true, x / y)
#define STEP_MOD(w)     BINARY(FIXED, Signed##w, y != 0 && y != -1, x % y)
#define STEP_MODU(w)    BINARY(FIXED, Unsigned##w, y != 0, x % y)
#define STEP_AND(w)     BINARY(FIXED, Unsigned##w, true, x & y)
#define STEP_OR(w)      BINARY(FIXED, Unsigned##w, true, x | y)
#define STEP_XOR(w)     BINARY(FIXED, Unsigned##w, true, x ^ y)
#define STEP_LT(w)      BINARY(FIXED, Signed##w, true, x < y)
#define STEP_LTU(w)     BINARY(FIXED, Unsigned##w, true, x < y)
#define STEP_EQ(w)      BINARY(FIXED, Unsigned##w, true, x == y)
#define STEP_SHL(w)     BINARY(FIXED, Unsigned##w, true, x << (y & 63))
#define STEP_SHR(w)     BINARY(FIXED, Signed##w, true, x >> (y & 63))
#define STEP_MAX(w)     BINARY(FIXED, Signed##w, true, MAX(x, y))
#define STEP_JEQ(w)     BRANCH(FIXED, Unsigned##w, ==)
#define STEP_JNE(w)     BRANCH(FIXED, Unsigned##w, !=)
#define STEP_JLT(w)     BRANCH(FIXED, Signed##w, <)
#define STEP_JLE(w)     BRANCH(FIXED, Signed##w, <=)
#define STEP_JLEU(w)    BRANCH(FIXED, Unsigned##w, <=)
#define STEP_SHIFT(w)   SHIFT(FIXED, Signed##w)
#define STEP_SHIFTU(w)  SHIFT(FIXED, Unsigned##w)

#define STEP_CMOV(w)    UNARY(CHECKED, Unsigned##w)
#define STEP_CADD(w)    BINARY(CHECKED, Unsigned##w, true, x + y)
#define STEP_CSUB(w)    BINARY(CHECKED, Unsigned##w, true, x - y)
#define STEP_CMUL(w)    BINARY(CHECKED, Unsigned##w, true, 1U * x * y)
#define STEP_CDIV(w)    BINARY(CHECKED, Signed##w, y != 0 && y != -1, x / y)
#define STEP_CDIVU(w)   BINARY(CHECKED, Unsigned##w, y != 0, x / y)
#define STEP_CRDIV(w)   BINARY(CHECKED, Signed##w, true, x / y)
#define STEP_CMOD(w)    BINARY(CHECKED, Signed##w, y != 0 && y != -1, x % y)
#define STEP_CMODU(w)   BINARY(CHECKED, Unsigned##w, y != 0, x % y)
#define STEP_CAND(w)    BINARY(CHECKED, Unsigned##w, true, x & y)
#define STEP_COR(w)     BINARY(CHECKED, Unsigned##w, true, x | y)
#define STEP_CXOR(w)    BINARY(CHECKED, Unsigned##w, true, x ^ y)
#define STEP_CLT(w)     BINARY(CHECKED, Signed##w, true, x < y)
#define STEP_CLTU(w)    BINARY(CHECKED, Unsigned##w, true, x < y)
#define STEP_CEQ(w)     BINARY(CHECKED, Unsigned##w, true, x == y)
#define STEP_CJEQ(w)    BRANCH(CHECKED, Unsigned##w, ==)
#define STEP_CJNE(w)    BRANCH(CHECKED, Unsigned##w, !=)
#define STEP_CSHIFT(w)  SHIFT(CHECKED, Signed##w)
#define STEP_CSHIFTU(w) SHIFT(CHECKED, Unsigned##w)

// ---- Registers and indexed cells ----

#define WORD(slot) (*FIXED(Unsigned64, slot, ))
#define INDEXED(Type, slot, access) ({ \
    uint64_t index = WORD(slot); \
    REQUIRE(index < ip->c.pointer->access[__builtin_ctz(sizeof(Type))]); \
    (Type *)(ip->c.pointer->base + index); \
  })
#define LOAD(Type)  WORD(a) = *INDEXED(Type, b, readable); ip++;
#define STORE(Type) *INDEXED(Type, a, writable) = *FIXED(Type, b, ); ip++;

#define STEP_EXTEND8(w)  *FIXED(Signed64, a, ) = (int64_t)*FIXED(Signed8, b, ); ip++;
#define STEP_EXTEND16(w) *FIXED(Signed64, a, ) = (int64_t)*FIXED(Signed16, b, ); ip++;
#define STEP_EXTEND32(w) *FIXED(Signed64, a, ) = (int64_t)*FIXED(Signed32, b, ); ip++;
#define STEP_LOAD8(w)    LOAD(Unsigned8)
#define STEP_LOAD16(w)   LOAD(Unsigned16)
#define STEP_LOAD32(w)   LOAD(Unsigned32)
#define STEP_LOAD64(w)   LOAD(Unsigned64)
#define STEP_STORE8(w)   STORE(Unsigned8)
#define STEP_STORE16(w)  STORE(Unsigned16)
#define STEP_STORE32(w)  STORE(Unsigned32)
#define STEP_STORE64(w)  STORE(Unsigned64)
#define STEP_PICK(w)     REQUIRE(WORD(b) < ip->c.number); WORD(a) = m->state.registers[WORD(b)]; ip++;
#define STEP_PLACE(w)    REQUIRE(WORD(a) < ip->c.number); m->state.registers[WORD(a)] = WORD(b); ip++;
#define STEP_LOOKUP(w)   WORD(a) = map_get(&m->state.table, (MapKey){WORD(b), 0}); ip++;

// ---- Control ----

#define STEP_SLOW(w)    goto slow;
#define STEP_NOP(w)     ip++;
#define STEP_JUMP(w)    JUMP_TO_TARGET()
#define STEP_SWITCH(w)  ip += 1 + MIN(WORD(a), ip->b.number); DISPATCH();
#define STEP_SAVE(w)    REQUIRE(m->state.saved.count < m->state.saved.capacity); m->state.saved.items[m->state.saved.count++] = WORD(a); ip++;
#define STEP_RESTORE(w) REQUIRE(m->state.saved.count > 0); WORD(a) = POP(&m->state.saved); ip++;
#define STEP_RETURN(w)  REQUIRE(m->state.frames.count % RETURNS_PER_CHECK); ip = ip->a.target + POP(&m->state.frames); DISPATCH();
#define STEP_CALL(w) \
  REQUIRE(m->state.frames.count < m->state.frames.capacity); \
  m->state.frames.items[m->state.frames.count++] = (uint32_t)ip->a.number; \
  ip = ip->c.target; \
  TAKE_STEP(); \
  DISPATCH();

// The rest of an instruction that THEN_LANDS, so it steps back to that.
#define STEP_LAND(w) { \
    ip--; \
    const Instruction *in = &m->module->code.items[ADDRESS()]; \
    uint64_t index = (uint64_t)(Unsigned##w)m->state.registers[m->state.register_count - 1] + counter_lag(m->module, in); \
    REQUIRE(m->reflection.jump_cache && index <= m->reflection.image.size && m->reflection.jump_cache[index].context == in->context + 1U); \
    ip = &m->engines.threaded->ops[m->reflection.jump_cache[index].address]; \
    TAKE_STEP(); \
    DISPATCH(); \
  }

// ---- Pointers ----

#define STEP_STEP(w)   ip->a.pointer->position += ip->b.number; ip++;
#define STEP_SEEK(w)   SHIFT(FIXED, Signed32)
#define STEP_REWIND(w) ip->a.pointer->position = ip->a.pointer->origin; ip++;
#define STEP_ASSIGN(w) pointer_assign(&m->limits.budget, ip->a.pointer, ip->b.pointer); ip++;
#define STEP_PEEK(w)   WORD(a) = *CHECKED(Unsigned64, b, readable); ip++;

// ---- Input and output ----

#define PUT_BYTE(byte) REQUIRE(m->streams.out < m->streams.out_limit); *m->streams.out++ = (uint8_t)(byte)
#define GET_BYTE(cell) REQUIRE(m->streams.in < m->streams.in_end); (cell) = *m->streams.in++
#define STEP_PUT(w) REQUIRE((WORD(a) & ip->b.number) <= UINT8_MAX); PUT_BYTE(WORD(a)); ip++;
#define STEP_GET(w) GET_BYTE(WORD(a)); ip++;
#define STEP_WRITE(w) { \
    const uint8_t *bytes = CHECKED(Unsigned8, b, readable); \
    uint64_t size = WORD(a); \
    REQUIRE(ip->c.pointer->block == &m->state.stream_blocks[BUILTIN_OUTPUT] && size <= SHORT_WRITE && \
            size <= ip->b.pointer->readable[0] - ip->b.pointer->position && \
            m->streams.out + size <= m->streams.out_limit); \
    uint8_t *out = m->streams.out; \
    m->streams.out += size; \
    while (size--) *out++ = *bytes++; \
    ip++; \
  }
#define STEP_READ(w) \
  REQUIRE(WORD(a) == 1 && ip->c.pointer->block == &m->state.stream_blocks[BUILTIN_INPUT]); \
  { uint8_t *cell = CHECKED(Unsigned8, b, writable); GET_BYTE(*cell); ip++; }

// clang-format on
