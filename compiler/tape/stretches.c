// Gives an unoptimized tape program its stretches, which module.h describes. Each is simplified on
// its own, with nothing known of the cells. So it is right for any state that a user may leave.
#include "compiler/tape/lexer.h"
#include "compiler/tape/simplify.h"
#include "compiler/tape/tape.h"
#include "runtime/bytecode/verify.h"

typedef struct {
  Compiler compiler;
  TapeProgram program; // the stretch at hand, after a statement that stands for its start
  Simplifier simplifier;
  uint32_t address;  // of the next plain instruction
  int32_t offset;    // of the head there
  uint64_t commands; // outside the loops
} Folder;

// ---- Reading plain code ----

static const Instruction *plain(const Folder *f, uint32_t address) {
  return &f->compiler.module->code.items[address];
}

// A catch is the only jump's target that follows no bracket, and it must start a stretch.
static bool can_be_inside(const Folder *f, uint32_t address, Opcode op) {
  return plain(f, address)->op == op && plain(f, address + 1)->op != OP_NOP;
}

static void put(Folder *f, Statement statement) {
  PUSH(f->program.pool, &f->program.statements, statement);
}

// Returns where the moves and additions from an address on end.
static uint32_t take_run(Folder *f, uint32_t address, int32_t *offset) {
  size_t first = f->program.statements.count;
  for (;; address++) {
    const Instruction *in = plain(f, address);
    Statement *last = &LAST(&f->program.statements);
    if (can_be_inside(f, address, OP_MOVE)) {
      *offset += in->b.value;
      continue;
    }
    if (!can_be_inside(f, address, OP_ADD)) return address;
    uint64_t amount = constant_value(f->compiler.module, in->c).bits;
    if (f->program.statements.count > first && last->cell == *offset)
      last->value = (last->value + amount) & f->program.mask;
    else
      put(f, (Statement){DO_ADD, *offset, .value = amount});
  }
}

static void add_share(Folder *f, uint32_t address, uint32_t tally, uint64_t times) {
  Module *module = f->compiler.module;
  PUSH(&module->pool, &module->shares, (Share){address, tally, times});
}

// Takes a loop that only adds, and is sure to count its own cell down to 0.
static bool take_loop(Folder *f) {
  Statements *statements = &f->program.statements;
  if (plain(f, f->address)->op != OP_JEQ) return false;
  size_t first = statements->count;
  int32_t offset = f->offset;
  put(f, (Statement){DO_TALLY, offset, .source = 1, .position = f->address + 1});
  uint32_t closer = take_run(f, f->address + 1, &offset);
  uint64_t step = 0;
  for (size_t i = first + 1; i < statements->count; i++)
    if (statements->items[i].cell == f->offset) step += statements->items[i].value;
  if (offset != f->offset || step % 2 == 0 || !can_be_inside(f, closer, OP_JNE)) {
    statements->count = first;
    return false;
  }
  uint64_t passes_per_unit = odd_steps_to_zero(step) & f->program.mask;
  statements->items[first].value = passes_per_unit;
  f->address = statements->items[first].end = closer + 1;
  for (Statement *add = &statements->items[first + 1]; add <= &LAST(statements); add++) {
    uint64_t factor = add->cell == offset ? 0 : add->value * passes_per_unit & f->program.mask;
    *add = (Statement){DO_MULADD, add->cell, offset, .value = factor};
  }
  put(f, (Statement){DO_SET, .cell = offset});
  return true;
}

// Stops at the instruction that ends the stretch.
static void take_stretch(Folder *f, uint32_t tally) {
  f->program.statements.count = 1;
  f->offset = 0;
  f->commands = 0;
  do {
    uint32_t start = f->address;
    add_share(f, start, tally, 1);
    f->address = take_run(f, start, &f->offset);
    f->commands += f->address - start + (plain(f, f->address)->flags & BEGINS_COMMAND);
  } while (take_loop(f));
}

// ---- Writing folded code ----

static void add_commands(Compiler *compiler, uint32_t tally, uint64_t commands) {
  Operand *weight = &compiler->module->code.items[tally].c;
  *weight = constant(compiler, constant_value(compiler->module, *weight).bits + commands, TYPE_U64);
}

// Loops that go round equally often share a tally. Returns its address.
static uint32_t emit_tally(Compiler *compiler, Operand units, uint64_t factor) {
  const Module *module = compiler->module;
  Operand passes_per_unit = constant(compiler, factor, module->tape_type);
  for (const Instruction *in = &LAST(&module->code); in->op == OP_TALLY; in--)
    if (operand_equal(in->a, units) && operand_equal(in->b, passes_per_unit))
      return (uint32_t)(in - module->code.items);
  EMIT(compiler, OP_TALLY, units, passes_per_unit, number_operand(0, TYPE_U64));
  return (uint32_t)module->code.count - 1;
}

static void lower_tally(Folder *f, const Statement *loop, uint32_t own_tally) {
  Compiler *compiler = &f->compiler;
  Operand cell = cell_operand(0, loop->cell, compiler->module->tape_type);
  uint32_t tally = loop->source ? emit_tally(compiler, cell, loop->value) : own_tally;
  uint64_t times = loop->source ? 1 : loop->value;
  add_share(f, loop->position, tally, times);
  add_commands(compiler, tally, times * (loop->end - loop->position));
}

static void add_write(Module *module, Stretch *stretch, int32_t cell) {
  PUSH(&module->pool, &module->writes, cell);
  stretch->lowest = MIN(stretch->lowest, cell);
  stretch->highest = MAX(stretch->highest, cell);
}

static void list_writes(Folder *f, Stretch *stretch) {
  Module *module = f->compiler.module;
  const Statements *statements = &f->program.statements;
  // A loop's own cell is also set at its end.
  for (const Statement *write = statements->items + 1; write <= &LAST(statements); write++)
    if (write->kind != DO_TALLY && (write->kind != DO_MULADD || write->cell != write->source))
      add_write(module, stretch, write->cell);
  if (writes_cell(plain(f, f->address))) add_write(module, stretch, f->offset);
}

static Stretch next_stretch(const Folder *f) {
  const Module *module = f->compiler.module;
  return (Stretch){f->address, (uint32_t)module->code.count, (uint32_t)module->writes.count,
                   INT32_MAX, INT32_MIN};
}

static void fold_stretch(Folder *f) {
  Compiler *compiler = &f->compiler;
  Module *module = compiler->module;
  Stretch stretch = next_stretch(f);
  uint32_t tally = stretch.folded + 1;
  take_stretch(f, tally);
  list_writes(f, &stretch);
  simplify_body(&f->simplifier, f->program.statements.items, f->program.statements.count - 1);

  EMIT(compiler, OP_MOVE, pointer_operand(0), number(f->offset),
       number(type_size(module->tape_type)));
  emit_tally(compiler, number_operand(1, module->tape_type), 1);
  add_commands(compiler, tally, f->commands);
  EACH_ITEM(statement, &f->simplifier.out) {
    statement->cell -= f->offset;
    if (statement->kind == DO_TALLY) {
      lower_tally(f, statement, tally);
    } else {
      statement->source -= f->offset;
      lower_arithmetic(compiler, statement);
    }
  }
  Instruction last = *plain(f, f->address++);
  EMIT(compiler, last.op, last.a, last.b, last.c);
  PUSH(&module->pool, &module->stretches, stretch);
}

static void fold_program(void *folder) {
  Folder *f = folder;
  Module *module = f->compiler.module;
  put(f, (Statement){0});
  do fold_stretch(f);
  while (LAST(&module->code).op != OP_HALT);
  PUSH(&module->pool, &module->stretches, next_stretch(f));
  for (size_t address = module->stretches.items[0].folded; address < module->code.count;
       address++) {
    Instruction *in = &module->code.items[address];
    if (target_of(in) < f->address)
      in->c.value = (int32_t)stretch_at(module, target_of(in))->folded;
  }
}

void add_stretches(Module *module) {
  if (!has_tape(module) || checks_commands(module)) return;
  size_t size = module->code.count;
  Folder f = {.compiler = compiler_open(module, NULL)};
  f.program = (TapeProgram){&f.compiler, &f.compiler.scratch, .mask = cell_mask(module)};
  f.simplifier.program = &f.program;
  if (pool_try(&module->pool, fold_program, &f) != ESO_OK || module_verify_from(module, size)) {
    module->code.count = size;
    module->stretches.count = module->shares.count = module->writes.count = 0;
  }
  pool_free(&f.compiler.scratch);
}
