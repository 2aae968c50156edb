#include "runtime/pages.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void *extend_on_heap(void *start, size_t size, size_t new_size) {
  uint8_t *larger = realloc(start, new_size);
  if (larger) memset(larger + size, 0, new_size - size);
  return larger;
}

#ifdef __wasm__ // all memory is the heap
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
#else
enum { MANY_PAGES = 128 << 10, LARGE_PAGE = 2 << 20 };

#ifndef MADV_POPULATE_WRITE // an older kernel refuses it, which does no harm
#define MADV_POPULATE_WRITE 23
#endif

// For all the pages that it touches, since realloc can't move a mapping whose parts differ.
void pages_expect(void *start, size_t size) {
  if (size < MANY_PAGES) return;
  size_t before = (uintptr_t)start % (size_t)getpagesize();
  madvise((uint8_t *)start - before, before + size,
          size < (size_t)2 * LARGE_PAGE ? MADV_POPULATE_WRITE : MADV_HUGEPAGE);
}

void pages_discard(void *start, size_t size) {
  size_t skipped = -(uintptr_t)start % LARGE_PAGE;
  if (size >= skipped + LARGE_PAGE)
    madvise((uint8_t *)start + skipped, (size - skipped) / LARGE_PAGE * LARGE_PAGE, MADV_DONTNEED);
}

void *pages_extend(void *start, size_t size, size_t new_size) {
  if (new_size < LARGE_PAGE) return extend_on_heap(start, size, new_size);
  void *larger = size >= LARGE_PAGE ? mremap(start, size, new_size, MREMAP_MAYMOVE)
                                    : mmap(NULL, new_size, PROT_READ | PROT_WRITE,
                                           MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (larger == MAP_FAILED) return NULL;
  if (size > 0 && size < LARGE_PAGE) {
    memcpy(larger, start, size);
    free(start);
  }
  return larger;
}

void pages_free(void *start, size_t size) {
  if (size < LARGE_PAGE)
    free(start);
  else
    munmap(start, size);
}
#endif
