// The graph for input, output and the library. The common cases need no more than a small helper.
#include "runtime/bytecode/liveness.h"
#include "vm/optimizer/build/builder.h"

static void put_byte(Builder *b, Node *byte) {
  emit_node(b->g, (Node){IR_PUT, .reason = REASON_FAST_PATH, .in = {low_bytes(b->g, byte, 1)},
                         .snapshot = current_snapshot(b)});
}

static Node *get_byte(Builder *b) {
  b->may_depart = true; // at the end of the input, with a value that is no byte
  return emit_node(
      b->g, (Node){IR_GET, TYPE_U64, .reason = REASON_FAST_PATH, .snapshot = current_snapshot(b)});
}

static void require_equal(Builder *b, Node *value, Node *expected) {
  add_guard(b, (Comparison){TEST_EQUAL, TYPE_U64, value, expected}, REASON_FAST_PATH);
}

static void require_stream(Builder *b, Builtin stream) {
  require_equal(b, read_state(b, VARIABLE_BLOCK, b->in->c.pointer),
                address_constant(b, builtin_block(b->c->machine, stream)));
}

// The bytes from a cell to the end of its block.
typedef struct {
  Node *address, *room;
  Access access;
} Bytes;

static Bytes readable_bytes(Builder *b, Operand cell) {
  Access access = access_cell(b, cell, 1, false);
  const PointerFact *fact = fact_of(b, cell);
  if (fact->class != CLASS_SEVERAL && b->c->variables.promoted_sizes[fact->class])
    store_operand(b, cell);
  return (Bytes){address_of(b, access), emit_binary(b->g, IR_SUB, access.size, access.index),
                 access};
}

static void put(Builder *b) {
  Node *word = read_operand(b, b->in->a);
  Node *most = read_integer(b, b->in->b);
  Node *whole = is_number(most, 1) ? NULL : emit_extend(b->g, word, b->in->a.type);
  if (!whole || (interval_of(whole).min >= 0 && interval_of(whole).max <= UINT8_MAX))
    put_byte(b, word);
  else
    call_checked(b, HELPER_PUT, 0, (Node *[4]){whole, most});
}

static void write_bytes(Builder *b) {
  Node *count = read_integer(b, b->in->a);
  const Scalar *scalar = scalar_of(b->c, b->in->b, fact_of(b, b->in->b));
  require_stream(b, BUILTIN_OUTPUT);
  if (is_number(count, 1) && scalar) {
    put_byte(b, read_operand(b, b->in->b));
    return;
  }
  Bytes bytes = readable_bytes(b, b->in->b);
  if (is_number(count, 1)) {
    put_byte(b, emit_load(b, bytes.access, TYPE_U8));
    return;
  }
  add_guard(b, (Comparison){TEST_NOT_LESS, TYPE_U64, bytes.room, count}, REASON_FAST_PATH);
  call_checked(b, HELPER_WRITE, bytes.access.aliases, (Node *[4]){bytes.address, count});
}

static void read_bytes(Builder *b) {
  Graph *g = b->g;
  Node *count = read_integer(b, b->in->a);
  require_stream(b, BUILTIN_INPUT);
  Operand byte = b->in->b;
  byte.type = TYPE_U8;
  if (is_number(count, 1) && scalar_of(b->c, byte, fact_of(b, byte))) {
    check_write(b, b->in->a);
    write_operand(b, byte, get_byte(b));
    write_integer_result(b, count);
    return;
  }
  keep_in_memory(b, byte);
  Access access = access_cell(b, b->in->b, 1, true);
  if (is_number(count, 1)) {
    emit_store(b, access, TYPE_U8, get_byte(b));
  } else {
    Node *room = emit_binary(g, IR_SUB, access.size, access.index);
    add_guard(b, (Comparison){TEST_NOT_LESS, TYPE_U64, room, count}, REASON_FAST_PATH);
    b->may_depart = true; // with fewer bytes
    call_checked(b, HELPER_READ, access.aliases, (Node *[4]){address_of(b, access), count});
  }
  write_integer_result(b, count);
}

static void measure_or_compare(Builder *b) {
  bool compares = b->in->op == OP_STRCMP;
  Bytes left = readable_bytes(b, b->in->b);
  Bytes right = compares ? readable_bytes(b, b->in->c) : (Bytes){0};
  Node *result = call_checked(b, compares ? HELPER_STRCMP : HELPER_STRLEN,
                              left.access.aliases | right.access.aliases,
                              (Node *[4]){left.address, left.room, right.address, right.room});
  // A node has one guard, so only a length can move out of a loop.
  result->only_reads = !compares;
  result->guard = left.access.guard;
  write_integer_result(b, emit_offset(b->g, result, compares ? -STRCMP_BIAS : -1));
}

static void format(Builder *b) {
  const Instruction *in = b->in;
  Bytes text = readable_bytes(b, in->b);
  Node *element_size = read_operand(b, in->c);
  store_passed(b);
  store_blocks(b);
  point_at_new(b, call_checked(b, HELPER_FORMAT, ALIAS_UNIT | ALIAS_BLOCKS,
                               (Node *[4]){integer(b->g, in->a.pointer), text.address, text.room,
                                           element_size}));
  Access length = {address_constant(b, &b->c->machine->state.text.count), .aliases = ALIAS_UNIT};
  write_operand(b, in->c, load_host_word(b, length));
}

bool translate_library(Builder *b) {
  Graph *g = b->g;
  const Instruction *in = b->in;
  if (!applies(g, WITH_LIBRARY)) return false;
  switch ((Opcode)in->op) {
  case OP_PUT: put(b); return true;
  case OP_GET:
    if (!is_number(read_integer(b, in->b), 1)) return false;
    check_write(b, in->a);
    write_operand(b, in->a, get_byte(b));
    return true;
  case OP_WRITE: write_bytes(b); return true;
  case OP_READ:
  case OP_RECEIVE: read_bytes(b); return true;
  case OP_PRINT:
    call_checked(b, HELPER_PRINT, 0, (Node *[4]){read_integer(b, in->a), read_integer(b, in->b)});
    return true;
  case OP_STRLEN:
  case OP_STRCMP: measure_or_compare(b); return true;
  case OP_ARG:
  case OP_ARGPTR: {
    Node *value =
        in->op == OP_ARG ? emit_bitcast(g, read_operand(b, in->a), TYPE_U64) : integer(g, 0);
    call_checked(b, HELPER_PASS, 0, (Node *[4]){value, integer(g, b->address)});
    return true;
  }
  case OP_FORMAT: format(b); return true;
  case OP_RANDOM:
    if (!b->c->machine->state.random) return false;
    check_write(b, in->a);
    write_integer_result(
        b, emit_extend(g, call_helper(b, HELPER_RANDOM, 0, (Node *[4]){0}), TYPE_U32));
    return true;
  default: return false;
  }
}
