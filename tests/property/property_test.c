// Random programs do on eso what they do on the oracle.
//
//   property_test [COUNT [FIRST_SEED]]    tries COUNT programs in each language
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "compare.h"
#include "generate.h"
#include "subject.h"

enum { COMMAND_BUDGET = 1000 * 1000, FEWEST_FOR_STATISTICS = 50, KEPT_UNFINISHED = 10 };

static uint64_t count = 100;
static uint64_t first_seed = 1;

static void print_mismatch(uint64_t seed, const Trial *trial, const Bytes *differences) {
  Bytes flags = subject_flags(trial);
  fprintf(stderr, "seed %" PRIu64 ": %s\n%sinput: ", seed, flags.data, differences->data);
  for (size_t i = 0; i < trial->input.size; i++)
    fprintf(stderr, "\\x%02x", (unsigned char)trial->input.data[i]);
  fprintf(stderr, "\nprogram:\n%s\n\n", trial->source.data);
  bytes_free(&flags);
}

// Returns false on a mismatch. Counts how the program ended.
static bool try_seed(Language language, uint64_t seed, uint64_t *endings) {
  Trial trial;
  Verdict verdict;
  // A program that the oracle can't finish proves less, so most of those are drawn again.
  for (uint64_t draw = seed;; draw += UINT64_C(1) << 40) {
    trial = generate_trial(language, draw);
    verdict = oracle_judge(&trial, COMMAND_BUDGET);
    if (verdict.ending != GAVE_UP || seed % KEPT_UNFINISHED == 0) break;
    verdict_free(&verdict);
    trial_free(&trial);
  }
  endings[verdict.ending]++;
  Bytes differences = compare_with_eso(&trial, &verdict);
  bool agreed = differences.size == 0;
  if (!agreed) print_mismatch(seed, &trial, &differences);
  bytes_free(&differences);
  verdict_free(&verdict);
  trial_free(&trial);
  return agreed;
}

static void agrees_with_oracle(void **state) {
  Language language = *(Language *)*state;
  uint64_t endings[GAVE_UP + 1] = {0};
  uint64_t mismatches = 0;
  for (uint64_t i = 0; i < count; i++) mismatches += !try_seed(language, first_seed + i, endings);
  print_message("%" PRIu64 " ran to the end, %" PRIu64 " faulted, %" PRIu64 " were cut short\n",
                endings[EXITED], endings[FAULTED], endings[GAVE_UP]);
  assert_int_equal(mismatches, 0);

  // A generator that drifted into programs that prove nothing would otherwise pass.
  if (count < FEWEST_FOR_STATISTICS) return;
  assert_true(endings[GAVE_UP] < count / 20);
  assert_true(endings[EXITED] > count / 2);
}

static bool parse_number(const char *text, uint64_t *number) {
  char *end;
  *number = strtoull(text, &end, 10);
  return is_one_of(*text, "0123456789") && *end == '\0';
}

int main(int argc, char **argv) {
  if (argc > 3 || (argc > 1 && !parse_number(argv[1], &count)) ||
      (argc > 2 && !parse_number(argv[2], &first_seed))) {
    fprintf(stderr, "usage: %s [COUNT [FIRST_SEED]]\n", argv[0]);
    return EXIT_FAILURE;
  }
#define TEST(language)                                                 \
  {                                                                    \
    .name = language_names[language], .test_func = agrees_with_oracle, \
    .initial_state = &(Language) {                                     \
      language                                                         \
    }                                                                  \
  }
  const struct CMUnitTest tests[] = {TEST(BRAINFUCK), TEST(FACEFUCK), TEST(REG), TEST(FACE2017),
                                     TEST(FACE2018)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
