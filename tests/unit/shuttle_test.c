// A shuttle leaves the tape as the passes of its loop would have, one by one.
#include "tests/property/random.h"
#include "tests/unit/support.h"
#include "vm/tape/shuttle.h"

enum { CELLS = 1200, START = CELLS / 2, BODIES = 20000 };

static Instruction instruction_of(Opcode op, Operand a, Operand b, Operand c) {
  return (Instruction){.op = (uint8_t)op, .operands = {a, b, c}};
}

static Instruction draw_change(Random *random, Type type, int most) {
  Operand to = cell_operand(0, random_between(random, -4, 4), type);
  Operand from = cell_operand(0, random_between(random, -4, 4), type);
  Operand number = number_operand(random_between(random, -most, most), type);
  switch (random_between(random, 0, 4)) {
  case 0: return instruction_of(OP_MOV, to, number, (Operand){0});
  case 1: return instruction_of(OP_MOV, to, from, (Operand){0});
  case 2: return instruction_of(OP_ADD, to, to, number);
  case 3: return instruction_of(OP_ADD, to, from, number);
  default: return instruction_of(OP_MULADD, to, from, number_operand(1, type));
  }
}

static uint64_t value_at(const uint8_t *head, Operand operand) {
  if (operand.kind != OPERAND_CELL) return (uint64_t)(int64_t)operand.value;
  return load_bits(head + operand.value * (ptrdiff_t)type_size(operand.type),
                   type_log_size(operand.type));
}

// Returns whether another follows, and the head has stayed on the tape.
static bool make_pass(const Instruction *in, const Tape *tape, uint8_t **head) {
  for (; in->op != OP_JNE; in++) {
    ptrdiff_t size = (ptrdiff_t)type_size(in->a.type);
    if (in->op == OP_MOVE)
      *head += in->b.value * size;
    else if (in->op == OP_SCAN)
      while (value_at(*head, in->a)) *head += in->b.value * size;
    else
      store_bits(*head + in->a.value * size, type_log_size(in->a.type),
                 value_at(*head, in->b) + value_at(*head, in->op == OP_MULADD ? in->a : in->c));
    if (*head < tape->low || *head > tape->high) return false;
  }
  return value_at(*head, in->a) != 0;
}

static Instruction move_by(int cells, Type type) {
  return instruction_of(OP_MOVE, cell_operand(0, 0, type), number_operand(cells, TYPE_I64),
                        number_operand((int)type_size(type), TYPE_I64));
}

static Instruction draw_test(Random *random, Type type) {
  return instruction_of(OP_JNE, cell_operand(0, random_between(random, -2, 2), type),
                        number_operand(0, type), number_operand(0, TYPE_I64));
}

// Returns how many passes the shuttle has made.
static uint64_t try_shuttle(Random *random) {
  enum { BORDER = 200, MOST = 30 };
  Type type = unsigned_type(1U << random_between(random, 0, 3));
  size_t size = type_size(type);
  int stride = random_between(random, 1, 3) * (one_in(random, 2) ? 1 : -1);
  Instruction code[LONGEST_SHUTTLE];
  size_t count = 0;
  for (int leg = 0; leg < 2; leg++, stride = -stride) {
    for (int i = random_between(random, 0, 2); i > 0; i--)
      code[count++] = draw_change(random, type, 1);
    code[count++] =
        instruction_of(OP_SCAN, cell_operand(0, stride * random_between(random, 0, 2), type),
                       number_operand(stride, TYPE_I64), (Operand){0});
  }
  code[count++] = move_by(random_between(random, -2, 2), type);
  code[count++] = draw_test(random, type);
  Module module = {
      .traits = MODULE_HAS_TAPE, .tape_type = type, .code = {.items = code, .count = count}};
  Shuttle shuttle;
  assert_true(plan_shuttle(&shuttle, &module, 0));

  uint8_t shuttled[CELLS * 8] = {0};
  uint8_t walked[sizeof shuttled];
  for (size_t i = BORDER; i < CELLS - BORDER; i++) shuttled[i * size] = !one_in(random, 30);
  memcpy(walked, shuttled, CELLS * size);
  Tape tape = {.low = shuttled + (START - 60) * size, .high = shuttled + (START + 60) * size};
  uint64_t passes = run_shuttle(&shuttle, &tape, shuttled + START * size, MOST);
  tape = (Tape){.low = walked + (START - 60) * size, .high = walked + (START + 60) * size};
  uint8_t *head = walked + START * size;
  for (uint64_t i = 0; i < passes; i++) assert_true(make_pass(code, &tape, &head));
  assert_memory_equal(shuttled, walked, CELLS * size);
  assert_int_equal(shuttle.distance, head - (walked + START * size));
  assert_true(passes == MOST || !make_pass(code, &tape, &head));
  return passes;
}

TEST(random_shuttles_end_alike) {
  Random random = {1};
  uint64_t passes = 0;
  for (int i = 0; i < BODIES; i++) passes += try_shuttle(&random);
  assert_true(passes > UINT64_C(5) * BODIES);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_shuttles_end_alike),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
