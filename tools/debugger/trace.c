#include "tools/debugger/trace.h"

#include "compiler/reg/reg.h"
#include "runtime/text.h"
#include "tools/cli/host.h"
#include "tools/debugger/places.h"
#include "vm/machine/execute.h"
#include "vm/machine/run.h"

#include <inttypes.h>

enum { COMMAND_WIDTH = 14, LONGEST_OUTPUT_SHOWN = 40 };

// It follows the instructions of a command, and prints what each has written.
typedef struct {
  Observer observer;
  Machine *machine;
  uint32_t position;
  int padding; // to print before the first effect; negative after it
} Tracer;

static void start_effect(Tracer *tracer) {
  fprintf(stderr, "%*s", MAX(tracer->padding, 0), tracer->padding < 0 ? ", " : "");
  tracer->padding = -1;
}

static void show_place(Tracer *tracer, PlaceKind kind, int64_t index, bool in_full) {
  start_effect(tracer);
  print_place(stderr, tracer->machine, (Place){kind, index}, in_full);
}

static void show_register(Tracer *tracer, uint32_t index) {
  const Machine *m = tracer->machine;
  if (language_of(m)->view != VIEW_REGISTERS) return;
  if (index >= REG_FIELDS && index < REG_FUNCTION_COUNT) {
    start_effect(tracer);
    fprintf(stderr, "%s %s%" PRIu64, module_name(m->module, OPERAND_REGISTER, index).text,
            index <= REG_FIELDS + FIELD_OP1 ? "is r" : "= ", m->state.registers[index]);
  } else if (index < REG_COUNT || module_symbol(m->module, OPERAND_REGISTER, index)) {
    show_place(tracer, PLACE_REGISTER, index, false);
  }
}

static void show_written(Tracer *tracer, Operand operand) {
  const Machine *m = tracer->machine;
  if (operand.kind == OPERAND_REGISTER)
    show_register(tracer, (uint32_t)operand.value);
  else if (on_tape(m->module, operand))
    show_place(tracer, PLACE_CELL, head_cell(m) + operand.value, false);
  else if (operand.kind == OPERAND_INDEXED)
    show_place(tracer, PLACE_MEMORY, (int64_t)m->state.registers[operand.value], false);
  else if (m->state.pointers[operand.pointer].block)
    show_place(tracer, PLACE_POINTER, operand.pointer, operand.kind == OPERAND_POINTER);
}

static void saw(Observer *observer, const Instruction *in, bool jumped) {
  Tracer *tracer = (Tracer *)observer;
  const Machine *m = tracer->machine;
  if (in->position != tracer->position) return;
  if (role_writes(role_of(in, 0)) || role_of(in, 0) == ROLE_SET) show_written(tracer, in->a);
  if (in->op == OP_PLACE && in->a.kind == OPERAND_REGISTER)
    show_register(tracer, (uint32_t)m->state.registers[in->a.value]);
  if (jumped && is_branch(in) && current_instruction(m)->position != in->position) {
    start_effect(tracer);
    fputs("jumps", stderr);
  }
}

static void show_command(Tracer *tracer, const Locator *locator) {
  const Module *module = tracer->machine->module;
  const Instruction *in = current_instruction(tracer->machine);
  Location at = locator_find(locator, module_source_offset(module, in->position));
  // The image has the command as it is now, which may not be as it was typed.
  const uint8_t *text = module->traits & MODULE_REFLECTS ? tracer->machine->reflection.image.bytes
                                                         : module->source.text.bytes;
  char place[24];
  char command[2 * COMMAND_WIDTH];
  snprintf(place, sizeof place, "%u:%u", at.line, at.column);
  make_visible(command, sizeof command, (Span){text + in->position, in->end - in->position});
  fprintf(stderr, "%-9s %s", place, command);
  tracer->position = in->position;
  tracer->padding = MAX(COMMAND_WIDTH - (int)strlen(command), 2);
}

static eso_status trace_command(Tracer *tracer, const Locator *locator) {
  Machine *m = tracer->machine;
  uint8_t context = current_context(m);
  host_end_line();
  show_command(tracer, locator);
  eso_status status = machine_step(m, &tracer->observer);
  Span output = {m->streams.out_buffer, (size_t)(m->streams.out - m->streams.out_buffer)};
  if (output.size > 0) {
    char shown[LONGEST_OUTPUT_SHOWN];
    start_effect(tracer);
    fprintf(stderr, "writes \"%s\"", make_visible(shown, sizeof shown, output));
  }
  if (language_of(m)->describe_context && current_context(m) != context) {
    start_effect(tracer);
    fprintf(stderr, "mode: %s", language_of(m)->describe_context(current_context(m)));
  }
  fputc('\n', stderr);
  if (status == ESO_PAUSED && host_time_is_up()) machine_stop(m, status = ESO_TIME_LIMIT);
  return status == ESO_FAULT || goes_well(m, streams_flush(&m->streams)) ? status
                                                                         : m->outcome.status;
}

eso_status run_traced(eso_vm *vm, eso_report *report) {
  Tracer tracer = {{saw}, .machine = vm};
  Locator locator = locator_open(&vm->program->source);
  setvbuf(stderr, NULL, _IOLBF, 0);
  eso_vm_set_line_buffered(vm, false);
  eso_status status = machine_find_command(vm);
  while (status == ESO_PAUSED) status = trace_command(&tracer, &locator);
  locator_close(&locator);
  streams_flush(&vm->streams);
  // A machine that has ended only reports how.
  return status == ESO_INTERRUPTED || status == ESO_NEEDS_INPUT ? status
                                                                : eso_vm_run(vm, 0, report);
}
