// Running a line of shell, as a user would type it, and checking all that comes of it.
#pragma once

#include "tests/commands/workspace.h"

#include <stdbool.h>

// The two texts are patterns (see pattern.h) for the whole stream. Leaving one out means silence.
typedef struct {
  const char *input;
  int status;
  const char *output;
  const char *messages;
} Expectation;

// Also fails if either stream holds a terminal escape.
#define EXPECT(command, ...) expect_at(__FILE__, __LINE__, command, (Expectation){__VA_ARGS__})
#define RUN(command) EXPECT(command, .status = 0)
#define REFUSED(command, code, text) EXPECT(command, .status = code, .messages = "…" text "…")

void expect_at(const char *file, int line, const char *command, Expectation expected);

bool command_succeeds(const char *command);
