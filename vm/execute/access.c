#include "vm/execute/access.h"

#include <inttypes.h>

bool fault_on_access(Machine *m, Operand cell, uint64_t size, bool writing) {
  Address address = cell_address(&m->state, cell);
  Name name = module_name(m->module, OPERAND_POINTER, cell.pointer);
  const char *verb = writing ? "write" : "read";
  const char *plural = size == 1 ? "" : "s";
  if (!address.block)
    return machine_fault(m, "can't %s through '%s': it is a null pointer", verb, name.text);
  if (address.block->kind >= BLOCK_STREAM)
    return machine_fault(m, "can't %s a number through '%s': it points at %s", verb, name.text,
                         address.block->kind == BLOCK_STREAM ? "a stream" : "pointers");
  if (cell.kind == OPERAND_INDEXED)
    return machine_fault(
        m, "can't %s %" PRIu64 " byte%s at address %#" PRIx64 ": %s ends at %#" PRIx64, verb, size,
        plural, address.position, name.text, address.block->size);
  return machine_fault(
      m, "can't %s %" PRIu64 " byte%s through '%s' at offset %" PRId64 " of a block of %" PRIu64,
      verb, size, plural, name.text, (int64_t)address.position, address.block->size);
}

bool access_string(Machine *m, Operand cell, Span *string) {
  Address address = open_cell(m, cell, UINT64_MAX);
  string->bytes = m->outcome.is_stopped ? NULL : access_bytes(m, cell, 1, false);
  if (!string->bytes) return false;
  string->size = strnlen((const char *)string->bytes, block_room(address.block, address.position));
  limits_charge(&m->limits, string->size);
  return true;
}
