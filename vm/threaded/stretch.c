#include "vm/threaded/stretch.h"

enum { MOST_LEGS = 24, MOST_CHANGES = 96, LONGEST_STRETCH = 1 << 12, LONGEST_MOVE = 1 << 16 };
#define MOST_PASSES BIT(40)

typedef struct {
  ptrdiff_t offset; // in bytes from where the head starts, as all places here are
  uint64_t amount;
} Change;

// Instructions that run as often as each other.
typedef struct {
  uint64_t *counter; // the probe's for all that it counts of them, or else `uncounted`
  uint32_t commands; // how many those are
  uint32_t change_count;
} Run;

// A loop, and what follows it up to the next.
typedef struct {
  Site *opener, *closer;
  ptrdiff_t offset;
  uint64_t passes_per_unit; // in its cell
  Run test, body, rest;
} Leg;

typedef struct Stretch {
  uint32_t length, leg_count;
  uint8_t form;              // of the first instruction, for when they must go one by one
  ptrdiff_t move, low, high; // of the head
  Run start;
  const Leg *legs;
  const Change *changes; // those of each run in turn
} Stretch;

// ---- Finding ----

typedef struct {
  Machine *m;
  Stretch stretch;
  uint32_t change_count;
  Leg *legs;
  Change *changes;
} Draft;

static const Instruction *next_instruction(const Draft *d) {
  return current_instruction(d->m) + d->stretch.length;
}

static bool is_head_cell(const Module *module, Operand operand) {
  return on_tape(module, operand) && operand.value == 0;
}

static Run empty_run(const Draft *d) {
  return (Run){.counter = &d->m->engines.profile.uncounted};
}

// Whether the next instruction can be in the run, as far as a probe is concerned.
static bool suits_probe(const Draft *d, const Run *run) {
  Probe *probe = d->m->engines.probe;
  if (!probe) return true;
  const uint64_t *counter = probe_counter(probe, d->m->module, next_instruction(d));
  return probe->watches.count == 0 && !probe_suspects(probe, next_instruction(d), 0) &&
         (!counter || run->commands == 0 || counter == run->counter);
}

static void take(Draft *d, Run *run) {
  Probe *probe = d->m->engines.probe;
  uint64_t *counter = probe ? probe_counter(probe, d->m->module, next_instruction(d)) : NULL;
  if (counter) *run = (Run){counter, run->commands + 1, run->change_count};
  d->stretch.length++;
}

// What the run adds to the cell that the head is on, or NULL.
static Change *change_here(const Draft *d, const Run *run) {
  for (uint32_t i = d->change_count - run->change_count; i < d->change_count; i++)
    if (d->changes[i].offset == d->stretch.move) return &d->changes[i];
  return NULL;
}

static bool note_effect(Draft *d, Run *run, const Instruction *in) {
  const Module *module = d->m->module;
  Stretch *s = &d->stretch;
  if (in->op == OP_MOVE && on_tape(module, in->a) && labs(in->b.value) <= LONGEST_MOVE / 8) {
    s->move += (ptrdiff_t)head_stride(in);
    s->low = MIN(s->low, s->move);
    s->high = MAX(s->high, s->move);
    return true;
  }
  if (in->op != OP_ADD || !is_head_cell(module, in->a) || !operand_equal(in->a, in->b) ||
      !operand_is_constant(in->c) || d->change_count == MOST_CHANGES)
    return false;
  if (!change_here(d, run)) {
    d->changes[d->change_count++] = (Change){s->move, 0};
    run->change_count++;
  }
  change_here(d, run)->amount += constant_value(module, in->c).bits;
  return true;
}

static Run take_run(Draft *d) {
  Run run = empty_run(d);
  while (d->stretch.length < LONGEST_STRETCH && suits_probe(d, &run) &&
         note_effect(d, &run, next_instruction(d)))
    take(d, &run);
  return run;
}

static bool is_at_test(const Draft *d, const Run *run, Opcode op) {
  const Instruction *in = next_instruction(d);
  return in->op == op && is_head_cell(d->m->module, in->a) && operand_is_zero(in->b) &&
         suits_probe(d, run);
}

// If it returns false, the draft is spoiled.
static bool take_leg(Draft *d) {
  uint32_t opener = d->m->state.pc + d->stretch.length;
  Site *sites = d->m->engines.profile.sites;
  Leg leg = {&sites[opener], .offset = d->stretch.move, .test = empty_run(d)};
  if (d->stretch.leg_count == MOST_LEGS || !is_at_test(d, &leg.test, OP_JEQ)) return false;
  uint32_t closer = target_of(next_instruction(d)) - 1;
  take(d, &leg.test);
  leg.body = take_run(d);
  const Change *step = change_here(d, &leg.body);
  if (d->stretch.move != leg.offset || !step || step->amount % 2 == 0 ||
      d->m->state.pc + d->stretch.length != closer || !is_at_test(d, &leg.body, OP_JNE) ||
      target_of(next_instruction(d)) != opener + 1)
    return false;
  take(d, &leg.body);
  leg.closer = &sites[closer];
  leg.passes_per_unit = -inverse_of_odd(step->amount);
  leg.rest = take_run(d);
  d->legs[d->stretch.leg_count++] = leg;
  return true;
}

static void keep(void *context) {
  Draft *d = context;
  Profile *profile = &d->m->engines.profile;
  Pool *pool = &profile->pool;
  size_t leg_bytes = d->stretch.leg_count * sizeof(Leg);
  size_t change_bytes = d->change_count * sizeof(Change);
  if (!profile->stretches)
    profile->stretches = pool_alloc(pool, profile->site_count, sizeof(Stretch *));
  Stretch *kept = pool_alloc(pool, 1, sizeof(Stretch) + leg_bytes + change_bytes);
  *kept = d->stretch;
  kept->legs = memcpy(kept + 1, d->legs, leg_bytes);
  kept->changes = memcpy((uint8_t *)(kept + 1) + leg_bytes, d->changes, change_bytes);
  profile->stretches[d->m->state.pc] = kept;
}

uint32_t find_stretch(Machine *m) {
  enum { SHORTEST_STRETCH = 3 };
  Leg legs[MOST_LEGS];
  Change changes[MOST_CHANGES];
  Draft draft = {m, {.form = m->engines.profile.sites[m->state.pc].form}, 0, legs, changes};
  draft.stretch.start = take_run(&draft);
  for (Draft longer = draft; take_leg(&longer);) draft = longer;
  bool is_kept = draft.stretch.length >= SHORTEST_STRETCH &&
                 pool_try(&m->engines.profile.pool, keep, &draft) == ESO_OK;
  return is_kept ? draft.stretch.length : 0;
}

// ---- Running ----

// Returns the next run's changes.
ALWAYS_INLINE const Change *apply(const Run *run, uint64_t times, const Change *change,
                                  uint8_t *head, unsigned log_size) {
  *run->counter += times * run->commands;
  for (const Change *end = change + run->change_count; change < end; change++)
    store_bits(head + change->offset, log_size,
               load_bits(head + change->offset, log_size) + times * change->amount);
  return change;
}

// Returns the leg that it has stopped before, or NULL.
ALWAYS_INLINE const Leg *run_legs(const Stretch *s, uint8_t *head, uint64_t *steps_left,
                                  uint64_t commands_left, unsigned log_size) {
  const Change *change = apply(&s->start, 1, s->changes, head, log_size);
  for (const Leg *leg = s->legs, *end = leg + s->leg_count; leg < end; leg++) {
    uint64_t passes = wrap_integer(load_bits(head + leg->offset, log_size) * leg->passes_per_unit,
                                   unsigned_type(1U << log_size));
    if (passes > *steps_left ||
        __builtin_sub_overflow(commands_left, passes * leg->body.commands, &commands_left))
      return leg;
    *leg->test.counter += leg->test.commands;
    leg->opener->counts[passes == 0]++;
    if (passes > 0) {
      apply(&leg->body, passes, change, head, log_size);
      *steps_left -= passes - 1;
      leg->closer->counts[0]++;
      leg->closer->counts[1] += passes > 1;
    }
    change = apply(&leg->rest, 1, change + leg->body.change_count, head, log_size);
  }
  return NULL;
}

uint8_t run_stretch(Machine *m) {
  const Site *sites = m->engines.profile.sites;
  const Stretch *s = m->engines.profile.stretches[m->state.pc];
  const Probe *probe = m->engines.probe;
  Tape *tape = &m->state.tape;
  uint64_t commands_left = UINT64_MAX; // for the loops' bodies
  if (probe && !probe->counts)
    commands_left = probe->clock_limit - MIN(probe->clock + s->length, probe->clock_limit);
  if (commands_left == 0 || s->low < tape->low - tape->head || s->high > tape->high - tape->head)
    return s->form;

  uint64_t steps = MIN(limits_steps_left(&m->limits), MOST_PASSES);
  uint64_t left = steps;
  const Leg *stop;
  switch (m->module->tape_type) {
  case TYPE_U8: stop = run_legs(s, tape->head, &left, commands_left, 0); break;
  case TYPE_U16: stop = run_legs(s, tape->head, &left, commands_left, 1); break;
  case TYPE_U32: stop = run_legs(s, tape->head, &left, commands_left, 2); break;
  default: stop = run_legs(s, tape->head, &left, commands_left, 3);
  }
  m->limits.fuel -= (int64_t)(steps - left);
  tape->head += stop ? stop->offset : s->move;
  if (stop && stop->opener == &sites[m->state.pc]) return s->form;
  m->state.pc = stop ? (uint32_t)(stop->opener - sites) : m->state.pc + s->length;
  return sites[m->state.pc].form;
}
