// The REPL and the debugger on a pseudo-terminal.
#include "tests/commands/conversation.h"
#include "tests/commands/shell.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CTRL_A "\001"
#define CTRL_C "\003"
#define CTRL_D "\004"
#define CTRL_R "\022"
#define CTRL_U "\025"
#define CTRL_Z "\032"
#define BACKSPACE "\177"
#define DELETE "\033[3~"
#define UP "\033[A"
#define LEFT "\033[D"

static void open_repl(const char *arguments) {
  setenv("ARGUMENTS", arguments, true);
  start_conversation("NO_COLOR=1 exec esovm $ARGUMENTS");
  AWAIT("/help…\n…> ");
}

static void leave_repl(void) {
  type_keys(CTRL_D);
  assert_int_equal(await_exit(), 0);
}

TEST(the_prompt_names_the_language_on_a_fresh_line) {
  open_repl("");
  ENTER("", "\nface2017> ");
  ENTER("/lang reg", "\nreg> ");
  ENTER("41.", "\nA\n…\nreg> ");
  type_keys("/quit\r");
  assert_int_equal(await_exit(), 0);
}

TEST(each_entry_shows_what_changed) {
  open_repl("");
  ENTER("\\si cai cbi", "a = 0 …b = 0 …face2017> ");
  const char *view = ENTER("7a", "a = 7 …face2017> ");
  assert_null(strstr(view, "b = "));
  assert_null(strstr(view, "s = "));
  leave_repl();
}

TEST(a_mistyped_command_gets_a_hint) {
  open_repl("-l brainfuck");
  assert_null(strstr(ENTER("/hepl +", "did you mean /help?…brainfuck> "), "cell"));
  assert_null(strstr(ENTER("/lust", "did you mean /list?…brainfuck> "), "reset"));
  ENTER("help", "did you mean /help?…brainfuck> ");
  ENTER("exit", "did you mean /quit?…brainfuck> ");
  leave_repl();
}

TEST(a_line_can_be_edited) {
  open_repl("-l reg");
  ENTER("13" LEFT "2", "r0 = 0x123 …reg> ");
  ENTER("78" BACKSPACE, "r0 = 7 …reg> ");
  ENTER("95" CTRL_A DELETE, "r0 = 5 …reg> ");
  ENTER("fff" CTRL_U "6", "r0 = 6 …reg> ");
  leave_repl();
}

TEST(emoji_are_edited_as_characters) {
  open_repl("-l facefuck");
  ENTER("👍👍👎" BACKSPACE "👍", "[3]…facefuck> ");
  ENTER("👍" LEFT "👉", " 3  [1]…facefuck> ");
  leave_repl();
}

TEST(history_lasts_between_runs) {
  open_repl("-l facefuck");
  ENTER("👍 :))", "[3]…facefuck> ");
  ENTER(UP, "[6]…facefuck> ");
  leave_repl();
  RUN("test -s \"$XDG_STATE_HOME/eso/history\"");
  open_repl("-l facefuck");
  ENTER(UP, "[3]…facefuck> ");
  leave_repl();
}

TEST(tab_completes_commands_and_file_names) {
  open_repl("");
  ENTER("/lo\tcou\t", "\n321\n…face2017> ");
  type_keys("/s\t");
  AWAIT("/state…/save…/step…face2017> /s");
  ENTER("ta\t", "mode: int\n…face2017> ");
  leave_repl();
}

TEST(an_unfinished_entry_continues_until_ctrl_c) {
  open_repl("-l brainfuck");
  ENTER("++[>+++", "...> ");
  ENTER("<-]>", "[6]…brainfuck> ");
  ENTER("+[", "...> ");
  await_idle();
  type_keys(CTRL_C);
  AWAIT("\nbrainfuck> ");
  ENTER("+", "[7]…brainfuck> ");
  leave_repl();
}

TEST(ctrl_c_ends_an_endless_loop_and_keeps_the_state) {
  open_repl("-l brainfuck");
  type_keys("+++[]\r");
  await_busy();
  type_keys(CTRL_C);
  AWAIT("interrupted…[3]…brainfuck> ");
  ENTER("+", "[4]…brainfuck> ");
  leave_repl();
}

TEST(a_program_and_the_editor_keep_to_their_own_input) {
  open_repl("-l reg");
  ENTER("0~~1 3f. ,:1 ,:2", "\n?");
  ENTER("hi", "r1 = 0x68 …r2 = 0x69 …reg> ");
  ENTER(",", "r0 = 0xa …reg> ");
  ENTER("3f. ,", "\n?");
  ENTER("x\r7:3", "r0 = 0x78 …r3 = 7 …reg> ");
  leave_repl();
}

TEST(ctrl_c_and_ctrl_d_end_a_read_but_not_the_repl) {
  open_repl("-l reg");
  ENTER("3f. ,", "\n?");
  type_keys(CTRL_C);
  AWAIT("interrupted…reg> ");
  ENTER("3f. , 7:1", "\n?");
  type_keys(CTRL_D);
  AWAIT("r1 = 7 …reg> ");
  ENTER("3f. 0~~1 ,", "\n?");
  ENTER("x", "r0 = 0x78 …reg> ");
  leave_repl();
}

TEST(debugging_brainfuck) {
  open_repl("--debug ab.b");
  ENTER("", "ab.b:1:2: …[1]…brainfuck debug> ");
  ENTER("/break 3", "breakpoint 1: 3:1\n…debug> ");
  ENTER("/continue", "ab.b:3:1: …[0] 64…debug> ");
  ENTER("/continue", "\nAB\nthe program ended…debug> ");
  leave_repl();
}

TEST(debugging_facefuck) {
  open_repl("--debug throw.ff");
  ENTER("/continue", "nothing catches…[6]…facefuck debug> ");
  ENTER("/back 2", "throw.ff:3:1: …debug> ");
  leave_repl();
}

TEST(debugging_face) {
  open_repl("");
  ENTER("/debug count.face", "count.face:1:1: …face2017 debug> ");
  ENTER("/break 5", "debug> ");
  ENTER("/continue", "count.face:5:3: …n = 3 …debug> ");
  ENTER("/set n 1", "n = 1 …debug> ");
  ENTER("/continue", "\n1\nthe program ended…debug> ");
  leave_repl();
}

TEST(debugging_reg) {
  open_repl("--debug half.reg");
  ENTER("/watch op1", "reg debug> ");
  ENTER("/continue", "half.reg:2:15: …= 2 <op1>…debug> ");
  ENTER("/out", "half.reg:4:17: …r0 = 4 <ar>…debug> ");
  ENTER("/reset", "\nreg> ");
  leave_repl();
}

TEST(ctrl_c_stops_a_debugged_program_which_can_go_on) {
  open_repl("--debug -l brainfuck -e +[]+++");
  type_keys("/continue\r");
  await_busy();
  type_keys(CTRL_C);
  AWAIT("[1]…debug> ");
  ENTER("/set 0 0", "debug> ");
  ENTER("/continue", "the program ended…[3]…debug> ");
  leave_repl();
}

TEST(two_repls_keep_each_others_history) {
  open_repl("-l reg");
  ENTER("1:1", "r1 = 1 …reg> ");
  RUN("printf '%s\\n' '2:2\\0403:3' >> \"$XDG_STATE_HOME/eso/history\"");
  ENTER("4:4", "r4 = 4 …reg> ");
  leave_repl();
  open_repl("-l reg");
  ENTER(UP UP, "r2 = 2 …r3 = 3 …reg> ");
  leave_repl();
}

TEST(a_long_history_is_trimmed) {
  RUN("mkdir -p \"$XDG_STATE_HOME/eso\" && cd \"$XDG_STATE_HOME/eso\" &&"
      " { echo _HiStOrY_V2_; seq 5000; } > history");
  open_repl("-l reg");
  leave_repl();
  EXPECT("sed -n '1,2p;$p' \"$XDG_STATE_HOME/eso/history\"",
         .output = "_HiStOrY_V2_\n4001\n5000\n");
}

TEST(a_history_that_is_no_plain_file_is_left_alone) {
  RUN("mkdir -p \"$XDG_STATE_HOME/eso\" && mkfifo -m 666 device &&"
      " ln -sf \"$PWD/device\" \"$XDG_STATE_HOME/eso/history\"");
  open_repl("-l reg");
  ENTER("1:1", "r1 = 1 …reg> ");
  leave_repl();
  EXPECT("stat -c %A device", .output = "prw-rw-rw-\n");
}

TEST(a_paste_is_one_entry_and_no_input) {
  open_repl("-l reg");
  paste_text("0~~1 3f. ,:1\r7:2\r");
  ENTER("", "?");
  ENTER("x", "r1 = 0x78 …r2 = 7 …reg> ");
  ENTER("/lang face", "face2017> ");
  paste_text("(hi@)\\si oo cni ,c 's ,I 2n\rwnsno");
  ENTER("", "face2018\nhi\n…face2018> ");
  leave_repl();
}

TEST(a_jump_waits_for_its_label_and_up_recalls_the_whole) {
  open_repl("");
  ENTER("\\si cai 1a", "face2017> ");
  ENTER(".x text", "...> ");
  ENTER(":x +aaa", "a = 2 …face2017> ");
  ENTER(UP, "a = 4 …face2017> ");
  leave_repl();
}

TEST(ctrl_c_never_ends_the_repl) {
  open_repl("-l reg");
  ENTER("7:1", "reg> ");
  type_keys(CTRL_R "7");
  AWAIT("bck:7");
  type_keys(CTRL_C);
  AWAIT("\nreg> ");
  type_keys(CTRL_C);
  AWAIT("\nreg> ");
  ENTER(";1:2", "r2 = 7 …reg> ");
  leave_repl();
  write_text("editrc", "edit off\n");
  start_conversation("EDITRC=editrc exec esovm -l reg");
  AWAIT("reg> ");
  type_keys(CTRL_C);
  AWAIT("\nreg> ");
  ENTER("5:2", "r2 = 5 …reg> ");
  leave_repl();
}

TEST(arrows_with_modifiers_insert_nothing) {
  open_repl("-l reg");
  ENTER("12 34\033[1;5D\033[1;3D9\033[15~\033[1;5C\033[1;2Q:1", "r0 = 0x34 …r1 = 0x912 …reg> ");
  leave_repl();
}

TEST(a_latin_1_byte_is_kept) {
  open_repl("-l reg");
  ENTER("'\xe9':1", "r1 = 0xe9 …reg> ");
  leave_repl();
}

TEST(save_asks_before_it_overwrites) {
  open_repl("-l reg");
  ENTER("1", "reg> ");
  ENTER("/save ab.b", "Overwrite it?");
  ENTER("n", "not saved\nreg> ");
  EXPECT("esovm ab.b", .output = "AB");
  ENTER("/save ab.b", "Overwrite it?");
  ENTER("y", "\nreg> ");
  EXPECT("cat ab.b", .output = "#!/usr/bin/env -S esovm -l reg\n1\n");
  leave_repl();
}

TEST(tab_completes_languages_and_odd_file_names) {
  RUN("cp ab.b 'a *é one.b' && cp count.face 'a *è two.face' && touch 'a bé'");
  start_conversation("HOME=$PWD NO_COLOR=1 exec esovm");
  AWAIT("face2017> ");
  ENTER("/lang br\t", "\nbrainfuck> ");
  type_keys("/load ~/a *\t");
  AWAIT("two.face…brainfuck> ");
  ENTER("é\t", "\nAB\n…char …B\n…brainfuck> ");
  leave_repl();
}

TEST(pasting_and_tab_outlast_a_choice_of_keys) {
  static const char *const choices[] = {"bind -e\n", "bind -v\n"};
  for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
    write_text("editrc", choices[i]);
    start_conversation("NO_COLOR=1 EDITRC=editrc exec esovm -l reg");
    AWAIT("reg> ");
    paste_text("5:1\r6:2");
    ENTER(" 7:3", "r1 = 5 …r2 = 6 …r3 = 7 …reg> ");
    ENTER("/lan\t", "\nreg\nreg> ");
    type_keys("/quit\r");
    assert_int_equal(await_exit(), 0);
  }
}

TEST(any_fatal_signal_gives_the_terminal_back) {
  const int signals[] = {SIGUSR1, SIGVTALRM, SIGRTMIN};
  write_text("wait.reg", "3e. 20. ,");
  for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
    setenv("ARGUMENTS", i % 2 ? "" : "--keys wait.reg", true);
    start_conversation("sh -c 'echo $$ > pid; exec esovm $ARGUMENTS'; echo gone; read line");
    AWAIT("> ");
    assert_false(is_terminal_as_it_was());
    char command[32];
    snprintf(command, sizeof command, "kill -%d $(cat pid)", signals[i]);
    RUN(command);
    AWAIT("gone\n");
    assert_true(is_terminal_as_it_was());
  }
}

TEST(a_job_that_was_stopped_can_be_killed) {
  static const char *const arguments[] = {"-l reg", "--keys -l reg -e '3e. 20. ,'"};
  for (size_t i = 0; i < sizeof arguments / sizeof *arguments; i++) {
    setenv("ARGUMENTS", arguments[i], true);
    start_conversation("exec bash -m -c \"esovm $ARGUMENTS; job=\\$(jobs -p); kill %1; "
                       "while kill -0 \\$job 2>/dev/null; do sleep 0.05; done; echo gone\"");
    AWAIT("> ");
    type_keys(CTRL_Z);
    AWAIT("gone\n");
    assert_int_equal(await_exit(), 0);
  }
}

TEST(keys_are_not_taken_from_the_background) {
  start_conversation("timeout 0.2 esovm --keys -l reg -e ','; echo status $?; read line");
  AWAIT("status 124\n");
  assert_true(is_terminal_as_it_was());
}

TEST(a_command_that_is_cut_short_goes_on_in_the_next_line) {
  open_repl("");
  ENTER("\\si cai 7", "...> ");
  ENTER("a", "a = 7 …face2017> ");
  leave_repl();
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(the_prompt_names_the_language_on_a_fresh_line),
      IN_WORKSPACE(each_entry_shows_what_changed),
      IN_WORKSPACE(a_mistyped_command_gets_a_hint),
      IN_WORKSPACE(a_line_can_be_edited),
      IN_WORKSPACE(emoji_are_edited_as_characters),
      IN_WORKSPACE(history_lasts_between_runs),
      IN_WORKSPACE(tab_completes_commands_and_file_names),
      IN_WORKSPACE(an_unfinished_entry_continues_until_ctrl_c),
      IN_WORKSPACE(ctrl_c_ends_an_endless_loop_and_keeps_the_state),
      IN_WORKSPACE(a_program_and_the_editor_keep_to_their_own_input),
      IN_WORKSPACE(ctrl_c_and_ctrl_d_end_a_read_but_not_the_repl),
      IN_WORKSPACE(debugging_brainfuck),
      IN_WORKSPACE(debugging_facefuck),
      IN_WORKSPACE(debugging_face),
      IN_WORKSPACE(debugging_reg),
      IN_WORKSPACE(ctrl_c_stops_a_debugged_program_which_can_go_on),
      IN_WORKSPACE(two_repls_keep_each_others_history),
      IN_WORKSPACE(a_long_history_is_trimmed),
      IN_WORKSPACE(a_history_that_is_no_plain_file_is_left_alone),
      IN_WORKSPACE(a_paste_is_one_entry_and_no_input),
      IN_WORKSPACE(a_jump_waits_for_its_label_and_up_recalls_the_whole),
      IN_WORKSPACE(ctrl_c_never_ends_the_repl),
      IN_WORKSPACE(arrows_with_modifiers_insert_nothing),
      IN_WORKSPACE(a_latin_1_byte_is_kept),
      IN_WORKSPACE(save_asks_before_it_overwrites),
      IN_WORKSPACE(tab_completes_languages_and_odd_file_names),
      IN_WORKSPACE(pasting_and_tab_outlast_a_choice_of_keys),
      IN_WORKSPACE(any_fatal_signal_gives_the_terminal_back),
      IN_WORKSPACE(a_job_that_was_stopped_can_be_killed),
      IN_WORKSPACE(keys_are_not_taken_from_the_background),
      IN_WORKSPACE(a_command_that_is_cut_short_goes_on_in_the_next_line),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
