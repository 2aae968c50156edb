// The file of past entries, in libedit's format. Several REPLs may be using it at once, and it may
// be a link to anything, so libedit, which would rewrite it and change its mode, only reads it.
#pragma once

enum { HISTORY_SIZE = 1000 };

// Makes the folders on the way to it, and trims it. Returns a path from malloc, or NULL if there
// is no plain file to be had.
char *history_open(void);

void history_append(const char *path, const char *entry);
