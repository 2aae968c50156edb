// From tape statements to a C99 file.
#include "compiler/tape/c_support.h"
#include "compiler/tape/lexer.h"
#include "compiler/tape/statement.h"
#include "runtime/dump.h"
#include "runtime/text.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  PART_SIZE = 400,    // statements; C compilers take far more than linear time on long functions
  DEEPEST_BLOCK = 40, // they also limit nesting, so deeper loops are written with labels
  PRINTED_IN_A_LINE = 60,
  LEAST_BORDER = 256,
};

typedef struct {
  Location location;
  uint32_t part_end; // of the function that starts with this statement, or 0
  uint32_t partner;  // for an end, its opener
} Plan;

typedef struct {
  const TapeProgram *program;
  const Module *module;
  FILE *out;
  Plan *plans;       // for each statement
  uint32_t *throws;  // for each label, how many lead there
  IndexVector parts; // their first statements; each comes after those that it calls
  uint64_t supports;
  uint64_t border;
  uint32_t depth, last_line;
} Writer;

static CellEncoding encoding_of(const Writer *w) {
  return (CellEncoding)option_value(&w->module->options, OPTION_IO);
}

static bool is_printed_as_text(const Writer *w, const Statement *statement) {
  return statement->kind == DO_PRINT && encoding_of(w) == IO_BYTES && (uint8_t)statement->value;
}

// The parser has left it in the module.
static bool has_own_input(const Writer *w) {
  return w->module->code.count > 0;
}

static Label catch_of(const Writer *w, const Statement *statement) {
  return statement->kind == DO_THROW ? w->program->catch_labels.items[statement->other] : NONE;
}

// ---- Planning ----

static uint64_t supports_for(const Writer *w, const Statement *statement) {
  static const uint64_t for_output[] = {[IO_BYTES] = BIT(SUPPORT_PUT_BYTE),
                                        [IO_UTF8] =
                                            BIT(SUPPORT_PUT_BYTE) | BIT(SUPPORT_PUT_CHARACTER),
                                        [IO_NUMBERS] = BIT(SUPPORT_PUT_NUMBER)};
  bool is_fixed = option_value(&w->module->options, OPTION_TAPE_CELLS);
  switch ((StatementKind)statement->kind) {
  case DO_INPUT:
    return BIT(has_own_input(w) ? SUPPORT_GET_OWN_BYTE : SUPPORT_GET_BYTE) |
           BIT(SUPPORT_READ_BYTE + encoding_of(w));
  case DO_OUTPUT:
  case DO_PRINT:
    return is_printed_as_text(w, statement) ? BIT(SUPPORT_PRINT) : for_output[encoding_of(w)];
  case DO_MOVE:
  case DO_SCAN:
  case DO_END: return statement->source ? BIT(SUPPORT_MOVES) : 0;
  case DO_INSPECT: return BIT(SUPPORT_INSPECT);
  case DO_TOUCH: return BIT(SUPPORT_CHECK);
  case DO_THROW: return is_fixed && catch_of(w, statement) == NONE ? BIT(SUPPORT_CHECK) : 0;
  default: return 0;
  }
}

// A scan may stop a stride past the cell that was written last, and the head is a reach from there.
static uint64_t border_for(const Statement *statement) {
  uint64_t reach = (uint64_t)MAX(llabs(statement->cell), llabs(statement->source));
  return 3 * MAX(reach, statement->kind == DO_PRODUCT ? (uint64_t)llabs(statement->other) : 0) + 1;
}

static void survey(Writer *w) {
  const Statements *statements = &w->program->statements;
  Location at = source_locate(&w->module->source, 0);
  for (size_t i = 0; i < statements->count; i++) {
    const Statement *statement = &statements->items[i];
    w->supports |= supports_for(w, statement);
    w->border = MAX(w->border, border_for(statement));
    if (statement->kind == DO_INPUT || statement->kind == DO_TOUCH || statement->kind == DO_THROW ||
        statement->kind == DO_LOOP)
      w->plans[i].location = at = source_advance(&w->module->source, at, statement->position);
  }
}

// The statements so far of a loop's body.
typedef struct {
  uint32_t opener;
  uint32_t start;      // of those that are in no part yet, or NONE while a throw is under way
  size_t size, before; // of those, and of the rest, where a part counts as one
} Body;

// Makes a function of each long run of statements that no throw enters or leaves.
static void cut_into_parts(Writer *w) {
  const Statements *statements = &w->program->statements;
  Pool *pool = w->program->pool;
  VECTOR(Body) outer = {0};
  Body body = {0};
  size_t under_way = 0;
  for (uint32_t i = 0; i < statements->count; i++) {
    const Statement *statement = &statements->items[i];
    body.size++;
    if (catch_of(w, statement) != NONE) w->throws[catch_of(w, statement)]++, under_way++;
    if (statement->kind == DO_CATCH) under_way -= w->throws[statement->other];
    if (statement->kind == DO_LOOP || statement->kind == DO_IF) {
      PUSH(pool, &outer, body);
      body = (Body){i, under_way ? NONE : i + 1, 0, 0};
      continue;
    }
    if (statement->kind == DO_END) {
      w->plans[i].partner = body.opener;
      LAST(&outer).size += body.before + body.size;
      body = POP(&outer);
    }
    bool shares_count = statement->kind == DO_LIMIT || statement->kind == DO_SPREAD;
    if (under_way || shares_count || (body.start != NONE && body.size < PART_SIZE)) continue;
    if (body.start != NONE) {
      w->plans[body.start].part_end = i + 1;
      PUSH(pool, &w->parts, body.start);
      body.size = 1;
    }
    body = (Body){body.opener, i + 1, 0, body.before + body.size};
  }
}

// ---- Statements ----

PRINTF_LIKE(2) static void begin_line(Writer *w, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fprintf(w->out, "%*s", 2 * (int)MIN(w->depth + 1, DEEPEST_BLOCK + 1), "");
  vfprintf(w->out, format, arguments);
  va_end(arguments);
}

static void write_character(FILE *out, uint8_t byte) {
  if (byte == '\n')
    fputs("\\n", out);
  else if (byte < ' ' || byte > '~')
    fprintf(out, "\\%03o", byte);
  else
    fprintf(out, strchr("\"\\?", byte) ? "\\%c" : "%c", byte);
}

// A larger one would overflow an int, when it multiplies a cell of 16 bits.
static void write_constant(FILE *out, uint64_t value) {
  fprintf(out, "%" PRIu64 "%s", value, value > INT16_MAX ? "u" : "");
}

static void write_arithmetic(Writer *w, const Statement *statement) {
  StatementKind kind = statement->kind;
  bool is_negative = kind != DO_SET && statement->value > w->program->mask / 2;
  uint64_t amount = is_negative ? -statement->value & w->program->mask : statement->value;
  bool assigns = kind == DO_SET || kind == DO_COPY;
  begin_line(w, "p[%d] %s", statement->cell,
             assigns       ? is_negative ? "= -" : "= "
             : is_negative ? "-= "
                           : "+= ");
  if (kind == DO_PRODUCT)
    fprintf(w->out, "%" PRIu64 "u * p[%d] * p[%d]", amount, statement->source, statement->other);
  else if (kind == DO_SPREAD)
    fputs("count", w->out);
  else if (has_source(statement))
    fprintf(w->out, "p[%d]", statement->source);
  if (kind <= DO_ADD || (kind != DO_PRODUCT && amount != 1)) {
    fputs(kind <= DO_ADD ? "" : " * ", w->out);
    write_constant(w->out, amount);
  }
  fputs(";\n", w->out);
}

static const char *const io_units[] = {"byte", "character", "number"};

// Returns how many statements that has taken.
static uint32_t write_output(Writer *w, const Statement *statement, uint32_t most) {
  uint32_t count = 0;
  if (is_printed_as_text(w, statement)) {
    begin_line(w, "print(\"");
    do write_character(w->out, (uint8_t)statement[count++].value);
    while (count < MIN(most, PRINTED_IN_A_LINE) && statement[count - 1].value != '\n' &&
           is_printed_as_text(w, &statement[count]));
    fputs("\");\n", w->out);
    return count;
  }
  begin_line(w, "put_%s(", io_units[encoding_of(w)]);
  if (statement->kind == DO_PRINT)
    write_constant(w->out, statement->value);
  else
    fprintf(w->out, "p[%d]", statement->cell);
  fputs(");\n", w->out);
  return 1;
}

static void write_input(Writer *w, int32_t cell, Location at) {
  EndOfInput rule = end_of_input(w->module);
  begin_line(w, "p[%d] = read_%s(", cell, io_units[encoding_of(w)]);
  if (rule == EOF_KEEP)
    fprintf(w->out, "p[%d]", cell);
  else
    fputs(rule == EOF_ZERO ? "0" : "LARGEST", w->out);
  if (encoding_of(w) != IO_BYTES) fprintf(w->out, ", %u, %u", at.line, at.column);
  fputs(");\n", w->out);
}

static void write_throw(Writer *w, const Statement *statement, Location at) {
  bool is_caught = catch_of(w, statement) != NONE;
  if (!is_caught && statement->source == 0 && (supports_for(w, statement) & BIT(SUPPORT_CHECK)))
    begin_line(w, "check(p, %u, %u);\n", at.line, at.column);
  begin_line(w, "%s",
             statement->source > 0   ? "if (p[0] == LARGEST) "
             : statement->source < 0 ? "if (p[0] == 0) "
                                     : "");
  if (is_caught) {
    fprintf(w->out, "goto catch_%u;\n", catch_of(w, statement));
    return;
  }
  const char *message = uncaught_message(statement);
  int before = (int)strcspn(message, "%");
  fprintf(w->out, "fault(%u, %u, \"%.*s%%llu%s\", p[0] + 0ULL);\n", at.line, at.column, before,
          message, message + before + 1);
}

static void write_move(Writer *w, int32_t cells) {
  if (cells != 0) begin_line(w, "%s(%d);\n", cells > 0 ? "RIGHT" : "LEFT", abs(cells));
}

static void write_opener(Writer *w, const Statement *opener, uint32_t index) {
  uint32_t line = w->plans[index].location.line;
  if (w->depth < DEEPEST_BLOCK)
    begin_line(w, "%s (p[%d]) {", opener->kind == DO_IF ? "if" : "while", opener->cell);
  else if (opener->kind == DO_IF)
    begin_line(w, "if (!p[%d]) goto end_%u;", opener->cell, index);
  else
    begin_line(w, "loop_%u: if (!p[%d]) goto end_%u;", index, opener->cell, index);
  if (line > 0 && line != w->last_line) fprintf(w->out, " // line %u", w->last_line = line);
  fputc('\n', w->out);
  w->depth++;
}

static void write_end(Writer *w, const Statement *end, uint32_t opener) {
  write_move(w, end->source);
  if (--w->depth < DEEPEST_BLOCK) {
    begin_line(w, "}\n");
    return;
  }
  if (w->program->statements.items[opener].kind == DO_LOOP)
    begin_line(w, "goto loop_%u;\n", opener);
  begin_line(w, "end_%u:;\n", opener);
}

// Returns the index of the next.
static uint32_t write_statement(Writer *w, uint32_t index, uint32_t end) {
  const Statement *s = &w->program->statements.items[index];
  Location at = w->plans[index].location;
  switch ((StatementKind)s->kind) {
  case DO_OUTPUT:
  case DO_PRINT: return index + write_output(w, s, end - index);
  case DO_INPUT: write_input(w, s->cell, at); break;
  case DO_LIMIT:
    begin_line(w, "count = p[%1$d] < %2$d ? p[%1$d] : %2$d;\n", s->cell, (int)s->value);
    break;
  case DO_INSPECT: begin_line(w, "inspect(&p[%d]);\n", s->cell); break;
  case DO_TOUCH: begin_line(w, "check(&p[%d], %u, %u);\n", s->cell, at.line, at.column); break;
  case DO_MOVE: write_move(w, s->source); break;
  case DO_SCAN:
    begin_line(w, "SCAN_%s(%d, %d);\n", s->source > 0 ? "RIGHT" : "LEFT", s->cell, abs(s->source));
    break;
  case DO_THROW: write_throw(w, s, at); break;
  case DO_CATCH:
    if (w->throws[s->other] > 0) begin_line(w, "catch_%d:;\n", s->other);
    break;
  case DO_LOOP:
  case DO_IF: write_opener(w, s, index); break;
  case DO_END: write_end(w, s, w->plans[index].partner); break;
  default: write_arithmetic(w, s);
  }
  return index + 1;
}

// ---- The file ----

static bool uses_count(const Writer *w, uint32_t start, uint32_t end, bool is_part) {
  for (uint32_t i = start; i < end; i++) {
    if (w->plans[i].part_end && !(is_part && i == start))
      i = w->plans[i].part_end - 1;
    else if (w->program->statements.items[i].kind == DO_LIMIT)
      return true;
  }
  return false;
}

static void write_function(Writer *w, uint32_t start, uint32_t end, bool is_part) {
  if (is_part)
    fprintf(w->out, "static cell *part_%u(cell *p) {\n", start);
  else
    fputs("static cell *run(cell *p) {\n", w->out);
  if (uses_count(w, start, end, is_part)) begin_line(w, "cell count;\n");
  w->last_line = 0;
  for (uint32_t i = start; i < end;) {
    pool_tick(w->program->pool);
    if (!w->plans[i].part_end || (is_part && i == start)) {
      i = write_statement(w, i, end);
      continue;
    }
    begin_line(w, "p = part_%u(p);\n", i);
    i = w->plans[i].part_end;
  }
  fputs("  return p;\n}\n\n", w->out);
}

static void write_definitions(Writer *w) {
  FILE *out = w->out;
  unsigned bits = 8 * type_size(w->module->tape_type);
  fprintf(out, "// Made by esoc %s from %s.\n", ESO_VERSION,
          spelling_of(&w->module->options)->title);
  static const char *const headers[] = {"errno", "stdarg", "stddef", "stdint",
                                        "stdio", "stdlib", "string"};
  for (size_t i = 0; i < COUNT_OF(headers); i++) fprintf(out, "#include <%s.h>\n", headers[i]);
  fprintf(out, "\ntypedef uint%u_t cell;\n\n#define CELL_BITS %u\n#define LARGEST UINT%u_MAX\n",
          bits, bits, bits);
  fprintf(out, "#define BORDER ((ptrdiff_t)%" PRIu64 ")\n", w->border);
  if (w->supports & BIT(SUPPORT_CHECK))
    fprintf(out, "#define LAST_CELL %" PRIu64 "ULL\n",
            option_value(&w->module->options, OPTION_TAPE_CELLS) - 1);
  if (w->supports & BIT(SUPPORT_INSPECT))
    fprintf(out, "#define CELLS_AROUND %d\n#define TEXT_REACH %d\n", CELLS_AROUND, TEXT_REACH);
  char name[MESSAGE_SIZE];
  fputs("\nstatic const char source_name[] = \"", out);
  for (const char *at = make_visible(name, sizeof name, span_of(w->module->source.name)); *at; at++)
    write_character(out, (uint8_t)*at);
  fputs("\";\n\n", out);
  if (!(w->supports & BIT(SUPPORT_GET_OWN_BYTE))) return;
  fputs("// The last byte is no part of it.\nstatic const unsigned char input[] = {", out);
  const Instruction *feed = w->module->code.items;
  for (int32_t i = 0; i < feed->b.value; i++)
    fprintf(out, "%s%u,", i % 16 ? " " : "\n  ", w->module->data.items[feed->a.value + i]);
  fputs("\n  0};\n\n", out);
}

void write_tape_as_c(Compiler *compiler, FILE *out) {
  TapeProgram program = read_tape(compiler);
  uint32_t count = (uint32_t)program.statements.count;
  Writer w = {&program,
              compiler->module,
              out,
              pool_alloc(program.pool, count + 1, sizeof(Plan)),
              pool_alloc(program.pool, compiler->labels.count + 1, sizeof(uint32_t)),
              .supports = BIT(SUPPORT_FAULT) | BIT(SUPPORT_TAPE),
              .border = LEAST_BORDER};
  survey(&w);
  cut_into_parts(&w);
  write_definitions(&w);
  while (w.supports) fprintf(out, "%s\n", c_support[take_bit(&w.supports)]);
  EACH_ITEM(start, &w.parts) write_function(&w, *start, w.plans[*start].part_end, true);
  write_function(&w, 0, count, false);
  fputs(c_main, out);
}
