// What has turned out to be false of a region, so that its next compilation doesn't assume it.
#pragma once

#include "vm/tier/variable.h"

typedef enum {
  LESSON_VARIES,   // a variable is not the same on each entry
  LESSON_UNSURE,   // nor is what a pointer shares its block with
  LESSON_PINNED,   // the checks of an instruction must stay as and where they are
  LESSON_GENERAL,  // an instruction needs machine_execute
  LESSON_UNSOLVED, // the loop at an address is better run
} Lesson;

typedef struct {
  Pool *pool;
  Map *facts; // shared by all regions
  uint32_t root;
  // After many compilations nothing is assumed that a lesson could deny, so that they end.
  bool is_cautious;
} Lessons;

static inline uint64_t variable_subject(const Variable *variable) {
  return variable->position << 28 ^ (uint64_t)variable->index << 4 ^ variable->kind;
}

static inline bool has_learned(const Lessons *lessons, Lesson lesson, uint64_t subject) {
  return map_get(lessons->facts, (MapKey){subject, (uint64_t)lessons->root << 8 | lesson});
}

// Returns whether it is news.
static inline bool learn(const Lessons *lessons, Lesson lesson, uint64_t subject) {
  if (has_learned(lessons, lesson, subject)) return false;
  map_set(lessons->pool, lessons->facts, (MapKey){subject, (uint64_t)lessons->root << 8 | lesson},
          1);
  return true;
}
