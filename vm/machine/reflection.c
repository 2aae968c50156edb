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
  Recompiler *recompiler = reflection->recompiler;
  if (image->size < module->image.count) {
    reflection->text.count = image->size;
    append_bytes(pool, &reflection->text, module->image.items + image->size,
                 module->image.count - image->size);
    image->bytes = reflection->text.items;
    block_set_size(image, module->image.count);
  }
  if (!recompiler || module == recompiler->module) return;
  if (!recompiler->extend(recompiler, module, (Span){image->bytes, image->size}))
    reflection_reset(reflection);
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
