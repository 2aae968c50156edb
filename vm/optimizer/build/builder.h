// What the files that turn bytecode into a graph share.
//
// The code for an instruction makes all its checks before it changes anything. So one snapshot,
// from before the instruction, serves them all, and the interpreter goes on by running it again.
#pragma once

#include "vm/optimizer/compilation.h"

// What the bytecode does with the written variables, in order. See liveness.c.
typedef struct {
  enum { EVENT_READ, EVENT_WRITE, EVENT_SNAPSHOT, EVENT_DEPARTURE } kind;
  uint32_t variable;
  Snapshot *snapshot; // NULL while nothing has needed it
  BasicBlock *block;
  uint64_t overwritten; // the variables that a departure can do without
} Event;

typedef struct {
  Compilation *c;
  Graph *g;
  const Module *module;
  uint32_t variable_count; // the written ones are all below this
  VECTOR(Event) events;

  // The state at the cursor.
  Node **values;
  Node **stored; // in a superblock: what each variable's slot has. Both are NULL until it is used
  PointerFact *facts;
  uint32_t steps; // taken, but not yet from the fuel
  int32_t drift;
  uint32_t context;
  uint32_t piece_start;

  // The instruction at hand.
  const Instruction *in;
  uint32_t address;
  size_t first_event;      // which stands for its snapshot
  bool may_depart;         // if a check fails, the interpreter may go where the region doesn't
  bool is_counted;         // for a probe
  bool has_settled_blocks; // for a helper, which may change them
  Node *jump_key;          // what it has set the counter to
} Builder;

// ---- build.c ----

Node *read_variable(Builder *b, uint32_t variable);
void write_variable(Builder *b, uint32_t variable, Node *value);
void begin_instruction(Builder *b, uint32_t address);
Snapshot *current_snapshot(Builder *b);

// Adds a guard or a `within` for the instruction at hand. Returns it, or NULL if it isn't needed.
Node *add_check(Builder *b, Node model);
// Leaves the instruction, and all after it, to the interpreter.
void leave_here(Builder *b);

static inline Node *add_guard(Builder *b, Comparison c, Reason reason) {
  return add_check(b, (Node){IR_GUARD, 0, c.type, c.test, reason, .in = {c.a, c.b}});
}

static inline Node *read_state(Builder *b, VariableKind kind, uint32_t index) {
  return read_variable(b, variable_number(b->c, kind, index));
}

static inline void write_state(Builder *b, VariableKind kind, uint32_t index, Node *value) {
  write_variable(b, variable_number(b->c, kind, index), value);
}

static inline Node *address_constant(Builder *b, const void *address) {
  return integer(b->g, (int64_t)address_bits(address));
}

// Adds a check that fails now and then for no reason, if the exits are being tried.
void add_stress(Builder *b);

// ---- control.c ----

// A test that holds if the instruction at hand jumps.
typedef struct {
  Node test;
  int outcome;      // as known_outcome gives it
  const Node *flag; // the selection that it tests, if that is made by the same comparison
} Branch;

Branch read_branch(Builder *b);
// A variable that holds a branch's flag is a constant on each way on from it.
void settle_flag(Builder *b, const Branch *branch, bool jumps);
// What a switch, a return or a computed jump goes by. A return also pops its frame.
Node *switch_key(Builder *b);
// Pushes the frames of the inlined calls, and if it `calls`, that of the instruction at hand.
void push_frames(Builder *b, bool calls);

// ---- share.c ----

// Makes variables of what the instruction at hand uses. The chain may retract.
void name_operands(Builder *b);
// In a chain, keeps a pointer's cell from being a variable.
void keep_in_memory(Builder *b, Operand cell);
// These put variables into their slots. The second is for the end of a way.
void store_changed_blocks(Builder *b);
void store_changes(Builder *b);

// A superblock's input lives in its variable's slot. A copy outlasts a store to that.
static inline Node *emit_copy(Graph *g, Node *input) {
  return insert_node(g, &(Node){IR_COPY, TYPE_U64, .in = {input}});
}

// ---- operands.c ----

// Where a load or a store goes: to base + index + offset.
typedef struct {
  Node *base, *index;
  int64_t offset;
  uint64_t aliases;
  Node *guard;
  Node *size; // of the block
} Access;

static inline const PointerFact *fact_of(const Builder *b, Operand operand) {
  uint16_t number = names_pointer(b->module, operand) ? b->c->pointers.numbers[operand.pointer] : 0;
  return number ? &b->facts[number - 1] : NULL;
}

Node *address_of(Builder *b, Access access);
Node *emit_load(Builder *b, Access access, Type type);
// For a pointer or a size_t of the VM's own, which may have only 32 bits.
Node *load_host_word(Builder *b, Access access);
void emit_store(Builder *b, Access access, Type type, Node *value);
Node *block_field_of(Builder *b, Node *block, BlockField field);
// Checks that `size` bytes can be read or written at a cell that is not promoted.
Access access_cell(Builder *b, Operand cell, uint64_t size, bool writing);

// An integer is right in as many low bytes as its type has.
Node *read_operand(Builder *b, Operand operand);
// All 64 bits, as as_integer gives them.
Node *read_integer(Builder *b, Operand operand);
// Makes the checks for a write, so that write_operand makes none.
void check_write(Builder *b, Operand operand);
void write_operand(Builder *b, Operand operand, Node *value);
Node *convert_value(Builder *b, Node *value, Type from, Type to);

// Puts what the operand's variables hold into the machine, and takes it from there again.
void store_operand(Builder *b, Operand operand);
void reload_operand(Builder *b, Operand operand);
// Tells the helpers which block each pointer has.
void store_blocks(Builder *b);

// ---- head.c ----

// For a move, a scan or a bound.
void translate_head(Builder *b);
// How many bytes the code's head is from the origin.
Node *head_position(Builder *b);
// Moves the code's head, so that the program's is that far from it.
void set_drift(Builder *b, int32_t drift);
// Whether the loop that starts at an address is likely to leave the head where it was.
bool loop_comes_back(const Builder *b, uint32_t first);
// Before a loop. Has a shuttle make most of its iterations, if it suits one.
void start_shuttle(Builder *b, const Piece *header);
// For a short scan whose first cell is not 0.
void finish_short_scan(Builder *b);
// How much further the head should get, by where they meet again, on the second path of a piece
// that ends in a branch than on the first.
int64_t detour_of(const Builder *b, const Piece *piece);

// ---- translate.c, translate_pointer.c and translate_library.c ----

// For an instruction that doesn't transfer control. It may set `jump_key`.
void translate(Builder *b);
// Whether it passes an argument to anything but a format that follows at once, by address `last`.
bool is_stray_argument(const Builder *b, uint32_t last);
// Puts into the machine what the pointers hold that are passed to the format at hand.
void store_passed(Builder *b);
// Gives the instruction's pointer a block that a helper has made.
void point_at_new(Builder *b, Node *block);
// These two return false, having made no change, if machine_execute is to do it.
bool translate_pointer(Builder *b);
bool translate_library(Builder *b);

Node *call_function(Builder *b, HelperNumber helper, Node *a, Node *second, Node *c, Node *d);
Node *call_helper(Builder *b, HelperNumber helper, uint64_t aliases, Node *const in[4]);
// The same, and leaves if the helper declines.
Node *call_checked(Builder *b, HelperNumber helper, uint64_t aliases, Node *const in[4]);
// Sets the result of the instruction at hand from a 64-bit integer.
void write_integer_result(Builder *b, Node *value);

// ---- instrument.c ----

// For the instruction at hand: the first comes before all that it does, the second after its
// checks.
void avoid_watches(Builder *b);
void count_command(Builder *b);
void translate_tally(Builder *b);

// ---- liveness.c ----

// Those of the first 64 variables that no code reads from an address on.
uint64_t dead_registers(const Builder *b, uint32_t address);
void prune_snapshots(Builder *b);
