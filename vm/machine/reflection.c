#include "vm/machine/reflection.h"

void reflection_open(Reflection *reflection) {
  reflection->image.kind = BLOCK_IMAGE;
  reflection->counter = (Block){(uint8_t *)&reflection->counter_value,
                                sizeof reflection->counter_value, .kind = BLOCK_COUNTER};
}

void reflection_reset(Reflection *reflection) {
  if (reflection->recompiler) reflection->recompiler->close(reflection->recompiler);
  reflection->recompiler = NULL;
  reflection->counter_written = reflection->code_is_stale = false;
}

void reflection_extend(Reflection *reflection, const Module *module, Pool *pool) {
  Block *image = &reflection->image;
  size_t size = image->size;
  if (size >= module->image.count) return;
  image->bytes = pool_enlarge(pool, image->bytes, size, module->image.count, 1);
  block_set_size(image, module->image.count);
  memcpy(image->bytes + size, module->image.items + size, image->size - size);
}

void notice_reflected_write(Reflection *reflection, Address address, uint64_t size) {
  Recompiler *recompiler = reflection->recompiler;
  if (size == 0) return;
  if (address.block == &reflection->counter)
    reflection->counter_written = true;
  else if (!recompiler ||
           recompiler->notice(recompiler, reflection->image.bytes, address.position, size))
    reflection->code_is_stale = true;
}
