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

// Every tape program is also tried in the other spellings, so what is no face must go by quickly.
static bool may_start_face(const Lexer *lexer, uint8_t byte) {
  return byte > ' ' && (lexer->initials & BIT(byte % 64));
}

static void find_initials(Lexer *lexer) {
  for (const Spelling *spelling = spellings; spelling->name; spelling++)
    for (TokenKind kind = 0; kind <= TOKEN_BANG && spelling->script == WRITTEN_AS_FACES; kind++)
      if (is_enabled(lexer, kind)) lexer->initials |= BIT((uint8_t)spelling->words[kind][0] % 64);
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
  if (!lexer->initials) find_initials(lexer);
  if (repeats(lexer)) {
    lexer->repeated.position = lexer->at++;
    lexer->repeated.end = lexer->at;
    return lexer->repeated;
  }
  for (uint32_t at = lexer->at; at < text.size; at++) {
    uint8_t byte = text.bytes[at];
    if (!may_start_face(lexer, byte)) continue;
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

// ---- Words ----

// A `#` or a `!` that its option has made a command, or a token with a count of 0.
static Token match_sign(const Lexer *lexer, uint32_t at) {
  uint8_t byte = lexer->text.bytes[at];
  TokenKind kind = byte == '#' ? TOKEN_HASH : TOKEN_BANG;
  return (Token){kind, (byte == '#' || byte == '!') && is_enabled(lexer, kind), at, at + 1};
}

Span nth_word(const char *words, TokenKind kind) {
  for (; kind > 0; kind--) words += strcspn(words, " ") + 1;
  return (Span){(const uint8_t *)words, strcspn(words, " ")};
}

static Token next_word(Lexer *lexer) {
  for (uint32_t at = lexer->at; lexer->words && at < lexer->text.size; at++) {
    Token longest = {.end = at};
    const char *word = lexer->words;
    for (TokenKind kind = 0; kind < (int)WORD_COUNT; kind++, word++) {
      uint32_t end = at;
      bool matches = true;
      for (; *word && *word != ' '; word++, end++)
        matches &= end < lexer->text.size && lexer->text.bytes[end] == (uint8_t)*word;
      if (matches && end > longest.end) longest = (Token){kind, 1, at, end};
    }
    if (!longest.count) longest = match_sign(lexer, at);
    if (!longest.count) continue;
    lexer->at = longest.end;
    return longest;
  }
  return end_token(lexer);
}

// ---- Pairs of words ----

static bool is_same_word(Span word, const uint8_t *other) {
  for (size_t i = 0; i < word.size; i++)
    if (lowercase(word.bytes[i]) != lowercase(other[i])) return false;
  return true;
}

uint32_t word_size(const Lexer *lexer, uint32_t at) {
  Span text = lexer->text;
  size_t size = lexer->word.size;
  bool is_word = at + size < text.size && is_mark(text.bytes[at + size]) &&
                 !(at > 0 && is_letter(text.bytes[at - 1])) &&
                 is_same_word(lexer->word, text.bytes + at);
  return is_word ? (uint32_t)size + 1 : 0;
}

static TokenKind kind_of_pair(const Spelling *spelling, uint8_t first, uint8_t second) {
  for (TokenKind kind = 0; kind <= TOKEN_CLOSE; kind++) {
    const char *space = strchr(spelling->words[kind], ' ');
    if ((uint8_t)space[-1] == first && (uint8_t)space[strlen(space) - 1] == second) return kind;
  }
  return TOKEN_IDLE;
}

static Token next_pair(Lexer *lexer) {
  const uint8_t *bytes = lexer->text.bytes;
  Token first = {0};
  for (uint32_t at = lexer->at; at < lexer->text.size; at++) {
    uint32_t size = word_size(lexer, at);
    Token token = size || first.count ? (Token){0} : match_sign(lexer, at);
    if (size && first.count)
      token = (Token){kind_of_pair(lexer->spelling, bytes[first.end - 1], bytes[at + size - 1]), 1,
                      first.position, at + size};
    if (token.count) {
      lexer->at = token.end;
      return token;
    }
    if (size && at >= lexer->code_start) first = (Token){TOKEN_HALF, 1, at, at + size};
    if (size) at += size - 1;
  }
  lexer->at = (uint32_t)lexer->text.size;
  return first.count ? first : end_token(lexer);
}

// The letters of any script that end at `end`.
static Span word_before(Span text, size_t end) {
  size_t start = end;
  while (start > 0 && end - start < LONGEST_WORD &&
         (is_letter(text.bytes[start - 1]) || text.bytes[start - 1] >= 0x80))
    start--;
  return (Span){text.bytes + start, end - start};
}

// A puzzle may have another word before its marks, or none. It must be most of the text, or very
// frequent, and so can't be that of prose.
static Span find_word(Span text, Span usual) {
  enum { PLENTY = 20 };
  Span likeliest = usual;
  size_t lead = 0;
  for (size_t at = 0; at < text.size; at++) {
    if (!is_mark(text.bytes[at])) continue;
    Span word = word_before(text, at);
    if (word.size == usual.size && is_same_word(usual, word.bytes)) return usual;
    if (lead == 0) likeliest = word;
    lead += word.size == likeliest.size && is_same_word(likeliest, word.bytes) ? 1 : (size_t)-1;
  }
  size_t marks = 0;
  size_t words = 0;
  size_t visible = 0;
  for (size_t at = 0; at < text.size && lead > 1; at++) {
    visible += !is_space(text.bytes[at]);
    if (!is_mark(text.bytes[at])) continue;
    Span word = word_before(text, at);
    marks++;
    words += word.size == likeliest.size && is_same_word(likeliest, word.bytes);
  }
  bool is_most = words > 0 && 2 * words * (likeliest.size + 1) > visible;
  bool is_frequent = words >= PLENTY && likeliest.size > 0;
  return 4 * words >= 3 * marks && (is_most || is_frequent) ? likeliest : usual;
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

// ---- Any spelling ----

void lexer_respell(Lexer *lexer, const Spelling *spelling) {
  lexer->spelling = spelling;
  if (spelling->script != WRITTEN_AS_PAIRS) return;
  const char *pair = spelling->words[0];
  lexer->word = find_word(span_from(lexer->text, MIN(lexer->at, lexer->text.size)),
                          (Span){(const uint8_t *)pair, strcspn(pair, ".?!")});
  lexer->code_start = find_code_start(lexer);
}

Lexer lexer_open(const Module *module, uint32_t offset) {
  Lexer lexer = {.text = module->source.text,
                 .at = offset,
                 .hash = option_value(&module->options, OPTION_HASH_DUMP),
                 .bang = option_value(&module->options, OPTION_BANG_INPUT),
                 .joins_faces = true,
                 .words = module->options.words.text};
  lexer_respell(&lexer, spelling_of(&module->options));
  return lexer;
}

Token lexer_next(Lexer *lexer) {
  switch (lexer->spelling->script) {
  case WRITTEN_AS_BYTES: return next_brainfuck(lexer);
  case WRITTEN_AS_FACES: return next_facefuck(lexer);
  case WRITTEN_AS_PAIRS: return next_pair(lexer);
  default: return next_word(lexer);
  }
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
