// The graph for the instructions that make, move and copy pointers. A pointer is three values, so
// most of these make no code at all.
#include "vm/execute/execute.h"
#include "vm/optimizer/build/builder.h"

static void set_pointer(Builder *b, Node *block, Node *position, Node *origin) {
  write_state(b, VARIABLE_BLOCK, b->in->a.pointer, block);
  write_state(b, VARIABLE_POSITION, b->in->a.pointer, position);
  write_state(b, VARIABLE_ORIGIN, b->in->a.pointer, origin);
}

static void point_at(Builder *b, const Block *block, int64_t position) {
  set_pointer(b, address_constant(b, block), integer(b->g, position), integer(b->g, position));
}

void point_at_new(Builder *b, Node *block) {
  set_pointer(b, block, integer(b->g, 0), integer(b->g, 0));
}

static void move(Builder *b) {
  Graph *g = b->g;
  const Instruction *in = b->in;
  Node *count = emit_extend(g, read_integer(b, in->b), TYPE_I32);
  write_state(b, VARIABLE_POSITION, in->a.pointer,
              emit_binary(g, IR_ADD, read_state(b, VARIABLE_POSITION, in->a.pointer),
                          emit_binary(g, IR_MUL, count, integer(g, in->c.value))));
}

static void allocate(Builder *b) {
  Graph *g = b->g;
  const Instruction *in = b->in;
  Node *count = read_integer(b, in->b);
  store_blocks(b);
  // Resizing reads the old block.
  Node *block =
      call_checked(b, HELPER_ALLOCATE, in->op == OP_RESIZE ? ALIAS_UNIT | ALIAS_BLOCKS : ALIAS_UNIT,
                   (Node *[4]){integer(g, in->a.pointer), count, integer(g, in->c.value),
                               integer(g, in->op == OP_RESIZE)});
  if (is_constant(count) && (uint64_t)count->number < BIT(31)) {
    uint64_t size = allocated_size(b->module, (uint64_t)count->number * (uint32_t)in->c.value);
    know_heap_block(g, block, integer(g, (int64_t)size));
  }
  point_at_new(b, block);
}

// ---- Pointers to pointers ----

static Access access_column(Builder *b, Node *position, unsigned column, Node *guard) {
  return (Access){address_constant(b, b->c->unit->fetch_table),
                  position,
                  (int64_t)(column * sizeof *b->c->unit->fetch_table),
                  ALIAS_UNIT,
                  guard,
                  NULL};
}

// The table is filled on entry, so it lacks what the region has done since.
static void update_fetch_table(Builder *b) {
  Compilation *c = b->c;
  for (uint16_t i = 0; i < c->pointers.count; i++) {
    uint8_t pointer = c->pointers.pointers[i];
    uint32_t position = variable_number(c, VARIABLE_POSITION, pointer);
    if (!bits_have(c->unit->fetched, pointer) || !c->variables.all.items[position].is_written)
      continue;
    Node *row = integer(b->g, (int64_t)pointer * POINTER_SIZE);
    Node *block = read_state(b, VARIABLE_BLOCK, pointer);
    Node *place = read_variable(b, position);
    Node *none = integer(b->g, NO_POSITION);
    place = emit_select(b->g, (Comparison){TEST_LESS, TYPE_U64, place, none}, place, none);
    for (unsigned column = 0; column < COLUMN_COUNT; column++)
      emit_store(b, access_column(b, row, column, NULL), TYPE_U64,
                 column == COLUMN_POSITION ? place
                 : column == COLUMN_BLOCK  ? block
                                           : block_field_of(b, block, column));
  }
}

// The position of a pointer that points at one of so many pointers.
static Node *checked_row(Builder *b, uint32_t count, Node **guard) {
  Graph *g = b->g;
  b->may_depart = true;
  Node *row = read_state(b, VARIABLE_POSITION, b->in->b.pointer);
  add_guard(b,
            (Comparison){TEST_EQUAL, TYPE_U64, read_state(b, VARIABLE_BLOCK, b->in->b.pointer),
                         address_constant(b, &b->c->machine->state.pointers_block)},
            REASON_PATH);
  *guard = add_check(
      b, (Node){IR_WITHIN, .in = {row}, .range = {0, ((int64_t)count - 1) * POINTER_SIZE}});
  add_guard(b,
            (Comparison){TEST_EQUAL, TYPE_U64,
                         emit_binary(g, IR_AND, row, integer(g, POINTER_SIZE - 1)), integer(g, 0)},
            REASON_PATH);
  return row;
}

// This starts its superblock, so the chain's frame is up to date.
static Node *fetch_from_chain(Builder *b, Node **position) {
  Graph *g = b->g;
  Node *guard;
  Node *row = checked_row(b, b->c->machine->state.pointer_count, &guard);
  Node *index = emit_binary(g, IR_SHR, row, integer(g, __builtin_ctz(POINTER_SIZE)));
  Node *block = call_checked(b, HELPER_FETCH, 0, (Node *[4]){index, integer(g, false)});
  *position = call_helper(b, HELPER_FETCH, 0, (Node *[4]){index, integer(g, true)});
  return block;
}

static Node *fetch_from_table(Builder *b, Node **position) {
  Graph *g = b->g;
  Unit *unit = b->c->unit;
  if (!unit->fetch_table) {
    unit->fetch_table = pool_alloc(&unit->pool, COLUMN_COUNT, sizeof *unit->fetch_table);
    for (size_t i = 0; i < MAX_POINTERS; i++) unit->fetch_table[COLUMN_POSITION][i] = NO_POSITION;
    memcpy(unit->fetched, b->c->machine->engines.profile.fetched, sizeof unit->fetched);
    unit->may_fetch_builtin = b->c->machine->engines.profile.has_fetched_builtin;
    for (uint16_t i = 0; i < b->c->pointers.count; i++)
      bits_add(unit->named, b->c->pointers.pointers[i]);
  }
  Node *guard;
  Node *row = checked_row(b, MAX_POINTERS, &guard);
  update_fetch_table(b);
  Node *block = emit_load(b, access_column(b, row, COLUMN_BLOCK, guard), TYPE_U64);
  for (BlockField field = 0; field < BLOCK_FIELD_COUNT; field++)
    APPEND(g, &block->fields, emit_load(b, access_column(b, row, field, guard), TYPE_U64));
  *position = emit_load(b, access_column(b, row, COLUMN_POSITION, guard), TYPE_U64);
  add_check(b, (Node){IR_WITHIN, .in = {*position}, .range = {0, LARGEST_POSITION}});
  return block;
}

static bool follow(Builder *b) {
  Graph *g = b->g;
  const PointerFact *source = fact_of(b, b->in->b);
  if (source->class == BUILTIN_ARGUMENTS) return false;
  bool is_chained = b->c->unit->chain;
  uint32_t sure = is_chained ? NONE : fetched_pointer(&b->c->pointers, source, b->c->machine);
  Node *position = sure != NONE ? read_state(b, VARIABLE_POSITION, sure) : NULL;
  Node *block = sure != NONE ? read_state(b, VARIABLE_BLOCK, sure)
                : is_chained ? fetch_from_chain(b, &position)
                             : fetch_from_table(b, &position);
  Node *null = address_constant(b, &b->c->machine->state.null_block);
  if (b->in->op == OP_FETCH)
    set_pointer(b, block, position, position);
  else
    write_integer_result(b, emit_select(g, (Comparison){TEST_EQUAL, TYPE_U64, block, null},
                                        integer(g, 0), integer(g, 1)));
  return true;
}

bool translate_pointer(Builder *b) {
  Graph *g = b->g;
  const Instruction *in = b->in;
  uint8_t other = in->b.pointer;
  bool is_general = has_learned(&b->c->lessons, LESSON_GENERAL, b->address);
  if (in->op != OP_FETCH && in->op != OP_PRESENT &&
      (is_general || in->a.type == TYPE_LONG_DOUBLE || in->b.type == TYPE_LONG_DOUBLE))
    return false;
  switch ((Opcode)in->op) {
  case OP_POINT: point_at(b, builtin_block(b->c->machine, (Builtin)in->b.value), 0); break;
  case OP_REFER:
    point_at(b, &b->c->machine->state.pointers_block, (int64_t)in->b.value * POINTER_SIZE);
    break;
  case OP_ASSIGN:
    set_pointer(b, read_state(b, VARIABLE_BLOCK, other), read_state(b, VARIABLE_POSITION, other),
                read_state(b, VARIABLE_ORIGIN, other));
    break;
  case OP_MOVE: move(b); break;
  case OP_REWIND:
    write_state(b, VARIABLE_POSITION, in->a.pointer, read_state(b, VARIABLE_ORIGIN, in->a.pointer));
    break;
  case OP_ANCHOR:
    write_state(b, VARIABLE_ORIGIN, in->a.pointer, read_state(b, VARIABLE_POSITION, in->a.pointer));
    break;
  case OP_DISTANCE: {
    Node *bytes = emit_binary(g, IR_SUB, read_state(b, VARIABLE_POSITION, other),
                              read_state(b, VARIABLE_ORIGIN, other));
    write_integer_result(
        b, emit_node(g, (Node){IR_DIV, TYPE_I64, .in = {bytes, integer(g, in->c.value)}}));
    break;
  }
  case OP_ALLOC:
  case OP_RESIZE: allocate(b); break;
  default: return follow(b);
  }
  return true;
}
