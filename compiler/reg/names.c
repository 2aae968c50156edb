// A function's name is a number, which stands just before its { or @.
#include "compiler/reg/names.h"

typedef struct {
  Legend *legend;
  Pool *pool;
  const RegProgram *program;
  const RegCommand *commands;
  const Knowledge *knowledge;
  const uint8_t *text;
} Names;

static bool uses_function(const RegCommand *command) {
  return command->kind == REG_CALL || command->kind == REG_FUNCTION;
}

// Whether the command puts a number in ar that is known.
static bool is_constant(const Names *n, size_t index, uint64_t *value) {
  const RegCommand *command = &n->commands[index];
  uint16_t base =
      n->knowledge[index].is_reached ? n->knowledge[index].context.fields[FIELD_BASE] : UNKNOWN;
  *value = command->value;
  if (command->kind != REG_NUMBER) return command->kind == REG_CONSTANT;
  *value = digits_value(n->text, (Literal){command->position, command->end}, base);
  return base != UNKNOWN || command->end == command->position + 1;
}

static bool names_function(const Names *n, size_t index, uint64_t *value) {
  return index + 1 < n->program->commands.count && uses_function(&n->commands[index + 1]) &&
         is_constant(n, index, value) && *value >= CORE_COUNT;
}

static bool has_backticks(const Names *n, const RegCommand *command) {
  return n->text[command->position] == '`';
}

static Range name_of(const Names *n, const RegCommand *command) {
  if (has_variable(command))
    return (Range){command->position + (uint32_t)strlen(":["), command->end - 1};
  return (Range){command->position + has_backticks(n, command),
                 command->end - has_backticks(n, command)};
}

// ---- Whether a function's name can be seen. It stays in a register after its { or @. ----

// A bit for each register that the ref may be.
static uint32_t registers_of(Ref ref, const Context *context) {
  uint16_t selected = is_selection(ref) ? context->fields[field_of(ref)] : (uint16_t)ref;
  return selected == UNKNOWN ? UINT32_MAX : (uint32_t)BIT(selected);
}

// The ref that the command is sure to overwrite, whatever it held.
static Ref overwritten_by(const RegCommand *command) {
  static const uint64_t with_results =
      BIT(REG_NUMBER) | BIT(REG_CONSTANT) | BIT(REG_INDEX_OF) | BIT(REG_LOAD) | BIT(REG_LENGTH) |
      BIT(REG_ARITHMETIC) | BIT(REG_COMPARE) | BIT(REG_NOR) | BIT(REG_STRING) | BIT(REG_ARRAY) |
      BIT(REG_GET) | BIT(REG_PARSE) | BIT(REG_FOR) | BIT(REG_END_FOR);
  return command->kind == REG_COPY           ? command->to
         : with_results & BIT(command->kind) ? REF_AR
                                             : REF_NONE;
}

static uint32_t registers_read(const Names *n, uint32_t index) {
  const RegCommand *command = &n->commands[index];
  const Context *context = &n->knowledge[index].context;
  uint64_t callee;
  switch ((RegKind)command->kind) {
  case REG_SELECT:
  case REG_SELECT_TWO:
  case REG_STRING:
  case REG_ARRAY:
  case REG_POP:
  case REG_GET_VARIABLE: return 0;
  case REG_COPY: return registers_of(command->from, context);
  case REG_CALL:
    return index > 0 && names_function(n, index - 1, &callee)
               ? 0
               : BIT(1) | BIT(2) | BIT(3) | registers_of(REF_AR, context) |
                     registers_of(REF_OP0, context);
  case REG_DUMP: return UINT32_MAX;
  default: break;
  }
  uint32_t registers = registers_of(command->from, context);
  if (is_for(command))
    registers |= registers_of(n->program->loops.items[command->value].bound, context);
  for (Ref ref = REF_AR; ref <= REF_OP1; ref++)
    if ((usage_of(command).reads & BIT(field_of(ref))) && ref != overwritten_by(command))
      registers |= registers_of(ref, context);
  return registers;
}

typedef struct {
  const Names *names;
  // For each command. Two more stand for the starts of all bodies, and for what follows all calls.
  bool *is_visited;
  IndexVector waiting;
} Search;

static void visit(Search *s, size_t index) {
  if (!s->is_visited[index]) PUSH(s->names->pool, &s->waiting, (uint32_t)index);
  s->is_visited[index] = true;
}

// Goes on after each command of a kind, the first time that it is asked to.
static void visit_all_after(Search *s, RegKind kind) {
  size_t count = s->names->program->commands.count;
  bool *is_done = &s->is_visited[count + (kind == REG_CALL)];
  for (size_t i = 0; !*is_done && i < count; i++)
    if (s->names->commands[i].kind == kind) visit(s, i + 1);
  *is_done = true;
}

// Whether a way from the waiting commands reads the register before it overwrites that.
static bool is_read(Search *s, uint32_t held) {
  const Names *n = s->names;
  while (s->waiting.count > 0) {
    uint32_t index = POP(&s->waiting);
    const RegCommand *command = &n->commands[index];
    if (command->kind == REG_END || !n->knowledge[index].is_reached) continue;
    if (registers_read(n, index) & held) return true;
    if (registers_of(overwritten_by(command), &n->knowledge[index].context) == held) continue;
    if (command->kind == REG_CALL) visit_all_after(s, REG_FUNCTION);
    if (command->kind == REG_RETURN) visit_all_after(s, REG_CALL);
    if (command->kind >= REG_FUNCTION && command->kind != REG_RETURN)
      visit(s, command->partner + 1);
    if (command->kind != REG_FUNCTION && command->kind != REG_RETURN) visit(s, index + 1);
  }
  return false;
}

static bool is_name_read(const Names *n, uint64_t name, uint32_t held) {
  size_t count = n->program->commands.count;
  Search s = {n, .is_visited = pool_alloc(n->pool, count + 2, sizeof(bool))};
  bool is_called = false;
  uint64_t value;
  for (size_t i = 0; i < count; i++) {
    if (!names_function(n, i, &value) || value != name || !n->knowledge[i + 1].is_reached ||
        !(registers_of(REF_AR, &n->knowledge[i].context) & held))
      continue;
    is_called |= n->commands[i + 1].kind == REG_CALL;
    if (n->commands[i + 1].kind == REG_FUNCTION) visit(&s, n->commands[i + 1].partner + 1);
  }
  EACH_ITEM(index, &n->program->functions)
    if (is_called && *index > 0 && names_function(n, *index - 1, &value) && value == name)
      visit(&s, *index + 1);
  return is_read(&s, held);
}

static const char *object_for_function(const Names *n, uint64_t name) {
  const char *new_name = n->legend->new_name;
  uint32_t holders = 0;
  uint64_t value;
  if (strlen(new_name) > sizeof name || strpbrk(new_name, "`\r\n"))
    return "a function's name has at most 8 bytes, and no backtick";
  for (size_t i = 0; i < n->program->commands.count; i++) {
    if (uses_function(&n->commands[i]) && !(i > 0 && is_constant(n, i - 1, &value)))
      return "the program works out a function's number as it runs, and so could depend on the "
             "name";
    if (!names_function(n, i, &value) || value != name) continue;
    if (!has_backticks(n, &n->commands[i])) return "only a name in backticks can be changed";
    if (n->knowledge[i].is_reached) holders |= registers_of(REF_AR, &n->knowledge[i].context);
  }
  for (unsigned held = 0; held < REG_COUNT; held++)
    if ((holders & BIT(held)) && is_name_read(n, name, (uint32_t)BIT(held)))
      return "the name stays in ar after its { or @, where the program could see it";
  return NULL;
}

static const char *object_for_variable(const Names *n) {
  if (strpbrk(n->legend->new_name, "]\r\n")) return "a variable's name has no ']'";
  return n->program->dumps_variables ? "the program dumps its variables, and so shows the name"
                                     : NULL;
}

// ---- Notes ----

static void note_layout(const Names *n, size_t index) {
  const RegCommand *command = &n->commands[index];
  const RegCommand *partner = &n->commands[command->partner];
  Range range = {command->position, command->end};
  bool subtracts = index > 0 && command[-1].kind == REG_NUMBER &&
                   command[-1].end == command->position && n->text[command->position] == '-';
  legend_note(n->legend, NOTE_COMMAND, range, (Range){0}, subtracts);
  if (command->kind >= REG_FUNCTION && partner > command)
    legend_note(n->legend, NOTE_PAIR, range, (Range){partner->position, partner->end}, 0);
}

void note_reg(Legend *legend, const Lowering *lowering, const Knowledge *knowledge) {
  const RegProgram *program = &lowering->program;
  Names n = {legend,    &lowering->compiler->scratch,
             program,   program->commands.items,
             knowledge, lowering->compiler->module->source.text.bytes};
  Map numbers = {0}; // of the functions
  const char *objection = NULL;
  legend->sees_layout = find_address_in_map(lowering->compiler->module, program);
  for (uint32_t i = 0; i < program->commands.count && n.commands[i].kind != REG_END; i++) {
    const RegCommand *command = &n.commands[i];
    Range name = name_of(&n, command);
    bool is_asked = legend->new_name && range_holds(name, legend->asked);
    Range defined = {0};
    uint64_t value;
    note_layout(&n, i);
    if (has_variable(command)) {
      if (command->kind == REG_SET_VARIABLE) defined = (Range){command->position, command->end};
      legend_note(legend, NOTE_VARIABLE, name, defined, (uint32_t)command->value);
      if (is_asked) objection = object_for_variable(&n);
    } else if (names_function(&n, i, &value)) {
      if (command[1].kind == REG_FUNCTION)
        defined = (Range){command->position, n.commands[MAX(command[1].partner, i + 1)].end};
      if (!map_get(&numbers, (MapKey){value, 0}))
        map_set(n.pool, &numbers, (MapKey){value, 0}, i + 1);
      legend_note(legend, NOTE_FUNCTION, name, defined,
                  (uint32_t)map_get(&numbers, (MapKey){value, 0}));
      if (is_asked) objection = object_for_function(&n, value);
    }
  }
  if (legend->new_name && legend->sees_layout)
    objection = "the program has an address in the function map, where it could see the change";
  if (objection) fputs(objection, legend->answer);
}
