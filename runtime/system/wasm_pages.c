// In WebAssembly all memory is the heap.
#include "runtime/system/heap.h"
#include "runtime/system/pages.h"

size_t pages_in_use(uint8_t *start, size_t size, size_t most) {
  enum { PAGE = 4096 };
  size_t used = size;
  for (size_t end = size; end >= PAGE && used > most; end -= PAGE)
    if (is_all_zero(start + end - PAGE, PAGE)) used -= PAGE;
  return used;
}

void pages_expect(void *start, size_t size) {
  (void)start, (void)size;
}

void pages_discard(void *start, size_t size) {
  (void)start, (void)size;
}

void *pages_extend(void *start, size_t size, size_t new_size) {
  return extend_on_heap(start, size, new_size);
}

void pages_free(void *start, size_t size) {
  (void)size;
  free(start);
}
