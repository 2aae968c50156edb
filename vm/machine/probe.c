#include "vm/machine/machine.h"

static bool may_change(const Watch *watch, const Instruction *in) {
  for (unsigned i = 0; i < 3; i++) {
    Operand operand = in->operands[i];
    if (operand.kind == OPERAND_REGISTER && role_writes(role_of(in, i)) &&
        (uint32_t)operand.value == watch->register_index)
      return true;
  }
  if (role_of(in, 0) == ROLE_SET && in->a.pointer == watch->pointer) return true;
  return in->op == OP_PLACE && watch->register_index < (uint32_t)in->c.value;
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

static bool is_scanned_into(const Instruction *in) {
  if (in->op != OP_ARGPTR) return false;
  while (in->op == OP_ARG || in->op == OP_ARGPTR) in++;
  return in->op == OP_UNFORMAT;
}

Extent written_extent(const Instruction *in) {
  if (writes_cell(in))
    return (Extent){in->a, number_operand((int32_t)type_size(in->a.type), TYPE_I64)};
  if (in->op == OP_READ || in->op == OP_RECEIVE) return (Extent){in->b, in->a};
  if (in->op == OP_COPY) return (Extent){in->c, in->b};
  if (is_scanned_into(in))
    return (Extent){cell_operand(in->a.pointer, 0, TYPE_U8), number_operand(-1, TYPE_I64)};
  return (Extent){0};
}

static bool writes_watched_bytes(const Machine *m, const Instruction *in) {
  Extent extent = written_extent(in);
  if (extent.start.kind == OPERAND_NONE) return false;
  uint64_t size = extent.size.kind == OPERAND_REGISTER
                      ? wrap_integer(m->state.registers[extent.size.value], extent.size.type)
                      : constant_value(m->module, extent.size).bits;
  size = MIN(size, LARGEST_EXTENT);
  Address address =
      on_tape(m->module, extent.start)
          ? (Address){NULL, (uint64_t)cell_number(&m->state.tape, extent.start) * size}
          : cell_address(&m->state, extent.start);
  EACH_ITEM(watch, &m->engines.probe->watches)
    if (watch->size && watch->block == (uintptr_t)address.block &&
        address.position - watch->position + size - 1 < watch->size + size - 1)
      return true;
  return false;
}

bool probe_traps(Machine *m) {
  Probe *probe = m->engines.probe;
  const Instruction *in = current_instruction(m);
  Verdict verdict = judge(probe, in, machine_depth(m));
  bool is_due = (in->flags & BEGINS_COMMAND) && probe->clock >= probe->clock_limit;
  probe->has_trapped = verdict == TRAPPED || writes_watched_bytes(m, in) ||
                       (verdict == TRAPPED_IF_CONFIRMED && (is_due || probe->confirm(probe->user)));
  if (probe->has_trapped || is_due) machine_stop(m, ESO_PAUSED);
  return m->outcome.is_stopped;
}

void probe_count(Machine *m, int change) {
  if (!m->engines.probe) return;
  uint64_t *counter = probe_counter(m->engines.probe, m->module, current_instruction(m));
  if (counter) *counter += (uint64_t)change;
}
