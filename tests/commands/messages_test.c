// The form of errors and warnings. EXPECT itself fails on any terminal escape.
#include "tests/commands/conversation.h"
#include "tests/commands/shell.h"

#include <string.h>

TEST(a_message_has_a_place_a_line_and_a_caret) {
  write_text("bad.b", "+\n+ ] -\n");
  const char *message = "bad.b:2:3: error: …\n  + ] -\n    ^\n";
  EXPECT("esoc bad.b", .status = 65, .messages = message);
  EXPECT("esovm bad.b", .status = 65, .messages = message);
}

TEST(columns_count_characters_and_the_caret_counts_their_width) {
  REFUSED("esovm -l brainfuck -e 'é👍]'", 65, ":1:3: error: …\n  é👍]\n     ^\n");
}

TEST(a_long_line_is_cut_to_a_window) {
  RUN("printf '%5000s]%5000s' '' '' | tr ' ' + > long.b");
  REFUSED("esovm long.b", 65, "long.b:1:5001: …\n  ...+…+]+…+...\n");
  RUN("test $(esovm long.b 2>&1 | wc -c) -lt 400");
}

TEST(a_fault_in_bytecode_points_into_its_source) {
  EXPECT("esoc half.reg && rm half.reg && esovm half.bc", .status = 70, .output = "4",
         .messages = "half.reg:2:15: error: division by zero\n    ;1 :: ;2 :; /\n"
                     "…half.reg:5:11: note: called from here\n…");
}

TEST(output_comes_before_the_fault) {
  EXPECT("esovm half.reg 2>&1", .status = 70, .output = "4…half.reg:2:15: error: …");
}

TEST(escapes_in_source_are_made_visible) {
  write_text("escape.face", "\\si c\033i 1\033 # \033[31m \xc2\x9b ; /\033\033z");
  REFUSED("esovm escape.face", 70, "\\x1b[31m");
  REFUSED("esovm --trace escape.face", 70, "c\\x1bi");
  REFUSED("esovm --profile escape.face", 70, "Profile…\\x1b");
  EXPECT("esoc -w -S -O0 escape.face", .output = "…\\x1b…");
  EXPECT("esovm -w --debug escape.face", .input = "/step 2\n/watch \033\n/step\n",
         .output = "…\\x1b = 1…");
}

TEST(escapes_in_strings_and_variable_names_are_made_visible) {
  write_text("escape.reg", "\"\033[2J\" 1:[\033c] `\033c`@");
  REFUSED("esovm --trace escape.reg", 70, "\\x1b");
  EXPECT("esoc -w -S -O0 escape.reg", .output = "…\\x1b…");
  EXPECT("esovm -w --debug escape.reg", .input = "/step 3\n/mem 0 8\n", .output = "…\\x1b…");
}

TEST(escapes_in_file_names_and_arguments_are_made_visible) {
  REFUSED("esovm '\033c.ff'", 66, "\\x1bc.ff");
  REFUSED("cp throw.ff '\033c.ff' && esovm --profile '\033c.ff'", 70, "\\x1bc.ff:3:4");
  EXPECT("esoc -S '\033c.ff'", .output = "; \\x1bc.ff…");
  EXPECT("esovm --debug '\033c.ff'", .output = "\\x1bc.ff:1:1…");
  REFUSED("esoc ab.b -o '\033c/x'", 74, "\\x1bc/x");
  REFUSED("esovm '--\033c'", 64, "\\x1bc");
  REFUSED("esovm -l '\033c'", 64, "\\x1bc");
}

static bool is_coloured_on_a_terminal(const char *command) {
  start_conversation(command);
  bool is_coloured = strchr(AWAIT("error…^"), '\033');
  assert_int_equal(await_exit(), 70);
  return is_coloured;
}

TEST(reports_start_on_a_fresh_line_of_the_terminal) {
  start_conversation("NO_COLOR=1 exec esovm half.reg");
  AWAIT("4\nhalf.reg:2:15: ");
  start_conversation("exec esovm --profile ab.b");
  AWAIT("AB\nProfile");
  start_conversation("exec esovm --trace -l reg -e '4~. 5'");
  AWAIT("\n4\n1:5 ");
}

TEST(colour_needs_a_terminal_and_consent) {
  assert_true(is_coloured_on_a_terminal("exec esovm throw.ff"));
  assert_true(is_coloured_on_a_terminal("exec esovm throw.ff > /dev/null"));
  assert_false(is_coloured_on_a_terminal("NO_COLOR=1 exec esovm throw.ff"));
  assert_false(is_coloured_on_a_terminal("esovm throw.ff 2> log; s=$?; cat log; exit $s"));
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(a_message_has_a_place_a_line_and_a_caret),
      IN_WORKSPACE(columns_count_characters_and_the_caret_counts_their_width),
      IN_WORKSPACE(a_long_line_is_cut_to_a_window),
      IN_WORKSPACE(a_fault_in_bytecode_points_into_its_source),
      IN_WORKSPACE(output_comes_before_the_fault),
      IN_WORKSPACE(escapes_in_source_are_made_visible),
      IN_WORKSPACE(escapes_in_strings_and_variable_names_are_made_visible),
      IN_WORKSPACE(escapes_in_file_names_and_arguments_are_made_visible),
      IN_WORKSPACE(reports_start_on_a_fresh_line_of_the_terminal),
      IN_WORKSPACE(colour_needs_a_terminal_and_consent),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
