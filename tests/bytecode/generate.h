// Random bytecode. No front end stands between these programs and the engines, so they reach every
// opcode with every type that the verifier allows.
#pragma once

#include "compiler/emit.h"
#include "tests/property/random.h"

// Loops of instructions that are drawn from the table of opcodes. They end, and print their state.
Module *generate_hot_loops(uint64_t seed);

// Loops over arrays, most of which can be vectorized. They print their results and the arrays.
Module *generate_array_loops(uint64_t seed);

// Loops that only count, up to 2^63 times. The program ends with the low byte of their sum.
typedef struct {
  Module *module;
  uint64_t steps;
  uint8_t exit_status;
} CountingLoops;

CountingLoops generate_counting_loops(uint64_t seed);

// Has `write` emit a module's code. Each instruction then gets its address for its position.
Module *build_module(void (*write)(Compiler *compiler, void *context), void *context);

static inline uint64_t random_bits(Random *random) {
  uint64_t bits = 0;
  for (int i = 0; i < 4; i++) bits = bits << 16 | (uint64_t)random_between(random, 0, UINT16_MAX);
  return bits;
}

static inline Operand word(uint32_t index) {
  return register_operand(index, TYPE_I64);
}
