// sprintf and sscanf on texts that are too large for a test program, and rand().
#include "runtime/library/conversion.h"
#include "runtime/library/random.h"
#include "tests/unit/support.h"

enum { MANY = 3000000 };

// The start, MANY of one byte, and the end. The result is from malloc.
static char *stretch(const char *start, char repeated, const char *end) {
  char *text = malloc(strlen(start) + MANY + strlen(end) + 1);
  stpcpy((char *)memset(stpcpy(text, start), repeated, MANY) + MANY, end);
  return text;
}

static eso_status call_with(void (*function)(void *), const char *format, const char *input,
                            uint64_t deadline, double *target) {
  Budget budget = {.limit = UINT64_C(8) * MANY};
  Pool pool = {.budget = &budget};
  Alarm alarm = {.deadline = deadline};
  char problem[PROBLEM_SIZE];
  Argument argument = {true, .bytes = (uint8_t *)target, .room = sizeof *target};
  FormatCall call = {&pool,
                     &alarm,
                     span_of(format),
                     .arguments = &argument,
                     .argument_count = 1,
                     .input = span_of(input),
                     .text = &(ByteVector){0},
                     .problem = problem};
  eso_status status = pool_try(&pool, function, &call);
  pool_free(&pool);
  return status;
}

static void assert_reads_as(char *input, double expected) {
  double real = -1;
  assert_int_equal(call_with(call_sscanf, "%lf", input, ESO_UNLIMITED, &real), ESO_OK);
  assert_memory_equal(&real, &expected, sizeof real);
  free(input);
}

static void assert_heeds_the_deadline(void (*function)(void *), const char *format, char *text) {
  double target;
  assert_int_equal(call_with(function, format ? format : text, text, 0, &target), ESO_TIME_LIMIT);
  free(text);
}

TEST(a_number_may_have_millions_of_digits) {
  assert_reads_as(stretch("1", '0', "e-3000000"), 1);
  assert_reads_as(stretch("0.", '0', "25e3000001"), 2.5);
  assert_reads_as(stretch("0x1", '0', "p-12000000"), 1);
  assert_reads_as(stretch("1e", '0', "2"), 100);
  // Halfway between two doubles, so that the very last digit decides.
  assert_reads_as(stretch("9007199254740993.", '0', ""), 9007199254740992);
  assert_reads_as(stretch("9007199254740993.", '0', "1"), 9007199254740994.0);
}

TEST(one_conversion_does_not_outlast_the_deadline) {
  assert_heeds_the_deadline(call_sprintf, NULL, stretch("%", '-', "s"));
  assert_heeds_the_deadline(call_sprintf, NULL, stretch("%.", '0', "s"));
  assert_heeds_the_deadline(call_sscanf, NULL, stretch("%[", 'a', "]"));
  assert_heeds_the_deadline(call_sscanf, "%d", stretch("", '1', ""));
  assert_heeds_the_deadline(call_sscanf, "%lf", stretch("", '1', ""));
  assert_heeds_the_deadline(call_sscanf, "%*s", stretch("", '1', ""));
}

TEST(random_numbers_are_those_of_glibc) {
  const uint32_t seeds[] = {0, 1, 42, INT32_MAX, UINT32_C(1) << 31, UINT32_MAX};
  for (size_t i = 0; i < COUNT_OF(seeds); i++) {
    Generator generator;
    generator_seed(&generator, seeds[i]);
    srandom(seeds[i]);
    for (int n = 0; n < 100; n++) assert_int_equal(generator_draw(&generator), random());
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_number_may_have_millions_of_digits),
      cmocka_unit_test(one_conversion_does_not_outlast_the_deadline),
      cmocka_unit_test(random_numbers_are_those_of_glibc),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
