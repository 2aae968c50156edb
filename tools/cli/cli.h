// What esoc and esovm share.
#pragma once

#include "compiler/flags.h"
#include "runtime/bytecode/module.h"
#include "tools/cli/descriptors.h"
#include "tools/json/record.h"

#include <getopt.h>

// The codes of long options. Each Option and each FlagNumber has one, and a command has its own.
enum {
  OPTION_CODES = 256,
  FLAG_CODES = OPTION_CODES + OPTION_COUNT,
  OWN_CODES = FLAG_CODES + FLAG_COUNT
};

typedef struct {
  const char *name; // of the command
  const char *usage;
  Options options;
  bool has_end_mark;     // a `--` has ended the options
  bool is_for_debugging; // so each source command must have code of its own
  const char *code;      // from -e
  const char *path;
  size_t source_size; // of the last program that was loaded, as its file has it
  eso_report *report;
  Record *record; // or NULL; it gets each report that is printed
} Command;

Command command_open(const char *name, const char *usage);
// Frees what the command holds and checks standard output. Returns the status to exit with.
int command_close(Command *command, int status);

// Both print a message, and end the process.
PRINTF_LIKE(3) _Noreturn void die(const Command *command, int status, const char *format, ...);
PRINTF_LIKE(2) _Noreturn void die_of_usage(const Command *command, const char *format, ...);

// getopt_long, except that it deals with the options that both commands have, and with mistakes.
// `own` is NULL for esovm, whose options are the rest of flag_table.
int next_option(Command *command, int argc, char **argv, const char *letters,
                const struct option *own);

// The index of the value among the choices, which end with NULL. Dies if it is none of them.
size_t parse_choice(const Command *command, const char *option, const char *value,
                    const char *const *choices);

bool wants_colour(int descriptor);
void print_report(const Command *command);
// Ends the record, if there is one. Returns the status to exit with.
int finish_record(const Command *command, int status, int signal);

// Compiles or loads what -e or the path gives. Prints any diagnostics, and returns an exit status.
int load_program(Command *command, Module **program);
