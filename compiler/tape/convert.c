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
  const Options *words;
  FILE *out;
  eso_report *report;
  Pool pool;
  Span text;
  Lexer rereader; // reads the output's language, to find commands in comments
  bool needs_space;
  bool has_commands;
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
static Span word_for(Converter *converter, TokenKind kind, uint32_t position) {
  const char *word = converter->spelling->words[kind];
  if (converter->spelling->script == WRITTEN_AS_WORDS && kind <= TOKEN_CLOSE)
    return nth_word(converter->words->words.text, kind);
  if (word || kind == TOKEN_IDLE) return span_of(word ? word : "");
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
    Span word = word_for(converter, token.kind, token.position);
    fwrite(word.bytes, 1, word.size, converter->out);
    converter->has_commands |= token.kind <= TOKEN_CLOSE;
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
  Options needed = options_to_carry(&converter->module->options);
  needed.given &= ~(BIT(OPTION_EOF) | BIT(OPTION_WORDS));
  if (converter->spelling->script == WRITTEN_AS_WORDS)
    option_copy(&needed, converter->words, OPTION_WORDS);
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
    if (token.kind == TOKEN_END) break;
    write_command(converter, token);
    at = token.end;
    depth += (size_t)(token.kind == TOKEN_OPEN) - (token.kind == TOKEN_CLOSE);
    if (token.kind == TOKEN_BANG && depth == 0) {
      copy_rest(converter, at);
      return;
    }
  }
  // Without one of its own words, the marks of a comment could be taken for code.
  if (!converter->has_commands && converter->spelling->script == WRITTEN_AS_PAIRS &&
      lexer.text.size > 0)
    fprintf(converter->out, "\n%s\n", converter->spelling->words[TOKEN_IDLE]);
}

// From the end, since whether a word needs a space after it depends on all that follows.
static void write_tightly(Converter *converter, const ByteVector *kinds) {
  size_t size = 0;
  EACH_ITEM(kind, kinds) size += word_for(converter, *kind, NONE).size + 1;
  uint8_t *end = (uint8_t *)pool_alloc(&converter->pool, size + 1, 1) + size;
  uint8_t *start = end;
  for (size_t i = kinds->count; i-- > 0;) {
    Span word = word_for(converter, kinds->items[i], NONE);
    Lexer lexer = converter->rereader;
    memcpy(start - word.size, word.bytes, word.size);
    lexer.text = (Span){start - word.size, word.size + (size_t)(end - start)};
    if (lexer_next(&lexer).end != word.size) *--start = ' ';
    memcpy(start -= word.size, word.bytes, word.size);
  }
  fwrite(start, 1, (size_t)(end - start), converter->out);
}

static void write_packed(Converter *converter, const ByteVector *kinds) {
  bool can_repeat = converter->spelling == &spellings[SPELLING_ENGLISH];
  Span own = converter->rereader.word;
  EACH_ITEM(kind, kinds) {
    Span word = word_for(converter, *kind, NONE);
    bool is_pair = converter->spelling->script == WRITTEN_AS_PAIRS && *kind <= TOKEN_CLOSE;
    word = span_from(word, can_repeat && *kind <= TOKEN_CLOSE && kind > kinds->items &&
                               kind[-1] == *kind);
    for (size_t i = 0; i < word.size; i++) {
      if (is_pair && !is_mark(word.bytes[i])) continue;
      if (is_pair) fwrite(own.bytes, 1, own.size, converter->out);
      fputc(word.bytes[i], converter->out);
    }
  }
}

static void minify(void *context) {
  Converter *converter = context;
  uint32_t end;
  carry_options(converter);
  ByteVector kinds = minify_tape(converter->module, converter->stored, &converter->pool, &end);
  (converter->spelling->script == WRITTEN_AS_WORDS ? write_tightly : write_packed)(converter,
                                                                                   &kinds);
  copy_rest(converter, end);
}

// That of its first command, where a language has several.
static const Spelling *own_spelling(Lexer lexer) {
  Token token;
  do token = lexer_next(&lexer);
  while (token.kind > TOKEN_CLOSE && token.kind != TOKEN_END);
  if (lexer.spelling->script != WRITTEN_AS_FACES || token.kind == TOKEN_END) return lexer.spelling;
  const Spelling *spelling = &spellings[SPELLING_ENGLISH];
  while ((uint8_t)spelling->words[token.kind][0] != lexer.text.bytes[token.position]) spelling++;
  return spelling;
}

eso_status convert_tape(const Module *module, Respelling respelling, FILE *out,
                        eso_report *report) {
  Lexer lexer = lexer_open(module, 0);
  Converter converter = {module,
                         respelling.spelling,
                         respelling.name,
                         respelling.words,
                         out,
                         report,
                         .text = lexer.text,
                         lexer};
  if (!converter.spelling) {
    converter.spelling = own_spelling(lexer);
    converter.words = &module->options;
  }
  // Only in its own spelling does a program keep a word of its own for Ook.
  if (respelling.spelling || lexer.bang) converter.rereader.text.size = 0;
  lexer_respell(&converter.rereader, converter.spelling);
  converter.rereader.words = converter.words ? converter.words->words.text : NULL;
  converter.rereader.code_start = 0;
  eso_status status = pool_try(&converter.pool, respelling.minifies ? minify : respell, &converter);
  pool_free(&converter.pool);
  return status;
}
