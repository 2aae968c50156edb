// The instructions that make, move and copy pointers.
#include "vm/execute/access.h"
#include "vm/execute/execute.h"

#include <inttypes.h>

enum {
  LARGEST_REUSED = 1 << 10, // clearing a larger block would touch pages that a new one leaves alone
};

bool allocate_for(Machine *m, uint8_t pointer_index, uint64_t size, bool keeps) {
  Pointer *pointer = &m->state.pointers[pointer_index];
  Block *old = pointer->block;
  bool is_last = old && old->kind == BLOCK_HEAP && old->references == 1;
  size = allocated_size(m->module, size);
  limits_charge(&m->limits, MIN(size, UINT32_MAX));
  if (is_last && (keeps || (size == old->size && size < LARGEST_REUSED))) {
    Block *resized =
        size == old->size && !old->deferred ? old : block_resize(&m->limits.budget, old, size);
    if (!resized) return machine_lacks(m, size);
    if (!keeps) memset(resized->bytes, 0, size);
    *pointer = (Pointer){.block = resized};
    return true;
  }
  // The old block goes first, so that its memory counts toward the new one.
  if (is_last) pointer_aim(&m->limits.budget, pointer, NULL, 0);
  if (has_flat_memory(m->module)) {
    limits_set_memory(&m->limits, m->limits.memory_limit, size);
    m->limits.debtor = pointer_index;
  }
  // Optimized code counts on blocks staying where they are.
  Block *block = block_new(&m->limits.budget, size, !m->is_inspected && !m->engines.tier);
  if (!block) return machine_lacks(m, size);
  pointer_aim(&m->limits.budget, pointer, block, 0);
  return true;
}

// Finds the pointer that another points at, among the machine's own or the arguments.
static bool follow(Machine *m, Operand operand, Address *address) {
  const Pointer *pointer = &m->state.pointers[operand.pointer];
  const Block *block = pointer->block;
  uint64_t index = pointer->position / POINTER_SIZE;
  if (!block || block->kind < BLOCK_POINTERS)
    return machine_fault(
        m, "'%s' %s", module_name(m->module, OPERAND_POINTER, operand.pointer).text,
        block ? "does not point at a pointer: numbers never become pointers" : "is a null pointer");
  size_t count =
      block->kind == BLOCK_POINTERS ? m->state.pointer_count : m->state.arguments.count + 1;
  if (index >= count || pointer->position % POINTER_SIZE)
    return machine_fault(
        m, "'%s' is at offset %" PRId64 " of an array of %zu pointers, and none starts there",
        module_name(m->module, OPERAND_POINTER, operand.pointer).text, (int64_t)pointer->position,
        count);
  if (block->kind == BLOCK_POINTERS) {
    *address = (Address){m->state.pointers[index].block, m->state.pointers[index].position};
    bits_add(m->engines.profile.fetched, index);
    m->engines.profile.has_fetched_builtin |= !is_heap_or_null(address->block);
  } else if (index < m->state.arguments.count) {
    *address = (Address){&m->state.arguments.strings, m->state.arguments.offsets[index]};
  }
  return true;
}

static bool move(Machine *m, const Instruction *in, Value count) {
  int64_t distance = (int64_t)(int32_t)as_integer(count, in->b) * in->c.value;
  if (!on_tape(m->module, in->a)) {
    m->state.pointers[in->a.pointer].position += (uint64_t)distance;
    return true;
  }
  m->state.tape.head += distance;
  return settle_tape(m);
}

static bool inspect_pointer(Machine *m, const Instruction *in, Value *result) {
  const Pointer *pointer = &m->state.pointers[in->b.pointer];
  Address address = {0};
  if (in->op == OP_DISTANCE) {
    *result = from_integer((uint64_t)((int64_t)(pointer->position - pointer->origin) / in->c.value),
                           in->a);
    return true;
  }
  if (!follow(m, in->b, &address)) return false;
  result->bits = address.block != NULL;
  return true;
}

bool execute_pointer(Machine *m, const Instruction *in, Value values[3]) {
  if (role_of(in, 0) != ROLE_SET) return inspect_pointer(m, in, &values[0]);
  Pointer *pointer = &m->state.pointers[in->a.pointer];
  Address address = {0};
  uint64_t size;
  switch ((Opcode)in->op) {
  case OP_ASSIGN:
    pointer_copy(&m->limits.budget, pointer, &m->state.pointers[in->b.pointer]);
    return true;
  case OP_MOVE: return move(m, in, values[1]);
  case OP_REWIND: pointer->position = pointer->origin; return true;
  case OP_ANCHOR: pointer->origin = pointer->position; return true;
  case OP_ALLOC:
  case OP_RESIZE:
    if (__builtin_mul_overflow(as_integer(values[1], in->b), (uint64_t)in->c.value, &size))
      size = UINT64_MAX;
    return allocate_for(m, in->a.pointer, size, in->op == OP_RESIZE);
  case OP_POINT: address.block = builtin_block(m, (Builtin)in->b.value); break;
  case OP_REFER:
    address = (Address){&m->state.pointers_block, (uint64_t)in->b.value * POINTER_SIZE};
    break;
  default:
    if (!follow(m, in->b, &address)) return false;
  }
  pointer_aim(&m->limits.budget, pointer, address.block, address.position);
  return true;
}
