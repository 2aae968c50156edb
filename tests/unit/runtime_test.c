// The ground floor: values, text, options, tables, blocks, the tape and scans.
#include "runtime/scan.h"
#include "tests/unit/support.h"

#include <math.h>

static int64_t compute(Opcode op, Type type, int64_t left, int64_t right) {
  Value result;
  assert_true(value_compute(op, type, (Value){(uint64_t)left}, (Value){(uint64_t)right}, &result));
  return (int64_t)result.bits;
}

TEST(integers_wrap_and_truncate) {
  Value result;
  assert_int_equal(compute(OP_ADD, TYPE_I8, 127, 1), -128);
  assert_int_equal(compute(OP_SUB, TYPE_U16, 0, 1), 65535);
  assert_int_equal(compute(OP_DIV, TYPE_I32, -7, 2), -3);
  assert_int_equal(compute(OP_DIV, TYPE_I64, INT64_MIN, -1), INT64_MIN);
  assert_int_equal(compute(OP_MOD, TYPE_I64, INT64_MIN, -1), 0);
  assert_int_equal(compute(OP_SHR, TYPE_I64, -8, 65), -4);
  assert_int_equal(compute(OP_LT, TYPE_U64, -1, 1), 0);
  assert_false(value_compute(OP_MOD, TYPE_U8, (Value){1}, (Value){0}, &result));
}

TEST(reals_become_the_same_integers_on_every_host) {
  assert_int_equal(value_convert((Value){.f64 = -2.9}, TYPE_F64, TYPE_I32).bits, -2);
  assert_int_equal(value_convert((Value){.f64 = 257.5}, TYPE_F64, TYPE_U8).bits, 1);
  assert_int_equal(value_convert((Value){.f64 = 1e300}, TYPE_F64, TYPE_I64).bits, INT64_MIN);
  assert_int_equal(value_convert((Value){.f64 = NAN}, TYPE_F64, TYPE_I64).bits, INT64_MIN);
  assert_int_equal(value_convert((Value){.f64 = 0x1.8p63}, TYPE_F64, TYPE_U64).bits,
                   BIT(63) + BIT(62));
}

TEST(controls_are_made_visible) {
  char shown[64];
  assert_string_equal(make_visible(shown, sizeof shown, span_of("a\033[2J\xff\xc2\x9bé")),
                      "a\\x1b[2J\\xff\\u009bé");
  assert_string_equal(make_visible(shown, 6, span_of("ab👍")), "ab");
}

TEST(a_locator_agrees_with_counting) {
  char text[2048] = "";
  for (char *end = text; end < text + 2000;) end = stpcpy(end, (end - text) % 7 ? "é👍x" : "\n");
  Source source = {"test", span_of(text), 2};
  Locator locator = locator_open(&source);
  for (uint32_t offset = 0; offset <= source.text.size; offset++) {
    Location counted = source_locate(&source, offset);
    Location found = locator_find(&locator, offset);
    assert_memory_equal(&found, &counted, sizeof found);
  }
  assert_int_equal(source_locate(&source, 7).line, 3);
  assert_int_equal(source_locate(&source, 7).column, 3);
  locator_close(&locator);
}

TEST(sizes_take_units_and_never_overflow) {
  uint64_t size;
  assert_true(parse_size("3k", &size));
  assert_int_equal(size, 3072);
  assert_true(parse_size("5G", &size));
  assert_int_equal(size, 5 * BIT(30));
  const char *wrong[] = {"", "K", "-1", "1.5M", "1KB", "18446744073709551616", "17179869184G"};
  for (size_t i = 0; i < COUNT_OF(wrong); i++) assert_false(parse_size(wrong[i], &size));
}

static void fill_a_map(void *pool) {
  Map map = {0};
  for (uint64_t i = 0; i < 1000; i++) map_set(pool, &map, (MapKey){i << 40, i % 3}, i + 1);
  for (uint64_t i = 0; i < 1000; i++)
    assert_int_equal(map_get(&map, (MapKey){i << 40, i % 3}), i + 1);
  assert_int_equal(map_get(&map, (MapKey){0, 1}), 0);
}

TEST(a_pool_keeps_to_its_budget) {
  Budget budget = {.limit = 1 << 20};
  Pool pool = {.budget = &budget};
  assert_int_equal(pool_try(&pool, fill_a_map, &pool), ESO_OK);
  budget.limit = budget.used + 4096;
  assert_int_equal(pool_try(&pool, fill_a_map, &pool), ESO_NO_MEMORY);
  pool_free(&pool);
  assert_int_equal(budget.used, 0);
}

TEST(a_block_goes_with_its_last_pointer) {
  Budget budget = {.limit = 8 << 20};
  Pointer first = {0};
  Pointer second = {0};
  pointer_aim(&budget, &first, block_new(&budget, 5, true), 0);
  assert_true(first.block && first.block->readable == 5 && first.block->writable == 5);
  pointer_aim(&budget, &second, first.block, 0);
  pointer_aim(&budget, &first, block_new(&budget, 4 << 20, true), 0);
  assert_true(second.block && second.block->references == 1);
  assert_true(first.block && first.block->size + first.block->deferred == 4 << 20);
  assert_null(block_new(&budget, 4 << 20, true));
  pointer_aim(&budget, &second, first.block, 0);
  pointer_aim(&budget, &first, NULL, 0);
  pointer_aim(&budget, &second, NULL, 0);
  assert_int_equal(budget.used, 0);
}

TEST(the_tape_keeps_its_cells_as_it_grows) {
  Budget budget = {.limit = 1 << 20};
  Tape tape = {0};
  assert_true(tape_make_room(&tape, &budget, 8));
  tape.head[-8] = 42;
  const ptrdiff_t moves[] = {-5000, 90000, -200000};
  for (size_t i = 0; i < COUNT_OF(moves); i++) {
    tape.head += moves[i];
    assert_true(tape_make_room(&tape, &budget, 100 * i));
    assert_true(tape_holds_head(&tape));
    assert_int_equal(*tape_cell(&tape, -8), 42);
  }
  assert_int_equal(tape.head - tape.origin, -115000);
  tape.head += 2 << 20;
  assert_false(tape_make_room(&tape, &budget, 0));
  tape_free(&tape);
}

static void check_scan(ScanFunction scan, int stride, unsigned log_size) {
  uint8_t bytes[8192];
  uint8_t *start = bytes + sizeof bytes / 2;
  ScanPlan plan = scan_plan(stride * (1 << log_size), log_size);
  if (plan.leap == 0) scan = scan_portably;
  for (int length = 0; length < 70 && abs(length * plan.stride) < 4000; length++) {
    // Everything is 0 but one byte in each cell on the way.
    memset(bytes, 0, sizeof bytes);
    for (int i = 0; i < length; i++) start[i * plan.stride + i % (1 << log_size)] = 1;
    assert_ptr_equal(scan(start, &plan), start + (ptrdiff_t)length * plan.stride);
  }
}

TEST(every_scanner_finds_the_first_zero) {
  for (unsigned log_size = 0; log_size < 4; log_size++) {
    for (int stride = -20; stride <= 20; stride += stride == -1 ? 2 : 1) {
      check_scan(scan_portably, stride, log_size);
      check_scan(make_scanner(stride * (1 << log_size), log_size).find, stride, log_size);
#ifdef __x86_64__
      check_scan(scan_with_sse2, stride, log_size);
      if (__builtin_cpu_supports("avx2")) check_scan(scan_with_avx2, stride, log_size);
#endif
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(integers_wrap_and_truncate),
      cmocka_unit_test(reals_become_the_same_integers_on_every_host),
      cmocka_unit_test(controls_are_made_visible),
      cmocka_unit_test(a_locator_agrees_with_counting),
      cmocka_unit_test(sizes_take_units_and_never_overflow),
      cmocka_unit_test(a_pool_keeps_to_its_budget),
      cmocka_unit_test(a_block_goes_with_its_last_pointer),
      cmocka_unit_test(the_tape_keeps_its_cells_as_it_grows),
      cmocka_unit_test(every_scanner_finds_the_first_zero),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
