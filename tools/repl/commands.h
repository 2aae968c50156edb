// The REPL's commands, which start with a slash, except that the debugger's need not.
#pragma once

#include "tools/repl/session.h"

bool is_command(const Session *session, const char *line);
// It may change the line. In the debugger any line is taken as a command.
void run_command(Session *session, char *line);

// Says so if the line looks like a slip for a command. Returns whether it must not be run as code.
bool is_mistyped_command(Session *session, const char *line);

// A Completer, whose user is the session.
void complete_command(void *user, Completion *completion);

// Starts afresh unless the work at hand has this language and these options already. Returns
// whether it did.
bool adopt_options(Session *session, const Options *options);

// ---- What the files with commands share. `text` is the rest of the command's line. ----

// Splits off the first word.
char *take_word(char **text);
// Reads an optional count, which keeps its value if there is none. Complains if it is wrong.
bool take_count(Session *session, char **text, uint64_t *count);
// Compiles or loads a file, or complains and returns NULL.
Module *open_program(Session *session, const char *text, bool is_for_debugging);
// Adds a file to the program's input, or complains and returns false.
bool feed_file(Session *session, const char *path);

// Takes over an unoptimized program.
void start_debugging(Session *session, Module *program);

// clang-format off
#define COMMAND_FUNCTIONS(X) \
  /* entries.c */ \
  X(lang) X(state) X(mem) X(bytecode) X(input) X(feed) X(load) X(save) X(undo) X(reset) X(quit) \
  /* debugging.c */ \
  X(debug) X(break) X(watch) X(delete) X(info) X(set) X(print) X(list) X(backtrace) X(run) \
  X(continue) X(step) X(next) X(out) X(back) X(reverse)
// clang-format on

#define X(name) void do_##name(Session *session, char *text);
COMMAND_FUNCTIONS(X)
#undef X
