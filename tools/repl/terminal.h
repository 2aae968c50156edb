// Reading entries from a person, with the editor if there is one.
#pragma once

#include "tools/repl/editor.h"

typedef struct {
  Editor *editor; // or NULL
} Terminal;

void terminal_open(Terminal *terminal, Completer completer);
void terminal_close(Terminal *terminal);

// Returns the text without its last newline, from malloc. Returns NULL after Ctrl-D or Ctrl-C, and
// `is_cancelled` says which.
char *terminal_read(Terminal *terminal, const char *prompt, bool *is_cancelled);

// For the Up key.
void terminal_remember(Terminal *terminal, const char *entry);
