// The warnings that a tape program has been saved as the wrong language.
#include "compiler/tape/lexer.h"

enum {
  SAMPLE_SIZE = 2048,
  MAJORITY = 10, // the other spelling needs this many commands for each of the program's own
  PLENTY = 20,   // fewer commands must also make up a good part of the text
};

typedef struct {
  size_t commands;
  size_t bytes;
  size_t own_commands; // that are not within those
  uint32_t first;
} Tally;

static Token next_command(Lexer *lexer) {
  Token token;
  do token = lexer_next(lexer);
  while (token.kind > TOKEN_CATCH && token.kind != TOKEN_END);
  return token;
}

// A face holds bytes that are Brainfuck commands, so of two tokens that overlap the longer counts.
static Tally tally(Lexer own, Lexer other) {
  Tally tally = {0};
  Token ours = next_command(&own);
  for (Token theirs; ours.kind != TOKEN_END || other.at < other.text.size;) {
    theirs = next_command(&other);
    for (; ours.end <= theirs.position && ours.kind != TOKEN_END; ours = next_command(&own))
      tally.own_commands += ours.count;
    if (theirs.kind == TOKEN_END) break;
    if (ours.position < theirs.end && ours.end - ours.position > theirs.end - theirs.position)
      continue;
    while (ours.position < theirs.end && ours.kind != TOKEN_END) ours = next_command(&own);
    if (tally.commands == 0) tally.first = theirs.position;
    tally.commands += theirs.count;
    tally.bytes += theirs.end - theirs.position;
  }
  return tally;
}

static bool prevails(Lexer own, const Spelling *spelling, size_t size, uint32_t *first) {
  own.text.size = size;
  Lexer other = own;
  lexer_respell(&other, spelling);
  Tally found = tally(own, other);
  *first = found.first;
  return found.commands > 1 + MAJORITY * found.own_commands &&
         (found.commands >= PLENTY || found.bytes * 3 >= size);
}

static void warn_of_language(Compiler *compiler, uint32_t first, const Spelling *spelling,
                             const char *title) {
  warn(compiler, finding(CODE_OTHER_LANGUAGE, first, 0),
       "this looks like %s, but is being read as %s; pass --lang %s", spelling->title, title,
       spelling->language);
}

static uint32_t start_of_text(Span text) {
  uint32_t at = 0;
  while (at < text.size && is_space(text.bytes[at])) at++;
  return at;
}

// Other languages use the same signs, but seldom several in a row.
bool warn_if_tape(Compiler *compiler) {
  enum { RUN = 4 };
  Span text = compiler->module->source.text;
  for (const Spelling *spelling = spellings; spelling->name; spelling++) {
    if (spelling != spelling_named(spelling->language)) continue;
    Lexer lexer = {.text = text};
    lexer_respell(&lexer, spelling);
    size_t in_runs = 0;
    size_t run = 0;
    uint32_t first = NONE;
    uint32_t end = 0;
    for (Token token; (token = next_command(&lexer)).kind != TOKEN_END; end = token.end) {
      pool_tick(&compiler->scratch);
      bool follows = start_of_text(span_from(text, end)) == token.position - end;
      run = follows ? run + 1 : 1;
      if (!follows && in_runs == 0) first = token.position;
      in_runs += run == RUN ? RUN : run > RUN;
    }
    bool is_all =
        run == in_runs && first == NONE && end + start_of_text(span_from(text, end)) == text.size;
    if (in_runs < PLENTY && !(is_all && run > 0)) continue;
    warn_of_language(compiler, first == NONE ? start_of_text(text) : first, spelling, "face");
    return true;
  }
  return false;
}

void check_spelling(Compiler *compiler) {
  if (!wants_warnings(compiler) || compiler->sequel) return;
  Lexer own = lexer_open(compiler->module, 0);
  size_t size = own.bang ? start_of_input(own) : own.text.size;
  for (const Spelling *spelling = spellings; spelling->name; spelling++) {
    uint32_t first;
    if (spelling == own.spelling || own.spelling->script == WRITTEN_AS_WORDS ||
        spelling != spelling_named(spelling->language) ||
        !prevails(own, spelling, MIN(size, SAMPLE_SIZE), &first) ||
        (size > SAMPLE_SIZE && !prevails(own, spelling, size, &first)))
      continue;
    warn_of_language(compiler, first, spelling, own.spelling->title);
    return;
  }
  uint32_t start = start_of_text(own.text);
  if (start < own.text.size && lexer_next(&own).kind == TOKEN_END)
    warn(compiler, finding(CODE_NO_COMMAND, start, 0),
         "this has text but no command of %s, so it does nothing%s", own.spelling->title,
         own.spelling->script == WRITTEN_AS_WORDS ? ""
                                                  : "; if it has words of its own, see --words");
}
