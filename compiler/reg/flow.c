// reg's control flow, and the versions of its code.
#include "compiler/reg/lowering.h"
#include "runtime/report.h"
#include "runtime/text.h"

#include <inttypes.h>

// After this many, each new version of a place knows less than all before it, so there are at most
// FIELD_COUNT + 1 more.
enum { EXACT_VERSIONS = 5 };

static const Context context_at_start = {{0, 14, 15, 8, 8, 16}};

static bool same_context(const Context *x, const Context *y) {
  return memcmp(x, y, sizeof *x) == 0;
}

static uint32_t *last_version_of(Lowering *l, uint32_t place) {
  return place == DISPATCHER_PLACE ? &l->last_dispatcher : &l->last_version.items[place];
}

static const Version *find_version(Lowering *l, uint32_t place, const Context *context) {
  for (uint32_t i = *last_version_of(l, place); i; i = l->versions.items[i].next)
    if (same_context(&l->versions.items[i].context, context)) return &l->versions.items[i];
  return NULL;
}

// If the place has had its share of versions, keeps only the fields that they all agree on.
static void generalize(Lowering *l, uint32_t place, Context *context) {
  Context common = *context;
  size_t count = 0;
  for (uint32_t i = *last_version_of(l, place); i; i = l->versions.items[i].next, count++)
    for (Field field = 0; field < FIELD_COUNT; field++)
      if (l->versions.items[i].context.fields[field] != common.fields[field])
        common.fields[field] = UNKNOWN;
  if (count >= EXACT_VERSIONS) *context = common;
}

Label version_for(Lowering *l, uint32_t place) {
  unsigned live = place == DISPATCHER_PLACE ? ALL_FIELDS : l->program.commands.items[place].live;
  Context context = l->context;
  for (Field field = 0; field < FIELD_COUNT; field++)
    if (!(live & BIT(field))) context.fields[field] = UNKNOWN;
  if (!find_version(l, place, &context)) generalize(l, place, &context);
  for (Field field = 0; field < FIELD_COUNT; field++)
    if ((live & BIT(field)) && context.fields[field] == UNKNOWN) store_field(l, field);

  const Version *version = find_version(l, place, &context);
  if (version) return version->label;
  Pool *pool = &l->compiler->scratch;
  uint32_t *last = last_version_of(l, place);
  PUSH(pool, &l->versions, (Version){context, new_label(l->compiler), *last});
  *last = (uint32_t)l->versions.count - 1;
  worklist_add(pool, &l->waiting, (Work){place, *last});
  return LAST(&l->versions).label;
}

// ---- Conditionals and loops ----

static Test opposite(Test test) {
  return test % 2 ? test + 1 : test - 1;
}

static void branch_if(Lowering *l, Test test, Operand left, Operand right, uint32_t place) {
  static const Opcode opcodes[] = {
      [TEST_ZERO] = OP_JEQ,     [TEST_NONZERO] = OP_JNE, [TEST_LESS] = OP_JLT,
      [TEST_AT_LEAST] = OP_JLE, [TEST_GREATER] = OP_JLT, [TEST_AT_MOST] = OP_JLE,
      [TEST_EQUAL] = OP_JEQ,    [TEST_UNEQUAL] = OP_JNE};
  bool swaps = test == TEST_AT_LEAST || test == TEST_GREATER;
  emit_branch(l->compiler, opcodes[test], swaps ? right : left, swaps ? left : right,
              version_for(l, place));
}

static void branch_on_registers(Lowering *l, Test test, uint32_t place) {
  bool tests_ar = test <= TEST_NONZERO;
  Operand left = read_ref(l, tests_ar ? REF_AR : REF_OP0);
  branch_if(l, test, left, tests_ar ? number(0) : read_ref(l, REF_OP1), place);
}

// The registers among r0 to r15 that a set of refs may stand for.
static uint32_t registers_named_by(const Lowering *l, uint32_t refs) {
  for (Ref ref = REF_AR; ref <= REF_OP1; ref++) {
    uint16_t index = l->context.fields[field_of(ref)];
    if (refs & BIT(ref)) refs |= index == UNKNOWN ? UINT16_MAX : (uint32_t)BIT(index);
  }
  return refs & UINT16_MAX;
}

static void warn_if_stuck(Lowering *l, RegCommand *end) {
  uint32_t tested = end->detail <= TEST_NONZERO ? BIT(REF_AR) : BIT(REF_OP0) | BIT(REF_OP1);
  if (registers_named_by(l, tested) & registers_named_by(l, end->count)) return;
  warn(l->compiler, (Finding){CODE_STUCK_LOOP, end->end - 1, end->end, ";"},
       "this repeats the body, which can't change the test; to run it once, end with ';'");
  end->count = UINT16_MAX; // other versions need not say it again
}

// Copies the counter to ar, and goes to `place` if the test gives that result.
static void test_counter(Lowering *l, const ForLoop *loop, Test test, uint32_t place) {
  Operand counter = reg(loop->registers);
  if (loop->rereads) write_ref(l, REF_AR, counter);
  branch_if(l, test, counter, reg(loop->rereads ? loop->bound : loop->registers + 2), place);
}

// Recursion may start the loop again before this run of it has ended.
static bool saves_registers(const Lowering *l, const RegCommand *command) {
  return command->in_function && l->program.loops.items[command->value].has_calls;
}

static void start_for(Lowering *l, const RegCommand *command) {
  const ForLoop *loop = &l->program.loops.items[command->value];
  for (uint32_t i = 0; i < 3 && saves_registers(l, command); i++)
    EMIT(l->compiler, OP_SAVE, reg(loop->registers + i));
  EMIT(l->compiler, OP_MOV, reg(loop->registers), read_ref(l, REF_OP0));
  EMIT(l->compiler, OP_MOV, reg(loop->registers + 1), read_ref(l, REF_OP1));
  if (!loop->rereads)
    EMIT(l->compiler, OP_MOV, reg(loop->registers + 2),
         loop->bound == REF_NONE ? literal_value(l, loop->literal) : reg(loop->bound));
  test_counter(l, loop, opposite(loop->test), command->partner + 1);
}

static void repeat_for(Lowering *l, const RegCommand *command) {
  const ForLoop *loop = &l->program.loops.items[command->value];
  Operand counter = reg(loop->registers);
  EMIT(l->compiler, loop->counts_down ? OP_SUB : OP_ADD, counter, counter,
       reg(loop->registers + 1));
  test_counter(l, loop, loop->test, command->partner + 1);
}

// The counter goes to ar after the test, where the passes can see that the copy is often needless.
static void arrive_from_for(Lowering *l, const RegCommand *command) {
  const ForLoop *loop = &l->program.loops.items[command->value];
  l->compiler->next = (Instruction){.position = command->position, .end = command->end};
  write_ref(l, REF_AR, reg(loop->registers));
  if (command->kind == REG_END_FOR && saves_registers(l, command))
    for (uint32_t i = 3; i-- > 0;) EMIT(l->compiler, OP_RESTORE, reg(loop->registers + i));
}

// Returns the command to go on with, or NONE.
static uint32_t lower_command(Lowering *l, uint32_t index) {
  RegCommand *command = &l->program.commands.items[index];
  switch ((RegKind)command->kind) {
  case REG_IF: branch_on_registers(l, opposite(command->detail), command->partner + 1); break;
  case REG_ELSE: return command->partner + 1;
  case REG_END_IF:
    if (command->detail == TEST_NEVER) break;
    warn_if_stuck(l, command);
    branch_on_registers(l, command->detail, command->partner + 1);
    break;
  case REG_FOR: start_for(l, command); break;
  case REG_END_FOR: repeat_for(l, command); break;
  case REG_FUNCTION: lower_declaration(l, command); return command->partner + 1;
  case REG_CALL: lower_call(l, index); break;
  case REG_RETURN: lower_return(l); return NONE;
  default: lower_data_command(l, command);
  }
  return index + 1;
}

// Lowers commands up to the next join.
static void lower_block(Lowering *l, uint32_t index) {
  Compiler *compiler = l->compiler;
  const RegCommand *commands = l->program.commands.items;
  if (index != l->program.first && index > 0 && is_for(&commands[index - 1]))
    arrive_from_for(l, &commands[index - 1]);
  do {
    if (commands[index].kind == REG_END) {
      begin_helper(compiler);
      EMIT(compiler, OP_HALT, number(0));
      return;
    }
    l->scratch_used = 0;
    begin_command(compiler, commands[index].position, commands[index].end);
    if (l->watch) l->watch(l, &commands[index]);
    index = lower_command(l, index);
    end_command(compiler);
  } while (index != NONE && !commands[index].is_join);
  if (index != NONE) emit_jump(compiler, version_for(l, index));
}

// ---- The whole program ----

static void enter_block(Lowering *l, Label label, Context context) {
  place_label(l->compiler, label);
  begin_helper(l->compiler);
  l->context = context;
  l->known = 0;
  l->scratch_used = 0;
}

// Shortcuts wait until nothing else does, so that they know as many declarations as they can.
static void lower_waiting(Lowering *l) {
  while (l->waiting.count > 0 || l->shortcuts_lowered < l->shortcuts.count) {
    if (l->waiting.count == 0) {
      Shortcut shortcut = l->shortcuts.items[l->shortcuts_lowered++];
      enter_block(l, shortcut.label, shortcut.context);
      lower_shortcut(l, shortcut);
      continue;
    }
    Work work = worklist_take(&l->waiting);
    enter_block(l, l->versions.items[work.item].label, l->versions.items[work.item].context);
    if (work.place == DISPATCHER_PLACE)
      lower_dispatcher(l);
    else
      lower_block(l, work.place);
  }
}

static void lower_rare_paths(Lowering *l) {
  for (size_t i = 0; i < l->shortcuts.count; i++) {
    enter_block(l, l->shortcuts.items[i].miss, l->shortcuts.items[i].context);
    lower_miss(l, l->shortcuts.items[i], l->shortcuts_can_miss);
    lower_waiting(l);
  }
  for (Routine routine = 0; routine < ROUTINE_COUNT; routine++) {
    if (l->routines[routine] == NONE || is_placed(l->compiler, l->routines[routine])) continue;
    enter_block(l, l->routines[routine], context_at_start);
    if (routine == ROUTINE_DECLARE)
      lower_declare_routine(l);
    else if (routine == ROUTINE_REBIND)
      lower_rebind_routine(l);
    else
      lower_dump_routine(l, routine);
    EMIT(l->compiler, OP_RETURN);
  }
  for (const Trap *waiting = l->traps.items; l->traps.count > 0; waiting++, l->traps.count--) {
    place_label(l->compiler, waiting->label);
    l->compiler->next = waiting->site;
    emit_fail(l->compiler, waiting->message, waiting->value);
  }
}

static void lay_out_memory(Lowering *l) {
  const Options *options = &l->compiler->module->options;
  uint64_t stack_size = option_value(options, OPTION_STACK_SIZE);
  uint64_t map_size = option_value(options, OPTION_FUNCTION_MAP_SIZE);
  l->memory_size = option_value(options, OPTION_MEMORY_SIZE);
  if (stack_size + map_size > l->memory_size) {
    report_error(l->compiler->report, CODE_USAGE,
                 "--memory-size %" PRIu64 " can't hold --stack-size %" PRIu64
                 " and --function-map-size %" PRIu64,
                 l->memory_size, stack_size, map_size);
    pool_fail(&l->compiler->scratch, ESO_USAGE);
  }
  l->stack_floor = l->memory_size - stack_size;
  l->map_floor = l->stack_floor - map_size;
}

static void lower_prologue(Lowering *l) {
  Compiler *compiler = l->compiler;
  for (Field field = 0; field < FIELD_COUNT; field++) l->context.fields[field] = UNKNOWN;
  if (compiler->sequel && !compiler->sequel->is_first) return;
  for (Builtin stream = BUILTIN_INPUT; stream <= BUILTIN_ERRORS; stream++)
    EMIT(compiler, OP_POINT, pointer_operand(stream), number(stream));
  EMIT(compiler, OP_ALLOC, pointer_operand(REG_MEMORY), big_number(l, l->memory_size), number(1));
  EMIT(compiler, OP_MOV, reg(REG_SP), big_number(l, l->memory_size));
  for (Field field = 0; field < FIELD_COUNT; field++)
    set_field(l, field, number(context_at_start.fields[field]));
}

const RegisterLayout reg_layout = {
    .first = {[REGISTER_NAMED] = REG_MP,
              [REGISTER_SELECTOR] = REG_FIELDS + FIELD_AR,
              [REGISTER_SETTING] = REG_FIELDS + FIELD_SIZE0,
              [REGISTER_INTERNAL] = REG_FUNCTION_COUNT,
              [REGISTER_VARIABLE] = REG_FIRST_FREE},
    .access_size = REG_FIELDS + FIELD_SIZE0,
    .base = REG_FIELDS + FIELD_BASE,
    .memory_pointer = REG_MP,
    .stack_pointer = REG_SP,
    .memory = REG_MEMORY,
    .place_names = "r0 to r15, ar, op0, op1, mp, a variable of the program, or @ADDRESS",
};

static void add_symbols(Lowering *l, size_t first_variable) {
  static const char *const registers[REG_SCRATCH - REG_MP] = {
      "mp", "sp", "ar", "op0", "op1", "op0sz", "op1sz", "base", "functions"};
  static const char *const pointers[] = {"stdin", "stdout", "stderr", "memory"};
  Compiler *compiler = l->compiler;
  if (compiler->module->symbols.count > 0)
    compiler->module->symbols.count -= COUNT_OF(pointers);
  else
    for (uint32_t i = 0; i < COUNT_OF(registers); i++)
      add_symbol(compiler, OPERAND_REGISTER, REG_MP + i, span_of(registers[i]));
  for (size_t i = first_variable; i < l->program.variables.count; i++) {
    const Variable *variable = &l->program.variables.items[i];
    Span bracketed = {variable->name.bytes - 1, variable->name.size + 2};
    add_symbol(compiler, OPERAND_REGISTER, variable->registers, bracketed);
  }
  for (uint32_t i = 0; i < COUNT_OF(pointers); i++)
    add_symbol(compiler, OPERAND_POINTER, i, span_of(pointers[i]));
  compiler->module->pointer_count = COUNT_OF(pointers);
}

static void name_functions(Lowering *l, size_t first) {
  Module *module = l->compiler->module;
  for (size_t i = first; i < l->program.functions.count; i++) {
    uint32_t index = l->program.functions.items[i];
    const RegCommand *before = &l->program.commands.items[index - (index > 0)];
    if (module->source.text.bytes[before->position] == '`')
      map_set(&module->pool, &module->named_numbers, (MapKey){before->value, 0}, true);
  }
}

// Lowers what can be reached from the first command. `known` is the program as far as it has been
// lowered before.
static void lower_news(Lowering *l, const RegProgram *known) {
  Compiler *compiler = l->compiler;
  add_symbols(l, known->variables.count);
  if (!compiler->optimize) name_functions(l, known->functions.count);
  l->last_version.count = MIN(l->last_version.count, l->program.first);
  while (l->last_version.count < l->program.commands.count)
    PUSH(&compiler->scratch, &l->last_version, 0);
  begin_helper(compiler);
  lower_prologue(l);
  emit_jump(compiler, version_for(l, l->program.first));
  extend_dispatchers(l, known->functions.count);
  lower_waiting(l);
  lower_rare_paths(l);
}

void lower_program(Lowering *l) {
  enum { SPARE_CASES = 4 };
  Compiler *compiler = l->compiler;
  lay_out_memory(l);
  parse_reg(compiler, &l->program);
  if (compiler->optimize) analyze_reg(&l->program);
  size_t functions = l->program.functions.count;
  l->function_room = compiler->sequel ? 2 * functions + SPARE_CASES : functions;
  PUSH(&compiler->scratch, &l->versions, (Version){0});
  for (Routine routine = 0; routine < ROUTINE_COUNT; routine++) l->routines[routine] = NONE;
  lower_news(l, &(RegProgram){0});
}

// Returns false if the code of earlier entries doesn't suit the program that they are now part of.
static bool lower_sequel(Lowering *l) {
  RegProgram known = l->program;
  parse_reg(l->compiler, &l->program);
  bool has_new_variables = l->program.variables.count > known.variables.count;
  if (l->program.functions.count > l->function_room ||
      l->program.functions_set_base != known.functions_set_base ||
      (has_new_variables && known.functions_dump_variables))
    return false;
  if (has_new_variables) l->routines[ROUTINE_DUMP_VARIABLES] = NONE;
  lower_news(l, &known);
  return true;
}

void lower_reg(Compiler *compiler) {
  if (compiler->earlier && lower_sequel(compiler->earlier)) return;
  compiler_restart(compiler);
  Lowering *l = compiler->earlier = pool_alloc(&compiler->scratch, 1, sizeof *l);
  l->compiler = compiler;
  lower_program(l);
}
