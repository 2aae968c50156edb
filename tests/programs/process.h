// Running a command from a test, and the temporary files that go with it. When the system refuses
// something, these functions say why and end the test program.
#pragma once

#include <stddef.h>

// Any bytes. Those that these functions return are followed by a NUL that `size` leaves out.
typedef struct {
  char *bytes;
  size_t size;
} Blob;

typedef struct {
  const char *const *words; // the program, looked up in PATH, then its arguments, then NULL
  Blob input;               // standard input, which is a regular file
  const char *folder;       // where to run, or NULL for here
} Invocation;

typedef struct {
  Blob output;
  Blob messages;
  int status; // as a shell reports it: 128 + N after signal N, 127 if the program can't start
} Outcome;

// A command that hangs is ended by SIGALRM after this long.
enum { PROCESS_SECONDS = 120 };

Outcome run_process(Invocation invocation);
// For a program that this project built: it runs under $ESO_EMULATOR, if that is set.
Outcome run_built_program(Invocation invocation);
void free_outcome(Outcome *outcome);

// Borrows the string.
Blob blob_of(const char *text);

// The caller frees what the next three return.
Blob read_blob(const char *path);
char *join_path(const char *folder, const char *name);
char *make_temporary_folder(void);

void write_whole_file(const char *path, Blob contents);
// Removes the folder with all that it holds.
void remove_folder(const char *path);
