// What the two files share that find face's warnings.
#pragma once

#include "compiler/emit.h"
#include "compiler/face/paths.h"

// Something that will get a warning, unless another explains it.
typedef struct {
  DiagnosticCode code;
  uint32_t start, end; // indices of the image
  uint8_t name;        // of the variable or the label
} Suspect;

typedef struct {
  Compiler *compiler;
  const Dialect *dialect;
  uint8_t *bytes; // a copy of the image, in which slips get mended
  uint32_t size;
  Paths *paths;     // of that copy
  bool *in_comment; // as a reading from start to end takes each byte; NULL until it is needed
  size_t patience;  // how many more bytes may be read in search of slips
  bool lacks_label[MAX_POINTERS];
  VECTOR(Suspect) suspects;
} Checker;

static inline void suspect(Checker *c, DiagnosticCode code, uint32_t start, uint32_t end,
                           uint8_t name) {
  PUSH(&c->compiler->scratch, &c->suspects, (Suspect){code, start, end, name});
}

static inline Command command_at(const Checker *c, uint32_t index) {
  Command command;
  read_command(&c->paths->reading.reader, index, &command);
  return command;
}

// Finds the slips in comments and labels that turn text into code, or code into text. It mends
// each in the copy, so that what follows from it gets no warning. Returns whether there were any.
bool mend_slips(Checker *c);
