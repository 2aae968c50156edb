#include "runtime/map.h"

static MapEntry *find(const Map *map, MapKey key) {
  // The table's address is a seed that a program can't know, so it can't choose keys that collide.
  uint64_t hash = (key.first ^ (uintptr_t)map->entries) * 0x9e3779b97f4a7c15;
  hash = (hash ^ (hash >> 32) ^ key.second) * 0xd6e8feb86659fd93;
  for (size_t i = hash >> __builtin_clzll(map->capacity - 1);; i++) {
    MapEntry *entry = &map->entries[i & (map->capacity - 1)];
    if (!entry->value || (entry->key.first == key.first && entry->key.second == key.second))
      return entry;
  }
}

uint64_t map_get(const Map *map, MapKey key) {
  return map->count ? find(map, key)->value : 0;
}

static void grow(Pool *pool, Map *map) {
  Map larger = {.count = map->count, .capacity = MAX(map->capacity * 2, 16)};
  larger.entries = pool_alloc(pool, larger.capacity, sizeof(MapEntry));
  for (size_t i = 0; i < map->capacity; i++)
    if (map->entries[i].value) *find(&larger, map->entries[i].key) = map->entries[i];
  pool_release(pool, map->entries);
  *map = larger;
}

void map_set(Pool *pool, Map *map, MapKey key, uint64_t value) {
  if (map->count * 2 >= map->capacity) grow(pool, map);
  MapEntry *entry = find(map, key);
  if (!entry->value) map->count++;
  *entry = (MapEntry){key, value};
}
