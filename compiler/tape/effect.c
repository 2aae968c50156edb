#include "compiler/tape/effect.h"

void effect_reset(Effect *effect, const Facts *facts, uint64_t mask) {
  effect->facts = facts;
  effect->mask = mask;
  effect->slots = 0;
  effect->count = 0;
}

const Sum *effect_find(const Effect *effect, int32_t cell) {
  if (!(effect->slots & BIT(slot_of(cell)))) return NULL;
  for (size_t i = effect->count; i-- > 0;)
    if (effect->sums[i].cell == cell) return &effect->sums[i];
  return NULL;
}

bool effect_constant(const Effect *effect, int32_t cell, uint64_t *value) {
  const Sum *sum = effect_find(effect, cell);
  if (!sum) return facts_get(effect->facts, cell, value);
  *value = sum->constant;
  return sum->count == 0;
}

static bool add_term(Sum *sum, Term term, uint64_t mask) {
  uint32_t i = 0;
  while (i < sum->count && sum->terms[i].cell != term.cell) i++;
  if (i == MAX_TERMS) return false;
  if (i == sum->count) sum->terms[sum->count++] = (Term){term.cell, 0};
  sum->terms[i].factor = (sum->terms[i].factor + term.factor) & mask;
  if (sum->terms[i].factor == 0) sum->terms[i] = sum->terms[--sum->count];
  return true;
}

// Adds a multiple of what the cell holds now.
static bool add_cell(const Effect *effect, Sum *sum, int32_t cell, uint64_t factor) {
  const Sum *written = effect_find(effect, cell);
  uint64_t value;
  if (!written) {
    if (!facts_get(effect->facts, cell, &value))
      return add_term(sum, (Term){cell, factor}, effect->mask);
    sum->constant += value * factor;
    return true;
  }
  sum->constant += written->constant * factor;
  for (uint32_t i = 0; i < written->count; i++) {
    Term term = {written->terms[i].cell, written->terms[i].factor * factor};
    if (!add_term(sum, term, effect->mask)) return false;
  }
  return true;
}

bool effect_apply(Effect *effect, const Statement *statement) {
  const Sum *old = effect_find(effect, statement->cell);
  if (!old && effect->count == MAX_SUMS) return false;
  if (old && statement->kind == DO_ADD) {
    effect->sums[old - effect->sums].constant = (old->constant + statement->value) & effect->mask;
    return true;
  }
  // A new sum is made in its place, unless it needs the old one that is there.
  Sum draft;
  Sum *place = &effect->sums[old ? (size_t)(old - effect->sums) : effect->count];
  Sum *sum = old && has_source(statement) ? &draft : place;
  sum->cell = statement->cell;
  sum->position = old ? old->position : statement->position;
  sum->count = 0;
  sum->constant = has_source(statement) ? 0 : statement->value;
  if (statement->kind == DO_ADD || statement->kind == DO_MULADD)
    add_cell(effect, sum, sum->cell, 1);
  if (has_source(statement) && !add_cell(effect, sum, statement->source, statement->value))
    return false;
  sum->constant &= effect->mask;
  if (sum != place) *place = draft;
  effect->count += !old;
  effect->slots |= BIT(slot_of(sum->cell));
  return true;
}

uint64_t factor_of(const Sum *sum, int32_t cell) {
  for (uint32_t i = 0; i < sum->count; i++)
    if (sum->terms[i].cell == cell) return sum->terms[i].factor;
  return 0;
}

bool changes_cell(const Effect *effect, const Sum *sum) {
  uint64_t old;
  if (sum->count == 0) return !facts_get(effect->facts, sum->cell, &old) || old != sum->constant;
  return sum->count > 1 || sum->constant != 0 || factor_of(sum, sum->cell) != 1;
}

static void append(Pool *pool, Statements *out, const Sum *sum, StatementKind kind, Term term) {
  PUSH(pool, out,
       (Statement){(uint8_t)kind, sum->cell, term.cell, 0, sum->position, sum->position + 1,
                   term.factor});
}

void emit_sum(Pool *pool, Statements *out, const Sum *sum) {
  uint64_t own = factor_of(sum, sum->cell);
  bool started = own != 0;
  if (own > 1) append(pool, out, sum, DO_COPY, (Term){sum->cell, own});
  // Where it can, the constant goes first, since it need not wait for any other cell.
  if (own && sum->constant) append(pool, out, sum, DO_ADD, (Term){0, sum->constant});
  for (uint32_t i = 0; i < sum->count; i++) {
    if (sum->terms[i].cell == sum->cell) continue;
    append(pool, out, sum, started ? DO_MULADD : DO_COPY, sum->terms[i]);
    started = true;
  }
  if (!own && (!started || sum->constant))
    append(pool, out, sum, started ? DO_ADD : DO_SET, (Term){0, sum->constant});
}

// If the sum holds a multiple of the part, makes it read the part's cell in place of those terms.
static bool reuse(Sum *sum, const Sum *part, uint64_t mask) {
  if (part->count < 2 || part->terms[0].factor != 1) return false;
  uint64_t factor = factor_of(sum, part->terms[0].cell);
  if (!factor) return false;
  Sum rest = *sum;
  rest.constant = (sum->constant - factor * part->constant) & mask;
  for (const Term *term = part->terms; term < part->terms + part->count; term++) {
    if (factor_of(sum, term->cell) != (factor * term->factor & mask)) return false;
    add_term(&rest, (Term){term->cell, -factor * term->factor}, mask);
  }
  if (factor_of(&rest, part->cell) || !add_term(&rest, (Term){part->cell, factor}, mask) ||
      rest.count + (rest.constant != 0) >= sum->count + (sum->constant != 0))
    return false;
  *sum = rest;
  return true;
}

// Returns the sum whose new value this one now reads, or NULL. Those in `spent` can't serve.
static const Sum *find_part(Effect *effect, Sum *sum, uint64_t spent) {
  for (size_t i = 0; sum->count > 1 && i < effect->count; i++)
    if (!(spent & BIT(i)) && reuse(sum, &effect->sums[i], effect->mask)) return &effect->sums[i];
  return NULL;
}

bool effect_emit(Effect *effect, Pool *pool, Statements *out) {
  uint64_t earlier[MAX_SUMS]; // for each sum, those that must be written before it
  uint64_t waiting = 0;
  uint64_t rewritten = 0;
  memset(earlier, 0, effect->count * sizeof *earlier);
  for (size_t i = 0; i < effect->count; i++) {
    Sum *sum = &effect->sums[i];
    if (changes_cell(effect, sum)) waiting |= BIT(i);
    const Sum *part = find_part(effect, sum, rewritten | BIT(i));
    if (part) {
      rewritten |= BIT(i);
      earlier[i] |= BIT(part - effect->sums);
    }
    for (uint32_t j = 0; j < sum->count; j++) {
      const Sum *read =
          sum->terms[j].cell == sum->cell ? NULL : effect_find(effect, sum->terms[j].cell);
      if (read && read != part) earlier[read - effect->sums] |= BIT(i);
    }
  }
  while (waiting) {
    uint64_t candidates = waiting;
    unsigned next = take_bit(&candidates);
    while (earlier[next] & waiting) {
      if (!candidates) return false;
      next = take_bit(&candidates);
    }
    emit_sum(pool, out, &effect->sums[next]);
    waiting &= ~BIT(next);
  }
  return true;
}
