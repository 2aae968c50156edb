// Whether a trace repeats: each value has a stride, and each test a duration.
#include "vm/optimizer/loops/trace.h"

static bool add_limit(Graph *g, Period *period, Node *limit, Type type) {
  if (period->limit_count == MOST_LIMITS) return false;
  bool widens = type_size(period->type) < type_size(type);
  for (size_t i = 0; widens && i < period->limit_count; i++)
    period->limits[i] = emit_extend(g, period->limits[i], period->type);
  if (widens) period->type = type;
  period->limits[period->limit_count++] =
      type == period->type ? limit : emit_extend(g, limit, type);
  return true;
}

static bool limit_by_test(Induction *induction, Period *period, Comparison c) {
  Duration duration;
  return find_duration(induction, c, &duration) &&
         (!duration.needs_test || add_condition(induction->g, &period->conditions, c)) &&
         (!duration.count || add_limit(induction->g, period, duration.count, duration.type));
}

static bool require_bases(const Induction *induction, Period *period) {
  for (uint64_t left = induction->overwritten & induction->read; left;) {
    const Carried *carried = &induction->carried[take_bit(&left)];
    Comparison c = {TEST_EQUAL, unsigned_type(carried->size), carried->start, carried->base};
    if (!add_condition(induction->g, &period->conditions, c)) return false;
  }
  return true;
}

// ---- Searches and transfers ----

static bool is_carried(const Trace *trace, uint64_t aliases) {
  for (size_t i = 0; i < trace->induction.count; i++)
    if (trace->cells[i].aliases & aliases) return true;
  return false;
}

static bool search_by_test(Trace *trace, Period *period, Comparison c) {
  Induction *induction = &trace->induction;
  unsigned size = type_size(c.type);
  Node *load = is_moving_load(trace, c.a) ? c.a : c.b;
  Node *wanted = load == c.a ? c.b : c.a;
  if (c.test != TEST_UNEQUAL || type_is_float(c.type) || !is_moving_load(trace, load) ||
      type_size(load->type) != size || period->search.load || trace->transfer.store ||
      !find_condition(&trace->lasting, c) || is_carried(trace, load->aliases) ||
      !is_steady(induction, wanted, size))
    return false;
  const Node *stride = stride_of(induction, load->in[0], sizeof(uint64_t));
  if (!is_constant(stride) || !is_modest(stride->number) || llabs(stride->number) < size ||
      llabs(stride->number) > INT32_MAX)
    return false;
  period->search = (Search){load, emit_extend(induction->g, wanted, unsigned_type(size)),
                            (int32_t)stride->number};
  return true;
}

static bool measure_transfer(Trace *trace, Period *period) {
  Induction *induction = &trace->induction;
  const Transfer *t = &trace->transfer;
  unsigned size = type_size(t->store->type);
  Node *stride = period->transfer_stride = stride_of(induction, t->address, sizeof(uint64_t));
  if (!stride || is_carried(trace, t->aliases)) return false;
  if (!t->is_copy) return is_steady(induction, t->value, size);
  return is_dense(stride, t->store) && type_size(t->value->type) == size &&
         stride_of(induction, t->value->in[0], sizeof(uint64_t)) == stride;
}

bool find_period(Trace *trace, Period *period) {
  Induction *induction = &trace->induction;
  *period = (Period){.type = TYPE_U8};
  if (!find_strides(induction) || !is_steady(induction, trace->steps, sizeof(uint64_t)))
    return false;
  for (const Comparison *c = trace->tests.items; c < trace->tests.items + trace->tests.count; c++)
    if (!search_by_test(trace, period, *c) && !limit_by_test(induction, period, *c)) return false;
  if (trace->transfer.store && !measure_transfer(trace, period)) return false;
  // With no limit the loop is endless, and there is no hurry.
  return period->limit_count > 0 && require_bases(induction, period);
}

void repeat_trace(Trace *trace, const Period *period, Node *count) {
  Graph *g = trace->induction.g;
  EACH_CARRIED(carried, trace) {
    if (carried->next == carried->start) continue;
    Node *change = emit_binary(g, IR_MUL, count, carried->stride);
    carried->next = low_bytes(g, emit_binary(g, IR_ADD, carried->base, change), carried->size);
  }
  trace->steps = emit_binary(g, IR_MUL, count, trace->steps);
  trace->tests = period->conditions;
}
