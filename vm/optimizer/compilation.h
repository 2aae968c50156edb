// What the optimizer's stages share. optimize.c has the order that they run in.
#pragma once

#include "vm/backends/backend.h"

typedef struct {
  Variable variable;
  bool is_written;
  Node *input;
  Home slot; // in a chain
} VariableInfo;

// A register or a promoted cell. It is two variables if it is read wider than it is written.
typedef struct {
  uint32_t class; // NONE for a register
  uint64_t position;
  uint8_t read_size, written_size;
  uint32_t written, rest; // variables, or NONE
  uint32_t uses;
  bool stays_in_memory;
} Scalar;

typedef struct {
  VECTOR(VariableInfo) all;
  Map numbers; // of the others than scalars, plus one
  VECTOR(Scalar) scalars;
  Map scalar_numbers;
  RegisterRange in_memory;              // since they are chosen by value
  uint64_t promoted_sizes[CLASS_LIMIT]; // 0 for a class whose cells stay in memory
  bool binds;
} Variables;

typedef struct {
  Machine *machine;
  Pool *pool;
  Lessons lessons;
  const uint64_t *live_registers; // at each address, or NULL if any may be
  Region region;
  Pointers pointers;
  Variables variables;
  Graph graph;
  Unit *unit;
  IndexVector covered; // by a superblock: the addresses that its runs of code start at
} Compilation;

// Compiles the region into the unit. It runs in a pool_try, and returns as the back end's
// `assemble`.
bool optimize(Compilation *c);

// The same for the superblock of the chain's current link. It gives up if the chain retracts.
bool optimize_superblock(Compilation *c);

// ---- variables.c ----

void choose_variables(Compilation *c);
// For a variable that is no scalar. One that is new is never written.
uint32_t variable_number(Compilation *c, VariableKind kind, uint32_t index);
void mark_written(Compilation *c, uint32_t variable);
// Marks what an instruction writes besides scalars.
void note_effects(Compilation *c, const Instruction *in);
// Whether the pointer always has the same cell, which nothing keeps from being a variable.
bool is_fixed(const Compilation *c, const PointerFact *fact);
// Returns NULL for what stays in memory. `fact` is that of a cell's pointer.
const Scalar *scalar_of(const Compilation *c, Operand operand, const PointerFact *fact);
// How many bytes a `peek` reads from a class's block as it is now, or 0 if no type has that size.
unsigned peeked_size(const Compilation *c, const PointerFact *fact);
// The variable's value on entry. If it may, it assumes the value that it has now.
Node *input_of(Compilation *c, uint32_t variable);
void assume(Compilation *c, uint32_t variable);
bool may_assume(const Compilation *c, uint32_t variable);

// ---- The stages, a file to each. Those that give a bool say whether they changed anything. ----

void build_graph(Compilation *c);
void build_superblock(Compilation *c, uint32_t root);
void retype_phis(Graph *g);

// Folds, numbers values, and drops needless phis, checks and branches.
void simplify(Graph *g);
// Joins blocks that follow each other, and analyzes the flow again.
void tidy_graph(Graph *g);
bool remove_needless_phis(Graph *g);
// Also resolves every replacement, and counts uses.
void remove_dead_nodes(Graph *g);
void hoist_invariants(Compilation *c);
void merge_range_checks(Compilation *c);
void forward_memory(Compilation *c);
void drop_dead_stores(Graph *g);
bool thread_jumps(Graph *g);
bool convert_branches(Compilation *c);
void drop_uncounted_steps(Compilation *c);

bool solve_loops(Compilation *c);
bool accelerate_loops(Graph *g);
bool vectorize_loops(Compilation *c);
bool unroll_loops(Compilation *c);

void expand(Compilation *c);
void fold_extensions_into_loads(Graph *g);
void spell_out(Compilation *c);
void sink_into_exits(Graph *g);
void arrange_offsets(Graph *g);
void allocate_homes(Compilation *c);

// Returns how the homes are wrong, or NULL.
const char *check_homes(Compilation *c);
void dump_graph(FILE *out, const Compilation *c);

// Whether what is in this memory is worth keeping as values there. Threaded code does better with
// the tape's cells, except in a loop that the front end has left for us to solve. In a large region
// those values double the time to compile, which only its small loops repay.
static inline bool keeps_in_values(const Compilation *c, uint64_t aliases,
                                   const BasicBlock *block) {
  enum { SMALL_LOOP = 64 }; // blocks
  const Module *module = c->machine->module;
  bool is_small = c->region.size < CACHED_REGION ||
                  (block->loop && block->loop->last - block->loop->header->order < SMALL_LOOP);
  return !(aliases & (ALIAS_TAPE | ALIAS_COUNTS)) || !has_tape(module) ||
         (!c->unit->backend->is_threaded && is_small) ||
         (!option_value(&module->options, OPTION_OPTIMIZE) && block->loop &&
          !head_phi(block->loop->header));
}

static inline bool may_move_check(const Compilation *c, const Node *check) {
  return !has_learned(&c->lessons, LESSON_PINNED, check->address);
}
