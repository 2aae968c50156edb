// The graph for the instructions that compute, and for those that machine_execute has to do.
#include "vm/optimizer/build/builder.h"

Node *call_function(Builder *b, HelperNumber helper, Node *a, Node *second, Node *c, Node *d) {
  Node model = {IR_FUNCTION, TYPE_U64, .in = {a, second, c, d}, .helper = helper};
  for (unsigned i = 0; i < 4 && model.in[i]; i++)
    model.in[i] = emit_bitcast(b->g, model.in[i], TYPE_U64);
  return emit_node(b->g, model);
}

Node *call_helper(Builder *b, HelperNumber helper, uint64_t aliases, Node *const in[4]) {
  return emit_node(b->g, (Node){IR_CALL, TYPE_U64, .in = {in[0], in[1], in[2], in[3]},
                                .helper = helper, .aliases = aliases});
}

Node *call_checked(Builder *b, HelperNumber helper, uint64_t aliases, Node *const in[4]) {
  Node *result = call_helper(b, helper, aliases, in);
  add_guard(b, (Comparison){TEST_UNEQUAL, TYPE_U64, result, integer(b->g, 0)}, REASON_FAST_PATH);
  return result;
}

void write_integer_result(Builder *b, Node *value) {
  write_operand(b, b->in->a, convert_value(b, value, TYPE_I64, b->in->a.type));
}

static Node *typed_number(Builder *b, int64_t number, Type type) {
  return typed_constant(b->g, value_convert((Value){(uint64_t)number}, TYPE_I64, type).bits, type);
}

static bool needs_general_form(const Builder *b) {
  return has_learned(&b->c->lessons, LESSON_GENERAL, b->address);
}

// ---- Arithmetic ----

static Node *divide(Builder *b, Node *left, Node *right) {
  Graph *g = b->g;
  Type type = b->in->a.type;
  if (type_size(type) < 4) {
    left = emit_extend(g, left, type);
    right = emit_extend(g, right, type);
    type = type_is_signed(type) ? TYPE_I32 : TYPE_U32;
  }
  // The processor would trap on 0, and can on -1.
  Comparison is_safe = {TEST_UNEQUAL, type, right, integer(g, 0)};
  if (type_is_signed(type) && !is_number(right, -1))
    is_safe = (Comparison){TEST_LESS, unsigned_type(type_size(type)), emit_offset(g, right, -1),
                           integer(g, -2)};
  Node *guard = add_guard(b, is_safe, REASON_FAST_PATH);
  return emit_node(
      g, (Node){b->in->op == OP_DIV ? IR_DIV : IR_MOD, type, .in = {left, right}, .guard = guard});
}

static Node *extreme(Builder *b, Node *left, Node *right) {
  const Instruction *in = b->in;
  // A bound that is written into the code is a safeguard, and is taken never to apply.
  if (in->op == OP_MAX && in->a.type == TYPE_I64 && in->c.kind == OPERAND_NUMBER &&
      !needs_general_form(b) && applies(b->g, WITH_MAX_AS_CHECK)) {
    add_check(b, (Node){IR_WITHIN, .reason = REASON_FAST_PATH, .in = {left},
                        .range = {right->number, LARGEST_POSITION}});
    return left;
  }
  return emit_select(b->g, (Comparison){TEST_LESS, in->a.type, left, right},
                     in->op == OP_MIN ? left : right, in->op == OP_MIN ? right : left);
}

static Node *compute(Builder *b) {
  Graph *g = b->g;
  Opcode op = b->in->op;
  Type type = b->in->a.type;
  bool is_real = type_is_float(type);
  Node *left = read_operand(b, b->in->b);
  Node *right = read_operand(b, b->in->c);
  if (op == OP_LT || op == OP_GT || op == OP_EQ)
    return emit_select(g,
                       (Comparison){op == OP_EQ ? TEST_EQUAL : TEST_LESS, type,
                                    op == OP_GT ? right : left, op == OP_GT ? left : right},
                       typed_number(b, 1, type), typed_number(b, 0, type));
  if (op == OP_POW || (is_real && (op == OP_MOD || op == OP_MIN || op == OP_MAX)))
    return emit_bitcast(
        g, call_function(b, HELPER_COMPUTE, left, right, integer(g, op), integer(g, type)),
        kind_of(type));
  if (!is_real && (op == OP_DIV || op == OP_MOD)) return divide(b, left, right);
  if (op == OP_MIN || op == OP_MAX) return extreme(b, left, right);
  if (op == OP_MULADD)
    return emit_binary(g, IR_ADD, read_operand(b, b->in->a), emit_binary(g, IR_MUL, left, right));
  if (op == OP_SHR)
    return emit_node(g, (Node){IR_SHR, type_is_signed(type) ? TYPE_I64 : TYPE_U64,
                               .in = {emit_extend(g, left, type), right}});
#define X(name) [OP_##name] = IR_##name,
  static const IrOp operations[] = {IR_ARITHMETIC(X)};
#undef X
  return emit_node(g, (Node){operations[op], kind_of(type), .in = {left, right}});
}

static Node *apply_math(Builder *b) {
  Graph *g = b->g;
  Type type = b->in->a.type;
  Type result_type = kind_of(type);
  Node *value = read_operand(b, b->in->b);
  if (b->in->c.value != MATH_fabs)
    return emit_bitcast(
        g, call_function(b, HELPER_MATH, value, integer(g, b->in->c.value), integer(g, type), NULL),
        result_type);
  if (type_is_float(type))
    return emit_bitcast(g,
                        emit_binary(g, IR_AND, emit_bitcast(g, value, TYPE_U64),
                                    integer(g, type == TYPE_F32 ? INT32_MAX : INT64_MAX)),
                        type);
  return emit_select(g, (Comparison){TEST_LESS, type, value, integer(g, 0)},
                     emit_binary(g, IR_SUB, integer(g, 0), value), value);
}

// ---- Registers, stacks and the table ----

static Access access_chosen_register(Builder *b, Operand choice) {
  Graph *g = b->g;
  Node *index = read_integer(b, choice);
  RegisterRange range = b->c->variables.in_memory;
  int64_t end = MIN((int64_t)range.first + range.count, b->in->c.value);
  b->may_depart = true; // and choose a register that is a variable here
  Node *guard = add_check(b, (Node){IR_WITHIN, .in = {index}, .range = {range.first, end - 1}});
  return (Access){address_constant(b, b->c->machine->state.registers),
                  emit_binary(g, IR_MUL, index, integer(g, sizeof(uint64_t))),
                  .aliases = ALIAS_REGISTERS, .guard = guard};
}

static void use_saved_stack(Builder *b) {
  Graph *g = b->g;
  Node *top = read_state(b, VARIABLE_TOP, STACK_SAVED);
  Node *floor = read_state(b, VARIABLE_FLOOR, STACK_SAVED);
  bool saves = b->in->op == OP_SAVE;
  Node *value = saves ? read_integer(b, b->in->a) : NULL;
  if (!saves) check_write(b, b->in->a);
  Access access = {floor, top, saves ? 0 : -8, ALIAS_SAVED, NULL, NULL};
  access.guard =
      add_check(b, (Node){IR_WITHIN, .in = {top, read_state(b, VARIABLE_CEILING, STACK_SAVED)},
                          .range = {saves ? 0 : 8, saves ? -8 : 0}});
  if (saves)
    emit_store(b, access, TYPE_U64, value);
  else
    write_operand(b, b->in->a, emit_load(b, access, TYPE_U64));
  write_state(b, VARIABLE_TOP, STACK_SAVED, emit_offset(g, top, saves ? 8 : -8));
}

typedef struct {
  uint64_t key, value;
} Row;

// Tries to give each of the table's keys a row of its own, by its product's top bits.
static bool fill_rows(const Map *table, Row *rows, unsigned bits, uint64_t factor) {
  memset(rows, 0, sizeof(Row) << bits);
  for (const MapEntry *entry = table->entries; entry < table->entries + table->capacity; entry++) {
    Row *row = &rows[entry->key.first * factor >> (64 - bits)];
    if (entry->value && row->value) return false;
    if (entry->value) *row = (Row){entry->key.first, entry->value};
  }
  return true;
}

// While the table stays as it is, a perfect hash of it will do. Returns NULL if none is found.
static Node *look_up_inline(Builder *b, Node *key) {
  enum { MOST_KEYS = 64, ATTEMPTS = 100 }; // with more keys, a factor is seldom found
  Graph *g = b->g;
  const Map *table = &b->c->machine->state.table;
  uint32_t version = variable_number(b->c, VARIABLE_BINDINGS, 0);
  bool suits_hash = table->count > 0 && table->count <= MOST_KEYS && !b->c->unit->chain;
  if (b->c->variables.binds || !(suits_hash || is_constant(key)) || !may_assume(b->c, version) ||
      !applies(g, WITH_INLINE_LOOKUP))
    return NULL;
  if (is_constant(key)) {
    assume(b->c, version);
    return integer(g, (int64_t)map_get(table, (MapKey){(uint64_t)key->number, 0}));
  }
  unsigned bits = 66 - (unsigned)__builtin_clzll(table->count);
  Row *rows = pool_alloc(&b->c->unit->pool, (size_t)1 << bits, sizeof *rows);
  uint64_t factor = BIT(64 - bits); // which takes the low bits
  for (int attempt = 0; !fill_rows(table, rows, bits, factor); attempt++) {
    if (attempt == ATTEMPTS) return NULL;
    factor = factor * 0x9e3779b97f4a7c15 + 0x2545f4914f6cdd1d;
  }
  assume(b->c, version);
  Node *row = factor == BIT(64 - bits)
                  ? emit_binary(g, IR_AND, key, integer(g, (int64_t)BIT(bits) - 1))
                  : emit_binary(g, IR_SHR, emit_binary(g, IR_MUL, key, integer(g, (int64_t)factor)),
                                integer(g, 64 - bits));
  Access access = {address_constant(b, rows), emit_binary(g, IR_MUL, row, integer(g, sizeof *rows)),
                   .aliases = 0};
  add_guard(b, (Comparison){TEST_EQUAL, TYPE_U64, emit_load(b, access, TYPE_U64), key},
            REASON_FAST_PATH);
  access.offset = offsetof(Row, value);
  return emit_load(b, access, TYPE_U64);
}

static Node *look_up(Builder *b) {
  Node *key = read_integer(b, b->in->b);
  Node *value = needs_general_form(b) ? NULL : look_up_inline(b, key);
  return value ? value : call_helper(b, HELPER_LOOKUP, 0, (Node *[4]){key});
}

static bool peek(Builder *b) {
  Operand cell = b->in->b;
  const PointerFact *fact = fact_of(b, cell);
  unsigned size = cell.kind == OPERAND_CELL ? peeked_size(b->c, fact) : 8;
  if (size == 0) return false;
  cell.type = (uint8_t)unsigned_type(size);
  if (size < 8)
    add_guard(b,
              (Comparison){TEST_EQUAL, TYPE_U64,
                           read_state(b, VARIABLE_SIZE, b->c->pointers.classes[fact->class].holder),
                           integer(b->g, (int64_t)fact->position + size)},
              REASON_FAST_PATH);
  write_integer_result(b, read_integer(b, cell));
  return true;
}

// ---- The general case ----

static bool may_be_reflected(const PointerFact *fact) {
  return fact && (fact->aliases & (alias_of_class(BUILTIN_IMAGE) | alias_of_class(BUILTIN_COUNTER) |
                                   alias_of_class(CLASS_UNSURE)));
}

// machine_execute must not find that the code has to change, while only some state is in the
// machine.
static void require_plain(Builder *b, Operand cell) {
  if (!may_be_reflected(fact_of(b, cell))) return;
  b->may_depart = true;
  Node *block = read_state(b, VARIABLE_BLOCK, cell.pointer);
  Node *is_null = emit_select(b->g,
                              (Comparison){TEST_EQUAL, TYPE_U64, block,
                                           address_constant(b, &b->c->machine->state.null_block)},
                              integer(b->g, 1), block_field_of(b, block, FIELD_WRITABLE));
  add_guard(b, (Comparison){TEST_UNEQUAL, TYPE_U64, is_null, integer(b->g, 0)}, REASON_PATH);
}

static bool is_part_of_format(const Instruction *in) {
  return in->op == OP_ARG || in->op == OP_ARGPTR ||
         (in->op == OP_MOV && in->a.kind == OPERAND_REGISTER && operand_is_constant(in->b));
}

bool is_stray_argument(const Builder *b, uint32_t last) {
  if (b->in->op != OP_ARG && b->in->op != OP_ARGPTR) return false;
  const Instruction *in = b->in;
  while (in < b->module->code.items + last && in - b->in <= MAX_FORMAT_ARGUMENTS &&
         is_part_of_format(in))
    in++;
  return in->op != OP_FORMAT && in->op != OP_UNFORMAT;
}

void store_passed(Builder *b) {
  for (const Instruction *in = b->in;
       in > b->module->code.items + b->piece_start && is_part_of_format(--in);) {
    if (in->op != OP_ARGPTR) continue;
    Operand cell = cell_operand(in->a.pointer, 0, TYPE_U8);
    if (b->in->op == OP_UNFORMAT) require_plain(b, cell);
    store_operand(b, cell);
  }
}

static void execute_generally(Builder *b) {
  const Instruction *in = b->in;
  if (role_writes(role_of(in, 0))) require_plain(b, in->a);
  if (in->op == OP_READ || in->op == OP_RECEIVE) {
    require_plain(b, in->b);
    keep_in_memory(b, in->b);
  }
  if (in->op == OP_COPY) require_plain(b, in->c);
  if (in->op == OP_FORMAT || in->op == OP_UNFORMAT) store_passed(b);
  for (unsigned i = 0; i < 3; i++) store_operand(b, in->operands[i]);
  store_blocks(b);
  // The host's callbacks never run under the code, and only an exit puts the head in the machine.
  if (does_io(in) || has_tape(b->module))
    emit_node(b->g, (Node){IR_EXECUTE, .aliases = UINT64_MAX, .snapshot = current_snapshot(b)});
  else
    call_checked(b, HELPER_EXECUTE, UINT64_MAX, (Node *[4]){integer(b->g, b->address)});
  for (unsigned i = 0; i < 3; i++)
    if (role_writes(role_of(in, i)) || role_of(in, i) == ROLE_SET)
      reload_operand(b, in->operands[i]);
}

static bool translate_directly(Builder *b) {
  const Instruction *in = b->in;
  const PointerFact *result = fact_of(b, in->a);
  // These have no general form, since they work on what the code keeps to itself.
  switch ((Opcode)in->op) {
  case OP_NOP: return true;
  case OP_TALLY: translate_tally(b); return true;
  case OP_PICK:
    write_integer_result(b, emit_load(b, access_chosen_register(b, in->b), TYPE_U64));
    return true;
  case OP_PLACE: {
    Node *value = read_integer(b, in->b);
    emit_store(b, access_chosen_register(b, in->a), TYPE_U64, value);
    return true;
  }
  case OP_SAVE:
  case OP_RESTORE: use_saved_stack(b); return true;
  case OP_LOOKUP: write_integer_result(b, look_up(b)); return true;
  case OP_POINT ... OP_BOUND:
    if (!has_trait(in, MOVES_HEAD | ON_TAPE) || !on_tape(b->module, in->a))
      return translate_pointer(b);
    translate_head(b);
    return true;
  default: break;
  }
  if (in->a.type == TYPE_LONG_DOUBLE || in->b.type == TYPE_LONG_DOUBLE) return false;
  // Programs drop a result by naming a variable that they never set.
  if (in->op == OP_OFFER && result && result->class == CLASS_NULL && in->b.kind < OPERAND_CELL)
    return true;
  if (needs_general_form(b) && (in->op != OP_MAX || result) &&
      !may_be_reflected(only_computes(in) ? result : NULL))
    return false;
  switch ((Opcode)in->op) {
  case OP_MOV:
  case OP_OFFER:
    write_operand(b, in->a, convert_value(b, read_operand(b, in->b), in->b.type, in->a.type));
    return true;
  case OP_ADD ... OP_MULADD: write_operand(b, in->a, compute(b)); return true;
  case OP_MATH: write_operand(b, in->a, apply_math(b)); return true;
  case OP_PEEK: return peek(b);
  default: return translate_library(b);
  }
}

void translate(Builder *b) {
  if (!translate_directly(b)) execute_generally(b);
}
