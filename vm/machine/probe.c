#include "vm/machine/machine.h"

static bool may_change(const Watch *watch, const Instruction *in) {
  for (unsigned i = 0; i < 3; i++) {
    Operand operand = in->operands[i];
    if (operand.kind == OPERAND_REGISTER && role_writes(role_of(in, i)) &&
        (uint32_t)operand.value == watch->register_index)
      return true;
  }
  if (role_of(in, 0) == ROLE_SET && in->a.pointer == watch->pointer) return true;
  if (in->op == OP_PLACE) return watch->register_index < (uint32_t)in->c.value;
  bool writes_many =
      in->op == OP_READ || in->op == OP_RECEIVE || in->op == OP_COPY || in->op == OP_UNFORMAT;
  return writes_many && watch->register_index == NONE;
}

typedef enum { UNTRAPPED, TRAPPED_IF_CONFIRMED, TRAPPED } Verdict;

static Verdict judge(const Probe *probe, const Instruction *in, size_t depth) {
  Verdict verdict = in->op == OP_INSPECT ? TRAPPED : UNTRAPPED;
  EACH_ITEM(trap, &probe->traps)
    if ((in->flags & BEGINS_COMMAND) && depth <= trap->depth &&
        range_holds(trap->range, in->position) != trap->is_inverted)
      verdict = MAX(verdict, trap->has_condition ? TRAPPED_IF_CONFIRMED : TRAPPED);
  EACH_ITEM(watch, &probe->watches)
    if (may_change(watch, in)) return TRAPPED;
  return verdict;
}

bool probe_suspects(const Probe *probe, const Instruction *in, size_t depth) {
  return !probe->counts && judge(probe, in, depth) != UNTRAPPED;
}

static bool writes_watched_cell(const Machine *m, const Instruction *in) {
  uint64_t size = type_size(in->a.type);
  Address address = on_tape(m->module, in->a)
                        ? (Address){NULL, (uint64_t)cell_number(&m->state.tape, in->a) * size}
                        : cell_address(&m->state, in->a);
  EACH_ITEM(watch, &m->engines.probe->watches)
    if (watch->size && watch->block == (uintptr_t)address.block &&
        address.position - watch->position + size - 1 < watch->size + size - 1)
      return true;
  return false;
}

bool probe_traps(Machine *m) {
  Probe *probe = m->engines.probe;
  const Instruction *in = current_instruction(m);
  Verdict verdict = judge(probe, in, m->state.frames.count);
  bool is_due = (in->flags & BEGINS_COMMAND) && probe->clock >= probe->clock_limit;
  probe->has_trapped = verdict == TRAPPED || (writes_cell(in) && writes_watched_cell(m, in)) ||
                       (verdict == TRAPPED_IF_CONFIRMED && (is_due || probe->confirm(probe->user)));
  if (probe->has_trapped || is_due) machine_stop(m, ESO_PAUSED);
  return m->outcome.is_stopped;
}

void probe_count(Machine *m, int change) {
  if (!m->engines.probe) return;
  uint64_t *counter = probe_counter(m->engines.probe, m->module, current_instruction(m));
  if (counter) *counter += (uint64_t)change;
}
