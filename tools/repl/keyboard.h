// Waiting for what is typed at a prompt, without losing a Ctrl-C, whenever it comes.
#pragma once

#include <stdbool.h>

// From now on Ctrl-C doesn't end the process.
void keyboard_open(void);

enum { KEY_END = -1, KEY_CANCEL = -2, KEY_REDRAW = -3, KEY_NONE = -4, WITHOUT_TIMEOUT = -1 };

// Returns a byte; or KEY_REDRAW if the window has changed, and KEY_NONE if the time has passed.
// After Ctrl-C it returns KEY_CANCEL, until that is acknowledged.
int keyboard_read(int milliseconds);

// Returns whether there has been a Ctrl-C.
bool keyboard_acknowledge(void);
