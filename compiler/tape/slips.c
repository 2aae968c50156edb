// Commands that have been spoiled on their way into the file.
#include "compiler/tape/lexer.h"
#include "runtime/text.h"

// ---- What pages and editors do to signs ----

static const struct {
  char text[5];
  char meant[4];
  DiagnosticCode code;
} spoiled_signs[] = {{"&lt;", "<", CODE_HTML_ENTITY},     {"&gt;", ">", CODE_HTML_ENTITY},
                     {"\u2013", "--", CODE_JOINED_SIGNS}, {"\u2014", "--", CODE_JOINED_SIGNS},
                     {"\u2212", "-", CODE_JOINED_SIGNS},  {"\u2026", "...", CODE_JOINED_SIGNS}};

static bool is_sign(int byte) {
  return byte && strchr("+-<>[].,", byte);
}

// In prose a word stands next to a dash or an ellipsis, and in code a command does.
static bool is_among_commands(Span text, size_t start, size_t end) {
  int before = start > 0 ? text.bytes[start - 1] : '\n';
  int after = end < text.size ? text.bytes[end] : '\n';
  bool touches = is_sign(before) || is_sign(after);
  if (before == ' ' && start > 1) before = text.bytes[start - 2];
  if (after == ' ' && end + 1 < text.size) after = text.bytes[end + 1];
  if (is_alphanumeric(before) || is_alphanumeric(after)) return false;
  return touches || (is_sign(before) && is_sign(after));
}

// Returns how many there are, and lowers `*first` to where one is.
static size_t find_spoiled(Span text, size_t row, uint32_t *first) {
  Span sign = span_of(spoiled_signs[row].text);
  // A page spoils every one.
  bool is_everywhere = spoiled_signs[row].code == CODE_HTML_ENTITY &&
                       !memchr(text.bytes, *spoiled_signs[row].meant, text.size);
  size_t count = 0;
  for (const uint8_t *at = text.bytes;
       (at = memmem(at, text.size - (size_t)(at - text.bytes), sign.bytes, sign.size));
       at += sign.size) {
    size_t start = (size_t)(at - text.bytes);
    if (!is_everywhere && !is_among_commands(text, start, start + sign.size)) continue;
    *first = MIN(*first, (uint32_t)start);
    count++;
  }
  return count;
}

static void check_signs(Compiler *compiler, Span text, DiagnosticCode code) {
  if (!memchr(text.bytes, code == CODE_HTML_ENTITY ? '&' : *"\u2014", text.size)) return;
  uint32_t first = NONE;
  size_t count = 0;
  size_t shown = 0;
  for (size_t row = 0; row < COUNT_OF(spoiled_signs); row++) {
    uint32_t earlier = first;
    if (spoiled_signs[row].code == code) count += find_spoiled(text, row, &first);
    if (first < earlier) shown = row;
  }
  if (count == 0) return;
  const char *sign = spoiled_signs[shown].text;
  const char *meant = spoiled_signs[shown].meant;
  char others[48] = "";
  if (count > 1) snprintf(others, sizeof others, ", and %zu more after it", count - 1);
  warn(compiler, (Finding){code, first, first + (uint32_t)strlen(sign), meant},
       "'%s' is a comment; %s has probably made it of '%s'%s", sign,
       code == CODE_HTML_ENTITY ? "a web page" : "an editor", meant, others);
}

// ---- Words that go in pairs ----

typedef struct {
  Compiler *compiler;
  Lexer lexer;
  size_t words;
  size_t odd_lines;
  Finding odd_line;      // the first
  VECTOR(Finding) slips; // between two words
  Finding slip_at_edge;  // the first with a word on only one side, in a line of an odd count
} Proofreader;

// The size of what stands at `at` if it is one slip away from a word, and otherwise 0.
static uint32_t size_of_slip(const Lexer *lexer, uint32_t at, uint32_t letters) {
  char typed[LONGEST_WORD + 2] = "";
  char meant[LONGEST_WORD + 2] = "";
  if (letters > lexer->word.size + 1 || lexer->word.size == 0) return 0;
  for (size_t i = 0; i < letters; i++) typed[i] = (char)lowercase(lexer->text.bytes[at + i]);
  for (size_t i = 0; i < lexer->word.size; i++) meant[i] = (char)lowercase(lexer->word.bytes[i]);
  int after = at + letters < lexer->text.size ? lexer->text.bytes[at + letters] : ' ';
  if (strcmp(typed, meant) == 0) return letters + (after > ' ' && after <= '~');
  Suggestion suggestion = {.word = typed};
  return is_mark(after) && suggestion_offer(&suggestion, meant) && suggestion.distance == 1
             ? letters + 1
             : 0;
}

static void proofread_line(Proofreader *p, uint32_t start, uint32_t end) {
  const uint8_t *bytes = p->lexer.text.bytes;
  size_t words = 0;
  bool follows_word = false;
  Finding at_edge = unplaced(CODE_MISTYPED_WORD);
  for (uint32_t at = start, size; at < end; at += size) {
    size = word_size(&p->lexer, at);
    bool is_word = size > 0;
    words += is_word;
    uint32_t letters = 0;
    while (!is_word && at + letters < end && is_alphanumeric(bytes[at + letters])) letters++;
    uint32_t slip = letters ? size_of_slip(&p->lexer, at, letters) : 0;
    size = MAX(MAX(size, slip), MAX(letters, 1));
    uint32_t next = at + size;
    while (slip && next < end && is_space(bytes[next])) next++;
    int neighbours = slip ? follows_word + (next < end && word_size(&p->lexer, next) > 0) : 0;
    if (neighbours == 2)
      PUSH(&p->compiler->scratch, &p->slips, finding(CODE_MISTYPED_WORD, at, at + slip));
    if (neighbours == 1) at_edge = finding(CODE_MISTYPED_WORD, at, at + slip);
    if (!is_space(bytes[at])) follows_word = is_word;
  }
  p->words += words;
  if (words % 2 == 0) return;
  if (p->odd_lines++ == 0) p->odd_line = finding(CODE_ODD_WORD, start, end);
  if (p->slip_at_edge.start == NONE) p->slip_at_edge = at_edge;
}

static void report_slip(const Proofreader *p, Finding slip) {
  Span word = p->lexer.word;
  Span typed = {p->lexer.text.bytes + slip.start, slip.end - slip.start};
  char meant[LONGEST_WORD + 2];
  snprintf(meant, sizeof meant, "%.*s%c", (int)word.size, word.bytes, typed.bytes[typed.size - 1]);
  if (is_mark(meant[word.size])) slip.replacement = meant;
  (p->words % 2 ? add_error : warn)(
      p->compiler, slip,
      "'%.*s' is a comment, which shifts each pair after it; a word is '%.*s' and one of . ? !",
      (int)typed.size, typed.bytes, (int)word.size, word.bytes);
}

// The parser would blame the last word, and each loop that the shifted pairs happen to make.
static void check_words(Compiler *compiler, Lexer lexer) {
  Proofreader p = {compiler, lexer, .slip_at_edge = unplaced(CODE_MISTYPED_WORD)};
  for (Span rest = span_from(lexer.text, MIN(lexer.code_start, lexer.text.size)); rest.size > 0;) {
    Span line = without_line_end(cut_line(&rest));
    uint32_t start = (uint32_t)(line.bytes - lexer.text.bytes);
    pool_spend(&compiler->scratch, line.size);
    proofread_line(&p, start, start + (uint32_t)line.size);
  }
  EACH_ITEM(slip, &p.slips) report_slip(&p, *slip);
  if (p.words % 2 == 0) return;
  if (p.slips.count == 0 && p.slip_at_edge.start != NONE)
    report_slip(&p, p.slip_at_edge);
  else if (p.slips.count == 0 && p.odd_lines == 1 && p.odd_line.end + 1 < lexer.text.size)
    add_error(compiler, p.odd_line,
              "this line has a word left over, or lacks one; a command takes two");
  stop_after_errors(compiler);
}

void check_slips(Compiler *compiler) {
  if (compiler->sequel) return;
  Lexer lexer = lexer_open(compiler->module, 0);
  if (lexer.bang) lexer.text.size = start_of_input(lexer);
  if (lexer.spelling->script == WRITTEN_AS_PAIRS) check_words(compiler, lexer);
  if (!wants_warnings(compiler) || lexer.spelling->script >= WRITTEN_AS_PAIRS) return;
  check_signs(compiler, lexer.text, CODE_HTML_ENTITY);
  if (lexer.spelling->script == WRITTEN_AS_BYTES)
    check_signs(compiler, lexer.text, CODE_JOINED_SIGNS);
}
