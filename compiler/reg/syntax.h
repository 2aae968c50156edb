// A parsed reg program: a flat list of commands, in which brackets know their partners.
#pragma once

#include "compiler/reg/reg.h"

// A register as a command names it: r0 to r15, mp, or whichever a field selects.
typedef enum { REF_MP = REG_MP, REF_AR, REF_OP0, REF_OP1, REF_NONE } Ref;

typedef enum {
  TEST_NEVER,
  TEST_ZERO, // of ar
  TEST_NONZERO,
  TEST_LESS, // of op0 and op1, or of a loop's counter and bound
  TEST_AT_LEAST,
  TEST_GREATER,
  TEST_AT_MOST,
  TEST_EQUAL,
  TEST_UNEQUAL,
} Test;

typedef enum {
  REG_NUMBER,          // ar = digits
  REG_CONSTANT,        // ar = value
  REG_COPY,            // to = from
  REG_SELECT,          // ar selects the register `from`
  REG_SELECT_TWO,      // op0 and op1 select `from` and `to`
  REG_SELECT_BY_VALUE, // field `detail` = ar
  REG_SELECT_INDIRECT,
  REG_INDEX_OF,     // ar = field `detail`
  REG_SIZE,         // `value` bytes
  REG_BASE,         // `value`
  REG_LOAD,         // ar = memory[from], then `to` steps on unless it is REF_NONE
  REG_STORE,        // the same the other way
  REG_SET_VARIABLE, // variable `value` = from
  REG_GET_VARIABLE, // to = variable `value`
  REG_DESTROY,
  REG_MP_BACK,
  REG_MP_FORWARD,
  REG_MP_PRODUCT, // `detail` is OP_ADD or OP_SUB
  REG_LENGTH,
  REG_ARITHMETIC, // `detail` is the opcode
  REG_COMPARE,
  REG_NOR,
  REG_PUSH,
  REG_POP,
  REG_STRING, // `count` bytes of data at `value`
  REG_ARRAY,  // `count` literals from `value` on
  REG_PUT,
  REG_GET,
  REG_PRINT,
  REG_PARSE,
  REG_WRITE,
  REG_READ,
  REG_DUMP, // `detail` is the letter
  REG_CALL,
  REG_FUNCTION, // `value` counts the declarations before it
  REG_RETURN,
  REG_IF, // `detail` is the test to enter; the partner is the else or the end
  REG_ELSE,
  REG_END_IF, // `detail` is the test to repeat; the partner is the `if`
  REG_FOR,    // `value` is its index among the for loops
  REG_END_FOR,
  REG_END,
} RegKind;

enum { ALL_FIELDS = (1 << FIELD_COUNT) - 1 };

typedef struct {
  uint8_t kind;
  uint8_t detail;
  uint8_t from, to;
  uint8_t live; // a bit for each field that is read from here on before it is set
  bool is_join; // jumps lead here
  bool is_sure; // for a read of a variable: it exists
  bool in_function;
  uint32_t position, end;
  uint32_t partner;
  uint32_t count; // at the end of an `if`: a bit for each Ref that its body writes
  uint64_t value;
} RegCommand;

// Digits, perhaps after a minus sign. Their value depends on the base.
typedef struct {
  uint32_t start, end;
} Literal;

typedef struct {
  Test test;
  bool counts_down;
  bool rereads;   // the bound register
  bool has_calls; // so it may be entered again before it ends
  Ref bound;      // or REF_NONE for the literal
  Literal literal;
  uint32_t registers; // its counter, step and bound
} ForLoop;

typedef struct {
  Span name;
  uint32_t registers;    // its value, and whether it exists
  uint32_t depth, scope; // the outermost open body that has set it
  bool is_destroyed;
  bool is_set_early; // at the top level, before any call
  bool is_doubted;   // something needs to ask whether it exists
} Variable;

// Text, up to the end of a line, that was probably not meant as code. check.c makes a warning of
// each.
typedef struct {
  uint32_t start, end;
  uint32_t strays; // bytes in it that are no command
  bool is_foreign_comment;
  bool is_reported; // as an error
} Remark;

typedef struct {
  VECTOR(Remark) remarks;
  VECTOR(RegCommand) commands;
  VECTOR(Literal) literals;
  VECTOR(ForLoop) loops;
  VECTOR(Variable) variables;
  Map variable_numbers;      // plus one
  IndexVector functions;     // the index of each declaration
  uint32_t first;            // the command to start at
  uint8_t live_in_functions; // the fields that any of them needs from its caller
  bool functions_set_base;
  bool dumps_variables, functions_dump_variables;
} RegProgram;

// For a program that has been parsed before, it adds the sequel.
void parse_reg(Compiler *compiler, RegProgram *program);

// Gives the warnings. The program may have had errors.
void check_reg(Compiler *compiler, const RegProgram *program);

// If a comment of some other language starts here, returns where it ends. Otherwise 0.
uint32_t end_of_foreign_comment(Span text, uint32_t at);
Finding about_foreign_comment(Span text, const Remark *remark);
#define FOREIGN_COMMENT \
  "'%.2s' starts no comment, so this runs as code; reg's comments start with '#'"

// Finds which fields are not live, and which variables are sure to exist.
void analyze_reg(RegProgram *program);

// The function map has each function's number and its offset in the source. Returns the first
// command that is a number there, in hexadecimal or decimal, or NULL.
const RegCommand *find_address_in_map(const Module *module, const RegProgram *program);

// The value of a number's text in a base.
uint64_t digits_value(const uint8_t *text, Literal literal, uint64_t base);

static inline Finding about(DiagnosticCode code, const RegCommand *command) {
  return finding(code, command->position, command->end);
}

static inline bool is_for(const RegCommand *command) {
  return command->kind == REG_FOR || command->kind == REG_END_FOR;
}

static inline bool has_variable(const RegCommand *command) {
  return command->kind >= REG_SET_VARIABLE && command->kind <= REG_DESTROY;
}

static inline bool is_selection(Ref ref) {
  return ref >= REF_AR && ref <= REF_OP1;
}

static inline Field field_of(Ref selection) {
  return (Field)(selection - REF_AR);
}

// What a command does with the context and the registers.
typedef struct {
  uint8_t reads;   // fields
  uint8_t sets;    // fields
  uint32_t writes; // refs
} Usage;

Usage usage_of(const RegCommand *command);
