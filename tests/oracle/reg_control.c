// reg's conditionals, loops and functions.
#include <string.h>

#include "reg.h"

enum { EXIT_FUNCTION, WRITE_FUNCTION, READ_FUNCTION, STRING_FUNCTION, CORE_FUNCTIONS };

static bool compare(char test, int64_t a, int64_t b) {
  switch (test) {
  case '<': return a < b;
  case '>': return a > b;
  case '=': return a == b;
  case '/': return a != b;
  case '[': return a <= b;
  case ']': return a >= b;
  }
  return false;
}

static bool passes(const Reg *reg, char test) {
  if (test == '?') return AR != 0;
  if (test == '!') return AR == 0;
  return compare(test, OP0, OP1);
}

static void run_or_skip_block(Reg *reg, bool run) {
  (run ? reg_run_block : reg_skip_block)(reg);
}

void reg_conditional(Reg *reg) {
  bool entered = passes(reg, *reg->at++);
  const char *body = reg->at;
  run_or_skip_block(reg, entered);
  while (entered && passes(reg, *reg->at)) {
    reg->at = body;
    reg_run_block(reg);
  }
  reg_skip_space(reg);
  if (reg_accept(reg, "(")) run_or_skip_block(reg, !entered);
  reg->at++;
}

typedef struct {
  const char *spelling;
  char test;
  int direction;
} Comparison;

static const Comparison *scan_comparison(Reg *reg) {
  static const Comparison comparisons[] = {{"<=", '[', 1},  {">=", ']', -1}, {"!=", '/', 1},
                                           {"==", '=', -1}, {"<", '<', 1},   {">", '>', -1},
                                           {"=", '=', 1}};
  for (size_t i = 0; i < sizeof comparisons / sizeof *comparisons; i++)
    if (reg_accept(reg, comparisons[i].spelling)) return &comparisons[i];
  run_give_up(reg->run, "an unknown comparison");
}

void reg_for_loop(Reg *reg) {
  const Comparison *comparison = scan_comparison(reg);
  int64_t fixed_bound = 0;
  const int64_t *bound = &fixed_bound;
  if (reg_accept(reg, ";("))
    bound = reg_scan_register(reg);
  else
    fixed_bound = reg_accept(reg, ";") ? *reg_scan_register(reg) : reg_scan_number(reg);
  reg_skip_past(reg, '{');

  const char *body = reg->at;
  int64_t step = wrapping_multiply(OP1, comparison->direction);
  for (int64_t counter = OP0;; counter = wrapping_add(counter, step)) {
    AR = counter;
    if (!compare(comparison->test, counter, *bound)) break;
    reg->at = body;
    reg_run_block(reg);
  }
  if (reg->at == body) reg_skip_block(reg);
}

// The function's index, or `function_count` if there is none.
static size_t find_function(const Reg *reg, int64_t number) {
  size_t index = 0;
  while (index < reg->function_count && reg->functions[index].number != number) index++;
  return index;
}

void reg_declare(Reg *reg) {
  const Trial *trial = reg->run->trial;
  if (AR < CORE_FUNCTIONS) run_fault(reg->run, "a reserved function number");
  size_t index = find_function(reg, AR);
  size_t below_stack = (index + 1) * sizeof(Function);
  if (below_stack > trial->function_map_size) run_fault(reg->run, "a full function map");
  if (index == reg->function_count) reg->function_count++;
  reg->functions[index] = (Function){AR, reg->at - trial->source.data};
  memcpy(reg->memory + trial->memory_size - trial->stack_size - below_stack, &reg->functions[index],
         sizeof(Function));
  reg_skip_block(reg);
}

static void call_declared(Reg *reg) {
  size_t index = find_function(reg, AR);
  if (index == reg->function_count) run_fault(reg->run, "an unknown function");
  const char *return_to = reg->at;
  Selection selected = reg->selected;
  reg->at = reg->run->trial->source.data + reg->functions[index].body;
  reg_run_block(reg);
  reg->selected = selected;
  reg->at = return_to;
}

void reg_call(Reg *reg) {
  const int64_t *r = reg->registers;
  switch (AR) {
  case EXIT_FUNCTION: run_exit(reg->run, (int)(OP0 & 0xff));
  case WRITE_FUNCTION: AR = reg_write(reg, r[1], r[2], r[3]); break;
  case READ_FUNCTION: AR = reg_read(reg, r[1], r[2], r[3]); break;
  case STRING_FUNCTION: reg_measure_string(reg); break;
  default: call_declared(reg);
  }
}
