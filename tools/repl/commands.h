// The REPL's commands, which start with a slash.
#pragma once

#include "tools/repl/session.h"

// Returns false if the line is not a command, and so is code. It may change the line.
bool run_command(Session *session, char *line);

// The command that the line may be a slip for, or NULL.
const char *command_like(const char *line);

// A Completer, whose user is the session.
void complete_command(void *user, Completion *completion);

// ---- What commands.c and debugging.c share. `text` is the rest of the command's line. ----

// Splits off the first word.
char *take_word(char **text);
// Reads an optional count, which keeps its value if there is none. Complains if it is wrong.
bool take_count(Session *session, char **text, uint64_t *count);
// Compiles or loads a file, or complains and returns NULL.
Module *open_program(Session *session, const char *path);

// Takes over an unoptimized program.
void start_debugging(Session *session, Module *program);

void do_debug(Session *session, char *text);
void do_break(Session *session, char *text);
void do_watch(Session *session, char *text);
void do_delete(Session *session, char *text);
void do_continue(Session *session, char *text);
void do_step(Session *session, char *text);
void do_out(Session *session, char *text);
void do_back(Session *session, char *text);
void do_set(Session *session, char *text);
