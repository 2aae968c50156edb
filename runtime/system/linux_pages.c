#include "runtime/system/heap.h"
#include "runtime/system/pages.h"

#include <sys/mman.h>
#include <unistd.h>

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

// Of whole pages.
static size_t count_resident(uint8_t *start, size_t count, size_t page, bool frees_zeros) {
  unsigned char is_resident[4096];
  size_t total = 0;
  for (size_t batch; count > 0; count -= batch, start += batch * page) {
    batch = MIN(count, sizeof is_resident);
    if (mincore(start, batch * page, is_resident) != 0) memset(is_resident, 1, batch);
    for (size_t i = 0; i < batch; i++) total += is_resident[i] & 1;
    for (size_t i = 0; frees_zeros && i < batch; i++) {
      if (!(is_resident[i] & 1) || !is_all_zero(start + i * page, page)) continue;
      madvise(start + i * page, page, MADV_DONTNEED);
      total--;
    }
  }
  return total;
}

size_t pages_in_use(uint8_t *start, size_t size, size_t most) {
  size_t page = (size_t)getpagesize();
  size_t skipped = MIN(-(uintptr_t)start % page, size);
  size_t count = (size - skipped) / page;
  size_t ends = size - count * page;
  size_t used = ends + page * count_resident(start + skipped, count, page, false);
  return used <= most ? used : ends + page * count_resident(start + skipped, count, page, true);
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
