#include "compiler/tape/lexer.h"

#include "runtime/text.h"

EndOfInput end_of_input(const Module *module) {
  if (!(module->options.given & BIT(OPTION_EOF)))
    return usual_end_of_input(spelling_named(module->options.language));
  return (EndOfInput)option_value(&module->options, OPTION_EOF);
}

static Token end_token(const Lexer *lexer) {
  return (Token){TOKEN_END, 0, (uint32_t)lexer->text.size, (uint32_t)lexer->text.size};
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
    uint32_t end = kind <= TOKEN_MINUS && lexer->joins_bytes ? end_of_run(text, at) : at + 1;
    lexer->at = end;
    return (Token){kind, end - at, at, end};
  }
  return end_token(lexer);
}

// Every tape program is also tried in the other spellings, so what is no word must go by quickly.
static bool may_start_word(const Lexer *lexer, uint8_t byte) {
  return byte > ' ' && (lexer->initials & BIT(byte % 64));
}

static void find_initials(Lexer *lexer) {
  for (const Spelling *spelling = spellings; spelling->name; spelling++)
    for (TokenKind kind = 0; kind <= TOKEN_IDLE && spelling->script != WRITTEN_AS_BYTES; kind++) {
      if (!spelling->words[kind] || !is_enabled(lexer, kind)) continue;
      uint8_t initial = (uint8_t)spelling->words[kind][0];
      lexer->initials |= BIT(initial % 64);
      if (spelling->script == WRITTEN_AS_PAIRS)
        lexer->initials |= BIT((initial ^ ' ') % 64); // either case
    }
}

// The command of this spelling that starts at `at`, or a token with a count of 0.
static Token match(const Lexer *lexer, unsigned spelling, uint32_t at) {
  for (TokenKind kind = 0; kind <= TOKEN_BANG; kind++) {
    const char *word = spellings[spelling].words[kind];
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
    if (!may_start_word(lexer, byte)) continue;
    bool is_english = byte == ':' || byte == '=';
    unsigned spelling = is_english    ? SPELLING_ENGLISH
                        : byte < 0x80 ? SPELLING_JAPANESE
                                      : SPELLING_EMOJI;
    Token token = match(lexer, spelling, at);
    if (token.count) {
      lexer->at = token.end;
      lexer->repeated = is_english ? token : (Token){0};
      for (; token.kind <= TOKEN_MINUS && lexer->joins_faces && repeats(lexer); token.count++)
        token.end = lexer->repeated.end = ++lexer->at;
      return token;
    }
    if (byte == ':' && at + 1 < text.size &&
        (text.bytes[at + 1] == 'p' || text.bytes[at + 1] == 'd')) {
      lexer->at = at + 2;
      return (Token){TOKEN_LOWERCASE, 1, at, at + 2};
    }
  }
  return end_token(lexer);
}

// Whether the text at `at` starts with the word, which a space or a NUL ends. Returns its size, or
// 0.
static uint32_t word_at(Span text, uint32_t at, const char *word) {
  uint32_t size = 0;
  if (is_letter(*word) && at > 0 && is_letter(text.bytes[at - 1])) return 0;
  for (; word[size] > ' '; size++)
    if (at + size == text.size || lowercase(text.bytes[at + size]) != lowercase(word[size]))
      return 0;
  return size;
}

// The first command that has its first word at `first`, and its second at `second`, unless that is
// NONE. Otherwise a token with a count of 0.
static Token match_words(const Lexer *lexer, uint32_t first, uint32_t second) {
  for (TokenKind kind = 0; kind <= TOKEN_IDLE; kind++) {
    const char *words = lexer->spelling->words[kind];
    uint32_t size = words && is_enabled(lexer, kind) ? word_at(lexer->text, first, words) : 0;
    if (size && second == NONE)
      return (Token){words[size] ? TOKEN_HALF : kind, 1, first, first + size};
    size = size && words[size] ? word_at(lexer->text, second, words + size + 1) : 0;
    if (size) return (Token){kind, 1, first, second + size};
  }
  return (Token){0};
}

uint32_t word_size(const Lexer *lexer, uint32_t at) {
  Token token = match_words(lexer, at, NONE);
  return token.kind == TOKEN_HALF ? token.end - at : 0;
}

static Token next_pair(Lexer *lexer) {
  Token first = {0};
  for (uint32_t at = lexer->at; at < lexer->text.size; at++) {
    uint8_t byte = lexer->text.bytes[at];
    if (first.count ? byte <= ' ' : !may_start_word(lexer, byte)) continue;
    Token token = match_words(lexer, first.count ? first.position : at, first.count ? at : NONE);
    if (token.kind == TOKEN_HALF) {
      if (at >= lexer->code_start) first = token;
      at = token.end - 1;
    } else if (token.count) {
      lexer->at = token.end;
      return token;
    }
  }
  lexer->at = (uint32_t)lexer->text.size;
  return first.count ? first : end_token(lexer);
}

typedef struct {
  size_t words;
  bool starts_with_word;
  bool has_pair; // two words with only white space between them
  bool has_text;
} LineShape;

static LineShape shape_of_line(const Lexer *lexer, uint32_t at, uint32_t end) {
  LineShape shape = {0};
  for (bool follows_word = false; at < end && !shape.has_pair; at++) {
    if (is_space(lexer->text.bytes[at])) continue;
    uint32_t size = word_size(lexer, at);
    bool is_word = size > 0;
    shape.words += is_word;
    shape.starts_with_word |= is_word && !shape.has_text;
    shape.has_pair = is_word && follows_word;
    shape.has_text |= !is_word;
    follows_word = is_word;
    if (is_word) at += size - 1;
  }
  return shape;
}

// A title may name the language. "Ook! for beginners" could be half a command too, and is one
// unless the code below it is written in pairs.
static uint32_t find_code_start(const Lexer *lexer) {
  uint32_t doubtful = NONE;
  for (Span rest = {lexer->text.bytes + lexer->at, lexer->text.size - lexer->at}; rest.size > 0;) {
    Span line = cut_line(&rest);
    uint32_t start = (uint32_t)(line.bytes - lexer->text.bytes);
    LineShape shape = shape_of_line(lexer, start, start + (uint32_t)line.size);
    if (shape.has_pair) return start;
    if (shape.starts_with_word) doubtful = MIN(doubtful, start);
    if (shape.starts_with_word && (shape.words > 1 || !shape.has_text)) break;
  }
  return doubtful;
}

Lexer lexer_open(const Module *module, uint32_t offset) {
  Lexer lexer = {.text = module->source.text,
                 .at = offset,
                 .spelling = spelling_named(module->options.language),
                 .hash = option_value(&module->options, OPTION_HASH_DUMP),
                 .bang = option_value(&module->options, OPTION_BANG_INPUT),
                 .joins_faces = true};
  if (lexer.spelling->script != WRITTEN_AS_PAIRS) return lexer;
  const char *pair = lexer.spelling->words[0];
  lexer.word = (Span){(const uint8_t *)pair, strcspn(pair, ".?!")};
  lexer.code_start = find_code_start(&lexer);
  return lexer;
}

Token lexer_next(Lexer *lexer) {
  if (lexer->spelling->script == WRITTEN_AS_BYTES) return next_brainfuck(lexer);
  if (!lexer->initials) find_initials(lexer);
  return lexer->spelling->script == WRITTEN_AS_FACES ? next_facefuck(lexer) : next_pair(lexer);
}

uint32_t start_of_input(Lexer lexer) {
  size_t depth = 0;
  lexer.joins_bytes = true;
  for (;;) {
    Token token = lexer_next(&lexer);
    if (token.kind == TOKEN_END || (token.kind == TOKEN_BANG && depth == 0)) return token.position;
    depth += (size_t)(token.kind == TOKEN_OPEN) - (token.kind == TOKEN_CLOSE && depth > 0);
  }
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
  enum { LONGEST_FACE = 4 };
  Lexer lexer = {.text = text, .spelling = &spellings[SPELLING_ENGLISH]};
  for (bool has_face = false;; has_face = true) {
    for (size_t size;
         lexer.at < text.size && (size = filler_size(text.bytes + lexer.at, text.size - lexer.at));)
      lexer.at += (uint32_t)size;
    uint32_t at = lexer.at;
    if (at == text.size) return has_face;
    lexer.text.size = MIN(text.size, at + LONGEST_FACE);
    Token token = lexer_next(&lexer);
    if (token.position != at || token.kind >= TOKEN_LOWERCASE) return false;
  }
}
