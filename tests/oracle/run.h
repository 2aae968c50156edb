// What the interpreters have in common: a budget, input, memory, and the ways to stop.
#ifndef ORACLE_RUN_H
#define ORACLE_RUN_H

#include <setjmp.h>
#include <stdint.h>
#include <stdnoreturn.h>

#include "oracle.h"

typedef struct Allocation Allocation;

typedef struct {
  const Trial *trial;
  Verdict verdict;
  long budget;
  size_t input_read;
  Allocation *allocations;
  size_t allocated;
  jmp_buf stop;
} Run;

void interpret_tape(Run *run);
void interpret_reg(Run *run);
void interpret_face(Run *run);

// Charges the command at `offset` to the budget, and blames it for any fault that follows.
void run_begin_command(Run *run, size_t offset);

noreturn void run_exit(Run *run, int status);
noreturn void run_fault(Run *run, const char *reason);
noreturn void run_give_up(Run *run, const char *reason);

// Zeroed memory that lasts as long as the run, so that stopping anywhere leaks nothing.
void *run_allocate(Run *run, uint64_t size);

// The unread input, followed by a NUL.
const char *run_input(const Run *run);

// Consumes up to `wanted` bytes of input and returns how many there were.
size_t run_consume(Run *run, uint64_t wanted);

static inline uint64_t zero_extend(uint64_t value, size_t bytes) {
  return value & (UINT64_MAX >> (64 - 8 * bytes));
}

static inline int64_t sign_extend(uint64_t value, size_t bytes) {
  return (int64_t)(value << (64 - 8 * bytes)) >> (64 - 8 * bytes);
}

// The quotient for '/' or the remainder for '%'. The smallest value divided by -1 wraps.
uint64_t run_divide(Run *run, int operation, uint64_t a, uint64_t b, bool is_signed);

#endif
