// Loop acceleration: skips the iterations of a loop that has branches, for as long as they all take
// the same way.
//
// A leap goes in front of the loop's body. It works out how many iterations would come before the
// first that takes another way, and adds up their effect. The body then makes that one as usual.
//
// Leaps nest. A division counts its divisor down, which is one leap, and then resets it. The two
// together are again a trace that repeats, and a leap over that gives the quotient at once.
#include "vm/optimizer/ir/fuel.h"
#include "vm/optimizer/loops/trace.h"

// A loop of fewer iterations is run faster than a leap is worked out.
enum { FEWEST_ITERATIONS = 6 };
// For one loop: the ways round that are tried, and those that get a leap.
enum { MOST_TRACES = 12, MOST_LEAPS = 3 };

typedef struct {
  Trace trace;
  Period period;
  Node *fuel; // that it has read
} Leap;

typedef struct {
  Graph *g;
  const Loop *loop;
  Leap *leaps; // the plain ones first
  size_t count;
} Finder;

// ---- Finding leaps ----

// Starts afresh, since a leap takes the nodes of its trace for itself.
static bool trace_way(Finder *f, Trace *trace, Choices *way, int iterations) {
  bool goes_on = begin_trace(trace, f->g, f->loop);
  for (int i = 0; goes_on && i < iterations; i++) {
    way->used = 0;
    goes_on = trace_iteration(trace, way);
  }
  return goes_on;
}

// Makes the trace that of a whole leap, in which one of the limits is the smallest.
static bool leap_to_limit(Trace *trace, const Period *period, size_t index) {
  Graph *g = trace->induction.g;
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

// Looks for a leap over rounds that are each a plain leap, by the `inner` way, and one more
// iteration.
static bool find_nested_leap(Finder *f, Choices inner, size_t limit_count, Leap *leap) {
  for (size_t limit = 0; limit < limit_count; limit++) {
    Choices way = {0};
    for (int traces = 0; traces < MOST_TRACES; traces++) {
      if (trace_way(f, &leap->trace, &inner, 1) && find_period(&leap->trace, &leap->period) &&
          leap_to_limit(&leap->trace, &leap->period, limit) &&
          trace_iteration(&leap->trace, &way) && find_period(&leap->trace, &leap->period) &&
          applies(f->g, WITH_NESTED_LEAPS))
        return true;
      if (!next_choices(&way)) break;
    }
  }
  return false;
}

static void find_leaps(Finder *f) {
  Choices ways[MOST_LEAPS];
  Choices way = {0};
  for (int traces = 0; traces < MOST_TRACES && f->count < MOST_LEAPS; traces++) {
    Leap *leap = &f->leaps[f->count];
    // What an iteration flips, such as a parity, is back after two.
    for (int iterations = 1; iterations <= 2 && trace_way(f, &leap->trace, &way, iterations);
         iterations++) {
      if (!find_period(&leap->trace, &leap->period)) continue;
      if ((iterations == 1 || applies(f->g, WITH_DOUBLE_LEAPS)) && applies(f->g, WITH_ACCELERATION))
        ways[f->count++] = way;
      break;
    }
    if (!next_choices(&way)) break;
  }
  for (size_t i = 0, plain_count = f->count; i < plain_count; i++)
    if (f->leaps[i].period.limit_count > 1)
      f->count += find_nested_leap(f, ways[i], f->leaps[i].period.limit_count, &f->leaps[f->count]);
}

// ---- Making them ----

static Node *take(const Trace *trace, Node *node) {
  return take_from_scratch(&trace->induction, node);
}

static void go_on_to(Trace *trace, BasicBlock *next, bool has_leapt) {
  Graph *g = trace->induction.g;
  const Carried *carried = trace->induction.carried;
  end_with_goto(g, next);
  EACH_PHI(phi, next) {
    APPEND(g, &phi->incoming, has_leapt ? carried->next : carried->start);
    carried++;
  }
}

static void skip_unless(Trace *trace, BasicBlock *next, Comparison c) {
  Graph *g = trace->induction.g;
  take(trace, c.a);
  take(trace, c.b);
  BasicBlock *skips = end_with_branch(g, c, 3, 1);
  BasicBlock *goes_on = g->block;
  g->block = skips;
  go_on_to(trace, next, false);
  g->block = goes_on;
}

// A leap stops short of the run's last step.
static Node *length_of_leap(Leap *leap, BasicBlock *next) {
  Trace *trace = &leap->trace;
  const Period *period = &leap->period;
  Graph *g = trace->induction.g;
  Node *count = take(trace, period->limits[0]);
  for (size_t i = 1; i < period->limit_count; i++)
    count = emit_minimum(g, count, take(trace, period->limits[i]), period->type);
  Node *steps = take(trace, trace->steps);
  Node *fuel = leap->fuel = read_fuel(g);
  Node *affordable =
      is_constant(steps)
          ? emit_binary(g, IR_SHR, fuel,
                        integer(g, 64 - __builtin_clzll((uint64_t)steps->number | 1)))
          : emit_binary(g, IR_DIV, fuel, emit_offset(g, steps, 1));
  count = emit_minimum(g, emit_extend(g, count, period->type), affordable, TYPE_U64);
  skip_unless(trace, next, (Comparison){TEST_UNEQUAL, TYPE_U64, count, integer(g, 0)});
  return count;
}

// Gives the ways into the loop to a new header, and returns that.
static BasicBlock *add_header(Trace *trace, BasicBlock *old) {
  Graph *g = trace->induction.g;
  BasicBlock *header = g->block = new_block(g);
  g->cursor = NULL;
  header->predecessors = old->predecessors;
  old->predecessors = (EdgeList){0};
  EACH_ITEM(edge, &header->predecessors) edge->block->successors.items[0].block = header;
  const Carried *carried = trace->induction.carried;
  EACH_PHI(phi, old) {
    Node *start = carried++->start;
    move_to_cursor(g, start);
    start->incoming = phi->incoming;
    start->size = phi->size;
    phi->incoming = (NodeList){0};
  }
  return header;
}

static BasicBlock *add_leap(Leap *leap, BasicBlock *next) {
  Trace *trace = &leap->trace;
  Graph *g = trace->induction.g;
  BasicBlock *header = add_header(trace, next);
  for (size_t i = 0; i < leap->period.conditions.count; i++)
    skip_unless(trace, next, leap->period.conditions.items[i]);
  Node *count = length_of_leap(leap, next);

  BasicBlock *block = g->block;
  g->block = trace->induction.scratch;
  repeat_trace(trace, &leap->period, count);
  g->block = block;
  EACH_CARRIED(carried, trace)
  if (carried->next != carried->start) take(trace, carried->next);
  EACH_CARRIED(carried, trace) {
    const Node *load = carried->start;
    if (load->op == IR_LOAD && carried->next != load)
      insert_node(g,
                  &(Node){IR_STORE, load->type, .in = {load->in[0], load->in[1], carried->next},
                          .offset = load->offset, .aliases = load->aliases, .guard = load->guard});
  }
  take_from_fuel(g, take(trace, trace->steps), leap->fuel);
  go_on_to(trace, next, true);
  return header;
}

bool accelerate_loops(Graph *g) {
  Leap *leaps = pool_grow(g->pool, NULL, &(size_t){0}, (size_t)2 * MOST_LEAPS, sizeof *leaps);
  size_t block_count = g->blocks.count;
  EACH_ITEM(loop, &g->loops) {
    Finder f = {g, *loop, leaps, 0};
    BasicBlock *header = f.loop->header;
    const Node *prelude = prelude_of(f.loop);
    if (!prelude || prelude->iterations < FEWEST_ITERATIONS) continue;
    g->address = prelude->address;
    find_leaps(&f);
    // The last one that is added runs first.
    for (size_t i = 0; i < f.count; i++) header = add_leap(&leaps[i], header);
  }
  pool_release(g->pool, leaps);
  bool changed = g->blocks.count > block_count;
  for (size_t i = 0; i < block_count; i++)
    EACH_NODE(node, g->blocks.items[i]) node->stand_in = NULL;
  if (changed) tidy_graph(g);
  return changed;
}
