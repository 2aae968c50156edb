// The variables of a superblock, which it has in common with the rest of its chain. A loop's are
// chosen before it is built. These are chosen as each instruction comes.
#include "vm/optimizer/build/builder.h"
#include "vm/tier/chain.h"

static Shared *share(Compilation *c, VariableKind kind, uint32_t index) {
  return chain_share(c->unit->chain, (Variable){kind, .index = index});
}

void keep_in_memory(Builder *b, Operand cell) {
  Chain *chain = b->c->unit->chain;
  if (chain) chain_ban(chain, share(b->c, VARIABLE_REFERENCES, cell.pointer));
}

static bool is_assumed(Compilation *c, VariableKind kind, uint32_t pointer) {
  return chain_assume(c->unit->chain, share(c, kind, pointer));
}

static uint16_t class_of(Compilation *c, uint8_t pointer) {
  Machine *m = c->machine;
  const Block *block = block_or_null_block(m, m->state.pointers[pointer].block);
  uint16_t class = 0;
  while (class < FIRST_HEAP_CLASS && block != fixed_block(m, class)) class ++;
  if (!is_assumed(c, VARIABLE_BLOCK, pointer)) return CLASS_UNSURE;
  if (class < FIRST_HEAP_CLASS) return class;
  if (block->kind != BLOCK_HEAP) return CLASS_UNSURE;
  if (is_assumed(c, VARIABLE_SIZE, pointer)) return FIRST_HEAP_CLASS + pointer;
  mark_written(c, variable_number(c, VARIABLE_BLOCK, pointer)); // so that it is no constant
  return CLASS_UNSURE;
}

static void name_pointer(Builder *b, uint8_t pointer, bool is_replaced) {
  Compilation *c = b->c;
  Pointers *pointers = &c->pointers;
  const Pointer *now = &c->machine->state.pointers[pointer];
  if (pointers->numbers[pointer]) return;
  pointers->numbers[pointer] = ++pointers->count;
  pointers->fresh_classes[pointer] = CLASS_UNSURE_HEAP;
  uint16_t class = is_replaced ? CLASS_UNSURE : class_of(c, pointer);
  bool stays = class != CLASS_UNSURE && is_assumed(c, VARIABLE_POSITION, pointer);
  b->facts[pointers->count - 1] =
      (PointerFact){alias_of_class(class), stays ? now->position : VARYING, VARYING,
                    class == CLASS_UNSURE ? CLASS_SEVERAL : class};
  if (class < FIRST_HEAP_CLASS) return;
  // This superblock will use the cell in memory, so no later one may make a variable of it.
  if (stays && now->block->references > 1) keep_in_memory(b, pointer_operand(pointer));
  bool is_alone = stays && is_assumed(c, VARIABLE_REFERENCES, pointer);
  pointers->classes[class] = (PointerClass){pointer, is_alone};
}

static void add_scalar(Builder *b, Variable variable, MapKey key) {
  Variables *variables = &b->c->variables;
  const Shared *shared = chain_share(b->c->unit->chain, variable);
  uint8_t size = shared->variable.size;
  Scalar scalar = {(uint32_t)key.second, key.first, size, size, NONE, NONE, 0, shared->is_banned};
  if (!shared->is_banned) {
    variable = shared->variable;
    scalar.written = variable_number(b->c, variable.kind, variable.index);
    variables->all.items[scalar.written].variable = variable;
  }
  PUSH(b->c->pool, &variables->scalars, scalar);
  map_set(b->c->pool, &variables->scalar_numbers, key, variables->scalars.count);
}

static void name_scalar(Builder *b, Variable variable, MapKey key, bool is_written) {
  const Variables *variables = &b->c->variables;
  uint64_t number = map_get(&variables->scalar_numbers, key);
  if (!number || variables->scalars.items[number - 1].written_size < variable.size) {
    add_scalar(b, variable, key);
    number = variables->scalars.count;
  }
  uint32_t written = variables->scalars.items[number - 1].written;
  if (is_written && written != NONE) mark_written(b->c, written);
}

static void name_register(Builder *b, uint32_t index, unsigned size, bool is_written) {
  if (index < SHARED_REGISTERS)
    name_scalar(b, (Variable){VARIABLE_REGISTER, (uint8_t)size, .index = index},
                (MapKey){index, NONE}, is_written);
}

static void name_cell(Builder *b, Operand cell, Role role) {
  Compilation *c = b->c;
  const PointerFact *fact = fact_of(b, cell);
  if (!is_fixed(c, fact)) return;
  Opcode op = b->in->op;
  unsigned size = role != ROLE_BYTES ? type_size(cell.type)
                  : op == OP_PEEK    ? peeked_size(c, fact)
                                     : 1;
  const Block *block = c->machine->state.pointers[cell.pointer].block;
  if (cell.kind == OPERAND_INDEXED || size == 0 || size > sizeof(uint64_t) || op == OP_COPY ||
      block_room(block, fact->position) < size) {
    keep_in_memory(b, cell);
    return;
  }
  c->variables.promoted_sizes[fact->class] = size;
  name_scalar(b, (Variable){VARIABLE_CELL, (uint8_t)size, 0, cell.pointer, fact->position},
              (MapKey){fact->position, fact->class},
              role_writes(role) || (role == ROLE_BYTES && (op == OP_READ || op == OP_RECEIVE)));
}

void name_operands(Builder *b) {
  Compilation *c = b->c;
  Chain *chain = c->unit->chain;
  const Instruction *in = b->in;
  note_effects(c, in);
  if (in->op == OP_ASSIGN) keep_in_memory(b, in->b);
  if (in->op == OP_ARGPTR) keep_in_memory(b, in->a);
  RegisterRange chosen = c->variables.in_memory;
  for (uint32_t i = 0; has_trait(in, SEES_ALL) && i < SHARED_REGISTERS; i++)
    if (has_register(chosen, i)) chain_ban(chain, share(c, VARIABLE_REGISTER, i));
  // A pointer that is both read and replaced is named as the first.
  for (unsigned i = COUNT_OF(in->operands); i-- > 0 && !chain->has_retracted;) {
    Operand operand = in->operands[i];
    Role role = role_of(in, i);
    if (operand.kind == OPERAND_REGISTER)
      name_register(b, (uint32_t)operand.value, type_size(operand.type), role_writes(role));
    if (operand.kind == OPERAND_INDEXED)
      name_register(b, (uint32_t)operand.value, sizeof(uint64_t), false);
    if (operand.kind < OPERAND_CELL) continue;
    name_pointer(b, operand.pointer, i == 0 && replaces_pointer(in));
    if (operand.kind != OPERAND_POINTER) name_cell(b, operand, role);
  }
  b->variable_count = (uint32_t)c->variables.all.count;
}

static bool is_changed(const Builder *b, uint32_t variable) {
  return b->values[variable] != b->stored[variable];
}

static void store_variable(Builder *b, uint32_t variable) {
  insert_node(b->g,
              &(Node){IR_OUTPUT, TYPE_U64, .in = {b->values[variable]}, .variable = variable});
  b->stored[variable] = b->values[variable];
}

void store_changed_blocks(Builder *b) {
  for (uint32_t i = 0; i < b->variable_count; i++)
    if (is_changed(b, i) && b->c->variables.all.items[i].variable.kind == VARIABLE_BLOCK)
      store_variable(b, i);
}

void store_changes(Builder *b) {
  for (uint32_t i = 0; i < b->variable_count; i++) {
    if (!is_changed(b, i)) continue;
    Node *bits = b->values[i] = emit_bitcast(b->g, b->values[i], TYPE_U64);
    if (bits->op == IR_INPUT && bits->variable < i && is_changed(b, bits->variable))
      b->values[i] = emit_copy(b->g, bits);
  }
  for (uint32_t i = 0; i < b->variable_count; i++)
    if (is_changed(b, i)) store_variable(b, i);
}
