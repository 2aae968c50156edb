// Turns the keyboard's bytes into the characters that libedit takes.
#pragma once

#include "runtime/common.h"

#include <wchar.h>

// What next_key gives for the start of a paste. vi's mode would take a sequence apart at its ESC.
#define PASTE_START "\036"
#define WORD_RIGHT "\033[1;5C"
#define WORD_LEFT "\033[1;5D"

// It starts zeroed.
typedef struct {
  char pending[16]; // bytes that have been read, and not yet taken
  size_t count;
} Keys;

// Returns a character, or what keyboard_read does in its place. Escape sequences that have no
// meaning here are dropped.
int32_t next_key(Keys *keys);

// Reads up to the end of a paste. Returns the text, from malloc, or NULL.
wchar_t *read_paste(Keys *keys);

// libedit drops a byte that is not UTF-8, so each travels as a private character. The first returns
// a copy from malloc, or NULL, and the second works in place.
char *disguise_stray_bytes(const char *text);
void reveal_stray_bytes(char *text);
