// What the front ends share: emitting instructions, labels, constants, data and diagnostics.
#pragma once

#include "compiler/legend.h"
#include "runtime/bytecode/module.h"
#include "runtime/map.h"
#include "runtime/report.h"

#include <stdio.h>

// What an entry that is rejected only for ending too early needs.
typedef enum { NEEDS_NOTHING, NEEDS_NEXT_LINE, NEEDS_REST_OF_COMMAND } Need;

// A compile that carries on from earlier ones, as a REPL entry does. See series.h.
typedef struct {
  bool is_first;   // so it sets up the machine
  uint8_t context; // that of the instruction at which the VM stopped
  uint32_t offset; // where the entry starts in the source

  // A trial has only the entry for its source.
  bool is_trial;
  uint32_t lines_before;
  Span earlier_image;
  bool is_whole;         // no more of it will come
  bool waits_for_labels; // a jump to one that isn't there needs the next line
  // These are its results.
  Need need;
  bool looks_ahead; // one of its lines needs a later one, so they can't run one by one
  bool has_break;   // it may have been complete at the end of an earlier line
} Sequel;

typedef struct {
  Module *module;
  Pool scratch; // lasts as long as the compiler, and fails to the module's pool
  eso_report *report;
  Sequel *sequel; // or NULL
  void *earlier;  // what the front end has kept of the entries before the sequel, or NULL
  bool optimize;
  bool guess_is_tied; // of the language
  bool has_warned;
  unsigned errors;

  Instruction next;   // the position, flags and context that the next instruction gets
  IndexVector labels; // the address of each, or NONE
  size_t resolved;    // the instructions before this one hold addresses in place of labels
  Map strings;
} Compiler;

typedef uint32_t Label;

typedef struct {
  const char *language;
  bool is_tied; // another makes as much sense of the text
} Guess;

Compiler compiler_open(Module *module, eso_report *report);
// Drops the module's code, and all that the compiler has kept.
void compiler_restart(Compiler *compiler);

// The offset at which code to run starts.
uint32_t first_offset(const Compiler *compiler);

// After add_error the front end reads on, to find more, and calls stop_after_errors before it
// relies on what it has read.
PRINTF_LIKE(3) void add_error(Compiler *compiler, Finding finding, const char *format, ...);
void stop_after_errors(Compiler *compiler);
PRINTF_LIKE(3) _Noreturn void reject(Compiler *compiler, Finding finding, const char *format, ...);
// Rejects something that more source could complete.
_Noreturn void reject_unfinished(Compiler *compiler, uint32_t offset, const char *message);
// If not, checks that lead only to warnings can be skipped.
bool wants_warnings(const Compiler *compiler);
PRINTF_LIKE(3) void warn(Compiler *compiler, Finding finding, const char *format, ...);
void note_need(Compiler *compiler, Need need);
// For text between commands, where nothing is open.
void note_gap(Compiler *compiler, uint32_t start, uint32_t end);
void check_nesting(Compiler *compiler, size_t depth, uint32_t offset);

// The instructions that follow come from the command in this range.
void begin_command(Compiler *compiler, uint32_t position, uint32_t end);
// Unoptimized, each command gets at least one instruction, for the debugger to stop at.
void end_command(Compiler *compiler);
// The instructions that follow belong to no command.
void begin_helper(Compiler *compiler);

void emit(Compiler *compiler, Opcode op, Operand a, Operand b, Operand c);

// emit, without the absent operands at the end.
#define EMIT(compiler, ...) EMIT_PADDED(compiler, __VA_ARGS__, NO_OPERAND, NO_OPERAND, NO_OPERAND, )
#define EMIT_PADDED(compiler, op, a, b, c, ...) emit(compiler, op, a, b, c)

Label new_label(Compiler *compiler);
void place_label(Compiler *compiler, Label label);
bool is_placed(const Compiler *compiler, Label label);
void emit_jump(Compiler *compiler, Label label);
void emit_call(Compiler *compiler, Label label);
void emit_branch(Compiler *compiler, Opcode op, Operand a, Operand b, Label label);
// Turns the labels in the new code into addresses.
void resolve_labels(Compiler *compiler);

// In the message, % stands for the value in decimal and $ for it as a name, unless doubled.
void emit_fail(Compiler *compiler, const char *message, Operand value);
void emit_text(Compiler *compiler, const char *text);

static inline Operand number(int64_t value) {
  return number_operand((int32_t)value, TYPE_I64);
}

Operand constant(Compiler *compiler, uint64_t bits, Type type);
// Adds the bytes and a NUL to the data, and returns their offset.
Operand add_data(Compiler *compiler, Span bytes);
// Call it for registers before pointers, and in rising order.
void add_symbol(Compiler *compiler, OperandKind kind, uint32_t index, Span name);
