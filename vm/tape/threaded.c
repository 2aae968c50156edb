#include "vm/tape/threaded.h"

#include "vm/optimizer/ir/contents.h"

static bool fuse_if(bool condition, Node *input, const Node *user) {
  return condition && (input->is_fused = can_fuse(input, user));
}

static bool is_scaling(const Node *node) {
  return node->op == IR_MUL && is_constant(node->in[1]);
}

static bool is_old_value(const Node *load, const Node *store) {
  return is_on_tape(load) && load->op == IR_LOAD && load->offset == store->offset &&
         can_fuse(load, store);
}

// What is added, or copied: a cell or another value, perhaps times a constant.
static void fuse_term(Node *term, const Node *store, bool may_be_value) {
  Node *source = is_scaling(term) ? term->in[0] : term;
  bool is_cell = is_on_tape(source) && can_fuse(source, store);
  if (source != term && !fuse_if(is_cell || may_be_value, term, store)) return;
  source->is_fused = is_cell;
}

static void fuse_store(const Node *store) {
  Node *value = store->in[2];
  for (unsigned side = 0; side < 2 && !is_real(value); side++) {
    if (!fuse_if((value->op == IR_ADD || (value->op == IR_SUB && side == 0)) &&
                     is_old_value(value->in[side], store),
                 value, store))
      continue;
    Node *old = value->in[side];
    value->in[1] = value->in[!side];
    value->in[0] = old;
    old->is_fused = true;
    if (!is_constant(value->in[1])) fuse_term(value->in[1], store, true);
    return;
  }
  if (!is_constant(value)) fuse_term(value, store, false);
}

// One of a profiler's counts.
static void fuse_count(const Node *store) {
  Node *sum = store->in[2];
  if (!is_offset(sum) || !fits_int32(sum->in[1]->number)) return;
  Node *old = sum->in[0];
  if (old->op == IR_LOAD && starts_alike(cell_of(old), cell_of(store)) && can_fuse(old, store))
    old->is_fused = fuse_if(true, sum, store);
}

void fuse_on_tape(const Node *node) {
  if (node->op == IR_STORE && node->aliases == ALIAS_COUNTS) fuse_count(node);
  if (node->op == IR_STORE && is_on_tape(node)) fuse_store(node);
  if ((node->op == IR_BRANCH || node->op == IR_GUARD) && !is_order(node->test) &&
      is_number(node->in[1], 0))
    fuse_if(is_on_tape(node->in[0]) && type_size(node->in[0]->type) == type_size(node->from),
            node->in[0], node);
}

TapeStore match_tape_store(const Node *store) {
  const Node *value = store->in[2];
  bool adds = value->is_fused && (value->op == IR_ADD || value->op == IR_SUB);
  TapeStore match = {FORM_TSTORE, adds ? value : store, adds ? 1 : 2,
                     adds && value->op == IR_SUB ? UINT64_MAX : 1};
  const Node *term = match.user->in[match.index];
  if (is_constant(term))
    return (TapeStore){adds ? FORM_TADD : FORM_TSET, NULL, 0,
                       match.factor * (uint64_t)term->number};
  if (term->is_fused && term->op == IR_MUL)
    match = (TapeStore){FORM_TSTORE, term, 0, match.factor * (uint64_t)term->in[1]->number};
  bool is_cell = match.user->in[match.index]->is_fused;
  match.form = adds ? (is_cell ? FORM_TMULADD : FORM_TSPREAD) : is_cell ? FORM_TCOPY : FORM_TSTORE;
  return match;
}
