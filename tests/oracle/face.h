// The face machine, in both dialects.
#ifndef ORACLE_FACE_H
#define ORACLE_FACE_H

#include <stdlib.h>

#include "run.h"

typedef enum {
  NOTHING,
  DATA,
  STANDARD_INPUT,
  STANDARD_OUTPUT,
  STANDARD_ERROR,
  VARIABLES,
  ARGV
} Target;

typedef struct {
  unsigned char *bytes;
  size_t size;
} Block;

// Positions count bytes. They wrap, so a place before the block is far beyond its end.
typedef struct {
  Target target;
  Block *block; // for DATA only
  uint64_t position;
  uint64_t origin;
} Pointer;

typedef enum { UNSIGNED, SIGNED, FLOATING, POINTERS } Kind;

typedef struct {
  Kind kind;
  size_t size; // 0 in the mode of an unknown letter
} Mode;

#define INT_MODE ((Mode){SIGNED, 4})
#define LONG_MODE ((Mode){SIGNED, 8})

typedef struct {
  Kind kind;
  uint64_t bits;    // an integer, extended as its kind asks
  long double real; // holds a value of any floating mode exactly
} Number;

typedef struct {
  Run *run;
  bool is_2018;
  Mode mode;
  Pointer variables[256];
  Block source;
  size_t *typed_at; // for each index into the source, its offset in the file
  uint64_t next;    // the index of the first byte that no command has claimed
  uint64_t ip;      // the instruction pointer that the program sees
  Block ip_block;
  struct random_data random;
  int32_t random_state[32];
} Face;

// face_source.c
void face_load_source(Face *face);
int face_peek(const Face *face); // NUL at the end
int face_scan_byte(Face *face);
Pointer *face_scan_variable(Face *face);
void face_scan_operands(Face *face, Pointer **operands, int count);
void face_skip_comment(Face *face, int end);
void face_jump(Face *face, int label);

// face_memory.c
unsigned char *face_bytes(Face *face, const Pointer *pointer, uint64_t size);
const char *face_string(Face *face, const Pointer *pointer);
void face_allocate(Face *face, Pointer *variable, uint64_t count, bool keep_contents);
Pointer face_follow(Face *face, const Pointer *pointer);

// face_number.c
Mode face_mode(int letter, bool uppercase_is_signed);
Number face_integer(int64_t value);
Number face_real(long double value);
uint64_t face_as_integer(Face *face, Number number);
long double face_as_real(Number number);
Number face_load_as(Face *face, const Pointer *pointer, Mode mode);
void face_store_as(Face *face, const Pointer *pointer, Mode mode, Number number);
Number face_load(Face *face, const Pointer *pointer);
void face_store(Face *face, const Pointer *pointer, Number number);
void face_store_result(Face *face, const Pointer *pointer, int64_t value); // unless it is null
Number face_calculate(Face *face, int operation, Number a, Number b);

// face_library.c and face_format.c: each reads the rest of its own command.
void face_arguments(Face *face);
void face_mathematics(Face *face);
void face_random(Face *face);
void face_strings(Face *face);
void face_sprintf(Face *face);
void face_sscanf(Face *face);

#endif
