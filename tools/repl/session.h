// What a REPL remembers from one entry to the next.
#pragma once

#include "compiler/series.h"
#include "tools/cli/host.h"
#include "tools/debugger/debugger.h"
#include "tools/debugger/state.h"
#include "tools/repl/terminal.h"

typedef struct {
  size_t start, end; // in the series' text, with its newline
  bool has_failed;
  // What /undo needs, of the time before it.
  Checkpoint *checkpoint; // or NULL
  uint8_t context;
  size_t input_used;
} Entry;

// A /set, which no saved file can hold.
typedef struct {
  char text[48];
  size_t entries_before;
} Setting;

// All that has been entered since the last fresh start.
typedef struct {
  const Language *language;
  bool language_was_chosen;
  bool began_with_load; // so taking back its first entry takes back the start too
  Series series;
  VECTOR(Entry) entries;
  VECTOR(Setting) settings;
  Machine *machine;
  // Its share of the session's input, while it is set aside.
  ByteVector input;
  size_t input_used;
} Work;

// What has been typed to make a stop or a display, so that it can be made again.
typedef struct {
  unsigned number;
  bool is_watch;
  Format format;
  char *text;
} Request;

typedef VECTOR(Request) Requests;

// The file that is being debugged.
typedef struct {
  Command command; // that has loaded it
  uint64_t hash;   // of what it held then, or 0 if it can't be read again
} Origin;

typedef struct {
  Pool pool;
  Command *command;
  const RunOptions *run_options;
  Terminal *terminal; // NULL on a pipe
  bool is_over;
  bool may_undo; // false once it is known that no /undo will come
  int status;    // of the first entry that has failed

  Work work;
  VECTOR(Work) set_aside; // by fresh starts, for /undo
  ByteVector unfinished;  // the lines of the entry at hand
  Need need;

  ByteVector input; // from /input
  size_t input_used;
  bool input_is_closed; // it came from a file, so the keyboard adds nothing
  bool is_mid_line;     // the program's output didn't end in a newline

  Module *debugged; // or NULL
  Debugger debugger;
  size_t debugged_input; // where in `input` its own began
  uint32_t next_listed;  // the line at which /list goes on, or 0
  Origin origin;
  Requests stops, displays;
  Snapshot last_stop;
  ByteVector rewritten; // for session_source
} Session;

// Starts afresh with a language and its options, and with the input that is waiting.
void session_reset(Session *session, const Options *options);
// Those of the work at hand.
Options session_options(const Session *session);
void session_close(Session *session);

// Adds text to the entry, and runs it if it is complete. It must be if `is_last`.
void session_add(Session *session, Span text, bool is_last);
// Adds those of the lines after which the entry is still unfinished, as far as that is quick to
// tell. Returns their size.
size_t session_add_unfinished(Session *session, Span lines);
void session_drop_unfinished(Session *session);
// Whether the lines would not do one by one what they do together.
bool session_must_join(Session *session, Span lines);
// Takes back the last entry or fresh start. Returns false if that can't be done.
bool session_undo(Session *session);

// The machine that commands look at: the debugger's, if it is in use.
Machine *session_machine(const Session *session);
// Its source, with what the program has rewritten. It lasts until the next call.
Source session_source(Session *session);
// That of the terminal, or 0 on a pipe.
unsigned session_width(const Session *session);

// Calls run(session) with Ctrl-C aimed at the machine, then moves on to a fresh line.
void session_watch(Session *session, void (*run)(Session *, uint64_t), uint64_t argument);
// Says why the machine has stopped, unless it has simply paused or finished.
void session_explain(Session *session, eso_status status);

// Keeps the exit status if it is the first failure.
void session_note_status(Session *session, int status);
PRINTF_LIKE(2) void complain(Session *session, const char *format, ...);

// The callbacks of every VM in a session, which is their `user`.
eso_vm *session_new_vm(Session *session, const Module *program);
ptrdiff_t session_read(void *user, void *bytes, size_t size, bool needed);
bool session_write(void *user, int stream, const void *bytes, size_t size);
