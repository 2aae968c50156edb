// What the unit tests share.
#pragma once

#include "runtime/report.h"
#include "runtime/text.h"
#include "vm/machine/machine.h"

#include <setjmp.h>

#include <cmocka.h>

// cmocka passes each test a state that none of ours has a use for.
#define TEST(name) static void name(void **state __attribute__((unused)))

// `settings` is a language, then any options as name=value, parted by spaces.
eso_status try_compile(const char *settings, const char *source, eso_program **program,
                       eso_report *report);
eso_program *compile(const char *settings, const char *source);

// A VM's input and output, in memory.
typedef struct {
  const char *input; // NULL for input that has not arrived
  size_t size;
  char output[1 << 12];
} Console;

void attach(eso_vm *vm, Console *console);

typedef struct {
  eso_engine engine;
  uint64_t tier_threshold, pause, step_limit; // each may be ESO_UNLIMITED
} RunPlan;

typedef struct {
  eso_status status;
  uint64_t steps;
  size_t rungs; // of all ladders
  Console console;
} Ending;

Ending run_as(RunPlan plan, const eso_program *program);

// Fails unless optimized code, on each engine, ends as the interpreter does. Returns how that is.
Ending assert_engines_agree(const char *settings, const char *source, uint64_t step_limit);

// Runs the program to its end.
void assert_prints(const eso_program *program, eso_engine engine, const char *expected);

// ESO_ENGINE_NATIVE, or ESO_ENGINE_THREADED where there is none.
eso_engine best_engine(void);
