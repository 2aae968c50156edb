// What the files that lower reg share.
//
// A command is lowered in a context: the selections, sizes and base, each either known to the
// compiler or held in its register. Where jumps join, there is a version of the code for each
// context that arrives, up to a cap, and more general ones after that.
#pragma once

#include "compiler/reg/syntax.h"
#include "compiler/worklist.h"

enum { UNKNOWN = 0x1ff };

typedef struct {
  uint16_t fields[FIELD_COUNT];
} Context;

typedef struct {
  Context context;
  Label label;
  uint32_t next; // the version before it of the same place, or 0
} Version;

// A fault, whose instruction is kept out of the way of the code that checks for it.
typedef struct {
  Label label;
  Instruction site;
  const char *message;
  Operand value;
} Trap;

// The way to a function from calls that name it by a constant, in one context.
typedef struct {
  Label label, miss;
  Context context;
  uint32_t callee;
} Shortcut;

// A version of the code that calls a function by a number that is known only at run time.
typedef struct {
  Context context;
  uint32_t first_case; // the address of the jump to the first declaration
} Dispatcher;

// A function number that is a constant somewhere.
typedef struct {
  uint64_t number;
  uint32_t holder;      // the register that says which declaration has it now
  uint32_t declaration; // the last one known to use it, or NONE
  bool is_called;
} Callee;

typedef enum {
  ROUTINE_DECLARE,
  ROUTINE_REBIND,
  ROUTINE_DUMP_GENERAL,
  ROUTINE_DUMP_POINTERS,
  ROUTINE_DUMP_REGISTERS,
  ROUTINE_DUMP_VARIABLES,
  ROUTINE_DUMP_SHORT,
  ROUTINE_COUNT
} Routine;

typedef struct Lowering {
  Compiler *compiler;
  // If set, it is shown each version of each command.
  void (*watch)(struct Lowering *l, const RegCommand *command);
  RegProgram program;
  uint64_t memory_size, stack_floor, map_floor;

  Context context;
  uint32_t known; // which of r0 to r15 hold a constant, since the last join
  uint64_t values[REG_COUNT];
  unsigned scratch_used;

  IndexVector last_version; // for each command, or 0
  uint32_t last_dispatcher; // likewise
  VECTOR(Version) versions; // the first is unused
  Worklist waiting;
  VECTOR(Trap) traps;
  Label routines[ROUTINE_COUNT]; // NONE until one is needed

  // A dispatcher has so many cases, which in a REPL leaves room for functions to come.
  size_t function_room;
  VECTOR(Dispatcher) dispatchers;

  VECTOR(Callee) callees;
  VECTOR(Shortcut) shortcuts;
  size_t shortcuts_lowered;
  Map callee_numbers, shortcut_labels; // plus one
  bool shortcuts_can_miss; // for another reason than that the function isn't declared yet
} Lowering;

// ---- operands.c ----

static inline Operand reg(uint32_t index) {
  return register_operand(index, TYPE_I64);
}

static inline Operand memory_at(Operand address, Type type) {
  return indexed_operand(REG_MEMORY, (uint32_t)address.value, type);
}

Operand big_number(Lowering *l, uint64_t value);
// A register that is free until the end of the command.
Operand scratch(Lowering *l);

Operand field_value(const Lowering *l, Field field);
void set_field(Lowering *l, Field field, Operand value);
// Puts a field that the compiler knows into its register too.
void store_field(Lowering *l, Field field);

// A register that holds the value.
Operand read_ref(Lowering *l, Ref ref);
bool ref_is_constant(const Lowering *l, Ref ref, uint64_t *value);
// Emits `op` with its result going to the register.
void compute_ref(Lowering *l, Ref ref, Opcode op, Operand b, Operand c);
void write_ref(Lowering *l, Ref ref, Operand value);
Operand literal_value(Lowering *l, Literal literal);

// A label to jump to for a fault in the current command.
Label trap(Lowering *l, const char *message, Operand value);
void call_routine(Lowering *l, Routine routine);

// ---- data.c ----

// Lowers a command that doesn't jump.
void lower_data_command(Lowering *l, const RegCommand *command);
void lower_length(Lowering *l);
// The length of the string at an address. It must end inside the memory.
Operand measure_string(Lowering *l, Operand address);

// ---- flow.c ----

void lower_program(Lowering *l);

// The label of the version of a place that suits the context. Emits what that version expects.
Label version_for(Lowering *l, uint32_t place);

// The dispatchers' place comes after those of all commands.
#define DISPATCHER_PLACE (NONE - 1)

// ---- calls.c ----

void lower_declaration(Lowering *l, const RegCommand *command);
void lower_call(Lowering *l, uint32_t index);
void lower_return(Lowering *l);
void lower_dispatcher(Lowering *l);
// Gives the dispatchers that are there already a case for each declaration from this one on.
void extend_dispatchers(Lowering *l, size_t first);
void lower_shortcut(Lowering *l, Shortcut shortcut);
void lower_miss(Lowering *l, Shortcut shortcut, bool can_recover);
void lower_declare_routine(Lowering *l);
void lower_rebind_routine(Lowering *l);

// ---- dumps.c ----

void lower_dump(Lowering *l, uint8_t letter);
void lower_dump_routine(Lowering *l, Routine routine);
