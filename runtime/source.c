#include "runtime/source.h"

#include "runtime/system/gnu.h"
#include "runtime/text.h"

#include <stdlib.h>
#include <string.h>

enum { MARK_SPACING = 128 };

// Stops at the start of the character that holds the offset.
static Location advance(const Source *source, Location at, size_t offset) {
  Span text = source->text;
  offset = MIN(offset, text.size);
  while (at.offset < offset) {
    uint8_t byte = text.bytes[at.offset];
    size_t size =
        byte < 0x80 ? 1 : character_size((Span){text.bytes + at.offset, text.size - at.offset});
    if (at.offset + size > offset) break;
    at.offset += (uint32_t)size;
    at.line += byte == '\n';
    at.column = byte == '\n' ? 1 : at.column + 1;
  }
  return at;
}

Location source_advance(const Source *source, Location at, uint32_t offset) {
  const uint8_t *text = source->text.bytes;
  size_t end = MIN(offset, source->text.size);
  for (const uint8_t *next;
       at.offset < end && (next = memchr(text + at.offset, '\n', end - at.offset));)
    at = (Location){(uint32_t)(next - text) + 1, at.line + 1, 1};
  return advance(source, at, offset);
}

Location source_locate(const Source *source, uint32_t offset) {
  return source_advance(source, (Location){0, source->first_line, 1}, offset);
}

Span source_line(const Source *source, uint32_t offset) {
  Span text = source->text;
  size_t at = MIN(offset, text.size);
  const uint8_t *before = find_last_byte((Span){text.bytes, at}, '\n');
  const uint8_t *after = memchr(text.bytes + at, '\n', text.size - at);
  const uint8_t *start = before ? before + 1 : text.bytes;
  return (Span){start, (size_t)((after ? after : text.bytes + text.size) - start)};
}

Locator locator_open(const Source *source) {
  size_t count = source->text.size / MARK_SPACING + 1;
  Locator locator = {source, malloc(count * sizeof(Location))};
  Location at = source_locate(source, 0);
  for (size_t i = 0; locator.marks && i < count; i++)
    locator.marks[i] = at = advance(source, at, i * MARK_SPACING);
  return locator;
}

Location locator_find(const Locator *locator, uint32_t offset) {
  if (!locator->marks) return source_locate(locator->source, offset);
  size_t mark = MIN(offset, locator->source->text.size) / MARK_SPACING;
  return advance(locator->source, locator->marks[mark], offset);
}

void locator_close(Locator *locator) {
  free(locator->marks);
  locator->marks = NULL;
}
