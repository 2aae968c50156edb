// Loops over arrays, for the vectorizer. They map, reduce, count, search and conditionally store,
// with odd lengths. Their arrays may overlap, their indexes may wrap round, and now and then one
// runs out of its block.
#include "tests/bytecode/generate.h"

#include <stdlib.h>

enum { BLOCK_SIZE = 4096, LONGEST = 150, STREAMS = 3, TEMPORARIES = 4, RESULTS = 3 };
// Registers.
enum {
  FIRST_RESULT = TEMPORARIES,
  FIRST_PLACE = FIRST_RESULT + RESULTS,
  STEADY = FIRST_PLACE + STREAMS,
  COUNTER,
  INDEX,
  ROUND,
  SEED,
  REGISTER_COUNT
};
// Pointers.
enum { BLOCKS = 2, TO_OUTPUT = BLOCKS, POINTER_COUNT };

// An array that a loop goes through.
typedef struct {
  Type type;
  uint8_t block;
  int start;     // in bytes
  bool is_fixed; // it is one cell
} Stream;

typedef struct {
  Random random;
  Compiler *compiler;
  Type type;       // of most operations
  Type index_type; // that places are worked out from, unless it is a word and they move themselves
  Stream streams[STREAMS];
  int direction;
  unsigned written; // how many temporaries have a value in this iteration
  Label after;
} Author;

static int between(Author *g, int least, int most) {
  return random_between(&g->random, least, most);
}

#define ANY_OF(g, array) (array)[between(g, 0, (int)COUNT_OF(array) - 1)]

static Type draw_integer_type(Author *g) {
  return (Type)between(g, TYPE_I8, TYPE_U64);
}

static Type draw_type(Author *g) {
  return type_is_float(g->type) || !one_in(&g->random, 5) ? g->type : draw_integer_type(g);
}

static Operand draw_cell(Author *g) {
  int index = between(g, 0, STREAMS - 1);
  const Stream *stream = &g->streams[index];
  return indexed_operand(stream->block, FIRST_PLACE + (uint32_t)index, stream->type);
}

static Operand draw_number(Author *g, Type type) {
  static const int numbers[] = {0, 1, 1, 2, 3, 4, 7, 8, 16, 31, 100, 127, -1, -5};
  int number = ANY_OF(g, numbers);
  return number_operand(type_is_signed(type) || type_is_float(type) ? number : abs(number), type);
}

static Operand draw_temporary(Author *g, Type type) {
  return register_operand((uint32_t)between(g, 0, (int)g->written - 1), type);
}

static Operand draw_value(Author *g, Type type) {
  int choice = between(g, 0, 11);
  if (choice < 3) return draw_number(g, type);
  if (choice == 3 && !type_is_float(type)) return register_operand(STEADY, type);
  if (choice == 4 && !type_is_float(type) && one_in(&g->random, 2))
    return register_operand(COUNTER, type);
  return draw_temporary(g, type);
}

// Integers are mostly kept whole, as reg keeps them.
static void write_load(Author *g, uint32_t temporary) {
  Type type = type_is_float(g->type) || one_in(&g->random, 8) ? g->type : TYPE_I64;
  EMIT(g->compiler, OP_MOV, register_operand(temporary, type), draw_cell(g));
}

static void write_operation(Author *g) {
  static const Opcode integer_ops[] = {OP_ADD, OP_ADD, OP_SUB, OP_MUL, OP_AND, OP_OR,
                                       OP_XOR, OP_SHL, OP_SHR, OP_LT,  OP_GT,  OP_EQ,
                                       OP_MIN, OP_MAX, OP_DIV, OP_MOD};
  static const Opcode real_ops[] = {OP_ADD, OP_SUB, OP_MUL, OP_DIV, OP_LT, OP_EQ};
  Type type = draw_type(g);
  Opcode op = type_is_float(type) ? ANY_OF(g, real_ops) : ANY_OF(g, integer_ops);
  Operand right = draw_value(g, type);
  if (op == OP_DIV || op == OP_MOD) right = number_operand(1 << between(g, 0, 6), type);
  if (op == OP_SHL || op == OP_SHR) right = number_operand(between(g, 0, 17), type);
  Operand result = draw_temporary(g, type);
  EMIT(g->compiler, op, result, draw_temporary(g, type), right);
}

static void write_reduction(Author *g) {
  static const Opcode ops[] = {OP_ADD, OP_ADD, OP_SUB, OP_MIN, OP_MAX, OP_MOV};
  uint32_t index = (uint32_t)between(g, 0, RESULTS - 1);
  Type type = type_is_float(g->type) || one_in(&g->random, 2) ? TYPE_I64 : draw_type(g);
  Operand result = register_operand(FIRST_RESULT + index, type);
  Operand value = type_is_float(g->type) ? draw_number(g, type) : draw_value(g, type);
  Opcode op = ANY_OF(g, ops);
  if (op == OP_MOV)
    EMIT(g->compiler, OP_MOV, result, value);
  else
    EMIT(g->compiler, op, result, result, value);
}

static void write_test(Author *g, Label target, bool is_rare) {
  static const Opcode ops[] = {OP_JEQ, OP_JNE, OP_JLT, OP_JLE};
  Type type = draw_type(g);
  Opcode op = is_rare ? OP_JEQ : ops[between(g, 0, type_is_float(type) ? 1 : 3)];
  Operand left = draw_temporary(g, type);
  emit_branch(g->compiler, op, left, is_rare ? draw_number(g, type) : draw_value(g, type), target);
}

static void write_statement(Author *g, int depth) { // NOLINT(misc-no-recursion): to a depth of 2
  int choice = between(g, 0, 11);
  if (choice < 4) {
    write_operation(g);
  } else if (choice < 7) {
    Operand cell = draw_cell(g);
    EMIT(g->compiler, OP_MOV, cell, draw_value(g, type_is_float(g->type) ? g->type : cell.type));
  } else if (choice < 9) {
    write_reduction(g);
  } else if (choice == 9 && one_in(&g->random, 2)) {
    write_test(g, g->after, true);
  } else if (depth < 2) {
    Label otherwise = new_label(g->compiler);
    Label done = new_label(g->compiler);
    write_test(g, otherwise, false);
    write_statement(g, depth + 1);
    emit_jump(g->compiler, done);
    place_label(g->compiler, otherwise);
    if (one_in(&g->random, 3)) write_statement(g, depth + 1);
    place_label(g->compiler, done);
  }
}

// ---- The loops ----

static void choose_streams(Author *g, int length) {
  bool are_close = one_in(&g->random, 3);
  for (int i = 0; i < STREAMS; i++) {
    Stream *stream = &g->streams[i];
    Type type = draw_type(g);
    int size = (int)type_size(type);
    int room = BLOCK_SIZE - LONGEST * size - 64;
    *stream = (Stream){type, (uint8_t)between(g, 0, BLOCKS - 1), between(g, 64, room) / size * size,
                       i > 0 && one_in(&g->random, 10)};
    if (are_close && i > 0) {
      stream->block = g->streams[0].block;
      stream->start = g->streams[0].start + between(g, 0, 40) * size / between(g, 1, 8);
      if (type_is_float(type)) stream->start = stream->start / size * size;
    }
    if (one_in(&g->random, 60))
      stream->start = (g->direction > 0 ? BLOCK_SIZE : 0) - between(g, length / 2, length) * size;
  }
}

static int first_place(const Author *g, const Stream *stream, int length) {
  return stream->start + (g->direction < 0 ? (length - 1) * (int)type_size(stream->type) : 0);
}

static void write_places(Author *g, int length, int first_index) {
  for (uint32_t i = 0; i < STREAMS; i++) {
    const Stream *stream = &g->streams[i];
    int size = stream->is_fixed ? 0 : (int)type_size(stream->type);
    Operand place = word(FIRST_PLACE + i);
    EMIT(g->compiler, OP_MOV, place, register_operand(INDEX, g->index_type));
    EMIT(g->compiler, OP_MUL, place, place, number(size));
    EMIT(g->compiler, OP_ADD, place, place,
         number(first_place(g, stream, length) - first_index * size));
  }
}

static void write_loop(Author *g) {
  static const Type index_types[] = {TYPE_I64, TYPE_I64, TYPE_I32, TYPE_I32,
                                     TYPE_U16, TYPE_U8,  TYPE_I8};
  Compiler *compiler = g->compiler;
  int length = between(g, 25, LONGEST);
  g->direction = one_in(&g->random, 5) ? -1 : 1;
  g->index_type = ANY_OF(g, index_types);
  int first_index = g->direction > 0 ? 0 : MIN(length - 1, 127);
  Label top = new_label(compiler);
  g->after = new_label(compiler);
  choose_streams(g, length);
  EMIT(compiler, OP_MOV, word(COUNTER), number(0));
  EMIT(compiler, OP_MOV, word(INDEX), number(first_index));
  place_label(compiler, top);
  write_places(g, length, first_index);
  unsigned loads = (unsigned)between(g, 1, 3);
  for (g->written = 0; g->written < loads; g->written++) write_load(g, g->written);
  for (int i = between(g, 1, 5); i > 0; i--) write_statement(g, 0);
  Operand index = register_operand(INDEX, g->index_type);
  EMIT(compiler, g->direction > 0 ? OP_ADD : OP_SUB, index, index,
       number_operand(1, g->index_type));
  EMIT(compiler, OP_ADD, word(COUNTER), word(COUNTER), number(1));
  emit_branch(compiler, one_in(&g->random, 2) ? OP_JNE : OP_JLT, word(COUNTER), number(length),
              top);
  place_label(compiler, g->after);
  for (uint32_t i = 0; i < STEADY; i++)
    if (i >= FIRST_RESULT || one_in(&g->random, 4)) EMIT(compiler, OP_PRINT, word(i), number(16));
  EMIT(compiler, OP_PRINT, word(COUNTER), number(16));
}

// Floating numbers are small ones, so that no NaN comes of them.
static void write_filling(Author *g, uint8_t block) {
  static const int shifts[] = {0, 0, 33, 57, 60};
  Compiler *compiler = g->compiler;
  bool is_real = type_is_float(g->type);
  Type type = is_real || one_in(&g->random, 2) ? g->type : TYPE_I64;
  Label top = new_label(compiler);
  EMIT(compiler, OP_ALLOC, pointer_operand(block), number(BLOCK_SIZE), number(1));
  EMIT(compiler, OP_MOV, word(INDEX), number(0));
  place_label(compiler, top);
  EMIT(compiler, OP_MUL, word(SEED), word(SEED), number(1103515245));
  EMIT(compiler, OP_ADD, word(SEED), word(SEED), number(12345));
  EMIT(compiler, OP_SHR, word(0), word(SEED), number(is_real ? 58 : ANY_OF(g, shifts)));
  EMIT(compiler, OP_MOV, indexed_operand(block, INDEX, type), word(0));
  EMIT(compiler, OP_ADD, word(INDEX), word(INDEX), number((int)type_size(type)));
  emit_branch(compiler, OP_JLT, word(INDEX), number(BLOCK_SIZE), top);
}

static void write_program(Compiler *compiler, void *author) {
  Author *g = author;
  g->compiler = compiler;
  compiler->module->register_count = REGISTER_COUNT;
  compiler->module->pointer_count = POINTER_COUNT;
  g->type =
      one_in(&g->random, 6) ? (one_in(&g->random, 2) ? TYPE_F32 : TYPE_F64) : draw_integer_type(g);
  EMIT(compiler, OP_POINT, pointer_operand(TO_OUTPUT), number(BUILTIN_OUTPUT));
  EMIT(compiler, OP_MOV, word(SEED), number(between(g, 1, INT32_MAX - 1)));
  for (int block = 0; block < BLOCKS; block++) write_filling(g, (uint8_t)block);
  Label again = new_label(compiler);
  place_label(compiler, again);
  EMIT(compiler, OP_MUL, word(STEADY), word(ROUND), number(between(g, -50, 50)));
  for (int i = between(g, 1, 2); i > 0; i--) write_loop(g);
  EMIT(compiler, OP_ADD, word(ROUND), word(ROUND), number(1));
  emit_branch(compiler, OP_JLT, word(ROUND), number(between(g, 1, 8)), again);
  EMIT(compiler, OP_MOV, word(INDEX), number(0));
  for (int block = 0; block < BLOCKS; block++)
    EMIT(compiler, OP_WRITE, number(BLOCK_SIZE), indexed_operand((uint8_t)block, INDEX, TYPE_U8),
         pointer_operand(TO_OUTPUT));
  EMIT(compiler, OP_HALT, number(0));
}

Module *generate_array_loops(uint64_t seed) {
  return build_module(write_program, &(Author){.random = {seed}});
}
