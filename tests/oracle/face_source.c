// Reading face's source. Nothing is remembered about it, since the program may change it.
#include <ctype.h>
#include <string.h>

#include "face.h"

static int unescape(int byte) {
  return isupper(byte) || is_one_of(byte, "?[\\]^_") ? byte ^ 0x40 : byte;
}

void face_load_source(Face *face) {
  const Bytes *file = &face->run->trial->source;
  Block *source = &face->source;
  source->bytes = run_allocate(face->run, file->size);
  face->typed_at = run_allocate(face->run, file->size * sizeof(size_t));
  for (size_t at = 0; at < file->size; at++) {
    face->typed_at[source->size] = at;
    int byte = (unsigned char)file->data[at];
    if (face->is_2018 && byte == '@') {
      byte = '\0';
    } else if (face->is_2018 && byte == '#') {
      if (++at == file->size) run_give_up(face->run, "an escape cut short");
      byte = unescape((unsigned char)file->data[at]);
    }
    source->bytes[source->size++] = (unsigned char)byte;
  }
}

int face_peek(const Face *face) {
  return face->next < face->source.size ? face->source.bytes[face->next] : '\0';
}

// In face2018, the instruction pointer keeps up with the scanning.
int face_scan_byte(Face *face) {
  if (face->next >= face->source.size) run_fault(face->run, "a command cut short");
  if (face->is_2018) face->ip++;
  return face->source.bytes[face->next++];
}

Pointer *face_scan_variable(Face *face) {
  return &face->variables[face_scan_byte(face)];
}

void face_scan_operands(Face *face, Pointer **operands, int count) {
  for (int i = 0; i < count; i++) operands[i] = face_scan_variable(face);
}

void face_skip_comment(Face *face, int end) {
  if (!memchr(face->source.bytes + face->next, end, face->source.size - face->next))
    run_give_up(face->run, "an unclosed comment");
  while (face_scan_byte(face) != end) continue;
}

void face_jump(Face *face, int label) {
  const unsigned char pair[] = {':', (unsigned char)label};
  const unsigned char *source = face->source.bytes;
  const unsigned char *hit = memmem(source + face->next, face->source.size - face->next, pair, 2);
  if (!hit) hit = memmem(source, face->source.size, pair, 2);
  if (!hit) run_fault(face->run, "no such label");
  // Relative, because face2017 has yet to add the length of this command.
  face->ip += (uint64_t)(hit - source) - face->next;
}
