// Reads the commands of a tape program, in any spelling.
#pragma once

#include "compiler/tape/tape.h"

enum { LONGEST_WORD = 32 };

static inline bool is_mark(int byte) {
  return byte == '.' || byte == '?' || byte == '!';
}

typedef struct {
  TokenKind kind;
  uint32_t count; // a command that moves or adds stands for its whole run
  uint32_t position;
  uint32_t end;
} Token;

typedef struct {
  Span text;
  uint32_t at;
  const Spelling *spelling;
  bool hash;
  bool bang;
  bool joins_bytes;    // makes one token of Brainfuck's +++
  bool joins_faces;    // and of Facefuck's :)))
  Token repeated;      // the en_US command whose second glyph may come again
  Span word;           // that stands before each mark, where commands are pairs
  const char *words;   // of --words
  uint32_t code_start; // words before it are prose
  uint64_t initials;   // the bytes that start faces, modulo 64
} Lexer;

Lexer lexer_open(const Module *module, uint32_t offset);
// Makes it read its text in another spelling.
void lexer_respell(Lexer *lexer, const Spelling *spelling);
Token lexer_next(Lexer *lexer);

// The word of --words for a command.
Span nth_word(const char *words, TokenKind kind);
// With its mark, of the word of a pair that starts here, or 0.
uint32_t word_size(const Lexer *lexer, uint32_t at);
// Where the `!` of --bang-input is, or else the end of the text.
uint32_t start_of_input(Lexer lexer);

static inline EndOfInput usual_end_of_input(const Spelling *spelling) {
  return spelling->script == WRITTEN_AS_FACES ? EOF_MINUS_ONE : EOF_KEEP;
}

EndOfInput end_of_input(const Module *module);

static inline bool throws_on_overflow(const Module *module) {
  return option_value(&module->options, OPTION_OVERFLOW) == OVERFLOW_THROW;
}

// Whether checks come between the commands, so that unoptimized code can't join them.
static inline bool checks_commands(const Module *module) {
  return option_value(&module->options, OPTION_TAPE_CELLS) || throws_on_overflow(module);
}

// Warns if the source looks more like another spelling than its own, or has no command.
void check_spelling(Compiler *compiler);
// Finds the commands that a web page, an editor or a typist has spoiled. It may reject the source.
void check_slips(Compiler *compiler);

// The kinds of the tokens that can have an effect. Sets `*end` to where the last token ends.
// `stored` is what each read is to find in its cell.
ByteVector minify_tape(const Module *module, EndOfInput stored, Pool *pool, uint32_t *end);
