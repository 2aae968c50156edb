// --timeout, --max-steps and --max-memory hold on every engine, whatever the program does.
#include "tests/commands/shell.h"

#include <stdlib.h>

#define ESOVM "esovm --engine $ENGINE "
#define FOR_EACH_ENGINE for (size_t engine = 0; select_engine(engine); engine++)

// Sets $ENGINE, unless there is no such engine. A build may lack the last one.
static bool select_engine(size_t index) {
  static const char *const engines[] = {"threaded", "auto", "native"};
  if (index == sizeof engines / sizeof *engines) return false;
  setenv("ENGINE", engines[index], true);
  return index < 2 || !command_succeeds(ESOVM "ab.b; test $? = 64");
}

static void expect_time_and_steps_to_hold(const char *name, const char *source) {
  write_text(name, source);
  setenv("PROGRAM", name, true);
  FOR_EACH_ENGINE {
    REFUSED(ESOVM "--timeout 0.05 $PROGRAM", 124, "time limit");
    REFUSED(ESOVM "--max-steps 2000 $PROGRAM", 124, "limit of 2000 steps");
  }
}

static void expect_memory_to_hold(const char *name, const char *source) {
  write_text(name, source);
  setenv("PROGRAM", name, true);
  FOR_EACH_ENGINE REFUSED(ESOVM "--max-memory 8M $PROGRAM", 70, "out of memory…--max-memory");
}

TEST(an_empty_loop) {
  expect_time_and_steps_to_hold("x.b", "+[]");
  expect_time_and_steps_to_hold("x.face", ":l.l");
  expect_time_and_steps_to_hold("x.reg", "1:: 0:; !(<2){ }");
}

TEST(a_scan) {
  expect_time_and_steps_to_hold("x.b", "+[[>]+[<]>]");
  expect_memory_to_hold("x.b", "+[[>>>>>>>>>>>>>>>>]+>>>>>>>>>>>>>>>>+]");
  expect_memory_to_hold("x.b", "+[<<<<<<<<<<<<<<<<+]");
}

TEST(growing_blocks) {
  expect_memory_to_hold("x.face", "\\si cni 2n :l mbn +nnn .l");
}

TEST(format_calls) {
  expect_time_and_steps_to_hold("x.face", "(%999d@)\\fi cai ,c 'f ,I :l pnsfia .l");
}

TEST(one_huge_format_call) {
  expect_memory_to_hold("x.face", "(%.900000000f@)\\fi cai ,c 'f pnsfda ");
  expect_memory_to_hold("x.face", "(%900000000d@)\\fi cai ,c 'f pnsfia ");
  FOR_EACH_ENGINE REFUSED(ESOVM "--timeout 0.01 x.face", 124, "time limit");
}

TEST(a_large_format_call_within_the_limits_completes) {
  write_text("x.face", "(%10000000d@)\\fi oo cai cni ,c 'f ,I pnsfia wnsno");
  FOR_EACH_ENGINE EXPECT(ESOVM "x.face | wc -c", .output = "10000000\n");
}

TEST(endless_recursion) {
  expect_memory_to_hold("x.reg", "4{ 4@ } 4@");
  FOR_EACH_ENGINE REFUSED(ESOVM "--max-steps 2000 x.reg", 124, "limit of 2000 steps");
  // Two calls at each of 64 levels never end, and never get deep.
  expect_time_and_steps_to_hold("x.reg", "1:; 4{ ;1 ?(? ^ :: - :1 4@ 4@ v:1 ); } 40:1 4@");
}

TEST(endless_jumps_through_the_instruction_pointer) {
  expect_time_and_steps_to_hold("x.face", "\\si c0i cri +ri0 +ir0");
}

TEST(endless_self_modification) {
  // Each pass turns the + at label x into a -, or back, and runs it.
  expect_time_and_steps_to_hold("x.face", "\\si c0i c6i 66 c7i 77 cri ,c @xs \n"
                                          "\"xi.l:x+r00.m:l \"x7 :m ^xx6 .x");
  FOR_EACH_ENGINE REFUSED(ESOVM "--max-memory 4M --max-steps 200000 x.face", 124, "steps");
}

// A pipe that is open for both reading and writing never ends, and nobody else uses this one.
TEST(a_blocked_read_or_write) {
  RUN("mkfifo pipe");
  FOR_EACH_ENGINE {
    REFUSED(ESOVM "--timeout 0.05 -l brainfuck -e , 0<>pipe", 124, "time limit");
    REFUSED(ESOVM "--timeout 0.05 -l brainfuck -e '+[.]' 1<>pipe", 124, "time limit");
  }
}

TEST(steps_count_the_same_on_every_engine) {
  RUN("esoc -l reg -e '0:: 1:; !(<ffffff){ ~. 0a. }' -o count.bc");
  REFUSED("esovm --engine threaded --max-steps 50000 count.bc > expected", 124, "steps");
  FOR_EACH_ENGINE REFUSED(ESOVM "--max-steps 50000 count.bc | cmp - expected", 0, "steps");
}

TEST(output_before_a_limit_is_kept) {
  FOR_EACH_ENGINE EXPECT("echo '[]' | cat ab.b - | " ESOVM "--max-steps 99 -l brainfuck -",
                         .status = 124, .output = "AB", .messages = "…steps…");
}

TEST(limits_that_are_not_reached_change_nothing) {
  FOR_EACH_ENGINE EXPECT(ESOVM "--timeout 99 --max-steps 99 --max-memory 1M ab.b", .output = "AB");
}

TEST(limits_hold_while_tracing_and_profiling) {
  REFUSED("esovm --trace --max-steps 3 -l brainfuck -e '+[]'", 124, "3 steps");
  REFUSED("esovm --profile --timeout 0.05 -l brainfuck -e '+[]'", 124, "time limit");
  EXPECT("mkfifo pipe && esovm --trace --timeout 0.05 -l brainfuck -e '+[]' 2<>pipe",
         .status = 124);
}

TEST(memory_that_reg_never_touches_does_not_count) {
  EXPECT("esovm --max-memory 1M -l reg -e '41^ 42:1 1000000:m ;1:S v. ;S.'", .output = "AB");
  EXPECT("esovm --max-memory 16M -l reg -e '0:: 8:; !(<c00000){ :$ } 41.'", .output = "A");
  EXPECT("esovm --max-memory 4M -l reg", .input = "41^\n1\n/undo\nv.\n", .output = "A");
  REFUSED("esovm --max-memory 16M -l reg -e '0:: 8:; !(<1800000){ 1:$ } 41.'", 70,
          "the limit is 16M");
  REFUSED("esovm --max-memory 16M -l reg -e '0:: 1000:; !(<1800000){ :m :S } 41.'", 70,
          "the limit is 16M");
}

TEST(the_limits_of_a_run_bound_compiling_too) {
  RUN("yes '+[->,<]' | head -c 8000000 > large.b");
  REFUSED("esovm --max-memory 20M large.b", 70,
          "compiling needs more memory than the limit of 20M (see --max-memory)");
  REFUSED("esovm --timeout 0.001 large.b", 124,
          "compiling takes longer than the limit of 0.001 s (see --timeout)");
  REFUSED("esovm --max-memory 1G --max-compile-memory 1M large.b", 65, "--max-compile-memory");
  EXPECT("esovm --max-memory 64K ab.b", .output = "AB");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(an_empty_loop),
      IN_WORKSPACE(a_scan),
      IN_WORKSPACE(growing_blocks),
      IN_WORKSPACE(format_calls),
      IN_WORKSPACE(one_huge_format_call),
      IN_WORKSPACE(a_large_format_call_within_the_limits_completes),
      IN_WORKSPACE(endless_recursion),
      IN_WORKSPACE(endless_jumps_through_the_instruction_pointer),
      IN_WORKSPACE(endless_self_modification),
      IN_WORKSPACE(a_blocked_read_or_write),
      IN_WORKSPACE(steps_count_the_same_on_every_engine),
      IN_WORKSPACE(output_before_a_limit_is_kept),
      IN_WORKSPACE(limits_that_are_not_reached_change_nothing),
      IN_WORKSPACE(limits_hold_while_tracing_and_profiling),
      IN_WORKSPACE(memory_that_reg_never_touches_does_not_count),
      IN_WORKSPACE(the_limits_of_a_run_bound_compiling_too),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
