// Reading and writing the operands of an instruction, in the graph.
#include "vm/optimizer/build/builder.h"

// ---- Scalars ----

static Node *as_type(Builder *b, Node *value, Type type) {
  if (type_is_float(type)) return emit_bitcast(b->g, value, type);
  return low_bytes(b->g, emit_bitcast(b->g, value, TYPE_U64), type_size(type));
}

static Node *merge(Builder *b, Node *wide, Node *low, unsigned size) {
  return emit_node(
      b->g, (Node){IR_MERGE, TYPE_U64, unsigned_type(size),
                   .in = {emit_bitcast(b->g, wide, TYPE_U64), emit_bitcast(b->g, low, TYPE_U64)}});
}

static Node *read_scalar(Builder *b, const Scalar *scalar, Type type) {
  if (type_size(type) <= scalar->written_size)
    return as_type(b, read_variable(b, scalar->written), type);
  Node *value = read_variable(b, scalar->rest);
  if (scalar->written != NONE)
    value = merge(b, value, read_variable(b, scalar->written), scalar->written_size);
  return as_type(b, value, type);
}

static void write_scalar(Builder *b, const Scalar *scalar, Type type, Node *value) {
  if (type_size(type) >= scalar->written_size) {
    write_variable(b, scalar->written, value);
    return;
  }
  // The bytes that stay are not read, but nor do they die.
  Node *old = b->values[scalar->written];
  b->values[scalar->written] =
      merge(b, old ? old : read_variable(b, scalar->written), value, type_size(type));
}

// ---- Memory ----

static Type stored_type(Type type) {
  return type_is_float(type) ? type : unsigned_type(type_size(type));
}

Node *address_of(Builder *b, Access access) {
  return emit_binary(b->g, IR_ADD, emit_offset(b->g, access.base, access.offset), access.index);
}

Node *emit_load(Builder *b, Access access, Type type) {
  return emit_node(b->g, (Node){IR_LOAD, stored_type(type), .in = {access.base, access.index},
                                .offset = access.offset, .aliases = access.aliases,
                                .guard = access.guard});
}

void emit_store(Builder *b, Access access, Type type, Node *value) {
  emit_node(b->g,
            (Node){IR_STORE, stored_type(type), .in = {access.base, access.index, value},
                   .offset = access.offset, .aliases = access.aliases, .guard = access.guard});
}

Node *block_field_of(Builder *b, Node *block, BlockField field) {
  return emit_node(b->g, (Node){IR_FIELD, TYPE_U64, .in = {block}, .field = field});
}

static Access access_register(Builder *b, uint32_t index) {
  return (Access){address_constant(b, b->c->machine->state.registers),
                  .offset = (int64_t)(index * sizeof(uint64_t)), .aliases = ALIAS_REGISTERS};
}

static Node *read_index(Builder *b, Operand cell) {
  const Scalar *scalar = scalar_of(b->c, register_operand((uint32_t)cell.value, TYPE_U64), NULL);
  return scalar ? read_scalar(b, scalar, TYPE_U64)
                : emit_load(b, access_register(b, (uint32_t)cell.value), TYPE_U64);
}

static Access access_block(Builder *b, Operand cell, uint64_t size, BlockField limit) {
  const PointerFact *fact = fact_of(b, cell);
  Node *block = read_state(b, VARIABLE_BLOCK, cell.pointer);
  Access access = {is_on_heap(fact) ? block : block_field_of(b, block, FIELD_BYTES),
                   cell.kind == OPERAND_INDEXED ? read_index(b, cell)
                                                : read_state(b, VARIABLE_POSITION, cell.pointer),
                   .offset = is_on_heap(fact) ? sizeof(Block) : 0, .aliases = reach_of(fact),
                   .size = block_field_of(b, block, limit)};
  // A failed check may be no fault, but a write to the program's text or its counter.
  b->may_depart |= !is_on_heap(fact) && limit == FIELD_WRITABLE;
  access.guard =
      add_check(b, (Node){IR_WITHIN, .reason = REASON_FAST_PATH, .in = {access.index, access.size},
                          .range = {0, -(int64_t)size}});
  return access;
}

Node *load_host_word(Builder *b, Access access) {
  Type type = unsigned_type(sizeof(size_t));
  return emit_extend(b->g, emit_load(b, access, type), type);
}

Access access_cell(Builder *b, Operand cell, uint64_t size, bool writing) {
  if (on_tape(b->module, cell))
    return (Access){read_state(b, VARIABLE_HEAD, 0),
                    .offset = cell.value * (int64_t)size + b->drift, .aliases = ALIAS_TAPE};
  // One limit for both lets a read and a write share their check.
  bool is_plain = is_on_heap(fact_of(b, cell));
  return access_block(b, cell, size, writing || is_plain ? FIELD_WRITABLE : FIELD_READABLE);
}

static Access access_operand(Builder *b, Operand operand, bool writing) {
  return operand.kind == OPERAND_REGISTER
             ? access_register(b, (uint32_t)operand.value)
             : access_cell(b, operand, type_size(operand.type), writing);
}

// ---- Values ----

static bool is_counter(const Builder *b, Operand operand) {
  const PointerFact *fact = fact_of(b, operand);
  return operand.kind == OPERAND_CELL && fact && fact->class == BUILTIN_COUNTER &&
         fact->position == 0;
}

static Node *counter_value(Builder *b) {
  return integer(b->g, b->in->end - counter_lag(b->module, b->in));
}

Node *read_operand(Builder *b, Operand operand) {
  if (operand_is_constant(operand))
    return as_type(b, typed_constant(b->g, constant_value(b->module, operand).bits, operand.type),
                   operand.type);
  const Scalar *scalar = scalar_of(b->c, operand, fact_of(b, operand));
  if (scalar) return read_scalar(b, scalar, operand.type);
  if (is_counter(b, operand)) return as_type(b, counter_value(b), operand.type);
  return emit_load(b, access_operand(b, operand, false), operand.type);
}

Node *convert_value(Builder *b, Node *value, Type from, Type to) {
  Graph *g = b->g;
  if (!type_is_float(from) && !type_is_float(to))
    return type_size(to) > type_size(from) ? emit_extend(g, value, from) : value;
  if (from == to) return value;
  if (from == TYPE_U64 || to == TYPE_U64)
    return emit_bitcast(
        g, call_function(b, HELPER_CONVERT, value, integer(g, from), integer(g, to), NULL),
        kind_of(to));
  if (!type_is_float(from)) value = emit_extend(g, value, from);
  return emit_node(g, (Node){IR_CONVERT, type_is_float(to) ? to : TYPE_I64,
                             type_is_float(from) ? from : TYPE_I64, .in = {value}});
}

Node *read_integer(Builder *b, Operand operand) {
  return convert_value(b, read_operand(b, operand), operand.type, TYPE_I64);
}

static bool is_image(const Builder *b, Operand operand) {
  return fact_of(b, operand) && fact_of(b, operand)->class == BUILTIN_IMAGE;
}

void check_write(Builder *b, Operand operand) {
  if (names_pointer(b->module, operand) && !scalar_of(b->c, operand, fact_of(b, operand)))
    access_operand(b, operand, true);
}

// A write to the counter or the image takes effect when its command ends.
void write_operand(Builder *b, Operand operand, Node *value) {
  Graph *g = b->g;
  unsigned size = type_size(operand.type);
  const Scalar *scalar = scalar_of(b->c, operand, fact_of(b, operand));
  bool has_no_effect_yet = only_computes(b->in);
  if (scalar) {
    write_scalar(b, scalar, operand.type, value);
  } else if (is_counter(b, operand) && has_no_effect_yet && (b->in->flags & ENDS_COMMAND)) {
    Node *counter =
        size < 8 ? merge(b, counter_value(b), value, size) : emit_bitcast(g, value, TYPE_U64);
    b->jump_key = emit_offset(g, counter, counter_lag(b->module, b->in));
  } else if (is_image(b, operand) && has_no_effect_yet) {
    b->may_depart = true;
    Access access = access_block(b, operand, size, FIELD_READABLE);
    call_checked(b, HELPER_WRITE_IMAGE, access.aliases,
                 (Node *[4]){access.index, emit_bitcast(g, value, TYPE_U64), integer(g, size)});
  } else {
    emit_store(b, access_operand(b, operand, true), operand.type, value);
  }
}

// ---- For helpers ----

static Access access_scalar(Builder *b, const Scalar *scalar) {
  if (scalar->class == NONE) return access_register(b, (uint32_t)scalar->position);
  return (Access){
      heap_bytes(b->g, read_state(b, VARIABLE_BLOCK, b->c->pointers.classes[scalar->class].holder)),
      integer(b->g, (int64_t)scalar->position), .aliases = alias_of_class(scalar->class)};
}

static void store_scalar(Builder *b, const Scalar *scalar) {
  if (!scalar || scalar->written == NONE) return;
  Type type = unsigned_type(scalar->written_size);
  emit_store(b, access_scalar(b, scalar), type, read_scalar(b, scalar, type));
}

static Access access_pointer(Builder *b, uint8_t pointer, size_t offset) {
  return (Access){address_constant(b, b->c->machine->state.pointers),
                  .offset = (int64_t)(pointer * sizeof(Pointer) + offset), .aliases = ALIAS_UNIT};
}

static void store_pointer_part(Builder *b, VariableKind kind, uint8_t pointer, size_t offset) {
  uint32_t variable = variable_number(b->c, kind, pointer);
  if (b->c->variables.all.items[variable].is_written)
    emit_store(b, access_pointer(b, pointer, offset), TYPE_U64, read_variable(b, variable));
}

void store_operand(Builder *b, Operand operand) {
  const Variables *variables = &b->c->variables;
  const PointerFact *fact = fact_of(b, operand);
  if (operand.kind == OPERAND_REGISTER || operand.kind == OPERAND_INDEXED)
    store_scalar(b, scalar_of(b->c, register_operand((uint32_t)operand.value, TYPE_U64), NULL));
  if (!fact) return;
  store_pointer_part(b, VARIABLE_POSITION, operand.pointer, offsetof(Pointer, position));
  if (operand.kind == OPERAND_POINTER)
    store_pointer_part(b, VARIABLE_ORIGIN, operand.pointer, offsetof(Pointer, origin));
  if (operand.kind == OPERAND_POINTER || fact->class == CLASS_SEVERAL ||
      !variables->promoted_sizes[fact->class])
    return;
  pool_spend(b->g->pool, variables->scalars.count);
  for (size_t i = 0; i < variables->scalars.count; i++)
    if (variables->scalars.items[i].class == fact->class)
      store_scalar(b, &variables->scalars.items[i]);
}

void reload_operand(Builder *b, Operand operand) {
  Graph *g = b->g;
  const Scalar *scalar = scalar_of(b->c, operand, fact_of(b, operand));
  if (scalar)
    write_scalar(b, scalar, operand.type, emit_load(b, access_scalar(b, scalar), operand.type));
  if (operand.kind != OPERAND_POINTER) return;
  static const struct {
    VariableKind kind;
    size_t offset;
  } parts[] = {{VARIABLE_BLOCK, offsetof(Pointer, block)},
               {VARIABLE_POSITION, offsetof(Pointer, position)},
               {VARIABLE_ORIGIN, offsetof(Pointer, origin)}};
  for (size_t i = 0; i < COUNT_OF(parts); i++) {
    uint32_t variable = variable_number(b->c, parts[i].kind, operand.pointer);
    if (!b->c->variables.all.items[variable].is_written) continue;
    Access access = access_pointer(b, operand.pointer, parts[i].offset);
    Node *value = i == 0 ? load_host_word(b, access) : emit_load(b, access, TYPE_U64);
    if (i == 0)
      value = emit_select(g, (Comparison){TEST_EQUAL, TYPE_U64, value, integer(g, 0)},
                          address_constant(b, &b->c->machine->state.null_block), value);
    write_variable(b, variable, value);
  }
}

void store_blocks(Builder *b) {
  const Unit *unit = b->c->unit;
  b->has_settled_blocks = true;
  if (unit->chain) store_changed_blocks(b);
  for (size_t i = 0; !unit->chain && i < unit->pending_count; i++)
    emit_store(b,
               (Access){address_constant(b, unit->pending),
                        .offset = (int64_t)(i * sizeof(PendingBlock)), .aliases = ALIAS_UNIT},
               TYPE_U64, read_state(b, VARIABLE_BLOCK, unit->pending[i].pointer));
}
