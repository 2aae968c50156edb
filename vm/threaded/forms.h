// The forms that an instruction can be linked to, and the sequences of forms that have a handler.
// steps.h says what each form does.
#pragma once

typedef enum { WIDTH_8, WIDTH_16, WIDTH_32, WIDTH_64, WIDTH_F32, WIDTH_F64, WIDTH_ANY } Width;

// clang-format off

// On the tape, whose head is in a machine register.
#define TAPE_FORMS(X) \
  X(TSET) X(TADD) X(TCOPY) X(TMULADD) X(TSCALE) X(TPRODUCT) X(TSCALED) X(TMOVE) X(TSCAN) \
  X(TLIMIT) X(TSPREAD) X(TSKIP) X(TREPEAT) X(TSPIN) X(TBOUND) X(TPUT) X(TGET)

// These come twice: with operands at fixed addresses, and with a C in front for cells that need a check.
#define NUMBER_FORMS(X, C) X(C##MOV) X(C##ADD) X(C##SUB) X(C##MUL) X(C##LT) X(C##EQ) X(C##JEQ) X(C##JNE)
#define INTEGER_FORMS(X, C) \
  X(C##DIV) X(C##DIVU) X(C##MOD) X(C##MODU) X(C##AND) X(C##OR) X(C##XOR) X(C##LTU) X(C##SHIFT) X(C##SHIFTU)
#define REAL_FORMS(X, C) X(C##RDIV)
#define WORD_FORMS(X) X(SHL) X(SHR) X(MAX) X(JLT) X(JLE) X(JLEU)

#define WIDTHLESS_FORMS(X) \
  X(SLOW) X(NOP) X(JUMP) X(CALL) X(RETURN) X(SAVE) X(RESTORE) X(PICK) X(PLACE) X(SWITCH) X(LOOKUP) \
  X(EXTEND8) X(EXTEND16) X(EXTEND32) X(LOAD8) X(LOAD16) X(LOAD32) X(LOAD64) \
  X(STORE8) X(STORE16) X(STORE32) X(STORE64) X(STEP) X(SEEK) X(REWIND) X(ASSIGN) \
  X(PEEK) X(PUT) X(GET) X(WRITE) X(READ)

#define FORMS(X) \
  TAPE_FORMS(X) NUMBER_FORMS(X, ) NUMBER_FORMS(X, C) INTEGER_FORMS(X, ) INTEGER_FORMS(X, C) \
  REAL_FORMS(X, ) REAL_FORMS(X, C) WORD_FORMS(X) WIDTHLESS_FORMS(X) X(LAND)

// Whoever expands SEQUENCES defines SEQUENCE(width, and five forms), where _ fills the end.
enum { LONGEST_SEQUENCE = 5 };
#define FUSE(...) FUSE_PADDED(__VA_ARGS__, _, _, _, _, _)
#define FUSE_PADDED(width, a, b, c, d, e, ...) SEQUENCE(width, a, b, c, d, e)

// Each of these adds one form to a sequence, in every way that it lists, and passes the results to
// M. A macro can't expand inside itself, so a list that is used twice in a row needs two names.
#define THEN_CELL(M, ...) M(__VA_ARGS__, TSET) M(__VA_ARGS__, TADD) M(__VA_ARGS__, TCOPY) M(__VA_ARGS__, TMULADD)
#define THEN_CELL_2(M, ...) M(__VA_ARGS__, TSET) M(__VA_ARGS__, TADD) M(__VA_ARGS__, TCOPY) M(__VA_ARGS__, TMULADD)
#define THEN_CELL_3(M, ...) M(__VA_ARGS__, TSET) M(__VA_ARGS__, TADD) M(__VA_ARGS__, TCOPY) M(__VA_ARGS__, TMULADD)

// Tape code is short runs of arithmetic, each ended by a test.
#define TAPE_ENDINGS(...) \
  FUSE(__VA_ARGS__) FUSE(__VA_ARGS__, TSKIP) FUSE(__VA_ARGS__, TREPEAT) FUSE(__VA_ARGS__, TSCAN) \
  FUSE(__VA_ARGS__, TMOVE, TREPEAT) FUSE(__VA_ARGS__, TMOVE, TSPIN)
#define TAPE_UP_TO_ONE_MORE(...) TAPE_ENDINGS(__VA_ARGS__) THEN_CELL_3(TAPE_ENDINGS, __VA_ARGS__)
#define TAPE_UP_TO_TWO_MORE(...) TAPE_ENDINGS(__VA_ARGS__) THEN_CELL_2(TAPE_UP_TO_ONE_MORE, __VA_ARGS__)
#define TAPE_BASICS(w) \
  FUSE(w, TSCALE) FUSE(w, TPRODUCT) FUSE(w, TSCALED) FUSE(w, TMOVE) FUSE(w, TSCAN) FUSE(w, TSKIP) \
  FUSE(w, TREPEAT) FUSE(w, TBOUND) FUSE(w, TPUT) FUSE(w, TGET) FUSE(w, TMOVE, TREPEAT) FUSE(w, TMOVE, TSKIP) \
  FUSE(w, TLIMIT) FUSE(w, TSPREAD) FUSE(w, TLIMIT, TSPREAD, TSKIP) FUSE(w, TLIMIT, TSPREAD, TSPREAD, TSKIP) \
  FUSE(w, TSCAN, TSKIP) FUSE(w, TSCAN, TMOVE, TREPEAT) FUSE(w, TSKIP, TMOVE, TREPEAT)

#define THEN_SUM(M, ...) M(__VA_ARGS__, MOV) M(__VA_ARGS__, ADD) M(__VA_ARGS__, SUB) M(__VA_ARGS__, MUL)
#define THEN_SUM_2(M, ...) M(__VA_ARGS__, MOV) M(__VA_ARGS__, ADD) M(__VA_ARGS__, SUB) M(__VA_ARGS__, MUL)
#define THEN_BITS(M, ...) M(__VA_ARGS__, AND) M(__VA_ARGS__, XOR)
#define THEN_BITS_2(M, ...) M(__VA_ARGS__, AND) M(__VA_ARGS__, XOR)
#define THEN_WORD(M, ...) \
  M(__VA_ARGS__, SHL) M(__VA_ARGS__, SHR) M(__VA_ARGS__, LOAD8) M(__VA_ARGS__, LOAD64) M(__VA_ARGS__, STORE8) M(__VA_ARGS__, STORE64)
#define THEN_WORD_2(M, ...) \
  M(__VA_ARGS__, SHL) M(__VA_ARGS__, SHR) M(__VA_ARGS__, LOAD8) M(__VA_ARGS__, LOAD64) M(__VA_ARGS__, STORE8) M(__VA_ARGS__, STORE64)
#define THEN_BRANCH(M, ...) M(__VA_ARGS__, JEQ) M(__VA_ARGS__, JNE) M(__VA_ARGS__, JLT) M(__VA_ARGS__, JLE)

// Code on cells computes a flag, then tests it; and finds an element by moving a pointer to it.
#define THEN_FLAG_TEST(...) FUSE(__VA_ARGS__, LT, JNE) FUSE(__VA_ARGS__, EQ, JNE) FUSE(__VA_ARGS__, JNE)
#define AFTER_SUM(...) THEN_SUM_2(FUSE, __VA_ARGS__) THEN_FLAG_TEST(__VA_ARGS__)
#define CHECKED_PAIRS(w) \
  FUSE(w, LT, JNE) FUSE(w, EQ, JNE) FUSE(w, CLT, CJNE) FUSE(w, CEQ, CJNE) FUSE(w, CLT, JNE) FUSE(w, CEQ, JNE) \
  FUSE(w, STEP, CADD) FUSE(w, STEP, CSUB) FUSE(w, STEP, CMOV) FUSE(w, CADD, JUMP) \
  FUSE(w, CADD, STEP) FUSE(w, CMOV, STEP) FUSE(w, CADD, CADD) FUSE(w, CMUL, CADD) FUSE(w, CMUL, ADD) \
  FUSE(w, CADD, CLT, CJNE) FUSE(w, STEP, ADD, LT, JNE) FUSE(w, STEP, SUB, JNE) \
  FUSE(w, REWIND, SEEK, CADD) FUSE(w, REWIND, SEEK, CMOV) FUSE(w, REWIND, SEEK, CJNE) FUSE(w, REWIND, SEEK, CMUL) \
  FUSE(w, ASSIGN, SEEK, CADD) FUSE(w, ASSIGN, SEEK, CMOV) FUSE(w, ASSIGN, SEEK, CJNE) FUSE(w, ASSIGN, SEEK, CMUL)
#define AFTER_INTEGER(...) AFTER_SUM(__VA_ARGS__) THEN_BITS_2(FUSE, __VA_ARGS__) FUSE(__VA_ARGS__, DIV) FUSE(__VA_ARGS__, MOD)
#define INTEGER_PAIRS(M, w) CHECKED_PAIRS(w) THEN_SUM(M, w) THEN_BITS(M, w) M(w, DIV) M(w, MOD) FUSE(w, LTU, JNE)

// Code on registers has compare-and-branch, indexed memory, calls, and a stack in that memory.
#define AFTER_WORD(...) \
  THEN_WORD_2(FUSE, __VA_ARGS__) FUSE(__VA_ARGS__, JEQ) FUSE(__VA_ARGS__, JLT) FUSE(__VA_ARGS__, JLE) FUSE(__VA_ARGS__, ADD, JLT)
#define AFTER_ANY_INTEGER(...) AFTER_INTEGER(__VA_ARGS__) AFTER_WORD(__VA_ARGS__)
#define AFTER_ACCESS(...) THEN_SUM_2(FUSE, __VA_ARGS__) THEN_BITS_2(FUSE, __VA_ARGS__) FUSE(__VA_ARGS__, JNE) AFTER_WORD(__VA_ARGS__)
#define AFTER_BRANCH(...) THEN_SUM_2(FUSE, __VA_ARGS__) THEN_WORD_2(FUSE, __VA_ARGS__)
#define WORD_IDIOMS \
  FUSE(64, JLT, ADD, STORE64) FUSE(64, JEQ, LOAD64, ADD) FUSE(64, JEQ, LOAD64, ADD, MOV) \
  FUSE(64, MOV, JLT, ADD, STORE64) FUSE(64, MOV, JEQ, LOAD64, ADD) FUSE(64, JNE, JLT) FUSE(64, JNE, JLE) \
  FUSE(64, MOV, CALL) FUSE(64, ADD, CALL) FUSE(64, SUB, CALL) FUSE(64, MOV, RETURN) FUSE(64, ADD, RETURN) \
  FUSE(64, MOV, JUMP) FUSE(64, ADD, JUMP) FUSE(64, LOOKUP, AND, SWITCH)

// The ways in which a program writes its counter.
#define LANDINGS(w, C) FUSE(w, C##MOV, LAND) FUSE(w, C##ADD, LAND) FUSE(w, C##SUB, LAND) FUSE(w, C##OR, LAND) FUSE(w, C##AND, LAND)

// What the products above left most often unfused, counted over some thirty programs.
#define AFTER_SKIP(...) FUSE(__VA_ARGS__) FUSE(__VA_ARGS__, TSKIP) FUSE(__VA_ARGS__, TREPEAT) THEN_CELL_2(FUSE, __VA_ARGS__)
#define TAPE_IDIOMS(w) \
  THEN_CELL(AFTER_SKIP, w, TSKIP) FUSE(w, TSET, TSKIP, TSET, TSKIP) FUSE(w, TMOVE, TMOVE, TREPEAT) \
  FUSE(w, TSCAN, TSCAN) FUSE(w, TADD, TADD, TADD, TSCAN, TSKIP) FUSE(w, TADD, TADD, TSCAN, TSKIP)
#define THEN_REAL_PAIR(...) FUSE(__VA_ARGS__, MUL, ADD) FUSE(__VA_ARGS__, ADD, ADD) FUSE(__VA_ARGS__, SUB, ADD)
#define COMMON_LEFTOVERS \
  TAPE_IDIOMS(8) TAPE_IDIOMS(16) THEN_SUM(THEN_REAL_PAIR, F64) FUSE(F64, CMUL, ADD, STEP, SEEK) \
  FUSE(8, SEEK, CMOV) FUSE(32, SEEK, CMOV) FUSE(64, SEEK, CMOV) FUSE(32, WRITE, MOV) FUSE(32, EXTEND32, WRITE, MOV) \
  FUSE(64, MOV, MOV, JNE) FUSE(64, MOD, MOV, MOV, JNE) FUSE(64, ADD, LOAD64, JNE) FUSE(64, LOAD64, LOAD64, JNE) \
  FUSE(64, ADD, ADD, JLE) FUSE(64, JLE, JNE) FUSE(64, JLT, JLT) FUSE(64, CADD, CMOV) FUSE(64, CMOV, CMOV) \
  FUSE(64, STEP, STEP, SUB, JNE) FUSE(64, SEEK, SUB, JNE) FUSE(64, JLT, ADD, STORE64, SUB, CALL)

#define ALONE_8(form) FUSE(8, form)
#define ALONE_16(form) FUSE(16, form)
#define ALONE_32(form) FUSE(32, form)
#define ALONE_64(form) FUSE(64, form)
#define ALONE_F32(form) FUSE(F32, form)
#define ALONE_F64(form) FUSE(F64, form)
#define ALONE(form) FUSE(ANY, form)
#define ALL_INTEGER_FORMS(X) NUMBER_FORMS(X, ) NUMBER_FORMS(X, C) INTEGER_FORMS(X, ) INTEGER_FORMS(X, C)
#define ALL_REAL_FORMS(X) NUMBER_FORMS(X, ) NUMBER_FORMS(X, C) REAL_FORMS(X, ) REAL_FORMS(X, C)

#define BASIC_SEQUENCES \
  WIDTHLESS_FORMS(ALONE) ALL_INTEGER_FORMS(ALONE_8) ALL_INTEGER_FORMS(ALONE_16) ALL_INTEGER_FORMS(ALONE_32) \
  ALL_INTEGER_FORMS(ALONE_64) WORD_FORMS(ALONE_64) ALL_REAL_FORMS(ALONE_F32) ALL_REAL_FORMS(ALONE_F64) \
  TAPE_BASICS(8) TAPE_BASICS(16) TAPE_BASICS(32) TAPE_BASICS(64) WORD_IDIOMS \
  LANDINGS(32, ) LANDINGS(32, C) LANDINGS(64, ) LANDINGS(64, C) \
  FUSE(ANY, REWIND, SEEK) FUSE(ANY, ASSIGN, SEEK) FUSE(ANY, STEP, STEP) FUSE(ANY, STEP, SEEK) \
  FUSE(ANY, PEEK, WRITE) FUSE(ANY, EXTEND32, WRITE) FUSE(ANY, PEEK, READ) FUSE(ANY, EXTEND32, READ)

// Clang's time to compile the loop grows so fast with its handlers that it gets a shorter list.
#ifdef __clang__
#define SEQUENCES \
  BASIC_SEQUENCES THEN_CELL(TAPE_ENDINGS, 8) THEN_CELL(FUSE, 16) THEN_CELL(FUSE, 32) THEN_CELL(FUSE, 64) \
  CHECKED_PAIRS(32) FUSE(64, LT, JNE) FUSE(64, ADD, JLT)
#else
#define SEQUENCES \
  BASIC_SEQUENCES THEN_CELL(TAPE_UP_TO_TWO_MORE, 8) THEN_CELL(TAPE_UP_TO_ONE_MORE, 16) \
  THEN_CELL(TAPE_UP_TO_ONE_MORE, 32) THEN_CELL(TAPE_ENDINGS, 64) \
  CHECKED_PAIRS(8) INTEGER_PAIRS(AFTER_INTEGER, 32) INTEGER_PAIRS(AFTER_ANY_INTEGER, 64) \
  THEN_WORD(AFTER_ACCESS, 64) THEN_BRANCH(AFTER_BRANCH, 64) CHECKED_PAIRS(F64) THEN_SUM(AFTER_SUM, F64) \
  COMMON_LEFTOVERS
#endif

typedef enum {
  FORM__,
#define X(form) FORM_##form,
  FORMS(X)
#undef X
} Form;

typedef enum {
#define SEQUENCE(w, a, b, c, d, e) HANDLER_##w##_##a##_##b##_##c##_##d##_##e,
  SEQUENCES
#undef SEQUENCE
  HANDLER_COUNT
} Handler;

// clang-format on
