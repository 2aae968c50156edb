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
static void note_result(Lowering *l, Form form, const Node *node) {
  int32_t slot = result(node);
  bool is_copy = form == FORM_MOVE;
  bool is_f32 = (node->type == TYPE_F32 && node->op != IR_LOAD) || form == FORM_SMATH;
  bool is_f64 = node->type == TYPE_F64 || form == FORM_FMATH || form == FORM_FMATH_ON;
  if (l->held.last == slot) l->held.last = 0;
  if (l->held.last_real == slot) l->held.last_real = 0;
  if (!is_copy && !is_f32) *(is_f64 ? &l->held.last_real : &l->held.last) = slot;
}

static void add_value(Lowering *l, const Node *node, Form form, Op op) {
  op.a = result(node);
  note_result(l, form, node);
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
  return (uint32_t)l->g->blocks.count + node->allocation->exit - l->unit->first_exit;
}

static int32_t exit_number(const Node *node) {
  return (int32_t)node->allocation->exit;
}

// ---- Values ----

// Or FORM__.
static Form twin_of(Form form) {
#define X(unused, name) [FORM_##name] = FORM_##name##_ON,
  static const Form twins[] = {CHAINING_FORMS(X, )};
#undef X
  return form < COUNT_OF(twins) ? twins[form] : FORM__;
}

static bool has_reciprocal(const Node *node) {
  return node->type == TYPE_I64 && divides_by_constant(node);
}

static Form arithmetic_form(const Node *node) {
  static const Form reals[][2] = {[IR_ADD] = {FORM_SADD, FORM_FADD},
                                  [IR_SUB] = {FORM_SSUB, FORM_FSUB},
                                  [IR_MUL] = {FORM_SMUL, FORM_FMUL},
                                  [IR_DIV] = {FORM_SDIV, FORM_FDIV}};
  static const Form divisions[][2] = {[TYPE_I32] = {FORM_DIV32, FORM_MOD32},
                                      [TYPE_U32] = {FORM_DIVU32, FORM_MODU32},
                                      [TYPE_I64] = {FORM_DIV, FORM_MOD},
                                      [TYPE_U64] = {FORM_DIVU, FORM_MODU}};
  static const Form others[] = {
      [IR_ADD] = FORM_ADD, [IR_SUB] = FORM_SUB, [IR_MUL] = FORM_MUL, [IR_AND] = FORM_AND,
      [IR_OR] = FORM_OR,   [IR_XOR] = FORM_XOR, [IR_SHL] = FORM_SHL, [IR_MERGE] = FORM_MERGE};
  if (is_real(node) && node->op < COUNT_OF(reals)) return reals[node->op][node->type == TYPE_F64];
  if (has_reciprocal(node)) return node->op == IR_DIV ? FORM_QUOTIENT : FORM_REMAINDER;
  if (node->op == IR_DIV || node->op == IR_MOD) return divisions[node->type][node->op == IR_MOD];
  if (node->op == IR_SHR) return type_is_signed(node->type) ? FORM_SAR : FORM_SHR;
  if (node->op == IR_EXTEND) return type_is_signed(node->from) ? FORM_EXTEND : FORM_EXTENDU;
  return others[node->op];
}

static void lower_arithmetic(Lowering *l, const Node *node) {
  Form form = arithmetic_form(node);
  Op op = {.b = input(node, 0), input(node, 1), .d = spare_bits(node->from)};
  if (has_reciprocal(node)) {
    unsigned log = ceiling_log((uint64_t)node->in[1]->number);
    op.factor = (uint64_t)reciprocal((uint64_t)node->in[1]->number, 63 + log);
    op.d = (int32_t)log - 1;
  }
  if (form == FORM_ADD || form == FORM_MUL) l->held.index = node;
  int32_t last = is_real(node) ? l->held.last_real : l->held.last;
  if (!applies(l->g, WITH_ACCUMULATOR)) last = -1;
  if (twin_of(form) && op.b == last) {
    form = twin_of(form);
  } else if (twin_of(form) && op.c == last && (node_is(node, IR_COMMUTES) || form == FORM_FSUB)) {
    form = form == FORM_FSUB ? FORM_FSUB_OF : twin_of(form);
    op.c = op.b;
  }
  add_value(l, node, form, op);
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
  Op op = {.b = input(node, 0), input(node, 1), .d = input(node, 2)};
  op.e = input(node, 3);
  op.f = (int32_t)node->helper;
  Form form = FORM_CALL;
  if (node->helper == HELPER_MATH && is_number(node->in[2], TYPE_F64)) {
    form = op.b == l->held.last_real ? FORM_FMATH_ON : FORM_FMATH;
    op.of_double = math_functions[node->in[1]->number].of_double;
  } else if (node->helper == HELPER_MATH && is_number(node->in[2], TYPE_F32)) {
    form = FORM_SMATH;
    op.of_float = math_functions[node->in[1]->number].of_float;
  }
  l->held = (Held){0};
  add_value(l, node, form, op);
}

static void lower_move(Lowering *l, const Node *node) {
  bool was_last = input(node, 0) == l->held.last_real;
  if (result(node) != input(node, 0)) add_value(l, node, FORM_MOVE, (Op){.b = input(node, 0)});
  if (was_last && node->op == IR_BITCAST) l->held.last_real = result(node);
}

typedef struct {
  Form jump, jump_unless, selection;
} TestForms;

static TestForms forms_for(const Node *test) {
  if (type_is_float(test->from))
    return is_order(test->test) ? (TestForms){FORM_FJLT, FORM_FJGE, FORM_FIFLT}
                                : (TestForms){FORM_FJEQ, FORM_FJNE, FORM_FIFEQ};
  if (!is_order(test->test)) return (TestForms){FORM_JEQ, FORM_JNE, FORM_IFEQ};
  return type_is_signed(test->from) ? (TestForms){FORM_JLT, FORM_JGE, FORM_IFLT}
                                    : (TestForms){FORM_JLTU, FORM_JGEU, FORM_IFLTU};
}

static void lower_selection(Lowering *l, const Node *node) {
  unsigned flip = is_negated(node->test);
  add_value(l, node, forms_for(node).selection,
            (Op){.b = input(node, 0),
                 input(node, 1),
                 spare_bits(node->from),
                 .e = input(node, 2 + flip),
                 .f = input(node, 3 - flip)});
}

static uint64_t address_of(const Node *access) {
  return (uint64_t)access->in[0]->number + (uint64_t)access->offset;
}

static void add_access(Lowering *l, Form form, Node *node, int32_t value) {
#define X(unused, name) [FORM_##name] = FORM_C##name,
  static const Form checked[] = {ACCESS_FORMS(X, )};
#undef X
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
    form = checked[form];
  } else if (held && is_offset(held) && held->in[0] == node->in[1]) {
    form = FORM_LOAD64_AT;
    op.address -= (uint64_t)held->in[1]->number;
  }
  node->mark = (uint32_t)l->ops.count;
  add_op(l, form, op);
}

static void lower_load(Lowering *l, Node *node) {
  static const Form loads[] = {
      [TYPE_I8] = FORM_LOAD8S,  [TYPE_U8] = FORM_LOAD8,    [TYPE_I16] = FORM_LOAD16S,
      [TYPE_U16] = FORM_LOAD16, [TYPE_I32] = FORM_LOAD32S, [TYPE_U32] = FORM_LOAD32,
      [TYPE_I64] = FORM_LOAD64, [TYPE_U64] = FORM_LOAD64,  [TYPE_F32] = FORM_LOAD32,
      [TYPE_F64] = FORM_FLOAD};
  if (!is_on_tape(node)) {
    note_result(l, loads[node->type], node);
    add_access(l, loads[node->type], node, result(node));
    return;
  }
  add_value(l, node, FORM_TLOAD, (Op){.b = (int32_t)node->offset});
  if (type_is_signed(node->type))
    add_value(l, node, FORM_EXTEND_ON, (Op){.d = spare_bits(node->type)});
}

static void lower_store(Lowering *l, Node *node) {
  static const Form stores[] = {FORM_STORE8, FORM_STORE16, FORM_STORE32, FORM_STORE64};
  if (node->aliases == ALIAS_COUNTS && node->in[2]->is_fused) {
    add_op(l, FORM_COUNT,
           (Op){NULL, (int32_t)node->in[2]->in[1]->number, .address = address_of(node)});
    return;
  }
  if (!is_on_tape(node)) {
    add_access(l, stores[type_log_size(node->type)], node, input(node, 2));
    return;
  }
  TapeStore match = match_tape_store(node);
  Op op = {NULL, (int32_t)node->offset, .factor = match.factor};
  if (match.user)
    op.b = match.user->in[match.index]->is_fused ? (int32_t)match.user->in[match.index]->offset
                                                 : input(match.user, match.index);
  add_op(l, match.form, op);
}

static void lower_scan(Lowering *l, const Node *node) {
  Scanner scanner = make_scanner((int32_t)node->stride, type_log_size(node->from));
  add_op(l, FORM_TSCAN,
         (Op){NULL, exit_number(node), (int32_t)node->offset, (int32_t)node->stride,
              .scanner = pool_copy(&l->unit->pool, &scanner, sizeof scanner)});
  l->held = (Held){0};
}

// ---- Control ----

static void jump_if(Lowering *l, const Node *node, bool holds, uint32_t label) {
  bool opposite = is_negated(node->test) == holds;
  if (node->in[0]->is_fused)
    add_jump(l, opposite ? FORM_TJNZ : FORM_TJZ, (Op){.b = (int32_t)node->in[0]->offset}, label);
  else
    add_jump(l, opposite ? forms_for(node).jump_unless : forms_for(node).jump,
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
#define X(name) case IR_##name:
    IR_ARITHMETIC(X)
#undef X
  case IR_EXTEND:
  case IR_MERGE: lower_arithmetic(l, node); break;
  case IR_CONVERT:
    add_value(l, node, conversion_form(l, node),
              (Op){.b = input(node, 0), .d = spare_bits(node->from)});
    break;
  case IR_BITCAST:
  case IR_COPY:
  case IR_OUTPUT:
  case IR_MOVE: lower_move(l, node); break;
  case IR_SELECT: lower_selection(l, node); break;
  case IR_FIELD:
    add_value(l, node, FORM_FIELD, (Op){.b = input(node, 0), .d = (int32_t)node->field});
    break;
  case IR_HEAD: add_value(l, node, FORM_HEAD, (Op){0}); break;
  case IR_FUEL: add_value(l, node, FORM_FUEL, (Op){0}); break;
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
      LAST(&l->ops).c = (int32_t)node->offset;
    else
      add_op(l, FORM_SHIFT, (Op){.b = (int32_t)node->offset});
    break;
  case IR_TRAVEL: add_op(l, FORM_TRAVEL, (Op){.b = input(node, 1)}); break;
  case IR_ROOM:
    if (node->range.min)
      add_op(l, FORM_ROOM, (Op){NULL, exit_number(node), .b = (int32_t)node->range.min});
    if (node->range.max)
      add_op(l, FORM_ROOM, (Op){NULL, exit_number(node), .b = (int32_t)node->range.max});
    break;
  case IR_SCAN: lower_scan(l, node); break;
  case IR_GUARD: lower_guard(l, node); break;
  case IR_STEPS: add_op(l, FORM_STEPS, (Op){.b = input(node, 0)}); break;
  case IR_POLL: return lower_poll(l, node);
  case IR_GOTO:
    if (label_of(node->block, 0) != next) add_jump(l, FORM_JUMP, (Op){0}, label_of(node->block, 0));
    break;
  case IR_BRANCH: lower_branch(l, node, next); break;
  case IR_LINK: add_op(l, FORM_LINK, (Op){.b = input(node, 0)}); break;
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
  size_t size = sizeof(Anchor) + (node->accesses.count + 1) * sizeof(Op *);
  Anchor *anchor = ops[node->mark].anchor = pool_alloc(&l->unit->pool, 1, size);
  for (uint32_t i = 0; i < node->accesses.count; i++)
    anchor->accesses[i] = &ops[node->accesses.items[i]->mark];
}

static bool assemble(Graph *g, Unit *unit) {
  size_t label_count = g->blocks.count + unit->exits.count - unit->first_exit;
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
  for (size_t i = unit->first_exit; i < unit->exits.count; i++) {
    if (unit->exits.items[i].op != IR_GUARD && unit->exits.items[i].op != IR_SWITCH) continue;
    l.labels[g->blocks.count + i - unit->first_exit] = (uint32_t)l.ops.count;
    add_op(&l, FORM_LEAVE, (Op){NULL, .a = (int32_t)i});
  }

  Op *ops = pool_copy(&unit->pool, l.ops.items, l.ops.count * sizeof(Op));
  PUSH(&unit->pool, &unit->code, (Code){ops, .size = l.ops.count});
  unit->entry = address_bits(ops);
  for (size_t i = unit->first_exit; i < unit->exits.count; i++)
    unit->exits.items[i].resume = address_bits(ops + unit->exits.items[i].resume);
  for (size_t i = 0; i < l.jumps.count; i++)
    ops[l.jumps.items[i]].target = &ops[l.labels[ops[l.jumps.items[i]].e]];
  EACH_ITEM(node, &l.unlinked)
    ((*node)->op == IR_SWITCH ? link_switch : link_anchor)(&l, ops, *node);
  choose_handlers(ops, l.forms.items, l.ops.count, unit->machine->module, g);
  return true;
}

static uint32_t run(Unit *unit, uintptr_t start) {
  return (uint32_t)loop_for(unit->machine->module)->run(unit, start);
}

#ifdef ESO_COUNT_OPS
// A line for each Op, with how far back it goes if it ends a walk.
static void release(Unit *unit) {
#define X(form) #form,
  static const char *const names[] = {"_", FORMS(X)};
#undef X
  EACH_ITEM(code, &unit->code)
    for (const Op *op = code->start; op < (const Op *)code->start + code->size; op++)
      fprintf(stderr, "op %s %" PRIu64 " %" PRIu64 " %td\n", names[op->form], op->runs, op->falls,
              op->form == FORM_WALK ? op - op->target : 0);
}
#else
#define release NULL
#endif

const Backend threaded_backend = {.is_threaded = true,
                                  .division = DIVISION_OF_WORDS,
                                  .takes_immediate = is_immediate,
                                  select_forms,
                                  assemble,
                                  run,
                                  release,
                                  .longest_spin = LONGEST_SEQUENCE - 3};
