// Writing JSON. A key is NULL in an array, and at the top.
#pragma once

#include "eso/eso.h"

#include <stdio.h>

typedef struct {
  FILE *out;
  FILE *text; // what is written here is escaped
  bool needs_comma;
} Json;

// Returns false if memory runs out.
bool json_open(Json *json, FILE *out);
// It leaves `out` open.
void json_close(Json *json);

// The bracket is [ or {.
void json_begin(Json *json, const char *key, char bracket);
void json_end(Json *json, char bracket);

void json_number(Json *json, const char *key, int64_t number);
void json_flag(Json *json, const char *key, bool flag);
void json_string(Json *json, const char *key, const char *string);

// For a string that is printed: the first returns where to print it.
FILE *json_begin_string(Json *json, const char *key);
void json_end_string(Json *json);

// For a value that is JSON already: returns where to write it.
FILE *json_begin_raw(Json *json, const char *key);

// As an item of an array.
void json_diagnostic(Json *json, const eso_diagnostic *diagnostic, const eso_detail *detail);
