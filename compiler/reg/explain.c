// The legend of a reg program. It watches the lowering, to learn which registers are selected.
#include "compiler/reg/names.h"
#include "runtime/text.h"

#include <inttypes.h>

typedef struct {
  Lowering lowering;
  Legend *legend;
  Knowledge *knowledge; // for each command
  Context context;      // of the one that is being explained
  uint64_t callee;      // the value of ar at the one that is asked about, or else CORE_COUNT
} Explainer;

// In a phrase, $a, $0 and $1 are the selected registers, and $f and $t the command's own. The
// other signs are those of fill_in.
static const struct {
  Style style;
  const char *phrase;
} commands[REG_END] = {
    [REG_NUMBER] = {STYLE_DATA, "$a = $l"},
    [REG_CONSTANT] = {STYLE_DATA, "$a = $x"},
    [REG_COPY] = {STYLE_COMMAND, "$t = $f"},
    [REG_SELECT] = {STYLE_POINTER, "select $f as ar"},
    [REG_SELECT_TWO] = {STYLE_POINTER, "select $f as op0, and $t as op1"},
    [REG_SELECT_BY_VALUE] = {STYLE_POINTER, "select the register whose number is in $a as $d"},
    [REG_SELECT_INDIRECT] = {STYLE_POINTER,
                             "select the registers whose numbers are in $0 and $1 as op0 and op1"},
    [REG_INDEX_OF] = {STYLE_COMMAND, "$a = the number of the register that is $d"},
    [REG_SIZE] = {STYLE_POINTER, "set the size of op0 to $n if $a is even, or else that of op1"},
    [REG_BASE] = {STYLE_POINTER, "read and write numbers in base $n"},
    [REG_LOAD] = {STYLE_COMMAND, "load $s from address $f into $a$m"},
    [REG_STORE] = {STYLE_COMMAND, "store $s of $a at address $f$m"},
    [REG_SET_VARIABLE] = {STYLE_COMMAND, "$v = $f"},
    [REG_GET_VARIABLE] = {STYLE_COMMAND, "$t = $v, if that exists"},
    [REG_DESTROY] = {STYLE_COMMAND, "destroy $v"},
    [REG_MP_BACK] = {STYLE_POINTER, "mp = mp - $a, or at least 0"},
    [REG_MP_FORWARD] = {STYLE_POINTER, "mp = mp + $a"},
    [REG_MP_PRODUCT] = {STYLE_POINTER, "mp = mp $o $0 * $1"},
    [REG_LENGTH] = {STYLE_COMMAND, "$a = the length of the string at address $0"},
    [REG_ARITHMETIC] = {STYLE_COMMAND, "$a = $0 $o $1$w"},
    [REG_COMPARE] = {STYLE_COMMAND, "$a = $0 xor $1, which is 0 if they are equal"},
    [REG_NOR] = {STYLE_COMMAND, "$a = $0 nor $1$w"},
    [REG_PUSH] = {STYLE_COMMAND, "push $a"},
    [REG_POP] = {STYLE_COMMAND, "pop to $a"},
    [REG_STRING] = {STYLE_DATA,
                    "store this and a NUL at mp; $0 = its start, $1 = its end, $a = $c"},
    [REG_ARRAY] = {STYLE_DATA, "store these at mp; $0 = their start, $1 = their end, $a = $c"},
    [REG_PUT] = {STYLE_STREAM, "write up to $s of $a"},
    [REG_GET] = {STYLE_STREAM, "read $s into $a"},
    [REG_PRINT] = {STYLE_STREAM, "write $a as a number$b"},
    [REG_PARSE] = {STYLE_STREAM, "read a number$b into $a"},
    [REG_WRITE] = {STYLE_STREAM, "write $a bytes from address $0"},
    [REG_READ] = {STYLE_STREAM, "read up to $a bytes to address $0"},
    [REG_DUMP] = {STYLE_STREAM, "dump some of the machine's state"},
    [REG_CALL] = {STYLE_CONTROL, "$@"},
    [REG_FUNCTION] = {STYLE_CONTROL, "declare the function whose number is in $a"},
    [REG_RETURN] = {STYLE_CONTROL, "return"},
    [REG_IF] = {STYLE_CONTROL, "enter if $?"},
    [REG_ELSE] = {STYLE_CONTROL, "else"},
    [REG_END_IF] = {STYLE_CONTROL, "repeat if $?"},
    [REG_FOR] = {STYLE_CONTROL, "count in $a, from $0 $u"},
    [REG_END_FOR] = {STYLE_CONTROL, "count on, and repeat the loop while its test holds"},
};

// ---- Phrases ----

static void name_register(const Explainer *e, unsigned ref) {
  static const char *const names[] = {"mp", "ar", "op0", "op1", ""};
  if (is_selection(ref) && e->context.fields[field_of(ref)] != UNKNOWN)
    ref = e->context.fields[field_of(ref)];
  if (ref < REG_COUNT)
    fprintf(e->legend->answer, "r%u", ref);
  else
    fputs(names[MIN(ref, REF_NONE) - REF_MP], e->legend->answer);
}

static const char *const signs[] = {NULL, "= 0", "≠ 0", "< ", "≥ ", "> ", "≤ ", "= ", "≠ "};

static void name_test(const Explainer *e, Test test) {
  name_register(e, test <= TEST_NONZERO ? REF_AR : REF_OP0);
  fprintf(e->legend->answer, " %s", signs[test]);
  if (test > TEST_NONZERO) name_register(e, REF_OP1);
}

static void name_size(FILE *out, unsigned size) {
  if (size == UNKNOWN)
    fputs("op0sz bytes", out);
  else
    fprintf(out, "%u byte%s", size, plural(size));
}

static void name_literal(const Explainer *e, Literal literal) {
  const uint8_t *text = e->lowering.compiler->module->source.text.bytes;
  uint16_t base = e->context.fields[FIELD_BASE];
  if (base == UNKNOWN && literal.end - literal.start > 1)
    fputs("this number, in the base that holds then", e->legend->answer);
  else
    fprintf(e->legend->answer, "%" PRId64, (int64_t)digits_value(text, literal, base));
}

static void name_loop(const Explainer *e, const ForLoop *loop) {
  fputs(loop->counts_down ? "down by " : "up by ", e->legend->answer);
  name_register(e, REF_OP1);
  fprintf(e->legend->answer, ", while that is %s", signs[loop->test]);
  if (loop->bound == REF_NONE)
    name_literal(e, loop->literal);
  else
    name_register(e, loop->bound);
}

static void name_callee(const Explainer *e) {
  static const char *const built_in[CORE_COUNT] = {
      "exit, with the status in op0", "write r3 bytes from address r2 to descriptor r1",
      "read up to r3 bytes to address r2 from descriptor r1", "measure the string at op0"};
  fputs("call the function whose number is in ", e->legend->answer);
  name_register(e, REF_AR);
  if (e->callee < CORE_COUNT) fprintf(e->legend->answer, ": %s", built_in[e->callee]);
}

static void name_narrow_operands(const Explainer *e) {
  for (unsigned i = 0; i < 2; i++) {
    uint16_t size = e->context.fields[FIELD_SIZE0 + i];
    if (size >= sizeof(uint64_t)) continue;
    fputs(", with ", e->legend->answer);
    name_size(e->legend->answer, size);
    fputs(" of ", e->legend->answer);
    name_register(e, REF_OP0 + i);
  }
}

static void fill_in(const Explainer *e, const RegCommand *command, char sign) {
  const RegProgram *program = &e->lowering.program;
  const uint16_t *fields = e->context.fields;
  FILE *out = e->legend->answer;
  switch (sign) {
  case 'a': name_register(e, REF_AR); break;
  case '0': name_register(e, REF_OP0); break;
  case '1': name_register(e, REF_OP1); break;
  case 'f': name_register(e, command->from); break;
  case 't': name_register(e, command->to); break;
  case 'd': fputs((const char *[]){"ar", "op0", "op1"}[command->detail], out); break;
  case 'l': name_literal(e, (Literal){command->position, command->end}); break;
  case 'n': fprintf(out, "%" PRId64, (int64_t)command->value); break;
  case 'x': fprintf(out, "%#" PRIx64, command->value); break;
  case 'c': fprintf(out, "%u", command->count); break;
  case 's': name_size(out, fields[FIELD_SIZE0]); break;
  case 'w': name_narrow_operands(e); break;
  case 'm':
    if (command->to == REF_NONE) break;
    fputs(", and advance ", out);
    name_register(e, command->to);
    break;
  case '@': name_callee(e); break;
  case 'o': fputs(operator_sign(command->detail), out); break;
  case 'u': name_loop(e, &program->loops.items[command->value]); break;
  case '?': name_test(e, command->detail); break;
  case 'b':
    if (fields[FIELD_BASE] != UNKNOWN) fprintf(out, " in base %u", fields[FIELD_BASE]);
    break;
  default:
    fputc('[', out);
    print_visible(out, program->variables.items[command->value].name);
    fputc(']', out);
  }
}

static void write_phrase(const Explainer *e, const RegCommand *command, const char *phrase) {
  for (const char *at = phrase; *at; at++) {
    if (*at == '$')
      fill_in(e, command, *++at);
    else
      fputc(*at, e->legend->answer);
  }
}

// ---- The whole program ----

static void paint(Legend *legend, const uint8_t *text, const RegCommand *command) {
  Style style = commands[command->kind].style;
  legend_paint(legend, command->position, command->end, style);
  if (style == STYLE_DATA || command->kind == REG_DUMP) return;
  for (uint32_t at = command->position + 1; at < command->end; at++)
    if (has_variable(command) || digit_value(text[at]) >= 0 || command->kind == REG_COPY)
      legend->styles[at] = STYLE_OPERAND;
}

static void open_knowledge(Explainer *e) {
  size_t count = e->lowering.program.commands.count;
  e->knowledge = pool_alloc(&e->lowering.compiler->scratch, count + 1, sizeof(Knowledge));
  for (size_t i = 0; i < count; i++)
    for (Field field = 0; field < FIELD_COUNT; field++)
      e->knowledge[i].context.fields[field] = UNKNOWN;
}

static void watch(Lowering *l, const RegCommand *command) {
  Explainer *e = (Explainer *)l;
  if (!e->knowledge) open_knowledge(e);
  Knowledge *known = &e->knowledge[command - l->program.commands.items];
  uint64_t value;
  if (range_holds((Range){command->position, command->end}, e->legend->asked)) {
    bool agrees = ref_is_constant(l, REF_AR, &value) && (!known->is_reached || value == e->callee);
    e->callee = agrees ? value : CORE_COUNT;
  }
  if (!known->is_reached) *known = (Knowledge){l->context, true};
  for (Field field = 0; field < FIELD_COUNT; field++)
    if (known->context.fields[field] != l->context.fields[field])
      known->context.fields[field] = UNKNOWN;
}

static void lower(void *lowering) {
  lower_program(lowering);
}

// Which registers a calculation or a comparison works on.
static void hint(const Explainer *e, const RegCommand *command) {
  bool calculates = command->kind >= REG_ARITHMETIC && command->kind <= REG_NOR;
  bool compares =
      (command->kind == REG_IF || command->kind == REG_END_IF) && command->detail > TEST_NONZERO;
  if ((!calculates && !compares) || e->context.fields[FIELD_OP0] == UNKNOWN ||
      !legend_hints(e->legend, command->end))
    return;
  if (compares)
    name_test(e, command->detail);
  else
    write_phrase(e, command, command->kind == REG_NOR ? "$a = $0 nor $1" : "$a = $0 $o $1");
  fputc('\0', e->legend->answer);
}

void explain_reg(Compiler *compiler, Legend *legend) {
  Explainer e = {{compiler, .watch = watch}, legend, .callee = CORE_COUNT};
  const RegProgram *program = &e.lowering.program;
  // After an error, the commands that were read are still worth showing.
  pool_try(&compiler->module->pool, lower, &e.lowering);
  if (!e.knowledge) open_knowledge(&e);
  EACH_ITEM(command, &program->commands) {
    if (command->kind == REG_END) break;
    bool ends_if = command->kind == REG_END_IF && command->detail == TEST_NEVER;
    e.context = e.knowledge[command - program->commands.items].context;
    paint(legend, compiler->module->source.text.bytes, command);
    hint(&e, command);
    if (legend_asks(legend, command->position, command->end))
      write_phrase(&e, command, ends_if ? "end the conditional" : commands[command->kind].phrase);
  }
  if (legend->wanted) note_reg(legend, &e.lowering, e.knowledge);
}
