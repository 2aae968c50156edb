// Running a program a slice at a time, so that the worker stays in reach.
#include "runtime/text.h"
#include "tools/npm/bridge/bridge.h"

typedef struct {
  Bridge *bridge;
  int64_t number;
} Task;

// JavaScript stops a run between two slices.
bool deliver_signal(void) {
  return false;
}

// ---- Answers ----

// Whether the instruction leaves its pointer with another block than the one that it has.
static bool replaces_block(const Machine *m, const Instruction *in) {
  if (role_of(in, 0) != ROLE_SET) return false;
  const Block *block = m->state.pointers[in->a.pointer].block;
  switch ((Opcode)in->op) {
  case OP_MOVE:
  case OP_REWIND:
  case OP_ANCHOR: return false;
  case OP_ASSIGN: return block != m->state.pointers[in->b.pointer].block;
  case OP_RESIZE:
  case OP_FORMAT: return !block || block->kind != BLOCK_HEAP || block->references > 1;
  default: return true;
  }
}

static void answer_replaced(Json *json, const Machine *m) {
  json_begin(json, "replaces", '[');
  for (const Instruction *in = current_instruction(m); in <= &LAST(&m->module->code); in++) {
    if (replaces_block(m, in))
      json_string(json, NULL, module_name(m->module, OPERAND_POINTER, in->a.pointer).text);
    if (!(m->module->traits & MODULE_REFLECTS) || (in->flags & ENDS_COMMAND)) break;
  }
  json_end(json, ']');
}

static void answer_rewriting(Json *json, const Machine *m) {
  const Instruction *in = current_instruction(m);
  Span text = {m->reflection.image.bytes + in->position, in->end - in->position};
  if (text.size == 0 || memcmp(text.bytes, m->program->image.items + in->position, text.size) == 0)
    return;
  print_visible(json_begin_string(json, "rewritten"), text);
  json_end_string(json);
}

static void answer_debugger(Bridge *b) {
  const Timeline *t = &b->debugger.timeline;
  const Machine *m = b->machine;
  Json *json = &b->answer;
  json_begin(json, "debugger", '{');
  json_number(json, "time", (int64_t)timeline_now(t));
  json_number(json, "written", (int64_t)t->written);
  json_flag(json, "isAtBreakpoint", b->debugger.hit || b->debugger.hit_hash);
  if (t->status != ESO_OK && m->state.pc < m->module->code.count &&
      current_instruction(m)->position != NONE) {
    const Instruction *in = current_instruction(m);
    json_begin(json, "command", '{');
    answer_range(b, m->module, b->dropped, (Range){in->position, in->end});
    answer_replaced(json, m);
    if (m->module->traits & MODULE_REFLECTS) answer_rewriting(json, m);
    json_end(json, '}');
  }
  if (m->state.pointer_count > 0) answer_machine(json, m);
  json_end(json, '}');
}

static void answer_record(Bridge *b, eso_status status) {
  Record *record = &b->record;
  record_diagnostics(record, b->report);
  if (status == ESO_PAUSED || status == ESO_NEEDS_INPUT) return;
  if (b->machine) record_run(record, b->machine, status);
  int exit_status = b->machine ? exit_status_of_run(b->machine, status) : exit_status_for(status);
  record_write(record, json_begin_raw(&b->answer, "report"), record_verdict(record, exit_status),
               exit_status, record_seconds(record));
}

static void answer_progress(Bridge *b, eso_status status) {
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

// ---- The debugger ----

static void open_debugger(void *context) {
  Bridge *b = ((Task *)context)->bridge;
  b->debugger = (Debugger){.timeline = {&b->pool, b->machine, b->read, b->write, .user = NULL}};
  debugger_open(&b->debugger, b->program);
}

static void move(void *context) {
  Task *task = context;
  if (task->number < 0)
    debugger_back(&task->bridge->debugger, (uint64_t)-task->number);
  else
    debugger_step(&task->bridge->debugger,
                  task->number == INT64_MAX ? UINT64_MAX : (uint64_t)task->number);
}

static void set_breakpoint(void *context) {
  Task *task = context;
  Bridge *b = task->bridge;
  if (task->number == NONE)
    debugger_delete(&b->debugger, 0);
  else
    debugger_break(&b->debugger, (uint32_t)MAX(task->number - b->dropped, 0), true, (Condition){0});
}

static eso_status debug(Bridge *b, void (*work)(void *), int64_t number) {
  if (pool_try(&b->pool, work, &(Task){b, number}) != ESO_OK) {
    machine_out_of_memory(b->machine);
    b->debugger.timeline.status = ESO_FAULT;
  }
  return b->debugger.timeline.status;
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
    if (kind == RUN_DEBUGGED) status = debug(b, open_debugger, 0);
    if (kind == RUN_PROFILED && !profile_start(&b->profiler, m, b->program)) status = ESO_FAULT;
  }
  answer_progress(b, status);
}

void bridge_run(Bridge *b, uint32_t milliseconds) {
  uint64_t *pause_time =
      b->kind == RUN_DEBUGGED ? &b->debugger.pause_time : &b->machine->limits.pause_time;
  *pause_time = clock_microseconds() + UINT64_C(1000) * milliseconds;
  eso_status status =
      b->kind == RUN_DEBUGGED
          ? debug(b, move, INT64_MAX)
          : eso_vm_run(b->machine, ESO_UNLIMITED, b->kind == RUN_RECORDED ? b->report : NULL);
  *pause_time = 0;
  answer_progress(b, status);
}

void bridge_step(Bridge *b, int count) {
  answer_progress(b, debug(b, move, count));
}

void bridge_break(Bridge *b, uint32_t offset) {
  debug(b, set_breakpoint, offset);
}

void bridge_stop(Bridge *b) {
  json_begin(&b->answer, NULL, '[');
  if (b->machine && b->machine->engines.probe == &b->profiler.probe) answer_counts(b);
  json_end(&b->answer, ']');
  finish_answer(b);
  close_run(b);
}
