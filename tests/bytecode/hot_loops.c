// Each program draws on a few opcodes and types only, so that their instructions meet and fold. An
// instruction that the verifier refuses is drawn again, as is nearly each one that faults.
#include "runtime/bytecode/verify.h"
#include "runtime/text.h"
#include "tests/agreement/agreement.h"
#include "tests/bytecode/generate.h"

// Registers.
enum { DATA_REGISTERS = 6, INDEX = DATA_REGISTERS, DEPTH, FIRST_COUNTER };
// Pointers. On a tape the first is the head.
enum { DATA_POINTERS = 4, TO_INPUT = DATA_POINTERS, TO_OUTPUT, POINTER_COUNT };
enum { BLOCK_SIZE = 320, DEEPEST = 3, ROUTINE_COUNT = 2, OPCODES_USED = 9, TYPES_USED = 3 };

// Where an instruction is to be drawn.
typedef struct {
  uint32_t address;
  uint32_t end;     // of the straight code that it is in, which is as far as it may jump
  uint32_t counter; // of the loop that it is in
} Slot;

typedef struct {
  Random random;
  Compiler *compiler;
  Module *module;
  Opcode opcodes[OPCODES_USED];
  Type types[TYPES_USED];
  int memory_share; // of the operands, in tenths
  VECTOR(Slot) slots;
  Label routines[ROUTINE_COUNT];
  Operand texts[4];
  uint32_t counter;
} Author;

static int between(Author *g, int least, int most) {
  return random_between(&g->random, least, most);
}

#define ANY_OF(g, array) (array)[between(g, 0, (int)COUNT_OF(array) - 1)]

// ---- Instructions ----

static uint64_t draw_bits(Author *g) {
  static const int64_t common[] = {0, 0, 1, 1, -1, -1, 2, 3, 4, 7, 8, 10, 16, 255, -128, 65535};
  uint64_t power = BIT(between(g, 0, 63));
  switch (between(g, 0, 9)) {
  case 0: return random_bits(&g->random);
  case 1: return one_in(&g->random, 2) ? power : -power;
  case 2: return power - 1;
  case 3: return (uint64_t)between(g, -100, 100);
  default: return (uint64_t)ANY_OF(g, common);
  }
}

static Operand draw_constant(Author *g, Type type) {
  uint64_t bits = draw_bits(g);
  if (type_is_float(type) && fits_int32((int64_t)bits) &&
      (type == TYPE_LONG_DOUBLE || !one_in(&g->random, 3)))
    return number_operand((int32_t)bits, type);
  PUSH(&g->module->pool, &g->module->constants,
       type_is_float(type) ? value_from_real((long double)(int64_t)bits / 3, type).bits : bits);
  if (!type_is_float(type) && fits_int32((int64_t)bits)) return number_operand((int32_t)bits, type);
  return (Operand){OPERAND_CONSTANT, (uint8_t)type, 0, (int32_t)g->module->constants.count - 1};
}

static Operand draw_cell(Author *g, const Slot *slot, Type type) {
  uint8_t pointer = (uint8_t)between(g, 0, DATA_POINTERS - 1);
  if (has_tape(g->module) && type == g->module->tape_type && !one_in(&g->random, 8))
    return cell_operand(0, between(g, -3, 3), type);
  if (pointer < DATA_POINTERS - 1 && one_in(&g->random, 2)) return cell_operand(pointer, 0, type);
  return pointer < 2
             ? cell_operand(pointer, 0, type)
             : indexed_operand(pointer, one_in(&g->random, 2) ? INDEX : slot->counter, type);
}

static Operand draw_place(Author *g, const Slot *slot, Type type) {
  if (between(g, 1, 10) <= g->memory_share || type == TYPE_LONG_DOUBLE)
    return draw_cell(g, slot, type);
  return register_operand((uint32_t)between(g, 0, DATA_REGISTERS - 1), type);
}

static Operand draw_value(Author *g, const Slot *slot, const Instruction *in, unsigned index,
                          Type type) {
  const Instruction *before = &g->module->code.items[slot->address - 1];
  int choice = between(g, 0, 9);
  if (choice < (index == 1 && role_of(in, 2) == ROLE_IN ? 1 : 4) && index > 0)
    return draw_constant(g, type);
  if (choice == 4) return register_operand(slot->counter, type);
  // Rules of folding want a result that is used at once, and an operand that is used again.
  Operand earlier = choice < 8 ? before->a : before->operands[between(g, 1, 2)];
  earlier.type = (uint8_t)type;
  bool is_value = earlier.kind >= OPERAND_REGISTER && earlier.kind <= OPERAND_INDEXED;
  return is_value && choice >= 5 ? earlier : draw_place(g, slot, type);
}

static Operand draw_operand(Author *g, const Slot *slot, const Instruction *in, unsigned index) {
  Type type = index > 0 && has_trait(in, ALIKE) ? in->a.type : ANY_OF(g, g->types);
  if (one_in(&g->random, 12) && (index == 0 || !has_trait(in, ALIKE)))
    type = (Type)between(g, 0, TYPE_COUNT - 1);
  switch (role_of(in, index)) {
  case ROLE_NO: return NO_OPERAND;
  case ROLE_IN: return draw_value(g, slot, in, index, type);
  case ROLE_OUT:
  case ROLE_BOTH: return draw_place(g, slot, type);
  case ROLE_BYTES: return draw_cell(g, slot, TYPE_U8);
  case ROLE_PTR: return pointer_operand((unsigned)between(g, 0, POINTER_COUNT - 1));
  case ROLE_SET: return pointer_operand((unsigned)between(g, 0, DATA_POINTERS - 1));
  case ROLE_LABEL: return number(between(g, (int)slot->address + 1, (int)slot->end));
  case ROLE_DATA: return ANY_OF(g, g->texts);
  default:
    if (in->op == OP_SWITCH) return number(between(g, 0, (int)(slot->end - slot->address - 1)));
    if (in->op == OP_SCAN) return number(between(g, -3, 3));
    return number(between(g, 0, has_trait(in, SEES_ALL) ? DATA_REGISTERS : MATH_FUNCTION_COUNT));
  }
}

// Whether only the loops' own instructions can make them go on.
static bool keeps_structure(const Instruction *in) {
  return in->op != OP_CALL && (!has_trait(in, FINAL) || in->op == OP_JUMP) &&
         (in->op != OP_FORMAT || in->c.value < DATA_REGISTERS);
}

static void draw_instruction(Author *g, const Slot *slot) {
  Instruction *in = &g->module->code.items[slot->address];
  for (int attempts = 0;; attempts++) {
    in->op = (uint8_t)(attempts < 50 ? ANY_OF(g, g->opcodes) : OP_ADD);
    for (unsigned i = 0; i < 3; i++) in->operands[i] = draw_operand(g, slot, in, i);
    if (in->op == OP_MOVE && one_in(&g->random, 2)) in->b = number(between(g, -2, 2));
    if (keeps_structure(in) && !verify_instruction(g->module, slot->address)) return;
  }
}

// ---- The loops ----

static void write_slots(Author *g, int count) {
  uint32_t end = (uint32_t)g->module->code.count + (uint32_t)count;
  while (g->module->code.count < end) {
    PUSH(&g->module->pool, &g->slots, (Slot){(uint32_t)g->module->code.count, end, g->counter});
    EMIT(g->compiler, OP_NOP);
  }
}

static void write_loop(Author *g, int level, int passes, int parts);

static void write_part(Author *g, int level) { // NOLINT(misc-no-recursion): to DEEPEST
  Compiler *compiler = g->compiler;
  Operand data = word((uint32_t)between(g, 0, DATA_REGISTERS - 1));
  int choice = between(g, 0, 9);
  if (choice < 2 && level < DEEPEST) {
    write_loop(g, level + 1, level == 1 && choice == 0 ? between(g, 6, 38) : between(g, 1, 5), 1);
  } else if (choice == 2 && level < DEEPEST) {
    Label after = new_label(compiler);
    EMIT(compiler, OP_AND, word(INDEX), one_in(&g->random, 2) ? data : word(g->counter),
         number(between(g, 1, 31)));
    emit_branch(compiler, one_in(&g->random, 2) ? OP_JEQ : OP_JNE, word(INDEX), number(0), after);
    write_part(g, level + 1);
    place_label(compiler, after);
  } else if (choice == 3 && level < DEEPEST && one_in(&g->random, 2)) {
    EMIT(compiler, OP_AND, word(DEPTH), word(g->counter), number(3));
    emit_call(compiler, ANY_OF(g, g->routines));
  } else {
    if (choice == 4) EMIT(compiler, OP_AND, word(INDEX), data, number(between(g, 0, 255)));
    write_slots(g, between(g, 1, one_in(&g->random, 2) ? 3 : 10));
  }
}

// NOLINTNEXTLINE(misc-no-recursion): to DEEPEST
static void write_loop(Author *g, int level, int passes, int parts) {
  static const int steps[] = {1, 1, 1, 2, 3, 4, 8, -1, -1, -2, -8};
  static const Type types[] = {TYPE_I64, TYPE_I64, TYPE_U64, TYPE_I32, TYPE_U32, TYPE_I16};
  Compiler *compiler = g->compiler;
  uint32_t outer = g->counter;
  Type type = ANY_OF(g, types);
  Operand counter = register_operand(g->counter = g->module->register_count++, type);
  int step = ANY_OF(g, steps);
  Operand bound = number_operand(step > 0 ? passes * step : 0, type);
  Label top = new_label(compiler);
  EMIT(compiler, OP_MOV, word(g->counter), number(step > 0 ? 0 : -passes * step));
  place_label(compiler, top);
  while (parts-- > 0) write_part(g, level);
  EMIT(compiler, OP_ADD, counter, counter, number_operand(step, type));
  emit_branch(compiler, one_in(&g->random, 2) ? OP_JNE : OP_JLT, step > 0 ? counter : bound,
              step > 0 ? bound : counter, top);
  g->counter = outer;
}

// The last calls itself.
static void write_routine(Author *g, size_t index) {
  Compiler *compiler = g->compiler;
  Label done = new_label(compiler);
  place_label(compiler, g->routines[index]);
  write_slots(g, between(g, 1, 4));
  emit_branch(compiler, OP_JLE, word(DEPTH), number(0), done);
  EMIT(compiler, OP_SUB, word(DEPTH), word(DEPTH), number(1));
  emit_call(compiler, g->routines[ROUTINE_COUNT - 1]);
  write_slots(g, between(g, 0, 2));
  place_label(compiler, done);
  EMIT(compiler, OP_RETURN);
}

// ---- The program ----

static void choose_ingredients(Author *g) {
  static const Opcode common[] = {OP_MOV, OP_MOV, OP_ADD, OP_ADD, OP_SUB, OP_MUL, OP_AND};
  for (size_t i = 0; i < OPCODES_USED; i++)
    g->opcodes[i] = i < 3   ? ANY_OF(g, common)
                    : i < 6 ? (Opcode)between(g, OP_MOV, OP_MULADD)
                            : (Opcode)between(g, 0, STORED_OPCODE_COUNT - 1);
  bool is_plain = one_in(&g->random, 2);
  for (size_t i = 0; i < TYPES_USED; i++)
    g->types[i] = is_plain && i > 0 ? TYPE_I64 : (Type)between(g, 0, TYPE_COUNT - 1);
  g->memory_share = one_in(&g->random, 3) ? 0 : between(g, 1, 9);
  if (!one_in(&g->random, 5)) return;
  g->module->traits = MODULE_HAS_TAPE;
  g->module->tape_type = g->types[1] = g->types[2] = unsigned_type(1U << between(g, 0, 3));
  g->opcodes[OPCODES_USED - 1] = one_in(&g->random, 2) ? OP_MOVE : OP_SCAN;
  g->memory_share = 8;
}

static void write_start(Author *g) {
  static const char *const texts[] = {"%d %x|", "%s%5.2f", "12 34 abcdefghijk", "%ld %hhd"};
  Compiler *compiler = g->compiler;
  for (size_t i = 0; i < COUNT_OF(texts); i++) g->texts[i] = add_data(compiler, span_of(texts[i]));
  EMIT(compiler, OP_POINT, pointer_operand(TO_INPUT), number(BUILTIN_INPUT));
  EMIT(compiler, OP_POINT, pointer_operand(TO_OUTPUT), number(BUILTIN_OUTPUT));
  for (uint8_t pointer = has_tape(g->module); pointer < (uint8_t)DATA_POINTERS; pointer++) {
    EMIT(compiler, OP_ALLOC, pointer_operand(pointer), number(BLOCK_SIZE), number(1));
    // So that a cell may be all that is left of its block.
    if (pointer == 0 && one_in(&g->random, 4))
      EMIT(compiler, OP_MOVE, pointer_operand(0), number(BLOCK_SIZE - (1 << between(g, 0, 3))),
           number(1));
    for (int i = 0; i < 4; i++) {
      Type type = ANY_OF(g, g->types) % TYPE_LONG_DOUBLE;
      EMIT(compiler, OP_MOV, word(INDEX), number(i * between(g, 1, 60)));
      EMIT(compiler, OP_MOV, indexed_operand(pointer, INDEX, type), draw_constant(g, type));
    }
  }
  for (uint32_t i = 0; i < DATA_REGISTERS; i++) {
    Type type = ANY_OF(g, g->types) % TYPE_LONG_DOUBLE;
    EMIT(compiler, OP_MOV, register_operand(i, type), draw_constant(g, type));
  }
}

static void write_end(Author *g) {
  Compiler *compiler = g->compiler;
  for (uint32_t i = 0; i < DATA_REGISTERS; i++) EMIT(compiler, OP_PRINT, word(i), number(16));
  for (int32_t cell = -8; has_tape(g->module) && cell <= 8; cell++)
    EMIT(compiler, OP_PRINT, cell_operand(0, cell, g->module->tape_type), number(16));
  EMIT(compiler, OP_MOV, word(INDEX), number(0));
  for (uint8_t pointer = has_tape(g->module); pointer < (uint8_t)DATA_POINTERS; pointer++) {
    EMIT(compiler, OP_DISTANCE, word(0), pointer_operand(pointer), number(1));
    EMIT(compiler, OP_PRINT, word(0), number(16));
  }
  // A pointer that has been given another block may fault here, having shown the rest.
  for (uint8_t pointer = DATA_POINTERS; pointer-- > has_tape(g->module);)
    EMIT(compiler, OP_WRITE, number(BLOCK_SIZE), indexed_operand(pointer, INDEX, TYPE_U8),
         pointer_operand(TO_OUTPUT));
  EMIT(compiler, OP_HALT, number(0));
}

static void write_program(Compiler *compiler, void *generator) {
  Author *g = generator;
  g->compiler = compiler;
  g->module = compiler->module;
  g->module->register_count = FIRST_COUNTER;
  g->module->pointer_count = POINTER_COUNT;
  g->counter = DEPTH;
  choose_ingredients(g);
  for (size_t i = 0; i < ROUTINE_COUNT; i++) g->routines[i] = new_label(compiler);
  write_start(g);
  bool is_large = one_in(&g->random, 40);
  // A second entry may find other pointers sharing a block than the first did.
  Label again = new_label(compiler);
  Operand entries = word(g->module->register_count++);
  place_label(compiler, again);
  write_loop(g, 1, between(g, 20, 39), is_large ? between(g, 50, 300) : between(g, 1, 5));
  if (one_in(&g->random, 4)) {
    EMIT(compiler, OP_ASSIGN, pointer_operand((unsigned)between(g, 1, 2)),
         pointer_operand(DATA_POINTERS - 1));
    EMIT(compiler, OP_ADD, entries, entries, number(1));
    emit_branch(compiler, OP_JLT, entries, number(3), again);
  }
  write_end(g);
  for (size_t i = 0; i < ROUTINE_COUNT; i++) write_routine(g, i);
}

// The slot of the first instruction that faults or is of two minds, or NULL.
static const Slot *find_trouble(Author *g) {
  Bounds bounds = {ESO_UNLIMITED, 1 << 20, 10000000};
  Conclusion end = conclude(g->module, by_interpreter, bounds);
  uint32_t address = end.status == ESO_OK ? find_two_nans(g->module, bounds) : end.column - 1;
  // A fault in a late pass is worth having.
  if (end.status == ESO_FAULT && !end.met_a_limit && end.steps > 15 && one_in(&g->random, 3))
    return NULL;
  EACH_ITEM(slot, &g->slots)
    if (slot->address == address) return slot;
  return NULL;
}

Module *generate_hot_loops(uint64_t seed) {
  Author g = {.random = {seed}};
  build_module(write_program, &g);
  EACH_ITEM(slot, &g.slots) draw_instruction(&g, slot);
  const Slot *slot;
  for (size_t repairs = 0;
       !module_verify(g.module) && repairs < 20 + g.slots.count && (slot = find_trouble(&g));
       repairs++)
    draw_instruction(&g, slot);
  return g.module;
}

typedef struct {
  Compiler compiler;
  void (*write)(Compiler *compiler, void *context);
  void *context;
} Building;

static void build(void *context) {
  Building *building = context;
  Module *module = building->compiler.module;
  building->write(&building->compiler, building->context);
  resolve_labels(&building->compiler);
  uint8_t *text = pool_alloc(&module->pool, module->code.count + 1, 1);
  module->source =
      (Source){"generated", {memset(text, '.', module->code.count), module->code.count}, 1};
  for (uint32_t i = 0; i < module->code.count; i++) {
    module->code.items[i].position = i;
    module->code.items[i].end = i + 1;
  }
}

Module *build_module(void (*write)(Compiler *compiler, void *context), void *context) {
  Module *module = module_new();
  Building building = {compiler_open(module, NULL), write, context};
  stpcpy(module->options.language, "reg");
  if (pool_try(&module->pool, build, &building) != ESO_OK || module_verify(module)) abort();
  pool_free(&building.compiler.scratch);
  return module;
}
