// When to compile, where the code lives, and when to run it.
#include "vm/machine/execute.h"
#include "vm/native/generate.h"
#include "vm/native/native.h"

#include <sys/mman.h>

enum {
  LARGEST_MODULE = 1 << 21, // in instructions
  // Compiling waits until the program has run for some ten times as long as that will take.
  WARM_UP_STEPS = 20000,
  WARM_UP_STEPS_PER_INSTRUCTION = 200,
  // Code that keeps giving up after a few steps is slower than the threaded engine.
  WORTHWHILE_RUN = 16,
  MOST_POOR_RUNS = 8,
};

typedef struct Native {
  Pool tables;
  uint8_t *code; // NULL if there is none now
  size_t size;
  const uint32_t *entries;
  size_t entry_count;
  uint64_t landing_count;
  uint64_t cold_since; // the count of steps when the last code was dropped
  unsigned compiles;
  unsigned poor_runs;
  bool is_refused; // by the system, or for lack of memory
} Native;

// The memory is never writable and executable at once. Returns NULL if the system refuses.
static uint8_t *map_executable(Span code) {
  uint8_t *memory = mmap(NULL, code.size, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (memory == MAP_FAILED) return NULL;
  memcpy(memory, code.bytes, code.size);
  if (mprotect(memory, code.size, PROT_READ | PROT_EXEC) == 0) return memory;
  munmap(memory, code.size);
  return NULL;
}

// A shadow stack takes a return to anywhere but after the last call for an attack.
static bool has_shadow_stack(void) {
  uint64_t pointer = 0;
  __asm__ volatile("rdsspq %0" : "+r"(pointer)); // a nop where there is none
  return pointer != 0;
}

const char *native_obstacle(void) {
  if (has_shadow_stack()) return "the thread has a shadow stack";
  uint8_t *probe = map_executable((Span){(const uint8_t *)"", 1});
  if (!probe) return "the system refuses to make memory executable";
  munmap(probe, 1);
  return NULL;
}

void native_discard(Machine *m) {
  Native *native = m->engines.native;
  if (!native) return;
  if (native->code) {
    munmap(native->code, native->size);
    m->limits.budget.used -= native->size;
  }
  pool_free(&native->tables);
  native->code = NULL;
  native->cold_since = m->limits.steps;
}

void native_free(Machine *m) {
  native_discard(m);
  free(m->engines.native);
  m->engines.native = NULL;
}

static void compile(Machine *m, Native *native) {
  Pool scratch = {.budget = &m->limits.budget, .parent = &native->tables};
  Translation translation = {&scratch, &native->tables, .machine = m};
  if (pool_try(&native->tables, generate_code, &translation) == ESO_OK)
    native->code = map_executable((Span){translation.code.items, translation.code.count});
  pool_free(&scratch);
  native->compiles++;
  native->is_refused = !native->code;
  if (native->is_refused) {
    native_discard(m);
    return;
  }
  place_code(&translation, native->code);
  m->limits.budget.used += native->size = translation.code.count;
  native->entries = translation.entries;
  native->entry_count = m->module->code.count;
  native->landing_count = m->reflection.jumps_cached;
}

static bool is_hot(const Machine *m) {
  enum { EAGER_COMPILES = 8 };
  const Native *native = m->engines.native;
  uint64_t warm_up = WARM_UP_STEPS + WARM_UP_STEPS_PER_INSTRUCTION * m->module->code.count;
  // Even when told to compile at once, don't let a program that keeps changing do nothing else.
  if (!native || native->compiles < EAGER_COMPILES)
    warm_up = m->engines.engine == ESO_ENGINE_NATIVE ? 0 : MIN(warm_up, m->engines.tier_threshold);
  return m->limits.steps - MIN(m->limits.steps, native ? native->cold_since : 0) >= warm_up;
}

static bool has_code(Machine *m) {
  if (m->engines.native && m->engines.native->code &&
      (m->engines.native->entry_count != m->module->code.count ||
       m->engines.native->landing_count != m->reflection.jumps_cached))
    native_discard(m);
  if (m->engines.native && (m->engines.native->code || m->engines.native->is_refused))
    return m->engines.native->code;
  if (m->module->code.count > LARGEST_MODULE || !is_hot(m)) return false;
  if (!m->engines.native) m->engines.native = calloc(1, sizeof(Native));
  if (!m->engines.native) return false;
  m->engines.native->tables.budget = &m->limits.budget;
  compile(m, m->engines.native);
  return m->engines.native->code;
}

void native_run(Machine *m) {
  if (has_shadow_stack() || !has_code(m)) return;
  Native *native = m->engines.native;
  int64_t fuel = m->limits.fuel;
  uint32_t entry = native->entries[m->state.pc];
  if (entry && ((NativeEntry)(void *)native->code)(m, native->code + entry)) finish_tape_move(m);
  if (m->limits.fuel <= 0 || fuel - m->limits.fuel >= WORTHWHILE_RUN) native->poor_runs = 0;
  if (m->limits.fuel <= 0) return;
  if (native->poor_runs++ < MOST_POOR_RUNS) {
    // The threaded engine's next step ends at a place where machine code can be entered again.
    m->limits.fuel_granted -= m->limits.fuel - 1;
    m->limits.fuel = 1;
  } else {
    native->poor_runs = 0;
  }
}
