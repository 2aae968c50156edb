#include "vm/optimizer/lower/division.h"

static Node *shift_right(Graph *g, Node *value, unsigned count, Type type) {
  return emit_node(g, (Node){IR_SHR, type, .in = {value, integer(g, count)}});
}

int64_t reciprocal(uint64_t divisor, unsigned power) {
  uint64_t quotient = 0;
  for (uint64_t remainder = 1; power > 0; power--) {
    bool fits = remainder >= divisor - remainder;
    quotient = 2 * quotient + fits;
    remainder = 2 * remainder - (fits ? divisor : 0);
  }
  return (int64_t)(quotient + 1);
}

static Node *multiply_high(Graph *g, Node *value, int64_t factor, Type type) {
  return emit_node(g, (Node){IR_MULHIGH, type, .in = {value, integer(g, factor)}});
}

// `value` has been extended to 64 bits. The divisor is at least 2, and below 2^63.
static Node *divide_by_constant(Graph *g, Node *value, uint64_t divisor, Type type) {
  unsigned log = ceiling_log(divisor);
  bool is_natural = interval_of(value).min >= 0;
  Node *sign = is_natural ? integer(g, 0) : shift_right(g, value, 63, TYPE_I64);
  if (divisor == BIT(log))
    return shift_right(
        g,
        emit_binary(g, IR_ADD, value,
                    shift_right(g, log == 1 && !is_natural ? value : sign, 64 - log, TYPE_U64)),
        log, TYPE_I64);
  if (type == TYPE_U32) return multiply_high(g, value, reciprocal(divisor, 64), TYPE_U64);
  if (type == TYPE_I32)
    return emit_binary(
        g, IR_SUB,
        shift_right(g, emit_binary(g, IR_MUL, value, integer(g, reciprocal(divisor, 31 + log))),
                    31 + log, TYPE_I64),
        sign);
  if (is_natural)
    return shift_right(g, multiply_high(g, value, reciprocal(divisor, 63 + log), TYPE_U64), log - 1,
                       TYPE_U64);
  if (type == TYPE_U64) { // this reciprocal has a top bit that didn't fit
    Node *high = multiply_high(g, value, reciprocal(divisor, 64 + log), TYPE_U64);
    Node *half = shift_right(g, emit_binary(g, IR_SUB, value, high), 1, TYPE_U64);
    return shift_right(g, emit_binary(g, IR_ADD, half, high), log - 1, TYPE_U64);
  }
  // A reciprocal of one bit less does for many divisors, and needs no correction.
  int64_t shorter = reciprocal(divisor, 62 + log);
  if ((uint64_t)shorter * divisor <= BIT(log - 1))
    return emit_binary(
        g, IR_SUB, shift_right(g, multiply_high(g, value, shorter, TYPE_I64), log - 2, TYPE_I64),
        sign);
  Node *high = emit_binary(g, IR_ADD,
                           multiply_high(g, value, reciprocal(divisor, 63 + log), TYPE_I64), value);
  return emit_binary(g, IR_SUB, shift_right(g, high, log - 1, TYPE_I64), sign);
}

Node *expand_division(Graph *g, const Node *node, const Backend *backend) {
  if (backend->division == DIVISION_AS_IT_IS) return NULL;
  if (backend->division == DIVISION_OF_WORDS && type_size(node->type) == 8) return NULL;
  Node *value = emit_extend(g, node->in[0], node->type);
  if (backend->division == DIVISION_OF_WORDS)
    return emit_node(g, (Node){node->op, TYPE_I64, .in = {value, node->in[1]}});
  if (!applies(g, WITH_CONSTANT_DIVISION)) return NULL;
  Node *quotient = divide_by_constant(g, value, (uint64_t)node->in[1]->number, node->type);
  if (node->op == IR_DIV) return quotient;
  // A remainder need not wait for the quotient to be corrected by the sign.
  if (quotient->op == IR_SUB) {
    value = emit_binary(g, IR_SUB, value, emit_binary(g, IR_AND, quotient->in[1], node->in[1]));
    quotient = quotient->in[0];
  }
  return emit_binary(g, IR_SUB, value, emit_binary(g, IR_MUL, quotient, node->in[1]));
}
