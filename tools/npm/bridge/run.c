// Running a program a slice at a time, so that the worker stays in reach.
#include "runtime/text.h"
#include "tools/npm/bridge/bridge.h"

// JavaScript stops a run between two slices.
bool deliver_signal(void) {
  return false;
}

// ---- Answers ----

static void answer_record(Bridge *b, eso_status status) {
  Record *record = &b->record;
  record_diagnostics(record, b->report);
  if (status == ESO_PAUSED || status == ESO_NEEDS_INPUT) return;
  if (b->machine) record_run(record, b->machine, status);
  int exit_status = b->machine ? exit_status_of_run(b->machine, status) : exit_status_for(status);
  record_write(record, json_begin_raw(&b->answer, "report"), record_verdict(record, exit_status),
               exit_status, record_seconds(record));
}

void answer_progress(Bridge *b, eso_status status) {
  Json *json = &b->answer;
  json_begin(json, NULL, '{');
  json_string(json, "status",
              !b->machine                 ? "refused"
              : status == ESO_PAUSED      ? "paused"
              : status == ESO_NEEDS_INPUT ? "waiting"
              : status == ESO_OK          ? "ended"
                                          : "faulted");
  json_number(json, "exitStatus", b->machine ? eso_vm_exit_status(b->machine) : 0);
  if (b->machine && status == ESO_FAULT && b->kind != RUN_RECORDED) {
    report_clear(b->report);
    machine_report(b->machine, &b->machine->module->source, b->report);
    note_guessed_language(b->program, b->report);
  }
  if (b->kind == RUN_RECORDED) answer_record(b, status);
  answer_diagnostics(b);
  report_clear(b->report);
  if (b->machine && b->kind == RUN_DEBUGGED) answer_debugger(b);
  json_end(json, '}');
  finish_answer(b);
}

static void answer_counts(Bridge *b) {
  uint64_t *counts = profile_count(&b->profiler, b->machine);
  const Module *modules[] = {b->program, b->machine->module};
  for (size_t i = 0; i < COUNT_OF(modules); i++) {
    EACH_ITEM(in, &modules[i]->code) {
      if (!(in->flags & BEGINS_COMMAND) || counts[in->position] == 0) continue;
      json_begin(&b->answer, NULL, '{');
      answer_range(b, b->program, b->dropped, (Range){in->position, in->end});
      json_number(&b->answer, "count", (int64_t)MIN(counts[in->position], INT64_MAX));
      json_end(&b->answer, '}');
      counts[in->position] = 0; // other versions of the command need not say it again
    }
  }
}

// ---- Runs ----

static void close_run(Bridge *b) {
  if (b->machine && b->machine->engines.probe == &b->profiler.probe)
    profile_stop(&b->profiler, b->machine);
  if (b->machine && b->kind == RUN_DEBUGGED)
    debugger_close(&b->debugger);
  else
    eso_vm_free(b->machine);
  eso_program_free(b->program);
  pool_free(&b->pool);
  if (b->record.start) record_close(&b->record);
  b->record = (Record){0};
  b->machine = NULL;
  b->program = NULL;
}

static Machine *new_machine(Bridge *b, const char *arguments, int count) {
  Machine *m = eso_vm_new(b->program);
  const char **starts = calloc((size_t)count + 1, sizeof *starts);
  for (int i = 0; starts && i < count; arguments += strlen(arguments) + 1) starts[i++] = arguments;
  bool is_made = m && starts && eso_vm_set_arguments(m, count, starts) == ESO_OK;
  free(starts);
  if (is_made) return m;
  eso_vm_free(m);
  report_finish(b->report, ESO_NO_MEMORY);
  return NULL;
}

void bridge_limit(Bridge *b, eso_limit limit, double value) {
  b->limits[limit] = value < 0x1p63 ? (uint64_t)value : ESO_UNLIMITED;
}

void bridge_start(Bridge *b, RunKind kind, char *arguments, int argument_count, uint32_t stress) {
  close_run(b);
  b->kind = kind;
  uint64_t start = clock_microseconds();
  if (kind == RUN_RECORDED && !record_open(&b->record)) __builtin_trap();
  b->program = compile_program(b, kind);
  Machine *m = b->machine = b->program ? new_machine(b, arguments, argument_count) : NULL;
  free(arguments);
  eso_status status = m ? ESO_PAUSED : b->program ? ESO_NO_MEMORY : b->refusal;
  if (m) {
    b->dropped = (uint32_t)(b->file_size - b->program->source.text.size);
    eso_vm_set_io(m, b->read, b->write, NULL);
    for (size_t i = 0; i < COUNT_OF(b->limits); i++)
      eso_vm_set_limit(m, (eso_limit)i, b->limits[i]);
    m->limits.time_used = clock_microseconds() - start;
    m->engines.stress = stress;
    m->engines.tier_threshold = stress ? 1 : ESO_UNLIMITED;
    m->engines.skips_steps = kind == RUN_PLAIN;
    m->is_inspected = kind == RUN_DEBUGGED;
    if (kind == RUN_DEBUGGED) status = open_debugger(b);
    if (kind == RUN_PROFILED && !profile_start(&b->profiler, m, b->program)) status = ESO_FAULT;
  }
  answer_progress(b, status);
}

void bridge_run(Bridge *b, uint32_t milliseconds) {
  if (b->kind == RUN_DEBUGGED) {
    bridge_move(b, MOVE_ON, 0, milliseconds);
    return;
  }
  b->machine->limits.pause_time = clock_microseconds() + UINT64_C(1000) * milliseconds;
  answer_progress(
      b, eso_vm_run(b->machine, ESO_UNLIMITED, b->kind == RUN_RECORDED ? b->report : NULL));
}

void bridge_stop(Bridge *b) {
  json_begin(&b->answer, NULL, '[');
  if (b->machine && b->machine->engines.probe == &b->profiler.probe) answer_counts(b);
  json_end(&b->answer, ']');
  finish_answer(b);
  close_run(b);
}
