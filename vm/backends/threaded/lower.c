// From a graph whose values have slots to threaded code.
#include "vm/backends/threaded/select.h"
#include "vm/backends/threaded/threaded.h"
#include "vm/optimizer/lower/division.h"
#include "vm/tape/threaded.h"

#include <inttypes.h>

// What the dispatch loop's variables of these names hold, if that is known.
typedef struct {
  int32_t last, last_real; // a slot's value
  const Node *index;
} Held;

// Until all the Ops are made, a jump's target is a label: a block's order, or one for an exit.
typedef struct {
  Graph *g;
  Unit *unit;
  VECTOR(Op) ops;
  VECTOR(Form) forms;
  IndexVector jumps; // the Ops that have labels
  uint32_t *labels;  // the index of the Op for each
  NodeList unlinked; // switches and anchors; the mark of each, and of an access, is its Op's index
  Held held;
} Lowering;

static int32_t offset_of(Home slot) {
  return (int32_t)((slot == NOWHERE ? SLOT_ZERO : slot) * sizeof(uint64_t));
}

static int32_t input(const Node *node, unsigned index) {
  return offset_of(node->allocation->inputs[index]);
}

static int32_t result(const Node *node) {
  return offset_of(node->allocation->result);
}

static int32_t spare_bits(Type type) {
  return 64 - 8 * (int32_t)type_size(type);
}

static void add_op(Lowering *l, Form form, Op op) {
  PUSH(l->g->pool, &l->forms, form);
  PUSH(l->g->pool, &l->ops, op);
}

// Keeps track of the last results, as steps.h has them.
static void note_result(Lowering *l, Form form, int32_t slot) {
  bool is_f64 = (form >= FORM_FADD && form < FORM_SADD) || form == FORM_FLOAD;
  bool is_f32 = form >= FORM_SADD && form < FORM_TRUNCATE;
  if (l->held.last == slot) l->held.last = 0;
  if (l->held.last_real == slot) l->held.last_real = 0;
  if (form != FORM_MOVE && !is_f32) *(is_f64 ? &l->held.last_real : &l->held.last) = slot;
}

static void add_value(Lowering *l, Form form, Op op) {
  note_result(l, form, op.a);
  add_op(l, form, op);
}

static void add_jump(Lowering *l, Form form, Op op, uint32_t label) {
  op.e = (int32_t)label;
  PUSH(l->g->pool, &l->jumps, (uint32_t)l->ops.count);
  add_op(l, form, op);
}

static uint32_t label_of(const BasicBlock *block, uint32_t successor) {
  return final_target(block->successors.items[successor].block)->order;
}

static void add_unlinked(Lowering *l, Form form, Node *node) {
  node->mark = (uint32_t)l->ops.count;
  APPEND(l->g, &l->unlinked, node);
  add_op(l, form, (Op){NULL, (int32_t)node->allocation->exit, .b = input(node, 0)});
}

static uint32_t exit_label(const Lowering *l, const Node *node) {
  return (uint32_t)l->g->blocks.count + node->allocation->exit;
}

static int32_t exit_number(const Node *node) {
  return (int32_t)node->allocation->exit;
}

// ---- Values ----

// Each form that has an _ON twin is just before it.
static bool has_twin(Form form) {
  return (form >= FORM_ADD && form <= FORM_XOR) || form == FORM_SAR || form == FORM_QUOTIENT ||
         form == FORM_REMAINDER || form == FORM_EXTEND || (form >= FORM_FADD && form <= FORM_FDIV);
}

static bool has_reciprocal(const Node *node) {
  return node->type == TYPE_I64 && divides_by_constant(node);
}

static Form arithmetic_form(const Node *node) {
  static const Form reals[2][4] = {{FORM_SADD, FORM_SSUB, FORM_SMUL, FORM_SDIV},
                                   {FORM_FADD, FORM_FSUB, FORM_FMUL, FORM_FDIV}};
  static const Form divisions[2][4] = {{FORM_DIV32, FORM_DIVU32, FORM_DIV, FORM_DIVU},
                                       {FORM_MOD32, FORM_MODU32, FORM_MOD, FORM_MODU}};
  static const Form others[] = {
      [IR_ADD] = FORM_ADD, [IR_SUB] = FORM_SUB, [IR_MUL] = FORM_MUL, [IR_AND] = FORM_AND,
      [IR_OR] = FORM_OR,   [IR_XOR] = FORM_XOR, [IR_SHL] = FORM_SHL, [IR_MERGE] = FORM_MERGE};
  if (is_real(node)) return reals[node->type == TYPE_F64][node->op - IR_ADD];
  if (has_reciprocal(node)) return node->op == IR_DIV ? FORM_QUOTIENT : FORM_REMAINDER;
  if (node->op == IR_DIV || node->op == IR_MOD)
    return divisions[node->op == IR_MOD][node->type - TYPE_I32];
  if (node->op == IR_SHR) return type_is_signed(node->type) ? FORM_SAR : FORM_SHR;
  if (node->op == IR_EXTEND) return type_is_signed(node->from) ? FORM_EXTEND : FORM_EXTENDU;
  return others[node->op];
}

static void lower_arithmetic(Lowering *l, const Node *node) {
  Form form = arithmetic_form(node);
  Op op = {NULL, result(node), input(node, 0), input(node, 1), .d = spare_bits(node->from)};
  if (has_reciprocal(node)) {
    unsigned log = ceiling_log((uint64_t)node->in[1]->number);
    op.factor = (uint64_t)reciprocal((uint64_t)node->in[1]->number, 63 + log);
    op.d = (int32_t)log - 1;
  }
  if (form == FORM_ADD || form == FORM_MUL) l->held.index = node;
  int32_t last = is_real(node) ? l->held.last_real : l->held.last;
  if (!applies(l->g, WITH_ACCUMULATOR)) last = -1;
  if (has_twin(form) && op.b == last) {
    form++;
  } else if (has_twin(form) && op.c == last && (node_is(node, IR_COMMUTES) || form == FORM_FSUB)) {
    form = form == FORM_FSUB ? FORM_FSUB_OF : form + 1;
    op.c = op.b;
  }
  add_value(l, form, op);
}

static Form conversion_form(const Lowering *l, const Node *node) {
  if (!is_real(node))
    return node->from == TYPE_F64 && input(node, 0) == l->held.last_real ? FORM_TRUNCATE_ON
                                                                         : FORM_TRUNCATE;
  if (node->type == TYPE_F64) return type_is_float(node->from) ? FORM_WIDEN : FORM_TO_F64;
  return type_is_float(node->from) ? FORM_NARROW : FORM_TO_F32;
}

// The library's functions of a double or a float need no helper.
static void lower_call(Lowering *l, const Node *node) {
  Op op = {NULL, result(node), input(node, 0), input(node, 1), .d = input(node, 2)};
  op.e = input(node, 3);
  op.f = (int32_t)node->number;
  Form form = FORM_CALL;
  if (node->number == HELPER_MATH && is_number(node->in[2], TYPE_F64)) {
    form = op.b == l->held.last_real ? FORM_FMATH_ON : FORM_FMATH;
    op.of_double = math_functions[node->in[1]->number].of_double;
  } else if (node->number == HELPER_MATH && is_number(node->in[2], TYPE_F32)) {
    form = FORM_SMATH;
    op.of_float = math_functions[node->in[1]->number].of_float;
  }
  l->held = (Held){0};
  add_value(l, form, op);
}

static void lower_move(Lowering *l, const Node *node) {
  bool was_last = input(node, 0) == l->held.last_real;
  if (result(node) != input(node, 0))
    add_value(l, FORM_MOVE, (Op){NULL, result(node), .b = input(node, 0)});
  if (was_last && node->op == IR_BITCAST) l->held.last_real = result(node);
}

// Of the five kinds of test, in the order of their forms.
static unsigned test_kind(const Node *node) {
  if (type_is_float(node->from)) return 3 + node->test / 2;
  return node->test < TEST_LESS ? 0 : type_is_signed(node->from) ? 1 : 2;
}

static void lower_selection(Lowering *l, const Node *node) {
  unsigned flip = is_negated(node->test);
  add_value(l, FORM_IFEQ + test_kind(node),
            (Op){NULL, result(node), input(node, 0), input(node, 1), spare_bits(node->from),
                 .e = input(node, 2 + flip), .f = input(node, 3 - flip)});
}

static uint64_t address_of(const Node *access) {
  return (uint64_t)access->in[0]->number + (uint64_t)access->number;
}

static void add_access(Lowering *l, Form form, Node *node, int32_t value) {
  Op op = {.c = input(node, 1), value, .address = address_of(node)};
  const Node *check = node->previous;
  const Node *held =
      form == FORM_LOAD64 && !has_tape(l->unit->machine->module) ? l->held.index : NULL;
  if (held && (held == node->in[1] || (is_offset(held) && held->in[0] == node->in[1])) &&
      !applies(l->g, WITH_LOAD_AT))
    held = NULL;
  if (held && held == node->in[1]) {
    form = FORM_LOAD64_AT;
  } else if (check && is_range_check(check) && !check->in[0]->is_fused && input(check, 0) == op.c) {
    l->forms.count--;
    op.b = input(check, 1);
    op.a = POP(&l->ops).a;
    form += FORM_CLOAD8 - FORM_LOAD8;
  } else if (held && is_offset(held) && held->in[0] == node->in[1]) {
    form = FORM_LOAD64_AT;
    op.address -= (uint64_t)held->in[1]->number;
  }
  node->mark = (uint32_t)l->ops.count;
  add_op(l, form, op);
}

static void lower_load(Lowering *l, Node *node) {
  Form form = node->type == TYPE_F64   ? FORM_FLOAD
              : node->type == TYPE_F32 ? FORM_LOAD32
                                       : FORM_LOAD8S + MIN(node->type, TYPE_I64);
  if (!is_on_tape(node)) {
    note_result(l, form, result(node));
    add_access(l, form, node, result(node));
    return;
  }
  add_value(l, FORM_TLOAD, (Op){NULL, result(node), .b = (int32_t)node->number});
  if (type_is_signed(node->type))
    add_value(l, FORM_EXTEND_ON, (Op){NULL, result(node), .d = spare_bits(node->type)});
}

static void lower_store(Lowering *l, Node *node) {
  if (node->aliases == ALIAS_COUNTS && node->in[2]->is_fused) {
    add_op(l, FORM_COUNT,
           (Op){NULL, (int32_t)node->in[2]->in[1]->number, .address = address_of(node)});
    return;
  }
  if (!is_on_tape(node)) {
    add_access(l, FORM_STORE8 + type_log_size(node->type), node, input(node, 2));
    return;
  }
  TapeStore match = match_tape_store(node);
  Op op = {NULL, (int32_t)node->number, .factor = match.factor};
  if (match.user)
    op.b = match.user->in[match.index]->is_fused ? (int32_t)match.user->in[match.index]->number
                                                 : input(match.user, match.index);
  add_op(l, match.form, op);
}

static void lower_scan(Lowering *l, const Node *node) {
  Scanner scanner = make_scanner((int32_t)node->limit, type_log_size(node->from));
  add_op(l, FORM_TSCAN,
         (Op){NULL, exit_number(node), (int32_t)node->number, (int32_t)node->limit,
              .scanner = pool_copy(&l->unit->pool, &scanner, sizeof scanner)});
  l->held = (Held){0};
}

// ---- Control ----

static void jump_if(Lowering *l, const Node *node, bool holds, uint32_t label) {
  unsigned opposite = is_negated(node->test) == holds;
  if (node->in[0]->is_fused)
    add_jump(l, FORM_TJZ + opposite, (Op){.b = (int32_t)node->in[0]->number}, label);
  else
    add_jump(l, FORM_JEQ + 2 * test_kind(node) + opposite,
             (Op){NULL, 0, input(node, 0), input(node, 1), .d = spare_bits(node->from)}, label);
}

static void lower_guard(Lowering *l, const Node *node) {
  const Node *value = node->in[0];
  if (!is_range_check(node))
    jump_if(l, node, false, exit_label(l, node));
  else if (value->is_fused)
    add_op(l, FORM_CHECK,
           (Op){NULL, exit_number(node), input(value, 0), input(node, 1),
                .d = (int32_t)value->in[1]->number});
  else
    add_op(l, FORM_CHECK, (Op){NULL, exit_number(node), input(node, 0), .c = input(node, 1)});
}

static void lower_branch(Lowering *l, const Node *node, uint32_t next) {
  bool swaps = label_of(node->block, 0) == next;
  jump_if(l, node, !swaps, label_of(node->block, swaps));
  if (label_of(node->block, !swaps) != next)
    add_jump(l, FORM_JUMP, (Op){0}, label_of(node->block, !swaps));
}

// The code may go on after this Op, with nothing known of the last results.
static void note_resumption(Lowering *l, const Node *node) {
  l->unit->exits.items[node->allocation->exit].resume = (uint32_t)l->ops.count;
  l->held = (Held){0};
}

// Returns whether it has also made the jump that follows.
static bool lower_poll(Lowering *l, const Node *node) {
  bool jumps = node->next->op == IR_GOTO && is_constant(node->in[0]) &&
               fits_int32(node->in[0]->number) && l->labels[label_of(node->block, 0)] != NONE;
  if (!jumps) {
    add_op(l, FORM_POLL, (Op){NULL, exit_number(node), .b = input(node, 0)});
    note_resumption(l, node);
    return false;
  }
  Op op = {NULL, exit_number(node), .b = (int32_t)node->in[0]->number};
  if (node->previous && node->previous->op == IR_SHIFT && LAST(&l->forms) == FORM_SHIFT) {
    l->forms.count--;
    op.c = POP(&l->ops).b;
  }
  add_jump(l, has_tape(l->unit->machine->module) ? FORM_WALK : FORM_REPEAT, op,
           label_of(node->block, 0));
  l->unit->exits.items[node->allocation->exit].resume = l->labels[label_of(node->block, 0)];
  return true;
}

// Returns whether the block has ended.
static bool lower_node(Lowering *l, Node *node, uint32_t next) {
  switch (node->op) {
  case IR_ADD ... IR_MERGE: lower_arithmetic(l, node); break;
  case IR_CONVERT:
    add_value(l, conversion_form(l, node),
              (Op){NULL, result(node), input(node, 0), .d = spare_bits(node->from)});
    break;
  case IR_BITCAST:
  case IR_MOVE: lower_move(l, node); break;
  case IR_SELECT: lower_selection(l, node); break;
  case IR_FIELD:
    add_value(l, FORM_FIELD, (Op){NULL, result(node), input(node, 0), .d = (int32_t)node->number});
    break;
  case IR_PLACE: add_value(l, FORM_PLACE, (Op){NULL, .a = result(node)}); break;
  case IR_FUEL: add_value(l, FORM_FUEL, (Op){NULL, .a = result(node)}); break;
  case IR_LOAD: lower_load(l, node); break;
  case IR_STORE: lower_store(l, node); break;
  case IR_FUNCTION:
  case IR_CALL: lower_call(l, node); break;
  case IR_PUT: add_op(l, FORM_PUT, (Op){NULL, exit_number(node), .b = input(node, 0)}); break;
  case IR_GET:
    add_op(l, FORM_GET, (Op){NULL, exit_number(node), .b = result(node)});
    l->held = (Held){0};
    break;
  case IR_SHIFT:
    if (node->previous && node->previous->op == IR_ROOM)
      LAST(&l->ops).c = (int32_t)node->number;
    else
      add_op(l, FORM_SHIFT, (Op){.b = (int32_t)node->number});
    break;
  case IR_TRAVEL: add_op(l, FORM_TRAVEL, (Op){.b = input(node, 1)}); break;
  case IR_ROOM:
    if (node->number)
      add_op(l, FORM_ROOM, (Op){NULL, exit_number(node), .b = (int32_t)node->number});
    if (node->limit) add_op(l, FORM_ROOM, (Op){NULL, exit_number(node), .b = (int32_t)node->limit});
    break;
  case IR_SCAN: lower_scan(l, node); break;
  case IR_GUARD: lower_guard(l, node); break;
  case IR_STEPS: add_op(l, FORM_STEPS, (Op){.b = input(node, 0)}); break;
  case IR_POLL: return lower_poll(l, node);
  case IR_GOTO:
    if (label_of(node->block, 0) != next) add_jump(l, FORM_JUMP, (Op){0}, label_of(node->block, 0));
    break;
  case IR_BRANCH: lower_branch(l, node, next); break;
  case IR_SWITCH: add_unlinked(l, FORM_SWITCH, node); break;
  case IR_ANCHOR: add_unlinked(l, FORM_ANCHOR, node); break;
  case IR_EXECUTE:
  case IR_LEAVE:
    add_op(l, FORM_LEAVE, (Op){NULL, .a = exit_number(node)});
    note_resumption(l, node);
    break;
  default: break;
  }
  return false;
}

static void link_switch(Lowering *l, Op *ops, const Node *node) {
  CaseTable cases = case_table(l->g->pool, node);
  const Op **table = pool_alloc(&l->unit->pool, cases.count, sizeof(Op *));
  for (uint32_t i = 0; i < cases.count; i++)
    table[i] = &ops[l->labels[cases.targets[i] ? cases.targets[i]->order : exit_label(l, node)]];
  ops[node->mark].c = (int32_t)cases.low;
  ops[node->mark].d = (int32_t)cases.count;
  ops[node->mark].table = table;
}

static void link_anchor(Lowering *l, Op *ops, const Node *node) {
  size_t size = sizeof(Anchor) + (node->incoming.count + 1) * sizeof(Op *);
  Anchor *anchor = ops[node->mark].anchor = pool_alloc(&l->unit->pool, 1, size);
  for (uint32_t i = 0; i < node->incoming.count; i++)
    anchor->accesses[i] = &ops[node->incoming.items[i]->mark];
}

static void assemble(Graph *g, Unit *unit) {
  size_t label_count = g->blocks.count + unit->exits.count;
  Lowering l = {g, unit, .labels = graph_alloc(g, label_count, sizeof(uint32_t))};
  memset(l.labels, 0xff, label_count * sizeof *l.labels);
  RESERVE(g->pool, &l.ops, 1);
  RESERVE(g->pool, &l.forms, 1);
  BasicBlock **blocks;
  size_t count = lay_out_blocks(g, &blocks);
  for (size_t i = 0; i < count; i++) {
    const EdgeList *ways_in = &blocks[i]->predecessors;
    if (ways_in->count != 1 || ways_in->items[0].block != blocks[i - 1]) l.held = (Held){0};
    l.labels[blocks[i]->order] = (uint32_t)l.ops.count;
    EACH_NODE(node, blocks[i])
      if (!node->is_fused && lower_node(&l, node, i + 1 < count ? blocks[i + 1]->order : NONE))
        break;
  }
  for (size_t i = 0; i < unit->exits.count; i++) {
    if (unit->exits.items[i].op != IR_GUARD && unit->exits.items[i].op != IR_SWITCH) continue;
    l.labels[g->blocks.count + i] = (uint32_t)l.ops.count;
    add_op(&l, FORM_LEAVE, (Op){NULL, .a = (int32_t)i});
  }

  Op *ops = unit->code = pool_copy(&unit->pool, l.ops.items, l.ops.count * sizeof(Op));
  unit->code_size = l.ops.count;
  for (size_t i = 0; i < l.jumps.count; i++)
    ops[l.jumps.items[i]].target = &ops[l.labels[ops[l.jumps.items[i]].e]];
  EACH_ITEM(node, &l.unlinked)
    ((*node)->op == IR_SWITCH ? link_switch : link_anchor)(&l, ops, *node);
  choose_handlers(ops, l.forms.items, l.ops.count, unit->machine->module, g);
}

static uint32_t run(Unit *unit, uint32_t start) {
  return (uint32_t)loop_for(unit->machine->module)->run(unit, start);
}

#ifdef ESO_COUNT_OPS
// A line for each Op, with how far back it goes if it ends a walk.
static void release(Unit *unit) {
#define X(form) #form,
  static const char *const names[] = {"_", FORMS(X)};
#undef X
  const Op *ops = unit->code;
  for (const Op *op = ops; ops && op < ops + unit->code_size; op++)
    fprintf(stderr, "op %s %" PRIu64 " %" PRIu64 " %td\n", names[op->form], op->runs, op->falls,
            op->form == FORM_WALK ? op - op->target : 0);
}
#else
#define release NULL
#endif

const Backend threaded_backend = {.division = DIVISION_OF_WORDS,
                                  .takes_immediate = is_immediate,
                                  select_forms,
                                  assemble,
                                  run,
                                  release,
                                  .longest_spin = LONGEST_SEQUENCE - 3};
