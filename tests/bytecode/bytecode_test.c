// Random bytecode does the same on every engine, and takes the same steps. seeds.h has the
// arguments.
#include "runtime/bytecode/listing.h"
#include "tests/agreement/agreement.h"
#include "tests/bytecode/generate.h"
#include "tests/property/seeds.h"

#include <inttypes.h>
#include <setjmp.h>

#include <cmocka.h>

enum { MOST_MEMORY = 256 << 20, MOST_MICROSECONDS = 20000000, HOT_PER_COUNTING = 4 };

static Seeds seeds;

static bool has_passed(uint64_t seed, const Module *module, const char *problem, size_t manner) {
  if (!problem) return true;
  fprintf(stderr, "seed %" PRIu64 ", manner %zu: %s\n", seed, manner, problem);
  if (seeds.count == 1) module_list(stderr, module, 0);
  return false;
}

static bool skips(const Manner *manners, size_t count, uint64_t seed, size_t index) {
  size_t chosen = (size_t)(seed % 1009 % count);
  while (manners[chosen].engine == ESO_ENGINE_THREADED) chosen = (chosen + 1) % count;
  return takes_one_way() && index != chosen;
}

static bool try_hot_loops(uint64_t seed, uint64_t *hot_count) {
  const Manner manners[] = {
      {ESO_ENGINE_AUTO, .tier_threshold = 3},
      {ESO_ENGINE_THREADED, .tier_threshold = 3},
      {ESO_ENGINE_AUTO, 9, .stress = seed},
      {ESO_ENGINE_THREADED, 1, .stress = seed},
      {seed % 2 ? ESO_ENGINE_AUTO : ESO_ENGINE_THREADED, 2, .slice = 37},
      {ESO_ENGINE_AUTO, 2, .stress = seed % 3 ? 0 : seed, .is_chained = true},
      {ESO_ENGINE_THREADED, 1, seed % 2 * seed, seed % 5 * 23, .is_chained = true},
      {seed % 2 ? ESO_ENGINE_THREADED : ESO_ENGINE_AUTO, 12, .skips_steps = true}};
  Bounds bounds = {ESO_UNLIMITED, MOST_MEMORY, MOST_MICROSECONDS};
  Module *module = generate_hot_loops(seed);
  Conclusion expected = conclude(module, by_interpreter, bounds);
  *hot_count += expected.steps > 15;
  bool agrees = takes_one_way() || has_passed(seed, module, check_economy(module, bounds), 0);
  for (size_t i = 0; i < COUNT_OF(manners) && agrees; i++) {
    if (skips(manners, COUNT_OF(manners), seed, i)) continue;
    Conclusion actual = conclude(module, manners[i], bounds);
    if (manners[i].skips_steps) actual.steps = expected.steps;
    agrees = has_passed(seed, module,
                        actual.status == ESO_TIME_LIMIT
                            ? "it doesn't end"
                            : check_agreement(module, bounds, &expected, &actual),
                        i);
  }
  eso_program_free(module);
  return agrees;
}

static void hot_loops_agree_with_the_interpreter(void **state) {
  (void)state;
  uint64_t failures = 0;
  uint64_t hot_count = 0;
  for (uint64_t seed = seeds.first; seed < seeds.first + seeds.count; seed++) {
    begin_seed(seed);
    failures += !try_hot_loops(seed, &hot_count);
  }
  assert_int_equal(failures, 0);
  // A generator that drifted into programs that fault at once would otherwise pass.
  assert_true(seeds.count < 50 || hot_count > seeds.count * 9 / 10);
}

static bool try_array_loops(uint64_t seed, uint64_t *vectorized_count) {
  const Manner manners[] = {{ESO_ENGINE_AUTO, .tier_threshold = 5},
                            {ESO_ENGINE_THREADED, .tier_threshold = 2},
                            {ESO_ENGINE_AUTO, 20, .stress = seed},
                            {seed % 2 ? ESO_ENGINE_AUTO : ESO_ENGINE_THREADED, 3, .slice = 97}};
  Bounds bounds = {ESO_UNLIMITED, MOST_MEMORY, MOST_MICROSECONDS};
  Module *module = generate_array_loops(seed);
  Conclusion expected = conclude(module, by_interpreter, bounds);
  if (seed % 4 == 0) {
    bounds.steps = expected.steps - MIN(seed % 101, expected.steps);
    expected = conclude(module, by_interpreter, bounds);
  }
  bool agrees = true;
  for (size_t i = 0; i < COUNT_OF(manners) && agrees; i++) {
    if (skips(manners, COUNT_OF(manners), seed, i)) continue;
    Conclusion actual = conclude(module, manners[i], bounds);
    *vectorized_count += (i == 0 || takes_one_way()) && (actual.applied & BIT(WITH_VECTORS));
    agrees = has_passed(seed, module, check_agreement(module, bounds, &expected, &actual), i);
  }
  eso_program_free(module);
  return agrees;
}

static void array_loops_agree_with_the_interpreter(void **state) {
  (void)state;
  uint64_t failures = 0;
  uint64_t vectorized_count = 0;
  for (uint64_t seed = seeds.first; seed < seeds.first + seeds.count; seed++) {
    begin_seed(seed);
    failures += !try_array_loops(seed, &vectorized_count);
  }
  print_message("%" PRIu64 " were vectorized\n", vectorized_count);
  assert_int_equal(failures, 0);
  assert_true(seeds.count < 50 || vectorized_count > seeds.count / 3);
}

// The interpreter would take centuries, so the generator says how each is to end.
static bool try_counting_loops(uint64_t seed) {
  const Manner manners[] = {by_default,
                            {ESO_ENGINE_THREADED, .tier_threshold = ESO_UNLIMITED},
                            {ESO_ENGINE_AUTO, .tier_threshold = 0},
                            {ESO_ENGINE_AUTO, .tier_threshold = 2},
                            {ESO_ENGINE_THREADED, .tier_threshold = 1}};
  CountingLoops loops = generate_counting_loops(seed);
  Random random = {seed};
  const uint64_t limits[] = {ESO_UNLIMITED, loops.steps, loops.steps - 1,
                             random_bits(&random) % loops.steps};
  bool agrees = true;
  for (size_t i = 0; i < COUNT_OF(manners) * COUNT_OF(limits) && agrees; i++) {
    if (skips(manners, COUNT_OF(manners), seed, i / COUNT_OF(limits))) continue;
    uint64_t limit = limits[i % COUNT_OF(limits)];
    Conclusion end = conclude(loops.module, manners[i / COUNT_OF(limits)],
                              (Bounds){limit, MOST_MEMORY, MOST_MICROSECONDS});
    bool is_right = limit < loops.steps ? end.status == ESO_STEP_LIMIT && end.steps == limit + 1
                                        : end.status == ESO_OK && end.steps == loops.steps &&
                                              end.exit_status == loops.exit_status;
    agrees = has_passed(seed, loops.module,
                        is_right                       ? NULL
                        : end.status == ESO_TIME_LIMIT ? "it doesn't end"
                                                       : "the count is wrong",
                        i);
  }
  eso_program_free(loops.module);
  return agrees;
}

static void counting_loops_take_their_steps(void **state) {
  (void)state;
  uint64_t failures = 0;
  for (uint64_t seed = seeds.first; seed <= seeds.first + seeds.count / HOT_PER_COUNTING; seed++) {
    begin_seed(seed);
    failures += !try_counting_loops(seed);
  }
  assert_int_equal(failures, 0);
}

static void save_seeds(void) {
  for (uint64_t seed = seeds.first; seed < seeds.first + seeds.count; seed++) {
    Module *module = seed % HOT_PER_COUNTING || seeds.count == 1
                         ? (seed % 3 ? generate_hot_loops : generate_array_loops)(seed)
                         : generate_counting_loops(seed).module;
    void *bytes;
    size_t size;
    if (eso_save(module, &bytes, &size) != ESO_OK) abort();
    save_seed(&seeds, "loader", seed, bytes, size);
    free(bytes);
    eso_program_free(module);
  }
}

int main(int argc, char **argv) {
  seeds = read_seeds(argc, argv, 1000);
  if (seeds.folder) {
    save_seeds();
    return EXIT_SUCCESS;
  }
  const struct CMUnitTest tests[] = {cmocka_unit_test(hot_loops_agree_with_the_interpreter),
                                     cmocka_unit_test(array_loops_agree_with_the_interpreter),
                                     cmocka_unit_test(counting_loops_take_their_steps)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
