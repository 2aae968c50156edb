// face's blocks. None is freed before the run ends: a program can't tell.
#include <string.h>

#include "face.h"

unsigned char *face_bytes(Face *face, const Pointer *pointer, uint64_t size) {
  const Block *block = pointer->block;
  if (block && pointer->position <= block->size && size <= block->size - pointer->position)
    return block->bytes + pointer->position;
  if (size == 0) run_give_up(face->run, "an empty access outside a block");
  run_fault(face->run, "outside a block");
}

// Returns a copy, which ends in a NUL even if the block doesn't.
const char *face_string(Face *face, const Pointer *pointer) {
  if (pointer->block && pointer->position == pointer->block->size)
    run_give_up(face->run, "a string at the very end of its block");
  const char *text = (const char *)face_bytes(face, pointer, 1);
  size_t length = strnlen(text, pointer->block->size - pointer->position);
  return memcpy(run_allocate(face->run, length + 1), text, length);
}

static bool is_last_reference(const Face *face, const Pointer *variable) {
  const Block *block = variable->block;
  if (!block || block == &face->source || block == &face->ip_block) return false;
  for (int name = 0; name < 256; name++)
    if (&face->variables[name] != variable && face->variables[name].block == block) return false;
  return true;
}

// face2018 gives what glibc's malloc would: a chunk of 32, 48, 64... bytes, less its header.
static size_t rounded_size(size_t wanted) {
  return wanted <= 24 ? 24 : (wanted + 8 + 15) / 16 * 16 - 8;
}

void face_allocate(Face *face, Pointer *variable, uint64_t count, bool keep_contents) {
  if (count > UINT32_MAX) run_give_up(face->run, "too much memory");
  size_t wanted = count * face->mode.size;
  Block *block = run_allocate(face->run, sizeof(Block));
  block->size = face->is_2018 ? rounded_size(wanted) : wanted;
  block->bytes = run_allocate(face->run, block->size);
  if (keep_contents && is_last_reference(face, variable)) {
    const Block *old = variable->block;
    memcpy(block->bytes, old->bytes, old->size < block->size ? old->size : block->size);
  }
  *variable = (Pointer){.target = DATA, .block = block};
}

Pointer face_follow(Face *face, const Pointer *pointer) {
  // With no arguments, argv holds only its terminator.
  uint64_t slots = pointer->target == VARIABLES ? 256 : pointer->target == ARGV ? 1 : 0;
  if (pointer->position / 8 >= slots) run_fault(face->run, "no pointer there");
  if (pointer->position % 8) run_give_up(face->run, "a place between two pointers");
  return pointer->target == ARGV ? (Pointer){0} : face->variables[pointer->position / 8];
}
