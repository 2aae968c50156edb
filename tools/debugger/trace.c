#include "tools/debugger/trace.h"

#include "runtime/text.h"
#include "tools/debugger/places.h"
#include "vm/execute/execute.h"

#include <inttypes.h>

enum { COMMAND_WIDTH = 14, LONGEST_OUTPUT_SHOWN = 40 };

static void start_effect(Tracer *tracer) {
  fprintf(tracer->out, "%*s", MAX(tracer->padding, 0), tracer->padding < 0 ? ", " : "");
  tracer->padding = -1;
}

static void show_place(Tracer *tracer, PlaceKind kind, int64_t index, bool in_full) {
  start_effect(tracer);
  print_place(tracer->out, tracer->machine, (Place){kind, index}, in_full);
}

static void show_register(Tracer *tracer, uint32_t index) {
  const Machine *m = tracer->machine;
  if (!layout_of(m)) return;
  RegisterKind kind = register_kind(layout_of(m), index);
  if (kind == REGISTER_SELECTOR || kind == REGISTER_SETTING) {
    start_effect(tracer);
    fprintf(tracer->out, "%s %s%" PRIu64, module_name(m->module, OPERAND_REGISTER, index).text,
            kind == REGISTER_SELECTOR ? "is r" : "= ", m->state.registers[index]);
  } else if (kind == REGISTER_NUMBERED || module_symbol(m->module, OPERAND_REGISTER, index)) {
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

// Prints what an instruction of the running command has written.
static void saw(Observer *observer, const Instruction *in, bool jumped) {
  Tracer *tracer = (Tracer *)observer;
  const Machine *m = tracer->machine;
  if (in->position != tracer->position) return;
  if (writes_cell(in) && !has_tape(m->module) &&
      cell_address(&m->state, in->a).block == &m->reflection.counter)
    tracer->has_set_counter = true;
  else if (role_writes(role_of(in, 0)) || role_of(in, 0) == ROLE_SET)
    show_written(tracer, in->a);
  if (in->op == OP_PLACE && in->a.kind == OPERAND_REGISTER && layout_of(m))
    show_register(tracer, (uint32_t)m->state.registers[in->a.value]);
  if (jumped && is_branch(in) && current_instruction(m)->position != in->position) {
    start_effect(tracer);
    fputs("jumps", tracer->out);
  }
}

static void show_command(Tracer *tracer) {
  const Module *module = tracer->machine->module;
  const Instruction *in = current_instruction(tracer->machine);
  Location at = locator_find(&tracer->locator, module_source_offset(module, in->position));
  // The image has the command as it is now, which may not be as it was typed.
  const uint8_t *text = module->traits & MODULE_REFLECTS ? tracer->machine->reflection.image.bytes
                                                         : module->source.text.bytes;
  char place[24];
  char command[2 * COMMAND_WIDTH];
  snprintf(place, sizeof place, "%u:%u", at.line, at.column);
  make_visible(command, sizeof command, (Span){text + in->position, in->end - in->position});
  fprintf(tracer->out, "%-9s %s", place, command);
  tracer->position = in->position;
  tracer->padding = MAX(COMMAND_WIDTH - (int)strlen(command), 2);
}

// For a program without frames, whose calls and returns look like any other command.
static void show_transfer(Tracer *tracer, size_t depth_before) {
  const Machine *m = tracer->machine;
  size_t depth = m->module->keeps_trail ? machine_depth(m) : depth_before;
  if (m->outcome.is_stopped || (depth == depth_before && !tracer->has_set_counter)) return;
  Location to = locator_find(&tracer->locator, machine_offset(m));
  start_effect(tracer);
  fprintf(tracer->out, "%s %u:%u",
          depth > depth_before   ? "calls"
          : depth < depth_before ? "returns to"
                                 : "goes to",
          to.line, to.column);
}

eso_status trace_command(Tracer *tracer) {
  Machine *m = tracer->machine;
  uint8_t context = current_context(m);
  size_t depth = machine_depth(m);
  tracer->has_set_counter = false;
  show_command(tracer);
  eso_status status = machine_step(m, &tracer->observer);
  show_transfer(tracer, depth);
  Span output = {m->streams.out_buffer, (size_t)(m->streams.out - m->streams.out_buffer)};
  if (output.size > 0) {
    char shown[LONGEST_OUTPUT_SHOWN];
    start_effect(tracer);
    fprintf(tracer->out, "writes \"%s\"", make_visible(shown, sizeof shown, output));
  }
  if (language_of(m)->describe_context && current_context(m) != context) {
    start_effect(tracer);
    fprintf(tracer->out, "mode: %s", language_of(m)->describe_context(current_context(m)));
  }
  fputc('\n', tracer->out);
  return status == ESO_FAULT || goes_well(m, streams_flush(&m->streams)) ? status
                                                                         : m->outcome.status;
}

Tracer tracer_open(Machine *m, FILE *out) {
  // A command's output has to stay in the buffer until its line is printed.
  streams_set_line_buffered(&m->streams, false);
  return (Tracer){{saw}, m, out, .locator = locator_open(&m->program->source)};
}

void tracer_close(Tracer *tracer) {
  locator_close(&tracer->locator);
}
