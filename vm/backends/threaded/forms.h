// The forms that an Op can have. To add one: name it in FORMS, say what it does in steps.h, and
// choose it in lower.c.
#pragma once

// clang-format off

#define INTEGER_FORMS(X) \
  X(MOVE) X(ADD) X(ADD_ON) X(SUB) X(SUB_ON) X(MUL) X(MUL_ON) X(AND) X(AND_ON) X(OR) X(OR_ON) X(XOR) X(XOR_ON) \
  X(SHL) X(SHR) X(SAR) X(SAR_ON) X(DIV) X(DIVU) X(DIV32) X(DIVU32) X(MOD) X(MODU) X(MOD32) X(MODU32) \
  X(QUOTIENT) X(QUOTIENT_ON) X(REMAINDER) X(REMAINDER_ON) \
  X(EXTEND) X(EXTEND_ON) X(EXTENDU) X(MERGE)
// Each jump is followed by its opposite.
#define TEST_FORMS(X) \
  X(JEQ) X(JNE) X(JLT) X(JGE) X(JLTU) X(JGEU) X(FJEQ) X(FJNE) X(FJLT) X(FJGE) X(CHECK) \
  X(IFEQ) X(IFLT) X(IFLTU) X(FIFEQ) X(FIFLT)
// Those that give a double come first, and then those that give a float.
#define REAL_FORMS(X) \
  X(FADD) X(FADD_ON) X(FSUB) X(FSUB_ON) X(FSUB_OF) X(FMUL) X(FMUL_ON) X(FDIV) X(FDIV_ON) \
  X(FMATH) X(FMATH_ON) X(TO_F64) X(WIDEN) \
  X(SADD) X(SSUB) X(SMUL) X(SDIV) X(SMATH) X(TO_F32) X(NARROW) X(TRUNCATE) X(TRUNCATE_ON)
// The loads are in the order of their types. With a prefix, an access has its range check in it.
#define ACCESS_FORMS(X, prefix) \
  X(prefix##LOAD8S) X(prefix##LOAD8) X(prefix##LOAD16S) X(prefix##LOAD16) X(prefix##LOAD32S) X(prefix##LOAD32) \
  X(prefix##LOAD64) X(prefix##FLOAD) X(prefix##STORE8) X(prefix##STORE16) X(prefix##STORE32) X(prefix##STORE64)
#define MEMORY_FORMS(X) ACCESS_FORMS(X, ) ACCESS_FORMS(X, C) X(ANCHOR) X(FIELD)
#define CONTROL_FORMS(X) \
  X(JUMP) X(FUEL) X(STEPS) X(POLL) X(REPEAT) X(LEAVE) X(SWITCH) X(CALL) X(PUT) X(GET) X(COUNT)
#define WIDTHLESS_FORMS(X) INTEGER_FORMS(X) TEST_FORMS(X) REAL_FORMS(X) MEMORY_FORMS(X) CONTROL_FORMS(X)
#define HEAD_FORMS(X) X(SHIFT) X(TRAVEL) X(ROOM) X(PLACE) X(WALK)
#define TAPE_FORMS(X) X(TSET) X(TADD) X(TCOPY) X(TMULADD) X(TSPREAD) X(TLOAD) X(TSTORE) X(TJZ) X(TJNZ) X(TSCAN)

// No Op has SPIN: it stands for a WALK that leads to the start of its own sequence.
// The tape's loop has no register to spare for LOAD64_AT.
#define FORMS(X) WIDTHLESS_FORMS(X) X(LOAD64_AT) HEAD_FORMS(X) TAPE_FORMS(X) X(SPIN)

// Whoever expands a list of these defines SEQUENCE(width, and six forms), where _ fills the end. The
// width is that of the tape's cells, or ANY if none of the forms is on the tape.
enum { LONGEST_SEQUENCE = 6 };
#define FUSE(...) FUSE_PADDED(__VA_ARGS__, _, _, _, _, _, _)
#define FUSE_PADDED(width, a, b, c, d, e, f, ...) SEQUENCE(width, a, b, c, d, e, f)
#define ALONE(form) FUSE(ANY, form)
#define EACH_WIDTH(...) FUSE(8, __VA_ARGS__) FUSE(16, __VA_ARGS__) FUSE(32, __VA_ARGS__) FUSE(64, __VA_ARGS__)

typedef enum {
  FORM__,
#define X(form) FORM_##form,
  FORMS(X)
#undef X
} Form;

// clang-format on
