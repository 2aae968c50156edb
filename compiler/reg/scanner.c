#include "compiler/reg/scanner.h"

#include "runtime/report.h"
#include "runtime/text.h"

enum { END_OF_TEXT = -1 };

const char reg_card[] =
    "1f 'c' `abc`  ar = a number (hexadecimal; !!0a for decimal)   # comment\n"
    "_N  select ar     ~AB  select op0, op1     0~~N 1~~N  their sizes\n"
    ":N ;N   ar to rN, rN to ar; also : ; (op0, op1)  m (mp)  [name]   qAB  A to B\n"
    ":$ ;$ :S ;S :{N} ;{N} :{{N}} ;{{N}}   ar to and from memory     ^ v  push, pop\n"
    "+ - * / % & | < > = ~~~   ar = op0 with op1     \"text\" [1 2]  put at mp\n"
    "?(Xbody)Y   enter on X, repeat on Y: ? ! (ar)  < > = / [ ] (op0, op1)  ; (never)\n"
    "?(Xbody)(else);     !(<N){body}  for, from op0 by op1     N{body} N@  function\n"
    ". ,  bytes     ~. ~,  numbers     ~~. ~~,  memory at op0     #%a  dump all\n";

static int peek(const Scanner *s) {
  return s->at < s->text.size ? s->text.bytes[s->at] : END_OF_TEXT;
}

static bool accept(Scanner *s, int byte) {
  if (peek(s) != byte) return false;
  s->at++;
  return true;
}

static bool at_digit(const Scanner *s, uint32_t ahead) {
  return s->at + ahead < s->text.size && digit_value(s->text.bytes[s->at + ahead]) >= 0;
}

static void skip_space(Scanner *s) {
  while (is_space(peek(s))) s->at++;
}

static uint32_t end_of_line(const Scanner *s, uint32_t at) {
  const uint8_t *end = memchr(s->text.bytes + at, '\n', s->text.size - at);
  return (uint32_t)(end ? (size_t)(end - s->text.bytes) : s->text.size);
}

// The remark that the present command is in, or NULL.
static Remark *present_remark(const Scanner *s) {
  Remark *last = s->program->remarks.count ? &LAST(&s->program->remarks) : NULL;
  return last && s->command.position < last->end ? last : NULL;
}

static Remark *start_remark(Scanner *s) {
  uint32_t start = s->command.position;
  if (!present_remark(s))
    PUSH(&s->compiler->scratch, &s->program->remarks,
         (Remark){start, .end = end_of_line(s, start)});
  return present_remark(s);
}

PRINTF_LIKE(4)
static _Noreturn void refuse(Scanner *s, DiagnosticCode code, uint32_t offset, const char *format,
                             ...) {
  char message[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  Remark *remark = present_remark(s);
  if (remark && remark->is_foreign_comment) {
    add_error(s->compiler, about_foreign_comment(s->text, remark), FOREIGN_COMMENT,
              s->text.bytes + remark->start);
    remark->is_reported = true;
    s->at = remark->end;
  } else {
    add_error(s->compiler, finding(code, offset, 0), "%s", message);
  }
  s->is_lost = true;
  pool_fail(&s->compiler->scratch, ESO_REJECTED);
}

void scan_recover(Scanner *s) {
  s->is_lost = false;
  s->at = end_of_line(s, s->at);
  for (uint32_t at = s->command.position; at < s->at; at++)
    s->has_skipped_brackets |= s->text.bytes[at] && strchr("(){}", s->text.bytes[at]);
}

// The rest of the source is in it.
static _Noreturn void refuse_unclosed(Scanner *s, uint32_t offset, const char *message) {
  note_need(s->compiler, NEEDS_NEXT_LINE);
  s->at = (uint32_t)s->text.size;
  refuse(s, CODE_UNCLOSED, offset, "%s", message);
}

static _Noreturn void expected(Scanner *s, const char *what) {
  if (peek(s) == END_OF_TEXT) note_need(s->compiler, NEEDS_REST_OF_COMMAND);
  if (peek(s) == END_OF_TEXT || peek(s) == '\n')
    refuse(s, CODE_SYNTAX, s->at, "expected %s, but the %s ends", what,
           peek(s) == '\n' ? "line" : "source");
  Glyph found = first_glyph((Span){s->text.bytes + s->at, s->text.size - s->at});
  refuse(s, CODE_SYNTAX, s->at, "expected %s, not '%s'", what, found.shown);
}

static void expect(Scanner *s, int byte, const char *what) {
  if (!accept(s, byte)) expected(s, what);
}

static void become(Scanner *s, RegKind kind, unsigned detail) {
  s->command.kind = (uint8_t)kind;
  s->command.detail = (uint8_t)detail;
}

static void become_with(Scanner *s, RegKind kind, Ref from, Ref to) {
  s->command.kind = (uint8_t)kind;
  s->command.from = (uint8_t)from;
  s->command.to = (uint8_t)to;
}

// ---- Pieces ----

static uint8_t scan_digit(Scanner *s, const char *what) {
  if (!at_digit(s, 0)) expected(s, what);
  return (uint8_t)digit_value(s->text.bytes[s->at++]);
}

static Ref scan_register(Scanner *s) {
  return scan_digit(s, "a register, 0 to f");
}

// `names` lists which of m _ : ; may stand for a register too.
static Ref scan_ref(Scanner *s, const char *names, const char *what) {
  static const char all[] = "m_:;";
  for (; *names; names++)
    if (accept(s, *names)) return (Ref)(REF_MP + (strchr(all, *names) - all));
  return scan_digit(s, what);
}

static bool at_literal(const Scanner *s) {
  return at_digit(s, 0) || (peek(s) == '-' && at_digit(s, 1) && s->at != s->number_end);
}

static Literal scan_literal(Scanner *s) {
  uint32_t start = s->at;
  accept(s, '-');
  while (at_digit(s, 0)) s->at++;
  s->number_end = s->at;
  return (Literal){start, s->at};
}

uint64_t digits_value(const uint8_t *text, Literal literal, uint64_t base) {
  bool is_negative = text[literal.start] == '-';
  uint64_t value = 0;
  for (uint32_t i = literal.start + is_negative; i < literal.end; i++)
    value = value * base + (uint64_t)digit_value(text[i]);
  return is_negative ? -value : value;
}

// The bytes up to `close`, which has no escapes.
static Span scan_until(Scanner *s, int close, const char *unclosed) {
  const uint8_t *start = s->text.bytes + s->at;
  const uint8_t *end = memchr(start, close, s->text.size - s->at);
  if (!end) refuse_unclosed(s, s->at - 1, unclosed);
  s->at += (uint32_t)(end - start) + 1;
  return (Span){start, (size_t)(end - start)};
}

static void scan_variable(Scanner *s, RegKind kind, Ref from, Ref to) {
  expect(s, '[', "'[' and a variable's name");
  s->name = scan_until(s, ']', "this variable's name is never closed with ']'");
  become_with(s, kind, from, to);
}

static uint8_t scan_character(Scanner *s) {
  if (!accept(s, '\\')) return s->text.bytes[s->at++];
  if (accept(s, 'n')) return '\n';
  if (accept(s, 'r')) return '\r';
  if (accept(s, 't')) return '\t';
  if (accept(s, '0')) return '\0';
  if (accept(s, '\\') || accept(s, '\'') || accept(s, '"')) return s->text.bytes[s->at - 1];
  expect(s, 'x', "an escape: n, r, t, 0, x, \\ or a quote");
  uint8_t value = scan_digit(s, "a hexadecimal digit");
  return at_digit(s, 0) ? (uint8_t)(value * 16 + scan_digit(s, "")) : value;
}

static bool accept_test(Scanner *s, RegKind kind) {
  static const char tests[] = ";!?<]>[=/";
  const char *found = peek(s) > 0 ? strchr(tests + (kind == REG_IF), peek(s)) : NULL;
  if (!found) return false;
  s->at++;
  become(s, kind, (unsigned)(found - tests));
  return true;
}

// ---- Commands ----

// '$' | 'S' | '{' register '}' | '{{' register '}}'
static bool accept_memory(Scanner *s, RegKind kind) {
  if (accept(s, '$')) {
    become_with(s, kind, REF_MP, REF_MP);
  } else if (accept(s, 'S')) {
    become_with(s, kind, REF_MP, REF_NONE);
  } else if (accept(s, '{')) {
    bool steps = accept(s, '{');
    Ref address = scan_register(s);
    expect(s, '}', "'}'");
    if (steps) expect(s, '}', "a second '}'");
    become_with(s, kind, address, steps ? address : REF_NONE);
  }
  return s->command.kind == kind;
}

// (':' | ';') (memory | '[' name ']' | 'o' | 'O' | '_' | register | ':' | ';' | 'm')
static void scan_transfer(Scanner *s, bool from_ar) {
  RegKind field = from_ar ? REG_SELECT_BY_VALUE : REG_INDEX_OF;
  if (accept_memory(s, from_ar ? REG_STORE : REG_LOAD)) return;
  if (peek(s) == '[') {
    scan_variable(s, from_ar ? REG_SET_VARIABLE : REG_GET_VARIABLE, from_ar ? REF_AR : REF_NONE,
                  from_ar ? REF_NONE : REF_AR);
  } else if (accept(s, 'o')) {
    become(s, field, FIELD_OP0);
  } else if (accept(s, 'O')) {
    become(s, field, FIELD_OP1);
  } else if (!from_ar && accept(s, '_')) {
    become(s, field, FIELD_AR);
  } else {
    Ref other = scan_ref(s, "m:;",
                         from_ar ? "a register (0 to f) or a sign (: ; m o O $ S [ {)"
                                 : "a register (0 to f) or a sign (: ; m _ o O $ S [ {)");
    become_with(s, REG_COPY, from_ar ? REF_AR : other, from_ar ? other : REF_AR);
  }
}

// '$' ('<' | '>' | '+' | '-' | '$' | '[' name ']')
static void scan_dollar(Scanner *s) {
  if (accept(s, '<'))
    become(s, REG_MP_BACK, 0);
  else if (accept(s, '>'))
    become(s, REG_MP_FORWARD, 0);
  else if (accept(s, '+'))
    become(s, REG_MP_PRODUCT, OP_ADD);
  else if (accept(s, '-'))
    become(s, REG_MP_PRODUCT, OP_SUB);
  else if (accept(s, '$'))
    become(s, REG_LENGTH, 0);
  else if (peek(s) == '[')
    scan_variable(s, REG_GET_VARIABLE, REF_NONE, REF_MP);
  else
    expected(s, "one of < > + - $ [");
}

// '~' (register register | '.' | ',' | '~' ('1' | '2' | '4' | '8' | '_' | '~' | '.' | ','))
static void scan_tilde(Scanner *s) {
  bool doubled = accept(s, '~');
  if (accept(s, '.')) {
    become(s, doubled ? REG_WRITE : REG_PRINT, 0);
  } else if (accept(s, ',')) {
    become(s, doubled ? REG_READ : REG_PARSE, 0);
  } else if (!doubled) {
    Ref first = scan_digit(s, "two registers (0 to f) or a sign (~ . ,)");
    become_with(s, REG_SELECT_TWO, first, scan_register(s));
  } else if (accept(s, '_')) {
    become(s, REG_SELECT_INDIRECT, 0);
  } else if (accept(s, '~')) {
    become(s, REG_NOR, 0);
  } else if (accept(s, '1') || accept(s, '2') || accept(s, '4') || accept(s, '8')) {
    become(s, REG_SIZE, 0);
    s->command.value = s->text.bytes[s->at - 1] - (uint64_t)'0';
  } else {
    expected(s, "a size (1, 2, 4 or 8) or a sign (_ ~ . ,)");
  }
}

// '!(' comparison (literal | ';' register | ';(' register ')') ')' '{'
static void scan_for(Scanner *s) {
  static const struct {
    char sign[3];
    bool counts_down;
    Test test;
  } comparisons[] = {{"<=", false, TEST_AT_MOST}, {">=", true, TEST_AT_LEAST},
                     {"==", true, TEST_EQUAL},    {"!=", false, TEST_UNEQUAL},
                     {"<", false, TEST_LESS},     {">", true, TEST_GREATER},
                     {"=", false, TEST_EQUAL}};
  ForLoop loop = {.bound = REF_NONE};
  for (size_t i = 0; i < COUNT_OF(comparisons) && loop.test == TEST_NEVER; i++) {
    size_t size = strlen(comparisons[i].sign);
    if (size > s->text.size - s->at ||
        memcmp(comparisons[i].sign, s->text.bytes + s->at, size) != 0)
      continue;
    s->at += (uint32_t)size;
    loop.test = comparisons[i].test;
    loop.counts_down = comparisons[i].counts_down;
  }
  if (loop.test == TEST_NEVER) expected(s, "a comparison: < > = <= >= != or ==");
  skip_space(s);
  if (accept(s, ';')) {
    loop.rereads = accept(s, '(');
    loop.bound = scan_register(s);
    if (loop.rereads) expect(s, ')', "')'");
  } else {
    if (!at_literal(s)) expected(s, "the loop's bound: a number, ;R or ;(R)");
    loop.literal = scan_literal(s);
  }
  skip_space(s);
  expect(s, ')', "')'");
  skip_space(s);
  if (peek(s) == END_OF_TEXT)
    refuse_unclosed(s, s->command.position, "this loop has no body; expected '{'");
  expect(s, '{', "'{' and the loop's body");
  become(s, REG_FOR, 0);
  s->command.value = s->program->loops.count;
  PUSH(&s->compiler->scratch, &s->program->loops, loop);
}

// '!!' digit digit | for
static void scan_bang(Scanner *s) {
  if (accept(s, '(')) {
    scan_for(s);
    return;
  }
  expect(s, '!', "'(' for a loop, or '!' and a base");
  become(s, REG_BASE, 0);
  for (int i = 0; i < 2; i++)
    s->command.value = s->command.value * 16 + scan_digit(s, "a base of two hexadecimal digits");
}

// ')' (test | ';' | space '(')
static void scan_close(Scanner *s) {
  if (accept_test(s, REG_END_IF)) return;
  if (s->depth == 0 && !s->has_skipped_brackets)
    refuse(s, CODE_UNOPENED, s->command.position, "this ')' closes nothing");
  uint32_t after = s->at;
  skip_space(s);
  become(s, REG_ELSE, 0);
  if (accept(s, '(')) return;

  s->at = after;
  expected(s, "';', a test to repeat on (? ! < > = / [ ]) or an else part");
}

static void scan_string(Scanner *s) {
  s->bytes.count = 0;
  while (!accept(s, '"')) {
    if (peek(s) == END_OF_TEXT)
      refuse_unclosed(s, s->command.position, "this string is never closed with '\"'");
    PUSH(&s->compiler->scratch, &s->bytes, scan_character(s));
  }
  become(s, REG_STRING, 0);
  s->command.count = (uint32_t)s->bytes.count;
  s->command.value = (uint64_t)add_data(s->compiler, (Span){s->bytes.items, s->bytes.count}).value;
}

static void skip_line(Scanner *s) {
  s->at = end_of_line(s, s->at);
}

static void scan_array(Scanner *s) {
  become(s, REG_ARRAY, 0);
  s->command.value = s->program->literals.count;
  for (skip_space(s); !accept(s, ']'); skip_space(s)) {
    if (peek(s) == END_OF_TEXT)
      refuse_unclosed(s, s->command.position, "this array is never closed with ']'");
    if (peek(s) == '#') {
      skip_line(s);
      continue;
    }
    if (!at_literal(s)) expected(s, "a number or ']'");
    PUSH(&s->compiler->scratch, &s->program->literals, scan_literal(s));
    s->command.count++;
  }
}

static void scan_quote(Scanner *s) {
  bool is_empty =
      peek(s) == '\'' && !(s->at + 1 < s->text.size && s->text.bytes[s->at + 1] == '\'');
  if (peek(s) == END_OF_TEXT || is_empty) expected(s, "a character between the quotes");
  become(s, REG_CONSTANT, 0);
  s->command.value = scan_character(s);
  expect(s, '\'', "a closing quote after one byte");
}

static void scan_backticks(Scanner *s) {
  Span word = scan_until(s, '`', "this word is never closed with '`'");
  if (word.size > sizeof s->command.value)
    refuse(s, CODE_SYNTAX, s->command.position,
           "backticks hold at most 8 bytes, and these hold %zu", word.size);
  become(s, REG_CONSTANT, 0);
  memcpy(&s->command.value, word.bytes, word.size);
}

// Returns false for a comment.
static bool scan_hash(Scanner *s) {
  if (accept(s, '%') && peek(s) > 0 && strchr("agprvqsm0123456789ABCDEF", peek(s))) {
    become(s, REG_DUMP, s->text.bytes[s->at++]);
    return true;
  }
  skip_line(s);
  return false;
}

// Returns false for what is no command.
static bool scan_simple(Scanner *s, uint8_t byte) {
  static const struct {
    char sign;
    RegKind kind;
    Opcode op;
  } simple[] = {
      {'+', REG_ARITHMETIC, OP_ADD}, {'-', REG_ARITHMETIC, OP_SUB}, {'*', REG_ARITHMETIC, OP_MUL},
      {'/', REG_ARITHMETIC, OP_DIV}, {'%', REG_ARITHMETIC, OP_MOD}, {'&', REG_ARITHMETIC, OP_AND},
      {'|', REG_ARITHMETIC, OP_OR},  {'<', REG_ARITHMETIC, OP_SHL}, {'>', REG_ARITHMETIC, OP_SHR},
      {'=', REG_COMPARE, OP_XOR},    {'^', REG_PUSH, OP_NOP},       {'v', REG_POP, OP_NOP},
      {'.', REG_PUT, OP_NOP},        {',', REG_GET, OP_NOP},        {'@', REG_CALL, OP_NOP},
      {'{', REG_FUNCTION, OP_NOP},   {'}', REG_RETURN, OP_NOP}};
  uint32_t position = s->command.position;
  for (size_t i = 0; i < COUNT_OF(simple); i++) {
    if ((uint8_t)simple[i].sign != byte) continue;
    become(s, simple[i].kind, simple[i].op);
    return true;
  }
  if (byte == '(')
    refuse(s, CODE_SYNTAX, position, "a '(' must follow '?', '!' or a conditional's ')'");
  if (byte == ']') refuse(s, CODE_UNOPENED, position, "this ']' closes no array");
  start_remark(s)->strays++;
  s->at = position +
          (uint32_t)character_size((Span){s->text.bytes + position, s->text.size - position});
  return false;
}

static bool scan_after(Scanner *s, uint8_t byte) {
  static const char any_register[] = "a register (0 to f) or one of m : ; _";
  switch (byte) {
  case ':':
  case ';': scan_transfer(s, byte == ':'); break;
  case '_':
    if (accept(s, '_'))
      become(s, REG_SELECT_BY_VALUE, FIELD_AR);
    else
      become_with(s, REG_SELECT, scan_ref(s, ":;", "a register (0 to f) or one of : ; _"),
                  REF_NONE);
    break;
  case 'q': {
    Ref from = scan_ref(s, "m_:;", any_register);
    become_with(s, REG_COPY, from, scan_ref(s, "m_:;", any_register));
    break;
  }
  case 'S': scan_variable(s, REG_SET_VARIABLE, REF_MP, REF_NONE); break;
  case 'T': scan_variable(s, REG_DESTROY, REF_NONE, REF_NONE); break;
  case '$': scan_dollar(s); break;
  case '~': scan_tilde(s); break;
  case '!': scan_bang(s); break;
  case '?':
    expect(s, '(', "'(' and a test");
    if (!accept_test(s, REG_IF)) expected(s, "a test: one of ? ! < > = / [ ]");
    break;
  case ')': scan_close(s); break;
  case '"': scan_string(s); break;
  case '[': scan_array(s); break;
  case '\'': scan_quote(s); break;
  case '`': scan_backticks(s); break;
  case '#': return scan_hash(s);
  default: return scan_simple(s, byte);
  }
  return true;
}

void scan_command(Scanner *s) {
  bool found = false;
  for (uint32_t gap = s->at; !found; gap = s->command.position) {
    pool_tick(&s->compiler->scratch);
    skip_space(s);
    if (s->depth == 0) note_gap(s->compiler, gap, s->at);
    s->command = (RegCommand){REG_END, .from = REF_NONE, .to = REF_NONE, .position = s->at};
    bool may_open = peek(s) == '/' || peek(s) == '-' || peek(s) == ';';
    uint32_t end = may_open && !present_remark(s) ? end_of_foreign_comment(s->text, s->at) : 0;
    if (end)
      PUSH(&s->compiler->scratch, &s->program->remarks,
           (Remark){s->at, end_of_line(s, end), .is_foreign_comment = true});
    if (at_literal(s)) {
      scan_literal(s);
      become(s, REG_NUMBER, 0);
      break;
    }
    found = peek(s) == END_OF_TEXT || scan_after(s, s->text.bytes[s->at++]);
  }
  s->command.end = s->at;
}
