// The meaning of every instruction, written for clarity. The fast engines hand over whatever is
// rare, and whatever fails one of their checks, so each fault is raised here and nowhere else.
#pragma once

#include "vm/machine/machine.h"

// Runs the instruction at pc. Unless the machine stops, pc is then at the next one to run.
void machine_execute(Machine *m);

// Goes to an index of the image, in code from the recompiler. Returns false if the machine stops.
bool machine_locate(Machine *m, uint32_t index, uint8_t context);

// The first zero from `cell` on. The stride is in cells.
static inline uint8_t *find_zero(Machine *m, uint8_t *cell, int32_t stride, unsigned log_size) {
  Scanner *scanner = &m->engines.scanners[(uint32_t)stride % COUNT_OF(m->engines.scanners)];
  int32_t bytes = (int32_t)((uint32_t)stride << log_size);
  if (UNLIKELY(scanner->plan.stride != bytes || scanner->plan.log_size != log_size))
    *scanner = make_scanner(bytes, log_size);
  return scanner->find(cell, &scanner->plan);
}

// Call it when the head has moved. Returns false if the tape can't grow.
bool settle_tape(Machine *m);

// The parts of machine_execute. `values` holds the operands that the instruction reads, and gets
// its result in the first. They return false if the machine has stopped.
bool execute_pointer(Machine *m, const Instruction *in, Value values[3]);
bool execute_io(Machine *m, const Instruction *in, Value values[3]);
bool execute_library(Machine *m, const Instruction *in, Value values[3]);

// How many low bytes `put` writes. It leaves off zeros at the high end, but never the first.
static inline size_t put_size(uint64_t word, uint64_t most) {
  size_t size = (size_t)MAX(MIN(most, sizeof word), 1);
  return (size_t)(71 - __builtin_clzll((word & UINT64_MAX >> (64 - 8 * size)) | 1)) / 8;
}

// The difference of the first unequal bytes. A string ends at a NUL or with its span.
int compare_strings(Span left, Span right, size_t *common_length);

static inline uint64_t allocated_size(const Module *module, uint64_t wanted) {
  return module->traits & MODULE_PADS_BLOCKS ? padded_size(wanted) : wanted;
}

// Gives a pointer `size` zeroed bytes. If `keeps`, a block that it alone refers to is resized.
bool allocate_for(Machine *m, uint8_t pointer, uint64_t size, bool keeps);

// Gives a pointer the text that a format makes of the passed arguments. It is also in state.text.
bool format_for(Machine *m, uint8_t pointer, Span format, uint64_t element_size);

// Returns are not steps, so a deep stack could unwind for long without a check of the alarm.
enum { RETURNS_PER_CHECK = 256 };

// Turns a status other than ESO_OK into a stop.
static inline bool goes_well(Machine *m, eso_status status) {
  if (status != ESO_OK) machine_stop(m, status);
  return status == ESO_OK;
}

static inline uint64_t as_integer(Value value, Operand operand) {
  return type_is_float(operand.type) ? value_convert(value, operand.type, TYPE_I64).bits
                                     : value.bits;
}

static inline Value from_integer(uint64_t bits, Operand operand) {
  return type_is_float(operand.type) ? value_convert((Value){bits}, TYPE_I64, operand.type)
                                     : (Value){bits};
}
