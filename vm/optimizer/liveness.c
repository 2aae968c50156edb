// Takes out of the snapshots what the interpreter will not read.
//
// After most failed checks the interpreter either faults or goes on just as the region would have,
// so a variable that the region is sure to overwrite unread need not be restored. That is most
// scratch variables, and restoring them would keep each in a register all round its loop. The reads
// that count are the bytecode's, which folding may have left out of the graph; so the builder logs
// them. Where the interpreter may leave the region, a short look at the bytecode has to do.
#include "vm/optimizer/builder.h"

enum { FURTHEST_LOOK = 64 };

static uint64_t register_bit(const Builder *b, Operand operand, bool must_cover) {
  if (operand.kind != OPERAND_REGISTER && (must_cover || operand.kind != OPERAND_INDEXED)) return 0;
  const Scalar *scalar = scalar_of(b->c, register_operand((uint32_t)operand.value, TYPE_U64), NULL);
  return scalar && scalar->written < 64 &&
                 (!must_cover || type_size(operand.type) >= scalar->written_size)
             ? BIT(scalar->written)
             : 0;
}

// The registers, among the first 64 variables, that are soon overwritten unread on every way.
// NOLINTNEXTLINE(misc-no-recursion): each level halves `left`
static uint64_t overwritten_from(const Builder *b, uint32_t address, int left) {
  uint64_t read = 0;
  uint64_t overwritten = 0;
  for (; left > 0; left--) {
    const Instruction *in = &b->module->code.items[address++];
    bool may_divert = (b->module->traits & MODULE_REFLECTS) && in->a.kind >= OPERAND_CELL;
    if (may_divert || has_trait(in, SEES_ALL) || (in->op >= OP_SWITCH && in->op <= OP_FAIL) ||
        (in->op > OP_LOOKUP && (b->module->traits & MODULE_REFLECTS)))
      break;
    for (unsigned i = 0; i < 3; i++)
      if (role_of(in, i) != ROLE_OUT || in->operands[i].kind == OPERAND_INDEXED)
        read |= register_bit(b, in->operands[i], false);
    if (role_of(in, 0) == ROLE_OUT && in->op <= OP_PEEK)
      overwritten |= register_bit(b, in->a, true) & ~read;
    if (in->op == OP_JUMP) address = target_of(in);
    if (!is_branch(in)) continue;
    uint64_t ways[] = {overwritten_from(b, address, left / 2),
                       overwritten_from(b, target_of(in), left / 2)};
    return overwritten | (ways[0] & ways[1] & ~read);
  }
  return overwritten;
}

typedef struct {
  Builder *builder;
  size_t words;
  uint64_t *live_in; // for each block
  uint64_t *live;
  uint32_t *last_event; // of each block, plus one
  uint32_t *earlier;    // for each event, the same of the one before it in its block
} Liveness;

static void prune(Snapshot *snapshot, const uint64_t *live) {
  uint32_t kept = 0;
  for (uint32_t i = 0; i < snapshot->count; i++)
    if (bits_have(live, snapshot->entries[i].variable))
      snapshot->entries[kept++] = snapshot->entries[i];
  snapshot->count = kept;
}

// Returns whether that changed what is live on entry to it.
static bool walk_block(Liveness *l, const BasicBlock *block, bool prunes) {
  size_t size = l->words * sizeof *l->live;
  memset(l->live, 0, size);
  for (uint32_t i = 0; i < block->successors.count; i++)
    for (size_t word = 0; word < l->words; word++)
      l->live[word] |= l->live_in[block->successors.items[i].block->id * l->words + word];
  for (uint32_t number = l->last_event[block->id]; number; number = l->earlier[number - 1]) {
    const Event *event = &l->builder->events.items[number - 1];
    if (event->kind == EVENT_READ) bits_add(l->live, event->variable);
    if (event->kind == EVENT_WRITE) bits_remove(l->live, event->variable);
    if (event->kind == EVENT_DEPARTURE) {
      memset(l->live, 0xff, size);
      l->live[0] = ~event->overwritten;
    }
    if (event->snapshot && prunes) prune(event->snapshot, l->live);
  }
  uint64_t *live_in = &l->live_in[block->id * l->words];
  bool changed = memcmp(live_in, l->live, size) != 0;
  memcpy(live_in, l->live, size);
  return changed;
}

void prune_snapshots(Builder *b) {
  Graph *g = b->g;
  size_t words = b->variable_count / 64 + 1;
  Liveness l = {b,
                words,
                graph_alloc(g, g->block_count * words, sizeof(uint64_t)),
                graph_alloc(g, words, sizeof(uint64_t)),
                graph_alloc(g, g->block_count, sizeof(uint32_t)),
                graph_alloc(g, b->events.count, sizeof(uint32_t))};
  for (uint32_t i = 0; i < b->events.count; i++) {
    Event *event = &b->events.items[i];
    if (event->kind == EVENT_SNAPSHOT && !event->snapshot) continue;
    if (event->kind == EVENT_DEPARTURE && event->snapshot->count > 0 &&
        !b->c->machine->is_inspected)
      event->overwritten = overwritten_from(b, event->snapshot->address, FURTHEST_LOOK);
    l.earlier[i] = l.last_event[event->block->id];
    l.last_event[event->block->id] = i + 1;
  }
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t i = g->blocks.count; i-- > 0;) changed |= walk_block(&l, g->blocks.items[i], false);
  }
  EACH_BLOCK(block, g) walk_block(&l, block, true);
}
