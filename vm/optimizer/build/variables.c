// Choosing what of the machine's state becomes SSA values: the registers, the parts of pointers,
// the tops of the stacks, and each cell that the region reaches only at a fixed place in a known
// block, by however many names. Such a cell is *promoted*.
#include "vm/optimizer/compilation.h"
#include "vm/tier/chain.h"

// Each variable that is written costs a phi in every loop, and an entry in every snapshot. So the
// least used of so many registers stay in memory, as does a block with so many cells.
enum { MOST_WRITTEN = 48 };

static uint32_t add_variable(Compilation *c, Variable variable, bool is_written) {
  PUSH(c->pool, &c->variables.all, (VariableInfo){variable, .is_written = is_written});
  return (uint32_t)c->variables.all.count - 1;
}

uint32_t variable_number(Compilation *c, VariableKind kind, uint32_t index) {
  uint64_t known = map_get(&c->variables.numbers, (MapKey){index, kind});
  if (known) return (uint32_t)known - 1;
  Variable variable = {kind, .index = index};
  const Shared *shared =
      c->unit->chain && kind != VARIABLE_LINK ? chain_share(c->unit->chain, variable) : NULL;
  uint32_t number = add_variable(c, shared ? shared->variable : variable,
                                 shared && shared->sharing == SHARED_WRITTEN);
  if (shared) c->variables.all.items[number].slot = shared->slot;
  map_set(c->pool, &c->variables.numbers, (MapKey){index, kind}, number + 1);
  return number;
}

void mark_written(Compilation *c, uint32_t variable) {
  VariableInfo *info = &c->variables.all.items[variable];
  if (c->unit->chain && !info->is_written) {
    Shared *shared = chain_share(c->unit->chain, info->variable);
    chain_write(c->unit->chain, shared);
    info->slot = shared->slot;
  }
  info->is_written = true;
}

static void note_write(Compilation *c, VariableKind kind, uint32_t index) {
  mark_written(c, variable_number(c, kind, index));
}

// ---- Scalars ----

bool is_fixed(const Compilation *c, const PointerFact *fact) {
  return fact->class >= FIRST_HEAP_CLASS && fact->class != CLASS_SEVERAL &&
         c->pointers.classes[fact->class].is_held_fast && fact->position != VARYING;
}

static const Block *block_of_class(const Compilation *c, unsigned class) {
  return c->machine->state.pointers[c->pointers.classes[class].holder].block;
}

unsigned peeked_size(const Compilation *c, const PointerFact *fact) {
  uint64_t room =
      is_fixed(c, fact) ? block_room(block_of_class(c, fact->class), fact->position) : 8;
  return room >= 8 ? 8 : room & (room - 1) ? 0 : (unsigned)room;
}

static MapKey scalar_key(Operand operand, const PointerFact *fact) {
  return operand.kind == OPERAND_CELL ? (MapKey){fact->position, fact->class}
                                      : (MapKey){(uint64_t)operand.value, NONE};
}

const Scalar *scalar_of(const Compilation *c, Operand operand, const PointerFact *fact) {
  if (operand.kind != OPERAND_REGISTER &&
      (operand.kind != OPERAND_CELL || on_tape(c->machine->module, operand) || !is_fixed(c, fact)))
    return NULL;
  uint64_t number = map_get(&c->variables.scalar_numbers, scalar_key(operand, fact));
  const Scalar *scalar = number ? &c->variables.scalars.items[number - 1] : NULL;
  return scalar && !scalar->stays_in_memory ? scalar : NULL;
}

static void note_access(Compilation *c, Operand operand, const PointerFact *fact, Role role) {
  Variables *variables = &c->variables;
  MapKey key = scalar_key(operand, fact);
  if (!map_get(&variables->scalar_numbers, key)) {
    PUSH(c->pool, &variables->scalars, (Scalar){(uint32_t)key.second, .position = key.first});
    map_set(c->pool, &variables->scalar_numbers, key, variables->scalars.count);
  }
  Scalar *scalar = &variables->scalars.items[map_get(&variables->scalar_numbers, key) - 1];
  uint8_t size = (uint8_t)type_size(operand.type);
  scalar->uses++;
  if (role_writes(role)) scalar->written_size = MAX(scalar->written_size, size);
  if (role != ROLE_OUT) scalar->read_size = MAX(scalar->read_size, size);
}

// Returns the aliases of the classes that must stay in memory because of this operand.
static uint64_t note_cell(Compilation *c, const Instruction *in, unsigned i,
                          const PointerFact *fact) {
  Operand cell = in->operands[i];
  Role role = role_of(in, i);
  if (cell.kind == OPERAND_POINTER) return in->op == OP_ARGPTR ? fact->aliases : 0;
  if (cell.kind == OPERAND_INDEXED || cell.type == TYPE_LONG_DOUBLE) return fact->aliases;
  if (role == ROLE_BYTES && in->op != OP_PEEK) {
    // The cells of one class can be stored for a helper to read.
    bool writes = in->op == OP_READ || in->op == OP_RECEIVE || in->op == OP_COPY;
    return writes || fact->class == CLASS_SEVERAL ? fact->aliases : 0;
  }
  if (!is_fixed(c, fact) || (role == ROLE_BYTES && !peeked_size(c, fact))) return fact->aliases;
  if (role == ROLE_BYTES) cell.type = (uint8_t)unsigned_type(peeked_size(c, fact));
  if (block_room(block_of_class(c, fact->class), fact->position) < type_size(cell.type))
    return fact->aliases;
  note_access(c, cell, fact, role);
  return 0;
}

void note_effects(Compilation *c, const Instruction *in) {
  Variables *variables = &c->variables;
  if (role_of(in, 0) == ROLE_SET && !on_tape(c->machine->module, in->a)) {
    bool keeps_block = in->op == OP_MOVE || in->op == OP_REWIND || in->op == OP_ANCHOR;
    if (!keeps_block) note_write(c, VARIABLE_BLOCK, in->a.pointer);
    if (!keeps_block || in->op == OP_ANCHOR) note_write(c, VARIABLE_ORIGIN, in->a.pointer);
    if (in->op != OP_ANCHOR) note_write(c, VARIABLE_POSITION, in->a.pointer);
  } else if (in->op == OP_MOVE || in->op == OP_SCAN) {
    note_write(c, VARIABLE_HEAD, 0);
  }
  if (in->op == OP_SAVE || in->op == OP_RESTORE) note_write(c, VARIABLE_TOP, STACK_SAVED);
  if (has_trait(in, SEES_ALL)) variables->in_memory = c->machine->engines.profile.chosen;
  variables->binds |= in->op == OP_BIND;
  if (in->op != OP_CALL && in->op != OP_RETURN) return;
  c->unit->has_calls = true;
  if (c->unit->chain) note_write(c, VARIABLE_TOP, STACK_FRAMES);
}

static uint64_t note_piece(Compilation *c, const Piece *piece, PointerFact *facts) {
  const Module *module = c->machine->module;
  uint64_t in_memory = 0;
  for (uint32_t address = piece->first; address <= piece->last; address++) {
    const Instruction *in = &module->code.items[address];
    for (unsigned i = 0; i < 3; i++) {
      Operand operand = in->operands[i];
      if (operand.kind == OPERAND_REGISTER) note_access(c, operand, NULL, role_of(in, i));
      if (operand.kind == OPERAND_INDEXED)
        note_access(c, register_operand((uint32_t)operand.value, TYPE_U64), NULL, ROLE_IN);
      if (names_pointer(module, operand))
        in_memory |= note_cell(c, in, i, &facts[c->pointers.numbers[operand.pointer] - 1]);
    }
    note_effects(c, in);
    follow_pointers(&c->pointers, facts, c->machine, in);
  }
  if (piece->ending == ENDS_IN_SWITCH && module->code.items[piece->last].op == OP_RETURN)
    note_write(c, VARIABLE_TOP, STACK_FRAMES);
  EACH_PATH(path, &c->region, piece)
    if (path->is_real_call && c->unit->has_calls) note_write(c, VARIABLE_TOP, STACK_FRAMES);
  return in_memory;
}

static int compare_scalars(const void *left, const void *right) {
  const Scalar *x = left;
  const Scalar *y = right;
  if (x->class != y->class) return x->class < y->class ? -1 : 1;
  return (x->position > y->position) - (x->position < y->position);
}

// A class whose cells overlap stays in memory.
static void promote_classes(Compilation *c, uint64_t in_memory) {
  size_t count = c->variables.scalars.count;
  Scalar *sorted = pool_copy(c->pool, c->variables.scalars.items, count * sizeof(Scalar));
  uint64_t *sizes = c->variables.promoted_sizes;
  unsigned written = 0;
  qsort(sorted, count, sizeof(Scalar), compare_scalars);
  for (const Scalar *cell = sorted; cell < sorted + count && cell->class != NONE; cell++) {
    written = (sizes[cell->class] ? written : 0) + (cell->written_size > 0);
    if (cell->position < sizes[cell->class] || written > MOST_WRITTEN)
      in_memory |= alias_of_class(cell->class);
    sizes[cell->class] = cell->position + MAX(cell->read_size, cell->written_size);
  }
  for (unsigned class = 0; class < c->pointers.class_count; class ++)
    if (in_memory & alias_of_class(class)) sizes[class] = 0;
}

static int most_used_first(const void *left, const void *right) {
  const Scalar *x = *(Scalar *const *)left;
  const Scalar *y = *(Scalar *const *)right;
  return x->uses != y->uses ? (x->uses < y->uses ? 1 : -1) : (x > y) - (x < y);
}

static void demote_rare_registers(Compilation *c) {
  VECTOR(Scalar *) written = {0};
  EACH_ITEM(scalar, &c->variables.scalars)
    if (scalar->class == NONE && scalar->written_size > 0) PUSH(c->pool, &written, scalar);
  if (written.count <= MOST_WRITTEN) return;
  qsort(written.items, written.count, sizeof(Scalar *), most_used_first);
  for (size_t i = MOST_WRITTEN; i < written.count; i++) written.items[i]->stays_in_memory = true;
}

static void add_scalar_variables(Compilation *c, Scalar *scalar) {
  Variable variable = {VARIABLE_REGISTER, .index = (uint32_t)scalar->position};
  if (scalar->class != NONE)
    variable = (Variable){VARIABLE_CELL, .index = c->pointers.classes[scalar->class].holder,
                          .position = scalar->position};
  scalar->written = scalar->rest = NONE;
  scalar->stays_in_memory |= scalar->class == NONE
                                 ? has_register(c->variables.in_memory, scalar->position)
                                 : !c->variables.promoted_sizes[scalar->class];
  if (scalar->stays_in_memory) return;
  if (scalar->written_size > 0) {
    variable.size = scalar->written_size;
    scalar->written = add_variable(c, variable, true);
  }
  variable.size = scalar->read_size;
  variable.ignored = scalar->written_size;
  if (scalar->read_size > scalar->written_size) scalar->rest = add_variable(c, variable, false);
}

// ---- Entry ----

bool may_assume(const Compilation *c, uint32_t variable) {
  Chain *chain = c->unit->chain;
  if (chain)
    return chain_assume(chain, chain_share(chain, c->variables.all.items[variable].variable));
  return !c->lessons.is_cautious &&
         !has_learned(&c->lessons, LESSON_VARIES,
                      variable_subject(&c->variables.all.items[variable].variable));
}

void assume(Compilation *c, uint32_t variable) {
  if (c->unit->chain) return;
  uint64_t value = variable_read(c->machine, &c->variables.all.items[variable].variable);
  PUSH(&c->unit->pool, &c->unit->assumptions, (Assumption){variable, value});
}

static Home slot_in_chain(Chain *chain, Variable variable) {
  if (variable.kind == VARIABLE_LINK) return chain_lead_to(chain, variable.index);
  Shared *shared = chain_share(chain, variable);
  chain_read(chain, shared);
  return shared->slot;
}

static Node *new_input(Compilation *c, uint32_t number) {
  Graph *g = &c->graph;
  Chain *chain = c->unit->chain;
  VariableInfo *info = &c->variables.all.items[number];
  VariableKind kind = info->variable.kind;
  bool is_steady = !info->is_written &&
                   (is_scalar(kind) || (is_of_pointer(kind) && (chain || kind != VARIABLE_BLOCK)));
  if (is_steady && may_assume(c, number)) {
    assume(c, number);
    return integer(g, (int64_t)variable_read(c->machine, &info->variable));
  }
  if (chain) info->slot = slot_in_chain(chain, info->variable);
  BasicBlock *block = g->block;
  Node *cursor = g->cursor;
  g->block = g->blocks.items[0];
  g->cursor = g->block->first;
  Node *input = insert_node(
      g, &(Node){IR_INPUT, TYPE_U64, .is_head = kind == VARIABLE_HEAD, .variable = number});
  g->block = block;
  g->cursor = cursor;
  return input;
}

Node *input_of(Compilation *c, uint32_t variable) {
  if (!c->variables.all.items[variable].input) {
    Node *input = new_input(c, variable);
    c->variables.all.items[variable].input = input;
  }
  return c->variables.all.items[variable].input;
}

// All the pointers of a class have one input for their block.
static void add_class(Compilation *c, uint8_t pointer, const PointerFact *fact) {
  Graph *g = &c->graph;
  uint16_t class = fact->class == CLASS_SEVERAL ? CLASS_UNSURE : fact->class;
  uint8_t holder = (uint8_t)c->pointers.classes[class].holder;
  Node *block = NULL;
  PUSH(&c->unit->pool, &c->unit->checks,
       (ClassCheck){pointer, holder, class, c->variables.promoted_sizes[class]});
  if (class >= FIRST_HEAP_CLASS) {
    block = input_of(c, variable_number(c, VARIABLE_BLOCK, holder));
  } else if (class != CLASS_UNSURE) {
    block = integer(g, (int64_t)address_bits(fixed_block(c->machine, class)));
  }
  if (class >= FIRST_HEAP_CLASS && pointer == holder && !c->variables.promoted_sizes[class])
    know_heap_block(g, block, input_of(c, variable_number(c, VARIABLE_SIZE, holder)));
  uint32_t variable = variable_number(c, VARIABLE_BLOCK, pointer);
  if (block) c->variables.all.items[variable].input = block;
}

static void assume_pointer_part(Compilation *c, VariableKind kind, uint8_t pointer,
                                uint64_t value) {
  uint32_t variable = variable_number(c, kind, pointer);
  if (value == VARYING) return;
  assume(c, variable);
  c->variables.all.items[variable].input = integer(&c->graph, (int64_t)value);
}

// Each class is checked at its holder first, and an unsure pointer after all the classes.
static void add_checks(Compilation *c) {
  const Pointers *pointers = &c->pointers;
  for (int round = 0; round < 2; round++) {
    for (uint16_t i = 0; i < pointers->count; i++) {
      uint8_t pointer = pointers->pointers[i];
      const PointerFact *fact = &pointers->on_entry[i];
      bool holds = fact->class != CLASS_SEVERAL && fact->class >= FIRST_HEAP_CLASS &&
                   pointers->classes[fact->class].holder == pointer;
      if (!fact->aliases || holds != (round == 0)) continue;
      add_class(c, pointer, fact);
      assume_pointer_part(c, VARIABLE_POSITION, pointer, pointers->at_pieces[i].position);
      assume_pointer_part(c, VARIABLE_ORIGIN, pointer, pointers->at_pieces[i].origin);
    }
  }
}

void choose_variables(Compilation *c) {
  const Pointers *pointers = &c->pointers;
  PointerFact *facts = pool_alloc(c->pool, pointers->count, sizeof *facts);
  uint64_t in_memory = 0;
  for (size_t i = 0; i < c->region.pieces.count; i++) {
    memcpy(facts, &pointers->at_pieces[i * pointers->count], pointers->count * sizeof *facts);
    in_memory |= note_piece(c, &c->region.pieces.items[i], facts);
  }
  promote_classes(c, in_memory);
  demote_rare_registers(c);
  const Probe *probe = c->machine->engines.probe;
  if (probe && !probe->counts) note_write(c, VARIABLE_CLOCK, 0);
  for (size_t i = 0; i < c->variables.scalars.count; i++)
    add_scalar_variables(c, &c->variables.scalars.items[i]);
  add_checks(c);
}
