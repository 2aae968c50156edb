// Closed forms for loops.
#include "compiler/tape/simplify.h"

// A loop is simplified again for each loop around it, up to this size. That keeps the work linear.
enum { LARGEST_BODY = 192 };

static void put(TapeProgram *program, Statement statement) {
  PUSH(program->pool, &program->statements, statement);
}

static void put_all(TapeProgram *program, const Statements *body) {
  for (size_t i = 0; i < body->count; i++) put(program, body->items[i]);
}

static bool is_steady(const Effect *pass, int32_t cell) {
  const Sum *sum = effect_find(pass, cell);
  return !sum || !changes_cell(pass, sum);
}

// A loop has a closed form if its counter takes odd steps, so that it is sure to reach 0, and each
// other cell is set to, or grows by, a sum of cells that don't change.
static bool is_solvable(const Effect *pass, int32_t counter, bool *sets_cells) {
  const Sum *step = effect_find(pass, counter);
  if (!step || step->count != 1 || factor_of(step, counter) != 1 || step->constant % 2 == 0)
    return false;
  *sets_cells = false;
  for (const Sum *sum = pass->sums; sum < pass->sums + pass->count; sum++) {
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
      if (term->cell == sum->cell ? term->factor != 1 : !is_steady(pass, term->cell)) return false;
    if (factor_of(sum, sum->cell) == 0 && changes_cell(pass, sum)) *sets_cells = true;
  }
  return true;
}

static void put_closed_form(TapeProgram *program, const Effect *pass, const Statement *opener) {
  int32_t counter = opener->cell;
  uint64_t passes_per_unit = odd_steps_to_zero(effect_find(pass, counter)->constant);
  for (const Sum *sum = pass->sums; sum < pass->sums + pass->count; sum++) {
    if (sum->cell == counter || !changes_cell(pass, sum)) continue;
    if (factor_of(sum, sum->cell) == 0) {
      emit_sum(program->pool, &program->statements, sum);
      continue;
    }
    Statement growth = {DO_MULADD,
                        sum->cell,
                        counter,
                        0,
                        opener->position,
                        opener->end,
                        sum->constant * passes_per_unit & program->mask};
    if (growth.value) put(program, growth);
    growth.kind = DO_PRODUCT;
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++) {
      growth.other = term->cell;
      growth.value = term->factor * passes_per_unit & program->mask;
      if (term->cell != sum->cell) put(program, growth);
    }
  }
  put(program, (Statement){DO_SET, counter, .position = opener->position, .end = opener->end});
}

static bool find_effect(Effect *pass, const Statements *body, const Facts *facts, uint64_t mask) {
  effect_reset(pass, facts, mask);
  for (const Statement *statement = body->items; statement < body->items + body->count; statement++)
    if (is_linear(statement) ? !effect_apply(pass, statement) : statement->kind != DO_TOUCH)
      return false;
  return true;
}

static bool solve(Simplifier *s, Statement opener, Statement end) {
  TapeProgram *program = s->program;
  const Statements *body = &s->out;
  Effect *pass = &s->pending;
  Facts unknown;
  unknown.known = unknown.blank = 0;
  bool sets_cells;
  if (body->count == 0 || !find_effect(pass, body, &unknown, program->mask)) return false;

  // A nested multiplication is solvable only once its first pass has cleared the scratch cells.
  bool peels = !is_solvable(pass, opener.cell, &sets_cells);
  if (peels && !(find_effect(pass, body, &s->facts, program->mask) &&
                 is_solvable(pass, opener.cell, &sets_cells)))
    return false;

  opener.kind = DO_IF;
  size_t ifs = 0;
  for (size_t i = 0; i < body->count; i++) {
    if (!peels && body->items[i].kind != DO_TOUCH) continue;
    if (ifs == 0) put(program, opener);
    ifs = 1;
    put(program, body->items[i]);
  }
  if (sets_cells && (peels || ifs == 0)) {
    put(program, opener);
    ifs++;
  }
  put_closed_form(program, pass, &opener);
  while (ifs--) put(program, end);
  return true;
}

// On a fixed tape a scan stops at the first cell outside, which is 0, so one touch at its end will
// do.
static bool make_scan(TapeProgram *program, const Statements *body, Statement opener,
                      int32_t stride) {
  if (body->count > 1) return false;
  if (body->count &&
      (body->items[0].kind != DO_TOUCH || body->items[0].cell != opener.cell + stride))
    return false;
  opener.kind = DO_SCAN;
  opener.source = stride;
  put(program, opener);
  put_all(program, body);
  LAST(&program->statements).cell = opener.cell;
  return true;
}

// Most loops only move a value: they add constants to a few cells, and an odd one to their own.
// This gives them what `solve` would, in a fraction of the time.
static bool solve_move(TapeProgram *program, size_t opener_index) {
  enum { MOST_ADDS = 8 };
  Statement *opener = &program->statements.items[opener_index];
  const Statement *end = program->statements.items + program->statements.count;
  uint64_t step = 0;
  uint64_t slots = 0;
  for (const Statement *add = opener + 1; add < end; add++) {
    if (add->kind != DO_ADD || add - opener > MOST_ADDS || (slots & BIT(slot_of(add->cell))))
      return false;
    slots |= BIT(slot_of(add->cell));
    if (add->cell == opener->cell) step = add->value;
  }
  if (step % 2 == 0) return false;
  Statement model = {DO_SET, opener->cell, .position = opener->position, .end = opener->end};
  Statement *out = opener;
  for (const Statement *add = opener + 1; add < end; add++) {
    uint64_t factor = add->value * odd_steps_to_zero(step) & program->mask;
    if (add->cell != model.cell && factor)
      *out++ = (Statement){DO_MULADD, add->cell, model.cell, 0, model.position, model.end, factor};
  }
  *out++ = model;
  program->statements.count = (size_t)(out - program->statements.items);
  return true;
}

void close_loop(Simplifier *simplifier, size_t opener_index, Statement end) {
  TapeProgram *program = simplifier->program;
  Statement opener = program->statements.items[opener_index];
  size_t size = program->statements.count - opener_index - 1;
  if (end.source == 0 && solve_move(program, opener_index)) {
    program->summaries.count -= (size_t)opener.other + 1 == program->summaries.count;
    return;
  }
  if (size <= LARGEST_BODY) {
    simplify_body(simplifier, &program->statements.items[opener_index], size);
    program->statements.count = opener_index;
    Summary *summary = &program->summaries.items[opener.other];
    summary->zeroed = facts_zeros(&simplifier->facts, opener.cell, summary->writes);
    if (facts_say_zero(&simplifier->facts, opener.cell + end.source))
      opener.kind = DO_IF;
    else if (end.source ? make_scan(program, &simplifier->out, opener, end.source)
                        : solve(simplifier, opener, end))
      return;
    put(program, opener);
    put_all(program, &simplifier->out);
  }
  put(program, end);
}
