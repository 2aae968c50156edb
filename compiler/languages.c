#include "compiler/languages.h"

#include "compiler/face/face.h"
#include "compiler/reg/reg.h"
#include "compiler/tape/tape.h"
#include "runtime/report.h"
#include "runtime/text.h"

#define COMMON_OPTIONS (BIT(OPTION_OPTIMIZE) | BIT(OPTION_RAW_SOURCE))
#define TAPE_OPTIONS                                                                   \
  (COMMON_OPTIONS | BIT(OPTION_CELL_BITS) | BIT(OPTION_EOF) | BIT(OPTION_TAPE_CELLS) | \
   BIT(OPTION_HASH_DUMP) | BIT(OPTION_BANG_INPUT) | BIT(OPTION_IO) | BIT(OPTION_OVERFLOW))
#define REG_OPTIONS                                                    \
  (COMMON_OPTIONS | BIT(OPTION_MEMORY_SIZE) | BIT(OPTION_STACK_SIZE) | \
   BIT(OPTION_FUNCTION_MAP_SIZE))

static Guess choose_face(Pool *pool, Span text) {
  return is_plain_facefuck(text) ? (Guess){"facefuck", false} : face_guess_dialect(pool, text);
}

#define FACE_DIALECT(card)                                                             \
  {0}, COMMON_OPTIONS, card, VIEW_POINTERS,                                            \
      .lower = lower_face, .explain = explain_face, .close_rival = face_close_rival,   \
      .open_recompiler = face_open_recompiler, .describe_context = face_describe_mode, \
      .find_name = face_find_label, .chart = chart_face, .minify = minify_face
#define ON_A_TAPE(card) card, VIEW_TAPE, .lower = lower_tape, .explain = explain_tape

const Language languages[] = {
    {"face", {"face"}, COMMON_OPTIONS, .choose = choose_face},
    {"face2017", FACE_DIALECT(face2017_card)},
    {"face2018", FACE_DIALECT(face2018_card), .takes_arguments = true},
    {"reg",
     {"reg"},
     REG_OPTIONS,
     reg_card,
     VIEW_REGISTERS,
     .lower = lower_reg,
     .explain = explain_reg,
     .minify = minify_reg,
     .find_name = reg_find_function,
     .registers = &reg_layout},
    {"facefuck", {"ff", "facefuck"}, TAPE_OPTIONS, ON_A_TAPE(facefuck_card)},
    {"brainfuck",
     {"b", "bf", "brainfuck"},
     TAPE_OPTIONS | BIT(OPTION_WORDS),
     ON_A_TAPE(brainfuck_card),
     .alias = "bf"},
    {"ook", {"ook"}, TAPE_OPTIONS, ON_A_TAPE(ook_card)},
    {0},
};

const Language *language_named(const char *name) {
  for (const Language *language = languages; language->name; language++)
    if (strcmp(name, language->name) == 0 || (language->alias && !strcmp(name, language->alias)))
      return language;
  return NULL;
}

const Language *language_of_file(const char *file_name) {
  const char *dot = strrchr(file_name, '.');
  for (const Language *language = languages; dot && language->name; language++)
    for (const char *const *extension = language->extensions; *extension; extension++)
      if (same_in_any_case(dot + 1, *extension)) return language;
  return NULL;
}

bool choose_language(Options *options, const char *name, eso_report *report) {
  if (language_named(name)) {
    stpcpy(options->language, language_named(name)->name);
    return true;
  }
  Suggestion suggestion = {.word = name};
  char names[128];
  char *end = names;
  for (const Language *language = languages; language->name; language++) {
    suggestion_offer(&suggestion, language->name);
    end = stpcpy(stpcpy(end, end == names ? "" : ", "), language->name);
    for (const char *const *extension = language->extensions; *extension; extension++)
      if (same_in_any_case(name, *extension)) suggestion = (Suggestion){name, language->name, 0};
  }
  if (suggestion.nearest)
    report_error(report, CODE_USAGE, "there is no language '%s'; did you mean '%s'?", name,
                 suggestion.nearest);
  else
    report_error(report, CODE_USAGE, "there is no language '%s'; --lang takes %s", name, names);
  return false;
}
