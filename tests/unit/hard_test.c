// Programs that once crashed, hung or swamped the VM.
#include "tests/unit/support.h"

#include "compiler/face/labels.h"
#include "tests/agreement/agreement.h"
#include "tests/agreement/tools.h"
#include "tests/property/random.h"
#include "tools/cli/watch.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static const Bounds bounds = {ESO_UNLIMITED, 1 << 30, 100000000};

TEST(a_double_is_read_as_a_float) {
  Ending ending = assert_engines_agree(
      "face2017", "\\si oo c1i11 cai cbi cni9n*nnn*nnn :l,d+aa1,f+bba,i-nn1?nl wnb1o",
      ESO_UNLIMITED);
  assert_int_equal(ending.status, ESO_OK);
}

TEST(a_solved_count_survives_the_moves_before_the_next_loop) {
  eso_program *program = compile("reg", "0::1:;!(<3){700000000::1:;!(>0){} 0::3:;!(<50000000){}}");
  Ending ending =
      run_as((RunPlan){best_engine(), ESO_UNLIMITED, ESO_UNLIMITED, ESO_UNLIMITED}, program);
  assert_int_equal(ending.steps, 2 + 3 * (0x700000000 - 1 + 0x50000000 / 3));
  eso_program_free(program);

  program = compile("reg", "0::0:;!(<c){ 10000000000000::1:;!(>5){} -5c7::7:;!(<f){;3:2} }");
  assert_int_equal(conclude(program, by_default, (Bounds){ESO_UNLIMITED, 1 << 30, 50000}).status,
                   ESO_TIME_LIMIT);
  eso_program_free(program);
}

TEST(the_debugger_shows_no_output_of_the_future) {
  for (uint64_t seed = 0; seed < 8; seed++) {
    eso_program *program =
        compile("reg optimize=0 memory-size=64K", "0::1:;!(<fff){:1 0::1:;!(<100){};1~. a.}");
    assert_null(check_debugger(program, seed, 100000));
    eso_program_free(program);
  }
}

// The source is the start, the middle for each number from 4 on and the one after it, and the end.
static void assert_economy(const char *settings, const char *start, const char *middle,
                           unsigned count, const char *end) {
  char *source;
  size_t size;
  FILE *out = open_memstream(&source, &size);
  fputs(start, out);
  for (unsigned i = 4; i < 4 + count; i++)
    for (const char *at = middle; *at; at++)
      fprintf(out, *at == 'N' || *at == 'M' ? "%x" : "%c",
              *at == 'N'   ? i
              : *at == 'M' ? i + 1
                           : (unsigned)*at);
  fputs(end, out);
  fclose(out);
  eso_program *program = compile(settings, source);
  Conclusion interpreted = conclude(program, by_interpreter, bounds);
  assert_int_equal(interpreted.status, ESO_OK);
  assert_null(check_economy(program, bounds));
  assert_true(conclude(program, by_default, bounds).peak_memory <
              interpreted.peak_memory + (16 << 20));
  eso_program_free(program);
  free(source);
}

TEST(optimizing_is_paid_for) {
  assert_economy("face2017", "\\si,lc1i11c0icaicric2i22cni9n*nnn:L", "+ri0.f", 1000,
                 "-nn1?nL$:f+aa1+ir2");
  assert_economy("reg", "4{}", "M{N@}", 1000, "0::1:;!(<100){3ec@}");
  assert_economy("reg", "0::1:;!(<400){", "0::1:;!(<9){:1^v}", 500, "}");
}

TEST(labels_are_found_as_they_are_rewritten) {
  enum { SIZE = 300000 };
  static uint8_t bytes[SIZE];
  Span image = {bytes, SIZE};
  Pool pool = {0};
  Labels labels;
  Random random = {1};
  labels_open(&labels, image, SIZE, &pool);
  for (int i = 0; i < 3000; i++) {
    // Some lie across the end of a page.
    size_t index = (size_t)random_between(&random, 0, 40) * 7039;
    bytes[index] = one_in(&random, 8) ? ':' : ' ';
    bytes[index + 1] = (uint8_t)random_between(&random, 254, 255);
    for (unsigned name = 254; name <= 255; name++)
      labels_update(&labels, image, (uint8_t)name, index);
    size_t from = (size_t)random_between(&random, 0, SIZE);
    const uint8_t *found = memmem(bytes + from, SIZE - from, (uint8_t[]){':', bytes[index + 1]}, 2);
    assert_int_equal(labels_next(&labels, image, bytes[index + 1], from),
                     found ? (uint32_t)(found - bytes) : NONE);
  }
  pool_free(&pool);
}

// The child stands for generated code that never asks whether it is to stop.
static void assert_dies_of(int signal, int times) {
  pid_t child = fork();
  if (child == 0) {
    sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    alarm(60);
    watch_begin(eso_vm_new(NULL));
    while (times-- > 0) raise(signal);
    for (;;) pause();
  }
  int status;
  waitpid(child, &status, 0);
  assert_true(WIFSIGNALED(status));
  assert_int_equal(WTERMSIG(status), signal);
}

TEST(a_run_that_hangs_still_dies_of_signals) {
  assert_dies_of(SIGTERM, 1);
  assert_dies_of(SIGINT, 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_double_is_read_as_a_float),
      cmocka_unit_test(a_solved_count_survives_the_moves_before_the_next_loop),
      cmocka_unit_test(the_debugger_shows_no_output_of_the_future),
      cmocka_unit_test(optimizing_is_paid_for),
      cmocka_unit_test(labels_are_found_as_they_are_rewritten),
      cmocka_unit_test(a_run_that_hangs_still_dies_of_signals),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
