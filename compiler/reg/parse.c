#include "compiler/reg/scanner.h"

// A construct that has not been closed yet.
typedef struct {
  uint32_t opener; // NONE for the top level
  uint32_t writes; // refs
  bool has_calls;
  bool in_function;
} Body;

typedef struct {
  Scanner scanner;
  Compiler *compiler;
  RegProgram *program;
  VECTOR(Body) bodies;
  bool has_called; // outside any function
  bool next_is_join;
} Parser;

static uint32_t take_registers(Parser *parser, uint32_t count) {
  Module *module = parser->compiler->module;
  // Each call by a constant number may need one more, later.
  if (module->register_count + count > MAX_REGISTERS / 2)
    reject(parser->compiler, about(CODE_TOO_LARGE, &parser->scanner.command),
           "the program has too many loops");
  module->register_count += count;
  return module->register_count - count;
}

static size_t variable_named(Parser *parser, Span name) {
  RegProgram *program = parser->program;
  MapKey key = {hash_with_seed(name, (uintptr_t)program), 0};
  for (uint64_t found; (found = map_get(&program->variable_numbers, key)); key.second++) {
    Span other = program->variables.items[found - 1].name;
    if (other.size == name.size && memcmp(other.bytes, name.bytes, name.size) == 0)
      return found - 1;
  }
  if (program->variables.count == MAX_VARIABLES)
    reject(parser->compiler, about(CODE_TOO_LARGE, &parser->scanner.command),
           "the program has more than the limit of %d variables", MAX_VARIABLES);
  Pool *pool = &parser->compiler->scratch;
  PUSH(pool, &program->variables,
       (Variable){name, take_registers(parser, 2), .depth = NONE, .is_doubted = true});
  map_set(pool, &program->variable_numbers, key, program->variables.count);
  return program->variables.count - 1;
}

// A variable is sure to exist in the rest of the body that set it.
static void use_variable(Parser *parser, RegCommand *command) {
  command->value = variable_named(parser, parser->scanner.name);
  Variable *variable = &parser->program->variables.items[command->value];
  command->is_sure = parser->compiler->optimize && variable->depth < parser->bodies.count &&
                     parser->bodies.items[variable->depth].opener == variable->scope;
  if (command->kind == REG_DESTROY) variable->is_destroyed = true;
  if (command->kind != REG_SET_VARIABLE || command->is_sure) return;
  variable->depth = (uint32_t)parser->bodies.count - 1;
  variable->scope = LAST(&parser->bodies).opener;
  variable->is_set_early = variable->depth == 0 && !parser->has_called;
}

static void open_body(Parser *parser, const RegCommand *command) {
  check_nesting(parser->compiler, parser->bodies.count, command->position);
  Body body = {.opener = (uint32_t)parser->program->commands.count,
               .in_function = command->in_function || command->kind == REG_FUNCTION};
  PUSH(&parser->compiler->scratch, &parser->bodies, body);
  parser->next_is_join = true;
}

static const char *what_opens(const RegCommand *opener) {
  return opener->kind == REG_FUNCTION ? "function"
         : opener->kind == REG_FOR    ? "loop"
                                      : "conditional";
}

static bool has_braces(const RegCommand *command) {
  return command->kind == REG_FUNCTION || command->kind == REG_FOR || command->kind == REG_RETURN;
}

// Once an error has hidden some brackets, or these have not matched, more errors about brackets
// would only be its echoes.
static bool trusts_brackets(const Parser *parser) {
  return !parser->scanner.has_skipped_brackets;
}

static void close_body(Parser *parser, RegCommand *command) {
  RegProgram *program = parser->program;
  char sign = has_braces(command) ? '}' : ')';
  if (parser->bodies.count == 1) {
    if (trusts_brackets(parser))
      add_error(parser->compiler, about(CODE_UNOPENED, command), "this '%c' closes nothing", sign);
    return;
  }
  Body body = POP(&parser->bodies);
  RegCommand *opener = &program->commands.items[body.opener];
  if (has_braces(opener) != has_braces(command)) {
    if (trusts_brackets(parser))
      add_error(parser->compiler, about(CODE_UNCLOSED, command),
                "expected '%c' to close the %s, not '%c'", has_braces(opener) ? '}' : ')',
                what_opens(opener), sign);
    parser->scanner.has_skipped_brackets = true;
  } else if (opener->kind == REG_ELSE && trusts_brackets(parser) &&
             (command->kind == REG_ELSE || command->detail != TEST_NEVER)) {
    add_error(parser->compiler,
              (Finding){CODE_SYNTAX, command->end - 1, command->end,
                        command->kind == REG_ELSE ? NULL : ";"},
              "expected ';', the only end that an else part can have");
  }

  opener->partner = (uint32_t)program->commands.count;
  command->partner = body.opener;
  command->count = body.writes;
  parser->next_is_join = true;
  if (opener->kind == REG_FUNCTION) return;
  LAST(&parser->bodies).writes |= body.writes;
  LAST(&parser->bodies).has_calls |= body.has_calls;
  if (opener->kind == REG_FOR) {
    command->kind = REG_END_FOR;
    command->value = opener->value;
    program->loops.items[opener->value].has_calls = body.has_calls;
  }
}

static void fit_command(Parser *parser, RegCommand *command) {
  RegProgram *program = parser->program;
  command->is_join = parser->next_is_join;
  command->in_function = LAST(&parser->bodies).in_function;
  parser->next_is_join = false;
  if (!parser->compiler->optimize) command->live = ALL_FIELDS;
  LAST(&parser->bodies).writes |= usage_of(command).writes;
  switch ((RegKind)command->kind) {
  case REG_SET_VARIABLE:
  case REG_GET_VARIABLE:
  case REG_DESTROY: use_variable(parser, command); break;
  case REG_BASE: program->functions_set_base |= command->in_function; break;
  case REG_DUMP:
    if (command->detail != 'v' && command->detail != 'a') break;
    program->dumps_variables = true;
    program->functions_dump_variables |= command->in_function;
    break;
  case REG_CALL:
    LAST(&parser->bodies).has_calls = true;
    parser->has_called |= !command->in_function;
    break;
  case REG_FUNCTION:
    command->value = program->functions.count;
    PUSH(&parser->compiler->scratch, &program->functions, (uint32_t)program->commands.count);
    open_body(parser, command);
    break;
  case REG_FOR:
    program->loops.items[command->value].registers = take_registers(parser, 3);
    open_body(parser, command);
    break;
  case REG_IF: open_body(parser, command); break;
  case REG_ELSE:
    close_body(parser, command);
    open_body(parser, command);
    break;
  case REG_END_IF:
  case REG_RETURN: close_body(parser, command); break;
  default: break;
  }
}

// Only loops are jumped into, so the body of a plain `if` goes on with all that is known before it.
static void unmark_plain_ifs(RegProgram *program, size_t first) {
  RegCommand *commands = program->commands.items;
  for (RegCommand *command = commands + first; command->kind != REG_END; command++) {
    const RegCommand *partner = &commands[command->partner];
    if (command->kind == REG_IF && (partner->kind == REG_ELSE || partner->detail == TEST_NEVER))
      command[1].is_join = false;
  }
}

static void parse_commands(void *context) {
  Parser *parser = context;
  RegProgram *program = parser->program;
  RegCommand *command = &parser->scanner.command;
  do {
    parser->scanner.depth = parser->bodies.count - 1;
    scan_command(&parser->scanner);
    fit_command(parser, command);
    if (command->position < first_offset(parser->compiler)) program->first++;
    PUSH(&parser->compiler->scratch, &program->commands, *command);
  } while (command->kind != REG_END);
}

void parse_reg(Compiler *compiler, RegProgram *program) {
  Parser parser = {{compiler, program, compiler->module->source.text, .number_end = NONE},
                   compiler,
                   .program = program};
  size_t known = program->commands.count;
  if (known > 0) {
    program->first = (uint32_t)(known = --program->commands.count);
    parser.scanner.at = first_offset(compiler);
  } else {
    compiler->module->register_count = REG_FIRST_FREE;
  }
  PUSH(&compiler->scratch, &parser.bodies, (Body){.opener = NONE});
  for (eso_status status; (status = pool_try(&compiler->module->pool, parse_commands, &parser));) {
    if (!parser.scanner.is_lost) pool_fail(&compiler->scratch, status);
    scan_recover(&parser.scanner);
  }

  for (size_t i = 1; i < parser.bodies.count && trusts_brackets(&parser); i++) {
    const RegCommand *opener = &program->commands.items[parser.bodies.items[i].opener];
    note_need(compiler, NEEDS_NEXT_LINE);
    add_error(compiler, about(CODE_UNCLOSED, opener), "this %s is never closed with '%c'",
              what_opens(opener), has_braces(opener) ? '}' : ')');
  }
  check_reg(compiler, program);
  stop_after_errors(compiler);
  unmark_plain_ifs(program, known);
  pool_release(&compiler->scratch, parser.bodies.items);
}
