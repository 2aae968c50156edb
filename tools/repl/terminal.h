// Line editing, history and completion, by libedit.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct Terminal Terminal;

// Gives the words that Tab can complete at the start of a line, and NULL after the last.
typedef const char *(*WordList)(size_t index);

// libedit must have been loaded. Returns NULL if memory runs out.
Terminal *terminal_open(WordList words);
void terminal_close(Terminal *terminal);

// Returns the line with its newline, which lasts until the next call. Returns NULL after Ctrl-D or
// Ctrl-C, and `interrupted` says which.
const char *terminal_read(Terminal *terminal, const char *prompt, bool *interrupted);
