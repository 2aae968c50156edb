#include "run.h"

#include <stdlib.h>

enum { MOST_MEMORY = 64 << 20 };

struct Allocation {
  Allocation *next;
  max_align_t contents[];
};

static noreturn void stop(Run *run, Ending ending, const char *reason) {
  run->verdict.ending = ending;
  run->verdict.reason = reason;
  longjmp(run->stop, 1);
}

void run_exit(Run *run, int status) {
  run->verdict.exit_status = status;
  stop(run, EXITED, NULL);
}

void run_fault(Run *run, const char *reason) {
  stop(run, FAULTED, reason);
}

void run_give_up(Run *run, const char *reason) {
  stop(run, GAVE_UP, reason);
}

void run_begin_command(Run *run, size_t offset) {
  run->verdict.offset = offset;
  if (run->budget-- == 0) run_give_up(run, "too many commands");
}

void *run_allocate(Run *run, uint64_t size) {
  if (size > MOST_MEMORY - run->allocated) run_give_up(run, "too much memory");
  Allocation *allocation = calloc(1, sizeof(Allocation) + size);
  if (!allocation) abort();
  allocation->next = run->allocations;
  run->allocations = allocation;
  run->allocated += size;
  return allocation->contents;
}

const char *run_input(const Run *run) {
  return run->trial->input.data ? run->trial->input.data + run->input_read : "";
}

size_t run_consume(Run *run, uint64_t wanted) {
  size_t left = run->trial->input.size - run->input_read;
  size_t count = wanted < left ? wanted : left;
  run->input_read += count;
  return count;
}

uint64_t run_divide(Run *run, int operation, uint64_t a, uint64_t b, bool is_signed) {
  if (b == 0) run_fault(run, "division by zero");
  __int128 dividend = is_signed ? (__int128)(int64_t)a : a;
  __int128 divisor = is_signed ? (__int128)(int64_t)b : b;
  return (uint64_t)(operation == '/' ? dividend / divisor : dividend % divisor);
}

static void interpret(Run *run) {
  if (setjmp(run->stop)) return;
  switch (run->trial->language) {
  case BRAINFUCK:
  case FACEFUCK: interpret_tape(run); break;
  case REG: interpret_reg(run); break;
  case FACE2017:
  case FACE2018: interpret_face(run); break;
  }
  run_exit(run, 0);
}

Verdict oracle_judge(const Trial *trial, long budget) {
  Run run = {.trial = trial, .budget = budget};
  interpret(&run);
  while (run.allocations) {
    Allocation *next = run.allocations->next;
    free(run.allocations);
    run.allocations = next;
  }
  return run.verdict;
}

void verdict_free(Verdict *verdict) {
  bytes_free(&verdict->output);
  bytes_free(&verdict->errors);
}
