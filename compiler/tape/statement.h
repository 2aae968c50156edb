// A tape program between parsing and bytecode: a flat list of statements, with brackets.
//
// Cells are named by their offset from the pointer. When optimizing, the pointer moves only at the
// end of a loop that doesn't return to where it began, so most cells keep one name throughout.
#pragma once

#include "compiler/emit.h"
#include "runtime/system/pages.h"

typedef enum {
  DO_SET,     // cell = value
  DO_ADD,     // cell += value
  DO_COPY,    // cell = source * value
  DO_MULADD,  // cell += source * value
  DO_PRODUCT, // cell += source * other * value
  DO_LIMIT,   // the count = the smaller of the cell and `value`; only the last pass makes this...
  DO_SPREAD,  // ...and this: cell += the count * value
  DO_INPUT,
  DO_OUTPUT,
  DO_PRINT, // write `value`
  DO_TALLY, // the loop from `position` to `end` makes `value` passes, times the cell if `source`
  DO_INSPECT,
  DO_TOUCH, // fault if the cell is off a fixed tape
  DO_MOVE,  // by `source` cells
  DO_SCAN,  // move by `source` cells until the cell is 0
  DO_THROW, // `other` numbers it; if `source` is 1 or -1, only when adding that would wrap
  DO_CATCH, // `other` is its label
  DO_LOOP,  // `other` is its summary; `value` says that the cell is known not to be 0
  DO_IF,    // a loop that runs at most once
  DO_END,   // closes either, after a move by `source` cells; `other` is the summary again
} StatementKind;

typedef struct {
  uint8_t kind;
  int32_t cell;
  int32_t source;
  int32_t other;
  uint32_t position;
  uint32_t end;
  uint64_t value;
} Statement;

typedef VECTOR(Statement) Statements;

// What a loop does to the cells around it. In a set of cells, all with the same slot share a bit.
typedef struct {
  uint64_t reads;
  uint64_t writes;
  uint64_t zeroed; // the cells near the loop's own that each pass leaves at 0
  bool moves;      // if so, the sets mean nothing
} Summary;

enum { SLOT_COUNT = 64 };

static inline unsigned slot_of(int32_t cell) {
  return (uint32_t)cell % SLOT_COUNT;
}

// The one cell in this slot that is near `center`.
static inline int32_t cell_near(int32_t center, unsigned slot) {
  int32_t first = center - SLOT_COUNT / 2;
  return first + (int32_t)slot_of((int32_t)slot - first);
}

static inline bool is_linear(const Statement *statement) {
  return statement->kind <= DO_MULADD;
}

static inline bool has_source(const Statement *statement) {
  return statement->kind >= DO_COPY && statement->kind <= DO_PRODUCT;
}

// The slots of the cells that a statement takes values from.
static inline uint64_t slots_read(const Statement *statement) {
  if (statement->kind == DO_INSPECT) return UINT64_MAX;
  if (statement->kind == DO_PRODUCT)
    return BIT(slot_of(statement->source)) | BIT(slot_of(statement->other));
  if (has_source(statement)) return BIT(slot_of(statement->source));
  bool reads_cell =
      statement->kind == DO_INPUT || statement->kind == DO_OUTPUT || statement->kind >= DO_LOOP;
  return reads_cell ? BIT(slot_of(statement->cell)) : 0;
}

// Whether cells may have other names after the statement.
static inline bool loses_track(const Statement *statement) {
  return statement->kind >= DO_MOVE && statement->kind <= DO_CATCH;
}

// For a throw. The % stands for the cell's value.
static inline const char *uncaught_message(const Statement *statement) {
  return statement->source == 0  ? "nothing catches this throw of the value %"
         : statement->source > 0 ? "the cell holds %, so adding one overflows"
                                 : "the cell holds %, so subtracting one overflows";
}

// A pass that reads the statements once gives back their memory as it goes. Call it for each.
static inline void discard_before(Statement *all, size_t index) {
  enum { BATCH = 1 << 17 };
  if (index % BATCH == 0 && index > 0) pages_discard(all, index * sizeof *all);
}

typedef struct {
  Compiler *compiler;
  Pool *pool;
  uint64_t mask; // the bits of a cell
  bool optimizes;
  Statements statements;
  VECTOR(Summary) summaries;
  IndexVector catch_labels; // for each throw, or NONE
} TapeProgram;

static inline uint64_t cell_mask(const Module *module) {
  return wrap_integer(UINT64_MAX, module->tape_type);
}

// Parses, checks and optimizes the module's source.
TapeProgram read_tape(Compiler *compiler);

// Builds the statements. When optimizing, it solves each loop as it closes.
void parse_tape(TapeProgram *program);

// Drops the writes that nothing reads.
void remove_dead_writes(TapeProgram *program);

// Replaces nested `if`s that count a cell down by a minimum.
void flatten_cascades(TapeProgram *program);

// For a statement up to DO_SPREAD.
void lower_arithmetic(Compiler *compiler, const Statement *statement);
