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
// Compiles or loads a file, or complains and returns NULL. `*loader` can do that again.
Module *open_program(Session *session, const char *text, bool is_for_debugging, Command *loader);
// Adds a file to the program's input, or complains and returns false.
bool feed_file(Session *session, const char *path);

bool parse_place_or_complain(Session *session, const char *text, Place *place);
// It keeps a copy of the text.
void add_request(Session *session, Requests *requests, Request request);
// Drops all if the number is 0. Returns false if there is no such request.
bool drop_request(Requests *requests, uint64_t number);

// Takes over an unoptimized program, which the command has loaded.
void start_debugging(Session *session, Module *program, const Command *loader);
// Takes up the file as it is now, if that has changed. Returns false if it has errors.
bool reload_if_changed(Session *session);
// The stop, the next command, and what there is to know for it.
void show_where(Session *session, bool shows_all);
void print_stop(const Session *session, const Stop *stop);

// clang-format off
#define COMMAND_FUNCTIONS(X) \
  /* entries.c */ \
  X(lang) X(state) X(mem) X(bytecode) X(input) X(feed) X(load) X(save) X(undo) X(reset) X(quit) \
  /* debugging.c */ \
  X(break) X(watch) X(delete) X(set) X(run) X(continue) X(step) X(next) X(out) X(back) X(reverse) \
  /* showing.c */ \
  X(info) X(print) X(display) X(undisplay) X(list) X(backtrace) \
  /* loading.c */ \
  X(debug)
// clang-format on

#define X(name) void do_##name(Session *session, char *text);
COMMAND_FUNCTIONS(X)
#undef X
