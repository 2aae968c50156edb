// What a REPL remembers from one entry to the next.
#pragma once

#include "tools/cli/host.h"
#include "tools/debugger/debugger.h"
#include "tools/debugger/state.h"
#include "tools/repl/terminal.h"

typedef struct {
  Pool pool;
  Command *command;
  const RunOptions *run_options;
  Terminal *terminal; // NULL on a pipe
  bool is_over;

  const Language *language;
  bool language_was_chosen;
  ByteVector source;  // the entries so far, then the lines of an unfinished one
  size_t entries_end; // where that starts
  Need need;
  Module *module;
  Machine *machine;

  ByteVector input; // from /input
  size_t input_used;
  bool is_mid_line; // the program's output didn't end in a newline

  Module *debugged; // or NULL
  Debugger debugger;
} Session;

// Starts afresh in a language.
void session_reset(Session *session, const Language *language);
void session_close(Session *session);

// Adds a line to the entry, and runs it if it is complete. It must be if `is_last`.
void session_add(Session *session, Span line, bool is_last);
void session_drop_unfinished(Session *session);

// The machine that commands look at: the debugger's, if it is in use.
Machine *session_machine(const Session *session);

// Calls run(session) with Ctrl-C aimed at the machine, then moves on to a fresh line.
void session_watch(Session *session, void (*run)(Session *, uint64_t), uint64_t argument);
// Says why the machine has stopped, unless it has simply paused or finished.
void session_explain(Session *session, eso_status status);

PRINTF_LIKE(2) void complain(Session *session, const char *format, ...);

// The callbacks of every VM in a session, which is their `user`.
eso_vm *session_new_vm(void *user, const Module *program);
ptrdiff_t session_read(void *user, void *bytes, size_t size, bool needed);
bool session_write(void *user, int stream, const void *bytes, size_t size);
