// Talking to one command at a time through a pseudo-terminal.
#pragma once

#include <stdbool.h>

// A line of shell whose last command should be started with exec, so that signals reach it.
void start_conversation(const char *command);
void type_keys(const char *keys);
void paste_text(const char *text);
bool is_terminal_as_it_was(void);
void send_signal(int number);

// Waits until the pattern (see pattern.h) appears after what was awaited before. Carriage returns
// are left out. Returns all that was shown since then, which lasts until the next call.
#define AWAIT(pattern) await_at(__FILE__, __LINE__, pattern)
#define ENTER(line, reply) (type_keys(line "\r"), AWAIT(reply))
const char *await_at(const char *file, int line, const char *pattern);

// Waits until the command has used so much processor time that it must be in its endless loop.
void await_busy(void);

// Waits until the command sleeps, as it does for a key. It may show its prompt a moment earlier.
void await_idle(void);

// Returns the status as a shell reports it.
int await_exit(void);

// Ends a command that a failed test has left running.
void abandon_conversation(void);
