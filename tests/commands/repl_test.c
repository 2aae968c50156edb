// The REPL on a pipe, where standard output has only what programs and commands print.
#include "tests/commands/shell.h"

#define BRAINFUCK "esovm -l brainfuck"
#define REG "esovm -l reg"

TEST(nothing_is_printed_unasked) {
  RUN("esovm");
  EXPECT(BRAINFUCK, .input = "+++\n\n>+\n");
}

TEST(the_tape_lasts) {
  EXPECT(BRAINFUCK, .input = "+++++\n[>+++++++++++++<-]>\n.\n+.", .output = "AB");
  EXPECT("esovm -l facefuck", .input = "👍👍👍👍👍\r\n:)))))\r\n@_@\r\n", .output = "\n");
}

TEST(the_state_of_reg_lasts) {
  EXPECT(REG, .input = "7:: 2:;\n-\n~.\n", .output = "5");
  EXPECT(REG, .input = "!!0a\n65.\n", .output = "A");
  EXPECT(REG, .input = "~12 _3\n4:1 5:2\n+ ~. ;_ ~.\n", .output = "93");
  EXPECT(REG, .input = "41:[x] 42^\n`f`{ ;[x]. }\n`f`@ v.\n", .output = "AB");
}

TEST(the_state_of_face_lasts) {
  EXPECT("esovm", .input = "\\si oo cni\n3n\nwnsno\n", .output = "\\si");
  EXPECT("esovm", .input = "\\si oo cni 1n\n,c\n's\nwnsno\n", .output = "s");
}

TEST(face_jumps_to_the_labels_of_earlier_entries) {
  EXPECT("esovm", .input = "\\si oo cni 1n\n:f wnsno $\n.f\n", .output = "\\\\");
}

TEST(what_is_unfinished_continues) {
  EXPECT(BRAINFUCK, .input = "+++++[>\n+++++++++++++\n\n<-]>.\n", .output = "A");
  EXPECT(REG, .input = "4{\n41.\n}\n4@\n", .output = "A");
  EXPECT(REG, .input = "\"a\n/quit\"~~.\n", .output = "a\n/quit");
  EXPECT("esovm", .input = "# a\n$ ;\\si oo cni 3n wnsno\n", .output = "# a");
  // The line's end is a variable's name, as it is in a file.
  EXPECT("esovm", .input = "\\si oo c\ni 3\n\nwns\no\n/list\n", .output = "\\si…5  o\n");
}

TEST(what_is_never_finished_is_reported) {
  EXPECT(BRAINFUCK, .input = "+.[\n", .status = 65,
         .messages = "<repl>:1:3: error: this loop is never closed…");
}

TEST(a_rejected_entry_changes_nothing) {
  EXPECT(REG, .input = "41\n42. }\n.\n", .status = 65, .output = "A",
         .messages = "<repl>:2:5: error: …");
}

TEST(a_warning_is_given_once) {
  EXPECT(REG " 2>&1 | grep -c warning", .input = "z\n1\n2\n", .output = "1\n");
}

TEST(a_fault_keeps_the_state_and_gives_the_status) {
  EXPECT(REG, .input = "41:1 0:; / 42:1\n;1.\n", .status = 70, .output = "A",
         .messages = "…division by zero…");
  EXPECT(REG, .input = "}\n/\n", .status = 65, .messages = "…");
}

TEST(a_limit_ends_only_its_entry) {
  const char *entries = "+++++ +++++[]\n.\n";
  EXPECT(BRAINFUCK " --max-steps 9", .input = entries, .status = 124, .output = "\n",
         .messages = "…9 steps…");
  EXPECT(BRAINFUCK " --timeout 0.2", .input = entries, .status = 124, .output = "\n",
         .messages = "…time limit…");
}

TEST(a_programs_exit_ends_only_its_entry) {
  EXPECT(REG, .input = "3:: 0@ 41.\n42.\n", .status = 3, .output = "B");
}

TEST(only_a_known_word_at_the_start_is_a_command) {
  EXPECT(REG, .input = "82:: 2:;\n/.\n", .output = "A");
  EXPECT(BRAINFUCK, .input = " /quit\n/quitter\n+++++ +++++.\n", .output = "\n", .messages = "…");
}

TEST(help_has_the_commands_and_a_card_of_the_language) {
  EXPECT("esovm", .input = "/help\n", .output = "…/lang…/input…/debug…/back…face2017 at a glance…");
  EXPECT("esovm -l facefuck", .input = "/help\n", .output = "…facefuck at a glance…👉…");
}

TEST(lang_shows_or_switches) {
  EXPECT("esovm", .input = "/lang\n/lang reg\n41.\n/lang\n", .output = "face2017\nA…reg\n");
  EXPECT(REG, .input = "41\n/lang rge\n.\n", .output = "A", .messages = "…did you mean 'reg'?\n");
}

TEST(state_shows_the_machine) {
  EXPECT(BRAINFUCK, .input = "+>++\n/state\n", .output = "  cell …\n  value … 1  [2] …");
  EXPECT(REG, .input = "5:[x] _3\n/state\n",
         .output = "…r0 = 5 …r3 = 0 <ar>…<op0>…<op1>…[x] = 5\n");
  EXPECT("esovm", .input = "\\si cai 7a @ba 'b\n/state\n",
         .output = "…a = 7 …offset 0 …2 references\n…b = 0 …offset 4 …");
}

TEST(mem_shows_cells_or_bytes) {
  EXPECT(BRAINFUCK, .input = "+>++\n/mem 0 2\n", .output = "  cell   0   1…\n  value  1  [2]\n");
  EXPECT(REG, .input = "\"hi\"\n/mem 0 2\n", .output = "00000000  68 69 …|hi|\n");
  EXPECT("esovm", .input = "\\si\n/mem s 2\n", .output = "00000000  5c 73 …|\\s|\n");
  EXPECT(BRAINFUCK, .input = "/mem x\n/mem 0 0\n", .messages = "…error: …error: …");
}

TEST(bytecode_lists_the_last_entry) {
  EXPECT(BRAINFUCK, .input = "+\n,\n/bytecode\n", .output = "; <repl>: brainfuck…0  2:1 …get…");
}

TEST(input_comes_only_from_the_command) {
  EXPECT(BRAINFUCK, .input = "/input a\\n\n/input  \\x41\n,.,.\n,.,.\n", .output = "a\n A");
  EXPECT(BRAINFUCK, .input = "/input a\n,.,.\n+.\n", .output = "aab");
}

TEST(set_changes_the_state) {
  EXPECT(BRAINFUCK, .input = "/set 1 65\n>.\n", .output = "A");
  EXPECT(REG, .input = "/set r3 0x41\n;3.\n", .output = "A");
  EXPECT("esovm", .input = "\\si oo cai cni 1n\n/set a 'A'\nwnano\n", .output = "A");
  EXPECT("esovm", .input = "/set a 1\n/set a\n", .messages = "…error: …error: …");
}

TEST(load_runs_a_file_as_an_entry) {
  EXPECT(BRAINFUCK, .input = "+\n/load ab.b\n+.\n", .output = "IJK");
  EXPECT(REG, .input = "/load count.face\n/lang\n", .output = "321…face2017\n");
  EXPECT(REG, .input = "41\n/load missing.b\n.\n", .status = 66, .output = "A",
         .messages = "…missing.b…");
}

TEST(save_writes_the_accepted_entries_as_a_program) {
  EXPECT(REG, .input = "4{\n41. }\n}\n4@\n/save kept.reg\n", .status = 65, .output = "A",
         .messages = "…error: …");
  EXPECT("cat kept.reg && esovm kept.reg", .output = "4{\n41. }\n4@\nA");
  EXPECT(REG, .input = "1\n/save missing/x.reg\n", .status = 74,
         .messages = "…can't write 'missing/x.reg'…");
}

TEST(reset_starts_afresh_and_quit_leaves) {
  EXPECT(REG, .input = "7:1\n/reset\n;1~.\n/quit\n41.\n", .output = "0");
}

TEST(a_piped_program_does_what_its_file_does) {
  RUN("for file in \"$EXAMPLES\"/*.face; do esovm $file < /dev/null > expected &&"
      " cat $file | esovm | cmp - expected || exit 1; done");
  EXPECT("esovm", .input = "\\si oo cni 1n\nwnsno $\n\nThanks, and goodbye.\n", .output = "\\");
  EXPECT("esovm -l facefuck", .input = ":) /o\\\n:)\n\\o/ :P\n", .output = "\x01");
}

// Run together, the first jump would go ahead to the second label.
TEST(lines_that_are_loops_of_their_own_run_one_by_one) {
  EXPECT("esovm", .input = "\\si oo cai c1i 11\n2a :l wzs1o -aa1 ?al\n1a :l wza1o -aa1 ?al\n",
         .output = "\\\\\x01");
}

TEST(undo_takes_back_entries) {
  EXPECT(BRAINFUCK, .input = "/input ab\n,\n>,\n/undo\n.,.\n", .output = "ab");
  EXPECT(REG, .input = "4{ 41. } 42:S\n4{ 0. } 0:S !!0a\n/undo\n4@ ;S. 43.\n/list\n",
         .output = "ABC     1  4{ 41. } 42:S\n     2  4@ ;S. 43.\n");
  EXPECT("esovm", .input = "\\si oo cai 3a\n,c 1s 1a cai\n/undo\nwzsao\n", .output = "\\si");
  EXPECT(REG, .input = "1\n/undo\n/undo\n", .messages = "…no entry left…");
}

TEST(save_leaves_out_an_entry_that_faulted) {
  EXPECT(REG "; cat kept.reg", .input = "1\n/\n/set r1 5\n2\n/set r2 6\n/undo\n3\n/save kept.reg\n",
         .output = "1\n3\n",
         .messages = "…<repl>:2:1: warning: the file lacks entry 2,…"
                     "warning: the file lacks what '/set r1 5' did, after entry 2\n");
}

TEST(entries_know_all_that_came_before) {
  // More functions than the first dispatcher has room for, called by one that came first.
  EXPECT("{ echo '4{ ;1@ }'; for n in 5 6 7 8 9 a b c d e f 10 11 12; do echo \"$n{ $n~. } $n:1 "
         "4@\"; done; } "
         "| esovm -l reg",
         .output = "56789abcdef101112");
  EXPECT("esovm -l reg", .input = "4{ #%v\n}\n1:[a]\n2:[b]\n4@\n/undo\n/undo\n4@\n",
         .output = "[a] = 0x1…[b] = 0x2…[a] = 0x1…");
  EXPECT("esovm -l reg", .input = "4{ }\n4@\n5{ !!0a }\n5@ 10:1 !!10 ;1~.\n", .output = "a");
  EXPECT("esovm -l reg", .input = "/set @0 65\n0~~1 ;S.\n", .output = "A");
}

TEST(a_long_entry_ends_where_it_would_line_by_line) {
  EXPECT("{ echo '+['; yes '>+<' | head -n 65; echo '-]'; echo ']'; echo '['; yes '' | head -n 99; "
         "echo ']>.'; } | esovm -l bf",
         .status = 65, .output = "A", .messages = "<repl>:68:1: error: this ends a loop…");
  EXPECT("{ echo '4{'; yes '' | head -n 50; echo '} 1 0:; /'; echo '\"a'; yes '' | head -n 50; "
         "echo '\" 42.'; } | esovm -l reg",
         .status = 70, .output = "B", .messages = "<repl>:52:9: error: division by zero…");
}

TEST(save_never_empties_a_file) {
  EXPECT(BRAINFUCK " && esovm ab.b", .input = "\n/save ab.b\n", .output = "AB",
         .messages = "…no entry to save…");
}

TEST(a_saved_file_runs_as_its_entries_did) {
  EXPECT(BRAINFUCK " --cell-bits 16 --io numbers && esovm wide.b", .input = "-.\n/save wide.b\n",
         .output = "65535\n65535\n");
  EXPECT("esovm -l face2018 && esovm q.face", .input = "\\si oo wtsio\n/save q.face\n",
         .output = "\\si oo wtsio\\si oo wtsio");
}

TEST(a_fresh_start_can_be_taken_back) {
  EXPECT(REG, .input = "41:1\n/lang bf\n+\n/undo\n/undo\n;1.\n", .output = "A");
  EXPECT(REG, .input = "41:1\n/input B\n/reset\n/reset\n/undo\n;1. ,.\n", .output = "AB");
  EXPECT(REG, .input = "43:1\n/load ab.b\n/undo\n;1.\n/save kept.reg\n", .output = "ABC");
  EXPECT("cat kept.reg", .output = "43:1\n;1.\n");
}

TEST(set_refuses_what_does_not_fit) {
  EXPECT(BRAINFUCK, .input = "/set 0 -128\n/set 0 300\n/set 0 -129\n/set 0 1.5\n.\n",
         .output = "\x80",
         .messages = "…'300' doesn't fit…8 bits…'-129' doesn't fit…'1.5' is no whole number…");
  EXPECT(REG,
         .input =
             "/set r1 -18446744073709551615\n/set r1 18446744073709551616\n0~~1\n/set @0 256\n",
         .messages = "…doesn't fit…doesn't fit…doesn't fit…");
  EXPECT("esovm",
         .input =
             "\\si cai ,s\n/set a 65536\n,f\n/set a 1e40\n/set a 18446744073709551615\n/state\n",
         .output = "…a = 1.8446744e+19…", .messages = "…doesn't fit…doesn't fit…");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(nothing_is_printed_unasked),
      IN_WORKSPACE(the_tape_lasts),
      IN_WORKSPACE(the_state_of_reg_lasts),
      IN_WORKSPACE(the_state_of_face_lasts),
      IN_WORKSPACE(face_jumps_to_the_labels_of_earlier_entries),
      IN_WORKSPACE(what_is_unfinished_continues),
      IN_WORKSPACE(what_is_never_finished_is_reported),
      IN_WORKSPACE(a_rejected_entry_changes_nothing),
      IN_WORKSPACE(a_warning_is_given_once),
      IN_WORKSPACE(a_fault_keeps_the_state_and_gives_the_status),
      IN_WORKSPACE(a_limit_ends_only_its_entry),
      IN_WORKSPACE(a_programs_exit_ends_only_its_entry),
      IN_WORKSPACE(only_a_known_word_at_the_start_is_a_command),
      IN_WORKSPACE(help_has_the_commands_and_a_card_of_the_language),
      IN_WORKSPACE(lang_shows_or_switches),
      IN_WORKSPACE(state_shows_the_machine),
      IN_WORKSPACE(mem_shows_cells_or_bytes),
      IN_WORKSPACE(bytecode_lists_the_last_entry),
      IN_WORKSPACE(input_comes_only_from_the_command),
      IN_WORKSPACE(set_changes_the_state),
      IN_WORKSPACE(load_runs_a_file_as_an_entry),
      IN_WORKSPACE(save_writes_the_accepted_entries_as_a_program),
      IN_WORKSPACE(reset_starts_afresh_and_quit_leaves),
      IN_WORKSPACE(a_piped_program_does_what_its_file_does),
      IN_WORKSPACE(lines_that_are_loops_of_their_own_run_one_by_one),
      IN_WORKSPACE(entries_know_all_that_came_before),
      IN_WORKSPACE(a_long_entry_ends_where_it_would_line_by_line),
      IN_WORKSPACE(undo_takes_back_entries),
      IN_WORKSPACE(save_leaves_out_an_entry_that_faulted),
      IN_WORKSPACE(save_never_empties_a_file),
      IN_WORKSPACE(a_saved_file_runs_as_its_entries_did),
      IN_WORKSPACE(a_fresh_start_can_be_taken_back),
      IN_WORKSPACE(set_refuses_what_does_not_fit),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
