// The joint effect of a run of linear statements: each cell's new value, as a sum of old values.
#pragma once

#include "compiler/tape/facts.h"

enum { MAX_TERMS = 6, MAX_SUMS = 32 };

typedef struct {
  int32_t cell;
  uint64_t factor;
} Term;

typedef struct {
  int32_t cell;
  uint32_t position; // of the first statement that wrote it
  uint32_t count;
  uint64_t constant;
  Term terms[MAX_TERMS];
} Sum;

typedef struct {
  const Facts *facts; // about the old values
  uint64_t mask;
  uint64_t slots; // of the cells that have a sum
  size_t count;
  Sum sums[MAX_SUMS];
} Effect;

void effect_reset(Effect *effect, const Facts *facts, uint64_t mask);

// Returns NULL if the effect doesn't write the cell.
const Sum *effect_find(const Effect *effect, int32_t cell);
bool effect_constant(const Effect *effect, int32_t cell, uint64_t *value);

// Adds a linear statement. Returns false, and changes nothing, if the effect would grow too large.
bool effect_apply(Effect *effect, const Statement *statement);

uint64_t factor_of(const Sum *sum, int32_t cell);
bool changes_cell(const Effect *effect, const Sum *sum);

// Appends the statements that compute a sum in place.
void emit_sum(Pool *pool, Statements *out, const Sum *sum);

// Appends statements that have the effect. Returns false if no order of its sums works, as in a
// swap. Afterward the sums tell only which cells are constants.
bool effect_emit(Effect *effect, Pool *pool, Statements *out);
