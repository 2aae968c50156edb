#include "tools/debugger/timeline.h"

#include "vm/machine/run.h"

enum {
  SHORTEST_INTERVAL = 10000,  // microseconds
  RUNNING_PER_CHECKPOINT = 3, // at least, in time
  MOST_MOMENTS = 512,
  MOST_BYTES_KEPT = 256 << 20,
  NEAR = 200000, // commands, which the interpreter gets through in a moment
};

// ---- Input and output, once each ----

// Optimized code can't stop at a given time, so it may run past it, and be taken back.
static bool has_overshot(const Timeline *t) {
  return t->probe.clock > t->probe.clock_limit;
}

static void reserve_read(void *context) {
  Timeline *t = context;
  RESERVE(t->pool, &t->reads, sizeof(ptrdiff_t) + STREAM_BUFFER_SIZE);
}

static ptrdiff_t read_once(void *user, void *bytes, size_t size, bool needed) {
  Timeline *t = user;
  ptrdiff_t result;
  if (has_overshot(t)) return ESO_READ_LATER;
  if (t->reads_replayed == t->reads.count) {
    if (pool_try(t->pool, reserve_read, t) != ESO_OK) return ESO_READ_END;
    result = t->read(t->user, bytes, size, needed);
    if (result < 0 && needed) return result; // it was interrupted, and will be made again
    append_bytes(t->pool, &t->reads, &result, sizeof result);
    append_bytes(t->pool, &t->reads, bytes, (size_t)MAX(result, 0));
  }
  const uint8_t *record = t->reads.items + t->reads_replayed;
  memcpy(&result, record, sizeof result);
  memcpy(bytes, record + sizeof result, (size_t)MAX(result, 0));
  t->reads_replayed += sizeof result + (size_t)MAX(result, 0);
  return result;
}

static bool write_once(void *user, int stream, const void *bytes, size_t size) {
  Timeline *t = user;
  if (has_overshot(t)) return true;
  size_t seen = (size_t)MIN(size, t->shown - t->written);
  t->written += size;
  t->shown = MAX(t->shown, t->written);
  return seen == size || t->write(t->user, stream, (const char *)bytes + seen, size - seen);
}

// ---- Checkpoints ----

static void forget(Timeline *t, Moment *moment) {
  checkpoint_free(&t->store, moment->checkpoint);
  memmove(moment, moment + 1, (size_t)(&LAST(&t->moments) - moment) * sizeof *moment);
  t->moments.count--;
}

// Forgets the one that leaves the smallest gap for its age. Returns false if none can go.
static bool thin_out(Timeline *t) {
  enum { RECENT = 5000000 }; // microseconds
  Moment *cheapest = NULL;
  double least = 0;
  for (Moment *moment = t->moments.items + 1; moment < &LAST(&t->moments); moment++) {
    double cost = (double)(moment[1].effort - moment[-1].effort) /
                  (double)(t->effort - moment->effort + RECENT);
    if (moment->is_pinned || (cheapest && cost >= least)) continue;
    cheapest = moment;
    least = cost;
  }
  if (cheapest) forget(t, cheapest);
  return cheapest;
}

static void remember(Timeline *t, bool is_pinned) {
  uint64_t start = clock_microseconds();
  streams_flush(&t->machine->streams);
  Checkpoint *checkpoint = checkpoint_take(&t->store, t->machine,
                                           t->moments.count ? LAST(&t->moments).checkpoint : NULL);
  PUSH(t->pool, &t->moments,
       (Moment){checkpoint, timeline_now(t), t->machine->limits.steps, t->effort, t->status,
                t->reads_replayed, t->written, is_pinned});
  while ((t->moments.count > MOST_MOMENTS || t->store_budget.used > MOST_BYTES_KEPT) && thin_out(t))
    continue;
  // A checkpoint that is the first to touch some memory says little about the next.
  uint64_t cost = clock_microseconds() - start;
  t->cost = MIN(cost, t->last_cost);
  t->last_cost = cost;
}

static uint64_t until_checkpoint(const Timeline *t) {
  uint64_t interval = MAX(SHORTEST_INTERVAL, RUNNING_PER_CHECKPOINT * t->cost);
  return interval - MIN(t->effort - LAST(&t->moments).effort, interval);
}

// A little less than the steps that it should take to get from the present to the time, at a rate.
static uint64_t steps_toward(const Timeline *t, uint64_t time, uint64_t steps, uint64_t commands) {
  double wanted = 0.9 * (double)steps * (double)(time - timeline_now(t)) / (double)MAX(commands, 1);
  return (uint64_t)MIN(wanted, 0x1p62) + 1;
}

void timeline_rewind(Timeline *t, uint64_t time) {
  Moment later = {.time = timeline_now(t), .steps = t->machine->limits.steps};
  while (LAST(&t->moments).time > time) {
    later = LAST(&t->moments);
    forget(t, &LAST(&t->moments));
  }
  const Moment *moment = &LAST(&t->moments);
  checkpoint_restore(t->pool, moment->checkpoint, t->machine);
  t->probe.clock = moment->time;
  t->effort = moment->effort;
  t->status = moment->status;
  t->reads_replayed = moment->reads_replayed;
  t->written = moment->written;
  streams_rewind(&t->machine->streams, moment->written);
  t->stride = time == moment->time
                  ? ESO_UNLIMITED
                  : steps_toward(t, time, later.steps - moment->steps, later.time - moment->time);
}

void timeline_pin(Timeline *t) {
  t->shown = t->written; // from here on the output is new
  remember(t, true);
}

void timeline_restart(Timeline *t) {
  while (t->moments.count > 1) forget(t, &LAST(&t->moments));
  timeline_rewind(t, 0);
  t->reads.count = 0;
  t->shown = 0;
}

void timeline_open(Timeline *t) {
  t->store_budget.limit = t->probe.clock_limit = t->stride = ESO_UNLIMITED;
  t->near = NEAR;
  t->store = (Pool){.budget = &t->store_budget, .parent = t->pool};
  t->machine->engines.probe = &t->probe;
  eso_vm_set_io(t->machine, read_once, write_once, t);
  t->status = machine_find_command(t->machine);
  remember(t, true);
}

void timeline_close(Timeline *t) {
  pool_free(&t->store);
  pool_release(t->pool, t->moments.items);
  pool_release(t->pool, t->reads.items);
}

// ---- Running ----

void timeline_step(Timeline *t) {
  t->status = machine_step(t->machine, NULL);
}

// Solved loops could otherwise take the clock right round.
static uint64_t safe_steps(const Timeline *t) {
  return (UINT64_MAX - timeline_now(t)) / 4 / t->machine->module->code.count + 1;
}

// Runs for the stride, or until a checkpoint is due.
static void dash(Timeline *t, uint64_t time) {
  Machine *m = t->machine;
  uint64_t threshold = m->engines.tier_threshold;
  uint64_t start = clock_microseconds();
  bool is_near = time - timeline_now(t) <= t->near;
  t->probe.clock_limit = time;
  m->limits.pause_time = start + MAX(until_checkpoint(t), 1000);
  t->probe.has_trapped = false;
  t->probe.avoids_stretches = is_near || t->stride == 1;
  if (is_near) m->engines.tier_threshold = INT32_MAX;
  t->status = machine_run(m, is_near ? ESO_UNLIMITED : MIN(t->stride, safe_steps(t)));
  m->engines.tier_threshold = threshold;
  m->limits.pause_time = 0;
  if (t->status == ESO_PAUSED) t->status = machine_find_command(m);
  t->effort += clock_microseconds() - start;
}

// Steps are the only measure by which optimized code can stop exactly. So after running past the
// time, it goes back, and closes in by guessing how many steps are left.
void timeline_run(Timeline *t, uint64_t time) {
  uint64_t start = timeline_now(t);
  uint64_t first_step = t->machine->limits.steps;
  dash(t, time);
  // A read that is refused has not counted its command.
  bool is_past = has_overshot(t) || (timeline_now(t) == time && t->status == ESO_NEEDS_INPUT);
  uint64_t commands = timeline_now(t) - start;
  uint64_t steps = t->machine->limits.steps - first_step;
  t->probe.clock_limit = ESO_UNLIMITED;
  if (is_past) {
    bool was_guess = t->stride != ESO_UNLIMITED;
    timeline_rewind(t, time);
    t->stride = steps_toward(t, time, steps, commands);
    if (was_guess) t->stride = MAX(MIN(t->stride, steps / 2), 1);
    return;
  }
  if (timeline_now(t) == time) t->stride = ESO_UNLIMITED;
  bool is_closing_in = t->stride != ESO_UNLIMITED && !t->probe.has_trapped;
  if (is_closing_in) t->stride = steps_toward(t, time, steps, commands);
  // Without these checkpoints, wrong guesses could undo the right ones for ever.
  if (t->status == ESO_PAUSED && (is_closing_in || until_checkpoint(t) == 0)) remember(t, false);
}
