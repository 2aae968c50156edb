#include "compiler/tape/tape.h"

// clang-format off
const Spelling spellings[] = {
    {"brainfuck", "brainfuck", "Brainfuck", WRITTEN_AS_BYTES,
     {">", "<", "+", "-", ".", ",", "[", "]", NULL, NULL, "#", "!"}},
    {"facefuck", "facefuck", "Facefuck", WRITTEN_AS_FACES,
     {":>", ":<", ":)", ":(", ":P", ":D", "=(", "=)", "/o\\", "\\o/", "#", "!"}},
    {"facefuck-ja", "facefuck", "Facefuck", WRITTEN_AS_FACES,
     {">_>", "<_<", "^^", ";_;", "@_@", "^_^", "0_o", "o_0", "/o\\", "\\o/", "#", "!"}},
    {"facefuck-emoji", "facefuck", "Facefuck", WRITTEN_AS_FACES,
     {"👉", "👈", "👍", "👎", "🙊", "🙉", "🏁", "☠", "🤦", "\\o/", "#", "!"}},
    {"ook", "ook", "Ook!", WRITTEN_AS_PAIRS,
     {"Ook. Ook?", "Ook? Ook.", "Ook. Ook.", "Ook! Ook!", "Ook! Ook.", "Ook. Ook!", "Ook! Ook?",
      "Ook? Ook!", NULL, NULL, "#", "!", "Ook? Ook?"}},
    {"words", "brainfuck", "Brainfuck in these words", WRITTEN_AS_WORDS, {[TOKEN_HASH] = "#", "!"}},
    {0},
};
// clang-format on
_Static_assert(COUNT_OF(spellings) <= MOST_SPELLINGS, "MOST_SPELLINGS is too small");

const char brainfuck_card[] = "> <   move right, left        + -   add, subtract one\n"
                              ". ,   write, read a byte      [ ]   loop while the cell is not 0\n";

const char facefuck_card[] = ":>  >_>  👉  move right      :<  <_<  👈  move left\n"
                             ":)  ^^   👍  add one         :(  ;_;  👎  subtract one\n"
                             ":P  @_@  🙊  write a byte    :D  ^_^  🙉  read a byte\n"
                             "=(  0_o  🏁  loop start      =)  o_0  ☠   loop end\n"
                             "/o\\      🤦  throw           \\o/          catch\n"
                             ":))) is :) :) :)\n";

const char ook_card[] = "Ook. Ook?  move right     Ook? Ook.  move left\n"
                        "Ook. Ook.  add one        Ook! Ook!  subtract one\n"
                        "Ook! Ook.  write a byte   Ook. Ook!  read a byte\n"
                        "Ook! Ook?  loop start     Ook? Ook!  loop end\n";

const Spelling *spelling_named(const char *name) {
  for (const Spelling *spelling = spellings; spelling->name; spelling++)
    if (strcmp(name, spelling->name) == 0) return spelling;
  return NULL;
}

const Spelling *spelling_of(const Options *options) {
  return options->given & BIT(OPTION_WORDS) ? &spellings[SPELLING_WORDS]
                                            : spelling_named(options->language);
}
