#include "vm/interpreter/profile.h"

typedef struct {
  Profile *profile;
  size_t site_count;
  uint32_t from;
  Target target;
} Request;

static void grow_sites(void *context) {
  const Request *request = context;
  Profile *profile = request->profile;
  size_t count = MAX(request->site_count, 2 * profile->site_count);
  profile->sites =
      pool_enlarge(&profile->pool, profile->sites, profile->site_count, count, sizeof(Site));
  profile->site_count = count;
}

bool profile_reserve(Profile *profile, size_t site_count) {
  return site_count <= profile->site_count ||
         pool_try(&profile->pool, grow_sites, &(Request){profile, .site_count = site_count}) ==
             ESO_OK;
}

void profile_clear(Profile *profile) {
  pool_free(&profile->pool);
  *profile = (Profile){0};
}

static void add_target(void *context) {
  Request *request = context;
  Profile *profile = request->profile;
  Site *site = &profile->sites[request->from];
  request->target.next = site->first_target;
  PUSH(&profile->pool, &profile->targets, request->target);
  map_set(&profile->pool, &profile->target_numbers, (MapKey){request->target.key, NONE}, 1);
  map_set(&profile->pool, &profile->target_numbers, (MapKey){request->target.key, request->from},
          profile->targets.count);
  site->first_target = (uint32_t)profile->targets.count;
  profile->sites[request->target.address].is_target = true;
}

bool profile_count_target(Profile *profile, uint32_t from, uint64_t key) {
  uint64_t number = profile->sites[from].first_target;
  if (number > profile->targets.count || (number && profile->targets.items[number - 1].key != key))
    number = map_get(&profile->target_numbers, (MapKey){key, from});
  if (number) profile->targets.items[number - 1].count++;
  return number;
}

void profile_note_target(Profile *profile, uint32_t from, uint64_t key, uint32_t address) {
  profile->latest_key = key;
  if (from < profile->site_count && !profile_count_target(profile, from, key) &&
      profile_reserve(profile, (size_t)address + 1))
    pool_try(&profile->pool, add_target, &(Request){profile, 0, from, {key, address, 1, 0}});
}

bool profile_has_target(const Profile *profile, uint32_t from, uint64_t key) {
  return map_get(&profile->target_numbers, (MapKey){key, from});
}

const Target *profile_find_target(const Profile *profile, uint32_t from, uint64_t key) {
  return profile_target(profile, (uint32_t)map_get(&profile->target_numbers, (MapKey){key, from}));
}
