#include "tools/esovm/arguments.h"

#include "runtime/report.h"
#include "runtime/text.h"

#include <stdlib.h>
#include <unistd.h>

// As a shell would take it back.
static void write_word(FILE *out, const char *word) {
  bool is_plain = *word;
  for (const char *at = word; *at; at++)
    is_plain &= is_letter(*at) || digit_value(*at) >= 0 || strchr("%+,-./:=@_", *at);
  fputs(is_plain ? " " : " '", out);
  for (const char *at = word; *at; at++) {
    if (*at == '\'') fputs("'\\'", out);
    fputc(*at, out);
  }
  if (!is_plain) fputc('\'', out);
}

// How many words the option that starts here has.
static int option_size(char **words) {
  return read_flag(words[0], words[1]).words;
}

static void write_arguments(FILE *out, char **words, bool wants_options) {
  bool has_ended = false;
  while (*words) {
    has_ended |= strcmp(*words, "--") == 0;
    int size = has_ended ? 0 : option_size(words);
    for (int i = 0; i < MAX(size, 1); i++, words++)
      if ((size > 0) == wants_options) write_word(out, *words);
  }
}

static void show_right_command(const Command *command, char **argv, char **arguments) {
  char *text = NULL;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  if (!out) return;
  for (char **word = argv + 1; word < arguments - (command->path != NULL); word++)
    write_word(out, *word);
  write_arguments(out, arguments, true);
  if (command->path) write_word(out, command->path);
  write_arguments(out, arguments, false);
  if (fclose(out) == 0) {
    fputs("  esovm", standard_errors);
    print_visible(standard_errors, span_of(text));
    fputc('\n', standard_errors);
  }
  free(text);
}

static void warn_of_argument(const Command *command, const char *language, const char *word) {
  const char *advice = word[0] == '-' ? ""
                       : access(word, F_OK) == 0
                           ? "; to give that file as input, put < before it"
                           : "; to give it as input, write: echo WORDS | esovm ...";
  report_add(command->report, ESO_WARNING, NULL, unplaced(CODE_IGNORED_ARGUMENT),
             "%s has no arguments, so '%.60s' is ignored%s", language, word, advice);
  print_report(command);
}

bool check_unused_arguments(Command *command, const char *language, char **argv, char **arguments) {
  for (char **word = arguments; !command->has_end_mark && *word && strcmp(*word, "--") != 0;
       word++) {
    if (option_size(word) == 0) continue;
    report_error(command->report, CODE_USAGE,
                 "'%.60s' comes after the program, but esovm's options go before it:", *word);
    print_report(command);
    show_right_command(command, argv, arguments);
    return false;
  }
  if (*arguments && strcmp(*arguments, "--") == 0) arguments++;
  if (*arguments && !command->options.manners.hides_warnings)
    warn_of_argument(command, language, *arguments);
  return true;
}
