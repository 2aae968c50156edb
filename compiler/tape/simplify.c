#include "compiler/tape/simplify.h"

static const Touched nothing_touched = {INT32_MAX, INT32_MIN};

static void put(Simplifier *s, Statement statement) {
  PUSH(s->program->pool, &s->out, statement);
}

static void flush(Simplifier *s) {
  if (s->pending.count == 0) return;
  size_t start = s->out.count;
  // Substituting sums into sums can make more work than it saves.
  if (!effect_emit(&s->pending, s->program->pool, &s->out) ||
      s->out.count - start > s->written.count) {
    s->out.count = start;
    for (size_t i = 0; i < s->written.count; i++) put(s, s->written.items[i]);
  }
  for (size_t i = 0; i < s->pending.count; i++) {
    const Sum *sum = &s->pending.sums[i];
    if (sum->count == 0)
      facts_set(&s->facts, sum->cell, sum->constant);
    else
      facts_forget(&s->facts, BIT(slot_of(sum->cell)));
  }
  effect_reset(&s->pending, &s->facts, s->program->mask);
  s->written.count = 0;
}

static void add_linear(Simplifier *s, Statement statement) {
  uint64_t value;
  if (has_source(&statement) && effect_constant(&s->pending, statement.source, &value)) {
    statement.kind = statement.kind == DO_COPY ? DO_SET : DO_ADD;
    statement.value = statement.value * value & s->program->mask;
  }
  bool adds = statement.kind == DO_ADD || statement.kind == DO_MULADD;
  if (adds && statement.value == 0) return;
  if (adds && effect_constant(&s->pending, statement.cell, &value)) {
    if (statement.kind == DO_ADD) {
      statement.kind = DO_SET;
      statement.value = (statement.value + value) & s->program->mask;
    } else if (value == 0) {
      statement.kind = DO_COPY;
    }
  }
  if (!effect_apply(&s->pending, &statement)) {
    flush(s);
    effect_apply(&s->pending, &statement);
  }
  PUSH(s->program->pool, &s->written, statement);
}

static void add_opaque(Simplifier *s, Statement statement) {
  flush(s);
  put(s, statement);
  if (statement.kind == DO_INPUT || statement.kind == DO_PRODUCT)
    facts_forget(&s->facts, BIT(slot_of(statement.cell)));
  if (loses_track(&statement)) {
    facts_forget(&s->facts, UINT64_MAX);
    s->touched = nothing_touched;
  }
  if (statement.kind == DO_SCAN) facts_set(&s->facts, statement.cell, 0);
}

static void add_product(Simplifier *s, Statement statement) {
  uint64_t value;
  if (effect_constant(&s->pending, statement.source, &value)) {
    statement.source = statement.other;
  } else if (!effect_constant(&s->pending, statement.other, &value)) {
    add_opaque(s, statement);
    return;
  }
  statement.kind = DO_MULADD;
  statement.value = statement.value * value & s->program->mask;
  add_linear(s, statement);
}

// A tally goes before the pending run, if it can read what it needs from there.
static void add_tally(Simplifier *s, Statement statement) {
  const Sum *sum = effect_find(&s->pending, statement.cell);
  uint64_t value;
  if (effect_constant(&s->pending, statement.cell, &value)) {
    statement.source = 0;
    statement.value *= value;
  } else if (sum && sum->count == 1 && sum->constant == 0) {
    statement.cell = sum->terms[0].cell;
    statement.value *= sum->terms[0].factor;
  } else if (sum) {
    flush(s);
  }
  statement.value &= s->program->mask;
  put(s, statement);
}

static void add_touch(Simplifier *s, Statement statement) {
  if (statement.cell >= s->touched.low && statement.cell <= s->touched.high) return;
  s->touched = (Touched){MIN(s->touched.low, statement.cell), MAX(s->touched.high, statement.cell)};
  put(s, statement);
}

// Whether an `if` ends by clearing its cell, and has no other use for it.
static bool only_clears_its_cell(const Statement *opener) {
  bool cleared = false;
  const Statement *statement = opener + 1;
  for (; is_linear(statement); statement++) {
    if (has_source(statement) && statement->source == opener->cell) return false;
    if (statement->cell == opener->cell) cleared = statement->kind == DO_SET && !statement->value;
  }
  return cleared && statement->kind == DO_END && statement->source == 0;
}

// Testing a cell destroys it, so programs test a copy. Test the original, and skip the copying.
static int32_t cell_to_test(Simplifier *s, const Statement *opener) {
  const Sum *sum = effect_find(&s->pending, opener->cell);
  if (opener->kind != DO_IF || !sum || sum->count != 1 || sum->constant != 0) return opener->cell;
  Term original = sum->terms[0];
  const Sum *changed = effect_find(&s->pending, original.cell);
  if (original.cell == opener->cell || original.factor % 2 == 0 ||
      (changed && changes_cell(&s->pending, changed)) || !only_clears_its_cell(opener))
    return opener->cell;
  add_linear(s,
             (Statement){DO_SET, opener->cell, .position = opener->position, .end = opener->end});
  return original.cell;
}

static void open_loop(Simplifier *s, const Statement *original) {
  Statement opener = *original;
  uint64_t value;
  bool is_entered = effect_constant(&s->pending, opener.cell, &value);
  if (is_entered && opener.kind == DO_IF) {
    PUSH(s->program->pool, &s->loops, (OpenLoop){.opener = SIZE_MAX});
    return;
  }
  opener.cell = cell_to_test(s, original);
  opener.value = is_entered;
  flush(s);

  const Summary *summary = &s->program->summaries.items[opener.other];
  uint64_t writes = summary->moves ? UINT64_MAX : summary->writes;
  uint64_t zeros = summary->moves ? 0 : facts_zeros(&s->facts, original->cell, writes);
  PUSH(s->program->pool, &s->loops,
       (OpenLoop){s->out.count, s->facts.known & ~writes, zeros, s->touched});
  put(s, opener);
  if (opener.kind == DO_IF) return;
  // Only what every pass leaves as it was is still known in the next.
  facts_forget(&s->facts, writes);
  facts_set_zeros(&s->facts, opener.cell, zeros & summary->zeroed);
  if (summary->moves) s->touched = (Touched){opener.cell, opener.cell};
}

static void end_loop(Simplifier *s, Statement end) {
  OpenLoop loop = POP(&s->loops);
  if (loop.opener == SIZE_MAX) {
    end.kind = DO_MOVE;
    if (end.source != 0) add_opaque(s, end);
    return;
  }
  flush(s);
  Statement *opener = &s->out.items[loop.opener];
  const Summary *summary = &s->program->summaries.items[end.other];
  int32_t tested = opener->cell;
  bool ends_at_zero = facts_say_zero(&s->facts, tested + end.source);
  bool leaves_zero = ends_at_zero || opener->kind == DO_LOOP;
  if (ends_at_zero) opener->kind = DO_IF;

  uint64_t zeros = facts_zeros(&s->facts, end.cell, loop.zeros);
  facts_forget(&s->facts, summary->moves ? UINT64_MAX : summary->writes);
  s->facts.known &= loop.known;
  facts_set_zeros(&s->facts, end.cell, zeros);
  if (leaves_zero) facts_set(&s->facts, tested, 0);
  s->touched = summary->moves ? (Touched){tested, tested} : loop.touched;
  end.cell = tested;
  put(s, end);
}

static const Statement *matching_end(const Statement *statement) {
  for (size_t depth = 1; depth > 0;) {
    statement++;
    if (statement->kind >= DO_LOOP) depth += statement->kind == DO_END ? SIZE_MAX : 1;
  }
  return statement;
}

static void simplify(Simplifier *s, const Statement *statement, size_t count, bool consumes) {
  Statement *all = s->program->statements.items;
  effect_reset(&s->pending, &s->facts, s->program->mask);
  s->out.count = 0;
  for (const Statement *end = statement + count; statement < end; statement++) {
    if (consumes) discard_before(all, (size_t)(statement - all));
    if (is_linear(statement)) {
      add_linear(s, *statement);
      continue;
    }
    uint64_t value;
    bool is_known = effect_constant(&s->pending, statement->cell, &value);
    switch ((StatementKind)statement->kind) {
    case DO_PRODUCT: add_product(s, *statement); break;
    case DO_TALLY: add_tally(s, *statement); break;
    case DO_TOUCH: add_touch(s, *statement); break;
    case DO_PRINT: put(s, *statement); break;
    case DO_OUTPUT:
      if (is_known)
        put(s, (Statement){DO_PRINT, .position = statement->position, statement->end, value});
      else
        add_opaque(s, *statement);
      break;
    case DO_SCAN:
      if (!is_known || value) add_opaque(s, *statement);
      break;
    case DO_LOOP:
    case DO_IF:
      if (is_known && !value)
        statement = matching_end(statement);
      else
        open_loop(s, statement);
      break;
    case DO_END: end_loop(s, *statement); break;
    default: add_opaque(s, *statement);
    }
  }
  flush(s);
}

void simplify_body(Simplifier *simplifier, const Statement *opener, size_t count) {
  facts_forget(&simplifier->facts, UINT64_MAX);
  simplifier->touched = (Touched){opener->cell, opener->cell};
  simplify(simplifier, opener + 1, count, false);
}

void simplify_program(Simplifier *simplifier) {
  Statements *statements = &simplifier->program->statements;
  if (statements->count == 0) return;
  simplifier->facts.known = 0;
  simplifier->facts.blank = UINT64_MAX;
  simplifier->touched = nothing_touched;
  simplify(simplifier, statements->items, statements->count, true);
}
