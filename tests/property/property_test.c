// Random programs do on eso what they do on the oracle.
// The count of seeds.h is for each language.
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "compare.h"
#include "converted.h"
#include "edited.h"
#include "generate.h"
#include "seeds.h"
#include "subject.h"

enum { COMMAND_BUDGET = 1000 * 1000, FEWEST_FOR_STATISTICS = 50, KEPT_UNFINISHED = 10 };

static Seeds seeds;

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
  begin_seed(seed);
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
  for (uint64_t i = 0; i < seeds.count; i++)
    mismatches += !try_seed(language, seeds.first + i, endings);
  print_message("%" PRIu64 " ran to the end, %" PRIu64 " faulted, %" PRIu64 " were cut short\n",
                endings[EXITED], endings[FAULTED], endings[GAVE_UP]);
  assert_int_equal(mismatches, 0);

  // A generator that drifted into programs that prove nothing would otherwise pass.
  if (seeds.count < FEWEST_FOR_STATISTICS) return;
  assert_true(endings[GAVE_UP] < seeds.count / 20);
  assert_true(endings[EXITED] > seeds.count / 2);
}

static bool does_the_same(const Verdict *before, const Verdict *after) {
  if (before->ending == GAVE_UP) return bytes_agree(&before->output, &after->output);
  return before->ending == after->ending && bytes_equal(&before->output, &after->output);
}

// The oracle runs both, on this input and on none. It frees the text.
static bool survives_as(Trial *trial, char *text) {
  Trial other = *trial;
  other.source = (Bytes){0};
  bytes_add_text(&other.source, text);
  bool survives = true;
  for (int round = 0; round < 2; round++, other.input.size = trial->input.size = 0) {
    Verdict before = oracle_judge(trial, COMMAND_BUDGET / 10);
    // Without the - of -[+], clearing a byte may take 255 passes where it took one.
    Verdict after =
        oracle_judge(&other, COMMAND_BUDGET / 10 * (before.ending == GAVE_UP ? 1 : 256));
    survives &= does_the_same(&before, &after);
    verdict_free(&before);
    verdict_free(&after);
  }
  if (!survives) fprintf(stderr, "%s\nbecame\n%s\n", trial->source.data, text);
  bytes_free(&other.source);
  free(text);
  return survives;
}

static eso_program *compile_trial(const Trial *trial) {
  Bytes message = {0};
  eso_program *program = subject_compile(trial, false, &message);
  assert_non_null(program);
  return program;
}

static bool survives_minifying(Trial *trial, const char *spelling, size_t *saved) {
  eso_program *program = compile_trial(trial);
  char *text = minified(program, spelling);
  eso_program_free(program);
  if (!text) return trial->language >= FACE2017;
  *saved += trial->language != FACEFUCK ? trial->source.size - strlen(text) : 0;
  return survives_as(trial, text);
}

static void minified_programs_do_the_same(void **state) {
  (void)state;
  static const char *const spellings[] = {"brainfuck", "facefuck", "brainfuck", "facefuck-ja"};
  size_t saved = 0;
  for (uint64_t seed = seeds.first; seed < seeds.first + 8 * seeds.count; seed++) {
    begin_seed(seed);
    Language language = seed % 2 ? FACEFUCK : BRAINFUCK;
    Trial trial = seed % 32 < 4 ? generate_trial(language, seed) : generate_muddle(language, seed);
    assert_true(survives_minifying(&trial, spellings[seed % 4], &saved));
    trial_free(&trial);
  }
  assert_true(saved > seeds.count);
}

static void minified_reg_and_face_do_the_same(void **state) {
  (void)state;
  for (Language language = REG; language <= FACE2018; language++) {
    size_t saved = 0;
    for (uint64_t seed = seeds.first; seed < seeds.first + 2 * seeds.count; seed++) {
      begin_seed(seed);
      Trial trial = generate_trial(language, seed);
      assert_true(survives_minifying(&trial, NULL, &saved));
      trial_free(&trial);
    }
    print_message("%zu bytes saved\n", saved);
    assert_true(saved > 0 || seeds.count < FEWEST_FOR_STATISTICS);
  }
}

static void converted_programs_do_the_same(void **state) {
  (void)state;
  for (uint64_t seed = seeds.first; seed < seeds.first + 4 * seeds.count; seed++) {
    begin_seed(seed);
    Trial trial = generate_muddle(seed % 2 ? FACEFUCK : BRAINFUCK, seed);
    bytes_add_text(&trial.source, seed % 2 ? " :D:P:D:P" : " ,.,. #");
    if (!survives_converting(language_names[trial.language], trial.source.data, seed))
      fail_msg("from:\n%s", trial.source.data);
    trial_free(&trial);
  }
}

// Returns how many of the programs the edit has changed.
static uint64_t check_edit(Language language, char *(*edit)(const eso_program *, uint64_t)) {
  uint64_t changed = 0;
  for (uint64_t seed = seeds.first; seed < seeds.first + seeds.count; seed++) {
    begin_seed(seed);
    Trial trial = generate_trial(language, seed);
    eso_program *program = compile_trial(&trial);
    char *text = edit(program, seed);
    eso_program_free(program);
    changed += text && strcmp(text, trial.source.data) != 0;
    assert_true(!text || survives_as(&trial, text));
    trial_free(&trial);
  }
  print_message("%" PRIu64 " were changed\n", changed);
  return changed;
}

static void formatted_programs_do_the_same(void **state) {
  (void)state;
  for (Language language = BRAINFUCK; language <= REG; language++)
    assert_true(check_edit(language, formatted) > seeds.count / 2 ||
                seeds.count < FEWEST_FOR_STATISTICS);
}

static void renamed_programs_do_the_same(void **state) {
  (void)state;
  for (Language language = REG; language <= FACE2018; language++)
    assert_true(check_edit(language, renamed) > 0 || seeds.count < FEWEST_FOR_STATISTICS);
}

// A source fuzzer takes its options from the last byte, and an odd one means face2018.
static void save_seeds(void) {
  static const char *const fuzzers[] = {"brainfuck", "facefuck", "reg", "face", "face"};
  for (uint64_t seed = seeds.first; seed < seeds.first + seeds.count; seed++) {
    for (Language language = BRAINFUCK; language <= FACE2018; language++) {
      Trial trial = generate_trial(language, seed);
      bytes_add_byte(&trial.source, language == FACE2018 ? 1 : language == REG ? 0 : 4);
      save_seed(&seeds, fuzzers[language], 2 * seed + (language == FACE2018), trial.source.data,
                trial.source.size);
      trial_free(&trial);
    }
  }
}

int main(int argc, char **argv) {
  seeds = read_seeds(argc, argv, 100);
  if (seeds.folder) {
    save_seeds();
    return EXIT_SUCCESS;
  }
#define TEST(language)                                                 \
  {                                                                    \
    .name = language_names[language], .test_func = agrees_with_oracle, \
    .initial_state = &(Language) {                                     \
      language                                                         \
    }                                                                  \
  }
  const struct CMUnitTest tests[] = {TEST(BRAINFUCK),
                                     TEST(FACEFUCK),
                                     TEST(REG),
                                     TEST(FACE2017),
                                     TEST(FACE2018),
                                     cmocka_unit_test(minified_programs_do_the_same),
                                     cmocka_unit_test(minified_reg_and_face_do_the_same),
                                     cmocka_unit_test(converted_programs_do_the_same),
                                     cmocka_unit_test(formatted_programs_do_the_same),
                                     cmocka_unit_test(renamed_programs_do_the_same)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
