// Trying programs on cases, and making them short.
#include "tests/commands/shell.h"

static void write_cases(void) {
  RUN("mkdir c && printf 'one\\ntwo\\n' | tee c/lines.in > c/lines.out && : > c/empty.out");
  write_text("cat.b", ",[.[-],]");
}

TEST(cases_are_passed_or_failed) {
  write_cases();
  write_text("first.b", ",[.[-],----------[++++++++++.[-]]]");
  EXPECT("cp \"$EXAMPLES/cat.reg\" . && esoc cat.b && esovm --cases c cat.b cat.reg cat.bc",
         .output = "program     bytes     passed            steps    seconds\n"
                   "cat.b           8        2/2 …\ncat.reg …  2/2 …\ncat.bc          8  …\n");
  EXPECT("esovm --cases c first.b cat.b", .status = 1,
         .output =
             "…first.b … 1/2 …\ncat.b … 2/2 …\n\n"
             "first.b, case lines: at 1:3 of the output, expected \"e\\n\" but got the end\n");
}

TEST(each_case_has_the_limits_to_itself) {
  write_cases();
  write_text("spin.b", "+[]");
  write_text("flood.b", "+[.]");
  write_text("open.b", "[");
  EXPECT("esovm --cases c --max-steps 9 spin.b flood.b open.b half.reg cat.b", .status = 1,
         .output = "…spin.b … 0/2 …open.b    is rejected\n…cat.b … 2/2 …"
                   "spin.b, case empty: …9 steps…flood.b, case empty: …but got \"\\x01…",
         .messages = "open.b:1:1: error: …");
  EXPECT("esovm --cases c --timeout 0.05 --cell-bits 16 spin.b cat.b half.reg", .status = 1,
         .output = "…cat.b … 2/2 …spin.b, case lines: …time limit…");
}

TEST(what_is_wrong_with_the_cases_is_named) {
  write_cases();
  REFUSED("esovm --cases . cat.b", 66, "has no case");
  REFUSED("esovm --cases c cat.b --timeout 1", 64, "options go before");
  EXPECT("printf 'one\\r\\ntwo\\r\\n' > c/lines.out && esovm --cases c cat.b", .status = 1,
         .output = "…CRLF…");
  EXPECT("printf x > \"c/$(printf '\\033[2J').out\" && mv cat.b \"$(printf '\\033c').b\" &&"
         " esovm --cases c ?c.b",
         .status = 1, .output = "…\\x1bc.b, case \\x1b[2J: …");
}

TEST(minifying_keeps_the_spelling) {
  REFUSED("esoc --minify -l reg -e '4 { } 1ffbff8:1 ;{1}~.'", 65, "function map");
  EXPECT("esoc --minify -l bf -e '++ why - .'", .output = "+.");
  EXPECT("esoc --minify -l facefuck -e '^^ ^^ @_@'", .output = "^^^^@_@");
  EXPECT("esoc --minify -l ook -e 'Moo. Moo. Moo! Moo.'", .output = "Moo.Moo.Moo!Moo.");
  EXPECT("esoc --minify -l reg -e '7 41 . # A\n \" a \" ~~.'", .output = "41.\" a \"~~.");
  EXPECT("esoc --minify -l face2017 -e '\\si  oo cai # one ; 1a :x wtaao $ the end'",
         .output = "…\\sioo…cai1awtaao");
}

TEST(face_that_could_tell_is_refused) {
  REFUSED("esoc --minify \"$EXAMPLES/hello.face\"", 65, "hello.face:8:1: …this uses its source");
  REFUSED("esoc --minify \"$EXAMPLES/quine.face\"", 65, "the instruction pointer");
  REFUSED("esoc --minify -l face2017 -e '\\si    cai 9a \"aa 1a'", 65, "as large as the command's");
}

TEST(minified_examples_do_the_same) {
  RUN("for name in brainfuck.reg fizzbuzz.reg hanoi.reg primes.reg sort.reg cat.face cat2018.face"
      " primes.face reverse.face; do"
      " esoc --minify \"$EXAMPLES/$name\" -o $name && test $(wc -c < $name) -lt 300 &&"
      " esovm --input '3 1 2' \"$EXAMPLES/$name\" > expected &&"
      " esovm -Werror --input '3 1 2' $name | cmp - expected || exit 1; done");
}

TEST(a_text_becomes_a_short_program) {
  write_text("hello", "Hello, World!");
  EXPECT("esoc --emit brainfuck --text hello -o hello.b && esovm hello.b &&"
         " test $(tr -d '\\n' < hello.b | wc -c) -le 120",
         .output = "Hello, World!");
  RUN("perl -e 'srand 1; print map({ chr } 0 .. 255), map { chr rand 256 } 1 .. 3000' > bytes &&"
      " : > empty && for text in bytes empty \"$EXAMPLES/hello.ff\"; do for to in ook facefuck; do"
      " esoc --emit $to --text \"$text\" | esovm -l $to - | cmp - \"$text\" || exit 1; done; done");
  REFUSED("head -c 2000000 /dev/zero | esoc --text -", 65, "limit of 1 MiB");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(cases_are_passed_or_failed),
      IN_WORKSPACE(each_case_has_the_limits_to_itself),
      IN_WORKSPACE(what_is_wrong_with_the_cases_is_named),
      IN_WORKSPACE(minifying_keeps_the_spelling),
      IN_WORKSPACE(face_that_could_tell_is_refused),
      IN_WORKSPACE(minified_examples_do_the_same),
      IN_WORKSPACE(a_text_becomes_a_short_program),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
