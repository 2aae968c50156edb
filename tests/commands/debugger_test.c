// The debugger, driven through a pipe.
#include "tests/commands/shell.h"

#define DEBUG "esovm --debug "

TEST(a_stop_shows_the_source_and_the_state) {
  EXPECT(DEBUG "ab.b", .input = "/step 2\n",
         .output = "ab.b:1:1: after 0 commands\n…"
                   "ab.b:1:3: after 2 commands\n  +++++ +++\n    ^\n…[2]…");
}

TEST(brainfuck) {
  EXPECT(DEBUG "ab.b", .input = "/watch 1\n/continue\n/delete 1\n/out\n/set 1 96\n/continue\n",
         .output = "…watch 1: cell 1 = 1\nab.b:2:4: …ab.b:3:1: …[0] 64 …\nab\nthe program ended…");
}

TEST(facefuck) {
  EXPECT(DEBUG "throw.ff", .input = "/step\n/break 2:11\n/continue\n/continue\n/delete\n/out\n",
         .output = "…throw.ff:2:1: …[3]…throw.ff:2:11: …[2]…throw.ff:2:11: …[4]…throw.ff:3:1: …");
}

TEST(face) {
  EXPECT(DEBUG "count.face",
         .input = "/break 6\n/continue\n/delete\n/watch n\n/continue\n/delete\n/out\n",
         .output = "…\n3\nbreakpoint 1: 6:3\n…n = 3 …watch 2: n = 2\n…\n21\nthe program ended…");
}

TEST(reg) {
  EXPECT(DEBUG "half.reg", .input = "/break 2\n/continue\n/set r1 6\n/out\n/watch r2\n/continue\n",
         .output = "…half.reg:2:3: …half.reg:4:17: …r0 = 3 <ar>…\n3\nwatch 2: r2 = 0\n…");
}

TEST(self_modifying_face_runs_as_it_does_outside) {
  EXPECT(DEBUG "\"$EXAMPLES/selfmodify.face\"", .input = "/continue\n/back 20\n/continue\n",
         .output = "…4+2=6\n4-2=2\n4*2=8\n4/2=2\n4%2=0\nthe program ended…the program ended…");
}

TEST(bytecode_is_debugged_in_terms_of_its_source) {
  RUN("esoc ab.b && rm ab.b");
  EXPECT(DEBUG "ab.bc", .input = "/break 2:5\n/continue\n",
         .output = "…ab.b:2:5: after 12 commands\n…");
  EXPECT("esovm", .input = "/debug ab.bc\n/step 3\n/back\n",
         .output = "…ab.b:1:3: after 2 commands\n…");
}

TEST(stops_are_listed_and_deleted) {
  EXPECT(DEBUG "ab.b | tail -n 2", .input = "/break 1:4\n/break 3\n/watch 0\n/delete 1\n/break\n",
         .output = "breakpoint 2: 3:1\nwatch 3: cell 0 = 0\n");
}

TEST(going_back_does_not_repeat_output) {
  EXPECT(DEBUG "ab.b | grep '^[AB]'", .input = "/continue\n/back 50\n/continue\n",
         .output = "AB\n");
  EXPECT(DEBUG "count.face | grep '^[123]'", .input = "/step 14\n/back 99\n/continue\n",
         .output = "3\n21\n");
}

TEST(going_back_replays_input_and_changes) {
  EXPECT(DEBUG "-l brainfuck -e ',>,>+' | tail -n 1",
         .input = "/input AB\n/step 2\n/set 0 7\n/continue\n/back 2\n", .output = "… 7 [66] …");
}

TEST(a_fault_stops_and_can_be_mended) {
  EXPECT(DEBUG "half.reg", .input = "/continue\n/back\n/set op1 4\n/continue\n",
         .output = "…r1 = 8 …half.reg:2:15: …\n2\nthe program ended with status 0…",
         .messages = "half.reg:2:15: error: division by zero\n…called from here…");
  EXPECT(DEBUG "throw.ff", .input = "/continue\n", .output = "…[6]…",
         .messages = "throw.ff:3:4: error: …");
}

TEST(commands_may_be_shortened) {
  EXPECT(DEBUG "half.reg", .input = "/b 2\n/c\n/w re\n/s 9\n/d\n/o\n/ba\n",
         .output = "…half.reg:2:3: …watch 2: r14 = 8\n…half.reg:4:17: …half.reg:3:1: …");
}

TEST(reset_returns_to_entries) {
  EXPECT(DEBUG "half.reg", .input = "/reset\n41.\n", .output = "…\nA");
}

static void expect_complaint(const char *commands, const char *complaint) {
  EXPECT(DEBUG "ab.b", .input = commands, .output = "…", .messages = complaint);
}

TEST(mistakes_are_explained) {
  expect_complaint("/break 99\n", "…no command can be reached…");
  expect_complaint("/break x\n", "…expected a number…");
  expect_complaint("/watch x\n", "…expected a cell's number…");
  expect_complaint("/delete 7\n", "…no stop 7…");
  expect_complaint("/out\n", "…in no loop…");
  expect_complaint("/continue\n/step\n", "…has ended…/back…");
  expect_complaint("/contineu\n", "…did you mean /continue?…");
  expect_complaint("+++\n", "…only commands…");
  EXPECT("esovm", .input = "/step\n", .messages = "…/debug FILE\n");
  REFUSED(DEBUG "missing.b", 66, "missing.b");
  REFUSED(DEBUG "-l brainfuck -e ']'", 65, "none is open");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(a_stop_shows_the_source_and_the_state),
      IN_WORKSPACE(brainfuck),
      IN_WORKSPACE(facefuck),
      IN_WORKSPACE(face),
      IN_WORKSPACE(reg),
      IN_WORKSPACE(self_modifying_face_runs_as_it_does_outside),
      IN_WORKSPACE(bytecode_is_debugged_in_terms_of_its_source),
      IN_WORKSPACE(stops_are_listed_and_deleted),
      IN_WORKSPACE(going_back_does_not_repeat_output),
      IN_WORKSPACE(going_back_replays_input_and_changes),
      IN_WORKSPACE(a_fault_stops_and_can_be_mended),
      IN_WORKSPACE(commands_may_be_shortened),
      IN_WORKSPACE(reset_returns_to_entries),
      IN_WORKSPACE(mistakes_are_explained),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
