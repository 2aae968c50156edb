// Loops that are not run pass by pass. Most of these would take years if they were.
#include "tests/unit/support.h"

#define DIVIDE "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]"

static Ending run_on(eso_engine engine, const eso_program *program, uint64_t pause,
                     uint64_t limit) {
  return run_as((RunPlan){engine, ESO_UNLIMITED, pause, limit}, program);
}

static const eso_engine engines[] = {ESO_ENGINE_AUTO, ESO_ENGINE_THREADED};

static void assert_leaps(const char *settings, const char *source, const char *output,
                         uint64_t steps) {
  eso_program *program = compile(settings, source);
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    Ending ending = run_on(engines[i], program, ESO_UNLIMITED, ESO_UNLIMITED);
    assert_int_equal(ending.status, ESO_OK);
    assert_string_equal(ending.console.output, output);
    assert_int_equal(ending.steps, steps);
  }
  eso_program_free(program);
}

TEST(an_even_step_reaches_zero) {
  assert_leaps("brainfuck cell-bits=64", "--[>+<--]>.", "\xff", BIT(63) - 2);
  assert_leaps("brainfuck cell-bits=64", "++++++[>+<++]>.", "\xfd", BIT(63) - 4);
}

TEST(the_count_of_steps_stops_before_it_overflows) {
  assert_leaps("brainfuck cell-bits=64", "--[>+<--] --[>+<--] --[>+<--] >.", "\xfd",
               MOST_STEPS_COUNTED);
}

TEST(a_division_is_two_leaps_in_one) {
  // 2^64 - 1 is 0x1999999999999999 tens and 5.
  assert_leaps("brainfuck cell-bits=64", "->++++++++++<" DIVIDE ">>.>.", "\x05\x99",
               MOST_STEPS_COUNTED);
  assert_leaps("brainfuck cell-bits=32", "->++++++++++<" DIVIDE ">>.>.", "\x05\x99", BIT(32) - 2);
}

TEST(a_division_gains_however_it_is_written) {
  // With flags in cells, and then in reg.
  assert_leaps("brainfuck cell-bits=64",
               "->+++++++< [->->+>>>+<<<<[->>>+>[-]<<<<]>>>[-<<<+>>>]>[-<<+<[-<+>]>>>]<<<<<] >>.>.",
               "\x01\x92", MOST_STEPS_COUNTED);
  assert_leaps("reg",
               "!!0a 0:1 0:2 0:e 1:f !(<1000000000000000){ _0~1f 1:f+:1 7:f ?(= 0:1 ~2f 1:f+:2 ); "
               "} ;2~. ' '. ;1~.",
               "142857142857142 6", 999999999999999);
}

TEST(a_value_that_flips_is_back_after_two_passes) {
  // The second cell is 1 and 0 in turn, and the third adds it up.
  assert_leaps("brainfuck cell-bits=64", "---[->>>+<<[->>-<<]>>[-<+<+>>]<<<]>.>.", "\x01\xff",
               MOST_STEPS_COUNTED);
}

TEST(a_leap_stops_at_a_pause_and_at_the_limit) {
  eso_program *endless = compile("brainfuck cell-bits=64", "-[>+<--]");
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    Ending paused = run_on(engines[i], endless, BIT(50) + 3, ESO_UNLIMITED);
    assert_int_equal(paused.status, ESO_PAUSED);
    assert_int_equal(paused.steps, BIT(50) + 3);
    Ending stopped = run_on(engines[i], endless, ESO_UNLIMITED, BIT(63) + BIT(40));
    assert_int_equal(stopped.status, ESO_STEP_LIMIT);
    assert_int_equal(stopped.steps, BIT(63) + BIT(40) + 1);
  }
  eso_program_free(endless);
}

// It takes one from the second cell, and if that leaves 0, prints the sixth.
#define RUNG "->>-<<[>]>+[->>>.<<+]<<"
#define FOUR(text) text text text text

TEST(a_ladder_skips_to_its_case) {
  // 30 times, 20 rungs take 20 from a counter that gets 21 back.
  eso_program *program =
      compile("brainfuck", "++++++[->+++++<]>[-<+>]>>>>++++++++[-<++++++++>]<[->+<]<<<"
                           "<[->" FOUR(FOUR(RUNG) RUNG) FOUR("+++++") "+>>>>+<<<<<]");
  Ending ending = run_on(ESO_ENGINE_AUTO, program, ESO_UNLIMITED, ESO_UNLIMITED);
  assert_string_equal(ending.console.output, "ABCDEFGHIJKLMNOPQRST");
  assert_in_range(ending.rungs, 17, 20);
  eso_program_free(program);
}

TEST(a_nest_that_comes_back_is_solved_without_the_front_end) {
  assert_leaps("brainfuck cell-bits=16 optimize=0", "-[>-[>-[-]<-]<-]", "",
               65534 * (UINT64_C(65535) * 65535 + 65535 + 1));
}

static bool note_size_and_fail(void *user, int stream, const void *bytes, size_t size) {
  (void)stream, (void)bytes;
  *(size_t *)user = MAX(*(size_t *)user, size);
  return false;
}

// Output that is due shows when the VM first looks at the clock.
TEST(solved_loops_dont_keep_the_clock_out_of_sight) {
  eso_program *program = compile("brainfuck cell-bits=16 optimize=0", "+[>-[-]>-[-]>-[-]<<<.]");
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    size_t passes = 0;
    Console console = {.input = ""};
    eso_vm *vm = eso_vm_new(program);
    attach(vm, &console);
    eso_vm_set_engine(vm, engines[i], NULL);
    vm->engines.tier_threshold = 0;
    assert_int_equal(eso_vm_run(vm, 20000000, NULL), ESO_PAUSED);
    vm->streams.next_flush = 0;
    eso_vm_set_io(vm, NULL, note_size_and_fail, &passes);
    eso_vm_run(vm, ESO_UNLIMITED, NULL);
    assert_in_range(passes, 1, BIT(22) / (UINT64_C(3) * 65535));
    eso_vm_free(vm);
  }
  eso_program_free(program);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_even_step_reaches_zero),
      cmocka_unit_test(the_count_of_steps_stops_before_it_overflows),
      cmocka_unit_test(a_division_is_two_leaps_in_one),
      cmocka_unit_test(a_division_gains_however_it_is_written),
      cmocka_unit_test(a_value_that_flips_is_back_after_two_passes),
      cmocka_unit_test(a_leap_stops_at_a_pause_and_at_the_limit),
      cmocka_unit_test(a_ladder_skips_to_its_case),
      cmocka_unit_test(a_nest_that_comes_back_is_solved_without_the_front_end),
      cmocka_unit_test(solved_loops_dont_keep_the_clock_out_of_sight),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
