// Lowers the face code that can be reached from some place: each command once for each mode that
// reaches it. No instruction spans two commands, so any of them can be entered or left.
#pragma once

#include "compiler/emit.h"
#include "compiler/face/paths.h"
#include "compiler/worklist.h"

// What the code that has been lowered takes a byte of the image for.
enum {
  TAKEN_AS_COMMAND = 1 << 0,
  TAKEN_AS_BLANK = 1 << 1,
  TAKEN_AS_COMMENT = 1 << 2,
  VOLATILE = 1 << 3, // the program has rewritten it, so it is read anew each time
};

// Kept once a program has started to rewrite itself.
typedef struct {
  uint8_t *bytes;
  uint8_t labels[256]; // TAKEN_AS_COMMAND if a jump to it has been bound, and VOLATILE
} Marks;

typedef struct {
  Label label;
  uint32_t index;
  uint32_t next; // the entry for the same index in another mode, plus one
  uint8_t mode;
  bool is_volatile; // its code is only an `enter`
} Entry;

typedef struct {
  Compiler *compiler;
  FaceReader reader;
  Marks *marks;           // or NULL
  uint32_t last_volatile; // the index of the last such byte that was met, or NONE
  uint32_t *first_entry;  // for each index; as `next`
  VECTOR(Entry) entries;
  IndexVector relied; // the start and the end of each run of bytes that has been marked
  Worklist waiting;
  VECTOR(Work) resumptions; // where calls come back, and in which mode they were made
  uint32_t return_modes;    // a bit for each mode that a return has been lowered in
  IndexVector passed;       // the labels placed since lowering last began, before any code
  size_t read_ahead;        // how many bytes have been read in search of loops' tests
} Flow;

// For the module's image, which may grow to `capacity` bytes. The pool is for what outlasts a
// restart.
void flow_open(Flow *flow, Compiler *compiler, Marks *marks, size_t capacity, Pool *pool);
void flow_close(Flow *flow, Pool *pool);
// Forgets all code, in a time that goes by that and not by the image. The compiler gets a fresh
// start too.
void flow_restart(Flow *flow);

// Returns NULL if nothing leads there yet.
Entry *flow_find(const Flow *flow, uint32_t index, uint8_t mode);
// The label of the code for a place, which flow_finish will lower if need be.
Label flow_label(Flow *flow, uint32_t index, uint8_t mode);
// Lowers one command as it reads now, and a jump to what follows it.
void flow_lower_once(Flow *flow, const Command *command, uint8_t mode);
void flow_finish(Flow *flow);
// Lowers the module's whole image, also where its calls come back, and gives the module its
// landmarks. The paths are in the compiler's scratch pool.
void flow_lower_all(Flow *flow, Compiler *compiler, Paths *paths);

// Where a jump goes, or NONE.
uint32_t flow_target(const Flow *flow, const Command *command);
