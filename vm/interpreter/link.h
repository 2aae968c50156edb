// The interpreter's forms. An instruction is linked to one when it first runs. They cover what
// is common, and SLOW is for all else.
#pragma once

#include "vm/machine/machine.h"

// clang-format off
#define CHANGES(X, ...) X(__VA_ARGS__, SET) X(__VA_ARGS__, ADD) X(__VA_ARGS__, COPY) X(__VA_ARGS__, MULADD)
#define ENDINGS(X, ...) X(__VA_ARGS__, SKIP) X(__VA_ARGS__, REPEAT) X(__VA_ARGS__, MOVE_REPEAT)

// On a tape of bytes, a row of two changes shares a handler, also with an ending after it.
#define ROW(X, ...) ENDINGS(X, __VA_ARGS__) X(__VA_ARGS__, NOTHING)
#define ROW_FORMS(X) CHANGES(ROW, X, NOTHING) \
  CHANGES(ROW, X, SET) CHANGES(ROW, X, ADD) CHANGES(ROW, X, COPY) CHANGES(ROW, X, MULADD)

#define TESTS(X, ...) ENDINGS(X, __VA_ARGS__) X(__VA_ARGS__, MOVE_SKIP) X(__VA_ARGS__, SCAN)
#define TAPE_FORMS(X, w) \
  CHANGES(X, w) TESTS(X, w) X(w, SCALE) X(w, LIMIT) X(w, SPREAD) X(w, OUTPUT) X(w, INPUT) X(w, TALLY)
// face has all its numbers in cells.
#define CELL_FORMS(X, name) \
  X(I8, name) X(U8, name) X(I16, name) X(U16, name) X(I32, name) X(U32, name) X(I64, name) X(U64, name) \
  X(F32, name) X(F64, name)
// The commonest operations need no second dispatch. On cells they are for a width.
#define RING_FORMS(X, w) X(w, CELL_SET) X(w, CELL_ADD) X(w, CELL_SUB) X(w, CELL_MUL)
#define FORMS(X) \
  X(, LINK) X(, SLOW) X(, JUMP) X(, BRANCH) X(, COMPUTE) X(, ASSIGN) X(, EXTEND) X(, FETCH) X(, STORE) \
  X(, CALL) X(, RETURN) X(, SWITCH) X(, LOOKUP) X(, SAVE) X(, RESTORE) X(, COPY_POINTER) X(, MOVE_BY_CELL) \
  X(, REWIND) X(, SET_WORD) X(, ADD_NUMBER) X(, WORDS) X(, TEST_WORD) X(, TEST_WORDS) X(, MOVE_POINTER) X(, MOVE_HEAD) X(, PUT) \
  X(, GET) X(, CLIMB) X(, BEGIN_REPEAT) X(, BEGIN_SKIP) \
  X(0, BEGIN) X(1, BEGIN) X(2, BEGIN) X(3, BEGIN) X(4, BEGIN) \
  CELL_FORMS(X, CELLS_) CELL_FORMS(X, NONZERO_) \
  RING_FORMS(X, 0) RING_FORMS(X, 1) RING_FORMS(X, 2) RING_FORMS(X, 3) \
  TAPE_FORMS(X, 0) TAPE_FORMS(X, 1) TAPE_FORMS(X, 2) TAPE_FORMS(X, 3)

typedef enum {
#define X(log_size, name) FORM_##name##log_size,
  FORMS(X)
#undef X
#define X(a, b, ending) FORM_##a##_##b##_##ending,
  ROW_FORMS(X)
#undef X
  PROBED // is added to the form of an instruction that a probe must see first, or that has a twin
} Form;
// clang-format on

// No probe sees a row.
enum { FIRST_ROW = FORM_NOTHING_SET_SKIP };

_Static_assert(PROBED + FIRST_ROW <= 1 << FORM_BITS, "a site has no room for these forms");

// The interpreter's, by form.
typedef const void *const *Handlers;

static inline void set_form(Site *site, unsigned form, Handlers handlers) {
  site->form = form % (1 << FORM_BITS);
  site->handler = handlers[form];
}

// Links the instruction that the machine is at, and those that share its handler.
void link_here(const Machine *m, Handlers handlers);
