// Stopping a machine, and saying why and where it stopped.
#include "vm/machine/machine.h"

#include <inttypes.h>

enum { MOST_CALLS_SHOWN = 8 };

void machine_stop(Machine *m, eso_status status) {
  m->outcome.is_stopped = true;
  m->outcome.status = status;
  limits_yield(&m->limits);
}

bool machine_fault(Machine *m, const char *format, ...) {
  if (m->outcome.is_stopped) return false; // the first reason is the true one
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(m->outcome.fault, sizeof m->outcome.fault, format, arguments);
  va_end(arguments);
  machine_stop(m, ESO_FAULT);
  return false;
}

static bool lacks_memory(Machine *m, const char *purpose) {
  if (!m->limits.budget.has_refused)
    return machine_fault(m, "out of memory%s; the system refuses to give more (see ulimit -a)",
                         purpose);
  return machine_fault(m, "out of memory%s; the limit is %s (see --max-memory)", purpose,
                       size_text(m->limits.memory_limit).text);
}

bool machine_out_of_memory(Machine *m) {
  return lacks_memory(m, "");
}

bool machine_lacks(Machine *m, uint64_t block_size) {
  char purpose[64];
  snprintf(purpose, sizeof purpose, " for a block of %s bytes", size_text(block_size).text);
  return lacks_memory(m, purpose);
}

uint32_t machine_caller(const Machine *m, size_t frame) {
  return module_source_offset(m->module,
                              m->module->code.items[m->state.frames.items[frame] - 1].position);
}

uint32_t machine_blame(const Machine *m, size_t *depth) {
  if (m->state.pc >= m->module->code.count) return NONE;
  uint32_t offset = module_source_offset(m->module, current_instruction(m)->position);
  while (offset == NONE && *depth > 0) offset = machine_caller(m, --*depth);
  return offset;
}

uint32_t machine_offset(const Machine *m) {
  size_t depth = m->state.frames.count;
  return machine_blame(m, &depth);
}

static void report_calls(const Machine *m, size_t depth, eso_report *report) {
  const Source *source = &m->module->source;
  for (int shown = 0; depth > 0 && shown < MOST_CALLS_SHOWN; shown++) {
    uint32_t offset = machine_caller(m, --depth);
    size_t repeats = 1;
    for (; depth > 0 && machine_caller(m, depth - 1) == offset; depth--) repeats++;
    if (repeats > 1)
      report_add(report, ESO_NOTE, source, offset, "called from here, %zu times", repeats);
    else
      report_add(report, ESO_NOTE, source, offset, "called from here");
  }
  if (depth > 0) report_add(report, ESO_NOTE, source, NONE, "and from %zu more calls", depth);
}

void machine_report(const Machine *m, eso_report *report) {
  const Source *source = &m->module->source;
  size_t depth = m->state.frames.count;
  uint32_t offset = machine_blame(m, &depth);
  if (m->outcome.status == ESO_FAULT)
    report_add(report, ESO_ERROR, source, offset, "%s", m->outcome.fault);
  else if (m->outcome.status == ESO_STEP_LIMIT)
    report_add(report, ESO_ERROR, source, offset, "the limit of %" PRIu64 " step%s was reached",
               m->limits.step_limit, plural(m->limits.step_limit));
  else if (m->outcome.status == ESO_TIME_LIMIT)
    report_add(report, ESO_ERROR, source, offset, "the time limit of %s s was reached",
               seconds_text(m->limits.time_limit).text);
  else
    return;
  report_calls(m, depth, report);
}
