#include "tools/repl/keys.h"

#include "runtime/text.h"
#include "tools/repl/keyboard.h"

#include <stdlib.h>
#include <string.h>

enum {
  ESCAPE = 0x1b,
  STRAY_BYTES = 0xf700,  // plus the byte
  SEQUENCE_TIMEOUT = 50, // milliseconds between the bytes of one key
};

static bool read_more(Keys *keys) {
  int byte = keys->count < sizeof keys->pending - 1 ? keyboard_read(SEQUENCE_TIMEOUT) : KEY_NONE;
  if (byte >= 0) keys->pending[keys->count++] = (char)byte;
  keys->pending[keys->count] = '\0';
  return byte >= 0;
}

static int32_t take_character(Keys *keys) {
  uint8_t lead = (uint8_t)keys->pending[0];
  size_t wanted = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 1;
  while (keys->count < wanted &&
         (keys->count == 1 || (keys->pending[keys->count - 1] & 0xc0) == 0x80))
    if (!read_more(keys)) break;
  size_t size;
  int32_t code = decode_utf8((Span){(const uint8_t *)keys->pending, keys->count}, &size);
  keys->count -= size;
  memmove(keys->pending, keys->pending + size, keys->count);
  return code == NOT_UTF8 ? STRAY_BYTES + lead : code;
}

// What stands for a whole sequence that starts with ESC [, which may have modifiers in it.
static const char *meaning_of(const char *sequence) {
  static const char *const known[] = {"\033[A", "\033[B",  "\033[C",  "\033[D", "\033[H",
                                      "\033[F", "\033[1~", "\033[3~", "\033[4~"};
  if (strcmp(sequence, "\033[200~") == 0) return PASTE_START;
  char last = sequence[strlen(sequence) - 1];
  bool is_modified = strchr(sequence, ';') && last != '~';
  if (is_modified && (last == 'C' || last == 'D')) return last == 'C' ? WORD_RIGHT : WORD_LEFT;
  for (size_t i = 0; i < COUNT_OF(known); i++)
    if (is_modified ? known[i][2] == last : strcmp(known[i], sequence) == 0) return known[i];
  return "";
}

// Some terminals send Alt as a second ESC, and Ctrl-arrows as ESC O and a small letter.
static void read_sequence(Keys *keys) {
  if (!read_more(keys)) return;
  bool has_alt = keys->pending[1] == ESCAPE;
  keys->count -= has_alt;
  if (has_alt && !read_more(keys)) return;
  if (keys->pending[1] == 'O' && read_more(keys)) {
    has_alt |= keys->pending[2] >= 'a';
    keys->pending[1] = '[';
    keys->pending[2] = (char)(keys->pending[2] & ~0x20);
  } else if (keys->pending[1] == '[') {
    while (read_more(keys) && keys->pending[keys->count - 1] < '@') continue;
  } else {
    return;
  }
  char sequence[sizeof keys->pending + 2];
  snprintf(sequence, sizeof sequence, "\033[%s%s", has_alt ? ";" : "", keys->pending + 2);
  keys->count = (size_t)(stpcpy(keys->pending, meaning_of(sequence)) - keys->pending);
}

static int32_t next_character(Keys *keys, bool reads_sequences) {
  while (keys->count == 0) {
    int byte = keyboard_read(WITHOUT_TIMEOUT);
    if (byte < 0) return byte;
    if (byte == *PASTE_START && reads_sequences) continue;
    keys->pending[keys->count++] = (char)byte;
    if (byte == ESCAPE && reads_sequences) read_sequence(keys);
  }
  return take_character(keys);
}

int32_t next_key(Keys *keys) {
  return next_character(keys, true);
}

wchar_t *read_paste(Keys *keys) {
  static const wchar_t end[] = L"\033[201~";
  const size_t end_size = COUNT_OF(end) - 1;
  wchar_t *text = NULL;
  size_t size = 0;
  size_t capacity = 0;
  for (int32_t previous = 0;
       size < end_size || wmemcmp(text + size - end_size, end, end_size) != 0;) {
    int32_t key = next_character(keys, false);
    if (key == KEY_REDRAW || key == 0) continue;
    wchar_t *larger =
        size < capacity ? text : realloc(text, (capacity += size + 64) * sizeof *text);
    if (key < 0 || !larger) {
      free(larger ? larger : text);
      return NULL;
    }
    text = larger;
    if (key != '\n' || previous != '\r') text[size++] = (wchar_t)(key == '\r' ? '\n' : key);
    previous = key;
  }
  text[size - end_size] = 0;
  return text;
}

char *disguise_stray_bytes(const char *text) {
  Span rest = span_of(text);
  uint8_t *copy = malloc(3 * rest.size + 1);
  if (!copy) return NULL;
  uint8_t *end = copy;
  for (size_t size; rest.size > 0; rest = (Span){rest.bytes + size, rest.size - size}) {
    int32_t code = decode_utf8(rest, &size);
    end = encode_utf8(end, (uint32_t)(code == NOT_UTF8 ? STRAY_BYTES + *rest.bytes : code));
  }
  *end = '\0';
  return (char *)copy;
}

void reveal_stray_bytes(char *text) {
  Span rest = span_of(text);
  for (size_t size; rest.size > 0; rest = (Span){rest.bytes + size, rest.size - size}) {
    int32_t byte = decode_utf8(rest, &size) - STRAY_BYTES;
    if (byte >= 0x80 && byte <= UINT8_MAX)
      *text++ = (char)byte;
    else
      text = (char *)memmove(text, rest.bytes, size) + size;
  }
  *text = '\0';
}
