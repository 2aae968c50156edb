#include "compiler/tape/lexer.h"
#include "compiler/tape/simplify.h"

typedef struct {
  size_t opener; // its index among the statements
  size_t throws; // how many were waiting for a catch when it opened
  Summary summary;
} Loop;

typedef struct {
  TapeProgram *program;
  Compiler *compiler;
  Simplifier *simplifier; // NULL unless optimizing
  bool tape_is_fixed;
  bool throws_on_overflow;
  Token token;
  int32_t offset;     // of the program's pointer from the machine's
  VECTOR(Loop) loops; // the first is the top level
  IndexVector waiting_throws;
  uint32_t first_throw; // the position of the first of those
} Parser;

static Finding about(DiagnosticCode code, Token token) {
  return finding(code, token.position, token.end);
}

static Statement statement_here(const Parser *parser, StatementKind kind) {
  return (Statement){(uint8_t)kind, parser->offset, .position = parser->token.position,
                     .end = parser->token.end};
}

static Statement *add(Parser *parser, StatementKind kind) {
  Statement statement = statement_here(parser, kind);
  Summary *summary = &LAST(&parser->loops).summary;
  summary->reads |= slots_read(&statement);
  summary->moves |= loses_track(&statement);
  if (kind == DO_ADD || kind == DO_INPUT || kind == DO_LOOP)
    summary->writes |= BIT(slot_of(statement.cell));
  PUSH(parser->program->pool, &parser->program->statements, statement);
  return &LAST(&parser->program->statements);
}

static void touch(Parser *parser) {
  if (parser->tape_is_fixed) add(parser, DO_TOUCH);
}

static void settle_pointer(Parser *parser) {
  if (parser->offset != 0) add(parser, DO_MOVE)->source = parser->offset;
  parser->offset = 0;
}

static void move(Parser *parser, int32_t distance) {
  parser->offset += distance;
  if (!parser->simplifier) settle_pointer(parser);
}

static void open_loop(Parser *parser) {
  TapeProgram *program = parser->program;
  check_nesting(parser->compiler, parser->loops.count, parser->token.position);
  PUSH(program->pool, &parser->loops,
       (Loop){.opener = program->statements.count, .throws = parser->waiting_throws.count});
  add(parser, DO_LOOP)->other = (int32_t)program->summaries.count;
  PUSH(program->pool, &program->summaries, (Summary){0});
}

static void end_loop(Parser *parser) {
  TapeProgram *program = parser->program;
  if (parser->loops.count == 1) {
    add_error(parser->compiler, about(CODE_UNOPENED, parser->token),
              "this ends a loop, but none is open");
    return;
  }
  Loop loop = POP(&parser->loops);
  const Statement *opener = &program->statements.items[loop.opener];
  Statement end = statement_here(parser, DO_END);
  end.source = parser->offset - opener->cell;
  end.cell = parser->offset = opener->cell;
  end.other = opener->other;

  loop.summary.moves |= end.source != 0;
  program->summaries.items[opener->other] = loop.summary;
  Summary *outer = &LAST(&parser->loops).summary;
  outer->reads |= loop.summary.reads;
  outer->writes |= loop.summary.writes;
  outer->moves |= loop.summary.moves;

  if (parser->simplifier)
    close_loop(parser->simplifier, loop.opener, end);
  else
    PUSH(program->pool, &program->statements, end);
}

static Statement *add_throw(Parser *parser) {
  TapeProgram *program = parser->program;
  settle_pointer(parser);
  add(parser, DO_THROW)->other = (int32_t)program->catch_labels.count;
  if (parser->waiting_throws.count == 0) parser->first_throw = parser->token.position;
  PUSH(program->pool, &parser->waiting_throws, (uint32_t)program->catch_labels.count);
  PUSH(program->pool, &program->catch_labels, NONE);
  return &LAST(&program->statements);
}

static void add_to_cell(Parser *parser, int32_t direction) {
  if (parser->throws_on_overflow) add_throw(parser)->source = direction;
  add(parser, DO_ADD)->value = (uint64_t)direction * parser->token.count & parser->program->mask;
}

// A catch takes the throws that came since its own loop opened.
static void add_catch(Parser *parser) {
  size_t earlier = LAST(&parser->loops).throws;
  if (parser->simplifier && parser->waiting_throws.count == earlier) return;
  Sequel *sequel = parser->compiler->sequel;
  if (sequel && !sequel->looks_ahead && parser->waiting_throws.count > earlier)
    sequel->looks_ahead = memchr(parser->compiler->module->source.text.bytes + parser->first_throw,
                                 '\n', parser->token.position - parser->first_throw);
  Label label = new_label(parser->compiler);
  while (parser->waiting_throws.count > earlier)
    parser->program->catch_labels.items[POP(&parser->waiting_throws)] = label;
  settle_pointer(parser);
  add(parser, DO_CATCH)->other = (int32_t)label;
}

static void feed_rest(Parser *parser) {
  Span text = parser->compiler->module->source.text;
  Span rest = {text.bytes + parser->token.end, text.size - parser->token.end};
  EMIT(parser->compiler, OP_FEED, add_data(parser->compiler, rest), number((int64_t)rest.size));
}

// Returns false at the end of the program.
static bool parse_command(Parser *parser) {
  Token token = parser->token;
  pool_tick(parser->program->pool);
  if (token.kind >= TOKEN_PLUS && token.kind <= TOKEN_CLOSE) touch(parser);
  switch (token.kind) {
  case TOKEN_RIGHT: move(parser, (int32_t)token.count); break;
  case TOKEN_LEFT: move(parser, -(int32_t)token.count); break;
  case TOKEN_PLUS: add_to_cell(parser, 1); break;
  case TOKEN_MINUS: add_to_cell(parser, -1); break;
  case TOKEN_OUTPUT: add(parser, DO_OUTPUT); break;
  case TOKEN_INPUT: add(parser, DO_INPUT); break;
  case TOKEN_OPEN: open_loop(parser); break;
  case TOKEN_CLOSE: end_loop(parser); break;
  case TOKEN_THROW: add_throw(parser); break;
  case TOKEN_CATCH: add_catch(parser); break;
  case TOKEN_HASH: add(parser, DO_INSPECT); break;
  case TOKEN_BANG:
    if (parser->loops.count > 1) break;
    feed_rest(parser);
    return false;
  case TOKEN_LOWERCASE: {
    char letter = (char)parser->compiler->module->source.text.bytes[token.position + 1];
    char meant[] = {':', (char)(letter - 'a' + 'A'), 0};
    warn(parser->compiler, (Finding){CODE_LOWERCASE_FACE, token.position, token.end, meant},
         "':%c' is a comment; the command is '%s'", letter, meant);
    break;
  }
  case TOKEN_IDLE: break;
  case TOKEN_HALF:
    note_need(parser->compiler, NEEDS_NEXT_LINE);
    add_error(parser->compiler, about(CODE_ODD_WORD, token),
              "this word is left over; a command takes two");
    return false;
  case TOKEN_END: return false;
  }
  return true;
}

void parse_tape(TapeProgram *program) {
  Compiler *compiler = program->compiler;
  Parser parser = {program, compiler,
                   .tape_is_fixed = option_value(&compiler->module->options, OPTION_TAPE_CELLS),
                   .throws_on_overflow = throws_on_overflow(compiler->module)};
  Simplifier simplifier = {.program = program};
  if (program->optimizes) parser.simplifier = &simplifier;
  PUSH(program->pool, &parser.loops, (Loop){0});

  Lexer lexer = lexer_open(compiler->module, first_offset(compiler));
  lexer.joins_bytes = program->optimizes || (compiler->module->options.manners.joins_runs &&
                                             !checks_commands(compiler->module));
  lexer.joins_faces = !parser.throws_on_overflow;
  do {
    uint32_t last_end = MAX(parser.token.end, first_offset(compiler));
    parser.token = lexer_next(&lexer);
    if (compiler->sequel && parser.loops.count == 1)
      note_gap(compiler, last_end, parser.token.position);
  } while (parse_command(&parser));
  // A word that is left over may be half of the end that a loop lacks.
  for (size_t i = 1; i < parser.loops.count && parser.token.kind != TOKEN_HALF; i++) {
    note_need(compiler, NEEDS_NEXT_LINE);
    const Statement *opener = &program->statements.items[parser.loops.items[i].opener];
    add_error(compiler, finding(CODE_UNCLOSED, opener->position, opener->end),
              "this loop is never closed");
  }
  stop_after_errors(compiler);
  if (!program->optimizes) return;

  simplify_program(&simplifier);
  pool_release(program->pool, program->statements.items);
  program->statements = simplifier.out;
}
