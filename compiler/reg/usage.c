// Which parts of the context matter where. Code is made once for each context that reaches it, so
// forgetting a field that will be set before it is read saves whole copies of loops.
#include "compiler/reg/syntax.h"

enum {
  AR = 1 << FIELD_AR,
  OP0 = 1 << FIELD_OP0,
  OPS = OP0 | 1 << FIELD_OP1,
  SIZE0 = 1 << FIELD_SIZE0,
  SIZES = SIZE0 | 1 << FIELD_SIZE1,
  BASE = 1 << FIELD_BASE,

  TO_AR = 1 << REF_AR,
  TO_OPS = 1 << REF_OP0 | 1 << REF_OP1,
  TO_ANY = (1 << REF_NONE) - 1,
};

static const Usage usages[REG_END + 1] = {
    [REG_NUMBER] = {AR | BASE, 0, TO_AR},
    [REG_CONSTANT] = {AR, 0, TO_AR},
    [REG_SELECT] = {0, AR, TO_ANY},
    [REG_SELECT_TWO] = {0, OPS, TO_ANY},
    [REG_SELECT_BY_VALUE] = {AR, 0, TO_ANY},
    [REG_SELECT_INDIRECT] = {OPS, 0, TO_ANY},
    [REG_INDEX_OF] = {AR, 0, TO_AR},
    [REG_SIZE] = {AR | SIZES, 0, 0},
    [REG_BASE] = {0, BASE, 0},
    [REG_LOAD] = {AR | SIZE0, 0, TO_AR},
    [REG_STORE] = {AR | SIZE0, 0, 0},
    [REG_MP_BACK] = {AR, 0, 0},
    [REG_MP_FORWARD] = {AR, 0, 0},
    [REG_MP_PRODUCT] = {OPS, 0, 0},
    [REG_LENGTH] = {AR | OPS, 0, TO_AR | TO_OPS},
    [REG_ARITHMETIC] = {AR | OPS | SIZES, 0, TO_AR},
    [REG_COMPARE] = {AR | OPS, 0, TO_AR},
    [REG_NOR] = {AR | OPS | SIZES, 0, TO_AR},
    [REG_PUSH] = {AR, 0, 0},
    [REG_POP] = {AR, 0, TO_AR},
    [REG_STRING] = {AR | OPS, 0, TO_AR | TO_OPS},
    [REG_ARRAY] = {AR | OPS | SIZE0 | BASE, 0, TO_AR | TO_OPS},
    [REG_PUT] = {AR | SIZE0, 0, 0},
    [REG_GET] = {AR | SIZE0, 0, TO_AR},
    [REG_PRINT] = {AR | BASE, 0, 0},
    [REG_PARSE] = {AR | BASE, 0, TO_AR},
    [REG_WRITE] = {AR | OP0, 0, 0},
    [REG_READ] = {AR | OP0, 0, 0},
    [REG_DUMP] = {ALL_FIELDS, 0, 0},
    [REG_CALL] = {ALL_FIELDS, 0, TO_ANY},
    [REG_FUNCTION] = {AR, 0, 0},
    [REG_FOR] = {AR | OPS | BASE, 0, TO_AR},
    [REG_END_FOR] = {AR, 0, TO_AR},
};

Usage usage_of(const RegCommand *command) {
  Usage usage = usages[command->kind];
  if (is_selection(command->from)) usage.reads |= (uint8_t)BIT(field_of(command->from));
  if (is_selection(command->to)) usage.reads |= (uint8_t)BIT(field_of(command->to));
  if (command->to != REF_NONE) usage.writes |= (uint32_t)BIT(command->to);
  if (command->kind == REG_INDEX_OF) usage.reads |= (uint8_t)BIT(command->detail);
  if (command->kind == REG_SELECT_BY_VALUE) usage.sets = (uint8_t)BIT(command->detail);
  if ((command->kind == REG_IF || command->kind == REG_END_IF) && command->detail != TEST_NEVER)
    usage.reads = command->detail <= TEST_NONZERO ? AR : OPS;
  return usage;
}

static uint8_t live_after(const RegProgram *program, size_t index) {
  const RegCommand *commands = program->commands.items;
  const RegCommand *command = &commands[index];
  if (command->kind == REG_END) return 0;
  uint8_t past_partner = commands[command->partner + 1].live;
  switch ((RegKind)command->kind) {
  case REG_RETURN: return program->functions_set_base ? BASE : 0;
  case REG_FUNCTION:
  case REG_ELSE: return past_partner;
  case REG_END_IF: return command[1].live | (command->detail == TEST_NEVER ? 0 : past_partner);
  case REG_IF:
  case REG_FOR:
  case REG_END_FOR: return command[1].live | past_partner;
  default: return command[1].live;
  }
}

static void find_live_fields(RegProgram *program) {
  // The first pass finds what each body reads. The second carries that around the loops.
  for (int pass = 0; pass < 2; pass++) {
    for (size_t i = program->commands.count; i-- > 0;) {
      RegCommand *command = &program->commands.items[i];
      Usage usage = usage_of(command);
      command->live = usage.reads | (live_after(program, i) & (uint8_t)~usage.sets);
      if (i > 0 && is_for(&command[-1])) command->live |= AR; // the counter goes to ar here
    }
  }
}

static void find_doubted_variables(RegProgram *program) {
  for (size_t i = 0; i < program->variables.count; i++)
    program->variables.items[i].is_doubted = program->dumps_variables;
  for (size_t i = 0; i < program->commands.count; i++) {
    RegCommand *command = &program->commands.items[i];
    if (command->kind != REG_GET_VARIABLE) continue;
    Variable *variable = &program->variables.items[command->value];
    command->is_sure |= command->in_function && variable->is_set_early;
    command->is_sure &= !variable->is_destroyed;
    variable->is_doubted |= !command->is_sure;
  }
}

void analyze_reg(RegProgram *program) {
  find_live_fields(program);
  for (size_t i = 0; i < program->functions.count; i++)
    program->live_in_functions |= program->commands.items[program->functions.items[i] + 1].live;
  find_doubted_variables(program);
}

const RegCommand *find_address_in_map(const Module *module, const RegProgram *program) {
  const Options *options = &module->options;
  uint64_t end =
      option_value(options, OPTION_MEMORY_SIZE) - option_value(options, OPTION_STACK_SIZE);
  uint64_t size = option_value(options, OPTION_FUNCTION_MAP_SIZE);
  size = MIN(size, program->functions.count * 2 * sizeof(uint64_t));
  EACH_ITEM(command, &program->commands) {
    Literal literal = {command->position, command->end};
    if (command->kind == REG_NUMBER && size > 0 &&
        (end - digits_value(module->source.text.bytes, literal, 16) <= size ||
         end - digits_value(module->source.text.bytes, literal, 10) <= size))
      return command;
  }
  return NULL;
}
