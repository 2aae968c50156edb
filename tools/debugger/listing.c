#include "tools/debugger/listing.h"

#include "runtime/text.h"

enum { MOST_FRAMES_SHOWN = 40 };

uint32_t offset_at(const Source *source, uint32_t line, uint32_t column) {
  Span rest = source->text;
  for (uint32_t at = source->first_line; at < line; at++) {
    const uint8_t *end = memchr(rest.bytes, '\n', rest.size);
    if (!end) return NONE;
    rest = (Span){end + 1, rest.size - (size_t)(end + 1 - rest.bytes)};
  }
  for (; column > 1 && rest.size > 0 && rest.bytes[0] != '\n'; column--)
    rest = (Span){rest.bytes + character_size(rest), rest.size - character_size(rest)};
  return (uint32_t)(rest.bytes - source->text.bytes);
}

// Ends the line, after as much of the text as fits.
static void print_cut(FILE *out, Span text, int cells) {
  for (Glyph glyph; text.size > 0 && (cells -= (glyph = first_glyph(text)).cells) > 0;) {
    fputs(glyph.shown, out);
    text = (Span){text.bytes + glyph.size, text.size - glyph.size};
  }
  fputc('\n', out);
}

Source present_source(const Machine *m, Pool *pool, ByteVector *copy) {
  Source source = m->module->source;
  const ByteVector *original = &m->program->image;
  const uint8_t *image = m->reflection.image.bytes;
  size_t size = MIN(original->count, m->reflection.image.size);
  if (size == 0 || memcmp(image, original->items, size) == 0) return source;
  copy->count = 0;
  append_bytes(pool, copy, source.text.bytes, source.text.size);
  for (uint32_t i = 0; i < size; i++) {
    if (image[i] == original->items[i]) continue;
    // Lines must keep their numbers.
    uint8_t *byte = &copy->items[module_source_offset(m->program, i + 1) - 1];
    if (*byte != '\n') *byte = image[i] == '\n' ? ' ' : image[i];
  }
  source.text.bytes = copy->items;
  return source;
}

uint32_t print_lines(FILE *out, const Machine *m, const Source *source, uint32_t first,
                     uint32_t count, unsigned width) {
  uint32_t here = machine_offset(m);
  uint32_t number = MAX(first, source->first_line);
  for (uint32_t at = offset_at(source, number, 1); at < source->text.size && count > 0; count--) {
    Span line = source_line(source, at);
    int used = fprintf(out, "%s%4u  ", here - at <= line.size ? "=>" : "  ", number++);
    print_cut(out, line, (int)width - used);
    at += (uint32_t)line.size + 1;
  }
  return number;
}

// What a call calls comes just before it, as in `name`@.
static const uint8_t *start_of_word(Span line, const uint8_t *command) {
  enum { LONGEST_WORD = 32 };
  const uint8_t *start = command;
  while (start > line.bytes && !is_space(start[-1]) && command - start <= LONGEST_WORD) start--;
  return command - start <= LONGEST_WORD ? start : command;
}

void print_backtrace(FILE *out, const Machine *m, const Source *source, unsigned width) {
  size_t depth = machine_depth(m);
  uint32_t offset = machine_blame(m, &depth);
  for (size_t shown = 0; offset != NONE; offset = machine_caller(m, --depth)) {
    Location at = source_locate(source, offset);
    Span line = source_line(source, offset);
    const uint8_t *command = source->text.bytes + at.offset;
    if (shown > 0) command = start_of_word(line, command);
    int used = fprintf(out, "#%-3zu %u:%u  ", shown++, at.line, at.column);
    print_cut(out, (Span){command, line.size - (size_t)(command - line.bytes)}, (int)width - used);
    if (depth == 0 || shown == MOST_FRAMES_SHOWN) break;
  }
  if (depth > 0) fprintf(out, "and %zu more call%s\n", depth, plural(depth));
}
