#include "runtime/text.h"

#include <string.h>

enum { NOT_UTF8 = -1 };

static int32_t decode(Span text, size_t *size) {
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

size_t character_size(Span text) {
  size_t size;
  decode(text, &size);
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
  int32_t code = decode(text, &size);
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

Span span_of(const char *string) {
  return (Span){(const uint8_t *)string, strlen(string)};
}

enum { LONGEST_WORD = 31 };

static size_t edit_distance(const char *from, const char *to) {
  size_t length = strlen(to);
  size_t row[LONGEST_WORD + 1];
  if (length > LONGEST_WORD) return SIZE_MAX;
  for (size_t j = 0; j <= length; j++) row[j] = j;
  for (; *from; from++) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= length; j++) {
      size_t replace = diagonal + ((*from | 0x20) != (to[j - 1] | 0x20));
      diagonal = row[j];
      row[j] = MIN(replace, MIN(row[j], row[j - 1]) + 1);
    }
  }
  return row[length];
}

void suggestion_offer(Suggestion *suggestion, const char *name) {
  size_t distance = edit_distance(suggestion->word, name);
  if (distance > (strlen(name) + 3) / 3) return;
  if (suggestion->nearest && distance >= suggestion->distance) return;
  suggestion->nearest = name;
  suggestion->distance = distance;
}

Digits digits_of(uint64_t number, bool is_hexadecimal) {
  Digits result;
  char *end = result.digits + sizeof result.digits;
  char *first = end;
  bool negative = !is_hexadecimal && (int64_t)number < 0;
  if (negative) number = -number;
  for (; is_hexadecimal && number >= 16; number /= 16) *--first = "0123456789abcdef"[number % 16];
  // Two at a time, since each division has to wait for the last.
  for (; !is_hexadecimal && number >= 100; number /= 100) {
    unsigned pair = (unsigned)(number % 100);
    *--first = (char)('0' + pair % 10);
    *--first = (char)('0' + pair / 10);
  }
  bool has_two_left = !is_hexadecimal && number >= 10;
  *--first = "0123456789abcdef"[has_two_left ? number % 10 : number];
  if (has_two_left) *--first = (char)('0' + number / 10);
  if (negative) *--first = '-';
  result.size = (uint8_t)(end - first);
  return result;
}
