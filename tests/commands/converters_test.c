// esoc --emit between the spellings of the tape languages.
#include "tests/commands/shell.h"

#include <stdlib.h>

#define FROM_BRAINFUCK "esoc -l brainfuck - --emit "
#define FROM_FACEFUCK "esoc -l facefuck - --emit "
#define ONLY_COMMANDS "tr -cd '][<>+.,\\n-'"

static const char *const spellings[] = {"facefuck", "facefuck-ja", "facefuck-emoji"};

// The commands of source.b must come back from each spelling, each on its own line.
static void expect_round_trips(void) {
  RUN(ONLY_COMMANDS " < source.b > commands");
  for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
    setenv("SPELLING", spellings[i], true);
    RUN("esoc --eof minus-one --emit $SPELLING source.b | " FROM_FACEFUCK
        "brainfuck --eof keep | " ONLY_COMMANDS " | cmp - commands");
  }
}

TEST(each_spelling_is_written) {
  const char *code = "+[->.<]\n";
  EXPECT(FROM_BRAINFUCK "facefuck", .input = code, .output = ":) =( :( :> :P :< =)\n");
  EXPECT(FROM_BRAINFUCK "facefuck-ja", .input = code, .output = "^^ 0_o ;_; >_> @_@ <_< o_0\n");
  EXPECT(FROM_BRAINFUCK "facefuck-emoji", .input = code, .output = "👍 🏁 👎 👉 🙊 👈 ☠\n");
  EXPECT(FROM_FACEFUCK "brainfuck", .input = ":))) 0_o 👎 =)\n", .output = "+++[-]\n");
}

TEST(the_result_runs_alike) {
  EXPECT("esoc --emit facefuck-emoji ab.b -o ab.ff && esovm ab.ff", .output = "AB");
  EXPECT("esoc --emit ook ab.b -o misnamed.b && esovm misnamed.b", .output = "AB");
}

TEST(the_examples_survive_a_round_trip) {
  RUN("cat \"$EXAMPLES\"/*.b > source.b");
  expect_round_trips();
}

TEST(lines_indentation_and_words_are_kept) {
  EXPECT(FROM_BRAINFUCK "facefuck", .input = "title\n\n  + one\n\t-\n",
         .output = "title\n\n  :) one\n\t:(\n");
}

TEST(comments_never_become_facefuck) {
  write_text("source.b", "+ :) :P =( ^^ ^^^ ^_^ ;_;_; 0_o_0 @_@ 👍 ☠ /o\\ \\o/ 🤦\n"
                         ":> :< >_> <_< :+) =+( ^+^ +) +)) -( .P ,D >_ _> 0_.o ::)) =:)(\n");
  expect_round_trips();
}

TEST(comments_never_become_brainfuck) {
  EXPECT(FROM_FACEFUCK "brainfuck | " ONLY_COMMANDS, .input = "Well, a-b [c] <d> e+f.\n:) :P\n",
         .output = "\n+.\n");
}

TEST(throw_and_catch_stay_in_facefuck) {
  EXPECT(FROM_FACEFUCK "facefuck-emoji", .input = "/o\\ \\o/\n", .output = "🤦 \\o/\n");
  REFUSED("esoc --emit brainfuck throw.ff -o out.b", 65, "throw.ff:3:4: error: …throw");
  REFUSED("esoc --emit brainfuck -l facefuck -e ':) \\o/'", 65, ":1:4: error: …catch");
  RUN("test ! -e out.b");
}

TEST(the_result_needs_no_options) {
  EXPECT(FROM_BRAINFUCK "facefuck", .input = ",\n",
         .output = "#!/usr/bin/env -S esovm -l facefuck --eof keep\n:D\n");
  EXPECT(FROM_BRAINFUCK "facefuck -o cat.ff && echo hi | esovm cat.ff", .input = ",[.[-],]",
         .output = "hi\n");
  EXPECT(FROM_FACEFUCK "brainfuck", .input = ":D\n", .output = "[-]-,\n");
  EXPECT(FROM_FACEFUCK "brainfuck --minify --eof zero", .input = ":D :P :) :D :P",
         .output = ",.[-],.");
  EXPECT(FROM_FACEFUCK "brainfuck", .input = "#!./ :)", .output = "\n#! / +");
  EXPECT(FROM_BRAINFUCK "ook --raw-source --bang-input", .input = ",!\r\n", .status = 65,
         .messages = "…CRLF…");
  EXPECT(FROM_FACEFUCK "facefuck-ja", .input = ":D\n", .output = "^_^\n");
  EXPECT(FROM_BRAINFUCK "facefuck --eof minus-one", .input = ",\n", .output = ":D\n");
}

TEST(only_sound_tape_programs_are_converted) {
  REFUSED("esoc --emit brainfuck half.reg", 64, "only Brainfuck, Facefuck and Ook!");
  REFUSED("echo '[' | " FROM_BRAINFUCK "facefuck", 65, "never closed");
}

TEST(ook_goes_both_ways) {
  EXPECT(FROM_BRAINFUCK "ook", .input = "+[>]. look.\n",
         .output = "Ook. Ook. Ook! Ook? Ook. Ook? Ook? Ook! Ook! Ook. look Ook! Ook.\n");
  EXPECT("esoc --emit ook ab.b -o ab.ook && esovm ab.ook", .output = "AB");
  EXPECT("esoc -l ook - --emit brainfuck", .input = "Ook. Ook. Ook? Ook? Ook! Ook.\n",
         .output = "+.\n");
  EXPECT(FROM_FACEFUCK "ook | esovm -l ook -", .input = ":) Ook. :P", .output = "\x01");
  EXPECT(FROM_FACEFUCK "ook", .input = "/o\\", .status = 65, .messages = "…Ook! has no throw…");
}

TEST(minifying_drops_what_has_no_effect) {
  EXPECT(FROM_BRAINFUCK "brainfuck --minify",
         .input = "[a, b.] +-+>+<+>-< <>[.-][never] ++[-]+.>+[-]<-", .output = "++[.-]+.");
  EXPECT(FROM_BRAINFUCK "facefuck --minify", .input = "+++ [[-]] ..", .output = ":)))=((:(=)):PP");
  EXPECT(FROM_BRAINFUCK "ook --minify", .input = "+ .", .output = "Ook.Ook.Ook!Ook.");
  EXPECT(FROM_FACEFUCK "facefuck --minify", .input = "\\o/ :) /o\\ :P =( \\o/ =) \\o/ :P",
         .output = ":)/o\\\\o/:P");
  EXPECT(FROM_BRAINFUCK "brainfuck --minify --bang-input", .input = ", [!] . + ! a!",
         .output = "#!… --bang-input\n,[].! a!");
}

TEST(minifying_keeps_what_may_fail) {
  EXPECT(FROM_BRAINFUCK "brainfuck --minify --overflow throw", .input = "-+ ><",
         .output = "#!… --overflow throw\n-+");
  EXPECT(FROM_BRAINFUCK "brainfuck --minify --tape-cells 1", .input = ">[]+-",
         .output = "#!… --tape-cells 1\n>[]+-");
  REFUSED("esoc --minify -S ab.b", 64, "write source");
}

TEST(minifying_sends_no_wide_cell_the_long_way_round) {
  EXPECT("esoc --emit brainfuck --minify -l bf -e ',+[-]>,-[-].' -o -", .output = ",[-]>,[-].");
  EXPECT("esoc --emit brainfuck --minify -l bf --cell-bits 64 -e ',+[-]>,-[-].' -o -",
         .output = "#!… --cell-bits 64\n,+[-]>,[-].");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(each_spelling_is_written),
      IN_WORKSPACE(the_result_runs_alike),
      IN_WORKSPACE(the_examples_survive_a_round_trip),
      IN_WORKSPACE(lines_indentation_and_words_are_kept),
      IN_WORKSPACE(comments_never_become_facefuck),
      IN_WORKSPACE(comments_never_become_brainfuck),
      IN_WORKSPACE(throw_and_catch_stay_in_facefuck),
      IN_WORKSPACE(the_result_needs_no_options),
      IN_WORKSPACE(only_sound_tape_programs_are_converted),
      IN_WORKSPACE(ook_goes_both_ways),
      IN_WORKSPACE(minifying_drops_what_has_no_effect),
      IN_WORKSPACE(minifying_keeps_what_may_fail),
      IN_WORKSPACE(minifying_sends_no_wide_cell_the_long_way_round),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
