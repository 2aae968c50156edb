// Leaps over the passes of a loop that has branches, for as long as they all take the same way.
//
// A leap goes in front of the loop's body. It works out how many passes would come before the first
// that takes another way, and adds up their effect. The body then makes that pass as usual.
//
// Leaps nest. A division counts its divisor down, which is one leap, and then resets it. The two
// together are again a trace that repeats, and a leap over that gives the quotient at once.
//
// A loop that fills or copies memory is leapt over too, and a helper makes its stores. So is one
// that searches memory, and a helper finds how far.
#include "runtime/scan.h"
#include "vm/optimizer/ir/fuel.h"
#include "vm/optimizer/loops/trace.h"
#include "vm/tier/helpers.h"

enum { FEWEST_PASSES = 6, MOST_TRACES = 12, MOST_LEAPS = 3 };
// In bytes. Machine code searches cells that are further apart as fast without vectors.
enum { WIDEST_SEARCH = 8 };

typedef struct {
  Trace trace;
  Period period;
  Node *fuel; // that it has read
} Leap;

typedef struct {
  Compilation *c;
  const Loop *loop;
  Leap *leaps; // the plain ones first
  size_t count;
} Finder;

// ---- Finding leaps ----

static bool needs_helper(const Leap *leap) {
  return leap->trace.transfer.store || leap->period.search.load;
}

// Starts afresh, since a leap takes the nodes of its trace for itself.
static bool trace_way(Finder *f, Trace *trace, Choices *way, int passes) {
  bool goes_on = begin_trace(trace, f->c, f->loop);
  for (int i = 0; goes_on && i < passes; i++) {
    way->used = 0;
    goes_on = trace_pass(trace, way);
  }
  return goes_on;
}

// Makes the trace that of a whole leap, in which one of the limits is the smallest.
static bool leap_to_limit(Trace *trace, const Period *period, size_t index) {
  Graph *g = trace->g;
  Node *limit = period->limits[index];
  Node *count = emit_extend(g, limit, period->type);
  Node *most = integer(g, (int64_t)(BIT(60) / (trace->most_steps + 1)));
  repeat_trace(trace, period, count);
  bool is_possible =
      add_condition(g, &trace->tests,
                    (Comparison){TEST_UNEQUAL, period->type, limit, integer(g, 0)}) &&
      add_condition(g, &trace->tests, (Comparison){TEST_LESS, TYPE_U64, count, most});
  for (size_t i = 0; is_possible && i < period->limit_count; i++)
    is_possible = add_condition(
        g, &trace->tests, (Comparison){TEST_NOT_LESS, period->type, period->limits[i], limit});
  return is_possible;
}

// Looks for a leap over rounds that are each a plain leap, by the `inner` way, and one more pass.
static bool find_nested_leap(Finder *f, Choices inner, size_t limit_count, Leap *leap) {
  for (size_t limit = 0; limit < limit_count; limit++) {
    Choices way = {0};
    for (int traces = 0; traces < MOST_TRACES; traces++) {
      if (trace_way(f, &leap->trace, &inner, 1) && find_period(&leap->trace, &leap->period) &&
          leap_to_limit(&leap->trace, &leap->period, limit) && trace_pass(&leap->trace, &way) &&
          find_period(&leap->trace, &leap->period) && !needs_helper(leap) &&
          applies(leap->trace.g, WITH_NESTED_LEAPS))
        return true;
      if (!next_choices(&way)) break;
    }
  }
  return false;
}

// Machine code is as fast as a helper that has no use for vectors.
static bool is_worthwhile(const Finder *f, const Leap *leap) {
  const Node *store = leap->trace.transfer.store;
  const Search *search = &leap->period.search;
  if (!f->c->unit->backend->has_cheap_instructions) return true;
  if (search->load)
    return abs(search->stride) == 1 ||
           (is_number(search->wanted, 0) && abs(search->stride) <= WIDEST_SEARCH);
  return !store || is_dense(leap->period.transfer_stride, store);
}

static void find_leaps(Finder *f) {
  Choices ways[MOST_LEAPS];
  Choices way = {0};
  for (int traces = 0; traces < MOST_TRACES && f->count < MOST_LEAPS; traces++) {
    Leap *leap = &f->leaps[f->count];
    // What a pass flips, such as a parity, is back after two.
    for (int passes = 1; passes <= 2 && trace_way(f, &leap->trace, &way, passes); passes++) {
      if (!find_period(&leap->trace, &leap->period) || !is_worthwhile(f, leap)) continue;
      const Graph *g = leap->trace.g;
      if ((passes == 2 && !applies(g, WITH_DOUBLE_LEAPS)) ||
          !applies(g, leap->trace.transfer.store ? WITH_LEAP_TRANSFERS
                      : leap->period.search.load ? WITH_LEAP_SEARCHES
                                                 : WITH_LEAPS))
        break;
      ways[f->count++] = way;
      break;
    }
    if (!next_choices(&way)) break;
  }
  for (size_t i = 0, plain_count = f->count; i < plain_count; i++)
    if (f->leaps[i].period.limit_count > 1 && !needs_helper(&f->leaps[i]))
      f->count += find_nested_leap(f, ways[i], f->leaps[i].period.limit_count, &f->leaps[f->count]);
}

// ---- Making them ----

// Moves a value, and what it needs, from the trace's block to the cursor.
// NOLINTNEXTLINE(misc-no-recursion): no deeper than a trace is long
static Node *take(const Trace *trace, Node *node) {
  if (!node || node->block != trace->scratch) return node;
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) take(trace, node->in[i]);
  move_to_cursor(trace->g, node);
  return node;
}

static void go_on_to(Trace *trace, BasicBlock *next, bool has_leapt) {
  const Tracked *tracked = trace->state;
  insert_node(trace->g, &(Node){.op = IR_GOTO});
  add_edge(trace->g, trace->g->block, (Edge){.block = next});
  EACH_PHI(phi, next) {
    APPEND(trace->g, &phi->incoming, has_leapt ? tracked->value : tracked->start);
    tracked++;
  }
}

static void skip_unless(Trace *trace, BasicBlock *next, Comparison c) {
  Graph *g = trace->g;
  BasicBlock *from = g->block;
  insert_node(g, &(Node){IR_BRANCH, 0, c.type, c.test, .in = {take(trace, c.a), take(trace, c.b)}});
  add_edge(g, from, (Edge){new_block(g), .count = 3});
  add_edge(g, from, (Edge){g->block = new_block(g), .count = 1});
  go_on_to(trace, next, false);
  g->block = from->successors.items[0].block;
}

static Node *smaller(Graph *g, Node *a, Node *b, Type type) {
  return emit_select(g, (Comparison){TEST_LESS, type, a, b}, a, b);
}

// A leap stops short of the run's last step.
static Node *count_passes(Leap *leap, BasicBlock *next) {
  Trace *trace = &leap->trace;
  const Period *period = &leap->period;
  Graph *g = trace->g;
  Node *count = take(trace, period->limits[0]);
  for (size_t i = 1; i < period->limit_count; i++)
    count = smaller(g, count, take(trace, period->limits[i]), period->type);
  Node *steps = take(trace, trace->steps);
  Node *fuel = leap->fuel = read_fuel(g);
  Node *affordable =
      is_constant(steps)
          ? emit_binary(g, IR_SHR, fuel,
                        integer(g, 64 - __builtin_clzll((uint64_t)steps->number | 1)))
          : emit_binary(g, IR_DIV, fuel, emit_offset(g, steps, 1));
  count = smaller(g, emit_extend(g, count, period->type), affordable, TYPE_U64);
  if (needs_helper(leap)) count = smaller(g, count, integer(g, LONGEST_TRANSFER), TYPE_U64);
  skip_unless(trace, next, (Comparison){TEST_UNEQUAL, TYPE_U64, count, integer(g, 0)});
  return count;
}

static Node *shorten_by_search(Leap *leap, Node *count, BasicBlock *next, Unit *unit) {
  Trace *trace = &leap->trace;
  const Search *search = &leap->period.search;
  Graph *g = trace->g;
  ScanPlan plan = scan_plan(search->stride, type_log_size(search->load->type));
  Node *kept = integer(g, (int64_t)address_bits(pool_copy(&unit->pool, &plan, sizeof plan)));
  Node call = {IR_CALL,
               TYPE_U64,
               .only_reads = true,
               .in = {take(trace, search->load->in[0]), kept, take(trace, search->wanted), count},
               .number = HELPER_SEARCH,
               .aliases = search->load->aliases};
  count = insert_node(g, &call);
  skip_unless(trace, next, (Comparison){TEST_UNEQUAL, TYPE_U64, count, integer(g, 0)});
  return count;
}

static void leap_transfer(Trace *trace, const Period *period, Node *count) {
  const Transfer *t = &trace->transfer;
  Node *stride = take(trace, period->transfer_stride);
  if (t->is_copy) stride = integer(trace->g, pair_of_strides(stride->number, stride->number));
  Node *from = take(trace, t->is_copy ? t->value->in[0] : t->value);
  insert_transfer(trace->g, t->store->type, t->aliases, take(trace, t->address), from, stride,
                  count, t->is_copy);
}

// Gives the ways into the loop to a new header, and returns that.
static BasicBlock *add_header(Trace *trace, BasicBlock *old) {
  Graph *g = trace->g;
  BasicBlock *header = g->block = new_block(g);
  g->cursor = NULL;
  header->predecessors = old->predecessors;
  old->predecessors = (EdgeList){0};
  EACH_ITEM(edge, &header->predecessors) edge->block->successors.items[0].block = header;
  const Tracked *tracked = trace->state;
  EACH_PHI(phi, old) {
    Node *start = tracked++->start;
    move_to_cursor(g, start);
    start->incoming = phi->incoming;
    start->from = phi->from;
    start->number = phi->number;
    phi->incoming = (NodeList){0};
    phi->from = 0;
  }
  return header;
}

static BasicBlock *add_leap(Leap *leap, BasicBlock *next, Unit *unit) {
  Trace *trace = &leap->trace;
  Graph *g = trace->g;
  BasicBlock *header = add_header(trace, next);
  for (size_t i = 0; i < leap->period.conditions.count; i++)
    skip_unless(trace, next, leap->period.conditions.items[i]);
  Node *count = count_passes(leap, next);
  if (leap->period.search.load) count = shorten_by_search(leap, count, next, unit);
  if (trace->transfer.store) leap_transfer(trace, &leap->period, count);

  BasicBlock *block = g->block;
  g->block = trace->scratch;
  repeat_trace(trace, &leap->period, count);
  g->block = block;
  for (Tracked *tracked = trace->state; tracked < trace->state + trace->count; tracked++)
    if (tracked->value != tracked->start) take(trace, tracked->value);
  for (const Tracked *tracked = trace->state; tracked < trace->state + trace->count; tracked++) {
    if (!tracked->cell.base || tracked->value == tracked->start) continue;
    const Node *load = tracked->start;
    insert_node(g, &(Node){IR_STORE, load->type, .in = {load->in[0], load->in[1], tracked->value},
                           .number = load->number, .aliases = load->aliases, .guard = load->guard});
  }
  take_from_fuel(g, take(trace, trace->steps), leap->fuel);
  go_on_to(trace, next, true);
  return header;
}

bool add_leaps(Compilation *c) {
  Graph *g = &c->graph;
  Leap *leaps = pool_grow(g->pool, NULL, &(size_t){0}, (size_t)2 * MOST_LEAPS, sizeof *leaps);
  size_t block_count = g->blocks.count;
  EACH_ITEM(loop, &g->loops) {
    Finder f = {c, *loop, leaps, 0};
    BasicBlock *header = f.loop->header;
    const Node *checkpoint = checkpoint_of(f.loop);
    if (!checkpoint || checkpoint->number < FEWEST_PASSES) continue;
    g->address = checkpoint->address;
    find_leaps(&f);
    // The last one that is added runs first.
    for (size_t i = 0; i < f.count; i++) header = add_leap(&leaps[i], header, c->unit);
  }
  pool_release(g->pool, leaps);
  bool changed = g->blocks.count > block_count;
  for (size_t i = 0; i < block_count; i++)
    EACH_NODE(node, g->blocks.items[i]) node->stand_in = NULL;
  if (changed) tidy_graph(g);
  return changed;
}
