#include "compiler/face/flow.h"

#include "compiler/face/face.h"
#include "compiler/face/translate.h"

static void set_traits(Module *module) {
  module->traits = dialect_of(module)->traits;
  module->register_count = module->keeps_trail ? TRAIL_END : 1;
  module->pointer_count = MAX_POINTERS;
}

void flow_open(Flow *flow, Compiler *compiler, Marks *marks, size_t capacity, Pool *pool) {
  Module *module = compiler->module;
  set_traits(module);
  *flow = (Flow){compiler,
                 {dialect_of(module), .image = {module->image.items, module->image.count}},
                 marks,
                 .last_volatile = NONE};
  labels_open(&flow->reader.labels, flow->reader.image, capacity, pool);
  flow->first_entry = pool_alloc(pool, capacity + 1, sizeof(uint32_t));
}

void flow_close(Flow *flow, Pool *pool) {
  labels_close(&flow->reader.labels, pool);
  pool_release(pool, flow->first_entry);
  *flow = (Flow){0};
}

void flow_restart(Flow *flow) {
  Marks *marks = flow->marks;
  EACH_ITEM(entry, &flow->entries) flow->first_entry[entry->index] = 0;
  while (flow->relied.count > 0)
    for (uint32_t end = POP(&flow->relied), i = POP(&flow->relied); i < end; i++)
      marks->bytes[i] &= VOLATILE;
  for (size_t i = 0; i < COUNT_OF(marks->labels); i++) marks->labels[i] &= VOLATILE;
  compiler_restart(flow->compiler);
  *flow = (Flow){flow->compiler, flow->reader, marks, NONE, .first_entry = flow->first_entry};
}

Entry *flow_find(const Flow *flow, uint32_t index, uint8_t mode) {
  for (uint32_t i = flow->first_entry[index]; i; i = flow->entries.items[i - 1].next)
    if (flow->entries.items[i - 1].mode == mode) return &flow->entries.items[i - 1];
  return NULL;
}

static Entry *entry_for(Flow *flow, uint32_t index, uint8_t mode) {
  Entry *entry = flow_find(flow, index, mode);
  if (entry) return entry;
  PUSH(&flow->compiler->scratch, &flow->entries,
       (Entry){new_label(flow->compiler), index, flow->first_entry[index], mode, false});
  flow->first_entry[index] = (uint32_t)flow->entries.count;
  return &LAST(&flow->entries);
}

Label flow_label(Flow *flow, uint32_t index, uint8_t mode) {
  if (!flow_find(flow, index, mode))
    worklist_add(&flow->compiler->scratch, &flow->waiting, (Work){index, mode});
  return entry_for(flow, index, mode)->label;
}

static uint8_t label_name(const Flow *flow, const Command *command) {
  return flow->reader.image.bytes[command->end - 1];
}

static bool has_volatile_label(const Flow *flow, const Command *command) {
  return flow->marks && is_jump(command) &&
         flow->marks->labels[label_name(flow, command)] & VOLATILE;
}

uint32_t flow_target(const Flow *flow, const Command *command) {
  return is_jump(command) ? find_label(&flow->reader, label_name(flow, command), command->end)
                          : NONE;
}

// Records that code relies on the command's bytes. Returns false if they can't be relied on.
static bool rely_on(Flow *flow, const Command *command) {
  if (!flow->marks) return true;
  uint8_t *marks = flow->marks->bytes;
  if (has_volatile_label(flow, command)) return false;
  // Many comments may share one end, and must not each walk all the way to it.
  if (flow->last_volatile >= command->start && flow->last_volatile < command->seen) return false;
  FaceKind kind = command->syntax.kind;
  uint32_t end = command->start;
  for (; end < command->seen; end++) {
    if (kind == FACE_COMMENT && end > command->start && (marks[end] & TAKEN_AS_COMMENT)) break;
    if (!(marks[end] & VOLATILE)) continue;
    flow->last_volatile = end;
    return false;
  }

  IndexVector *relied = &flow->relied;
  if (relied->count == 0 || LAST(relied) != command->start) {
    PUSH(&flow->compiler->scratch, relied, command->start);
    PUSH(&flow->compiler->scratch, relied, end);
  }
  LAST(relied) = end;
  for (uint32_t i = command->start; i < end; i++) {
    if (kind == FACE_BLANK && command->seen == command->end)
      marks[i] |= TAKEN_AS_BLANK;
    else
      marks[i] |= kind == FACE_COMMENT && i > command->start ? TAKEN_AS_COMMENT : TAKEN_AS_COMMAND;
  }
  if (is_jump(command)) flow->marks->labels[label_name(flow, command)] |= TAKEN_AS_COMMAND;
  return true;
}

// ---- Calls ----

static void lengthen_trail(Compiler *compiler, const Command *call) {
  Operand slot = register_operand(0, TYPE_I64);
  Operand depth = register_operand(TRAIL_DEPTH, TYPE_I64);
  EMIT(compiler, OP_ADD, slot, depth, number(TRAIL_START));
  EMIT(compiler, OP_MIN, slot, slot, number(TRAIL_END - 1));
  EMIT(compiler, OP_PLACE, slot, number(call->start), number(TRAIL_END));
  EMIT(compiler, OP_ADD, depth, depth, number(1));
}

static void shorten_trail(Compiler *compiler) {
  Operand depth = register_operand(TRAIL_DEPTH, TYPE_I64);
  EMIT(compiler, OP_SUB, depth, depth, number(1));
  EMIT(compiler, OP_MAX, depth, depth, number(0));
}

// The program may have rewritten a call or a return into a command that is neither.
static uint8_t translate_with_trail(Flow *flow, const Command *command, uint8_t mode, Label label) {
  Compiler *compiler = flow->compiler;
  FaceKind kind = command->syntax.kind;
  uint8_t landmark = landmark_at(compiler->module, command->start);
  if ((landmark & MAKES_CALL) && kind == FACE_BRANCH && label != NONE) {
    Label taken = new_label(compiler);
    Label passed = new_label(compiler);
    translate_command(compiler, &flow->reader, command, mode, taken);
    emit_jump(compiler, passed);
    place_label(compiler, taken);
    lengthen_trail(compiler, command);
    emit_jump(compiler, label);
    place_label(compiler, passed);
    return mode;
  }
  if ((landmark & MAKES_CALL) && (label != NONE || kind == FACE_VALUE))
    lengthen_trail(compiler, command);
  if ((landmark & MAKES_RETURN) && kind == FACE_VALUE) shorten_trail(compiler);
  return translate_command(compiler, &flow->reader, command, mode, label);
}

// ---- Commands ----

// Returns the mode after the command.
static uint8_t lower_command(Flow *flow, const Command *command, uint8_t mode) {
  if (command->syntax.kind <= FACE_COMMENT) return mode;
  uint32_t target = flow_target(flow, command);
  Label label = target == NONE ? NONE : flow_label(flow, target, mode);
  flow->compiler->next.context = mode;
  begin_command(flow->compiler, command->start, command->end);
  mode = flow->compiler->module->keeps_trail
             ? translate_with_trail(flow, command, mode, label)
             : translate_command(flow->compiler, &flow->reader, command, mode, label);
  end_command(flow->compiler);
  uint8_t landmark = flow->marks ? 0 : landmark_at(flow->compiler->module, command->start);
  if (landmark & COMES_BACK)
    PUSH(&flow->compiler->scratch, &flow->resumptions, (Work){command->end, mode});
  if (landmark & MAKES_RETURN) flow->return_modes |= 1U << mode;
  return mode;
}

// For an instruction that only leads from one command to another.
static void begin_passage(Compiler *compiler, uint32_t index, uint8_t mode) {
  compiler->next = (Instruction){.context = mode, .position = index, .end = index};
}

void flow_lower_once(Flow *flow, const Command *command, uint8_t mode) {
  mode = lower_command(flow, command, mode);
  begin_passage(flow->compiler, command->start, mode);
  if (goes_on(command)) emit_jump(flow->compiler, flow_label(flow, command->end, mode));
}

// ---- Loops with their test on top ----

// In commands, with the branch.
enum { LONGEST_TEST = 4 };

typedef struct {
  Command commands[LONGEST_TEST];
  size_t count;
} LoopTest;

// Reads the next command that has code. Many jumps may lead to one long comment, so this gives up
// once it has read the image a few times over.
static bool read_ahead(Flow *flow, uint32_t index, Command *command) {
  size_t size = flow->reader.image.size;
  for (; index < size && flow->read_ahead / 4 < size; index = command->end) {
    read_command(&flow->reader, index, command);
    flow->read_ahead += command->seen - command->start;
    if (!rely_on(flow, command)) return false;
    if (command->syntax.kind > FACE_COMMENT && command->syntax.kind != FACE_LABEL) return true;
  }
  return false;
}

// A loop either jumps to its test or back to it, and the test's branch leads to just after that
// jump.
static bool find_loop_test(Flow *flow, const Command *jump, LoopTest *test) {
  Command *last = test->commands;
  for (uint32_t index = flow_target(flow, jump);; index = last++->end) {
    if (!read_ahead(flow, index, last)) return false;
    if (last->syntax.kind == FACE_BRANCH) break;
    // A pointer that the test sets would be one more value to carry round the loop.
    if (last->syntax.kind < FACE_VALUE || last == &test->commands[LONGEST_TEST - 1]) return false;
  }
  test->count = (size_t)(last - test->commands) + 1;
  Command after_jump;
  Command at_target;
  return read_ahead(flow, flow_target(flow, last), &at_target) &&
         read_ahead(flow, jump->end, &after_jump) && at_target.start == after_jump.start;
}

// A copy of the test takes the jump's place, with its branch turned round. The loop then has one
// test for entering and one for repeating, and the VM learns how each of them goes.
static uint8_t lower_loop_test(Flow *flow, const LoopTest *test, uint8_t mode) {
  for (size_t i = 0; i < test->count; i++) mode = lower_command(flow, &test->commands[i], mode);
  Label not_taken = flow_label(flow, test->commands[test->count - 1].end, mode);
  Instruction *branch = &LAST(&flow->compiler->module->code);
  branch->op = OP_JEQ;
  branch->c = number(not_taken);
  return mode;
}

// ---- Following the flow ----

// A label that only a change of mode parts from existing code becomes another name for that code.
// A loop that is entered in one mode and repeated in another then stays in one piece.
static void join(Flow *flow, Label existing, bool has_no_code) {
  uint32_t *addresses = flow->compiler->labels.items;
  if (!has_no_code) emit_jump(flow->compiler, existing);
  while (has_no_code && flow->passed.count > 0) addresses[POP(&flow->passed)] = addresses[existing];
}

// Lowers from a place until the code ends, or meets code that exists.
static void lower_from(Flow *flow, uint32_t index, uint8_t mode) {
  Compiler *compiler = flow->compiler;
  size_t start = compiler->module->code.count;
  for (flow->passed.count = 0;;) {
    pool_tick(&compiler->scratch);
    Entry *entry = entry_for(flow, index, mode);
    begin_passage(compiler, index, mode);
    if (is_placed(compiler, entry->label)) {
      join(flow, entry->label, compiler->module->code.count == start);
      return;
    }
    if (compiler->module->code.count == start)
      PUSH(&compiler->scratch, &flow->passed, entry->label);
    place_label(compiler, entry->label);
    if (index == flow->reader.image.size) {
      EMIT(compiler, OP_HALT, number(0));
      return;
    }
    Command command;
    read_command(&flow->reader, index, &command);
    if (!rely_on(flow, &command)) {
      entry->is_volatile = true;
      EMIT(compiler, OP_ENTER, number(index));
      return;
    }
    LoopTest test;
    if (compiler->optimize && command.syntax.kind == FACE_JUMP &&
        find_loop_test(flow, &command, &test)) {
      mode = lower_loop_test(flow, &test, mode);
      index = flow_target(flow, &test.commands[test.count - 1]);
      continue;
    }
    mode = lower_command(flow, &command, mode);
    if (!goes_on(&command)) return;
    index = command.end;
  }
}

void flow_finish(Flow *flow) {
  while (flow->waiting.count > 0) {
    Work work = worklist_take(&flow->waiting);
    uint8_t mode = (uint8_t)work.item;
    if (!is_placed(flow->compiler, flow_find(flow, work.place, mode)->label))
      lower_from(flow, work.place, mode);
  }
  resolve_labels(flow->compiler);
}

static void keep_landmarks(Compiler *compiler, Paths *paths) {
  Module *module = compiler->module;
  Span image = {module->image.items, module->image.count};
  paths_find(paths, dialect_of(module), image, &compiler->scratch);
  module->landmarks = (Span){pool_copy(&module->pool, paths->landmarks, image.size), image.size};
}

void chart_face(Compiler *compiler) {
  Paths paths;
  keep_landmarks(compiler, &paths);
}

// A call is taken to come back in the mode that it was made in, if any return has that.
void flow_lower_all(Flow *flow, Compiler *compiler, Paths *paths) {
  Module *module = compiler->module;
  keep_landmarks(compiler, paths);
  module->keeps_trail =
      module->options.manners.keeps_trail && paths->has_calls && !compiler->optimize;
  flow_open(flow, compiler, NULL, module->image.count, &compiler->scratch);
  flow_label(flow, 0, MODE_AT_START);
  for (flow_finish(flow); flow->resumptions.count > 0; flow_finish(flow)) {
    while (flow->resumptions.count > 0) {
      Work resumption = POP(&flow->resumptions);
      uint32_t modes = flow->return_modes;
      if (modes && !(modes & 1U << resumption.item))
        resumption.item = (uint32_t)__builtin_ctz(modes);
      flow_label(flow, resumption.place, (uint8_t)resumption.item);
    }
  }
}

static void add_to_image(Module *module, size_t start, size_t end) {
  make_image(dialect_of(module), (Span){module->source.text.bytes + start, end - start},
             &module->pool, &module->image, &module->gaps);
}

void lower_face(Compiler *compiler) {
  Module *module = compiler->module;
  const Sequel *sequel = compiler->sequel;
  if (!compiler->earlier) {
    module->image.count = module->gaps.count = 0;
    add_to_image(module, 0, first_offset(compiler));
  }
  uint32_t start = (uint32_t)module->image.count;
  add_to_image(module, first_offset(compiler), module->source.text.size);
  if (sequel) {
    // Earlier entries may have rewritten the image, so only the VM's recompiler can lower this one.
    if (sequel->is_trial) examine_entry(compiler);
    compiler_restart(compiler);
    compiler->earlier = &module->image;
    set_traits(module);
    begin_passage(compiler, start, sequel->is_first ? MODE_AT_START : sequel->context);
    EMIT(compiler, OP_ENTER, number(start));
    return;
  }
  Flow flow;
  Paths paths;
  flow_lower_all(&flow, compiler, &paths);
  check_face(compiler, &paths);
}

// Such as ":x". The label that a jump takes is the one, since others may be in comments.
uint32_t face_find_label(const Module *module, const char *name) {
  if (name[0] != ':' || strlen(name) != 2) return NONE;
  Span image = {module->image.items, module->image.count};
  size_t from = 0;
  for (uint32_t at = 0; at + 2 < image.size && from == 0; at++) {
    uint32_t last = at + (image.bytes[at] == '?' ? 2 : 1);
    if (landmark_at(module, at) && strchr(".?", image.bytes[at]) &&
        image.bytes[last] == (uint8_t)name[1])
      from = last + 1;
  }
  const uint8_t *label = memmem(image.bytes + from, image.size - from, name, 2);
  if (!label) label = memmem(image.bytes, image.size, name, 2);
  return label ? module_source_offset(module, (uint32_t)(label - image.bytes) + 2) : NONE;
}
