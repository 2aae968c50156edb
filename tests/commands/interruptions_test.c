// Trouble from outside: full disks, closed pipes and signals.
#include "tests/commands/conversation.h"
#include "tests/commands/shell.h"

#include <signal.h>

TEST(a_full_disk_is_reported) {
  REFUSED("esovm ab.b > /dev/full", 74, "No space left");
  REFUSED("esovm -l brainfuck -e '+[.]' > /dev/full", 74, "No space left");
  REFUSED("esovm --help > /dev/full", 74, "No space left");
  REFUSED("echo /help | esovm > /dev/full", 74, "No space left");
  REFUSED("echo 41. | esovm -l reg > /dev/full", 74, "No space left");
  REFUSED("esoc ab.b -o - > /dev/full", 74, "No space left");
  REFUSED("esoc -S ab.b > /dev/full", 74, "No space left");
  REFUSED("esoc --emit facefuck ab.b > /dev/full", 74, "No space left");
  REFUSED("esoc --emit exe ab.b && ./ab > /dev/full", 74, "No space left");
}

TEST(a_limit_on_file_size_is_reported) {
  REFUSED("ulimit -f 1 && esovm -l brainfuck -e '+[.]' > out", 74, "too large");
}

TEST(a_closed_output_is_reported) {
  REFUSED("esovm ab.b >&-", 74, "can't write");
}

TEST(a_closed_pipe_ends_quietly) {
  RUN("echo '[.]' >> ab.b");
  EXPECT("esovm ab.b | head -c 3", .output = "ABB");
  EXPECT("trap '' PIPE && esovm ab.b | head -c 3", .output = "ABB");
  RUN("esovm --trace -l brainfuck -e '+[]' 2>&1 | head -n 1 > /dev/null");
}

TEST(small_reads_and_writes_lose_nothing) {
  RUN("seq 20000 > numbers");
  RUN("dd bs=7 status=none < numbers | esovm \"$EXAMPLES/cat.face\" | dd bs=5 status=none |"
      " cmp - numbers");
}

static void expect_output_despite(int signal_number) {
  start_conversation("echo '[]' | cat ab.b - > endless.b && exec esovm endless.b > out");
  await_busy();
  send_signal(signal_number);
  assert_int_equal(await_exit(), 128 + signal_number);
  EXPECT("cat out", .output = "AB");
}

TEST(pending_output_is_written_on_a_signal) {
  expect_output_despite(SIGINT);
  expect_output_despite(SIGTERM);
}

TEST(a_prompt_shows_before_a_read_which_ctrl_c_ends) {
  start_conversation("exec esovm -l reg -e '\"name? \"~~. ,'");
  AWAIT("name? ");
  type_keys("\003");
  assert_int_equal(await_exit(), 128 + SIGINT);
}

TEST(a_terminal_gets_each_line_at_once) {
  start_conversation("exec esovm -l reg -e '\"first\\n\"~~. 1:: 0:; !(<2){ }'");
  AWAIT("first\n");
}

TEST(output_reaches_a_pipe_while_the_program_computes) {
  start_conversation("echo '[]' | cat ab.b - > endless.b && esovm --timeout 20 endless.b | cat");
  AWAIT("AB");
  type_keys("\003");
  await_exit();
}

static void start_game(const char *command) {
  start_conversation(command);
  AWAIT("?");
  type_keys("a");
  assert_string_equal(AWAIT("b"), "b");
  assert_false(is_terminal_as_it_was());
}

#define GAME "-l reg -e '0~~1 3f. ,:: 1:; +. , :; /'"

TEST(keys_come_at_once_and_the_terminal_comes_back) {
  const char *const endings[] = {"x", "\003", "\034"};
  for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
    start_game("trap : INT QUIT; ulimit -c 0; esovm --keys " GAME "; echo went on; sleep 20");
    type_keys(endings[i]);
    AWAIT("went on");
    assert_true(is_terminal_as_it_was());
  }
  start_game("esovm --keys --timeout 2 " GAME "; echo went on; sleep 20");
  AWAIT("time limit…went on");
  assert_true(is_terminal_as_it_was());
  start_game("esoc --keys --emit exe -o game " GAME " && ./game");
}

TEST(ctrl_z_gives_the_terminal_back_for_a_while) {
  start_game("set -m; esovm --keys " GAME "; echo stopped; read line; fg");
  type_keys("\032");
  AWAIT("stopped\n");
  assert_true(is_terminal_as_it_was());
  type_keys("\n");
  AWAIT("esovm");
  type_keys("x");
  assert_int_equal(await_exit(), 0);
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(a_full_disk_is_reported),
      IN_WORKSPACE(a_limit_on_file_size_is_reported),
      IN_WORKSPACE(a_closed_output_is_reported),
      IN_WORKSPACE(a_closed_pipe_ends_quietly),
      IN_WORKSPACE(small_reads_and_writes_lose_nothing),
      IN_WORKSPACE(pending_output_is_written_on_a_signal),
      IN_WORKSPACE(a_prompt_shows_before_a_read_which_ctrl_c_ends),
      IN_WORKSPACE(a_terminal_gets_each_line_at_once),
      IN_WORKSPACE(output_reaches_a_pipe_while_the_program_computes),
      IN_WORKSPACE(keys_come_at_once_and_the_terminal_comes_back),
      IN_WORKSPACE(ctrl_z_gives_the_terminal_back_for_a_while),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
