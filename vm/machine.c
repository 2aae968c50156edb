#include "vm/machine.h"

#include <inttypes.h>

enum { DEFAULT_MEMORY_LIMIT = 1 << 30, MOST_CALLS_SHOWN = 8 };

Machine *machine_new(const Module *program, OpenReviser open_reviser) {
  Machine *m = malloc(sizeof *m);
  if (!m) return NULL;
  memset(m, 0, offsetof(Machine, streams));
  m->program = m->module = program;
  m->open_reviser = open_reviser;
  for (size_t i = 0; i < COUNT_OF(m->stream_blocks); i++) m->stream_blocks[i].kind = BLOCK_STREAM;
  m->pointers_block.kind = BLOCK_POINTERS;
  m->arguments.strings.kind = BLOCK_STRINGS;
  m->arguments.table.kind = BLOCK_ARGUMENTS;
  m->image.kind = BLOCK_IMAGE;
  m->counter =
      (Block){(uint8_t *)&m->counter_value, sizeof m->counter_value, .kind = BLOCK_COUNTER};
  m->budget.limit = DEFAULT_MEMORY_LIMIT;
  m->pool.budget = &m->budget;
  m->step_limit = m->time_limit = m->tier_threshold = ESO_UNLIMITED;
  streams_open(&m->streams, &m->alarm);
  return m;
}

void machine_free(Machine *m) {
  for (Pointer *pointer = m->pointers; m->pointer_count > 0; pointer++, m->pointer_count--)
    if (pointer->block) pointer_aim(&m->budget, pointer, NULL, 0);
  if (m->reviser) m->reviser->close(m->reviser);
  tape_free(&m->tape);
  pool_free(&m->pool);
  free(m->arguments.offsets);
  free(m);
}

bool machine_set_arguments(Machine *m, size_t count, const char *const *arguments) {
  size_t size = 0;
  for (size_t i = 0; i < count; i++) size += strlen(arguments[i]) + 1;
  uint64_t *offsets = malloc(count * sizeof *offsets + size + 1);
  if (!offsets) return false;
  char *strings = (char *)(offsets + count);
  for (size_t i = 0, offset = 0; i < count; i++) {
    offsets[i] = offset;
    offset = (size_t)(stpcpy(strings + offset, arguments[i]) + 1 - strings);
  }
  free(m->arguments.offsets);
  m->arguments.offsets = offsets;
  m->arguments.count = count;
  m->arguments.strings.bytes = (uint8_t *)strings;
  m->arguments.strings.size = size;
  return true;
}

void machine_forget_landings(Machine *m) {
  pool_release(&m->pool, m->landings);
  m->landings = NULL;
}

void machine_switch(Machine *m, const Module *program) {
  if (m->reviser) m->reviser->close(m->reviser);
  m->reviser = NULL;
  machine_forget_landings(m);
  m->program = m->module = program;
  m->pc = 0;
  m->frames.count = m->saved.count = m->passed.count = 0;
  m->counter_written = m->code_is_stale = m->is_stopped = false;
  m->steps = m->time_used = m->streams.progress = 0;
  m->pins.next_review = 0;
  m->pins.broken = true;
  // Fed input lives in the old module.
  if (m->streams.is_fed) m->streams.in = m->streams.in_end = m->streams.in_buffer;
  m->streams.is_fed = false;
}

static void *enlarge(Machine *m, void *items, size_t count, size_t wanted, size_t size) {
  void *larger = pool_alloc(&m->pool, wanted, size);
  if (count > 0) memcpy(larger, items, count * size);
  pool_release(&m->pool, items);
  return larger;
}

static void make_state(void *machine) {
  Machine *m = machine;
  const Module *module = m->module;
  if (m->register_count <= module->register_count) {
    // One more than the module's, which the engines use for themselves.
    m->registers =
        enlarge(m, m->registers, m->register_count, module->register_count + 1, sizeof(uint64_t));
    m->register_count = module->register_count + 1;
  }
  if (m->pointer_count < module->pointer_count) {
    memset(&m->pointers[m->pointer_count], 0,
           (module->pointer_count - m->pointer_count) * sizeof(Pointer));
    m->pointer_count = module->pointer_count;
  }
  size_t size = m->image.size;
  if (size >= module->image.count) return;
  m->image.bytes = enlarge(m, m->image.bytes, size, module->image.count, 1);
  m->image.size = module->image.count;
  memcpy(m->image.bytes + size, module->image.items + size, m->image.size - size);
  for (size_t i = 0; size > 0 && i < m->pointer_count; i++) pointer_refresh(&m->pointers[i]);
}

bool machine_prepare(Machine *m) {
  const Module *module = m->module;
  if (!machine_allocate(m, make_state)) return false;
  size_t reach = (size_t)module->reach * type_size(module->tape_type);
  return !(module->traits & MODULE_ROAMS) || tape_make_room(&m->tape, &m->budget, reach) ||
         machine_out_of_memory(m);
}

void machine_yield(Machine *m) {
  m->fuel_granted -= m->fuel;
  m->fuel = 0;
}

void machine_stop(Machine *m, eso_status status) {
  m->is_stopped = true;
  m->status = status;
  machine_yield(m);
}

bool machine_fault(Machine *m, const char *format, ...) {
  if (m->is_stopped) return false; // the first reason is the true one
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(m->fault, sizeof m->fault, format, arguments);
  va_end(arguments);
  machine_stop(m, ESO_FAULT);
  return false;
}

typedef struct {
  char text[24];
} SizeText;

static SizeText size_text(uint64_t size) {
  SizeText result;
  const char *unit = "\0KMG";
  for (; size > 0 && size % 1024 == 0 && *unit != 'G'; unit++) size /= 1024;
  snprintf(result.text, sizeof result.text, "%" PRIu64 "%.1s", size, unit);
  return result;
}

bool machine_out_of_memory(Machine *m) {
  return machine_fault(m, "out of memory; the limit is %s (see --max-memory)",
                       size_text(m->budget.limit).text);
}

bool machine_lacks(Machine *m, uint64_t block_size) {
  return machine_fault(m,
                       "out of memory for a block of %s bytes; the limit is %s (see --max-memory)",
                       size_text(block_size).text, size_text(m->budget.limit).text);
}

bool machine_allocate(Machine *m, void (*work)(void *)) {
  return pool_try(&m->pool, work, m) == ESO_OK || machine_out_of_memory(m);
}

static uint32_t offset_of_call(const Machine *m, size_t frame) {
  return module_source_offset(m->module,
                              m->module->code.items[m->frames.items[frame] - 1].position);
}

// Helpers have no position, so they blame their callers. Lowers `*depth` by the frames that it
// skips.
static uint32_t blamed_offset(const Machine *m, size_t *depth) {
  if (m->pc >= m->module->code.count) return NONE;
  uint32_t offset = module_source_offset(m->module, current_instruction(m)->position);
  while (offset == NONE && *depth > 0) offset = offset_of_call(m, --*depth);
  return offset;
}

uint32_t machine_offset(const Machine *m) {
  size_t depth = m->frames.count;
  return blamed_offset(m, &depth);
}

static void report_calls(const Machine *m, size_t depth, eso_report *report) {
  const Source *source = &m->module->source;
  for (int shown = 0; depth > 0 && shown < MOST_CALLS_SHOWN; shown++) {
    uint32_t offset = offset_of_call(m, --depth);
    size_t repeats = 1;
    for (; depth > 0 && offset_of_call(m, depth - 1) == offset; depth--) repeats++;
    if (repeats > 1)
      report_add(report, ESO_NOTE, source, offset, "called from here, %zu times", repeats);
    else
      report_add(report, ESO_NOTE, source, offset, "called from here");
  }
  if (depth > 0) report_add(report, ESO_NOTE, source, NONE, "and from %zu more calls", depth);
}

void machine_report(const Machine *m, eso_report *report) {
  const Source *source = &m->module->source;
  size_t depth = m->frames.count;
  uint32_t offset = blamed_offset(m, &depth);
  if (m->status == ESO_FAULT)
    report_add(report, ESO_ERROR, source, offset, "%s", m->fault);
  else if (m->status == ESO_STEP_LIMIT)
    report_add(report, ESO_ERROR, source, offset, "the limit of %" PRIu64 " steps was reached",
               m->step_limit);
  else if (m->status == ESO_TIME_LIMIT)
    report_add(report, ESO_ERROR, source, offset, "the time limit of %g s was reached",
               (double)m->time_limit / 1e6);
  else
    return;
  report_calls(m, depth, report);
}
