#include "compiler/emit.h"

#include "runtime/text.h"

Compiler compiler_open(Module *module, eso_report *report) {
  return (Compiler){.module = module,
                    .scratch = {.budget = module->pool.budget, .parent = &module->pool},
                    .report = report,
                    .optimize = option_value(&module->options, OPTION_OPTIMIZE),
                    .next = {.position = NONE, .end = NONE}};
}

void compiler_restart(Compiler *compiler) {
  Module *module = compiler->module;
  module->code.count = module->constants.count = module->data.count = module->symbols.count = 0;
  module->stretches.count = module->shares.count = module->writes.count = 0;
  pool_free(&compiler->scratch);
  *compiler = (Compiler){module,
                         compiler->scratch,
                         compiler->report,
                         compiler->sequel,
                         .optimize = compiler->optimize,
                         .next = {.position = NONE, .end = NONE}};
}

uint32_t first_offset(const Compiler *compiler) {
  return compiler->sequel ? compiler->sequel->offset : 0;
}

void add_error(Compiler *compiler, Finding finding, const char *format, ...) {
  if (compiler->errors++ == report_limit(compiler->report)) {
    report_add(compiler->report, ESO_NOTE, &compiler->module->source, unplaced(CODE_NOT_SHOWN),
               "there are more errors, which are not shown");
    stop_after_errors(compiler);
  }
  va_list arguments;
  va_start(arguments, format);
  report_add_list(compiler->report, ESO_ERROR, &compiler->module->source, finding, format,
                  arguments);
  va_end(arguments);
}

void stop_after_errors(Compiler *compiler) {
  if (compiler->errors > 0) pool_fail(&compiler->scratch, ESO_REJECTED);
}

void reject(Compiler *compiler, Finding finding, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report_add_list(compiler->report, ESO_ERROR, &compiler->module->source, finding, format,
                  arguments);
  va_end(arguments);
  pool_fail(&compiler->scratch, ESO_REJECTED);
}

void note_need(Compiler *compiler, Need need) {
  if (compiler->sequel && !compiler->sequel->is_whole && compiler->errors == 0)
    compiler->sequel->need = need;
}

void note_gap(Compiler *compiler, uint32_t start, uint32_t end) {
  if (compiler->sequel && start < end &&
      memchr(compiler->module->source.text.bytes + start, '\n', end - start))
    compiler->sequel->has_break = true;
}

void reject_unfinished(Compiler *compiler, uint32_t offset, const char *message) {
  note_need(compiler, NEEDS_NEXT_LINE);
  reject(compiler, finding(CODE_UNCLOSED, offset, 0), "%s", message);
}

bool wants_warnings(const Compiler *compiler) {
  const Manners *manners = &compiler->module->options.manners;
  return (compiler->report || manners->rejects_warnings) && !manners->hides_warnings;
}

void warn(Compiler *compiler, Finding finding, const char *format, ...) {
  if (!wants_warnings(compiler)) return;
  compiler->has_warned = true;
  va_list arguments;
  va_start(arguments, format);
  report_add_list(compiler->report, ESO_WARNING, &compiler->module->source, finding, format,
                  arguments);
  va_end(arguments);
}

void check_nesting(Compiler *compiler, size_t depth, uint32_t offset) {
  if (depth > MAX_NESTING)
    reject(compiler, finding(CODE_TOO_LARGE, offset, 0),
           "this is nested deeper than the limit of %d", MAX_NESTING);
}

void begin_command(Compiler *compiler, uint32_t position, uint32_t end) {
  compiler->next.flags = BEGINS_COMMAND;
  compiler->next.position = position;
  compiler->next.end = end;
}

void end_command(Compiler *compiler) {
  if (compiler->next.flags & BEGINS_COMMAND) {
    if (compiler->optimize) {
      compiler->next.flags = 0;
      return;
    }
    EMIT(compiler, OP_NOP);
  }
  LAST(&compiler->module->code).flags |= ENDS_COMMAND;
}

void begin_helper(Compiler *compiler) {
  compiler->next = (Instruction){.position = NONE, .end = NONE};
}

void emit(Compiler *compiler, Opcode op, Operand a, Operand b, Operand c) {
  Module *module = compiler->module;
  if (module->code.count == MAX_INSTRUCTIONS)
    reject(compiler, unplaced(CODE_TOO_LARGE),
           "the program needs more than the limit of %d instructions", MAX_INSTRUCTIONS);
  pool_tick(&module->pool);
  RESERVE(&module->pool, &module->code, 1);
  Instruction *instruction = &module->code.items[module->code.count++];
  *instruction = compiler->next;
  instruction->op = (uint8_t)op;
  instruction->a = a;
  instruction->b = b;
  instruction->c = c;
  compiler->next.flags = 0;
}

Label new_label(Compiler *compiler) {
  PUSH(&compiler->scratch, &compiler->labels, NONE);
  return (Label)compiler->labels.count - 1;
}

void place_label(Compiler *compiler, Label label) {
  compiler->labels.items[label] = (uint32_t)compiler->module->code.count;
}

bool is_placed(const Compiler *compiler, Label label) {
  return compiler->labels.items[label] != NONE;
}

void emit_branch(Compiler *compiler, Opcode op, Operand a, Operand b, Label label) {
  emit(compiler, op, a, b, number(label));
}

void emit_jump(Compiler *compiler, Label label) {
  emit_branch(compiler, OP_JUMP, NO_OPERAND, NO_OPERAND, label);
}

void emit_call(Compiler *compiler, Label label) {
  emit_branch(compiler, OP_CALL, NO_OPERAND, NO_OPERAND, label);
}

void resolve_labels(Compiler *compiler) {
  for (; compiler->resolved < compiler->module->code.count; compiler->resolved++) {
    Instruction *instruction = &compiler->module->code.items[compiler->resolved];
    if (role_of(instruction, 2) == ROLE_LABEL)
      instruction->c.value = (int32_t)compiler->labels.items[instruction->c.value];
  }
}

void emit_fail(Compiler *compiler, const char *message, Operand value) {
  EMIT(compiler, OP_FAIL, add_data(compiler, span_of(message)), value);
}

void emit_text(Compiler *compiler, const char *text) {
  EMIT(compiler, OP_TEXT, add_data(compiler, span_of(text)), number((int64_t)strlen(text)));
}

Operand constant(Compiler *compiler, uint64_t bits, Type type) {
  Module *module = compiler->module;
  if (!type_is_float(type)) {
    int64_t value = (int64_t)wrap_integer(bits, signed_type(type_size(type)));
    if (fits_int32(value)) return number_operand((int32_t)value, type);
  }
  PUSH(&module->pool, &module->constants, bits);
  return (Operand){OPERAND_CONSTANT, (uint8_t)type, 0, (int32_t)module->constants.count - 1};
}

Operand add_data(Compiler *compiler, Span bytes) {
  Module *module = compiler->module;
  MapKey key = {hash_bytes(bytes), bytes.size};
  uint64_t seen = map_get(&compiler->strings, key);
  if (seen && (bytes.size == 0 || !memcmp(module->data.items + seen - 1, bytes.bytes, bytes.size)))
    return number((int64_t)seen - 1);

  size_t offset = module->data.count;
  append_bytes(&module->pool, &module->data, bytes.bytes, bytes.size);
  PUSH(&module->pool, &module->data, 0);
  map_set(&compiler->scratch, &compiler->strings, key, offset + 1);
  return number((int64_t)offset);
}

void add_symbol(Compiler *compiler, OperandKind kind, uint32_t index, Span name) {
  Symbol symbol = {(uint8_t)kind, index, (uint32_t)add_data(compiler, name).value};
  PUSH(&compiler->module->pool, &compiler->module->symbols, symbol);
}
