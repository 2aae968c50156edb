#include "vm/tape/stretch.h"

#include "vm/execute/execute.h"

// A stretch stops nowhere inside, and takes no steps for its loops.
static bool may_fold(const Machine *m, const Stretch *stretch) {
  const Probe *probe = m->engines.probe;
  if (m->limits.step_limit != ESO_UNLIMITED) return false;
  if (!probe || probe->counts) return true;
  // One tally of so wide a cell could take the clock right round.
  if (m->module->tape_type == TYPE_U64) return false;
  for (uint32_t address = stretch->plain; address < stretch[1].plain; address++)
    if (probe_suspects(probe, &m->module->code.items[address], 0)) return false;
  return true;
}

void link_stretch(const Machine *m, uint32_t address) {
  const Stretch *stretch = stretch_at(m->module, address);
  if (!stretch || (address != stretch->plain && address != stretch->folded)) return;
  Site *site = &m->engines.profile.sites[address];
  site->has_twin = may_fold(m, stretch) == (address == stretch->plain);
  site->is_watched = address == stretch->folded && !site->has_twin &&
                     has_watches(m->engines.probe) && stretch->first_write < stretch[1].first_write;
  if (site->is_watched) site->stretch = (uint32_t)(stretch - m->module->stretches.items);
}

bool go_to_twin(Machine *m) {
  const Stretch *stretch = stretch_at(m->module, m->state.pc);
  const Probe *probe = m->engines.probe;
  bool is_plain = m->state.pc == stretch->plain;
  if (is_plain && probe &&
      (probe->avoids_stretches || may_write_watched(m, stretch, m->state.tape.head)))
    return false;
  m->state.pc = is_plain ? stretch->folded : stretch->plain;
  return true;
}

void leave_stretches(Machine *m) {
  const Module *module = m->module;
  EACH_ITEM(frame, &m->state.frames)
    if (is_folded(module, *frame)) *frame = stretch_at(module, *frame)->plain;
  if (!is_folded(module, m->state.pc)) return;
  const Stretch *stretch = stretch_at(module, m->state.pc);
  bool has_faulted = m->outcome.is_stopped && m->outcome.status == ESO_FAULT;
  if (m->state.pc == stretch->folded) {
    m->state.pc = stretch->plain;
    if (has_faulted) probe_count(m, 1);
    return;
  }
  while (m->state.pc < stretch[1].folded - 1) machine_execute(m);
  m->state.pc = stretch[1].plain - 1;
  // The stretch has counted its last command already.
  if (!has_faulted) probe_count(m, -1);
}
