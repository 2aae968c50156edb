#include "tests/agreement/tools.h"

#include "tests/agreement/agreement.h"
#include "tests/property/random.h"
#include "tools/debugger/debugger.h"
#include "vm/machine/run.h"

enum { STOP_COUNT = 6, MOST_OUTPUT = 1 << 20 };

static const Bounds bounds = {ESO_UNLIMITED, 16 << 20, 60000000};

// The program at one time.
typedef struct {
  uint64_t time;
  uint64_t state_hash;
  uint64_t changes; // of the watched place
  uint64_t output_size, output_hash;
} Sight;

typedef struct {
  bool has_read; // first, for give_input
  uint64_t output_size, output_hash;
} Console;

typedef struct {
  Pool pool;
  Module *program;
  Random random;
  Sight sights[STOP_COUNT]; // by single steps, in order
  size_t count;
  bool has_watch;
  Place watched;
  const char *problem;
} Comparer;

static bool take_output(void *user, int stream, const void *bytes, size_t size) {
  Console *console = user;
  (void)stream;
  for (size_t i = 0; i < size; i++)
    console->output_hash = console->output_hash * 1000003 + ((const uint8_t *)bytes)[i];
  console->output_size += size;
  return true;
}

// Zeros don't count, since how far a tape has grown may differ.
static uint64_t hash_words(uint64_t hash, const uint8_t *bytes, size_t size,
                           const uint8_t *origin) {
  for (size_t i = 0; i < size; i++)
    if (bytes[i]) hash = (hash * 1000003 + bytes[i]) * 8191 + (uint64_t)(bytes + i - origin);
  return hash;
}

static uint64_t hash_state(const Machine *m) {
  const State *state = &m->state;
  uint64_t hash = state->frames.count;
  if (has_tape(m->module))
    return hash_words((uint64_t)(state->tape.head - state->tape.origin), state->tape.bytes,
                      state->tape.size, state->tape.origin);
  for (uint32_t i = 0; i < state->register_count && !(m->module->traits & MODULE_REFLECTS); i++)
    hash = hash * 1000003 + state->registers[i];
  for (uint32_t i = 0; i < state->pointer_count; i++) {
    const Block *block = state->pointers[i].block;
    hash = hash * 1000003 + state->pointers[i].position;
    if (block && block->kind <= BLOCK_IMAGE)
      hash = hash_words(hash, block->bytes, (size_t)block->size, block->bytes);
  }
  return hash;
}

static Machine *open_inspected(const Comparer *c) {
  Machine *m = open_vm(c->program, bounds);
  m->is_inspected = true;
  // So the output is handed over often, also from optimized code.
  eso_vm_set_line_buffered(m, true);
  return m;
}

// Whether a change counts may go by the size of a number at the time, which a run doesn't follow.
static bool has_fixed_type(Place place) {
  return place.kind == PLACE_CELL || place.kind == PLACE_REGISTER;
}

static Place draw_place(Comparer *c) {
  if (has_tape(c->program)) return (Place){PLACE_CELL, random_between(&c->random, -2, 12)};
  if (c->program->traits & MODULE_REFLECTS)
    return (Place){PLACE_POINTER, 'a' + random_between(&c->random, 0, 15)};
  if (one_in(&c->random, 2)) return (Place){PLACE_MEMORY, random_between(&c->random, 0, 300)};
  return (Place){PLACE_REGISTER, random_between(&c->random, 1, 13)};
}

// Returns how many commands it has run. It takes a sight at each time that is listed.
static uint64_t take_single_steps(Comparer *c, uint64_t most_commands) {
  Console console = {0};
  Probe probe = {.clock_limit = ESO_UNLIMITED};
  Machine *m = open_inspected(c);
  eso_vm_set_io(m, give_input, take_output, &console);
  m->engines.probe = &probe;
  Sight *sight = c->sights;
  uint64_t time = 0;
  uint64_t changes = 0;
  uint64_t seen = 0;
  for (eso_status status = machine_find_command(m); status == ESO_PAUSED;
       status = machine_step(m, NULL)) {
    time = probe.clock;
    uint64_t value = has_fixed_type(c->watched) ? read_place(m, c->watched).value.bits : 0;
    changes += c->has_watch && value != seen;
    seen = value;
    for (; sight < c->sights + c->count && sight->time == time; sight++) {
      streams_flush(&m->streams);
      *sight = (Sight){time, hash_state(m), changes, console.output_size, console.output_hash};
    }
    if (time >= most_commands || console.output_size > MOST_OUTPUT) break;
  }
  eso_vm_free(m);
  return time;
}

static const char *check_sight(const Debugger *debugger, const Console *console, const Sight *sight,
                               const Sight *furthest) {
  if (timeline_now(&debugger->timeline) != sight->time) return "the debugger is at the wrong time";
  if (hash_state(debugger->timeline.machine) != sight->state_hash)
    return "the debugger has the wrong state";
  if (console->output_size != furthest->output_size ||
      console->output_hash != furthest->output_hash)
    return "the debugger has shown the wrong output";
  return NULL;
}

static void take_long_steps(void *comparer) {
  Comparer *c = comparer;
  Console console = {0};
  Machine *m = open_inspected(c);
  Debugger debugger = {.timeline = {&c->pool, m, give_input, take_output, .user = &console}};
  m->engines.engine = one_in(&c->random, 2) ? ESO_ENGINE_THREADED : ESO_ENGINE_AUTO;
  m->engines.tier_threshold = (uint64_t)random_between(&c->random, 1, 8);
  if (one_in(&c->random, 3)) m->engines.switches.disabled = BIT(WITH_LOOPS);
  debugger_open(&debugger, c->program);
  debugger.timeline.near = (uint64_t)random_between(&c->random, 1, 300);
  if (c->has_watch) debugger_watch(&debugger, c->watched);
  const Sight *furthest = c->sights;
  uint64_t changes = 0;
  for (int i = 0; i < STOP_COUNT && !c->problem; i++) {
    const Sight *sight = &c->sights[one_in(&c->random, 3) ? random_between(&c->random, 0, i) : i];
    furthest = MAX(furthest, sight);
    if (sight->time < timeline_now(&debugger.timeline)) {
      debugger_back(&debugger, timeline_now(&debugger.timeline) - sight->time);
      changes = sight->changes;
    }
    for (bool goes_on = true; goes_on && timeline_now(&debugger.timeline) < sight->time;) {
      debugger_step(&debugger, sight->time - timeline_now(&debugger.timeline));
      goes_on = debugger.hit || debugger.hit_hash;
      changes += debugger.hit && has_fixed_type(c->watched);
    }
    c->problem = check_sight(&debugger, &console, sight, furthest);
    if (!c->problem && changes != sight->changes)
      c->problem = "a watch has missed a change, or made one up";
  }
  debugger_close(&debugger);
}

const char *check_debugger(eso_program *program, uint64_t seed, uint64_t most_commands) {
  Comparer c = {.program = program, .random = {seed}};
  c.has_watch = one_in(&c.random, 2);
  c.watched = draw_place(&c);
  uint64_t length = take_single_steps(&c, most_commands);
  for (uint64_t time = 0; c.count < STOP_COUNT; c.count++) {
    uint64_t most = (length - time) / (STOP_COUNT - c.count) * 2;
    time += (uint64_t)random_between(&c.random, 0, (int)most);
    c.sights[c.count].time = time = MIN(time, length);
  }
  if (length == 0) return NULL;
  take_single_steps(&c, length);
  pool_try(&c.pool, take_long_steps, &c);
  pool_free(&c.pool);
  Bounds so_far = {length, bounds.memory, bounds.microseconds};
  return c.problem && find_two_nans(program, so_far) == NONE ? c.problem : NULL;
}

const char *check_spending(const eso_program *program, uint64_t most_steps) {
  return check_economy(program, (Bounds){most_steps, bounds.memory, bounds.microseconds});
}
