// The forms that an Op can have, and the sequences of forms that have a handler.
//
// To add a form: name it in FORMS, say what it does in steps.h, and choose it in lower.c.
// To add a handler for some forms in a row: add FUSE(width, forms...) to one of the lists below,
// which is all. The width is that of the tape's cells, or ANY if none of the forms is on the tape.
#pragma once

// clang-format off

#define INTEGER_FORMS(X) \
  X(MOVE) X(ADD) X(ADD_ON) X(SUB) X(SUB_ON) X(MUL) X(MUL_ON) X(AND) X(AND_ON) X(OR) X(OR_ON) X(XOR) X(XOR_ON) \
  X(SHL) X(SHR) X(SAR) X(SAR_ON) X(DIV) X(DIVU) X(DIV32) X(DIVU32) X(MOD) X(MOD_ON) X(MODU) X(MOD32) X(MODU32) \
  X(EXTEND) X(EXTEND_ON) X(EXTENDU) X(MERGE)
// Each jump is followed by its opposite.
#define TEST_FORMS(X) \
  X(JEQ) X(JNE) X(JLT) X(JGE) X(JLTU) X(JGEU) X(FJEQ) X(FJNE) X(FJLT) X(FJGE) X(CHECK) \
  X(IFEQ) X(IFLT) X(IFLTU) X(FIFEQ) X(FIFLT)
#define REAL_FORMS(X) \
  X(FADD) X(FADD_ON) X(FSUB) X(FSUB_ON) X(FSUB_OF) X(FMUL) X(FMUL_ON) X(FDIV) X(FDIV_ON) \
  X(SADD) X(SSUB) X(SMUL) X(SDIV) X(TO_F64) X(TO_F32) X(WIDEN) X(NARROW) X(TRUNCATE)
// The loads are in the order of their types.
#define MEMORY_FORMS(X) \
  X(LOAD8S) X(LOAD8) X(LOAD16S) X(LOAD16) X(LOAD32S) X(LOAD32) X(LOAD64) X(FLOAD) \
  X(STORE8) X(STORE16) X(STORE32) X(STORE64) X(FIELD)
#define CONTROL_FORMS(X) \
  X(SHIFT) X(PLACE) X(JUMP) X(STEPS) X(POLL) X(REPEAT) X(LEAVE) X(SWITCH) X(CALL) X(PUT) X(GET)
#define WIDTHLESS_FORMS(X) INTEGER_FORMS(X) TEST_FORMS(X) REAL_FORMS(X) MEMORY_FORMS(X) CONTROL_FORMS(X)
#define TAPE_FORMS(X) X(TSET) X(TADD) X(TCOPY) X(TMULADD) X(TSPREAD) X(TLOAD) X(TSTORE) X(TJZ) X(TJNZ) X(TSCAN)

// No Op has SPIN: it stands for a REPEAT that leads to the start of its own sequence.
#define FORMS(X) WIDTHLESS_FORMS(X) TAPE_FORMS(X) X(SPIN)

// ---- Writing sequences ----

// Whoever expands SEQUENCES defines SEQUENCE(width, and six forms), where _ fills the end.
enum { LONGEST_SEQUENCE = 6 };
#define FUSE(...) FUSE_PADDED(__VA_ARGS__, _, _, _, _, _, _)
#define FUSE_PADDED(width, a, b, c, d, e, f, ...) SEQUENCE(width, a, b, c, d, e, f)

// A macro named THEN_... adds to a sequence, in each way that it lists, and hands the results to M:
//     THEN_CELL(FUSE, 8, TJZ)  is  FUSE(8, TJZ, TSET) FUSE(8, TJZ, TADD) ...
// With another such macro for M, that gives every pairing of two lists. A macro can't expand inside
// itself, so a list that follows itself is written again under a second name.
#define THEN_CELL(M, ...)   M(__VA_ARGS__, TSET) M(__VA_ARGS__, TADD) M(__VA_ARGS__, TCOPY) M(__VA_ARGS__, TMULADD)
#define THEN_CELL_2(M, ...) M(__VA_ARGS__, TSET) M(__VA_ARGS__, TADD) M(__VA_ARGS__, TCOPY) M(__VA_ARGS__, TMULADD)
#define THEN_CELL_3(M, ...) M(__VA_ARGS__, TSET) M(__VA_ARGS__, TADD) M(__VA_ARGS__, TCOPY) M(__VA_ARGS__, TMULADD)

// ---- Tape code: short runs of arithmetic, each ended by a test ----

#define TAPE_ENDINGS(...) \
  FUSE(__VA_ARGS__, TJZ) FUSE(__VA_ARGS__, TJNZ) FUSE(__VA_ARGS__, TSCAN) FUSE(__VA_ARGS__, TJZ, REPEAT) \
  FUSE(__VA_ARGS__, SHIFT, TJZ, REPEAT) FUSE(__VA_ARGS__, SHIFT, TJZ, SPIN)
#define OR_TAPE_ENDING(...) FUSE(__VA_ARGS__) TAPE_ENDINGS(__VA_ARGS__)
#define OR_ONE_MORE_CELL(...) OR_TAPE_ENDING(__VA_ARGS__) THEN_CELL_3(OR_TAPE_ENDING, __VA_ARGS__)
#define OR_TWO_MORE_CELLS(...) OR_TAPE_ENDING(__VA_ARGS__) THEN_CELL_2(OR_ONE_MORE_CELL, __VA_ARGS__)
#define AFTER_SKIP(...) FUSE(__VA_ARGS__) FUSE(__VA_ARGS__, TJZ) FUSE(__VA_ARGS__, TJZ, REPEAT) THEN_CELL_2(FUSE, __VA_ARGS__)

#define TAPE_BASICS(w) \
  TAPE_ENDINGS(w) FUSE(w, TSPREAD) FUSE(w, TLOAD) FUSE(w, TSTORE) FUSE(w, SHIFT, TJZ) FUSE(w, TLOAD, PUT) \
  FUSE(w, TLOAD, IFLTU, TSPREAD) FUSE(w, TLOAD, IFLTU, TSPREAD, TJZ) FUSE(w, TLOAD, IFLTU, TSPREAD, TSPREAD, TJZ) \
  FUSE(w, TLOAD, TLOAD, MUL_ON, TSPREAD) FUSE(w, TSCAN, TJZ) FUSE(w, TSCAN, TSCAN) \
  FUSE(w, TSCAN, SHIFT, TJZ, REPEAT) FUSE(w, TJZ, SHIFT, TJZ, REPEAT)

// ---- Other code: any two of the most common things ----

#define COMMON_THINGS(M, ...) \
  M(__VA_ARGS__, MOVE) M(__VA_ARGS__, ADD) M(__VA_ARGS__, ADD_ON) M(__VA_ARGS__, SUB) M(__VA_ARGS__, MUL) \
  M(__VA_ARGS__, MUL_ON) M(__VA_ARGS__, AND) M(__VA_ARGS__, AND_ON) M(__VA_ARGS__, JEQ) M(__VA_ARGS__, JNE) \
  M(__VA_ARGS__, JLT) M(__VA_ARGS__, JGE) M(__VA_ARGS__, CHECK) M(__VA_ARGS__, LOAD64) M(__VA_ARGS__, STORE64) \
  M(__VA_ARGS__, LOAD8) M(__VA_ARGS__, STORE8)
#define COMMON_THINGS_2(M, ...) \
  M(__VA_ARGS__, MOVE) M(__VA_ARGS__, ADD) M(__VA_ARGS__, ADD_ON) M(__VA_ARGS__, SUB) M(__VA_ARGS__, MUL) \
  M(__VA_ARGS__, MUL_ON) M(__VA_ARGS__, AND) M(__VA_ARGS__, AND_ON) M(__VA_ARGS__, JEQ) M(__VA_ARGS__, JNE) \
  M(__VA_ARGS__, JLT) M(__VA_ARGS__, JGE) M(__VA_ARGS__, CHECK) M(__VA_ARGS__, LOAD64) M(__VA_ARGS__, STORE64) \
  M(__VA_ARGS__, LOAD8) M(__VA_ARGS__, STORE8) M(__VA_ARGS__, REPEAT) M(__VA_ARGS__, JUMP)
#define THEN_COMMON(...) COMMON_THINGS_2(FUSE, __VA_ARGS__)

#define ALONE(form) FUSE(ANY, form)
#define BASIC_SEQUENCES WIDTHLESS_FORMS(ALONE) TAPE_BASICS(8) TAPE_BASICS(16) TAPE_BASICS(32) TAPE_BASICS(64)

#define SEQUENCES \
  BASIC_SEQUENCES THEN_CELL(OR_TWO_MORE_CELLS, 8) THEN_CELL(OR_ONE_MORE_CELL, 16) THEN_CELL(OR_TAPE_ENDING, 32) \
  THEN_CELL(OR_TAPE_ENDING, 64) THEN_CELL(AFTER_SKIP, 8, TJZ) THEN_CELL(AFTER_SKIP, 16, TJZ) COMMON_THINGS(THEN_COMMON, ANY)

typedef enum {
  FORM__,
#define X(form) FORM_##form,
  FORMS(X)
#undef X
} Form;

typedef enum {
#define SEQUENCE(w, a, b, c, d, e, f) HANDLER_##w##_##a##_##b##_##c##_##d##_##e##_##f,
  SEQUENCES
#undef SEQUENCE
  HANDLER_COUNT
} Handler;

// clang-format on
