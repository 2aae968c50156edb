#include "tools/debugger/debugger.h"

#include "compiler/tape/tape.h"

// A run goes on while control is in a scope: within its range, or in a deeper call.
static const Trap everywhere = {{0, NONE}, .is_inverted = true};

static uint32_t position_of(const Machine *m) {
  return current_instruction(m)->position;
}

// ---- Stops ----

static void rewatch(Debugger *debugger) {
  Timeline *t = &debugger->timeline;
  Watch *watch = t->probe.watches.items;
  EACH_ITEM(stop, &debugger->stops)
    if (stop->is_watch) *watch++ = watch_for(t->machine, stop->place);
}

static bool exists(const Condition *condition) {
  return condition->if_less || condition->if_equal || condition->if_greater;
}

// Tells the probe of the stops and the scope.
static void set_traps(Debugger *debugger, Trap scope) {
  Timeline *t = &debugger->timeline;
  t->probe.traps.count = t->probe.watches.count = 0;
  if (scope.range.end != NONE || scope.depth > 0) PUSH(t->pool, &t->probe.traps, scope);
  if (scope.depth > 0)
    PUSH(t->pool, &t->probe.traps, (Trap){{0, 0}, true, .depth = scope.depth - 1});
  EACH_ITEM(stop, &debugger->stops) {
    if (stop->is_watch)
      PUSH(t->pool, &t->probe.watches, (Watch){0});
    else
      PUSH(t->pool, &t->probe.traps,
           (Trap){stop->range, false, SIZE_MAX, exists(&stop->condition)});
  }
  rewatch(debugger);
  t->machine->engines.is_stale = true;
}

// Returns the last watch whose place has changed, or NULL.
static const Stop *update_watches(Debugger *debugger) {
  const Machine *m = debugger->timeline.machine;
  const Stop *changed = NULL;
  EACH_ITEM(stop, &debugger->stops) {
    if (!stop->is_watch) continue;
    Reading now = read_place(m, stop->place);
    if (!same_reading(&now, &stop->seen, place_type(m, stop->place))) changed = stop;
    stop->seen = now;
  }
  rewatch(debugger);
  return changed;
}

static bool holds(const Machine *m, const Condition *condition) {
  if (!exists(condition)) return true;
  Place place = condition->is_at_head ? (Place){PLACE_CELL, head_cell(m)} : condition->place;
  Type type = place_type(m, place);
  Reading reading = read_place(m, place);
  long double value = value_to_real(value_load(&reading.value, type), type);
  return reading.size >= type_size(type) && (value < condition->value   ? condition->if_less
                                             : value > condition->value ? condition->if_greater
                                                                        : condition->if_equal);
}

// The position of the last command, if that is known. A call counts as one, with all that it ran.
static uint32_t previous_position(const Debugger *debugger) {
  const Machine *m = debugger->timeline.machine;
  uint32_t before = (uint32_t)MIN(position_of(m), m->module->landmarks.size) - 1;
  while (before != NONE && !landmark_at(m->module, before)) before--;
  if (landmark_at(m->module, before) & COMES_BACK) return before;
  for (uint32_t address = m->state.pc; address-- > 0;) {
    const Instruction *in = &m->module->code.items[address];
    if (in->op == OP_CALL) return in->position;
    if ((in->flags & BEGINS_COMMAND) || has_trait(in, FINAL)) break;
  }
  Footprint last = debugger->last_seen;
  return last.time == timeline_now(&debugger->timeline) ? last.position : NONE;
}

// A breakpoint on a line is hit when the line is entered, or is run again from further back.
static const Stop *find_breakpoint(const Debugger *debugger) {
  const Machine *m = debugger->timeline.machine;
  uint32_t position = position_of(m);
  uint32_t previous = previous_position(debugger);
  EACH_ITEM(stop, &debugger->stops)
    if (range_holds(stop->range, position) &&
        (!range_holds(stop->range, previous) || position <= previous) && holds(m, &stop->condition))
      return stop;
  return NULL;
}

// For the command that is about to run.
static void leave_footprint(Debugger *debugger) {
  const Timeline *t = &debugger->timeline;
  debugger->last_seen = (Footprint){position_of(t->machine), timeline_now(t) + 1};
}

static bool confirm_breakpoint(void *debugger) {
  if (find_breakpoint(debugger)) return true;
  leave_footprint(debugger);
  return false;
}

// ---- Running ----

static bool is_running(const Debugger *debugger) {
  return debugger->timeline.status == ESO_PAUSED;
}

static bool is_at_stop(const Debugger *debugger) {
  return debugger->hit || debugger->hit_hash;
}

static void clear_hit(Debugger *debugger) {
  debugger->hit = NULL;
  debugger->hit_hash = false;
}

// Goes some way toward the time, and notes any stop where it ends. After running past the time it
// may go back, so stops count only later than `since`.
static void advance(Debugger *debugger, uint64_t since, uint64_t time) {
  Timeline *t = &debugger->timeline;
  uint64_t start = timeline_now(t);
  bool is_trapped =
      probe_suspects(&t->probe, current_instruction(t->machine), machine_depth(t->machine));
  if (!is_trapped && time - start > 1) timeline_run(t, time);
  if (is_trapped || time - start == 1 || (t->probe.has_trapped && timeline_now(t) == start)) {
    leave_footprint(debugger);
    timeline_step(t);
  }
  t->probe.has_trapped = false;
  const Stop *changed = update_watches(debugger);
  clear_hit(debugger);
  if (timeline_now(t) <= MAX(start, since)) return;
  debugger->hit = changed;
  if (changed || !is_running(debugger)) return;
  debugger->hit = find_breakpoint(debugger);
  debugger->hit_hash = current_instruction(t->machine)->op == OP_INSPECT;
}

// After an interrupt or the time limit, the program can go on.
static void begin(Debugger *debugger) {
  Timeline *t = &debugger->timeline;
  clear_hit(debugger);
  debugger->is_unfinished = false;
  debugger->last_seen = (Footprint){NONE, 0};
  t->machine->limits.time_used = 0;
  if (debugger_has_ended(debugger) || t->machine->state.pc == NONE) return;
  t->status = ESO_PAUSED;
  t->machine->outcome.is_stopped = false;
}

static bool is_in_scope(const Machine *m, Trap scope) {
  size_t depth = machine_depth(m);
  return depth > scope.depth || (depth == scope.depth && range_holds(scope.range, position_of(m)));
}

static bool must_pause(const Debugger *debugger) {
  return debugger->pause_time && clock_microseconds() >= debugger->pause_time;
}

static void run(Debugger *debugger, uint64_t time, Trap scope) {
  Timeline *t = &debugger->timeline;
  uint64_t start = timeline_now(t);
  while (is_running(debugger) && !is_at_stop(debugger) && timeline_now(t) < time &&
         is_in_scope(t->machine, scope)) {
    advance(debugger, start, time);
    if (timeline_now(t) > start && must_pause(debugger)) break;
  }
  debugger->scope = scope;
  debugger->is_unfinished =
      t->status == ESO_NEEDS_INPUT || (is_running(debugger) && !is_at_stop(debugger) &&
                                       timeline_now(t) < time && is_in_scope(t->machine, scope));
  streams_flush(&t->machine->streams);
}

static void finish_scope(Debugger *debugger, Range range, size_t depth) {
  Trap scope = {range, true, .depth = depth};
  if (!is_running(debugger) || is_at_stop(debugger) ||
      !is_in_scope(debugger->timeline.machine, scope))
    return;
  set_traps(debugger, scope);
  run(debugger, UINT64_MAX, scope);
  set_traps(debugger, everywhere);
}

void debugger_step(Debugger *debugger, uint64_t count) {
  uint64_t now = timeline_now(&debugger->timeline);
  begin(debugger);
  run(debugger, now + MIN(count, UINT64_MAX - now), everywhere);
}

// The smallest loop that holds the command at hand, or that starts with it. Otherwise `none`.
static Range find_loop(const Machine *m, bool must_start, Range none) {
  Range smallest = none;
  bool is_found = false;
  for (size_t address = 0; address < m->module->code.count; address++) {
    Range loop;
    if (!source_loop_at(m->module, address, &loop) || !range_holds(loop, position_of(m)) ||
        (must_start && loop.start != position_of(m)) ||
        (is_found && loop.end - loop.start >= smallest.end - smallest.start))
      continue;
    smallest = loop;
    is_found = true;
  }
  return smallest;
}

void debugger_step_over(Debugger *debugger, uint64_t count) {
  const Machine *m = debugger->timeline.machine;
  for (begin(debugger); count > 0 && is_running(debugger) && !is_at_stop(debugger); count--) {
    Range loop = find_loop(m, true, (Range){0, 0});
    size_t depth = machine_depth(m);
    run(debugger, timeline_now(&debugger->timeline) + 1, everywhere);
    finish_scope(debugger, loop, depth);
  }
}

bool debugger_step_out(Debugger *debugger) {
  const Machine *m = debugger->timeline.machine;
  Range loop = find_loop(m, false, everywhere.range);
  if (loop.end == NONE && machine_depth(m) == 0) return false;
  begin(debugger);
  finish_scope(debugger, loop, machine_depth(m));
  return true;
}

void debugger_resume(Debugger *debugger) {
  begin(debugger);
  finish_scope(debugger, debugger->scope.range, debugger->scope.depth);
}

// ---- Going back ----

typedef struct {
  uint64_t time; // or UINT64_MAX
  const Stop *stop;
} Sighting;

// Runs from the last checkpoint up to the time. Returns the last place on the way to go back to.
static Sighting replay(Debugger *debugger, uint64_t from, uint64_t time, uint64_t present) {
  Timeline *t = &debugger->timeline;
  Sighting last = {UINT64_MAX, NULL};
  timeline_rewind(t, from);
  begin(debugger);
  update_watches(debugger);
  while (is_running(debugger) && timeline_now(t) < time) {
    advance(debugger, 0, time);
    uint64_t seen = timeline_now(t) - (debugger->hit && debugger->hit->is_watch);
    if (is_at_stop(debugger) && seen < present) last = (Sighting){seen, debugger->hit};
  }
  streams_flush(&t->machine->streams);
  clear_hit(debugger);
  return last;
}

void debugger_back(Debugger *debugger, uint64_t count) {
  uint64_t now = timeline_now(&debugger->timeline);
  replay(debugger, now - MIN(now, count), now - MIN(now, count), 0);
}

void debugger_reverse(Debugger *debugger) {
  Timeline *t = &debugger->timeline;
  uint64_t present = timeline_now(t);
  Sighting last = {UINT64_MAX, NULL};
  for (uint64_t end = present; end > 0 && last.time == UINT64_MAX;) {
    const Moment *moment = &LAST(&t->moments);
    while (moment->time >= end) moment--;
    uint64_t start = moment->time;
    last = replay(debugger, start, end, present);
    if (timeline_now(t) < end) return; // it was interrupted
    end = start;
    if (last.time != UINT64_MAX || start == 0 || start + 1 == present || !must_pause(debugger))
      continue;
    // A stop at the checkpoint itself is seen only from after it.
    replay(debugger, start, start + 1, 0);
    debugger->is_unfinished = true;
    return;
  }
  uint64_t time = last.time == UINT64_MAX ? 0 : last.time;
  replay(debugger, time, time, 0);
  debugger->hit = last.stop;
}

void debugger_restart(Debugger *debugger) {
  timeline_restart(&debugger->timeline);
  begin(debugger);
  update_watches(debugger);
  if (is_running(debugger)) debugger->hit = find_breakpoint(debugger);
}

// ---- Setting up ----

void debugger_open(Debugger *debugger, Module *program) {
  add_stretches(program);
  debugger->timeline.probe = (Probe){.confirm = confirm_breakpoint, .user = debugger};
  timeline_open(&debugger->timeline);
}

void debugger_close(Debugger *debugger) {
  Timeline *t = &debugger->timeline;
  eso_vm_free(t->machine);
  timeline_close(t);
  pool_release(t->pool, t->probe.traps.items);
  pool_release(t->pool, t->probe.watches.items);
  pool_release(t->pool, debugger->stops.items);
  *debugger = (Debugger){0};
}

static const Stop *add_stop(Debugger *debugger, Stop stop) {
  stop.number = ++debugger->stops_made;
  debugger->hit = NULL;
  PUSH(debugger->timeline.pool, &debugger->stops, stop);
  set_traps(debugger, everywhere);
  return &LAST(&debugger->stops);
}

// The position of the first command from one on, or NONE. A program that reflects has code only for
// what it has come to so far.
static uint32_t find_command(const Module *module, uint32_t from, bool must_work) {
  for (uint32_t at = from; at < module->landmarks.size; at++)
    if (landmark_at(module, at) & (must_work ? STARTS_COMMAND : UINT8_MAX)) return at;
  uint32_t first = NONE;
  EACH_ITEM(in, &module->code)
    if ((in->flags & BEGINS_COMMAND) && in->position >= from && (!must_work || in->op != OP_NOP))
      first = MIN(first, in->position);
  return first;
}

// Where the command starts that holds a position, if its code shows that.
static uint32_t start_of_command(const Module *module, uint32_t position) {
  EACH_ITEM(in, &module->code)
    if ((in->flags & BEGINS_COMMAND) && range_holds((Range){in->position, in->end}, position))
      return in->position;
  return position;
}

const Stop *debugger_break(Debugger *debugger, uint32_t offset, bool whole_line,
                           Condition condition) {
  const Module *module = debugger->timeline.machine->program;
  uint32_t position = module_position(module, offset);
  uint32_t first =
      find_command(module, whole_line ? position : start_of_command(module, position), false);
  if (first == NONE) return NULL;
  Span line = source_line(&module->source, module_source_offset(module, first));
  uint32_t line_end = (uint32_t)(line.bytes + line.size - module->source.text.bytes);
  uint32_t end = first + 1;
  // A jump lands after its label, so a line with no more than that takes in the next command.
  if (whole_line)
    end = MAX(module_position(module, line_end), find_command(module, first, true) + 1);
  return add_stop(debugger, (Stop){.range = {first, end}, .condition = condition});
}

const Stop *debugger_watch(Debugger *debugger, Place place) {
  Reading now = read_place(debugger->timeline.machine, place);
  return add_stop(debugger, (Stop){.is_watch = true, .place = place, .seen = now});
}

void debugger_delete(Debugger *debugger, unsigned number) {
  size_t count = debugger->stops.count;
  debugger->stops.count = 0;
  debugger->hit = NULL;
  for (size_t i = 0; number != 0 && i < count; i++)
    if (debugger->stops.items[i].number != number)
      debugger->stops.items[debugger->stops.count++] = debugger->stops.items[i];
  set_traps(debugger, everywhere);
}

const char *debugger_set(Debugger *debugger, Place place, Value value) {
  Machine *m = debugger->timeline.machine;
  const char *problem = write_place(m, place, place_type(m, place), value);
  if (problem) return problem;
  timeline_pin(&debugger->timeline);
  update_watches(debugger);
  return NULL;
}
