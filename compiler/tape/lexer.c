#include "compiler/tape/lexer.h"

const char *const spellings[SPELLING_COUNT][TOKEN_BANG + 1] = {
    {">", "<", "+", "-", ".", ",", "[", "]", NULL, NULL, "#", "!"},
    {":>", ":<", ":)", ":(", ":P", ":D", "=(", "=)", "/o\\", "\\o/", "#", "!"},
    {">_>", "<_<", "^^", ";_;", "@_@", "^_^", "0_o", "o_0", "/o\\", "\\o/", "#", "!"},
    {"👉", "👈", "👍", "👎", "🙊", "🙉", "🏁", "☠", "🤦", "\\o/", "#", "!"},
};

const char brainfuck_card[] = "> <   move right, left        + -   add, subtract one\n"
                              ". ,   write, read a byte      [ ]   loop while the cell is not 0\n";

const char facefuck_card[] = ":>  >_>  👉  move right      :<  <_<  👈  move left\n"
                             ":)  ^^   👍  add one         :(  ;_;  👎  subtract one\n"
                             ":P  @_@  🙊  write a byte    :D  ^_^  🙉  read a byte\n"
                             "=(  0_o  🏁  loop start      =)  o_0  ☠   loop end\n"
                             "/o\\      🤦  throw           \\o/          catch\n"
                             ":))) is :) :) :)\n";

static bool is_facefuck(const Module *module) {
  return strcmp(module->options.language, "facefuck") == 0;
}

EndOfInput end_of_input(const Module *module) {
  if (is_facefuck(module) && !(module->options.given & BIT(OPTION_EOF))) return EOF_MINUS_ONE;
  return (EndOfInput)option_value(&module->options, OPTION_EOF);
}

Lexer lexer_open(const Module *module, uint32_t offset) {
  return (Lexer){.text = module->source.text,
                 .at = offset,
                 .faces = is_facefuck(module),
                 .hash = option_value(&module->options, OPTION_HASH_DUMP),
                 .bang = option_value(&module->options, OPTION_BANG_INPUT)};
}

static bool is_enabled(const Lexer *lexer, TokenKind kind) {
  return kind == TOKEN_HASH ? lexer->hash : kind != TOKEN_BANG || lexer->bang;
}

// Compilers write runs of thousands, so this takes a word at a time.
static uint32_t end_of_run(Span text, uint32_t start) {
  uint64_t pattern = text.bytes[start] * (UINT64_MAX / UINT8_MAX);
  uint32_t end = start + 1;
  for (; end + sizeof pattern <= text.size; end += sizeof pattern) {
    uint64_t differences = load_bits(text.bytes + end, 3) ^ pattern;
    if (differences) return end + (uint32_t)__builtin_ctzll(differences) / 8;
  }
  while (end < text.size && text.bytes[end] == text.bytes[start]) end++;
  return end;
}

static Token next_brainfuck(Lexer *lexer) {
  static const uint8_t kind_after[256] = {
      ['>'] = TOKEN_RIGHT + 1, ['<'] = TOKEN_LEFT + 1,   ['+'] = TOKEN_PLUS + 1,
      ['-'] = TOKEN_MINUS + 1, ['.'] = TOKEN_OUTPUT + 1, [','] = TOKEN_INPUT + 1,
      ['['] = TOKEN_OPEN + 1,  [']'] = TOKEN_CLOSE + 1,  ['#'] = TOKEN_HASH + 1,
      ['!'] = TOKEN_BANG + 1};
  Span text = lexer->text;
  for (uint32_t at = lexer->at; at < text.size; at++) {
    uint8_t byte = text.bytes[at];
    TokenKind kind = (TokenKind)(kind_after[byte] - 1);
    if (!kind_after[byte] || !is_enabled(lexer, kind)) continue;
    uint32_t end = kind <= TOKEN_MINUS && lexer->join_runs ? end_of_run(text, at) : at + 1;
    lexer->at = end;
    return (Token){kind, end - at, at, end};
  }
  return (Token){TOKEN_END, 0, (uint32_t)text.size, (uint32_t)text.size};
}

// The command of this spelling that starts at `at`, or a token with a count of 0.
static Token match(const Lexer *lexer, Spelling spelling, uint32_t at) {
  for (TokenKind kind = 0; kind <= TOKEN_BANG; kind++) {
    const char *word = spellings[spelling][kind];
    if ((uint8_t)word[0] != lexer->text.bytes[at] || !is_enabled(lexer, kind)) continue;
    size_t size = strlen(word);
    if (size <= lexer->text.size - at && memcmp(word, lexer->text.bytes + at, size) == 0)
      return (Token){kind, 1, at, at + (uint32_t)size};
  }
  return (Token){0};
}

static bool repeats(const Lexer *lexer) {
  uint32_t at = lexer->at;
  return lexer->repeated.count && at == lexer->repeated.end && at < lexer->text.size &&
         lexer->text.bytes[at] == lexer->text.bytes[at - 1] &&
         !match(lexer, SPELLING_JAPANESE, at).count;
}

static Token next_facefuck(Lexer *lexer) {
  Span text = lexer->text;
  if (repeats(lexer)) {
    lexer->repeated.position = lexer->at++;
    lexer->repeated.end = lexer->at;
    return lexer->repeated;
  }
  for (uint32_t at = lexer->at; at < text.size; at++) {
    uint8_t byte = text.bytes[at];
    if (byte <= ' ') continue;
    bool is_english = byte == ':' || byte == '=';
    Spelling spelling = is_english    ? SPELLING_ENGLISH
                        : byte < 0x80 ? SPELLING_JAPANESE
                                      : SPELLING_EMOJI;
    Token token = match(lexer, spelling, at);
    if (token.count) {
      lexer->at = token.end;
      lexer->repeated = is_english ? token : (Token){0};
      for (; token.kind <= TOKEN_MINUS && repeats(lexer); token.count++)
        token.end = lexer->repeated.end = ++lexer->at;
      return token;
    }
    if (byte == ':' && at + 1 < text.size &&
        (text.bytes[at + 1] == 'p' || text.bytes[at + 1] == 'd')) {
      lexer->at = at + 2;
      return (Token){TOKEN_LOWERCASE, 1, at, at + 2};
    }
  }
  return (Token){TOKEN_END, 0, (uint32_t)text.size, (uint32_t)text.size};
}

Token lexer_next(Lexer *lexer) {
  return lexer->faces ? next_facefuck(lexer) : next_brainfuck(lexer);
}

// White space, or what a keyboard adds to an emoji: a variation selector, a skin tone, a gender.
static size_t filler_size(const uint8_t *bytes, size_t size) {
  static const struct {
    const char *start;
    size_t size;
  } fillers[] = {{"\u00a0", 2}, {"\ufe0f", 3}, {"\u200d", 3},
                 {"\u2640", 3}, {"\u2642", 3}, {"\xf0\x9f\x8f", 4}};
  for (size_t i = 0; i < COUNT_OF(fillers); i++)
    if (size >= fillers[i].size && !memcmp(bytes, fillers[i].start, strlen(fillers[i].start)))
      return fillers[i].size;
  return is_space(*bytes);
}

bool is_plain_facefuck(Span text) {
  Lexer lexer = {.text = text, .faces = true};
  for (uint32_t at = 0;;) {
    Token token = lexer_next(&lexer);
    bool is_first = at == 0;
    while (at < token.position) {
      size_t size = filler_size(text.bytes + at, token.position - at);
      if (size == 0) return false;
      at += (uint32_t)size;
    }
    if (token.kind >= TOKEN_LOWERCASE) return token.kind == TOKEN_END && !is_first;
    at = token.end;
  }
}
