// What optimized code does for a probe.
#include "vm/optimizer/build/builder.h"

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
  Node *iterations =
      emit_binary(b->g, IR_MUL, read_operand(b, b->in->a), read_operand(b, b->in->b));
  iterations = emit_extend(b->g, iterations, b->in->a.type);
  if (probe->counts)
    add_to_counter(b, probe->counts + b->address, iterations);
  else
    add_to_counter(b, &probe->clock,
                   emit_binary(b->g, IR_MUL, iterations, read_operand(b, b->in->c)));
}

// A watch follows its pointer, so where it is must be read anew at each visit.
static Node *read_watch(Builder *b, const uint64_t *field) {
  return emit_load(b, (Access){address_constant(b, field), .aliases = 0}, TYPE_U64);
}

// A watch on a tape is of a whole cell.
static void avoid_tape_cell(Builder *b, int64_t cell) {
  Graph *g = b->g;
  EACH_ITEM(watch, &b->c->machine->engines.probe->watches) {
    Node *distance = emit_binary(g, IR_SUB, read_watch(b, &watch->position), head_position(b));
    Node *written = integer(g, b->drift + cell * type_size(b->module->tape_type));
    add_guard(b, (Comparison){TEST_UNEQUAL, TYPE_U64, distance, written}, REASON_PATH);
  }
}

static void avoid_extent(Builder *b, Extent extent) {
  Graph *g = b->g;
  Operand cell = extent.start;
  Node *size = read_integer(b, extent.size);
  Node *largest = integer(g, LARGEST_EXTENT);
  size = emit_select(g, (Comparison){TEST_LESS, TYPE_U64, size, largest}, size, largest);
  Node *block = read_state(b, VARIABLE_BLOCK, cell.pointer);
  Node *position = cell.kind == OPERAND_INDEXED
                       ? read_operand(b, register_operand((uint32_t)cell.value, TYPE_U64))
                       : read_state(b, VARIABLE_POSITION, cell.pointer);
  EACH_ITEM(watch, &b->c->machine->engines.probe->watches) {
    if (watch->size == 0) continue;
    Node *distance = emit_binary(g, IR_SUB, position, read_watch(b, &watch->position));
    distance =
        emit_select(g, (Comparison){TEST_EQUAL, TYPE_U64, block, read_watch(b, &watch->block)},
                    emit_binary(g, IR_ADD, distance, emit_offset(g, size, -1)), integer(g, -1));
    Node *overlap = emit_offset(g, size, (int64_t)watch->size - 1);
    add_guard(b, (Comparison){TEST_NOT_LESS, TYPE_U64, distance, overlap}, REASON_PATH);
  }
}

void avoid_watches(Builder *b) {
  const Engines *engines = &b->c->machine->engines;
  const Site *site = &engines->profile.sites[b->address];
  if (site->is_watched) {
    const Stretch *stretch = &b->module->stretches.items[site->stretch];
    for (uint32_t i = stretch->first_write; i < stretch[1].first_write; i++)
      avoid_tape_cell(b, b->module->writes.items[i]);
  }
  if (!has_watches(engines->probe) || is_folded(b->module, b->address)) return;
  Extent extent = written_extent(b->in);
  if (on_tape(b->module, extent.start))
    avoid_tape_cell(b, extent.start.value);
  else if (extent.start.kind != OPERAND_NONE)
    avoid_extent(b, extent);
}
