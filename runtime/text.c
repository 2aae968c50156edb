#include "runtime/text.h"

#include <inttypes.h>
#include <string.h>

int32_t decode_utf8(Span text, size_t *size) {
  static const int32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  uint8_t lead = text.bytes[0];
  *size = 1;
  if (lead < 0x80) return lead;
  size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc0 || lead > 0xf4 || length > text.size) return NOT_UTF8;
  int32_t code = lead & (0x7f >> length);
  for (size_t i = 1; i < length; i++) {
    if ((text.bytes[i] & 0xc0) != 0x80) return NOT_UTF8;
    code = code << 6 | (text.bytes[i] & 0x3f);
  }
  if (code < smallest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
    return NOT_UTF8;
  *size = length;
  return code;
}

uint8_t *encode_utf8(uint8_t *out, uint32_t code) {
  static const uint8_t leads[] = {0x00, 0xc0, 0xe0, 0xf0};
  int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  *out++ = (uint8_t)(leads[more] | code >> (6 * more));
  while (more--) *out++ = 0x80 | ((code >> (6 * more)) & 0x3f);
  return out;
}

size_t character_size(Span text) {
  size_t size;
  decode_utf8(text, &size);
  return size;
}

// wcwidth needs a locale, which a library can't count on. These ranges place a caret well enough.
static uint8_t cells_of(int32_t code) {
  static const struct {
    int32_t first, last;
    uint8_t cells;
  } ranges[] = {{0x300, 0x36f, 0},     {0x1100, 0x115f, 2},  {0x200b, 0x200d, 0},
                {0x2e80, 0xa4cf, 2},   {0xac00, 0xd7a3, 2},  {0xf900, 0xfaff, 2},
                {0xfe00, 0xfe0f, 0},   {0xff00, 0xff60, 2},  {0x1f3fb, 0x1f3ff, 0},
                {0x1f300, 0x1faff, 2}, {0x20000, 0x3fffd, 2}};
  for (size_t i = 0; i < COUNT_OF(ranges); i++)
    if (code >= ranges[i].first && code <= ranges[i].last) return ranges[i].cells;
  return 1;
}

// Terminal controls, and the marks that break lines or reorder the text around them.
static bool is_control(int32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

Glyph first_glyph(Span text) {
  size_t size;
  int32_t code = decode_utf8(text, &size);
  Glyph glyph = {.size = (uint8_t)size, .cells = 1};
  if (code == '\t') {
    glyph.shown[0] = ' ';
  } else if (!is_control(code)) {
    memcpy(glyph.shown, text.bytes, size);
    glyph.cells = code < 0x80 ? 1 : cells_of(code);
  } else if (size == 1) {
    glyph.cells = (uint8_t)snprintf(glyph.shown, sizeof glyph.shown, "\\x%02x", text.bytes[0]);
  } else {
    glyph.cells = (uint8_t)snprintf(glyph.shown, sizeof glyph.shown, "\\u%04x", (unsigned)code);
  }
  return glyph;
}

char *make_visible(char *buffer, size_t capacity, Span text) {
  size_t used = 0;
  while (text.size > 0) {
    Glyph glyph = first_glyph(text);
    size_t length = strlen(glyph.shown);
    if (used + length >= capacity) break;
    memcpy(buffer + used, glyph.shown, length);
    used += length;
    text = (Span){text.bytes + glyph.size, text.size - glyph.size};
  }
  buffer[used] = '\0';
  return buffer;
}

void print_visible(FILE *out, Span text) {
  while (text.size > 0) {
    Glyph glyph = first_glyph(text);
    fputs(glyph.shown, out);
    text = (Span){text.bytes + glyph.size, text.size - glyph.size};
  }
}

Span cut_line(Span *text) {
  const uint8_t *newline = memchr(text->bytes, '\n', text->size);
  Span line = {text->bytes, newline ? (size_t)(newline + 1 - text->bytes) : text->size};
  *text = (Span){line.bytes + line.size, text->size - line.size};
  return line;
}

Span without_line_end(Span line) {
  line.size -= line.size > 0 && line.bytes[line.size - 1] == '\n';
  line.size -= line.size > 0 && line.bytes[line.size - 1] == '\r';
  return line;
}

bool span_is(Span span, const char *string) {
  return span.size == strlen(string) && memcmp(span.bytes, string, span.size) == 0;
}

Span span_of(const char *string) {
  return (Span){(const uint8_t *)string, strlen(string)};
}

bool same_in_any_case(const char *left, const char *right) {
  for (; *left && lowercase(*left) == lowercase(*right); left++) right++;
  return *left == *right;
}

enum { LONGEST_WORD = 31 };

// Two letters that have changed places count as one slip.
static size_t edit_distance(const char *from, const char *to) {
  size_t length = strlen(to);
  size_t rows[3][LONGEST_WORD + 1];
  if (length > LONGEST_WORD) return SIZE_MAX;
  for (size_t j = 0; j <= length; j++) rows[0][j] = j;
  size_t i = 0;
  for (; from[i]; i++) {
    const size_t *above = rows[i % 3];
    size_t *row = rows[(i + 1) % 3];
    row[0] = i + 1;
    for (size_t j = 0; j < length; j++) {
      size_t replace = above[j] + (lowercase(from[i]) != lowercase(to[j]));
      row[j + 1] = MIN(replace, MIN(above[j + 1], row[j]) + 1);
      if (i > 0 && j > 0 && from[i] == to[j - 1] && from[i - 1] == to[j])
        row[j + 1] = MIN(row[j + 1], rows[(i + 2) % 3][j - 1] + 1);
    }
  }
  return rows[i % 3][length];
}

bool suggestion_offer(Suggestion *suggestion, const char *name) {
  size_t distance = edit_distance(suggestion->word, name);
  if (distance > (strlen(name) + 3) / 3 || distance >= MAX(strlen(name), 1)) return false;
  if (suggestion->nearest && distance >= suggestion->distance) return false;
  suggestion->nearest = name;
  suggestion->distance = distance;
  return true;
}

NumberName name_of_number(uint64_t number) {
  char bytes[sizeof number + 1] = {0};
  bool is_text = number != 0;
  for (size_t i = 0; i < sizeof number && number >> 8 * i; i++) {
    bytes[i] = (char)(number >> 8 * i);
    is_text &= bytes[i] >= ' ' && bytes[i] <= '~';
  }
  NumberName name;
  if (is_text)
    snprintf(name.text, sizeof name.text, "`%s` (%#" PRIx64 ")", bytes, number);
  else
    snprintf(name.text, sizeof name.text, "%#" PRIx64, number);
  return name;
}

static char *write_hexadecimal(char *to, uint64_t number) {
  char *end = to + (67 - __builtin_clzll(number | 1)) / 4;
  for (char *at = end; at > to; number /= 16) *--at = "0123456789abcdef"[number % 16];
  return end;
}

#define WITH_EACH_DIGIT(d) d "0" d "1" d "2" d "3" d "4" d "5" d "6" d "7" d "8" d "9"

char *write_number(char *to, uint64_t number, bool is_hexadecimal) {
  static const char pairs[] = WITH_EACH_DIGIT("0") WITH_EACH_DIGIT("1") WITH_EACH_DIGIT("2")
      WITH_EACH_DIGIT("3") WITH_EACH_DIGIT("4") WITH_EACH_DIGIT("5") WITH_EACH_DIGIT("6")
          WITH_EACH_DIGIT("7") WITH_EACH_DIGIT("8") WITH_EACH_DIGIT("9");
  if (is_hexadecimal) return write_hexadecimal(to, number);
  if ((int64_t)number < 0) {
    *to++ = '-';
    number = -number;
  }
  char *end = to + 1;
  for (uint64_t power = 10; power <= number; power *= 10) end++;
  // Two at a time, since each division has to wait for the last.
  for (char *at = end - 2; number >= 10; number /= 100, at -= 2)
    memcpy(at, pairs + 2 * (number % 100), 2);
  if ((end - to) % 2) *to = (char)('0' + number);
  return end;
}
