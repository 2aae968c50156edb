// The command lines of esoc and esovm, and their exit statuses.
#include "tests/commands/shell.h"

TEST(help_and_version_go_to_standard_output) {
  EXPECT("esoc --help", .output = "Usage: esoc …--emit…--lang…--cell-bits…");
  EXPECT("esovm -h", .output = "Usage: esovm …--timeout…--lang…--memory-size…");
  EXPECT("esoc --version", .output = "esoc ….….…\n");
  EXPECT("esovm --version", .output = "esovm ….….…\n");
}

TEST(a_program_runs_from_source_bytecode_or_the_command_line) {
  EXPECT("esovm ab.b", .output = "AB");
  EXPECT("esovm -O0 ab.b", .output = "AB");
  EXPECT("esoc ab.b -o out.bc && esovm out.bc", .output = "AB");
  EXPECT("esovm -l reg -e '\"hi\\n\"~~.'", .output = "hi\n");
}

TEST(bytecode_is_told_by_its_content) {
  EXPECT("esoc ab.b -o disguised.reg && esovm disguised.reg", .output = "AB");
}

TEST(options_follow_gnu_conventions) {
  EXPECT("esovm --lang=reg -e 41.", .output = "A");
  EXPECT("esovm --lang reg -e41.", .output = "A");
  EXPECT("esovm -lreg --time=9 -e 41.", .output = "A");
  EXPECT("cp ab.b ./-x.b && esoc -o x.bc -- -x.b && esovm -- -x.b", .output = "AB");
}

TEST(what_follows_the_file_belongs_to_the_program) {
  EXPECT("esovm \"$EXAMPLES/greet.face\" --help -l ''", .output = "…--help…\n…-l…\n…\n");
  EXPECT("esovm -w ab.b --no-such-option", .output = "AB");
}

TEST(the_extension_names_the_language_in_any_case) {
  EXPECT("for name in x.B x.bf x.Bf; do cp ab.b $name; esovm $name; done", .output = "ABABAB");
  EXPECT("cp count.face x.FACE && esovm x.FACE", .output = "321");
  EXPECT("cp throw.ff x.FaceFuck && esoc -S x.FaceFuck", .output = "; x.FaceFuck: facefuck…");
  EXPECT("cp ab.b x.reg && esovm -l brainfuck x.reg", .output = "AB");
}

TEST(an_unknown_language_asks_for_the_option) {
  REFUSED("cp ab.b x.txt && esovm x.txt", 64, "--lang");
  REFUSED("esoc x.txt", 64, "--lang");
  REFUSED("esovm -e +", 64, "--lang");
  REFUSED("esovm - < ab.b", 64, "--lang");
}

TEST(a_slip_gets_a_suggestion) {
  REFUSED("esoc --chekc ab.b", 64, "did you mean '--check'?");
  REFUSED("esovm --timout=1 ab.b", 64, "did you mean '--timeout'?");
  REFUSED("esovm -l brainfck ab.b", 64, "did you mean 'brainfuck'?");
  REFUSED("esovm -l b ab.b", 64, "did you mean 'brainfuck'?");
  REFUSED("esoc --emit facefuk ab.b", 64, "did you mean 'facefuck'?");
  REFUSED("esovm --engine threded ab.b", 64, "did you mean 'threaded'?");
  REFUSED("esovm -l python ab.b", 64, "face2018, reg, facefuck");
}

TEST(a_wrong_value_is_told_what_fits) {
  REFUSED("esoc --cell-bits 7 ab.b", 64, "8, 16, 32 or 64");
  REFUSED("esoc --eof never ab.b", 64, "keep, zero or minus-one");
  REFUSED("esoc --tape-cells 0 ab.b", 64, "a number from 1");
  REFUSED("esoc --memory-size 1X half.reg", 64, "such as 64K");
  REFUSED("esoc --memory-size 1K half.reg", 64, "can't hold --stack-size");
  REFUSED("esovm --timeout -1 ab.b", 64, "seconds above 0");
  REFUSED("esovm --timeout nan ab.b", 64, "seconds above 0");
  REFUSED("esovm --max-steps 99999999999999999999 ab.b", 64, "--max-steps");
  REFUSED("esovm --max-memory 99999999999G ab.b", 64, "--max-memory");
}

TEST(a_command_line_that_makes_no_sense_is_refused) {
  REFUSED("esoc", 64, "no file…esoc --help");
  REFUSED("esoc ab.b -o", 64, "-o needs a value");
  REFUSED("esoc -x ab.b", 64, "no option '-x'");
  REFUSED("esoc ab.b throw.ff", 64, "one at a time");
  REFUSED("esoc -l reg -e 1", 64, "-o");
  REFUSED("esoc -S --check ab.b", 64, "only one of");
  REFUSED("esovm --trace --profile ab.b", 64, "only one of");
  REFUSED("esovm --debug", 64, "needs a program");
}

TEST(an_option_of_another_language_is_refused) {
  REFUSED("esoc --cell-bits 16 half.reg", 64, "--cell-bits does not apply to reg");
  REFUSED("esovm --stack-size 1K ab.b", 64, "--stack-size does not apply to brainfuck");
  REFUSED("esovm --eof zero count.face", 64, "--eof does not apply to face");
  REFUSED("esovm -l reg --hash-dump", 64, "--hash-dump does not apply to reg");
}

TEST(source_options_are_stored_in_the_bytecode) {
  RUN("esoc --tape-cells 1 ab.b");
  REFUSED("esovm ab.bc", 70, "cell 1 is off the tape");
  REFUSED("esovm --tape-cells 9 ab.bc", 64, "--tape-cells applies to source");
  REFUSED("esovm -O0 ab.bc", 64, "applies to source");
  REFUSED("esoc -S -l reg ab.bc", 64, "--lang applies to source");
}

TEST(sizes_take_suffixes) {
  EXPECT("esovm --memory-size 64K -l reg -e 'fff8:m ;S 41. 10000:m ;S'", .status = 70,
         .output = "A", .messages = "<code>:1:23: error: …");
  EXPECT("esovm --max-memory 1G --memory-size 2M -l reg -e '1ffff8:m ;S 41.'", .output = "A");
}

TEST(the_status_tells_what_happened) {
  EXPECT("esovm -l reg -e '12a:: 0@'", .status = 0x2a);
  REFUSED("esovm -l brainfuck -e '+.['", 65, "never closed");
  REFUSED("esovm missing.b", 66, "missing.b");
  REFUSED("esovm throw.ff", 70, "nothing catches");
  REFUSED("esoc ab.b -o missing/x.bc", 74, "missing/x.bc");
  REFUSED("esovm --max-steps 5 -l brainfuck -e '+[]'", 124, "5 steps");
}

TEST(a_listing_has_source_positions) {
  EXPECT("esoc -S -O0 ab.b | tee listing", .output = "; ab.b: brainfuck…2:1 …3:3 …halt…");
  RUN("test ! -e ab.bc");
  RUN("esoc -O0 ab.b && rm ab.b && esoc -S ab.bc | cmp - listing");
}

TEST(check_neither_runs_nor_writes) {
  RUN("esoc --check half.reg && test ! -e half.bc");
  REFUSED("esoc --check -l reg -e z", 0, "warning: ");
  REFUSED("esoc --check -l reg -e '4{'", 65, "error: ");
}

TEST(the_commands_work_in_a_pipe) {
  EXPECT("cat ab.b | esoc -l brainfuck - -o - | esovm -", .output = "AB");
  EXPECT("cat count.face | esoc -l face - -o - | esovm -", .output = "321");
  EXPECT("cat ab.b | esovm -l brainfuck -", .output = "AB");
  EXPECT("esoc ab.b -o - | esoc -S -", .output = "; ab.b: brainfuck…");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(help_and_version_go_to_standard_output),
      IN_WORKSPACE(a_program_runs_from_source_bytecode_or_the_command_line),
      IN_WORKSPACE(bytecode_is_told_by_its_content),
      IN_WORKSPACE(options_follow_gnu_conventions),
      IN_WORKSPACE(what_follows_the_file_belongs_to_the_program),
      IN_WORKSPACE(the_extension_names_the_language_in_any_case),
      IN_WORKSPACE(an_unknown_language_asks_for_the_option),
      IN_WORKSPACE(a_slip_gets_a_suggestion),
      IN_WORKSPACE(a_wrong_value_is_told_what_fits),
      IN_WORKSPACE(a_command_line_that_makes_no_sense_is_refused),
      IN_WORKSPACE(an_option_of_another_language_is_refused),
      IN_WORKSPACE(source_options_are_stored_in_the_bytecode),
      IN_WORKSPACE(sizes_take_suffixes),
      IN_WORKSPACE(the_status_tells_what_happened),
      IN_WORKSPACE(a_listing_has_source_positions),
      IN_WORKSPACE(check_neither_runs_nor_writes),
      IN_WORKSPACE(the_commands_work_in_a_pipe),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
