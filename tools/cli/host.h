// Running a VM on the process's own standard streams and signals.
#pragma once

#include "tools/cli/cli.h"
#include "tools/cli/watch.h"

typedef struct {
  uint64_t max_memory;
  uint64_t max_steps;
  uint64_t timeout; // in microseconds
  uint64_t max_output;
  uint64_t tier_threshold;
  uint64_t stress;
  uint64_t disabled; // optimizations
  bool lists_applied;
  bool dumps_ir;
  bool takes_keys;
  eso_engine engine;
  uint64_t time_used; // of the timeout, before the run
  const char *input;  // in place of standard input, or NULL
  int argument_count;
  char **arguments;
} RunOptions;

extern const RunOptions default_run_options;
// It ends with NULL.
extern const char *const optimization_names[];

// A VM on the standard streams, with the options applied. Dies if it can't be had.
eso_vm *host_new_vm(const Command *command, const Module *program, const RunOptions *options);

// The VM's callbacks. Their `user` is not used.
ptrdiff_t host_read(void *user, void *bytes, size_t size, bool needed);
bool host_write(void *user, int stream, const void *bytes, size_t size);

// On a terminal, ends the line that the program has left open, before something else is printed.
void host_end_line(void);

// Prints the report and any trouble with the streams, and returns the status to exit with.
int host_exit_status(const Command *command, const eso_vm *vm, eso_status status);

// Like eso_vm_run without a budget, for those who watch each command.
typedef eso_status (*Runner)(eso_vm *vm, Module *program, eso_report *report);

// Runs a program to its end, with eso_vm_run unless a runner is given. Returns the exit status.
int host_run(const Command *command, Module *program, const RunOptions *options, Runner runner);
