// The tools on face's calls and returns, and on a program that is being worked on.
#include "tests/commands/shell.h"

#define DEBUG "esovm --debug "
#define SETUP "\\si oo cri cRi cai c0i c1i 11 c2i 22  6a 7r *aar"

static void write_programs(void) {
  write_text("last.face", SETUP "\n+ri0.f\n+aa1\n+ri0.f\n$\n:f wza1o +ir2\n");
  write_text("first.face", SETUP " .m\n:f wza1o +ir2\n:m +ri0.f\n+aa1\n+ri0.f\n$\n");
  write_text("nested.face",
             SETUP "\n+Ri0.g +aa1 +Ri0.g q\n:g +ri0.f\n+aa1 +iR2\n:f wza1o +ir2 ( f )\n");
}

TEST(a_breakpoint_stays_on_its_line) {
  write_programs();
  EXPECT(DEBUG "last.face", .input = "b 3\nc\n", .output = "…1: 3:1\n*\n…last.face:3:1: …");
  EXPECT(DEBUG "first.face", .input = "b 4\nc\n", .output = "…1: 4:1\n*\n…first.face:4:1: …");
  write_text("leap.face", "\\si cai 8a\n+iia\n$    \n\n1a\n");
  EXPECT(DEBUG "-l face2017 leap.face", .input = "b 5\nc\n", .output = "…leap.face:5:1: …");
  RUN("esoc last.face && rm last.face");
  EXPECT(DEBUG "last.bc", .input = "b 3\nc\n", .output = "…last.face:3:1: …");
}

TEST(calls_are_stepped_over_finished_and_listed) {
  write_programs();
  EXPECT(DEBUG "first.face", .input = "b 3:8\nc\nn\n", .output = "…*\nfirst.face:4:1: …");
  EXPECT(DEBUG "nested.face", .input = "b :f\nc\nbt\nd\nfinish\nbt\nfinish\nbt\nback 2\nbt\n",
         .output = "…#0   5:4  wza1o…\n#1   3:8  +ri0.f\n#2   2:5  +Ri0.g…nested.face:4:1: …"
                   "#0   4:1  +aa1 +iR2\n#1   2:5  …nested.face:2:8: …#0   2:8  +aa1 +Ri0.g q\n"
                   "nested.face:4:1: …#1   2:5  +Ri0.g +aa1 +Ri0.g q\n");
  // A return into a line doesn't enter it.
  EXPECT(DEBUG "nested.face | grep -c ^nested.face:2", .input = "b 2\nc\nc\n", .output = "1\n");
}

TEST(calls_are_counted_in_optimized_code) {
  const char *commands = "s 3000001\nbt\nback 1000000\nbt\nfinish\nbt\n";
  write_text("commands", commands);
  RUN("cp \"$EXAMPLES/../bench/programs/face/doubling.face\" . &&"
      " esovm --tier-threshold 2000000000 --debug doubling.face < commands > expected &&"
      " grep -q '^#1 ' expected && ! grep -q '^#3 ' expected &&"
      " " DEBUG "doubling.face < commands | cmp - expected");
}

TEST(a_call_may_be_conditional) {
  write_text("if.face", SETUP " c3i 33\n+ri0?0f +ri0?1f $\n:f 1a\n+ir3\n");
  EXPECT(DEBUG "if.face", .input = "b 4\nc\nbt\n", .output = "…#1   2:13  +ri0?1f $\n");
}

TEST(the_trace_and_the_listing_show_calls) {
  write_programs();
  EXPECT("esovm --trace last.face", .output = "*+",
         .messages =
             "…2:5       .f            calls 6:4\n…6:10      +ir2          returns to 3:1\n…");
  EXPECT("esoc -S last.face", .output = "…2:5 …  ; call\n…6:10 …  ; return\n…3:1 …");
  RUN("esoc -S last.face > listed && esoc last.face && esoc -S last.bc | cmp - listed");
  EXPECT("esovm --profile first.face 2>&1 | grep -c 'loop at'", .status = 1, .output = "0\n");
}

TEST(a_rewritten_command_is_shown_as_it_is_now) {
  // s moves to line 3, and turns its `+` into a `-`, which is two further in ASCII.
  write_text("new.face", "\\si cai c2i 22 8a ,c\n\"si\"sa\"sa's +ss2\n+aaa\n");
  EXPECT(DEBUG "-l face2017 new.face", .input = "b 3\nc\nlist\nbt\n",
         .output = "…new.face:3:1: …=>   3  -aaa\n#0   3:1  -aaa\n");
}

TEST(a_stop_shows_what_has_changed_and_what_is_next) {
  write_programs();
  EXPECT(DEBUG "last.face | tail -n 5", .input = "b 3\nc\ns\n",
         .output = "  ^\n  0 = 0 …\n  a = 43 …\n  i = the instruction pointer\n  r = …\n");
  EXPECT(DEBUG "-l reg -e '1:[x] 2:[y] 3:4 5 ;[x]' | tail -n 1", .input = "s 6\ns\n",
         .output = "  r0 = 5 <ar>   r14 = 0 <op0>   r15 = 0 <op1>   [x] = 1\n");
}

TEST(places_are_printed_and_displayed_in_any_format) {
  write_programs();
  EXPECT(
      DEBUG "last.face", .input = "b 3\nc\np/x a 1\np /c a,2\np/s a\np\n",
      .output =
          "…  a = 0x2a\n  1 = 0x1\n  a = 42 '*'\n  2 = 2 …\n  a = \"*\"\n  a = 42 …\n  1 = 1 …\n");
  EXPECT(DEBUG "last.face | grep '^[0-9]: '",
         .input = "b 3\nc\ndisplay/c a\ndisplay/d 1\ns\nundisplay 2\ns\nundisplay\ns\n",
         .output = "1: a = 42 '*'\n2: 1 = 1\n1: a = 43 '+'\n2: 1 = 1\n1: a = 43 '+'\n");
  EXPECT(DEBUG "-l reg -e '\"hi\" 1f 0'", .input = "s 2\np\np/d ar\nx/s @0\n",
         .output = "…  r0 = 0x1f\n  r0 = 31\n  @0 = \"hi\"\n");
  EXPECT(DEBUG "ab.b", .input = "c\np/s 1\np 0 1 x\n",
         .output = "…  cell 1 = \"B\"\n  cell 0 = 0\n  cell 1 = 66\n", .messages = "…not 'x'\n");
}

TEST(a_function_is_shown_by_its_name) {
  EXPECT(DEBUG "-l reg -e '`twice`{} !!0a `twice` 0'", .input = "s 4\np\n",
         .output = "…  r0 = `twice`\n");
  EXPECT("esovm --trace -l reg -e '`f`{}'", .messages = "…r0 = `f` (0x66)\n…");
}

// The commands come in two parts, with an edit once the first has been obeyed.
#define EDITED(first, edit, second)                                                           \
  "rm -f log; { printf '" first                                                               \
  "\\np 77\\n'; until grep -qs 'cell 77' log; do sleep 0.02; done; " edit "; printf '" second \
  "\\n'; } | " DEBUG "ab.b > log; cat log"

TEST(run_takes_up_an_edited_file_and_keeps_the_stops) {
  EXPECT(EDITED("b 1\\nb 3:3 if 1 > 0\\nwatch 9\\nd 1", "sed -i '1s/^/new\\n\\n/; 3s/>+/>++/' ab.b",
                "run\\nb\\nc"),
         .output =
             "…has changed…ab.b:5:3: …breakpoint 2: 5:3 if 1 > 0\nwatch 3: cell 9 = 0\nBC\n…");
  EXPECT(EDITED("s", "echo ] >> ab.b", "run\\np"), .output = "…read again\n  cell 0 = 1\n",
         .messages = "…none is open…");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(a_breakpoint_stays_on_its_line),
      IN_WORKSPACE(calls_are_stepped_over_finished_and_listed),
      IN_WORKSPACE(calls_are_counted_in_optimized_code),
      IN_WORKSPACE(a_call_may_be_conditional),
      IN_WORKSPACE(the_trace_and_the_listing_show_calls),
      IN_WORKSPACE(a_rewritten_command_is_shown_as_it_is_now),
      IN_WORKSPACE(a_stop_shows_what_has_changed_and_what_is_next),
      IN_WORKSPACE(places_are_printed_and_displayed_in_any_format),
      IN_WORKSPACE(a_function_is_shown_by_its_name),
      IN_WORKSPACE(run_takes_up_an_edited_file_and_keeps_the_stops),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
