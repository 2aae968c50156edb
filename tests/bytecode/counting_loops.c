#include "tests/bytecode/generate.h"

#include <stdlib.h>

// The registers. Each inner loop has three more.
enum { SUM, ROUND, FIRST_OF_LOOPS, MOST_LOOPS = 4 };

typedef struct {
  Random random;
  CountingLoops result;
  uint64_t sum;
} Generator;

typedef struct {
  uint64_t passes; // in the first round
  int64_t step;
  uint64_t start;
  Opcode test;
  bool grows;            // by a pass in each round, so that its bound is no constant
  uint64_t inner_passes; // of a loop inside it, or 0
} Loop;

static uint64_t up_to_bits(Random *random, int bits) {
  return bits > 0 ? random_bits(random) >> (64 - bits) : 0;
}

// It takes at most 2^bits steps in a round.
static Loop draw_loop(Random *random, int bits) {
  static const int64_t steps[] = {1, 1, 1, -1, -1, 2, 3, 3, 7, -4, -5, 1000};
  Loop loop = {.step = steps[random_between(random, 0, COUNT_OF(steps) - 1)],
               .grows = one_in(random, 3)};
  bool is_unit = llabs(loop.step) == 1;
  loop.test = one_in(random, 2) ? OP_JNE : OP_JLT;
  if (one_in(random, 2)) bits = random_between(random, 0, bits);
  // So that the counter can't wrap round.
  if (!is_unit || loop.test != OP_JNE)
    bits = MIN(bits, __builtin_clzll((uint64_t)llabs(loop.step)) - 2);
  if (is_unit && one_in(random, 4)) {
    int inner_bits = random_between(random, 0, MAX(bits - 5, 0));
    loop.inner_passes = 2 + up_to_bits(random, inner_bits);
    bits -= inner_bits + 2;
  }
  loop.passes = 16 + up_to_bits(random, bits);
  loop.start = one_in(random, 2) ? 0 : (uint64_t)random_between(random, -2000, 2000);
  return loop;
}

static Operand bound_of(Compiler *compiler, const Loop *loop) {
  return constant(compiler, loop->start + loop->passes * (uint64_t)loop->step, TYPE_I64);
}

static void write_loop(Compiler *compiler, const Loop *loop, uint32_t first, int32_t gain) {
  Operand counter = word(first);
  Operand bound = loop->grows ? word(first + 1) : bound_of(compiler, loop);
  Operand inner = word(first + 2);
  Label top = new_label(compiler);
  Label inner_top = new_label(compiler);
  EMIT(compiler, OP_MOV, counter, constant(compiler, loop->start, TYPE_I64));
  place_label(compiler, top);
  if (loop->inner_passes)
    EMIT(compiler, OP_MOV, inner, constant(compiler, loop->inner_passes, TYPE_I64));
  place_label(compiler, inner_top);
  EMIT(compiler, OP_ADD, word(SUM), word(SUM), number(gain));
  if (loop->inner_passes) {
    EMIT(compiler, OP_SUB, inner, inner, number(1));
    emit_branch(compiler, OP_JNE, inner, number(0), inner_top);
  }
  EMIT(compiler, OP_ADD, counter, counter, number(loop->step));
  bool swaps = loop->step < 0;
  emit_branch(compiler, loop->test, swaps ? bound : counter, swaps ? counter : bound, top);
  if (loop->grows) EMIT(compiler, OP_ADD, bound, bound, number(loop->step));
}

static void write_program(Compiler *compiler, void *generator) {
  Generator *g = generator;
  Loop loops[MOST_LOOPS];
  int round_bits = random_between(&g->random, 0, 3);
  int loop_bits = random_between(&g->random, 0, 2);
  uint32_t rounds = 1U << round_bits;
  uint32_t count = 1U << loop_bits;
  int bits = one_in(&g->random, 2) ? 63 : random_between(&g->random, 20, 63);
  compiler->module->register_count = FIRST_OF_LOOPS + 3 * count;
  for (uint32_t i = 0; i < count; i++) {
    loops[i] = draw_loop(&g->random, bits - round_bits - loop_bits);
    EMIT(compiler, OP_MOV, word(FIRST_OF_LOOPS + 3 * i + 1), bound_of(compiler, &loops[i]));
  }
  Label top = new_label(compiler);
  place_label(compiler, top);
  g->result.steps = rounds - 1;
  for (uint32_t i = 0; i < count; i++) {
    int32_t gain = random_between(&g->random, -9, 9);
    write_loop(compiler, &loops[i], FIRST_OF_LOOPS + 3 * i, gain);
    for (uint32_t round = 0; round < rounds; round++) {
      uint64_t passes = (loops[i].passes + round * loops[i].grows) * MAX(loops[i].inner_passes, 1);
      g->result.steps += passes - 1;
      g->sum += passes * (uint64_t)gain;
    }
  }
  EMIT(compiler, OP_ADD, word(ROUND), word(ROUND), number(1));
  emit_branch(compiler, OP_JLT, word(ROUND), number(rounds), top);
  EMIT(compiler, OP_HALT, word(SUM));
}

CountingLoops generate_counting_loops(uint64_t seed) {
  Generator g = {.random = {seed}};
  g.result.module = build_module(write_program, &g);
  g.result.exit_status = (uint8_t)g.sum;
  return g.result;
}
