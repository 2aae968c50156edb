// Reading face commands. Any index of the image may be the start of one.
#pragma once

#include "compiler/face/dialect.h"
#include "compiler/face/labels.h"

typedef enum {
  FACE_BLANK, // a byte that is no command
  FACE_COMMENT,
  FACE_CUT_SHORT,
  FACE_TOO_LONG,
  FACE_QUIT,
  FACE_LABEL,
  FACE_JUMP,
  FACE_BRANCH,
  FACE_MODE,
  FACE_POINTER, // an instruction whose operands are the variables themselves
  FACE_REFLECT,
  FACE_POINT,
  FACE_REFER,
  FACE_STEP,
  FACE_SHIFT,
  FACE_ALLOCATE,
  FACE_DISTANCE,
  // The rest use values, which pointer mode doesn't have.
  FACE_VALUE, // an instruction whose operands are what the variables point at
  FACE_DIGIT,
  FACE_NOT,
  FACE_COMPLEMENT,
  FACE_CONVERT,
  FACE_MATH,
  FACE_PI,
  FACE_RAND_MAX,
  FACE_TRANSFER,
  FACE_FORMAT,
} FaceKind;

typedef struct {
  uint8_t kind;
  int8_t detail; // an opcode, a builtin, a function or a direction
  // A letter for each operand. A variable is assigned (a), used as a pointer (u), read through (v),
  // written through (w), written through unless it is null (n), or only named (r). The others are a
  // label (l) and a mode (t).
  char operands[6];
} Syntax;

typedef struct {
  Syntax syntax;
  uint32_t start;
  uint32_t operands; // the index of the first
  uint32_t end;
  uint32_t seen; // one past the last byte that decided what the command is
} Command;

typedef struct {
  const Dialect *dialect;
  Span image;
  Labels labels;
  uint32_t comment_start,
      comment_close; // the last search for a comment's end, which many may repeat
} FaceReader;

void reader_open(FaceReader *reader, const Dialect *dialect, Span image, Pool *pool);
bool starts_command(const Dialect *dialect, uint8_t byte);
void read_command(FaceReader *reader, uint32_t index, Command *command);

// Where a jump that ends at `from` goes on, or NONE.
uint32_t find_label(const FaceReader *reader, uint8_t name, uint32_t from);

// The letter for the operand at an index of the image. It also covers a format's arguments.
static inline char role_at(const Command *command, uint32_t index) {
  uint32_t number = index - command->operands;
  if (command->syntax.kind != FACE_FORMAT || number < 3) return command->syntax.operands[number];
  if (number % 2) return 't';
  return command->syntax.detail == OP_UNFORMAT ? 'w' : 'v';
}

// One past the last operand.
static inline uint32_t operands_end(const Command *command) {
  return command->syntax.operands[0] ? command->end : command->operands;
}

static inline bool is_jump(const Command *command) {
  return command->syntax.kind == FACE_JUMP || command->syntax.kind == FACE_BRANCH;
}

static inline bool goes_on(const Command *command) {
  FaceKind kind = command->syntax.kind;
  return kind != FACE_JUMP && kind != FACE_QUIT && kind != FACE_CUT_SHORT && kind != FACE_TOO_LONG;
}
