// Brainfuck in disguise.
#include "tests/commands/shell.h"

#define PIKALANG "'pipi pichu pi ka pikachu pikapi pika chu'"
#define SPOON "'010 011 1 000 001010 0010110 00100 0011'"

TEST(ook_may_have_another_word_or_none) {
  RUN("esoc --emit ook ab.b -o ab.ook");
  EXPECT("for word in '' Blub Мяу; do sed \"s/Ook/$word/g\" ab.ook | esovm -l ook -; done",
         .output = "ABABAB");
  EXPECT("sed 's/Ook//g; s/ //g' ab.ook | esovm -l ook -", .output = "AB");
  EXPECT("sed 's/Ook/Blub/g' ab.ook | esoc --check -l bf -", .messages = "…--lang ook…");
  EXPECT("esovm -l ook -e 'Hello there. Is this code? No! It is prose.'",
         .messages = "…no command…");
}

TEST(any_eight_words_run_and_convert) {
  RUN("for words in " PIKALANG " " SPOON " '< > - + , . ] [' \"a'b \\\" \\\\ \\$x # é ! -\"; do"
      " for minify in '' --minify; do"
      " esoc --emit words --to-words \"$words\" $minify ab.b -o words.b &&"
      " test $(esovm words.b) = AB && tail -n +2 words.b > bare.txt &&"
      " test $(esovm --words \"$words\" -l bf bare.txt) = AB &&"
      " esoc words.b && test $(esovm words.bc) = AB &&"
      " test $(esoc --emit brainfuck words.b | esovm -l bf -) = AB || exit 1; done; done");
  EXPECT("esoc --to-words " SPOON " --minify -l bf -e '++[.-]' | tail -n 1",
         .output = "11001000010100000011");
}

TEST(words_are_debugged_and_typed) {
  EXPECT("esovm --debug --words " PIKALANG " -l bf -e 'pi pi pipi pi'", .input = "s 3\n",
         .output = "…<code>:1:12: after 3 commands…");
  EXPECT("esovm -l bf --io numbers --words " PIKALANG, .input = "pi pika\nka chu pi pikachu\n",
         .output = "1\n");
}

TEST(wrong_words_are_refused) {
  REFUSED("esovm --words 'a b' ab.b", 64, "eight words…not 2");
  REFUSED("esovm --words 'a b c d e f g a' ab.b", 64, "'a' is there twice");
  REFUSED("esovm --words " SPOON " half.reg", 64, "--words");
  REFUSED("esoc --emit words ab.b", 64, "--to-words");
  EXPECT("esovm -l bf -e 'pi pika chu'", .messages = "…see --words…");
}

TEST(the_tape_is_shown_as_text) {
  EXPECT("esovm --hash-dump -l bf -e '++++++++[>++++++++>++++++++<<-]>+>++#'",
         .messages = "…65 [66] 0…  \"AB\"\n");
  EXPECT("esovm -l bf", .input = "+++++++[>++++++++++>++++++++++<<-]>>+\n/mem/s\n",
         .output = "  \"FG\"\n");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(ook_may_have_another_word_or_none),
      IN_WORKSPACE(any_eight_words_run_and_convert),
      IN_WORKSPACE(words_are_debugged_and_typed),
      IN_WORKSPACE(wrong_words_are_refused),
      IN_WORKSPACE(the_tape_is_shown_as_text),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
