// One message for each mistake, and none for what is done on purpose.
#include "tests/commands/shell.h"

#include <stdlib.h>

// Checks the first line of each message, without the file's name.
#define SAYS(language, source, text)                                                       \
  EXPECT("esoc --check -l " language " - 2>&1 | sed -n 's/^<stdin>://p'", .input = source, \
         .output = text)
#define QUIET(language, source) EXPECT("esoc --check -l " language " -", .input = source)
#define FACE "\\si cai cbi oo "

TEST(a_face_comment_without_its_end) {
  SAYS("face2017", FACE "# one\n1a wtbao", "1:16: warning: this comment swallows…with ';'\n");
  SAYS("face2017", FACE "# one 1a wtbao", "1:16: warning: this comment swallows…\n");
  SAYS("face2017", FACE "# one\ncni 1n # two ;\n+ann", "1:16: warning: this comment swallows…\n");
  SAYS("face2018", FACE "( one\n1a ( two )", "1:16: warning: this comment swallows…with ')'\n");
  QUIET("face2017", FACE "# that is all we can\ndo for it, or so\n");
  QUIET("face2017", FACE "# not for now:\n+aab\n;");
}

TEST(a_face_variable_without_a_block) {
  SAYS("face2017", FACE "+aaz 1z", "1:19: warning: the variable 'z' never gets a block…'cz'…\n");
  SAYS("face2017", FACE "1A", "1:17: warning: …did you mean 'a'?\n");
  SAYS("face2017", FACE "@yz 1y", "1:21: warning: the variable 'y' never…\n");
  SAYS("face2017", "cai", "1:3: warning: …as in '\\si'\n");
  SAYS("face2017", FACE "wtaaO", "1:20: warning: …a stream with 'oO'\n");
  SAYS("face2017", FACE "+aa1", "1:19: warning: …constants have one digit…\n");
  QUIET("face2017", FACE "@az 'y _y wzbbo $ 1z");
  QUIET("face2017", FACE ".x :y 1z $ :x @za .y");
}

TEST(a_face_jump_that_goes_astray) {
  SAYS("face2017", FACE ":L ?al ?bl", "1:19: warning: there is no label ':l'…mean ':L'?\n");
  SAYS("face2017", FACE ".x # see :x below ; :x", "1:16: warning: this jump lands in a comment…\n");
  SAYS("face2017", FACE ":x ?xa", "1:19: warning: …the variable to test comes first…\n");
  SAYS("face2018", FACE ":loop wtaao .loop", "1:16: warning: a label's name is one byte…\n");
  QUIET("face2017", FACE ".x # :x 1a ;");
  QUIET("face2017", FACE ".x#data:x 1a # a comment ;");
}

TEST(white_space_and_text_in_face) {
  SAYS("face2017", FACE "+aa\n1a", "1:16: warning: …the end of the line as an operand…\n");
  SAYS("face2017", FACE "+a bc 1a", "1:16: warning: …a space as an operand…\n");
  SAYS("face2017", FACE "c n i", "1:16: warning: …a space as an operand…\n");
  SAYS("face2017", FACE "+aa", "1:16: warning: the source ends before…\n");
  SAYS("face2018", FACE "\nThanks, and goodbye.\n", "2:1: warning: this looks like text…( like…\n");
  SAYS("face2017", FACE "// all\n1a", "1:16: warning: this looks like text…# like this ;\n");
  SAYS("face2018", FACE "# a ramp ;\n1a", "1:16: warning: this looks like text…\n");
  QUIET("face2017", FACE "c i 1  +a  ");
}

TEST(face_that_may_rewrite_itself_or_jump_anywhere) {
  QUIET("face2017", FACE "@ps 1p 1z ?ax");
  QUIET("face2018", FACE "]ps [qp 1q 1z");
  QUIET("face2017", FACE "+bia .f czi 1z $ :f +iba data");
}

#define CALLS "\\si oo cri cai c0i c2i 22\n"

TEST(face_is_followed_through_its_calls) {
  SAYS("face2017", CALLS "+ri0.f\n+aaZ $\n:f +ir2", "3:4: warning: the variable 'Z' never…\n");
  SAYS("face2018", CALLS "+ri0.f\n?aQ q\n:f +ir2", "3:1: warning: there is no label ':Q'…\n");
  SAYS("face2017", CALLS "cSi +Si0 'S .f 1Z $ :f `S |rSS +ir2", "2:17: warning: …'Z'…\n");
  SAYS("face2017", CALLS "+ri0.f 'Z $ :f +ir2", "2:9: warning: …'Z' never…does nothing…\n");
  // What follows these jumps is data.
  QUIET("face2017", CALLS "cni +ni0.x1Z:x @ps \"pn +ri0.f $ :f +ir2");
  QUIET("face2017", CALLS "+ri0.p1Z 1a $ :p @ts \"tr +rr2 +ir2");
}

TEST(a_typo_is_found_on_each_line_of_a_program_with_calls) {
  RUN("file=$EXAMPLES/../bench/programs/face/doubling.face; planted=0;"
      " for line in $(seq 8 $(wc -l < \"$file\")); do"
      "  sed -E \"${line}s/( [-+*<|][A-Za-z][A-Za-z*])[A-Za-z0-9]/\\1=/\" \"$file\" > typo.face;"
      "  cmp -s typo.face \"$file\" && continue; planted=$((planted + 1));"
      "  esoc --check -l face2018 typo.face 2>&1 | grep -q \"^typo.face:$line:.*'='\" || exit 1;"
      " done; test $planted -gt 15");
}

TEST(a_word_as_a_face_label) {
  static const char *const words[] = {"scan", "done", "main", "next",
                                      "top",  "emit", "L2",   "my_loop"};
  for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
    setenv("WORD", words[i], true);
    EXPECT("printf '%s\\n' '" FACE "cni' \":$WORD\" \"?a$WORD .$WORD\" | esoc --check -l face2017 -"
           " 2>&1 | grep -o '.*warning.*one byte\\|.*warning:'",
           .output = "<stdin>:2:1: warning: a label's name is one byte\n");
  }
  SAYS("face2017", FACE ":l ?aloop", "1:19: warning: a label's name is one byte…\n");
  QUIET("face2017", FACE ":lwtaao :x1a :ycab ?al ?ax ?ay");
}

TEST(a_face_comment_that_ends_too_soon) {
  SAYS("face2018", "( counts the (lower-cased) words in a text )\n" FACE,
       "1:26: warning: this ')' ends the comment…\n");
  SAYS("face2018", "( f(x) and g(y),\n  with more (of them) )\n" FACE "1z",
       "1:6: warning: this ')' ends…\n3:17: warning: the variable 'z'…\n");
  SAYS("face2017", "# first; then the rest ;\n" FACE, "1:8: warning: this ';' ends the comment…\n");
  QUIET("face2018", "(sad :( @) " FACE "M(ab ( ceil ) 1a");
  QUIET("face2018", "( f(x) )" FACE);
}

TEST(a_face_comment_that_runs_on_to_the_next) {
  SAYS("face2017", "# Prints nothing\n\\si cai   # set up ;\n1a", "1:1: warning: this comment…\n");
  SAYS("face2017", FACE "# one\n.x\n# two ;\n:x", "1:16: warning: this comment swallows…\n");
  SAYS("face2017", FACE "# one cni 1n 1a # two ;\n1n", "1:16: warning: this comment swallows…\n");
  QUIET("face2017", FACE "# one\n# two ;\n1a");
}

TEST(a_tape_program_given_as_face) {
  SAYS("face", "+++[>+<-]>.", "1:1: warning: this looks like Brainfuck…--lang brainfuck\n");
  SAYS("face2018", "Prints A\n++++++++[>++++++++<-]>+. done", "2:1: warning: …Brainfuck…\n");
  SAYS("face2017", "Ook. Ook. Ook. Ook. Ook. Ook. Ook! Ook.", "1:1: warning: …Ook!…--lang ook\n");
}

TEST(tape_commands_that_have_been_spoiled) {
  SAYS("brainfuck", "\n pi pika chu\n", "2:2: warning: this has text but no command…\n");
  SAYS("brainfuck", "+&gt;+&lt;.",
       "1:2: warning: '&gt;' is a comment; …'>', and 1 more after it\n");
  SAYS("facefuck", ":) :&gt; :P", "1:5: warning: '&gt;' is a comment…\n");
  SAYS("brainfuck", "+++—.", "1:4: warning: '—' is a comment; an editor…'--'\n");
  SAYS("brainfuck", "+\n+… >", "2:2: warning: …'...'\n");
  QUIET("brainfuck", "+> add one — and so on… < write &lt; for the sign");
  QUIET("brainfuck", " \n");
}

TEST(a_slip_in_a_word_of_ook) {
  SAYS("ook", "Ook. Ook. Ok! Ook? Ook! Ook! Ook? Ook!", "1:11: error: 'Ok!' is a comment…\n");
  SAYS("ook", "Ook. Ook.\nOok Ook.\nOok! Ook.", "2:1: error: 'Ook' is a comment…\n");
  SAYS("ook", "Ook. Oook. Ook. Ook, Ook! Ook.", "1:6: warning: 'Oook.'…\n1:17: warning: 'Ook,'…\n");
  SAYS("ook", "Ook. Ook.\nOok. Ook. Ook.\nOok! Ook.", "2:1: error: this line has a word left…\n");
  QUIET("ook", "Look. Ook. Ook. Ook! Ook. ok.");
}

TEST(a_limit_after_the_end_of_the_input_names_the_rule) {
  EXPECT("esovm --max-steps 99 -l bf -e ',[,]'", .input = "a", .status = 124,
         .messages = "…--eof…");
  EXPECT("esovm --max-memory 1M -l bf -e '+[>+,]'", .status = 70, .messages = "…--eof…");
  EXPECT("esovm --max-steps 99 -l bf -e ',+[]' 2>&1 | grep -c eof", .status = 1, .output = "0\n");
}

TEST(reg_names_that_nothing_defines) {
  SAYS("reg", ":[count] ;[cuont] ;[cuont]", "1:10: warning: …'cuont'; did you mean 'count'?\n");
  SAYS("reg", "`fact`{} `fcat`@", "1:10: warning: …function `fcat`; did you mean `fact`?\n");
  SAYS("reg", "4{} 5@", "1:5: warning: nothing declares the function 5\n");
  REFUSED("esovm -w -l reg -e '`nope`@'", 70, "there is no function `nope`");
  QUIET("reg", "4{ ;[later] } :[later] 4@ 3@");
  QUIET("reg", ";1{} 5@");
  QUIET("reg", "a{} !!0a 10@");
}

TEST(reg_signs_from_other_languages) {
  SAYS("reg", "?(<= 1. );", "1:3: warning: '<=' is the test '<'…the test '['?\n");
  SAYS("reg", "?(? 1:: )!= ", "1:10: warning: …the test '/'?\n");
  SAYS("reg", "5:10 ;15.", "1:2: warning: …':a'?\n1:6: warning: …';f'?\n");
  SAYS("reg", "0x41.", "1:2: warning: …without '0x'\n");
  SAYS("reg", "1 // a comment\n", "1:3: warning: '//' starts no comment…'#'\n");
  SAYS("reg", "1 /* don't */\n", "1:3: error: '/*' starts no comment…\n");
  SAYS("reg", "/* a */ 41.", "1:1: warning: '/*' starts no comment…\n");
  SAYS("reg", "/*\n  it's (not)\n  code\n*/ 41.", "1:1: error: '/*' starts no comment…\n");
  SAYS("reg", "; a comment\n", "1:1: error: '; ' starts no comment…\n");
  SAYS("reg", "1 print the sum\n", "1:3: warning: this looks like text…\n");
  QUIET("reg", "?(<=~.); 5:10:2 _: // ~.");
}

TEST(each_error_is_reported_but_not_its_echoes) {
  SAYS("reg", "1 } 2\n:z\n?(? 4{", "1:3: error: …\n2:2: error: …\n3:1: error: …\n3:6: error: …\n");
  EXPECT("esoc --check -l reg - 2>&1 | grep -c error:", .input = "?(x 1\n2\n);", .output = "1\n");
  SAYS("brainfuck", "]\n+]\n[[]", "1:1: error: …\n2:2: error: …\n3:1: error: …closed\n");
  EXPECT("yes ] | head -n 99 | esoc --check -l bf - 2>&1 | grep -c 'error: \\|more errors'",
         .output = "9\n");
}

TEST(a_tape_program_in_another_spelling) {
  SAYS("facefuck", "add: +++[>+<-]>.",
       "1:6: warning: this looks like Brainfuck…--lang brainfuck\n");
  SAYS("brainfuck", ":) :> :) :P", "1:1: warning: this looks like Facefuck…\n");
  SAYS("brainfuck", "Ook. Ook. Ook! Ook.", "1:1: warning: this looks like Ook!…--lang ook\n");
  SAYS("ook", "+++[>+<-]>.", "1:1: warning: this looks like Brainfuck…\n");
  QUIET("brainfuck", "+++. nice :) :)");
  QUIET("facefuck", "Hello, world, and all who are in it. :) :P");
  QUIET("facefuck", ">_> <_< :> :<");
}

TEST(words_after_a_program_without_arguments) {
  EXPECT("esovm ab.b hello", .output = "AB", .messages = "…'hello' is ignored…echo WORDS |…\n");
  EXPECT("esovm ab.b half.reg", .output = "AB", .messages = "…put < before it\n");
  EXPECT("esovm ab.b -x -hello", .output = "AB", .messages = "…'-x' is ignored\n");
  EXPECT("esovm ab.b -- --timeout 1", .output = "AB", .messages = "…'--timeout' is ignored\n");
  EXPECT("esovm -- ab.b --timeout 1", .output = "AB", .messages = "…'--timeout' is ignored\n");
  EXPECT("esovm --no-warnings ab.b hello", .output = "AB");
}

TEST(the_dialect_is_named_only_after_a_close_call) {
  REFUSED("esovm -l face -e '\\si cai /aaa'", 70, "--lang face2018");
  EXPECT("esovm -l face -e '# only a test of that ; \\si cai /aaa' 2>&1 | grep -c lang",
         .status = 1, .output = "0\n");
}

TEST(check_takes_many_files) {
  RUN("echo ] > one.b && echo z > two.reg");
  EXPECT("esoc --check ab.b one.b two.reg missing.b", .status = 65,
         .messages = "one.b:1:1: error…two.reg:1:1: warning…missing.b…");
}

TEST(the_examples_get_no_warning) {
  RUN("cd \"$EXAMPLES\" && esoc --check *.face *.reg *.b *.ff *.ook ../bench/programs/*/*.face"
      " ../bench/programs/*/*.reg");
}

TEST(each_code_is_in_the_manual) {
  RUN("cd \"$EXAMPLES/..\" && grep -o '\"[a-z-]*\")' runtime/codes.h | tr -d '\")' |"
      " while read -r code; do grep -q \"\\`$code\\`\" docs/warnings.md || exit 1; done");
}

TEST(an_option_after_such_a_program_is_refused) {
  EXPECT("esovm -w ab.b \"it's\" --timeout 1 --cell=16 -O0", .status = 64,
         .messages =
             "…'--timeout' comes after…\n  esovm -w --timeout 1 --cell=16 -O0 ab.b 'it'\\''s'\n");
  REFUSED("esovm -l bf -e -- x --keys", 64, "esovm -l bf -e -- --keys x\n");
  RUN("esovm -l face2018 -e q x --timeout 1");
}

#define TIED(code) "esoc --check -l face -e '\\si oo cai cbi " code "'"

TEST(a_tie_between_the_dialects_is_named_if_it_matters) {
  EXPECT(TIED("wtsio"), .messages = "…1:16: warning: …instruction pointer…--lang…#!…-l face2018…");
  EXPECT(TIED(",c <aab"), .messages = "…1:19: warning: …sign…");
  EXPECT(TIED(":l /aab ,i ?al"), .messages = "…1:19: warning: …sign…");
  EXPECT(TIED("$ci +aac"), .messages = "…runs as face2018…-l face2017…");
  RUN(TIED("<aab ,c +aab ,d /aab ii rabai"));
  RUN(TIED("wtsio # a quine ;"));
}

TEST(prose_after_the_end_does_not_choose_the_dialect) {
  static const char *const programs[] = {
      "\\si oo cai cni 9a *aaa 1n wnano # it is done\n",
      "# (a star ; \\si oo cai cni 9a *aaa 1n wnano $ see :) ok\n",
      "\\si oo cai cni 9a *aaa 1n wnano #\nNew memory is zero. It can print a Q\n"};
  for (size_t i = 0; i < sizeof programs / sizeof *programs; i++)
    EXPECT("esoc -S -l face -", .input = programs[i], .output = "; <stdin>: face2017…");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(a_face_comment_without_its_end),
      IN_WORKSPACE(a_face_variable_without_a_block),
      IN_WORKSPACE(a_face_jump_that_goes_astray),
      IN_WORKSPACE(white_space_and_text_in_face),
      IN_WORKSPACE(face_that_may_rewrite_itself_or_jump_anywhere),
      IN_WORKSPACE(face_is_followed_through_its_calls),
      IN_WORKSPACE(a_typo_is_found_on_each_line_of_a_program_with_calls),
      IN_WORKSPACE(a_word_as_a_face_label),
      IN_WORKSPACE(a_face_comment_that_ends_too_soon),
      IN_WORKSPACE(a_face_comment_that_runs_on_to_the_next),
      IN_WORKSPACE(a_tape_program_given_as_face),
      IN_WORKSPACE(tape_commands_that_have_been_spoiled),
      IN_WORKSPACE(a_slip_in_a_word_of_ook),
      IN_WORKSPACE(a_limit_after_the_end_of_the_input_names_the_rule),
      IN_WORKSPACE(reg_names_that_nothing_defines),
      IN_WORKSPACE(reg_signs_from_other_languages),
      IN_WORKSPACE(each_error_is_reported_but_not_its_echoes),
      IN_WORKSPACE(a_tape_program_in_another_spelling),
      IN_WORKSPACE(words_after_a_program_without_arguments),
      IN_WORKSPACE(the_dialect_is_named_only_after_a_close_call),
      IN_WORKSPACE(check_takes_many_files),
      IN_WORKSPACE(the_examples_get_no_warning),
      IN_WORKSPACE(each_code_is_in_the_manual),
      IN_WORKSPACE(an_option_after_such_a_program_is_refused),
      IN_WORKSPACE(a_tie_between_the_dialects_is_named_if_it_matters),
      IN_WORKSPACE(prose_after_the_end_does_not_choose_the_dialect),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
