// The graph for what decides where control goes, whichever way it is then followed.
#include "vm/optimizer/build/builder.h"

// Gives 1 if the branch is taken.
static Node *test_long_doubles(Builder *b) {
  Node *addresses[2] = {0};
  uint64_t aliases = 0;
  for (unsigned i = 0; i < 2; i++) {
    Operand operand = b->in->operands[i];
    Access access = {address_constant(b, NULL), .index = integer(b->g, 0)};
    if (!operand_is_constant(operand)) access = access_cell(b, operand, sizeof(Value), false);
    addresses[i] = address_of(b, access);
    aliases |= access.aliases;
  }
  return call_helper(b, HELPER_TEST, aliases,
                     (Node *[4]){addresses[0], addresses[1], integer(b->g, b->address)});
}

static Comparison branch_comparison(Builder *b) {
  const Instruction *in = b->in;
  if (in->a.type == TYPE_LONG_DOUBLE)
    return (Comparison){TEST_UNEQUAL, TYPE_U64, test_long_doubles(b), integer(b->g, 0)};
  Node *left = read_operand(b, in->a);
  if (in->op == OP_SCAN) return (Comparison){TEST_EQUAL, in->a.type, left, integer(b->g, 0)};
  Node *right = read_operand(b, in->b);
  if (in->op == OP_JLE) return (Comparison){TEST_NOT_LESS, in->a.type, right, left};
  return (Comparison){in->op == OP_JLT   ? TEST_LESS
                      : in->op == OP_JEQ ? TEST_EQUAL
                                         : TEST_UNEQUAL,
                      in->a.type, left, right};
}

Branch read_branch(Builder *b) {
  Comparison written = branch_comparison(b);
  Branch branch = {.test = test_node(IR_BRANCH, written)};
  const Node *test = &branch.test;
  const Node *flag = written.a;
  branch.outcome = known_outcome(b->g, &branch.test);
  if (flag->op == IR_SELECT && flag->in[0] == test->in[0] && flag->in[1] == test->in[1] &&
      flag->from == test->from && is_order(flag->test) == is_order(test->test) &&
      applies(b->g, WITH_KNOWN_FLAGS))
    branch.flag = flag;
  return branch;
}

void settle_flag(Builder *b, const Branch *branch, bool jumps) {
  const Node *flag = branch->flag;
  for (uint32_t i = 0; flag && i < b->variable_count; i++)
    if (b->values[i] == flag)
      b->values[i] = flag->in[(flag->test == branch->test.test) == jumps ? 2 : 3];
}

Node *switch_key(Builder *b) {
  Graph *g = b->g;
  if (b->in->op == OP_ENTER)
    return call_helper(b, HELPER_LOCATE, 0,
                       (Node *[4]){integer(g, b->in->a.value), integer(g, b->in->context)});
  if (b->in->op == OP_SWITCH) {
    Node *index = read_integer(b, b->in->a);
    Node *last = integer(g, b->in->b.value);
    // Where the last case is not in the region, an index past it leaves as well.
    if (!b->c->machine->engines.profile.sites[b->address + 1 + (uint32_t)b->in->b.value].form)
      return index;
    return emit_select(g, (Comparison){TEST_LESS, TYPE_U64, index, last}, index, last);
  }
  if (b->in->op != OP_RETURN) return b->jump_key;
  Node *top = read_state(b, VARIABLE_TOP, STACK_FRAMES);
  Node *guard = add_guard(
      b, (Comparison){TEST_LESS, TYPE_U64, read_state(b, VARIABLE_FLOOR, STACK_FRAMES), top},
      REASON_PATH);
  Access frame = {top, .offset = -(int64_t)sizeof(uint32_t), .aliases = ALIAS_FRAMES,
                  .guard = guard};
  Node *address = emit_extend(g, emit_load(b, frame, TYPE_U32), TYPE_U32);
  current_snapshot(b);
  write_state(b, VARIABLE_TOP, STACK_FRAMES, emit_offset(g, top, frame.offset));
  return address;
}

void push_frames(Builder *b, bool calls) {
  Graph *g = b->g;
  uint32_t frames[MOST_INLINED_CALLS + 1];
  size_t count = context_frames(b->c->unit->contexts.items, b->context, b->module, frames);
  if (calls) frames[count++] = b->address + 1;
  if (count == 0) return;
  Node *top = read_state(b, VARIABLE_TOP, STACK_FRAMES);
  add_guard(b,
            (Comparison){TEST_LESS, TYPE_U64, top, read_state(b, VARIABLE_CEILING, STACK_FRAMES)},
            REASON_PATH);
  for (size_t i = 0; i < count; i += 2) {
    Type type = i + 1 < count ? TYPE_U64 : TYPE_U32;
    emit_store(b, (Access){top, .offset = (int64_t)(i * sizeof *frames), .aliases = ALIAS_FRAMES},
               type, integer(g, (int64_t)load_bits((uint8_t *)&frames[i], type_log_size(type))));
  }
  write_state(b, VARIABLE_TOP, STACK_FRAMES,
              emit_offset(g, top, (int64_t)(count * sizeof *frames)));
}
