// What optimized code does for a probe.
#include "vm/optimizer/builder.h"

static void add_to_counter(Builder *b, const uint64_t *counter, Node *amount) {
  const Probe *probe = b->c->machine->engines.probe;
  if (!probe->counts) {
    write_state(b, VARIABLE_CLOCK, 0,
                emit_binary(b->g, IR_ADD, read_state(b, VARIABLE_CLOCK, 0), amount));
    return;
  }
  Access access = {address_constant(b, probe->counts),
                   .offset = (counter - probe->counts) * (int64_t)sizeof *counter,
                   .aliases = ALIAS_COUNTS};
  emit_store(b, access, TYPE_U64,
             emit_binary(b->g, IR_ADD, emit_load(b, access, TYPE_U64), amount));
}

void count_command(Builder *b) {
  Probe *probe = b->c->machine->engines.probe;
  const uint64_t *counter = probe && !b->is_counted ? probe_counter(probe, b->module, b->in) : NULL;
  b->is_counted = true;
  if (counter) add_to_counter(b, counter, integer(b->g, 1));
}

void translate_tally(Builder *b) {
  const Probe *probe = b->c->machine->engines.probe;
  if (!probe) return;
  Node *passes = emit_binary(b->g, IR_MUL, read_operand(b, b->in->a), read_operand(b, b->in->b));
  passes = emit_extend(b->g, passes, b->in->a.type);
  if (probe->counts)
    add_to_counter(b, probe->counts + b->address, passes);
  else
    add_to_counter(b, &probe->clock, emit_binary(b->g, IR_MUL, passes, read_operand(b, b->in->c)));
}

// A watch follows its pointer, so where it is must be read anew at each visit.
static Node *read_watch(Builder *b, const uint64_t *field) {
  return emit_load(b, (Access){address_constant(b, field), .aliases = 0}, TYPE_U64);
}

void avoid_watches(Builder *b) {
  const Probe *probe = b->c->machine->engines.probe;
  if (!probe || probe->watches.count == 0 || !writes_cell(b->in)) return;
  Graph *g = b->g;
  Operand cell = b->in->a;
  int64_t size = type_size(cell.type);
  bool is_on_tape = on_tape(b->module, cell);
  Node *position = is_on_tape ? emit_offset(g, head_position(b), cell.value * size)
                   : cell.kind == OPERAND_INDEXED
                       ? read_operand(b, register_operand((uint32_t)cell.value, TYPE_U64))
                       : read_state(b, VARIABLE_POSITION, cell.pointer);
  EACH_ITEM(watch, &probe->watches) {
    if (watch->size == 0) continue;
    Node *distance =
        emit_offset(g, emit_binary(g, IR_SUB, position, read_watch(b, &watch->position)), size - 1);
    if (!is_on_tape)
      distance = emit_select(g,
                             (Comparison){TEST_EQUAL, TYPE_U64,
                                          read_state(b, VARIABLE_BLOCK, cell.pointer),
                                          read_watch(b, &watch->block)},
                             distance, integer(g, -1));
    add_guard(b,
              (Comparison){TEST_NOT_LESS, TYPE_U64, distance,
                           integer(g, (int64_t)watch->size + size - 1)},
              REASON_PATH);
  }
}
