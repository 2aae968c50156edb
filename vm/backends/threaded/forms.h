// The forms that an Op can have. To add one: name it in FORMS, say what it does in steps.h, and
// choose it in lower.c.
#pragma once

// clang-format off

// These have a twin, whose name ends in _ON.
#define CHAINING_FORMS(X, Y) \
  X(Y, ADD) X(Y, SUB) X(Y, MUL) X(Y, AND) X(Y, OR) X(Y, XOR) X(Y, SAR) X(Y, QUOTIENT) X(Y, REMAINDER) \
  X(Y, EXTEND) X(Y, FADD) X(Y, FSUB) X(Y, FMUL) X(Y, FDIV) X(Y, FMATH) X(Y, TRUNCATE)
#define WITH_TWIN(X, name) X(name) X(name##_ON)
#define VALUE_FORMS(X) CHAINING_FORMS(WITH_TWIN, X) \
  X(MOVE) X(SHL) X(SHR) X(DIV) X(DIVU) X(DIV32) X(DIVU32) X(MOD) X(MODU) X(MOD32) X(MODU32) X(EXTENDU) \
  X(MERGE) X(FSUB_OF) X(TO_F64) X(WIDEN) X(SADD) X(SSUB) X(SMUL) X(SDIV) X(SMATH) X(TO_F32) X(NARROW)
#define TEST_FORMS(X) \
  X(JEQ) X(JNE) X(JLT) X(JGE) X(JLTU) X(JGEU) X(FJEQ) X(FJNE) X(FJLT) X(FJGE) X(CHECK) \
  X(IFEQ) X(IFLT) X(IFLTU) X(FIFEQ) X(FIFLT)
// So do these. It starts with a C, and has the range check in it.
#define ACCESS_FORMS(X, Y) \
  X(Y, LOAD8S) X(Y, LOAD8) X(Y, LOAD16S) X(Y, LOAD16) X(Y, LOAD32S) X(Y, LOAD32) X(Y, LOAD64) X(Y, FLOAD) \
  X(Y, STORE8) X(Y, STORE16) X(Y, STORE32) X(Y, STORE64)
#define WITH_CHECKED(X, name) X(name) X(C##name)
#define MEMORY_FORMS(X) ACCESS_FORMS(WITH_CHECKED, X) X(ANCHOR) X(FIELD)
#define CONTROL_FORMS(X) \
  X(JUMP) X(FUEL) X(STEPS) X(POLL) X(REPEAT) X(LEAVE) X(LINK) X(SWITCH) X(CALL) X(PUT) X(GET) X(COUNT)
#define WIDTHLESS_FORMS(X) VALUE_FORMS(X) TEST_FORMS(X) MEMORY_FORMS(X) CONTROL_FORMS(X)
#define HEAD_FORMS(X) X(SHIFT) X(TRAVEL) X(ROOM) X(HEAD) X(WALK)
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
