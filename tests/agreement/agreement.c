#include "tests/agreement/agreement.h"

#include "vm/execute/execute.h"
#include "vm/machine/run.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_OUTPUT = 1 << 22, MICROSECONDS_OF_GRACE = 5000000 };

const Manner by_interpreter = {ESO_ENGINE_THREADED, .tier_threshold = INT32_MAX};
const Manner by_default = {ESO_ENGINE_AUTO, .tier_threshold = ESO_UNLIMITED};

typedef struct {
  bool has_read; // first, for give_input
  uint64_t output_size, output_hash;
} Host;

ptrdiff_t give_input(void *has_read, void *bytes, size_t size, bool needed) {
  static const char input[] = "12 -7 ff\n3.5 words\0\377";
  (void)needed;
  size = *(bool *)has_read ? 0 : MIN(size, sizeof input);
  memcpy(bytes, input, size);
  *(bool *)has_read = true;
  return (ptrdiff_t)size;
}

static bool take_output(void *user, int stream, const void *bytes, size_t size) {
  Host *host = user;
  for (size_t i = 0; i < size; i++)
    host->output_hash =
        host->output_hash * 1000003 + ((const uint8_t *)bytes)[i] + (unsigned)stream * 256;
  return (host->output_size += size) <= MOST_OUTPUT;
}

eso_vm *open_vm(const Module *program, Bounds bounds) {
  static const char *const arguments[] = {"one", ""};
  eso_vm *vm = eso_vm_new(program);
  eso_vm_set_arguments(vm, COUNT_OF(arguments), arguments);
  eso_vm_set_limit(vm, ESO_LIMIT_STEPS, bounds.steps);
  eso_vm_set_limit(vm, ESO_LIMIT_MEMORY, bounds.memory);
  eso_vm_set_limit(vm, ESO_LIMIT_MICROSECONDS, bounds.microseconds);
  return vm;
}

Conclusion conclude(const Module *program, Manner manner, Bounds bounds) {
  Host host = {0};
  eso_report report = {0};
  eso_vm *vm = open_vm(program, bounds);
  eso_vm_set_io(vm, give_input, take_output, &host);
  vm->engines.engine = manner.engine;
  vm->engines.tier_threshold = manner.tier_threshold;
  vm->engines.stress = manner.stress;
  vm->engines.skips_steps = manner.skips_steps;
  if (manner.is_chained) vm->engines.switches.disabled = BIT(WITH_LOOPS);
  Conclusion end = {0};
  vm->engines.switches.applied = &end.applied;
  do end.status = eso_vm_run(vm, manner.slice ? manner.slice : ESO_UNLIMITED, &report);
  while (end.status == ESO_PAUSED);
  end.exit_status = eso_vm_exit_status(vm);
  end.met_a_limit = end.status > ESO_FAULT && end.status != ESO_STEP_LIMIT;
  end.output_hash = host.output_hash;
  end.steps = eso_vm_steps(vm);
  end.income = account_income(&vm->engines.account, has_tape(program));
  end.spent = vm->engines.account.spent;
  end.peak_memory = vm->limits.budget.peak;
  end.is_late = vm->limits.time_used > bounds.microseconds + MICROSECONDS_OF_GRACE;
  const eso_diagnostic *fault = eso_report_get(&report, 0);
  if (fault) {
    end.line = fault->line;
    end.column = fault->column;
    end.met_a_limit |= strstr(fault->message, "out of memory") != NULL;
    if (strstr(fault->message, "the optimizer has made")) fprintf(stderr, "%s\n", fault->message);
  }
  eso_vm_free(vm);
  return end;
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

uint32_t find_two_nans(const Module *program, Bounds bounds) {
  Host host = {0};
  eso_vm *vm = open_vm(program, bounds);
  eso_vm_set_io(vm, give_input, take_output, &host);
  uint32_t found = NONE;
  machine_run(vm, 0);
  for (limits_grant(&vm->limits, 0); !vm->outcome.is_stopped && found == NONE;
       machine_execute(vm)) {
    const Instruction *in = current_instruction(vm);
    if (in->op >= OP_ADD && in->op <= OP_POW && is_nan(vm, in->b) && is_nan(vm, in->c))
      found = vm->state.pc;
    if ((uint64_t)(vm->limits.fuel_granted - vm->limits.fuel) > bounds.steps) break;
  }
  eso_vm_free(vm);
  return found;
}

static void print_conclusion(const Conclusion *end) {
  fprintf(stderr, "status %d, exit %d, at %u:%u, output %" PRIx64 ", %" PRIu64 " steps\n",
          end->status, end->exit_status, end->line, end->column, end->output_hash, end->steps);
}

const char *check_agreement(const Module *program, Bounds bounds, const Conclusion *expected,
                            const Conclusion *actual) {
  if (expected->is_late || actual->is_late) return "a run has outlasted its time limit";
  if (expected->met_a_limit || actual->met_a_limit) return NULL;
  if (expected->status == actual->status && expected->exit_status == actual->exit_status &&
      expected->line == actual->line && expected->column == actual->column &&
      expected->output_hash == actual->output_hash && expected->steps == actual->steps)
    return NULL;
  if (find_two_nans(program, bounds) != NONE) return NULL;
  print_conclusion(expected);
  print_conclusion(actual);
  return "two runs have ended differently";
}

const char *check_economy(const Module *program, Bounds bounds) {
  enum { MEMORY_AT_LEAST = 4 << 20, MEMORY_PER_INSTRUCTION = 16 << 10 };
  Conclusion interpreted = conclude(program, by_interpreter, bounds);
  Conclusion optimized = conclude(program, by_default, bounds);
  if (interpreted.met_a_limit || optimized.met_a_limit) return NULL;
  if (optimized.spent > interpreted.income + interpreted.income / 4)
    return "the optimizer has spent more than the interpreter takes";
  size_t size = program->code.count + program->image.count;
  if (optimized.peak_memory >
      interpreted.peak_memory + MEMORY_AT_LEAST + MEMORY_PER_INSTRUCTION * size)
    return "the optimizer's memory is out of proportion";
  return NULL;
}
