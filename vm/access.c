#include "vm/access.h"

#include <inttypes.h>

void commit_block(Machine *m, Block *block) {
  bool refers[MAX_POINTERS] = {0};
  for (uint32_t i = 0; i < m->pointer_count; i++) refers[i] = m->pointers[i].block == block;
  Block *whole = block_commit(block);
  if (!whole) machine_out_of_memory(m);
  for (uint32_t i = 0; whole && i < m->pointer_count; i++) {
    if (!refers[i]) continue;
    m->pointers[i].block = whole;
    pointer_refresh(&m->pointers[i]);
  }
}

bool fault_on_access(Machine *m, Operand cell, uint64_t size, bool writing) {
  Place place = place_of(m, cell);
  Name name = module_name(m->module, OPERAND_POINTER, cell.pointer);
  const char *verb = writing ? "write" : "read";
  const char *plural = size == 1 ? "" : "s";
  if (!place.block)
    return machine_fault(m, "can't %s through '%s': it is a null pointer", verb, name.text);
  if (place.block->kind >= BLOCK_STREAM)
    return machine_fault(m, "can't %s a number through '%s': it points at %s", verb, name.text,
                         place.block->kind == BLOCK_STREAM ? "a stream" : "pointers");
  if (cell.kind == OPERAND_INDEXED)
    return machine_fault(
        m, "can't %s %" PRIu64 " byte%s at address %#" PRIx64 ": %s ends at %#" PRIx64, verb, size,
        plural, place.position, name.text, place.block->size);
  return machine_fault(
      m, "can't %s %" PRIu64 " byte%s through '%s' at offset %" PRId64 " of a block of %" PRIu64,
      verb, size, plural, name.text, (int64_t)place.position, place.block->size);
}

bool access_string(Machine *m, Operand cell, Span *string) {
  Place place = open_place(m, cell, UINT64_MAX);
  string->bytes = m->is_stopped ? NULL : access_bytes(m, cell, 1, false);
  if (!string->bytes) return false;
  string->size = strnlen((const char *)string->bytes, block_room(place.block, place.position));
  machine_charge(m, string->size);
  return true;
}

void notice_reflected_write(Machine *m, const Block *block, uint64_t position, uint64_t size) {
  if (size == 0) return;
  if (block == &m->counter)
    m->counter_written = true;
  else if (!m->reviser || m->reviser->notice(m->reviser, m->image.bytes, position, size))
    m->code_is_stale = true;
}
