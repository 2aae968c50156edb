// Reads the commands of a tape program, in any spelling.
#pragma once

#include "compiler/tape/tape.h"

typedef enum {
  TOKEN_RIGHT,
  TOKEN_LEFT,
  TOKEN_PLUS,
  TOKEN_MINUS,
  TOKEN_OUTPUT,
  TOKEN_INPUT,
  TOKEN_OPEN,
  TOKEN_CLOSE,
  TOKEN_THROW,
  TOKEN_CATCH,
  TOKEN_HASH,      // only with --hash-dump
  TOKEN_BANG,      // only with --bang-input
  TOKEN_LOWERCASE, // :p or :d, which look like commands
  TOKEN_END,
} TokenKind;

// NULL where a spelling lacks the command.
extern const char *const spellings[SPELLING_COUNT][TOKEN_BANG + 1];

typedef struct {
  TokenKind kind;
  uint32_t count; // a command that moves or adds stands for its whole run
  uint32_t position;
  uint32_t end;
} Token;

typedef struct {
  Span text;
  uint32_t at;
  bool faces;
  bool hash;
  bool bang;
  bool join_runs; // make one token of Brainfuck's +++, as of Facefuck's :)))
  Token repeated; // the en_US command whose second glyph may come again
} Lexer;

Lexer lexer_open(const Module *module, uint32_t offset);
Token lexer_next(Lexer *lexer);

EndOfInput end_of_input(const Module *module);
