// Programs compare a cell with a constant by nesting `if`s that each take one from it, as in
// [->+<[->+<[->+<...]]]. How many of them run is a minimum, which takes no branch to find.
#include "compiler/tape/statement.h"

enum { SHORTEST_CASCADE = 3, MOST_ADDS = 4 };

// For each opener, the index of its end.
static uint32_t *find_ends(const TapeProgram *program) {
  const Statements *statements = &program->statements;
  uint32_t *ends = pool_alloc(program->pool, statements->count, sizeof *ends);
  uint32_t open = NONE; // until it is closed, an opener links to the one around it
  for (uint32_t i = 0; i < statements->count; i++) {
    if (statements->items[i].kind < DO_LOOP) continue;
    uint32_t opener = open;
    bool closes = statements->items[i].kind == DO_END;
    open = closes ? ends[opener] : i;
    ends[closes ? opener : i] = closes ? i : opener;
  }
  return ends;
}

// The length of an `if` and the additions after it, if those step its cell by one. Otherwise 0.
static size_t level_size(const TapeProgram *program, const Statement *opener) {
  size_t size = 1;
  bool steps = false;
  for (; opener->kind == DO_IF && opener[size].kind == DO_ADD; size++) {
    if (size > MOST_ADDS || (steps && opener[size].cell == opener->cell)) return 0;
    if (opener[size].cell != opener->cell) continue;
    if (opener[size].value != 1 && opener[size].value != program->mask) return 0;
    steps = true;
  }
  return steps ? size : 0;
}

static bool same_level(const Statement *x, const Statement *y, size_t size) {
  for (size_t i = 0; i < size; i++)
    if (x[i].kind != y[i].kind || x[i].cell != y[i].cell || (i > 0 && x[i].value != y[i].value))
      return false;
  return true;
}

// Counts the levels that are alike, and that hold nothing else but one more test of their cell.
static size_t count_levels(const TapeProgram *program, const uint32_t *ends, size_t first,
                           size_t size) {
  const Statement *all = program->statements.items;
  size_t levels = 0;
  for (size_t at = first; levels < INT8_MAX && same_level(&all[first], &all[at], size);
       at += size, levels++) {
    const Statement *inner = &all[at + size];
    if ((inner->kind != DO_IF && inner->kind != DO_LOOP) || inner->cell != all[first].cell ||
        inner->value || ends[at + size] + 1 != ends[at] || all[ends[at]].source != 0)
      break;
  }
  return levels;
}

// There is room for it, as it is shorter than what it replaces.
static Statement *write_closed_form(const TapeProgram *program, Statement *out,
                                    const Statement *level, size_t size, size_t levels) {
  Statement adds[MOST_ADDS + 1];
  memcpy(adds, level, size * sizeof *level);
  Statement negation = adds[0];
  negation.kind = DO_COPY;
  negation.source = negation.cell;
  negation.value = program->mask;
  bool counts_up = false;
  for (size_t i = 1; i < size; i++) counts_up |= adds[i].cell == adds[0].cell && adds[i].value == 1;

  adds[0].kind = DO_LIMIT;
  adds[0].value = levels;
  if (counts_up) *out++ = negation;
  for (size_t i = 0; i < size; i++, out++) {
    *out = adds[i];
    if (i > 0) out->kind = DO_SPREAD;
    if (i > 0 && out->cell == negation.cell) out->value = program->mask;
  }
  if (counts_up) *out++ = negation;
  return out;
}

void flatten_cascades(TapeProgram *program) {
  Statements *statements = &program->statements;
  if (statements->count == 0) return;
  uint32_t *ends = find_ends(program);
  bool *is_dropped = pool_alloc(program->pool, statements->count, sizeof(bool));
  Statement *out = statements->items;
  for (size_t at = 0; at < statements->count;) {
    size_t size = level_size(program, &statements->items[at]);
    size_t levels = size ? count_levels(program, ends, at, size) : 0;
    if (levels >= SHORTEST_CASCADE) {
      out = write_closed_form(program, out, &statements->items[at], size, levels);
      for (; levels > 0; levels--, at += size) is_dropped[ends[at]] = true;
    } else if (!is_dropped[at++]) {
      *out++ = statements->items[at - 1];
    }
  }
  statements->count = (size_t)(out - statements->items);
  pool_release(program->pool, ends);
  pool_release(program->pool, is_dropped);
}
