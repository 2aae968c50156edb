// When to compile, where the code lives, and when to run it.
#include "vm/execute.h"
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
  Native *native = m->native;
  if (!native) return;
  if (native->code) {
    munmap(native->code, native->size);
    m->budget.used -= native->size;
  }
  pool_free(&native->tables);
  native->code = NULL;
  native->cold_since = m->steps;
}

void native_free(Machine *m) {
  native_discard(m);
  free(m->native);
  m->native = NULL;
}

static void compile(Machine *m, Native *native) {
  Pool scratch = {.budget = &m->budget, .parent = &native->tables};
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
  m->budget.used += native->size = translation.code.count;
  native->entries = translation.entries;
  native->entry_count = m->module->code.count;
  native->landing_count = m->landing_count;
}

static bool is_hot(const Machine *m) {
  enum { EAGER_COMPILES = 8 };
  const Native *native = m->native;
  uint64_t warm_up = WARM_UP_STEPS + WARM_UP_STEPS_PER_INSTRUCTION * m->module->code.count;
  // Even when told to compile at once, don't let a program that keeps changing do nothing else.
  if (!native || native->compiles < EAGER_COMPILES)
    warm_up = m->engine == ESO_ENGINE_NATIVE ? 0 : MIN(warm_up, m->tier_threshold);
  return m->steps - MIN(m->steps, native ? native->cold_since : 0) >= warm_up;
}

static bool has_code(Machine *m) {
  if (m->native && m->native->code &&
      (m->native->entry_count != m->module->code.count ||
       m->native->landing_count != m->landing_count))
    native_discard(m);
  if (m->native && (m->native->code || m->native->is_refused)) return m->native->code;
  if (m->module->code.count > LARGEST_MODULE || !is_hot(m)) return false;
  if (!m->native) m->native = calloc(1, sizeof(Native));
  if (!m->native) return false;
  m->native->tables.budget = &m->budget;
  compile(m, m->native);
  return m->native->code;
}

void native_run(Machine *m) {
  if (has_shadow_stack() || !has_code(m)) return;
  Native *native = m->native;
  int64_t fuel = m->fuel;
  uint32_t entry = native->entries[m->pc];
  if (entry && ((NativeEntry)(void *)native->code)(m, native->code + entry)) finish_tape_move(m);
  if (m->fuel <= 0 || fuel - m->fuel >= WORTHWHILE_RUN) native->poor_runs = 0;
  if (m->fuel <= 0) return;
  if (native->poor_runs++ < MOST_POOR_RUNS) {
    // The threaded engine's next step ends at a place where machine code can be entered again.
    m->fuel_granted -= m->fuel - 1;
    m->fuel = 1;
  } else {
    native->poor_runs = 0;
  }
}
