#include "vm/backends/machine_code/executable.h"

#include "vm/backends/native.h"

#include <sys/mman.h>
#include <unistd.h>

// A chain's superblocks are packed, or their starts would compete for the same sets of the cache.
enum { CHAIN_MAPPING = 1 << 18 };

static size_t round_up(size_t size, size_t unit) {
  return (size + unit - 1) / unit * unit;
}

static uint8_t *map_pages(size_t size) {
  uint8_t *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return memory == MAP_FAILED ? NULL : memory;
}

const char *native_obstacle(void) {
  uint8_t *probe = map_pages(1);
  bool is_allowed = probe && mprotect(probe, 1, PROT_READ | PROT_EXEC) == 0;
  if (probe) munmap(probe, 1);
  return is_allowed ? NULL : "the system refuses to make memory executable";
}

const uint8_t *add_executable(Unit *unit, Span code) {
  size_t page_size = (size_t)sysconf(_SC_PAGESIZE);
  if (unit->code.count == 0 || LAST(&unit->code).size - LAST(&unit->code).used < code.size) {
    size_t size = round_up(MAX(code.size, unit->chain ? CHAIN_MAPPING : 0), page_size);
    RESERVE(&unit->pool, &unit->code, 1);
    if (!budget_allows(unit->pool.budget, size)) pool_fail(&unit->pool, ESO_NO_MEMORY);
    uint8_t *memory = map_pages(size);
    if (!memory) return NULL;
    budget_add(unit->pool.budget, size);
    PUSH(&unit->pool, &unit->code, (Code){memory, size, 0});
  }
  Code *mapping = &LAST(&unit->code);
  uint8_t *place = (uint8_t *)mapping->start + mapping->used;
  size_t shared = mapping->used % page_size; // with earlier code
  if (shared > 0 && mprotect(place - shared, shared, PROT_READ | PROT_WRITE) != 0) return NULL;
  memcpy(place, code.bytes, code.size);
  __builtin___clear_cache((char *)place, (char *)place + code.size);
  mapping->used += round_up(code.size, CODE_ALIGNMENT);
  return mprotect(place - shared, shared + code.size, PROT_READ | PROT_EXEC) == 0 ? place : NULL;
}

void release_executable(Unit *unit) {
  EACH_ITEM(mapping, &unit->code) {
    munmap(mapping->start, mapping->size);
    unit->pool.budget->used -= mapping->size;
  }
}
