// A compiled program: its instructions, and what they need. docs/bytecode.md is the long form.
#pragma once

#include "runtime/map.h"
#include "runtime/options.h"
#include "runtime/source.h"
#include "runtime/value.h"

typedef enum {
  OPERAND_NONE,
  OPERAND_NUMBER,   // `value`, converted to the type
  OPERAND_CONSTANT, // the bits of constants[value]
  OPERAND_REGISTER, // the low bytes of register `value`
  OPERAND_CELL,     // at `pointer`; on the tape, `value` cells from the head
  OPERAND_INDEXED,  // in `pointer`'s block, as many bytes from its start as register `value` says
  OPERAND_POINTER,  // `pointer` itself
  OPERAND_KIND_COUNT
} OperandKind;

typedef struct {
  uint8_t kind;
  uint8_t type;
  uint8_t pointer;
  int32_t value;
} Operand;

// An instruction's place in the source command that it comes from.
enum {
  BEGINS_COMMAND = 1 << 0,
  ENDS_COMMAND = 1 << 1,
  FOLLOWS_COMMAND = 1 << 2, // it runs as often as the last; only a profiler marks this, in memory
};

typedef struct {
  uint8_t op;
  uint8_t flags;
  uint8_t context;   // the front end's state here, which it needs to lower more code
  uint32_t position; // where the command starts; NONE in a helper, which blames its caller
  uint32_t end;      // where the next one does
  union {
    struct {
      Operand a, b, c;
    };
    Operand operands[3];
  };
} Instruction;

// A name for a register or a pointer.
typedef struct {
  uint8_t kind;
  uint32_t index;
  uint32_t name; // an offset into the data
} Symbol;

enum {
  // Pointer 0 is the head of a tape, which grows as needed.
  MODULE_HAS_TAPE = 1 << 0,
  // The program can read and write its image and its counter.
  MODULE_REFLECTS = 1 << 1,
  // The counter holds the index of the next command, not of the running one.
  MODULE_COUNTS_AHEAD = 1 << 2,
  // Blocks are as large as glibc's malloc would make them.
  MODULE_PADS_BLOCKS = 1 << 3,
  MODULE_ALL_TRAITS = (1 << 4) - 1
};

// Unoptimized tape code is slow to run. So the tools that need it have a second version put
// after the first, in stretches: moves, additions and counting loops, and then one other
// instruction. A stretch is folded into a move, a tally of its commands, sums with a tally for each
// loop, and a copy of that last instruction. Where one starts, both versions have the same state.
typedef struct {
  uint32_t plain, folded;  // its address in each
  uint32_t first_write;    // in the module's `writes`
  int32_t lowest, highest; // no cell that it writes is outside these
} Stretch;

// The plain code from an address up to a jump runs so many times for each pass that a tally counts.
typedef struct {
  uint32_t address, tally;
  uint64_t times;
} Share;

// What an index of the image is to the flow of control, as far as that shows before a run.
enum {
  STARTS_COMMAND = 1 << 0, // or would, if control came there
  STARTS_LABEL = 1 << 1,
  MAKES_CALL = 1 << 2,
  COMES_BACK = 1 << 3, // the call surely returns to just after itself, where there is no data
  MAKES_RETURN = 1 << 4,
};

// A program that calls through its counter has no frames. For a debugger, its code keeps a trail in
// these registers: how many calls are open, and the position of each. Deeper ones share the last.
enum { TRAIL_DEPTH = 1, TRAIL_START, TRAIL_END = TRAIL_START + (1 << 16) };

// Opens what recompiler.h describes. Returns NULL if memory runs out.
typedef struct Recompiler *(*OpenRecompiler)(const eso_program *original, Span image,
                                             Budget *budget);

typedef struct eso_program {
  Pool pool;

  // What the module was compiled from. This is enough to compile it again.
  Options options;
  bool language_guessed;
  Source source;
  uint8_t *file; // from malloc, if the module has taken over the file that its source is in

  uint32_t traits;
  Type tape_type;
  uint32_t register_count;
  uint32_t pointer_count;
  VECTOR(Instruction) code;
  VECTOR(uint64_t) constants;
  ByteVector data;
  VECTOR(Symbol) symbols; // in order of kind, then index

  // The text as the program sees it, if it reflects. Positions then count this text.
  ByteVector image;
  // For each byte of the source that the image lacks, the index that it would have had.
  IndexVector gaps;

  // These are for the tools, and are not stored.
  Span landmarks; // for each index of the image; a REPL's has none
  bool keeps_trail;
  Map named_numbers; // the functions whose numbers are written as their bytes

  VECTOR(Stretch) stretches; // if there are any, the last is only the end of the one before
  VECTOR(Share) shares;
  // The cells that each stretch may write, from the head at its start. Folding may have dropped the
  // write, as in `+-`.
  VECTOR(int32_t) writes;

  // The compiler adds these from the language's row, also to a module that it loads.
  OpenRecompiler open_recompiler;
  // If set, it names the language that a guess would nearly have chosen instead, or returns NULL.
  const char *(*close_rival)(const eso_program *program);

  // The verifier finds this.
  uint32_t reach; // how far from the tape's head the code can touch or step, in cells
} Module;

Module *module_new(void);

// Returns part of the file that the module is being made from, followed by a NUL, to keep and to
// change. It is a copy unless the module has the file, whose next byte is then lost.
uint8_t *module_keep(Module *module, Span part);

// If the language was chosen from the source, and narrowly, says so, and how to choose another.
void note_guessed_language(const Module *module, eso_report *report);

// Where a position is in the source text.
uint32_t module_source_offset(const Module *module, uint32_t position);
// The first position that is at or after a source offset.
uint32_t module_position(const Module *module, uint32_t offset);

static inline uint8_t landmark_at(const Module *module, uint32_t position) {
  return position < module->landmarks.size ? module->landmarks.bytes[position] : 0;
}

// The stretch that holds an address in either version, or NULL.
const Stretch *stretch_at(const Module *module, uint32_t address);

static inline bool is_folded(const Module *module, uint32_t address) {
  return module->stretches.count > 0 && address >= module->stretches.items[0].folded;
}

// The name of a register or pointer, safe to show.
typedef struct {
  char text[48];
} Name;
Name module_name(const Module *module, OperandKind kind, uint32_t index);
const Symbol *module_symbol(const Module *module, OperandKind kind, uint32_t index);

static inline Operand number_operand(int32_t value, Type type) {
  return (Operand){OPERAND_NUMBER, (uint8_t)type, 0, value};
}

static inline Operand register_operand(uint32_t index, Type type) {
  return (Operand){OPERAND_REGISTER, (uint8_t)type, 0, (int32_t)index};
}

static inline Operand cell_operand(uint8_t pointer, int32_t offset, Type type) {
  return (Operand){OPERAND_CELL, (uint8_t)type, pointer, offset};
}

static inline Operand indexed_operand(uint8_t pointer, uint32_t index, Type type) {
  return (Operand){OPERAND_INDEXED, (uint8_t)type, pointer, (int32_t)index};
}

static inline Operand pointer_operand(unsigned pointer) {
  return (Operand){OPERAND_POINTER, 0, (uint8_t)pointer, 0};
}

#define NO_OPERAND ((Operand){0})

static inline bool operand_is_constant(Operand operand) {
  return operand.kind == OPERAND_NUMBER || operand.kind == OPERAND_CONSTANT;
}

static inline bool operand_is_zero(Operand operand) {
  return operand.kind == OPERAND_NUMBER && operand.value == 0;
}

static inline bool operand_is_one(Operand operand) {
  return operand.kind == OPERAND_NUMBER && operand.value == 1;
}

static inline bool operand_equal(Operand x, Operand y) {
  return x.kind == y.kind && x.type == y.type && x.pointer == y.pointer && x.value == y.value;
}

static inline bool is_whole_register(Operand operand) {
  return operand.kind == OPERAND_REGISTER && (operand.type == TYPE_I64 || operand.type == TYPE_U64);
}

static inline bool is_signed_word(Operand operand) {
  return is_whole_register(operand) && type_is_signed(operand.type);
}

static inline bool has_tape(const Module *module) {
  return module->traits & MODULE_HAS_TAPE;
}

// Then it has one large block, most of which the program may never touch.
static inline bool has_flat_memory(const Module *module) {
  return !(module->traits & (MODULE_HAS_TAPE | MODULE_REFLECTS));
}

static inline bool on_tape(const Module *module, Operand operand) {
  return has_tape(module) && operand.kind >= OPERAND_CELL && operand.pointer == 0;
}

static inline Value constant_value(const Module *module, Operand operand) {
  bool is_pooled = operand.kind == OPERAND_CONSTANT;
  Value value = {is_pooled ? module->constants.items[operand.value]
                           : (uint64_t)(int64_t)operand.value};
  if (!type_is_float(operand.type)) return (Value){wrap_integer(value.bits, operand.type)};
  return is_pooled ? value : value_convert(value, TYPE_I64, operand.type);
}

static inline Role role_of(const Instruction *instruction, unsigned operand) {
  return opcode_table[instruction->op].roles[operand];
}

static inline bool role_writes(Role role) {
  return role == ROLE_OUT || role == ROLE_BOTH;
}

static inline bool writes_cell(const Instruction *in) {
  return role_writes(role_of(in, 0)) && in->a.kind >= OPERAND_CELL;
}

static inline bool has_trait(const Instruction *instruction, unsigned trait) {
  return opcode_table[instruction->op].traits & trait;
}

// How much less than the next command's index the counter holds, while an instruction runs.
static inline uint32_t counter_lag(const Module *module, const Instruction *instruction) {
  return module->traits & MODULE_COUNTS_AHEAD ? 0 : instruction->end - instruction->position;
}

// The address that the instruction may jump to or call, or NONE.
static inline uint32_t target_of(const Instruction *instruction) {
  return role_of(instruction, 2) == ROLE_LABEL ? (uint32_t)instruction->c.value : NONE;
}

// The opcodes are numbered in groups, and the file format keeps them so.
static inline bool only_computes(const Instruction *instruction) {
  return instruction->op <= OP_OFFER;
}

static inline bool does_io(const Instruction *instruction) {
  return instruction->op >= OP_PUT && instruction->op <= OP_INSPECT;
}

static inline bool transfers_control(const Instruction *instruction) {
  return instruction->op >= OP_JUMP && instruction->op <= OP_FAIL;
}

static inline bool is_branch(const Instruction *instruction) {
  return instruction->op >= OP_JEQ && instruction->op <= OP_JLE;
}

// Whether the instruction at `address` is the far end of a loop.
static inline bool closes_loop(const Instruction *instruction, size_t address) {
  return instruction->op != OP_CALL && target_of(instruction) <= address;
}

// In bytes: how far a move takes the tape's head, or a scan at each cell.
static inline int64_t head_stride(const Instruction *in) {
  return (int64_t)in->b.value * (in->op == OP_MOVE ? in->c.value : (int32_t)type_size(in->a.type));
}
