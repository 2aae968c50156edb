// Stopping a machine, and saying why and where it stopped.
#include "vm/machine/machine.h"

#include <inttypes.h>

enum { MOST_CALLS_SHOWN = 8 };

void machine_stop(Machine *m, eso_status status) {
  m->outcome.is_stopped = true;
  m->outcome.status = status;
  m->outcome.lacks_memory = false;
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
  if (m->outcome.is_stopped) return false;
  if (m->limits.budget.has_refused)
    machine_fault(m, "out of memory%s; the limit is %s (see --max-memory)", purpose,
                  size_text(m->limits.memory_limit).text);
  else
    machine_fault(m, "out of memory%s; the system refuses to give more (see ulimit -a)", purpose);
  m->outcome.lacks_memory = true;
  return false;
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
  const State *state = &m->state;
  uint32_t position = m->module->keeps_trail
                          ? (uint32_t)state->registers[MIN(TRAIL_START + frame, TRAIL_END - 1)]
                          : m->module->code.items[state->frames.items[frame] - 1].position;
  return module_source_offset(m->module, position);
}

uint32_t machine_blame(const Machine *m, size_t *depth) {
  if (m->state.pc >= m->module->code.count) return NONE;
  uint32_t offset = module_source_offset(m->module, current_instruction(m)->position);
  while (offset == NONE && *depth > 0) offset = machine_caller(m, --*depth);
  return offset;
}

uint32_t machine_offset(const Machine *m) {
  size_t depth = machine_depth(m);
  return machine_blame(m, &depth);
}

static void report_calls(const Machine *m, const Source *source, size_t depth, eso_report *report) {
  for (int shown = 0; depth > 0 && shown < MOST_CALLS_SHOWN; shown++) {
    Finding call = finding(CODE_CALLED_FROM, machine_caller(m, --depth), 0);
    size_t repeats = 1;
    for (; depth > 0 && machine_caller(m, depth - 1) == call.start; depth--) repeats++;
    if (repeats > 1)
      report_add(report, ESO_NOTE, source, call, "called from here, %zu times", repeats);
    else
      report_add(report, ESO_NOTE, source, call, "called from here");
  }
  if (depth > 0)
    report_add(report, ESO_NOTE, source, unplaced(CODE_CALLED_FROM), "and from %zu more calls",
               depth);
}

// A tape program that expects another rule for the end of its input asks for more, for ever.
static void report_reading(const Machine *m, const Source *source, eso_report *report) {
  if (has_tape(m->module) && m->streams.ends_read > 2)
    report_add(report, ESO_NOTE, source, unplaced(CODE_END_OF_INPUT),
               "the program has kept reading past the end of its input, so it may expect another "
               "value there; see --eof, which takes keep, zero or minus-one");
}

void machine_report(const Machine *m, const Source *source, eso_report *report) {
  const RunOutcome *outcome = &m->outcome;
  size_t depth = machine_depth(m);
  Finding place = finding(CODE_FAULT, machine_blame(m, &depth), 0);
  if (place.start != NONE && current_instruction(m)->position != NONE)
    place.end = module_source_offset(m->module, current_instruction(m)->end);
  if (outcome->status == ESO_FAULT) {
    if (outcome->lacks_memory)
      place.code = m->limits.budget.has_refused ? CODE_MEMORY_LIMIT : CODE_OUT_OF_MEMORY;
    report_add(report, ESO_ERROR, source, place, "%s", outcome->fault);
  } else if (outcome->status == ESO_STEP_LIMIT) {
    place.code = CODE_STEP_LIMIT;
    report_add(report, ESO_ERROR, source, place, "the limit of %" PRIu64 " step%s was reached",
               m->limits.step_limit, plural(m->limits.step_limit));
  } else if (outcome->status == ESO_TIME_LIMIT) {
    place.code = CODE_TIME_LIMIT;
    report_add(report, ESO_ERROR, source, place, "the time limit of %s s was reached",
               seconds_text(m->limits.time_limit).text);
  } else if (outcome->status == ESO_OUTPUT_LIMIT) {
    place.code = CODE_OUTPUT_LIMIT;
    report_add(report, ESO_ERROR, source, place, "the limit of %s byte%s of output was reached",
               size_text(m->streams.most_written).text, plural(m->streams.most_written));
  } else {
    return;
  }
  report_calls(m, source, depth, report);
  if (place.code != CODE_FAULT) report_reading(m, source, report);
}
