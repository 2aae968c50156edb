#include "compare.h"

#include <inttypes.h>

#include "seeds.h"
#include "subject.h"
#include "tests/agreement/tools.h"

enum { STEPS_FOR_SPENDING = 200000, COMMANDS_DEBUGGED = 50000 };

static const Way ways[] = {
    {"never hot", .tiers_early = true, .tier_threshold = INT32_MAX, .counting = AS_DEBUGGER},
    {"profiled, hot soon, in slices", .slice = 47, .tiers_early = true, .tier_threshold = 3,
     .counting = AS_PROFILER},
    {"profiled, threaded, hot soon", .engine = ESO_ENGINE_THREADED, .tiers_early = true,
     .tier_threshold = 4, .counting = AS_PROFILER},
    {"debugged, hot soon, stressed", .tiers_early = true, .tier_threshold = 2, .is_stressed = true,
     .counting = AS_DEBUGGER},
    {"folded, in slices", .slice = 2, .counting = AS_DEBUGGER, .is_folded = true, .reloaded = true},
    {"folded, hot soon, stressed", .tiers_early = true, .tier_threshold = 2, .is_stressed = true,
     .counting = AS_DEBUGGER, .is_folded = true, .reloaded = true},
    {"folded, threaded, hot soon", .engine = ESO_ENGINE_THREADED, .tiers_early = true,
     .tier_threshold = 5, .is_folded = true, .reloaded = true},
    {"auto, reloaded", .reloaded = true},
    {"auto, hot soon", .tiers_early = true, .tier_threshold = 3},
    {"auto, hot soon, stressed", .tiers_early = true, .tier_threshold = 2, .is_stressed = true},
    {"auto, hot later, in slices", .slice = 53, .tiers_early = true, .tier_threshold = 10},
    {"auto, hot soon, skipping steps", .tiers_early = true, .tier_threshold = 6,
     .skips_steps = true},
    {"threaded, hot soon, stressed, skipping steps", .engine = ESO_ENGINE_THREADED,
     .tiers_early = true, .tier_threshold = 7, .is_stressed = true, .skips_steps = true},
    {"threaded, hot soon", .engine = ESO_ENGINE_THREADED, .tiers_early = true, .tier_threshold = 4},
    {"threaded, hot at once, stressed, in slices", .engine = ESO_ENGINE_THREADED, .slice = 31,
     .tiers_early = true, .is_stressed = true},
    {"chained, skipping steps", .tiers_early = true, .tier_threshold = 2, .is_chained = true,
     .skips_steps = true},
    {"chained, threaded, debugged, stressed", .engine = ESO_ENGINE_THREADED, .tiers_early = true,
     .tier_threshold = 1, .is_chained = true, .is_stressed = true, .counting = AS_DEBUGGER},
    {"chained, profiled, in slices", .slice = 61, .tiers_early = true, .tier_threshold = 3,
     .is_chained = true, .counting = AS_PROFILER},
    {"native", .engine = ESO_ENGINE_NATIVE},
    {"native, reloaded, in slices", .engine = ESO_ENGINE_NATIVE, .reloaded = true, .slice = 3},
};

enum { WAY_COUNT = sizeof ways / sizeof *ways };

// The verdict in eso's terms. It borrows the verdict's output.
static Result expected_result(const Trial *trial, const Verdict *verdict) {
  Result result = {
      .exit_status = verdict->exit_status, .output = verdict->output, .errors = verdict->errors};
  if (verdict->ending == EXITED) return result;
  result.status = ESO_FAULT;
  result.line = result.column = 1;
  for (size_t i = 0; i < verdict->offset; i++) {
    char byte = trial->source.data[i];
    bool continues_character = (byte & 0xc0) == 0x80;
    result.line += byte == '\n';
    result.column = byte == '\n' ? 1 : result.column + !continues_character;
  }
  return result;
}

// The first thing that differs, or NULL.
static const char *difference(const Result *a, const Result *b) {
  if (a->status != b->status || a->exit_status != b->exit_status) return "status";
  if (a->line != b->line || a->column != b->column) return "place of the fault";
  if (!bytes_equal(&a->output, &b->output)) return "output";
  if (!bytes_equal(&a->errors, &b->errors)) return "error stream";
  if (a->commands != b->commands) return "count of commands";
  return a->steps != b->steps ? "count of steps" : NULL;
}

static void describe(Bytes *out, const char *title, const Result *result) {
  bytes_printf(out, "  %s status %d, exit %d, %zu bytes, %" PRIu64 " steps, at %u:%u %s\n", title,
               result->status, result->exit_status, result->output.size, result->steps,
               result->line, result->column, result->message.size ? result->message.data : "");
}

static bool applies(const Way *way, const Trial *trial, bool is_optimized) {
  return is_optimized ? !way->counting && !way->is_folded : !way->is_folded || trial->cell_bits;
}

static bool is_unavailable(const Way *way, const Result *result) {
  return way->engine == ESO_ENGINE_NATIVE && result->status == ESO_USAGE;
}

static size_t choose_one_way(const Trial *trial, bool is_optimized) {
  size_t chosen = trial->source.size % WAY_COUNT;
  while (chosen == 0 || ways[chosen].engine == ESO_ENGINE_THREADED ||
         !applies(&ways[chosen], trial, is_optimized))
    chosen = (chosen + 1) % WAY_COUNT;
  return chosen;
}

static bool is_taken(size_t way, const Trial *trial, bool is_optimized) {
  if (way == 0) return true;
  return takes_one_way() ? way == choose_one_way(trial, is_optimized)
                         : applies(&ways[way], trial, is_optimized);
}

// Where the oracle has given up, as on an endless loop, all must print what it has printed so far,
// and stop alike at a step limit.
static void compare_ways(Bytes *out, bool is_optimized, const eso_program *program,
                         const Trial *trial, const Verdict *verdict) {
  bool is_judged = verdict->ending != GAVE_UP;
  const char *level = is_optimized ? "optimized" : "-O0";
  Result first = {0};
  for (size_t i = 0; i < WAY_COUNT; i++) {
    Way way = ways[i];
    if (!is_taken(i, trial, is_optimized)) continue;
    if (is_optimized) way.counting = UNCOUNTED;
    way.stops_soon = !is_judged;
    bool trickle = way.slice && is_judged && !verdict->depends_on_timing;
    Result actual = subject_run(program, &way, &trial->input, trickle);
    if (i == 0) first = actual;
    Result expected = is_judged ? expected_result(trial, verdict) : first;
    expected.steps = first.steps; // the oracle knows nothing of steps
    if (has_inexact_steps(&way)) actual.steps = first.steps;
    expected.commands = way.counting ? first.commands : 0;
    const char *wrong = is_unavailable(&way, &actual) ? NULL : difference(&expected, &actual);
    if (!wrong && !bytes_agree(&verdict->output, &actual.output)) wrong = "first output";
    if (wrong) {
      bytes_printf(out, "%s, %s: wrong %s\n", level, way.name, wrong);
      describe(out, "expected", &expected);
      describe(out, "got     ", &actual);
    }
    if (i > 0) result_free(&actual);
  }
  result_free(&first);
}

static void check_tools(Bytes *out, bool is_optimized, eso_program *program, uint64_t seed) {
  const char *problem = is_optimized ? check_spending(program, STEPS_FOR_SPENDING)
                                     : check_debugger(program, seed, COMMANDS_DEBUGGED);
  if (problem) bytes_printf(out, "%s\n", problem);
}

Bytes compare_with_eso(const Trial *trial, const Verdict *verdict) {
  Bytes out = {0};
  for (int optimize = 0; optimize <= 1; optimize++) {
    eso_program *program = subject_compile(trial, optimize, &out);
    if (program) {
      compare_ways(&out, optimize, program, trial, verdict);
      if (!takes_one_way()) check_tools(&out, optimize, program, trial->source.size);
    } else {
      bytes_add_text(&out, " (did not compile)\n");
    }
    eso_program_free(program);
  }
  return out;
}
