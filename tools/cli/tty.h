// Borrowing the terminal that is standard input. Its modes come back when it is given back, when a
// signal ends the process, and for as long as Ctrl-Z has stopped it. A process in the
// background leaves it alone.
#pragma once

#include <stdbool.h>

// The two escape sequences go to standard output whenever the terminal is taken and given back.
// Returns false if it is no terminal.
bool tty_borrow(const char *on_taking, const char *on_giving_back);
void tty_give_back(void);

// Borrows it, if there is one, and makes each key arrive at once, without an echo.
void tty_take_keys(void);

// Takes a borrowed terminal if the process has come to the foreground, of which no signal may tell.
void tty_reclaim(void);

// Whether the process has been stopped and resumed since this was last asked.
bool tty_has_resumed(void);

// In columns, of the terminal that is standard output, or 80.
unsigned tty_width(void);
