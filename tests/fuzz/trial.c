#include "tests/fuzz/trial.h"

#include "vm/machine/execute.h"
#include "vm/machine/run.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_STEPS = 100, MOST_MEMORY = 2 << 20, MOST_MICROSECONDS = 50000, MOST_OUTPUT = 1 << 14 };

typedef struct {
  eso_status status;
  int exit_status;
  bool met_a_limit;      // other than that on steps; where that happens may differ from run to run
  uint32_t line, column; // of a fault
  uint64_t output_hash;
  uint64_t steps;
} Trial;

typedef struct {
  bool has_read;
  size_t output_size;
  uint16_t output[MOST_OUTPUT]; // each byte with its stream
} Host;

// A sanitizer's own defaults would make it keep a stack trace of each allocation, and 256 MB of
// freed memory.
const char *__asan_default_options(void);  // NOLINT
const char *__asan_default_options(void) { // NOLINT
  return "malloc_context_size=0:quarantine_size_mb=8";
}

static ptrdiff_t give_input(void *user, void *bytes, size_t size, bool needed) {
  static const char input[] = "12 -7 ff\n3.5 words\0\377";
  Host *host = user;
  (void)needed;
  size = host->has_read ? 0 : MIN(size, sizeof input);
  memcpy(bytes, input, size);
  host->has_read = true;
  return (ptrdiff_t)size;
}

static bool take_output(void *user, int stream, const void *bytes, size_t size) {
  Host *host = user;
  if (size > MOST_OUTPUT - host->output_size) return false;
  for (const uint8_t *byte = bytes; size-- > 0; byte++)
    host->output[host->output_size++] = (uint16_t)(*byte | stream << 8);
  return true;
}

static bool is_sign_of_nan(const Host *host, size_t at) {
  for (size_t i = 0; i < strlen("-nan"); i++)
    if (at + i >= host->output_size || ((host->output[at + i] & 0xff) | 0x20) != "-nan"[i])
      return false;
  return true;
}

static eso_vm *open_vm(const eso_program *program, Host *host) {
  static const char *const arguments[] = {"one", ""};
  host->has_read = false;
  host->output_size = 0;
  eso_vm *vm = eso_vm_new(program);
  eso_vm_set_arguments(vm, COUNT_OF(arguments), arguments);
  eso_vm_set_io(vm, give_input, take_output, host);
  eso_vm_set_limit(vm, ESO_LIMIT_STEPS, MOST_STEPS);
  eso_vm_set_limit(vm, ESO_LIMIT_MEMORY, MOST_MEMORY);
  eso_vm_set_limit(vm, ESO_LIMIT_MICROSECONDS, MOST_MICROSECONDS);
  return vm;
}

static Trial run_trial(const eso_program *program, eso_engine engine, uint64_t threshold) {
  Host host;
  eso_report report;
  eso_vm *vm = open_vm(program, &host);
  vm->engines.engine = engine;
  vm->engines.tier_threshold = threshold;
  Trial trial = {eso_vm_run(vm, ESO_UNLIMITED, &report), .exit_status = eso_vm_exit_status(vm)};
  trial.steps = eso_vm_steps(vm);
  trial.met_a_limit = trial.status > ESO_FAULT && trial.status != ESO_STEP_LIMIT;
  for (size_t i = 0; i < host.output_size; i++)
    if (!is_sign_of_nan(&host, i)) trial.output_hash = trial.output_hash * 1000003 + host.output[i];
  const eso_diagnostic *fault = eso_report_get(&report, 0);
  if (fault) {
    trial.line = fault->line;
    trial.column = fault->column;
    trial.met_a_limit |= strstr(fault->message, "out of memory") != NULL;
  }
  eso_vm_free(vm);
  return trial;
}

static bool is_nan(const Machine *m, Operand operand) {
  if (!type_is_float(operand.type) || operand.kind == OPERAND_NONE) return false;
  if (operand_is_constant(operand))
    return isnan(value_to_real(constant_value(m->module, operand), operand.type));
  if (operand.kind == OPERAND_REGISTER)
    return isnan(value_to_real((Value){m->state.registers[operand.value]}, operand.type));
  Address address = cell_address(&m->state, operand);
  return block_room(address.block, address.position) >= type_size(operand.type) &&
         isnan(value_to_real(value_load(address.block->bytes + address.position, operand.type),
                             operand.type));
}

// Which NaN comes out of two depends on the order in which a compiler has put them, and a program
// can look at its bits.
static bool combines_two_nans(const eso_program *program) {
  Host host;
  eso_vm *vm = open_vm(program, &host);
  bool combines = false;
  machine_run(vm, 0);
  for (limits_grant(&vm->limits, 0); !vm->outcome.is_stopped && !combines; machine_execute(vm)) {
    const Instruction *in = current_instruction(vm);
    combines = in->op >= OP_ADD && in->op <= OP_POW && is_nan(vm, in->b) && is_nan(vm, in->c);
    if (vm->limits.fuel_granted - vm->limits.fuel > MOST_STEPS) break;
  }
  eso_vm_free(vm);
  return combines;
}

static void print_trial(const Trial *trial) {
  fprintf(stderr, "status %d, exit %d, at %u:%u, output %" PRIx64 ", %" PRIu64 " steps\n",
          trial->status, trial->exit_status, trial->line, trial->column, trial->output_hash,
          trial->steps);
}

static void compare(const eso_program *program, const Trial *first, const Trial *second) {
  if (first->met_a_limit || second->met_a_limit) return;
  if (first->status == second->status && first->exit_status == second->exit_status &&
      first->line == second->line && first->column == second->column &&
      first->output_hash == second->output_hash && first->steps == second->steps)
    return;
  if (combines_two_nans(program)) return;
  print_trial(first);
  print_trial(second);
  abort();
}

void require_agreement(const eso_program *program, const eso_program *twin, size_t choice) {
  Trial interpreted = run_trial(program, ESO_ENGINE_THREADED, INT32_MAX);
  if (interpreted.met_a_limit) return;
  if (interpreted.steps > 0) {
    Trial hot =
        run_trial(program, choice % 2 ? ESO_ENGINE_THREADED : ESO_ENGINE_AUTO, choice / 2 % 4);
    compare(program, &interpreted, &hot);
  }
  if (!twin || interpreted.status == ESO_STEP_LIMIT) return;
  Trial plain = run_trial(twin, ESO_ENGINE_THREADED, INT32_MAX);
  plain.steps = interpreted.steps; // optimizing changes their number
  if (plain.status != ESO_STEP_LIMIT) compare(program, &interpreted, &plain);
}
