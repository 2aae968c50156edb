// Going between a module's plain code and its stretches. Each slice of a run ends in the plain
// code, so nothing else need know of them.
#pragma once

#include "vm/machine/machine.h"

// Notes in the address's site whether a stretch starts there that may have to change versions.
void link_stretch(const Machine *m, uint32_t address);

static inline bool may_write_watched(const Machine *m, const Stretch *stretch,
                                     const uint8_t *head) {
  int64_t size = type_size(m->module->tape_type);
  EACH_ITEM(watch, &m->engines.probe->watches) {
    int64_t distance = (int64_t)watch->position - (head - m->state.tape.origin);
    if (distance < stretch->lowest * size || distance > stretch->highest * size) continue;
    for (uint32_t i = stretch->first_write; i < stretch[1].first_write; i++)
      if (m->module->writes.items[i] * size == distance) return true;
  }
  return false;
}

// From the start of a stretch, goes to that of its other version. Returns false if it must stay
// plain for now.
bool go_to_twin(Machine *m);

// Goes to the plain code, from wherever the machine has paused or stopped.
void leave_stretches(Machine *m);
