// The reg machine.
#ifndef ORACLE_REG_H
#define ORACLE_REG_H

#include "run.h"

// What a call restores on return.
typedef struct {
  int64_t *ar;
  int64_t *op[2];
  size_t size[2];
} Selection;

typedef struct Variable {
  struct Variable *next;
  const char *name; // in the source, up to its ']'
  bool exists;
  int64_t value;
} Variable;

typedef struct {
  int64_t number;
  int64_t body; // its offset in the source
} Function;

typedef struct {
  Run *run;
  const char *at; // the next byte of source
  int64_t registers[16];
  Selection selected;
  int64_t base;
  int64_t mp;
  char *memory;
  size_t pushed; // bytes on the stack
  Variable *variables;
  Function *functions;
  size_t function_count;
  int depth; // of the blocks now running
} Reg;

#define AR (*reg->selected.ar)
#define OP0 (*reg->selected.op[0])
#define OP1 (*reg->selected.op[1])
#define OP0_SIZE (reg->selected.size[0])
#define OP1_SIZE (reg->selected.size[1])

static inline int64_t wrapping_add(int64_t a, int64_t b) {
  return (int64_t)((uint64_t)a + (uint64_t)b);
}

static inline int64_t wrapping_multiply(int64_t a, int64_t b) {
  return (int64_t)((uint64_t)a * (uint64_t)b);
}

// reg_source.c: each of these moves `at` past what it reads.
bool reg_accept(Reg *reg, const char *text);
void reg_skip_past(Reg *reg, char end);
void reg_skip_space(Reg *reg);
void reg_skip_block(Reg *reg);
bool reg_accept_comment(Reg *reg);
bool reg_at_number(const Reg *reg);
int reg_scan_digit(Reg *reg);
int64_t reg_scan_number(Reg *reg);
char reg_scan_character(Reg *reg);
int64_t *reg_scan_register(Reg *reg);
Variable *reg_scan_variable(Reg *reg);

// reg_io.c: memory, and the commands that carry data in and out of it.
char *reg_memory(Reg *reg, int64_t address, int64_t size);
void reg_print_bytes(Reg *reg);
void reg_read_bytes(Reg *reg);
void reg_print_number(Reg *reg);
void reg_read_number(Reg *reg);
int64_t reg_write(Reg *reg, int64_t descriptor, int64_t address, int64_t size);
int64_t reg_read(Reg *reg, int64_t descriptor, int64_t address, int64_t size);
void reg_measure_string(Reg *reg);
void reg_dump(Reg *reg, char kind);

// reg_control.c: each starts just after the text that opens its construct.
void reg_conditional(Reg *reg);
void reg_for_loop(Reg *reg);
void reg_declare(Reg *reg);
void reg_call(Reg *reg);

// reg.c: runs up to and past the next closing bracket, or to the end of the source.
void reg_run_block(Reg *reg);

#endif
