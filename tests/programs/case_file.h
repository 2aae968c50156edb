// Reading the cases of a *.test file. README.md in this folder describes the format.
#pragma once

#include <stdbool.h>

#include "tests/programs/process.h"

enum { MAX_CASE_ITEMS = 16 };

typedef struct {
  const char *items[MAX_CASE_ITEMS];
  size_t count;
} Strings;

typedef struct {
  char *title;         // file:line: name
  const char *name;    // of the file that the program is written to, or NULL for the usual one
  const char *example; // the file in examples/ that is the program, or NULL
  Strings flags;       // for whichever command reads the source
  Strings vm_flags;
  Strings arguments;
  Strings messages; // each must be somewhere in standard error; without any, that must be empty
  Blob input;
  Blob output;
  Blob program;
  int status;
  bool prints_itself;
} Case;

// The strings of the cases point into `text`.
typedef struct {
  Blob text;
  Blob preamble; // what every program of the file starts with
  Case *cases;
  size_t count;
} CaseFile;

// A malformed file ends the test program, with the line at fault.
CaseFile read_case_file(const char *path);
void free_case_file(CaseFile *file);
