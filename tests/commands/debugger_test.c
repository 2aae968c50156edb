// The debugger, driven through a pipe.
#include "tests/commands/shell.h"

#include <stdlib.h>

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

TEST(the_commands_of_gdb_work_without_a_slash) {
  EXPECT(DEBUG "half.reg", .input = "b half\nr\nbt\np r1\nl\nfinish\nn 3\ni b\nq\nc\n",
         .output = "…breakpoint 1: 2:3\n…#0   2:3  ;1 …#1   4:15  `half`@…  r1 = 8\n…=>   2  …"
                   "half.reg:4:17: …breakpoint 1: 2:3\n");
}

TEST(next_runs_a_whole_loop_or_call) {
  EXPECT(DEBUG "ab.b | grep -c ab.b:", .input = "s 8\nn\n", .output = "3\n");
  EXPECT(DEBUG "ab.b", .input = "s 8\nnext\n", .output = "…ab.b:3:1: after 105 commands\n…");
  EXPECT(DEBUG "-l reg -e '4{ 4:1 } 4@ 5'", .input = "s 3\nn\n", .output = "…1:13: after 7 …");
}

TEST(a_breakpoint_may_have_a_test_or_be_a_label) {
  EXPECT(DEBUG "ab.b", .input = "b 2:13 if 1 >= 24\nc\n", .output = "…if 1 >= 24\n…[5] 24 …");
  EXPECT(DEBUG "ab.b", .input = "b 2:13 if ==2\nc\n", .output = "…[2] 48 …");
  EXPECT(DEBUG "count.face", .input = "b :l if n != 3\nc\n", .output = "…count.face:5:3: …n = 2 …");
  expect_complaint("b 1 if 0\n", "…one of == !=…");
  EXPECT(DEBUG "count.face", .input = "b :z\n", .output = "…", .messages = "…not ':z'\n");
}

TEST(a_line_is_tested_only_where_it_is_entered) {
  // The cell is 4 in the middle of the line in the second pass, but at its start only in the third.
  EXPECT(DEBUG "-l bf -e '+++++[>\n++><\n<-]'", .input = "b 2 if == 4\nc\nc\n",
         .output = "…if == 4\n…2:1: after 23 commands…the program ended…");
}

TEST(a_return_into_a_line_does_not_enter_it) {
  EXPECT(DEBUG "-l reg -e '5{ 1 } 6{ 2 }\n5@ 7 6@ 8' | grep -c '^breakpoint'",
         .input = "b 2\nc\nc\n", .output = "2\n");
  // But a jump past a call does.
  EXPECT(DEBUG "-l reg -e '5{ 1 } 0 ?(?\n5@ ); 7'", .input = "b 2\nc\n", .output = "…2:7: after…");
}

TEST(a_hash_is_a_breakpoint_if_it_dumps) {
  EXPECT(DEBUG "--hash-dump -l bf -e '++[#-]'", .input = "c\nc\n",
         .output = "…1:4: after 3 …1:4: after 6 …", .messages = "cell 0: …[2]…\n");
}

TEST(input_may_come_from_a_file) {
  write_text("text", "hi");
  EXPECT(DEBUG "-l bf -e ,.,. | grep ^h", .input = "run < text\nrun\n", .output = "hi\nhi\n");
  EXPECT("esovm -l bf", .input = "/feed text\n,.,.\n", .output = "hi");
}

TEST(running_backward_finds_who_wrote_a_place) {
  EXPECT(DEBUG "ab.b", .input = "c\nwatch 0\nrc\nrc\ndelete\nb 1:3\nrc\nrc\n",
         .output = "…watch 1: cell 0 = 1\nab.b:2:12: after 103 …ab.b:2:12: after 91 …"
                   "breakpoint 2: 1:3\nab.b:1:3: …ab.b:1:1: after 0 …");
}

// The same commands must show the same with every loop interpreted, and with guards that fail.
static void expect_alike_on_every_engine(const char *program, const char *commands) {
  setenv("PROGRAM", program, true);
  write_text("commands", commands);
  RUN("cp \"$EXAMPLES/$PROGRAM\" . &&"
      " esovm --tier-threshold 2000000000 --debug $PROGRAM < commands > expected 2>&1");
  RUN(DEBUG "$PROGRAM < commands 2>&1 | cmp - expected");
  RUN("esovm --engine threaded --tier-threshold 3 --stress 1 --debug $PROGRAM < commands 2>&1 |"
      " cmp - expected");
}

TEST(fast_runs_stop_exactly) {
  const char *moves = "s 1234567\nback 400001\ns 700000\nback\nc\nback 1000000\n";
  expect_alike_on_every_engine("primes.b", moves);
  expect_alike_on_every_engine("mandelbrot.face", moves);
  expect_alike_on_every_engine("primes.reg", "s 3001\nback 999\nc\nback 77\n");
  expect_alike_on_every_engine("primes.b",
                               "s 300000\nwatch 1\nc\nc\nd\ns 300000\nwatch 2\nrc\nrc\n");
  expect_alike_on_every_engine("primes.face", "s 3000\nwatch n\nc\nc\nc\nrc\nrc\n");
  expect_alike_on_every_engine("sort.reg", "watch @8\nc\nc\nwatch r2\nc\nc\nrc\n");
}

// Each loop is hot by the time that it writes 3 bytes, of which the second is the watch's first.
TEST(a_watch_sees_reads_scans_and_strings) {
  write_text("fill.reg", "!!0a 0:: 1:; !(<5000){ \"ab\" }");
  EXPECT(DEBUG "fill.reg", .input = "watch @9001\nc\n", .output = "…@0x2329 = 98\n…mp = 9003 …");
  write_text("fill.face", "( %s@ab@) \\si cni cti 9n *nnn *nnn c3i 33 iI ,c 's $fs Slts \"st 's\n"
                          ",i cbn $wb \"wn `w ,c 'w 'w ,i\n"
                          ":l stsfpb ,c \"b3 ,i .l");
  RUN("sed s/stsfpb/rtb3I/ fill.face > read.face && yes ab | head -c 30000 > text");
  const char *commands = "b 3\nrun < text\nd\nwatch w\nc\n";
  EXPECT(DEBUG "fill.face", .input = commands, .output = "…watch 2: w = 98\n…offset 26241 …");
  EXPECT(DEBUG "read.face", .input = commands, .output = "…watch 2: w = 2658\n…offset 26241 …");
}

TEST(going_back_gives_the_state_of_going_forward) {
  RUN("cp \"$EXAMPLES/mandelbrot.face\" \"$EXAMPLES/hanoi.reg\" \"$EXAMPLES/selfmodify.face\" . &&"
      " for file in mandelbrot.face hanoi.reg selfmodify.face; do"
      " printf 's 70\\ninfo\\n' | " DEBUG "$file | tac | sed '/mode:\\|<ar>/q' > expected &&"
      " printf 'c\\nback 999999999\\ns 80\\nback 10\\ninfo\\n' | " DEBUG "$file |"
      " tac | sed '/mode:\\|<ar>/q' | cmp - expected || exit 1; done");
}

TEST(the_timeout_ends_a_run_which_can_go_on) {
  EXPECT(DEBUG "--timeout 0.05 -l bf -e '+[]'", .input = "c\nset 0 0\nc\n",
         .output = "…the program ended…", .messages = "…time limit…");
}

TEST(a_line_with_only_a_label_stops_each_pass) {
  write_text("loop.face", "\\si cai 3a c1i 11\n:l\n-aa1 ?al\n");
  EXPECT(DEBUG "-l face2017 loop.face | grep -c '^loop.face:[23]:1'", .input = "b 2\nc\nc\nc\nc\n",
         .output = "3\n");
}

TEST(a_long_step_ends_where_it_should) {
  EXPECT(DEBUG "-l bf -e '++[>+<]'", .input = "b 1:2\nc\ns 1000000\n",
         .output = "…after 1 command\n…after 1000001 commands\n…");
  EXPECT(DEBUG "-l bf --cell-bits 64 -e '-[-]+'", .input = "s 1000000\n",
         .output = "…after 1000000 commands\n…");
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
      IN_WORKSPACE(the_commands_of_gdb_work_without_a_slash),
      IN_WORKSPACE(next_runs_a_whole_loop_or_call),
      IN_WORKSPACE(a_breakpoint_may_have_a_test_or_be_a_label),
      IN_WORKSPACE(a_line_is_tested_only_where_it_is_entered),
      IN_WORKSPACE(a_return_into_a_line_does_not_enter_it),
      IN_WORKSPACE(a_hash_is_a_breakpoint_if_it_dumps),
      IN_WORKSPACE(input_may_come_from_a_file),
      IN_WORKSPACE(running_backward_finds_who_wrote_a_place),
      IN_WORKSPACE(fast_runs_stop_exactly),
      IN_WORKSPACE(a_watch_sees_reads_scans_and_strings),
      IN_WORKSPACE(going_back_gives_the_state_of_going_forward),
      IN_WORKSPACE(the_timeout_ends_a_run_which_can_go_on),
      IN_WORKSPACE(a_long_step_ends_where_it_should),
      IN_WORKSPACE(a_line_with_only_a_label_stops_each_pass),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
