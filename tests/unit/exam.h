// An encoder, against what binutils makes of its output.
#pragma once

#include "tests/unit/support.h"
#include "vm/backends/machine_code/assembler.h"

typedef struct {
  Pool pool;
  Assembler assembler;
  ByteVector expected; // a line for each instruction
} Exam;

PRINTF_LIKE(2) void expect(Exam *exam, const char *format, ...);

#define CHECK(text, function, ...) \
  (function(&exam->assembler, __VA_ARGS__), expect(exam, "%s", text))

// `encode` gets an Exam. The last two are objdump's -m and -M.
void hold_exam(void (*encode)(void *), const char *objdump, const char *machine, const char *style);
