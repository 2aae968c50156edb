// The instructions that make, move and copy pointers.
#include "vm/access.h"
#include "vm/execute.h"

#include <inttypes.h>

enum {
  POINTER_SIZE = 8,
  LARGEST_REUSED = 1 << 10, // clearing a larger block would touch pages that a new one leaves alone
};

static Block *landmark_block(Machine *m, Landmark landmark) {
  switch (landmark) {
  case LANDMARK_IMAGE: return &m->image;
  case LANDMARK_COUNTER: return &m->counter;
  case LANDMARK_ARGUMENTS: return &m->arguments.table;
  default: return &m->stream_blocks[landmark];
  }
}

bool allocate_for(Machine *m, uint8_t pointer_index, uint64_t size, bool keeps) {
  Pointer *pointer = &m->pointers[pointer_index];
  Block *old = pointer->block;
  bool is_last = old && old->kind == BLOCK_HEAP && old->references == 1;
  if (m->module->traits & MODULE_PADS_BLOCKS) size = padded_size(size);
  unpin(m, pointer_index);
  machine_charge(m, MIN(size, UINT32_MAX));
  if (is_last && (keeps || (size == old->size && size < LARGEST_REUSED))) {
    Block *resized = block_resize(&m->budget, old, size);
    if (!resized) return machine_lacks(m, size);
    if (!keeps) memset(resized->bytes, 0, size);
    pointer->block = resized;
    pointer_aim(&m->budget, pointer, resized, 0);
    return true;
  }
  // The old block goes first, so that its memory counts toward the new one.
  if (is_last) pointer_aim(&m->budget, pointer, NULL, 0);
  Block *block = block_new(&m->budget, size, !m->is_inspected);
  if (!block) return machine_lacks(m, size);
  pointer_aim(&m->budget, pointer, block, 0);
  return true;
}

// Finds the pointer that another points at, among the machine's own or the arguments.
static bool follow(Machine *m, Operand operand, Place *place) {
  const Pointer *pointer = &m->pointers[operand.pointer];
  const Block *block = pointer->block;
  uint64_t index = pointer->position / POINTER_SIZE;
  if (!block || block->kind < BLOCK_POINTERS)
    return machine_fault(
        m, "'%s' %s", module_name(m->module, OPERAND_POINTER, operand.pointer).text,
        block ? "does not point at a pointer: numbers never become pointers" : "is a null pointer");
  size_t count = block->kind == BLOCK_POINTERS ? m->pointer_count : m->arguments.count + 1;
  if (index >= count || pointer->position % POINTER_SIZE)
    return machine_fault(
        m, "'%s' is at offset %" PRId64 " of an array of %zu pointers, and none starts there",
        module_name(m->module, OPERAND_POINTER, operand.pointer).text, (int64_t)pointer->position,
        count);
  if (block->kind == BLOCK_POINTERS) {
    unpin(m, (uint8_t)index);
    *place = (Place){m->pointers[index].block, m->pointers[index].position};
  } else if (index < m->arguments.count) {
    *place = (Place){&m->arguments.strings, m->arguments.offsets[index]};
  }
  return true;
}

static bool move(Machine *m, const Instruction *in, Value count) {
  int64_t distance = (int64_t)(int32_t)as_integer(count, in->b) * in->c.value;
  if (!on_tape(m->module, in->a)) {
    m->pointers[in->a.pointer].position += (uint64_t)distance;
    return true;
  }
  m->tape.head += distance;
  return settle_tape(m);
}

static bool inspect_pointer(Machine *m, const Instruction *in, Value *result) {
  const Pointer *pointer = &m->pointers[in->b.pointer];
  Place place = {0};
  if (in->op == OP_DISTANCE) {
    *result = from_integer((uint64_t)((int64_t)(pointer->position - pointer->origin) / in->c.value),
                           in->a);
    return true;
  }
  if (!follow(m, in->b, &place)) return false;
  result->bits = place.block != NULL;
  return true;
}

bool execute_pointer(Machine *m, const Instruction *in, Value values[3]) {
  if (role_of(in, 0) != ROLE_SET) return inspect_pointer(m, in, &values[0]);
  Pointer *pointer = &m->pointers[in->a.pointer];
  Place place = {0};
  uint64_t size;
  unpin(m, in->a.pointer);
  switch ((Opcode)in->op) {
  case OP_ASSIGN:
    unpin(m, in->b.pointer);
    pointer_assign(&m->budget, pointer, &m->pointers[in->b.pointer]);
    return true;
  case OP_MOVE: return move(m, in, values[1]);
  case OP_REWIND: pointer->position = pointer->origin; return true;
  case OP_ANCHOR: pointer->origin = pointer->position; return true;
  case OP_ALLOC:
  case OP_RESIZE:
    if (__builtin_mul_overflow(as_integer(values[1], in->b), (uint64_t)in->c.value, &size))
      size = UINT64_MAX;
    return allocate_for(m, in->a.pointer, size, in->op == OP_RESIZE);
  case OP_POINT: place.block = landmark_block(m, (Landmark)in->b.value); break;
  case OP_REFER: place = (Place){&m->pointers_block, (uint64_t)in->b.value * POINTER_SIZE}; break;
  default:
    if (!follow(m, in->b, &place)) return false;
  }
  pointer_aim(&m->budget, pointer, place.block, place.position);
  return true;
}
