#include "vm/machine/machine.h"

#include "runtime/system/pages.h"

Machine *machine_new(const Module *program) {
  Machine *m = malloc(sizeof *m);
  if (!m) return NULL;
  memset(m, 0, offsetof(Machine, state));
  m->program = m->module = program;
  m->pool.budget = &m->limits.budget;
  m->engines.tier_threshold = ESO_UNLIMITED;
  limits_open(&m->limits);
  reflection_open(&m->reflection);
  state_open(&m->state);
  streams_open(&m->streams, &m->limits.alarm);
  return m;
}

void machine_free(Machine *m) {
  state_close(&m->state, &m->limits.budget);
  reflection_reset(&m->reflection);
  profile_clear(&m->engines.profile);
  pool_free(&m->pool);
  free(m);
}

bool machine_allocate(Machine *m, void (*work)(void *)) {
  return pool_try(&m->pool, work, m) == ESO_OK || machine_out_of_memory(m);
}

static void extend(void *machine) {
  Machine *m = machine;
  state_extend(&m->state, m->module, &m->pool);
  reflection_extend(&m->reflection, m->module, &m->pool);
}

bool machine_prepare(Machine *m) {
  const Module *module = m->module;
  if (!machine_allocate(m, extend)) return false;
  size_t reach = (size_t)module->reach * type_size(module->tape_type);
  m->is_prepared = !has_tape(module) || tape_make_room(&m->state.tape, &m->limits.budget, reach);
  return m->is_prepared || machine_out_of_memory(m);
}

uint64_t machine_untouched(const Machine *m, uint64_t enough) {
  const Block *block =
      m->limits.debtor < m->state.pointer_count ? m->state.pointers[m->limits.debtor].block : NULL;
  uint64_t size = block && block->kind == BLOCK_HEAP ? block->size + block->deferred : 0;
  return size > 0 ? size - pages_in_use(block->bytes, block->size, size - MIN(enough, size)) : 0;
}

bool machine_settle_credit(Machine *m) {
  Limits *limits = &m->limits;
  if (!limits_need_credit(limits)) return true;
  uint64_t owed = limits->budget.used - limits->memory_limit;
  limits_set_memory(limits, limits->memory_limit, machine_untouched(m, owed));
  limits->budget.has_refused = limits->credit < owed;
  return !limits->budget.has_refused || machine_out_of_memory(m);
}

bool machine_attend(Machine *m) {
  m->limits.work = 0;
  if (m->outcome.is_stopped) return false;
  eso_status status = alarm_check(&m->limits.alarm);
  if (status == ESO_OK && streams_are_due(&m->streams)) status = streams_flush(&m->streams);
  if (status == ESO_OK && m->limits.pause_time && clock_microseconds() >= m->limits.pause_time)
    status = ESO_PAUSED;
  if (status != ESO_OK) machine_stop(m, status);
  return status == ESO_OK;
}

Block *builtin_block(Machine *m, Builtin builtin) {
  switch (builtin) {
  case BUILTIN_IMAGE: return &m->reflection.image;
  case BUILTIN_COUNTER: return &m->reflection.counter;
  case BUILTIN_ARGUMENTS: return &m->state.arguments.table;
  default: return &m->state.stream_blocks[builtin];
  }
}
