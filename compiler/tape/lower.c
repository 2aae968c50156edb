// From tape statements to bytecode.
#include "compiler/tape/encodings.h"
#include "compiler/tape/lexer.h"
#include "compiler/tape/statement.h"
#include "runtime/text.h"

typedef struct {
  Label exit;
  Label again; // NONE for an `if`
} OpenLabels;

typedef struct {
  Compiler *compiler;
  const TapeProgram *program;
  Type type;
  Encoder encoder;
  VECTOR(OpenLabels) loops;
} Lowering;

static Operand cell(const Lowering *lowering, int32_t offset) {
  return cell_operand(0, offset, lowering->type);
}

static Operand amount(const Lowering *lowering, uint64_t value) {
  return constant(lowering->compiler, value, lowering->type);
}

static void emit_move(const Lowering *lowering, int32_t cells) {
  if (cells != 0)
    EMIT(lowering->compiler, OP_MOVE, pointer_operand(0), number(cells),
         number(type_size(lowering->type)));
}

static void emit_touch(const Lowering *lowering, Operand touched) {
  Compiler *compiler = lowering->compiler;
  uint64_t cells = option_value(&compiler->module->options, OPTION_TAPE_CELLS);
  if (cells) EMIT(compiler, OP_BOUND, touched, constant(compiler, cells, TYPE_I64));
}

void lower_arithmetic(Compiler *compiler, const Statement *statement) {
  Type type = compiler->module->tape_type;
  Operand target = cell_operand(0, statement->cell, type);
  Operand source = cell_operand(0, statement->source, type);
  Operand value = constant(compiler, statement->value, type);
  Operand scratch = register_operand(0, type);
  bool is_one = statement->value == 1;
  if (statement->kind == DO_SET) {
    EMIT(compiler, OP_MOV, target, value);
  } else if (statement->kind == DO_ADD) {
    EMIT(compiler, OP_ADD, target, target, value);
  } else if (statement->kind == DO_COPY) {
    EMIT(compiler, is_one ? OP_MOV : OP_MUL, target, source, is_one ? NO_OPERAND : value);
  } else if (statement->kind == DO_LIMIT) {
    EMIT(compiler, OP_MIN, scratch, target, value);
  } else if (statement->kind == DO_MULADD || statement->kind == DO_SPREAD) {
    EMIT(compiler, OP_MULADD, target, statement->kind == DO_SPREAD ? scratch : source, value);
  } else {
    if (!is_one) {
      EMIT(compiler, OP_MUL, scratch, source, value);
      source = scratch;
    }
    EMIT(compiler, OP_MULADD, target, source, cell_operand(0, statement->other, type));
  }
}

static void lower_input(Lowering *lowering, Operand target) {
  EndOfInput rule = end_of_input(lowering->compiler->module);
  if (rule != EOF_KEEP)
    EMIT(lowering->compiler, OP_MOV, target, amount(lowering, rule == EOF_ZERO ? 0 : UINT64_MAX));
  emit_read(&lowering->encoder, target);
}

static void lower_throw(const Lowering *lowering, const Statement *statement) {
  Compiler *compiler = lowering->compiler;
  Label catch = lowering->program->catch_labels.items[statement->other];
  Label is_safe = new_label(compiler);
  if (statement->source != 0)
    emit_branch(compiler, OP_JNE, cell(lowering, 0),
                amount(lowering, statement->source > 0 ? UINT64_MAX : 0), is_safe);
  if (catch != NONE) {
    emit_jump(compiler, catch);
  } else {
    emit_touch(lowering, cell(lowering, 0));
    emit_fail(compiler, uncaught_message(statement), cell(lowering, 0));
  }
  place_label(compiler, is_safe);
}

static void lower_opener(Lowering *lowering, const Statement *statement) {
  Compiler *compiler = lowering->compiler;
  OpenLabels labels = {new_label(compiler), NONE};
  if (!statement->value)
    emit_branch(compiler, OP_JEQ, cell(lowering, statement->cell), amount(lowering, 0),
                labels.exit);
  if (statement->kind == DO_LOOP) place_label(compiler, labels.again = new_label(compiler));
  PUSH(&compiler->scratch, &lowering->loops, labels);
}

static void lower_end(Lowering *lowering, const Statement *statement) {
  OpenLabels labels = POP(&lowering->loops);
  emit_move(lowering, statement->source);
  if (labels.again != NONE)
    emit_branch(lowering->compiler, OP_JNE, cell(lowering, statement->cell), amount(lowering, 0),
                labels.again);
  place_label(lowering->compiler, labels.exit);
}

static void lower_statement(Lowering *lowering, const Statement *statement) {
  Compiler *compiler = lowering->compiler;
  Operand target = cell(lowering, statement->cell);
  switch ((StatementKind)statement->kind) {
  case DO_INPUT: lower_input(lowering, target); break;
  case DO_OUTPUT: emit_write(&lowering->encoder, target); break;
  case DO_PRINT: emit_write(&lowering->encoder, amount(lowering, statement->value)); break;
  case DO_INSPECT: EMIT(compiler, OP_INSPECT, target); break;
  case DO_TOUCH: emit_touch(lowering, target); break;
  case DO_MOVE: emit_move(lowering, statement->source); break;
  case DO_SCAN: EMIT(compiler, OP_SCAN, target, number(statement->source)); break;
  case DO_THROW: lower_throw(lowering, statement); break;
  case DO_CATCH: place_label(compiler, (Label)statement->other); break;
  case DO_LOOP:
  case DO_IF: lower_opener(lowering, statement); break;
  case DO_END: lower_end(lowering, statement); break;
  default: lower_arithmetic(compiler, statement);
  }
}

TapeProgram read_tape(Compiler *compiler) {
  Module *module = compiler->module;
  unsigned size = 1U << option_value(&module->options, OPTION_CELL_BITS);
  module->traits = MODULE_HAS_TAPE;
  module->tape_type = unsigned_type(size);
  module->register_count = module->pointer_count = 1;
  add_symbol(compiler, OPERAND_POINTER, 0, span_of("p"));

  TapeProgram program = {compiler, &compiler->scratch, .mask = cell_mask(module)};
  // Where any + may throw, none can be merged with another. Hot loops are left to the VM.
  program.optimizes = compiler->optimize && !throws_on_overflow(module);
  check_spelling(compiler);
  check_slips(compiler);
  parse_tape(&program);
  if (program.optimizes) {
    remove_dead_writes(&program);
    flatten_cascades(&program);
  }
  return program;
}

void lower_tape(Compiler *compiler) {
  Module *module = compiler->module;
  TapeProgram program = read_tape(compiler);
  size_t loop_count = program.summaries.count;
  pool_release(program.pool, program.summaries.items);

  Lowering lowering = {compiler, &program, module->tape_type, .encoder = encoder_open(compiler)};
  RESERVE(&compiler->scratch, &lowering.loops, 1);
  RESERVE(&module->pool, &module->code, program.statements.count + loop_count + 1);
  for (size_t i = 0; i < program.statements.count; i++) {
    const Statement *statement = &program.statements.items[i];
    discard_before(program.statements.items, i);
    if (statement->position != compiler->next.position)
      begin_command(compiler, statement->position, statement->end);
    lower_statement(&lowering, statement);
    if (statement->kind == DO_CATCH) end_command(compiler);
  }
  begin_helper(compiler);
  EMIT(compiler, OP_HALT, number(0));
  encoder_finish(&lowering.encoder);
}
