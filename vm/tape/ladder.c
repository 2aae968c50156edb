// A ladder is found by running ahead on paper, with one cell as the unknown counter, and taking it
// to differ from whatever it is compared with. A rung starts wherever the other cells are back at
// what they hold now. So while they hold that, the counter alone says which rung is the next to
// stop.
#include "vm/tape/ladder.h"

// A shorter ladder is run as fast as it is looked up.
enum { FEWEST_RUNGS = 16 };
// These bound the search: a rung's instructions, its cells, and the cells tried as the counter.
enum { LONGEST_RUNG = 24, MOST_CELLS = 6, MOST_GUESSES = 3 };

typedef struct {
  uint32_t address;
  int32_t head;   // in cells from where it was at the first rung, as are all places here
  uint64_t added; // to the counter since then
  uint16_t form;
} Rung;

typedef struct {
  int64_t place;
  uint64_t start;
  uint64_t value;
  bool has_counter; // added to the value
} PaperCell;

typedef struct {
  VECTOR(Rung) rungs; // and the place where the last one leads
  PaperCell cells[MOST_CELLS];
  size_t cell_count, counter;
  int64_t lowest, highest; // that the head gets to
  // The first rung stops if the counter has this value, and each later one for a stride more.
  uint64_t first_match, stride;
} Ladder;

typedef struct {
  Machine *m;
  Ladder *ladder;
  uint32_t address;
  int64_t head;
  unsigned test_count; // in the rung at hand
  uint64_t match;      // of the last test
  Handlers handlers;
} Climber;

// ---- Running on paper ----

static PaperCell *cell_at(Climber *c, Operand operand) {
  const Tape *tape = &c->m->state.tape;
  Ladder *ladder = c->ladder;
  int64_t place = c->head + operand.value;
  if (!on_tape(c->m->module, operand)) return NULL;
  for (size_t i = 0; i < ladder->cell_count; i++)
    if (ladder->cells[i].place == place) return &ladder->cells[i];
  const uint8_t *bytes =
      tape_cell(tape, tape->head - tape->origin + place * type_size(operand.type));
  if (!bytes || ladder->cell_count == MOST_CELLS) return NULL;
  bool is_counter = ladder->cell_count == ladder->counter;
  uint64_t value = is_counter ? 0 : load_bits(bytes, type_log_size(operand.type));
  ladder->cells[ladder->cell_count] = (PaperCell){place, value, value, is_counter};
  return &ladder->cells[ladder->cell_count++];
}

static bool is_zero(Climber *c, const PaperCell *cell) {
  if (!cell->has_counter) return cell->value == 0;
  c->test_count++;
  c->match = -cell->value;
  return false;
}

static bool move_head(Climber *c, int64_t cells) {
  c->head += cells;
  c->ladder->lowest = MIN(c->ladder->lowest, c->head);
  c->ladder->highest = MAX(c->ladder->highest, c->head);
  return fits_int32(c->head);
}

static bool assign(Climber *c, const Instruction *in) {
  PaperCell source = {0};
  const PaperCell *from = in->b.kind == OPERAND_NUMBER ? &source : cell_at(c, in->b);
  PaperCell *to = cell_at(c, in->a);
  if (!from || !to || in->b.type != in->a.type ||
      (in->op == OP_ADD && in->c.kind != OPERAND_NUMBER))
    return false;
  if (from == &source) source.value = (uint64_t)(int64_t)in->b.value;
  to->has_counter = from->has_counter;
  to->value = wrap_integer(from->value + (uint64_t)(int64_t)(in->op == OP_ADD ? in->c.value : 0),
                           in->a.type);
  return true;
}

// Returns false for what has no place in a ladder. That includes what has never run, which the
// optimizer would then never hear of.
static bool run_on_paper(Climber *c) {
  const Instruction *in = &c->m->module->code.items[c->address];
  const Site *site = &c->m->engines.profile.sites[c->address++];
  if (!site->form || !on_tape(c->m->module, in->a)) return false;
  if (in->op == OP_MOVE) return move_head(c, head_stride(in) / type_size(c->m->module->tape_type));
  if (in->op == OP_MOV || in->op == OP_ADD) return assign(c, in);
  const PaperCell *cell = cell_at(c, in->a);
  if (in->op == OP_SCAN) {
    while (cell && !is_zero(c, cell)) cell = move_head(c, in->b.value) ? cell_at(c, in->a) : NULL;
    return cell;
  }
  if (!cell || (in->op != OP_JEQ && in->op != OP_JNE) || !operand_is_zero(in->b)) return false;
  bool jumps = is_zero(c, cell) == (in->op == OP_JEQ);
  if (jumps && target_of(in) < c->address) return false;
  if (jumps) c->address = target_of(in);
  return site->counts[jumps] > 0;
}

static bool is_at_rung(const Climber *c) {
  const Ladder *ladder = c->ladder;
  for (size_t i = 0; i < ladder->cell_count; i++) {
    const PaperCell *cell = &ladder->cells[i];
    if (i == ladder->counter ? !cell->has_counter : cell->has_counter || cell->value != cell->start)
      return false;
  }
  return c->test_count == 1 && c->m->engines.profile.sites[c->address].is_target;
}

// Returns whether that has led to one more rung. If not, the ladder needs no more than it did.
static bool climb_on_paper(Climber *c) {
  Ladder *ladder = c->ladder;
  size_t cell_count = ladder->cell_count;
  int64_t lowest = ladder->lowest;
  int64_t highest = ladder->highest;
  Type type = c->m->module->tape_type;
  size_t index = ladder->rungs.count - 1;
  bool goes_on = true;
  c->test_count = 0;
  for (int length = 0; goes_on && !is_at_rung(c); length++)
    goes_on = length < LONGEST_RUNG && run_on_paper(c);
  if (index == 0) ladder->first_match = c->match;
  if (index == 1)
    ladder->stride = wrap_integer(c->match - ladder->first_match, type) == 1 ? 1 : UINT64_MAX;
  if (goes_on && wrap_integer(ladder->first_match + index * ladder->stride - c->match, type) == 0)
    return true;
  ladder->cell_count = cell_count;
  ladder->lowest = lowest;
  ladder->highest = highest;
  return false;
}

static void find(void *climber) {
  Climber *c = climber;
  Profile *profile = &c->m->engines.profile;
  Ladder ladder = {0};
  for (size_t guess = 0; guess < MOST_GUESSES && ladder.rungs.count <= FEWEST_RUNGS; guess++) {
    ladder = (Ladder){{ladder.rungs.items, 0, ladder.rungs.capacity}, .counter = guess};
    *c = (Climber){c->m, &ladder, c->m->state.pc, .handlers = c->handlers};
    do
      PUSH(&profile->pool, &ladder.rungs,
           (Rung){c->address, (int32_t)c->head, ladder.cells[guess].value,
                  profile->sites[c->address].form});
    while (LAST(&ladder.rungs).form != FORM_CLIMB && climb_on_paper(c));
  }
  if (ladder.rungs.count <= FEWEST_RUNGS || !may_apply(&c->m->engines.switches, WITH_LADDERS)) {
    pool_release(&profile->pool, ladder.rungs.items);
    return;
  }
  const Ladder *kept = pool_copy(&profile->pool, &ladder, sizeof ladder);
  for (size_t i = 0; i + 1 < ladder.rungs.count; i++) {
    uint32_t address = ladder.rungs.items[i].address;
    map_set(&profile->pool, &profile->rungs, (MapKey){address, 0}, (uintptr_t)kept);
    map_set(&profile->pool, &profile->rungs, (MapKey){address, 1}, i + 1);
    set_form(&profile->sites[address], FORM_CLIMB, c->handlers);
  }
}

void find_ladder(Machine *m, Handlers handlers) {
  pool_try(&m->engines.profile.pool, find, &(Climber){m, .handlers = handlers});
}

// ---- Running it ----

// `origin` is where the head would be at the first rung.
static bool is_as_found(const Ladder *ladder, const Tape *tape, int64_t origin, unsigned log_size) {
  int64_t size = INT64_C(1) << log_size;
  if (origin + ladder->lowest * size < 0 ||
      origin + ladder->highest * size > (int64_t)tape_span(tape))
    return false;
  for (size_t i = 0; i < ladder->cell_count; i++) {
    const PaperCell *cell = &ladder->cells[i];
    if (i != ladder->counter &&
        load_bits(tape->low + origin + cell->place * size, log_size) != cell->start)
      return false;
  }
  return true;
}

uint16_t climb_ladder(Machine *m) {
  const Map *rungs = &m->engines.profile.rungs;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  const Ladder *ladder = (const Ladder *)(uintptr_t)map_get(rungs, (MapKey){m->state.pc, 0});
  uint64_t index = map_get(rungs, (MapKey){m->state.pc, 1}) - 1;
  const Rung *from = &ladder->rungs.items[index];
  Tape *tape = &m->state.tape;
  Type type = m->module->tape_type;
  int64_t size = type_size(type);
  int64_t origin = tape->head - tape->low - from->head * size;
  if (!is_as_found(ladder, tape, origin, type_log_size(type))) return from->form;

  uint8_t *counter = tape->low + origin + ladder->cells[ladder->counter].place * size;
  uint64_t start = load_bits(counter, type_log_size(type)) - from->added;
  uint64_t ahead = wrap_integer((start - ladder->first_match) * ladder->stride - index, type);
  const Rung *to = from + MIN(ahead, ladder->rungs.count - 1 - index);
  store_bits(counter, type_log_size(type), start + to->added);
  tape->head = tape->low + origin + to->head * size;
  m->state.pc = to->address;
  return to == &LAST(&ladder->rungs) ? m->engines.profile.sites[to->address].form : to->form;
}
