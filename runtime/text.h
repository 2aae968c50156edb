// Showing untrusted bytes to people.
#pragma once

#include "runtime/common.h"

#include <stdio.h>

// One character of some text, in a form that is safe on a terminal.
typedef struct {
  char shown[12];
  uint8_t size;  // bytes of the text that it stands for
  uint8_t cells; // its width on a terminal
} Glyph;

enum { NOT_UTF8 = -1 };

// The first character, and its size in bytes, which is 1 if it is NOT_UTF8.
int32_t decode_utf8(Span text, size_t *size);
// Returns the end of what it has written.
uint8_t *encode_utf8(uint8_t *out, uint32_t code);

// How many bytes the first character takes. A byte that is not valid UTF-8 is one character.
size_t character_size(Span text);
Glyph first_glyph(Span text);

// Writes as much of the text as fits, safely, and a NUL. Returns `buffer`.
char *make_visible(char *buffer, size_t capacity, Span text);
void print_visible(FILE *out, Span text);

Span span_of(const char *string);
bool span_is(Span span, const char *string);

// Removes the first line from the text. Returns it with its line end.
Span cut_line(Span *text);
Span without_line_end(Span line);

// Whether they are equal but for the case of ASCII letters. strcasecmp would ask the locale.
bool same_in_any_case(const char *left, const char *right);

// Keeps the name that is nearest to a mistyped word. Offer it each name in turn.
typedef struct {
  const char *word;
  const char *nearest; // NULL while no name is near enough
  size_t distance;
} Suggestion;

// Returns whether the name is the nearest so far.
bool suggestion_offer(Suggestion *suggestion, const char *name);

// A number in hexadecimal, after its bytes in backticks if those are all text.
typedef struct {
  char text[32];
} NumberName;
NumberName name_of_number(uint64_t number);

enum { LONGEST_NUMBER = 20 };

// Writes unsigned hexadecimal or signed decimal, and returns its end.
char *write_number(char *to, uint64_t number, bool is_hexadecimal);
