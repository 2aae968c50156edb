// --trace and --profile.
#include "tests/commands/shell.h"

#include <stdlib.h>

TEST(a_trace_has_a_line_for_each_command) {
  EXPECT("esovm --trace -l brainfuck -e '++[-]' 2>&1 | tr -s ' '", .output = "1:1 + cell 0 = 1\n"
                                                                             "1:2 + cell 0 = 2\n"
                                                                             "1:3 [\n"
                                                                             "1:4 - cell 0 = 1\n"
                                                                             "1:5 ] jumps\n"
                                                                             "1:4 - cell 0 = 0\n"
                                                                             "1:5 ]\n");
}

TEST(a_trace_speaks_the_language_of_the_source) {
  EXPECT("esovm --trace count.face", .output = "321",
         .messages = "…2:19 …*ZZt …Z = 48\n…wtt1o …writes \"3\"\n…?nl …jumps\n…");
  EXPECT("esovm --trace half.reg", .status = 70, .output = "4",
         .messages = "…4:2 …:1 …r1 = 8\n…2:15 …r0 = 4\n…error: division by zero…");
  REFUSED("esovm --trace throw.ff", 70, "2:4 …:> …cell 1 = 0\n");
}

TEST(bytecode_is_traced_as_its_source_is) {
  EXPECT("esoc ab.b && esovm --trace ab.b 2> first && esovm --trace ab.bc 2> second",
         .output = "ABAB");
  RUN("cmp first second");
}

TEST(a_profile_counts_loops_and_lines) {
  EXPECT("esovm --profile ab.b", .output = "AB",
         .messages = "Profile of ab.b: 110 commands\n…"
                     "\n2:1 …88.2% … 97 … 8  [>++++++++<-]\n…"
                     "\n2 …88.2% … 97 …\n1 …7.3% … 8 …\n3 …4.5% … 5 …");
  EXPECT("esoc count.face && esovm --profile count.bc", .output = "321",
         .messages = "Profile of count.face: 24 commands\n…50.0% … 12 … 3 …");
}

TEST(a_profile_is_given_after_a_fault_too) {
  REFUSED("esovm --profile throw.ff", 70, "Profile of throw.ff…\n2:1 …nothing catches");
}

TEST(an_empty_program_has_an_empty_profile) {
  REFUSED("esovm --profile -l reg -e ''", 0, "0 commands");
}

TEST(input_and_the_exit_status_pass_through) {
  EXPECT("esovm --trace -l reg -e ',. 3:: 0@'", .input = "x", .status = 3, .output = "x",
         .messages = "…");
  EXPECT("esovm --profile -l reg -e ',. 3:: 0@'", .input = "x", .status = 3, .output = "x",
         .messages = "…");
}

TEST(a_profile_counts_what_a_trace_shows) {
  RUN("for file in *; do esovm --profile --tier-threshold 1 $file 2>&1 > /dev/null |"
      " grep -q \": $(esovm --trace $file 2>&1 > /dev/null | grep -c '^[0-9]') commands\" ||"
      " exit 1; done");
  REFUSED("esovm --profile --cell-bits 16 -l bf -e '-[>-[-]<-]'", 0, ": 8590065662 commands");
}

TEST(the_interpreter_counts_a_plain_loop_without_running_it) {
  setenv("NEVER", "2000000000", true);
  REFUSED("esovm --profile --tier-threshold $NEVER --cell-bits 32 -l bf -e '-[>+<-]>[-]'", 0,
          ": 30064771069 commands");
  REFUSED("esovm --profile --tier-threshold $NEVER --max-steps 300 -l bf -e '-[>+<-]>[-]'", 124,
          ": 1373 commands");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(a_trace_has_a_line_for_each_command),
      IN_WORKSPACE(a_trace_speaks_the_language_of_the_source),
      IN_WORKSPACE(bytecode_is_traced_as_its_source_is),
      IN_WORKSPACE(a_profile_counts_loops_and_lines),
      IN_WORKSPACE(a_profile_is_given_after_a_fault_too),
      IN_WORKSPACE(an_empty_program_has_an_empty_profile),
      IN_WORKSPACE(input_and_the_exit_status_pass_through),
      IN_WORKSPACE(a_profile_counts_what_a_trace_shows),
      IN_WORKSPACE(the_interpreter_counts_a_plain_loop_without_running_it),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
