// Visiting each command once, from the start and from each place that the caller adds.
#pragma once

#include "compiler/face/command.h"

// So many letters that are no command make a text prose.
enum { STRAYS_IN_PROSE = 3 };

typedef struct {
  FaceReader reader;
  Pool *pool;
  bool *reached; // for each index
  uint32_t next; // or NONE
  IndexVector waiting;
} Reading;

void reading_open(Reading *reading, const Dialect *dialect, Span image, Pool *pool);

// Returns false when there is no more. It skips white space, and follows no jump by itself.
bool reading_next(Reading *reading, Command *command);
void reading_visit(Reading *reading, uint32_t index);

// Where a jump goes, or NONE.
static inline uint32_t reading_target(const Reading *reading, const Command *jump) {
  return find_label(&reading->reader, reading->reader.image.bytes[jump->end - 1], jump->end);
}

static inline bool is_unclosed_comment(const Reading *reading, const Command *command) {
  return command->syntax.kind == FACE_COMMENT &&
         reading->reader.image.bytes[command->end - 1] != reading->reader.dialect->comment_close;
}
