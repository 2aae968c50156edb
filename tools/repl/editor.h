// Line editing, history and completion, by libedit.
#pragma once

#include "tools/repl/completion.h"

typedef struct Editor Editor;

// Returns NULL, and says why in `problem`, if there can be none.
Editor *editor_open(Completer completer, const char **problem);
void editor_close(Editor *editor);

// Returns what was typed, from malloc, or NULL after Ctrl-D or Ctrl-C. What was pasted or recalled
// may have several lines.
char *editor_read(Editor *editor, const char *prompt);

void editor_remember(Editor *editor, const char *entry);
