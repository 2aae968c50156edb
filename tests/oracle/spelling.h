// How Facefuck spells each tape command.
#ifndef ORACLE_SPELLING_H
#define ORACLE_SPELLING_H

enum { THROW = '!', CATCH = '?' };
enum { ENGLISH, JAPANESE, EMOJI, LOCALES };

typedef struct {
  char command; // as in Brainfuck, or THROW or CATCH
  const char *in[LOCALES];
} Spelling;

static const Spelling spellings[] = {
    {'>', {":>", ">_>", "👉"}},
    {'<', {":<", "<_<", "👈"}},
    {'+', {":)", "^^", "👍"}},
    {'-', {":(", ";_;", "👎"}},
    {'.', {":P", "@_@", "🙊"}},
    {',', {":D", "^_^", "🙉"}},
    {'[', {"=(", "0_o", "🏁"}},
    {']', {"=)", "o_0", "☠"}},
    {THROW, {"/o\\", "/o\\", "🤦"}},
    {CATCH, {"\\o/", "\\o/", "\\o/"}},
    {0},
};

#endif
