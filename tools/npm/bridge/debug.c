// Moving a debugged program, and its stops.
#include "runtime/text.h"
#include "tools/debugger/listing.h"
#include "tools/npm/bridge/bridge.h"

enum { MOST_FRAMES = 200, MOST_BYTES_READ = 1 << 20 };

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

void answer_debugger(Bridge *b) {
  const Timeline *t = &b->debugger.timeline;
  const Machine *m = b->machine;
  Json *json = &b->answer;
  json_begin(json, "debugger", '{');
  json_number(json, "time", (int64_t)timeline_now(t));
  json_number(json, "written", (int64_t)t->written);
  json_flag(json, "isAtBreakpoint", b->debugger.hit || b->debugger.hit_hash);
  json_flag(json, "isUnfinished", b->debugger.is_unfinished);
  if (b->debugger.hit) json_number(json, "stop", b->debugger.hit->number);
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

static void answer_location(Bridge *b, uint32_t offset) {
  Location at = source_locate(&b->program->source, offset);
  json_number(&b->answer, "line", at.line);
  json_number(&b->answer, "column", at.column);
}

void bridge_backtrace(Bridge *b) {
  size_t depth = machine_depth(b->machine);
  json_begin(&b->answer, NULL, '[');
  uint32_t offset = machine_blame(b->machine, &depth);
  for (unsigned count = 1; offset != NONE; offset = machine_caller(b->machine, --depth), count++) {
    json_begin(&b->answer, NULL, '{');
    answer_location(b, offset);
    json_number(&b->answer, "depth", (int64_t)depth);
    json_end(&b->answer, '}');
    if (depth == 0 || count == MOST_FRAMES) break;
  }
  json_end(&b->answer, ']');
  finish_answer(b);
}

// ---- Moving ----

typedef struct {
  Bridge *bridge;
  Move move;
  uint32_t count, line, column;
  char *text, *value;
  int32_t offset;
} Task;

static eso_status debug(void (*work)(void *), Task task) {
  Bridge *b = task.bridge;
  if (pool_try(&b->pool, work, &task) != ESO_OK) {
    machine_out_of_memory(b->machine);
    b->debugger.timeline.status = ESO_FAULT;
  }
  return b->debugger.timeline.status;
}

static void open_timeline(void *context) {
  Bridge *b = ((Task *)context)->bridge;
  b->debugger = (Debugger){.timeline = {&b->pool, b->machine, b->read, b->write, .user = NULL}};
  debugger_open(&b->debugger, b->program);
}

eso_status open_debugger(Bridge *b) {
  return debug(open_timeline, (Task){.bridge = b});
}

// How many commands from the present one on are a run such as +++.
static uint64_t run_length(const Machine *m) {
  const Instruction *in = current_instruction(m);
  const uint8_t *text = m->module->source.text.bytes;
  uint64_t count = 1;
  if (!has_tape(m->module) || (in->op != OP_ADD && in->op != OP_MOVE)) return count;
  for (;
       in[1].position == in->end && text[in[1].end - 1] == text[in->end - 1] && in[1].op == in->op;
       in++)
    count++;
  return count;
}

static void make_move(void *context) {
  const Task *task = context;
  Debugger *debugger = &task->bridge->debugger;
  if (task->move >= MOVE_OVER && debugger_has_ended(debugger)) return;
  switch (task->move) {
  case MOVE_RESTART: debugger_restart(debugger); break;
  case MOVE_BACK: debugger_back(debugger, task->count); break;
  case MOVE_REVERSE: debugger_reverse(debugger); break;
  case MOVE_IN: debugger_step(debugger, task->count); break;
  case MOVE_ON: debugger_step(debugger, UINT64_MAX); break;
  case MOVE_OVER: debugger_step_over(debugger, run_length(task->bridge->machine)); break;
  case MOVE_OUT:
    if (!debugger_step_out(debugger)) debugger_step(debugger, UINT64_MAX);
    break;
  case MOVE_RESUME: debugger_resume(debugger); break;
  }
}

void bridge_move(Bridge *b, Move move, uint32_t count, uint32_t milliseconds) {
  b->debugger.pause_time = milliseconds ? clock_microseconds() + UINT64_C(1000) * milliseconds : 0;
  answer_progress(b, debug(make_move, (Task){b, move, .count = count}));
}

// ---- Stops and places. Each answer is an object, which may have a `problem`. ----

static void ask(void (*work)(void *), Task task) {
  Bridge *b = task.bridge;
  json_begin(&b->answer, NULL, '{');
  debug(work, task);
  json_end(&b->answer, '}');
  finish_answer(b);
  free(task.text);
  free(task.value);
}

// Returns whether nothing else was expected.
static bool is_as_expected(Bridge *b, const char *wanted) {
  if (!wanted) return true;
  fprintf(json_begin_string(&b->answer, "problem"), "expected %s", wanted);
  json_end_string(&b->answer);
  return false;
}

static void add_breakpoint(void *context) {
  const Task *task = context;
  Bridge *b = task->bridge;
  Condition condition = {0};
  if (*task->text && !is_as_expected(b, parse_condition(b->machine, task->text, &condition)))
    return;
  const Stop *stop =
      debugger_break(&b->debugger, offset_at(&b->program->source, task->line, task->column),
                     task->column == 0, condition);
  if (!stop) {
    json_string(&b->answer, "problem", "no command can be reached there, or further on");
    return;
  }
  json_number(&b->answer, "stop", stop->number);
  answer_location(b, module_source_offset(b->program, stop->range.start));
}

static void add_watch(void *context) {
  const Task *task = context;
  Bridge *b = task->bridge;
  Place place;
  if (is_as_expected(b, parse_place(b->machine, task->text, &place)))
    json_number(&b->answer, "stop", debugger_watch(&b->debugger, place)->number);
}

static void delete_stop(void *context) {
  const Task *task = context;
  debugger_delete(&task->bridge->debugger, task->count);
}

static void evaluate(void *context) {
  const Task *task = context;
  Bridge *b = task->bridge;
  Format format = format_of(task->text);
  const char *name = format ? task->text + 2 + strspn(task->text + 2, " ") : task->text;
  Place place;
  Value value;
  if (!is_as_expected(b, parse_place(b->machine, name, &place))) return;
  const char *problem =
      task->value ? parse_value(task->value, place_type(b->machine, place), &value) : NULL;
  if (problem) {
    fprintf(json_begin_string(&b->answer, "problem"), "that %s", problem);
    json_end_string(&b->answer);
  } else if (task->value && (problem = debugger_set(&b->debugger, place, value))) {
    json_string(&b->answer, "problem", problem);
  } else {
    print_place_as(json_begin_string(&b->answer, "text"), b->machine, place, format);
    json_end_string(&b->answer);
  }
}

void bridge_break(Bridge *b, uint32_t line, uint32_t column, char *condition) {
  ask(add_breakpoint, (Task){b, .line = line, column, condition});
}

void bridge_watch(Bridge *b, char *place) {
  ask(add_watch, (Task){b, .text = place});
}

void bridge_delete(Bridge *b, unsigned stop) {
  debug(delete_stop, (Task){b, .count = stop});
}

void bridge_evaluate(Bridge *b, char *place, char *value) {
  ask(evaluate, (Task){b, .text = place, value});
}

static void read_memory(void *context) {
  const Task *task = context;
  Bridge *b = task->bridge;
  const Machine *m = b->machine;
  Place place;
  if (!is_as_expected(b, parse_place(m, task->text, &place))) return;
  place = place_of_bytes(m, place);
  Reading at = read_place(m, place);
  bool is_tape = place.kind == PLACE_CELL;
  int64_t address =
      (is_tape ? place.index * type_size(m->module->tape_type) : (int64_t)at.position) +
      task->offset;
  uint64_t room = is_tape ? UINT64_MAX : block_room(at.block, (uint64_t)address);
  json_number(&b->answer, "address", address);
  json_begin(&b->answer, "bytes", '[');
  for (int64_t i = address; (uint64_t)(i - address) < MIN(MIN(task->count, MOST_BYTES_READ), room);
       i++) {
    const uint8_t *byte = is_tape ? tape_cell(&m->state.tape, i) : at.block->bytes + i;
    json_number(&b->answer, NULL, byte ? *byte : 0);
  }
  json_end(&b->answer, ']');
}

void bridge_read(Bridge *b, char *place, int32_t offset, uint32_t count) {
  ask(read_memory, (Task){b, .count = count, .text = place, .offset = offset});
}
