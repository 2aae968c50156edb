// Reading the command line.
#include "compiler/languages.h"
#include "runtime/report.h"
#include "runtime/text.h"
#include "tools/cli/cli.h"

#include <stdlib.h>

enum { MOST_LONG_OPTIONS = 64 };

static const char shared_help[] =
    "Reading source:\n"
    "  -l, --lang LANG           face, face2017, face2018, reg, facefuck, brainfuck (or bf) or "
    "ook;\n"
    "                            by default from the extension: .face, .reg, .ff, .b, .bf, .ook\n"
    "  -e CODE                   the source itself, in place of a file\n"
    "  -O0                       don't optimize\n"
    "  -w, --no-warnings         show no warnings\n"
    "  -Werror, --fatal-warnings reject a source that gets one\n"
    "      --raw-source          take the file's bytes as they are\n"
    "      --max-compile-time SECONDS, --max-compile-memory SIZE\n"
    "                            refuse a program that takes more than this to compile\n"
    "\n"
    "Facefuck, Brainfuck and Ook!:\n"
    "      --cell-bits BITS      8 (the default), 16, 32 or 64\n"
    "      --eof RULE            keep, zero or minus-one: what a read stores at the end of input\n"
    "      --io FORM             bytes (the default), utf8 or numbers: what a cell is outside\n"
    "      --overflow RULE       wrap (the default) or throw\n"
    "      --tape-cells N        a tape of cells 0 to N-1, in place of one that grows both ways\n"
    "      --hash-dump           '#' shows the cells around the head\n"
    "      --bang-input          what follows the first '!' outside a loop is the input\n"
    "      --words WORDS         Brainfuck with eight words in place of > < + - . , [ ]\n"
    "\n"
    "reg:\n"
    "      --memory-size SIZE        32M by default; sizes take K, M and G\n"
    "      --stack-size SIZE         16K by default\n"
    "      --function-map-size SIZE  16K by default\n"
    "\n"
    "  -h, --help                show this text\n"
    "      --version             show the version\n";

static void list_long_options(struct option *all, const struct option *own) {
  for (int i = 0; i < (own ? SHARED_FLAG_COUNT : FLAG_COUNT); i++) {
    const FlagInfo *flag = &flag_table[i];
    *all++ = (struct option){flag->name, flag->takes_value ? required_argument : no_argument, NULL,
                             flag->letter ? flag->letter : FLAG_CODES + i};
  }
  for (; own && own->name; own++) *all++ = *own;
  for (Option option = 0; option < OPTION_COUNT; option++)
    *all++ = (struct option){option_table[option].name,
                             option_table[option].is_flag ? no_argument : required_argument, NULL,
                             OPTION_CODES + (int)option};
  *all = (struct option){0};
}

static _Noreturn void die_of_unknown_option(const Command *command, const char *word,
                                            const struct option *all) {
  if (strncmp(word, "--", 2) != 0 || (optopt > 0 && optopt < OPTION_CODES && !strchr(word, '=')))
    die_of_usage(command, "there is no option '-%c'", optopt);
  char name[64];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(word + 2, "="), word + 2);
  if (optopt != 0) die_of_usage(command, "--%s takes no value", name);
  Suggestion suggestion = {.word = name};
  for (; all->name; all++) {
    suggestion_offer(&suggestion, all->name);
    if (!suggestion.nearest && *name && strstr(all->name, name))
      suggestion = (Suggestion){name, all->name, 2};
  }
  if (suggestion.nearest)
    die_of_usage(command, "there is no option '--%s'; did you mean '--%s'?", name,
                 suggestion.nearest);
  die_of_usage(command, "there is no option '--%s'", name);
}

static void set_option(Command *command, const char *name, const char *value) {
  if (eso_options_set(&command->options, name, value, command->report) != ESO_OK)
    die_of_usage(command, "%s", eso_report_get(command->report, 0)->message);
}

int next_option(Command *command, int argc, char **argv, const char *letters,
                const struct option *own) {
  struct option all[MOST_LONG_OPTIONS];
  char all_letters[24];
  list_long_options(all, own);
  snprintf(all_letters, sizeof all_letters, "%se:hl:O::wW:", letters);
  for (;;) {
    int first = optind;
    const char *last = argv[argc - 1]; // before it is moved
    int code = getopt_long(argc, argv, all_letters, all, NULL);
    switch (code) {
    case '?': die_of_unknown_option(command, argv[optind - 1], all);
    case ':': die_of_usage(command, "%s needs a value", last);
    case 'e':
      if (command->code) die_of_usage(command, "-e can be given only once");
      command->code = optarg;
      break;
    case 'l': set_option(command, flag_table[FLAG_LANG].name, optarg); break;
    case 'w': set_option(command, flag_table[FLAG_NO_WARNINGS].name, NULL); break;
    case 'W':
      if (strcmp(optarg, "error") != 0)
        die_of_usage(command, "there is no option '-W%s'; did you mean '-Werror'?", optarg);
      set_option(command, flag_table[FLAG_FATAL_WARNINGS].name, NULL);
      break;
    case FLAG_CODES + FLAG_FATAL_WARNINGS:
    case FLAG_CODES + FLAG_MAX_COMPILE_TIME:
    case FLAG_CODES + FLAG_MAX_COMPILE_MEMORY:
      set_option(command, flag_table[code - FLAG_CODES].name, optarg);
      break;
    case 'O':
      if (!optimization_value(optarg)) die_of_usage(command, "-O takes 0 or 1, not '%s'", optarg);
      set_option(command, option_table[OPTION_OPTIMIZE].name, optimization_value(optarg));
      break;
    case 'h':
      say("%s\n%s", command->usage, shared_help);
      exit(command_close(command, EXIT_SUCCESS));
    case FLAG_CODES + FLAG_VERSION:
      say("%s %s\n", command->name, eso_version());
      exit(command_close(command, EXIT_SUCCESS));
    case OPTION_CODES ... OPTION_CODES + OPTION_COUNT - 1:
      set_option(command, option_table[code - OPTION_CODES].name, optarg);
      break;
    case -1: command->has_end_mark = optind > first; return code;
    default: return code;
    }
  }
}

size_t parse_choice(const Command *command, const char *option, const char *value,
                    const char *const *choices) {
  Suggestion suggestion = {.word = value};
  char list[1024];
  char *end = list;
  for (size_t i = 0; choices[i]; i++) {
    if (strcmp(value, choices[i]) == 0) return i;
    suggestion_offer(&suggestion, choices[i]);
    end = stpcpy(stpcpy(end, i == 0 ? "" : choices[i + 1] ? ", " : " or "), choices[i]);
  }
  if (suggestion.nearest)
    die_of_usage(command, "--%s has no '%s'; did you mean '%s'?", option, value,
                 suggestion.nearest);
  die_of_usage(command, "--%s takes %s, not '%s'", option, list, value);
}
