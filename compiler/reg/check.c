// reg's warnings. Each needs a sign that the code is not what was meant, since a golfer may write
// anything on purpose.
#include "compiler/reg/syntax.h"
#include "runtime/text.h"

enum { STRAYS_IN_PROSE = 3, LONGEST_NAME = 40 };

typedef struct {
  Compiler *compiler;
  const RegProgram *program;
  Span text;
  bool is_whole; // it has no errors, and no more of it will come

  bool *is_set; // for each variable; also once it has had its warning

  uint64_t other_base;      // than 16, or 16
  bool knows_all_functions; // by their numbers
  Map functions;            // those, and the ones that have had their warning
} Checker;

// ---- Text that is taken for code ----

// The last byte of a comment of C that has a space or a line end just inside each sign, or 0.
static uint32_t end_of_block_comment(Span text, uint32_t at) {
  enum { LONGEST = 2000 };
  const uint8_t *inside = text.bytes + at + 2;
  if (inside[-1] != '*' || (!is_space(*inside) && *inside != '*')) return 0;
  for (uint32_t end = at + 3; end < MIN(text.size, at + LONGEST); end++) {
    if (text.bytes[end] == '*' && text.bytes[end - 1] == '/') return 0;
    if (text.bytes[end] == '/' && text.bytes[end - 1] == '*') return end;
  }
  return 0;
}

// Two operators in a row make sense only if ar is an operand, and then no word follows.
static bool has_words(Span text, uint32_t from) {
  size_t start = from;
  while (start < text.size && (text.bytes[start] == ' ' || text.bytes[start] == '/')) start++;
  size_t words = 0;
  for (size_t i = start; i < text.size && (is_letter(text.bytes[i]) || text.bytes[i] == ' '); i++) {
    int byte = text.bytes[i];
    if (byte != ' ' && digit_value(byte) < 0 && byte != 'v' && byte != 'q') return true;
    words += byte != ' ' && (i + 1 == text.size || !is_letter(text.bytes[i + 1]));
  }
  return words > 1 && start > from;
}

uint32_t end_of_foreign_comment(Span text, uint32_t at) {
  static const char openers[][3] = {"//", "/*", "--", "; "};
  bool opens = false;
  for (size_t i = 0; i < COUNT_OF(openers) && at + 2 < text.size; i++)
    opens |= memcmp(text.bytes + at, openers[i], 2) == 0;
  if (!opens || (at > 0 && !is_space(text.bytes[at - 1]))) return 0;
  uint32_t end = end_of_block_comment(text, at);
  return end || !has_words(text, at + 2) ? end : at + 2;
}

// A '#' would also take in what follows the end of a block.
Finding about_foreign_comment(Span text, const Remark *remark) {
  const uint8_t *opener = text.bytes + remark->start;
  return (Finding){CODE_FOREIGN_COMMENT, remark->start, remark->start + 2,
                   opener[1] == '*'   ? NULL
                   : opener[1] == ' ' ? "# "
                                      : "#"};
}

static bool is_prose(const Remark *remark) {
  return remark->is_foreign_comment || remark->strays >= STRAYS_IN_PROSE;
}

static void check_remark(const Checker *c, const Remark *remark) {
  Span text = {c->text.bytes + remark->start, remark->end - remark->start};
  if (remark->is_reported) return;
  if (remark->is_foreign_comment)
    warn(c->compiler, about_foreign_comment(c->text, remark), FOREIGN_COMMENT, text.bytes);
  else if (is_prose(remark) && is_letter(*text.bytes))
    warn(c->compiler, finding(CODE_TEXT_AS_CODE, remark->start, remark->end),
         "this looks like text, but runs as code; put '#' before a comment, or '\"' around a "
         "string");
  else if (text.size > 1 && *text.bytes == 'x' && remark->start > 0 && text.bytes[-1] == '0')
    warn(c->compiler, (Finding){CODE_STRAY_BYTE, remark->start, 0, ""},
         "'x' is no command; numbers are hexadecimal without '0x'");
  else
    warn(c->compiler, finding(CODE_STRAY_BYTE, remark->start, 0),
         "'%s' is no command, and is skipped", first_glyph(text).shown);
}

// ---- Signs that mean something else ----

static bool is_followed_by_space(const Checker *c, const RegCommand *command) {
  return command->end == c->text.size || is_space(c->text.bytes[command->end]);
}

// Whether the next command plainly overwrites what this one has put in ar.
static bool is_wasted(const RegCommand *command) {
  const RegCommand *next = command + 1;
  switch ((RegKind)next->kind) {
  case REG_NUMBER:
  case REG_CONSTANT:
  case REG_LOAD:
  case REG_STRING:
  case REG_ARRAY:
  case REG_GET:
  case REG_PARSE:
  case REG_ARITHMETIC:
  case REG_END: return true;
  default: return next->kind == REG_COPY && next->to == REF_AR;
  }
}

// As in `?(<=`, where the = is the body's first command.
static void check_test(const Checker *c, const RegCommand *command) {
  static const struct {
    char written[3], meant;
  } slips[] = {{"<=", '['}, {"=<", '['}, {">=", ']'}, {"=>", ']'},
               {"!=", '/'}, {"<>", '/'}, {"==", '='}};
  const RegCommand *next = command + 1;
  if (next->position != command->end || next->end != next->position + 1 ||
      !(is_followed_by_space(c, next) || is_wasted(next)))
    return;
  for (size_t i = 0; i < COUNT_OF(slips); i++)
    if (memcmp(slips[i].written, c->text.bytes + command->end - 1, 2) == 0)
      warn(c->compiler,
           (Finding){CODE_TWO_SIGN_TEST, command->end - 1, next->end, (char[]){slips[i].meant, 0}},
           "'%s' is the test '%c' and then a command; did you mean the test '%c'?",
           slips[i].written, slips[i].written[0], slips[i].meant);
}

// As in `:10`, which is `:1` and then the number 0.
static void check_register(const Checker *c, const RegCommand *command) {
  const uint8_t *text = c->text.bytes + command->position;
  const RegCommand *next = command + 1;
  if (command->end != command->position + 2 || text[1] != '1' || next->kind != REG_NUMBER ||
      next->position != command->end || next->end != next->position + 1 || text[2] > '5')
    return;
  char meant[] = {(char)text[0], (char)(text[2] - '0' + 'a'), 0};
  if (text[0] == ';' || (is_wasted(next) && (text[0] == ':' || is_followed_by_space(c, next))))
    warn(c->compiler, (Finding){CODE_DECIMAL_REGISTER, command->position, next->end, meant},
         "'%.3s' is register 1 and then the number %c; registers are hexadecimal, so did you mean "
         "'%s'?",
         text, text[2], meant);
}

// ---- Variables ----

typedef struct {
  char text[LONGEST_NAME];
} ShortName;

static ShortName short_name(Span name) {
  ShortName result;
  make_visible(result.text, sizeof result.text, name);
  return result;
}

static void check_variable(const Checker *c, const RegCommand *command) {
  if (c->is_set[command->value]) return;
  const Variable *variables = c->program->variables.items;
  ShortName name = short_name(variables[command->value].name);
  ShortName nearest = {""};
  Span meant = {0};
  Suggestion suggestion = {.word = name.text};
  for (size_t i = 0; report_shows_warnings(c->compiler->report) && i < c->program->variables.count;
       i++) {
    ShortName other = short_name(variables[i].name);
    if (!c->is_set[i] || !suggestion_offer(&suggestion, other.text)) continue;
    nearest = other;
    meant = variables[i].name;
  }
  Finding use = about(CODE_UNSET_VARIABLE, command);
  char mended[sizeof nearest + sizeof ";[]"];
  snprintf(mended, sizeof mended, "%c[%s]", c->text.bytes[command->position], nearest.text);
  if (meant.bytes && span_is(meant, nearest.text)) use.replacement = mended;
  warn(c->compiler, use, "nothing ever sets the variable '%s'%s%s%s", name.text,
       suggestion.nearest ? "; did you mean '" : "", nearest.text, suggestion.nearest ? "'?" : "");
  c->is_set[command->value] = true;
}

// ---- Functions ----

// The number in ar at a command, if the one before has just put it there, in each base that the
// program may be in.
static bool number_before(const Checker *c, const RegCommand *command, uint64_t numbers[2]) {
  if (command == c->program->commands.items || command->is_join) return false;
  const RegCommand *before = command - 1;
  Literal literal = {before->position, before->end};
  numbers[0] = numbers[1] = before->value;
  if (before->kind != REG_NUMBER) return before->kind == REG_CONSTANT;
  numbers[0] = digits_value(c->text.bytes, literal, 16);
  numbers[1] = digits_value(c->text.bytes, literal, c->other_base);
  return true;
}

static void note_function(Checker *c, const uint64_t numbers[2]) {
  for (int i = 0; i < 2; i++)
    map_set(&c->compiler->scratch, &c->functions, (MapKey){numbers[i], 0}, 1);
}

// The declared function whose name is nearest, or 0.
static uint64_t function_like(const Checker *c, uint64_t number) {
  uint64_t word[2] = {number, 0};
  uint64_t nearest = 0;
  Suggestion suggestion = {.word = (const char *)word};
  EACH_ITEM(index, &c->program->functions) {
    const RegCommand *before = &c->program->commands.items[*index - 1];
    uint64_t other[2] = {before->value, 0};
    if (before->kind == REG_CONSTANT && suggestion_offer(&suggestion, (const char *)other))
      nearest = before->value;
  }
  return nearest;
}

static void check_call(Checker *c, const RegCommand *command) {
  uint64_t numbers[2];
  if (!c->knows_all_functions || !number_before(c, command, numbers)) return;
  for (int i = 0; i < 2; i++)
    if (numbers[i] < CORE_COUNT || map_get(&c->functions, (MapKey){numbers[i], 0})) return;
  const RegCommand *before = command - 1;
  bool may_suggest = before->kind == REG_CONSTANT && report_shows_warnings(c->compiler->report);
  uint64_t nearest = may_suggest ? function_like(c, numbers[0]) : 0;
  char meant[sizeof nearest + sizeof "``"];
  snprintf(meant, sizeof meant, "`%.8s`", (const char *)&nearest);
  warn(c->compiler,
       (Finding){CODE_UNDECLARED_FUNCTION, before->position, before->end, nearest ? meant : NULL},
       "nothing declares the function %s%s%s%s",
       short_name((Span){c->text.bytes + before->position, before->end - before->position}).text,
       nearest ? "; did you mean " : "", nearest ? meant : "", nearest ? "?" : "");
  note_function(c, numbers);
}

// ---- The whole program ----

static void survey(Checker *c) {
  const RegProgram *program = c->program;
  c->is_set = pool_alloc(&c->compiler->scratch, program->variables.count, sizeof(bool));
  c->knows_all_functions = true;
  EACH_ITEM(command, &program->commands) {
    if (command->kind == REG_SET_VARIABLE) c->is_set[command->value] = true;
    if (command->kind != REG_BASE || command->value == 16) continue;
    c->knows_all_functions &= c->other_base == 16 || c->other_base == command->value;
    c->other_base = command->value;
  }
  EACH_ITEM(index, &program->functions) {
    uint64_t numbers[2];
    if (number_before(c, &program->commands.items[*index], numbers))
      note_function(c, numbers);
    else
      c->knows_all_functions = false;
  }
}

static void check_command(Checker *c, const RegCommand *command) {
  RegKind kind = command->kind;
  if (kind == REG_IF || kind == REG_END_IF) check_test(c, command);
  if (kind == REG_COPY || kind == REG_SELECT) check_register(c, command);
  if (c->is_whole && (kind == REG_GET_VARIABLE || kind == REG_DESTROY)) check_variable(c, command);
  if (c->is_whole && kind == REG_CALL) check_call(c, command);
}

void check_reg(Compiler *compiler, const RegProgram *program) {
  if (!wants_warnings(compiler)) return;
  Checker c = {compiler, program, compiler->module->source.text,
               !compiler->sequel && compiler->errors == 0, .other_base = 16};
  if (c.is_whole) survey(&c);
  size_t next = 0;
  uint32_t prose_end = 0;
  EACH_ITEM(command, &program->commands) {
    for (; next < program->remarks.count && program->remarks.items[next].start <= command->position;
         next++) {
      check_remark(&c, &program->remarks.items[next]);
      if (is_prose(&program->remarks.items[next])) prose_end = program->remarks.items[next].end;
    }
    if (command->position >= prose_end) check_command(&c, command);
  }
}
