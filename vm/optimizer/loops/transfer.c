// A counting loop that fills or copies becomes a check at each end, and one call of a helper.
//
// A leap does that for more kinds of loop, but takes too long to start for a short one.
#include "vm/optimizer/loops/solver.h"
#include "vm/tier/helpers.h"

// NOLINTNEXTLINE(misc-no-recursion): to a small, fixed depth
static bool add_stride(Solver *s, const Node *node, int64_t factor, int depth, int64_t *stride) {
  if (!node || !loop_contains(s->loop, node->block)) return true;
  if (depth == 0 || is_real(node) || !fits_int32(factor)) return false;
  if (node->op == IR_ADD || node->op == IR_SUB)
    return add_stride(s, node->in[0], factor, depth - 1, stride) &&
           add_stride(s, node->in[1], node->op == IR_ADD ? factor : -factor, depth - 1, stride);
  if (node->op == IR_MUL)
    return is_constant(node->in[1]) && fits_int32(node->in[1]->number) &&
           add_stride(s, node->in[0], factor * node->in[1]->number, depth - 1, stride);
  const Carried *carried = carried_by(s, node);
  if (!carried || !carried->is_regular || !is_constant(carried->step) ||
      !fits_int32(carried->step->number) || size_of_phi(s->c, node) < sizeof(uint64_t))
    return false;
  *stride += factor * carried->step->number;
  return fits_int32(*stride);
}

// The sum of a node's first inputs. Returns its value in the first pass, or NULL if it has no
// stride.
static Node *follow(Solver *s, const Node *node, unsigned count, int64_t *stride) {
  Node *sum = integer(s->g, 0);
  for (unsigned i = 0; i < count && node->in[i]; i++) {
    Node *first = value_in_pass(s, node->in[i], true, NULL);
    if (!first || !add_stride(s, node->in[i], 1, DEEPEST_EXPRESSION / 2, stride)) return NULL;
    sum = emit_binary(s->g, IR_ADD, sum, first);
  }
  return sum;
}

static bool plan_stream(Solver *s, Stream *stream) {
  Node *base = follow(s, stream->access, 2, &stream->stride);
  if (base) stream->first = emit_offset(s->g, base, stream->access->number);
  return base;
}

static bool has_other_store(const Solver *s, uint64_t aliases) {
  for (uint32_t i = s->loop->header->order; i <= s->loop->last; i++)
    EACH_NODE(node, s->g->blocks.items[i])
      if (node->op == IR_STORE && node != s->target.access && (node->aliases & aliases))
        return true;
  return false;
}

static uint64_t aliases_of(const Solver *s) {
  return s->target.access->aliases | (s->source.access ? s->source.access->aliases : 0);
}

bool plan_transfer(Solver *s) {
  const Node *load = s->source.access;
  const Node *store = s->target.access;
  if (!store) return !load;
  if (has_other_store(s, aliases_of(s)) || !plan_stream(s, &s->target)) return false;
  if (!load) return !loop_contains(s->loop, store->in[2]->block);
  return store->in[2] == load && store->block == load->block &&
         type_size(load->type) == type_size(store->type) && plan_stream(s, &s->source);
}

// What comes after the loop's test runs once less than what comes before it.
static Node *runs_of(const Solver *s, const Node *node) {
  return emit_offset(s->g, s->repeats, node->block == s->loop->header);
}

Node *last_checked(Solver *s, const Node *check) {
  Graph *g = s->g;
  int64_t stride = 0;
  // Then nothing between the two ends can wrap round.
  if (!s->target.access || check->op != IR_WITHIN || !is_modest(check->number) ||
      !is_modest(check->limit) || (check->in[1] && loop_contains(s->loop, check->in[1]->block)))
    return NULL;
  Node *first = follow(s, check, 1, &stride);
  Node *strides = emit_offset(g, runs_of(s, check), -1);
  return first ? emit_binary(g, IR_ADD, first, emit_binary(g, IR_MUL, strides, integer(g, stride)))
               : NULL;
}

void make_transfer(Solver *s) {
  Graph *g = s->g;
  const Node *load = s->source.access;
  Node *store = s->target.access;
  // The last load is made again, for whatever else uses it, and must not see half of its own store.
  bool leaves_last = load && type_size(load->type) > 1 && (load->aliases & store->aliases);
  insert_transfer(
      g, store->type, aliases_of(s), s->target.first, load ? s->source.first : store->in[2],
      integer(g, load ? pair_of_strides(s->target.stride, s->source.stride) : s->target.stride),
      leaves_last ? s->repeats : runs_of(s, store), load);
  if (!leaves_last) unlink_node(store);
}
