// What a judge or a bot is told of a run, and of a source.
#include "tests/commands/shell.h"

// Prints what the Perl makes of $_, the JSON on standard input.
#define READ(fields) \
  "perl -MJSON::PP -0777 -CO -nE '$_ = decode_json $_; say join q( ), " fields "'"
#define ENDS(arguments, expected)                                                  \
  EXPECT("esovm --report r.json " arguments " > /dev/null 2>&1; printf '%s ' $?; " \
         "< r.json " READ("@$_{qw(verdict status)}"),                              \
         .output = expected "\n")

TEST(each_ending_has_its_verdict) {
  ENDS("ab.b", "0 finished 0");
  ENDS("-l bf -e '['", "65 rejected 65");
  ENDS("missing.b", "66 unreadable 66");
  ENDS("half.reg", "70 fault 70");
  ENDS("--max-memory 1M -l bf -e '+[>+]'", "70 memory-limit 70");
  ENDS("--timeout 0.05 -l bf -e '+[]'", "124 time-limit 124");
  ENDS("--max-steps 9 -l bf -e '+[]'", "124 step-limit 124");
  ENDS("--max-output 1 ab.b", "124 output-limit 124");
  ENDS("--cell-bits 16 half.reg", "64 usage 64");
  ENDS("--profile half.reg", "70 fault 70");
  ENDS("--trace --max-output 1 ab.b", "124 output-limit 124");
}

TEST(a_program_cannot_fake_its_verdict) {
  ENDS("-l reg -e '7c:e 0@'", "124 finished 124");
  ENDS("-l reg -e '46:e 0@'", "70 finished 70");
}

TEST(a_report_outlasts_a_signal) {
  EXPECT("timeout 0.3 esovm --report r.json -l bf -e '+[]' 2> /dev/null; < r.json " READ(
             "@$_{qw(verdict status)}"),
         .output = "interrupted 143\n");
  EXPECT("timeout --foreground -s KILL 0.3 esovm --report r.json -l bf -e '+[]'; < r.json " READ(
             "$$_{verdict}"),
         .output = "unfinished\n");
}

TEST(a_report_has_the_figures) {
  EXPECT("esovm --report - -O0 -l bf -e '+++[-]' | " READ("@$_{qw(steps output_bytes)}"),
         .output = "2 0\n");
  EXPECT("esovm --report - --max-memory 4M -l bf -e '+[>+]' 2> /dev/null | " READ(
             "int $$_{peak_memory} / 1e6, $$_{seconds} > 0"),
         .output = "4 1\n");
  EXPECT("esovm --stats ab.b", .output = "AB",
         .messages = "finished, status 0: … s, … KiB of memory, 2 bytes of output\n");
  REFUSED("esovm --report ab.b count.face", 64, "the place of a program");
  REFUSED("esovm --report no/r.json ab.b", 74, "can't write 'no/r.json'");
}

TEST(names_and_source_stay_text_in_json) {
  write_text("a\"\\\n\xff.reg", ";[\"\x1b\xc3]\n/");
  EXPECT("esovm --report r.json a*.reg 2> /dev/null; < r.json " READ(
             "map { @$_{qw(severity line)} } @{$$_{diagnostics}}"),
         .output = "…error…\n");
  EXPECT("esoc --check --json a*.reg | " READ("$$_[0]{file}"), .output = "a\"\\….reg\n");
}

TEST(output_stops_at_its_limit) {
  EXPECT("esovm --max-output 2 ab.b", .output = "AB");
  EXPECT("esovm --max-output 1 ab.b", .status = 124, .output = "A",
         .messages = "…limit of 1 byte of output…");
  EXPECT("for engine in auto threaded; do"
         " esovm --engine $engine --max-output 1000003 -l bf -e '+[.]' 2> /dev/null | wc -c; done",
         .output = "1000003\n1000003\n");
  EXPECT("esovm --max-output 5 -l reg -e '\"abc\" 0:2 3:3 1:1 1@ 2:1 1@'", .status = 124,
         .output = "abc", .messages = "ab…limit of 5 bytes…");
}

TEST(input_may_be_given) {
  EXPECT("esovm --input 'a b' -l bf -e ',[.[-],]'", .input = "not this", .output = "a b");
  EXPECT("esovm --input '' -l bf -e ',[.[-],]'", .input = "not this");
  EXPECT("esovm --input Z --debug -l bf -e ',.'", .input = "c\n", .output = "…Z\n…");
}

TEST(checking_speaks_json) {
  write_text("typo.reg", "5:[count] ;[cuont]");
  write_text("open.b", "\n [");
  EXPECT("esoc --check --json ab.b", .output = "[]\n");
  EXPECT("esoc --check --json typo.reg open.b none.b > out; echo $?; < out " READ(
             "map { @$_{qw(severity code line column)} } @$_"),
         .output = "65\nwarning unset-variable 1 11 error unclosed 2 2 error unreadable 0 0\n");
  REFUSED("esoc --json ab.b", 64, "needs --check");
}

TEST(warnings_may_count_as_errors) {
  write_text("typo.reg", "41. ;[x]");
  REFUSED("esovm -Werror typo.reg", 65, "nothing ever sets…-Werror");
  REFUSED("esoc -Werror typo.reg; status=$?; test ! -e typo.bc && exit $status", 65, "-Werror");
  EXPECT("esovm -Werror ab.b", .output = "AB");
  REFUSED("esoc -Wall ab.b", 64, "did you mean '-Werror'");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(each_ending_has_its_verdict),
      IN_WORKSPACE(a_program_cannot_fake_its_verdict),
      IN_WORKSPACE(a_report_outlasts_a_signal),
      IN_WORKSPACE(a_report_has_the_figures),
      IN_WORKSPACE(names_and_source_stay_text_in_json),
      IN_WORKSPACE(output_stops_at_its_limit),
      IN_WORKSPACE(input_may_be_given),
      IN_WORKSPACE(checking_speaks_json),
      IN_WORKSPACE(warnings_may_count_as_errors),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
