// A hash table from pairs of numbers to nonzero numbers. It starts zeroed.
#pragma once

#include "runtime/pool.h"

typedef struct {
  uint64_t first, second;
} MapKey;

typedef struct {
  MapKey key;
  uint64_t value;
} MapEntry;

typedef struct {
  MapEntry *entries;
  size_t count;
  size_t capacity; // a power of two
} Map;

// Returns 0 for a key that isn't there.
uint64_t map_get(const Map *map, MapKey key);
void map_set(Pool *pool, Map *map, MapKey key, uint64_t value);
