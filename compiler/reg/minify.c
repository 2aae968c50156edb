// A reg program without comments, needless white space, or numbers that are overwritten at once.
#include "compiler/reg/syntax.h"

typedef struct {
  Pool *pool;
  const uint8_t *text;
  ByteVector *out;
} Minifier;

static void copy(Minifier *m, uint32_t start, uint32_t end, bool drops_space) {
  for (uint32_t at = start; at < end; at++)
    if (!drops_space || !is_space(m->text[at])) PUSH(m->pool, m->out, m->text[at]);
}

static void write_array(Minifier *m, const RegProgram *program, const RegCommand *command) {
  PUSH(m->pool, m->out, '[');
  for (uint32_t i = 0; i < command->count; i++) {
    Literal literal = program->literals.items[command->value + i];
    if (i > 0) PUSH(m->pool, m->out, ' ');
    copy(m, literal.start, literal.end, false);
  }
  PUSH(m->pool, m->out, ']');
}

static bool only_sets_ar(const RegCommand *command) {
  return command->kind == REG_NUMBER || command->kind == REG_CONSTANT;
}

// A minus sign belongs to the digits after it, unless it follows a number at once.
static bool would_join(const Minifier *m, const RegCommand *before_last, const RegCommand *last) {
  bool is_minus = last->end == last->position + 1 && m->text[last->position] == '-';
  return is_minus && !(before_last && before_last->kind == REG_NUMBER);
}

void minify_reg(Compiler *compiler, ByteVector *out) {
  RegProgram program = {0};
  parse_reg(compiler, &program);
  const RegCommand *address = find_address_in_map(compiler->module, &program);
  if (address)
    reject(compiler, about(CODE_UNCONVERTIBLE, address),
           "minifying could change what the program does, since this is an address in the function "
           "map");
  Minifier m = {&compiler->scratch, compiler->module->source.text.bytes, out};
  const RegCommand *before_last = NULL;
  const RegCommand *last = NULL;
  for (const RegCommand *command = program.commands.items; command->kind != REG_END; command++) {
    if (only_sets_ar(command) && (only_sets_ar(command + 1) || command[1].kind == REG_END))
      continue;
    if (command->kind == REG_NUMBER && m.text[command->position] != '-' && last &&
        would_join(&m, before_last, last))
      PUSH(m.pool, out, ' ');
    if (command->kind == REG_ARRAY)
      write_array(&m, &program, command);
    else
      copy(&m, command->position, command->end,
           command->kind == REG_FOR || command->kind == REG_ELSE);
    before_last = last;
    last = command;
  }
}
