// Takes out of the snapshots what the interpreter will not read.
//
// After most failed checks the interpreter either faults or goes on just as the region would have,
// so a variable that the region is sure to overwrite unread need not be restored. That is most
// scratch variables, and restoring them would keep each in a register all round its loop. The reads
// that count are the bytecode's, which folding may have left out of the graph; so the builder logs
// them. Where the interpreter may leave the region, only the registers are known to be dead that
// are so in the whole module.
#include "runtime/bytecode/liveness.h"
#include "vm/optimizer/build/builder.h"

uint64_t dead_registers(const Builder *b, uint32_t address) {
  uint64_t dead = b->c->live_registers ? ~b->c->live_registers[address] : 0;
  uint64_t variables = 0;
  for (uint32_t i = 0; dead && i < MIN(b->variable_count, 64); i++) {
    const Variable *variable = &b->c->variables.all.items[i].variable;
    if (variable->kind == VARIABLE_REGISTER && variable->index < TRACKED_REGISTERS)
      variables |= (dead >> variable->index & 1) << i;
  }
  return variables;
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
    if (event->kind == EVENT_DEPARTURE)
      event->overwritten = dead_registers(b, event->snapshot->address);
    l.earlier[i] = l.last_event[event->block->id];
    l.last_event[event->block->id] = i + 1;
  }
  for (bool changed = true; changed;) {
    changed = false;
    pool_spend(g->pool, (b->events.count + g->blocks.count) * (4 + words));
    for (size_t i = g->blocks.count; i-- > 0;) changed |= walk_block(&l, g->blocks.items[i], false);
  }
  EACH_BLOCK(block, g) walk_block(&l, block, true);
}
