// Programs that are started by their own name: scripts, and what --emit exe writes.
#include "tests/commands/shell.h"

TEST(a_script_runs_by_its_extension) {
  write_text("script.reg", "#!/usr/bin/env esovm\n41. 7:: 0@\n");
  EXPECT("chmod +x script.reg && ./script.reg", .status = 7, .output = "A");
}

TEST(a_script_without_an_extension_names_its_language) {
  write_text("script", "#!/usr/bin/env -S esovm -l brainfuck\n,.\n");
  EXPECT("chmod +x script && ./script", .input = "x", .output = "x");
}

TEST(an_executable_of_each_language_needs_nothing_else) {
  RUN("esoc --emit exe ab.b && esoc --emit exe count.face -o count");
  RUN("esoc --emit exe \"$EXAMPLES/cat.reg\" -o reg && esoc --emit exe \"$EXAMPLES/cat.ff\" -o ff");
  EXPECT("rm ab.b count.face && PATH=/nowhere && { ./ab; ./count; } | ./reg | ./ff",
         .output = "AB321");
  RUN("! grep -q 'libedit\\.so\\|libeso\\.so' ab");
}

TEST(an_executable_is_found_in_the_path_under_any_name) {
  EXPECT("mkdir bin && esoc --emit exe ab.b -o bin/esoc && PATH=$PWD/bin && cd / && esoc",
         .output = "AB");
}

TEST(an_executable_passes_on_every_argument) {
  RUN("esoc --emit exe \"$EXAMPLES/greet.face\" -o greet");
  EXPECT("./greet --help -- --version 'a b'", .output = "…--help…\n…--…\n…--version…\n…a b…\n");
}

TEST(an_executable_can_rewrite_itself) {
  RUN("cp \"$EXAMPLES/selfmodify.face\" . && esoc --emit exe selfmodify.face");
  EXPECT("./selfmodify | tee got", .output = "4+2=6\n…4%2=0\n");
  RUN("esovm selfmodify.face | cmp - got");
}

TEST(an_executable_is_made_from_bytecode_too) {
  EXPECT("esoc ab.b && esoc --emit exe ab.bc && ./ab", .output = "AB");
}

TEST(an_executable_reports_a_fault_in_its_source) {
  EXPECT("esoc --emit exe half.reg && rm half.reg && ./half", .status = 70, .output = "4",
         .messages = "…half.reg:2:15: error: division by zero\n    ;1 :: ;2 :; /\n…");
}

TEST(a_script_may_have_a_space_before_its_interpreter) {
  write_text("script.reg", "#! /usr/bin/env esovm\n41.\n");
  EXPECT("chmod +x script.reg && ./script.reg", .output = "A");
  write_text("script.b", "#! /usr/bin/env -S esovm --eof zero\n,.\n");
  EXPECT("esoc --emit facefuck script.b", .output = "#!… --eof zero\n:D :P\n");
}

TEST(an_executable_never_turns_into_esoc) {
  REFUSED("esoc --emit exe ab.b && strip ab && ./ab --help", 65, "has lost its program");
  // Root can read anything, so it becomes someone else.
  REFUSED("esoc --emit exe ab.b && chmod 111 ab && chmod 755 . &&"
          " perl -e '$< = $> = 65534 unless $>; exec @ARGV' ./ab --help",
          66, "can't read itself");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(a_script_runs_by_its_extension),
      IN_WORKSPACE(a_script_without_an_extension_names_its_language),
      IN_WORKSPACE(an_executable_of_each_language_needs_nothing_else),
      IN_WORKSPACE(an_executable_is_found_in_the_path_under_any_name),
      IN_WORKSPACE(an_executable_passes_on_every_argument),
      IN_WORKSPACE(an_executable_can_rewrite_itself),
      IN_WORKSPACE(an_executable_is_made_from_bytecode_too),
      IN_WORKSPACE(an_executable_reports_a_fault_in_its_source),
      IN_WORKSPACE(a_script_may_have_a_space_before_its_interpreter),
      IN_WORKSPACE(an_executable_never_turns_into_esoc),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
