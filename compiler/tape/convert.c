// Respelling a tape program.
#include "compiler/tape/lexer.h"
#include "runtime/report.h"
#include "runtime/text.h"

typedef struct {
  const Module *module;
  const Spelling *spelling;
  FILE *out;
  eso_report *report;
  Pool pool;
  Span text;
  Lexer rereader; // reads the output's language, to find commands in comments
  bool needs_space;
  bool reads;
} Converter;

static bool has_spaces(const Lexer *lexer) {
  return lexer->spelling->script != WRITTEN_AS_BYTES;
}

// Copies the text between two commands. Whatever would be a command in the output becomes spaces.
static void copy_comment(Converter *converter, uint32_t start, uint32_t end) {
  Lexer lexer = converter->rereader;
  lexer.text = (Span){converter->text.bytes, end};
  lexer.at = start;
  for (uint32_t at = start; at < end;) {
    Token token = lexer_next(&lexer);
    if (converter->needs_space && !is_space(converter->text.bytes[at])) fputc(' ', converter->out);
    fwrite(converter->text.bytes + at, 1, token.position - at, converter->out);
    if (token.kind != TOKEN_END) fputc(' ', converter->out);
    at = token.end;
    converter->needs_space = false;
  }
  if (start < end)
    converter->needs_space = has_spaces(&lexer) && !is_space(converter->text.bytes[end - 1]);
}

// `position` may be NONE.
static const char *word_for(Converter *converter, TokenKind kind, uint32_t position) {
  const char *word = converter->spelling->words[kind];
  converter->reads |= kind == TOKEN_INPUT;
  if (word || kind == TOKEN_IDLE) return word ? word : "";
  report_add(converter->report, ESO_ERROR, &converter->module->source, position, "%s has no %s",
             converter->spelling->title, kind == TOKEN_THROW ? "throw" : "catch");
  pool_fail(&converter->pool, ESO_REJECTED);
}

static void write_command(Converter *converter, Token token) {
  for (uint32_t i = 0; i < token.count; i++) {
    if (converter->needs_space) fputc(' ', converter->out);
    fputs(word_for(converter, token.kind, token.position), converter->out);
    converter->needs_space = has_spaces(&converter->rereader);
  }
}

static void copy_rest(const Converter *converter, uint32_t at) {
  fwrite(converter->text.bytes + at, 1, converter->text.size - at, converter->out);
}

// The spaces that set longer commands apart have no use in Brainfuck.
static bool is_separator(const Converter *converter, const Lexer *lexer, uint32_t at, Token next) {
  return has_spaces(lexer) && !has_spaces(&converter->rereader) && at > 0 &&
         next.kind != TOKEN_END && next.position == at + 1 && converter->text.bytes[at] == ' ';
}

static void respell(void *context) {
  Converter *converter = context;
  Lexer lexer = lexer_open(converter->module, 0);
  size_t depth = 0;
  if (converter->module->source.first_line > 1) fputc('\n', converter->out);
  for (uint32_t at = 0; at < lexer.text.size;) {
    Token token = lexer_next(&lexer);
    if (token.kind == TOKEN_LOWERCASE || token.kind == TOKEN_HALF) continue;
    if (!is_separator(converter, &lexer, at, token)) copy_comment(converter, at, token.position);
    if (token.kind == TOKEN_END) return;
    write_command(converter, token);
    at = token.end;
    depth += (size_t)(token.kind == TOKEN_OPEN) - (token.kind == TOKEN_CLOSE);
    if (token.kind == TOKEN_BANG && depth == 0) {
      copy_rest(converter, at);
      return;
    }
  }
}

static void minify(void *context) {
  Converter *converter = context;
  uint32_t end;
  ByteVector kinds = minify_tape(converter->module, &converter->pool, &end);
  bool can_repeat = converter->spelling == &spellings[SPELLING_ENGLISH];
  EACH_ITEM(kind, &kinds) {
    const char *word = word_for(converter, *kind, NONE);
    word += can_repeat && *kind <= TOKEN_CLOSE && kind > kinds.items && kind[-1] == *kind;
    for (; *word; word++)
      if (*word != ' ') fputc(*word, converter->out);
  }
  copy_rest(converter, end);
}

eso_status convert_tape(const Module *module, const Spelling *spelling, bool minifies, FILE *out,
                        eso_report *report) {
  Converter converter = {
      module, spelling, out, report, .text = module->source.text, lexer_open(module, 0)};
  converter.rereader.spelling = spelling;
  eso_status status = pool_try(&converter.pool, minifies ? minify : respell, &converter);
  pool_free(&converter.pool);
  EndOfInput rule = end_of_input(module);
  if (status == ESO_OK && converter.reads && rule != usual_end_of_input(spelling))
    report_add(report, ESO_NOTE, &module->source, NONE,
               "the program reads input; run the result with --eof %s to keep its meaning",
               option_table[OPTION_EOF].choices[rule]);
  return status;
}
