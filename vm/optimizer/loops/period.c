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

bool find_period(Trace *trace, Period *period) {
  Induction *induction = &trace->induction;
  *period = (Period){.type = TYPE_U8};
  if (!find_strides(induction) || !is_steady(induction, trace->steps, sizeof(uint64_t)))
    return false;
  for (const Comparison *c = trace->tests.items; c < trace->tests.items + trace->tests.count; c++)
    if (!limit_by_test(induction, period, *c)) return false;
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
