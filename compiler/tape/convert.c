// Respelling a tape program.
#include "compiler/languages.h"
#include "compiler/shebang.h"
#include "compiler/tape/lexer.h"
#include "runtime/report.h"
#include "runtime/text.h"

typedef struct {
  const Module *module;
  const Spelling *spelling;
  const char *name;
  FILE *out;
  eso_report *report;
  Pool pool;
  Span text;
  Lexer rereader; // reads the output's language, to find commands in comments
  bool needs_space;
  EndOfInput stored; // what plain code puts in the cell before each read
} Converter;

static bool has_spaces(const Lexer *lexer) {
  return lexer->spelling->script != WRITTEN_AS_BYTES;
}

// Copies the text between two commands. Whatever would be a command in the output becomes a space,
// and so does a byte that could make it pass for UTF-16.
static void copy_comment(Converter *converter, uint32_t start, uint32_t end) {
  Span comment = {converter->text.bytes + start, end - start};
  Lexer lexer = converter->rereader;
  lexer.text = comment;
  for (uint32_t at = 0; at < comment.size;) {
    Token token = lexer_next(&lexer);
    if (converter->needs_space && !is_space(comment.bytes[at])) fputc(' ', converter->out);
    for (; at < token.position; at++)
      fputc(comment.bytes[at] == 0 || comment.bytes[at] >= 0xfe ? ' ' : comment.bytes[at],
            converter->out);
    if (token.kind != TOKEN_END) fputc(' ', converter->out);
    at = token.end;
    converter->needs_space = false;
  }
  if (comment.size > 0)
    converter->needs_space = has_spaces(&lexer) && !is_space(comment.bytes[comment.size - 1]);
}

// `position` may be NONE.
static const char *word_for(Converter *converter, TokenKind kind, uint32_t position) {
  const char *word = converter->spelling->words[kind];
  if (word || kind == TOKEN_IDLE) return word ? word : "";
  report_add(converter->report, ESO_ERROR, &converter->module->source,
             finding(CODE_UNCONVERTIBLE, position, 0), "%s has no %s", converter->spelling->title,
             kind == TOKEN_THROW ? "throw" : "catch");
  pool_fail(&converter->pool, ESO_REJECTED);
}

static void write_command(Converter *converter, Token token) {
  for (uint32_t i = 0; i < token.count; i++) {
    if (converter->needs_space) fputc(' ', converter->out);
    if (token.kind == TOKEN_INPUT && converter->stored != EOF_KEEP)
      fputs(converter->stored == EOF_ZERO ? "[-]" : "[-]-", converter->out);
    fputs(word_for(converter, token.kind, token.position), converter->out);
    converter->needs_space = has_spaces(&converter->rereader);
  }
}

// The input that follows a `!`.
static void copy_rest(Converter *converter, uint32_t at) {
  Span rest = {converter->text.bytes + at, converter->text.size - at};
  const uint8_t *line_end = memmem(rest.bytes, rest.size, "\r\n", 2);
  if (line_end) {
    report_add(converter->report, ESO_ERROR, &converter->module->source,
               finding(CODE_UNCONVERTIBLE, (uint32_t)(line_end - converter->text.bytes), 0),
               "this input has a CRLF, which the result would lose when it is read");
    pool_fail(&converter->pool, ESO_REJECTED);
  }
  fwrite(rest.bytes, 1, rest.size, converter->out);
}

static bool reads_input(Lexer lexer) {
  Token token;
  do token = lexer_next(&lexer);
  while (token.kind != TOKEN_INPUT && token.kind != TOKEN_END);
  return token.kind == TOKEN_INPUT;
}

// Gives the result the options that it needs. Returns whether that took a line.
static bool carry_options(Converter *converter) {
  const Options *original = &converter->module->options;
  Options needed = {.given = 0};
  for (Option option = 0; option < OPTION_COUNT; option++)
    if (option != OPTION_OPTIMIZE && option != OPTION_RAW_SOURCE && option != OPTION_EOF &&
        option_value(original, option) != option_table[option].standard)
      option_give(&needed, option, option_value(original, option));
  const Language *by_name = converter->name ? language_of_file(converter->name) : NULL;
  bool is_misnamed = by_name && strcmp(by_name->name, converter->spelling->language) != 0;
  EndOfInput rule = end_of_input(converter->module);
  if (rule != usual_end_of_input(converter->spelling) &&
      reads_input(lexer_open(converter->module, 0))) {
    // To any other Brainfuck interpreter, the dashes of a #! line are commands.
    if (!needed.given && !is_misnamed && converter->spelling->script == WRITTEN_AS_BYTES)
      converter->stored = rule;
    else
      option_give(&needed, OPTION_EOF, rule);
  }
  stpcpy(needed.language, converter->spelling->language);
  if (needed.given || is_misnamed) write_shebang(converter->out, &needed);
  return needed.given || is_misnamed;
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
  // An empty line keeps the lines' numbers, or keeps a comment from being taken for options.
  bool starts_like_shebang = lexer.text.size >= 2 && memcmp(lexer.text.bytes, "#!", 2) == 0;
  if (!carry_options(converter) &&
      (converter->module->source.first_line > 1 || starts_like_shebang))
    fputc('\n', converter->out);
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
  carry_options(converter);
  ByteVector kinds = minify_tape(converter->module, converter->stored, &converter->pool, &end);
  bool can_repeat = converter->spelling == &spellings[SPELLING_ENGLISH];
  EACH_ITEM(kind, &kinds) {
    const char *word = word_for(converter, *kind, NONE);
    word += can_repeat && *kind <= TOKEN_CLOSE && kind > kinds.items && kind[-1] == *kind;
    for (; *word; word++)
      if (*word != ' ') fputc(*word, converter->out);
  }
  copy_rest(converter, end);
}

eso_status convert_tape(const Module *module, const Spelling *spelling, bool minifies,
                        const char *name, FILE *out, eso_report *report) {
  Converter converter = {
      module, spelling, name, out, report, .text = module->source.text, lexer_open(module, 0)};
  converter.rereader.spelling = spelling;
  converter.rereader.code_start = 0;
  eso_status status = pool_try(&converter.pool, minifies ? minify : respell, &converter);
  pool_free(&converter.pool);
  return status;
}
