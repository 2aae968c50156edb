// The warning that a tape program has been saved as the wrong language.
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
  other.spelling = spelling;
  Tally found = tally(own, other);
  *first = found.first;
  return found.commands > 1 + MAJORITY * found.own_commands &&
         (found.commands >= PLENTY || found.bytes * 3 >= size);
}

void check_spelling(Compiler *compiler) {
  if (!wants_warnings(compiler) || compiler->sequel) return;
  Lexer own = lexer_open(compiler->module, 0);
  size_t size = own.text.size;
  const uint8_t *bang = own.bang ? memchr(own.text.bytes, '!', size) : NULL;
  if (bang) size = (size_t)(bang - own.text.bytes);
  for (const Spelling *spelling = spellings; spelling->name; spelling++) {
    uint32_t first;
    if (spelling == own.spelling || spelling != spelling_named(spelling->language) ||
        !prevails(own, spelling, MIN(size, SAMPLE_SIZE), &first) ||
        (size > SAMPLE_SIZE && !prevails(own, spelling, size, &first)))
      continue;
    warn(compiler, first, "this looks like %s, but is being read as %s; pass --lang %s",
         spelling->title, own.spelling->title, spelling->language);
    return;
  }
}
