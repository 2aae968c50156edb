// libeso as a host sees it. CI runs this under ThreadSanitizer too.
#include "tests/unit/support.h"

#include <pthread.h>

TEST(diagnostics_are_data) {
  eso_report *report = eso_report_new();
  eso_program *program;
  assert_int_equal(try_compile("facefuck", ":p\n👍 =)", &program, report), ESO_REJECTED);
  assert_null(program);
  assert_int_equal(eso_report_get(report, 0)->severity, ESO_WARNING);
  const eso_diagnostic *error = eso_report_get(report, 1);
  assert_int_equal(error->severity, ESO_ERROR);
  assert_string_equal(error->file, "test");
  assert_int_equal(error->line, 2);
  assert_int_equal(error->column, 3);
  assert_string_equal(error->excerpt, "👍 =)");
  assert_int_equal(error->caret, 3);
  assert_null(eso_report_get(report, 2));
  assert_int_equal(try_compile("reg eof=zero", "", &program, report), ESO_USAGE);
  assert_int_equal(eso_compile(NULL, "x.txt", "", 0, &program, NULL), ESO_USAGE);
  eso_report_free(report);
}

static void assert_detail(const char *settings, const char *source, const char *expected) {
  eso_report *report = eso_report_new();
  eso_program *program;
  try_compile(settings, source, &program, report);
  const eso_diagnostic *first = eso_report_get(report, 0);
  const eso_detail *detail = eso_report_detail(report, 0);
  char actual[200];
  snprintf(actual, sizeof actual, "%s %u:%u-%u:%u %s", detail->code, first->line, first->column,
           detail->end_line, detail->end_column,
           detail->replacement ? detail->replacement : "none");
  assert_string_equal(actual, expected);
  assert_null(eso_report_detail(report, 1));
  eso_program_free(program);
  eso_report_free(report);
}

TEST(a_diagnostic_has_a_code_a_range_and_a_replacement) {
  assert_detail("reg", ":[count]\n;[cuont]", "unset-variable 2:1-2:9 ;[count]");
  assert_detail("reg", "`fact`{} `fcat`@", "undeclared-function 1:10-1:16 `fact`");
  assert_detail("reg", "?(<= 1. );", "two-sign-test 1:3-1:5 [");
  assert_detail("reg", "1 }", "unopened 1:3-1:4 none");
  assert_detail("face2017", "\\si cai +aAa", "null-variable 1:11-1:12 a");
  assert_detail("face2017", "\\si :L .l", "missing-label 1:8-1:10 .L");
  assert_detail("face2017", "# one\n\\si cai # two ;", "runaway-comment 1:1-1:6 # one ;");
  assert_detail("face2018", "(#J) :done", "long-label 1:6-1:11 :d");
  assert_detail("brainfuck", "😀 +—.", "joined-signs 1:4-1:5 --");
  assert_detail("ook", "Ook. Ok! Ook. Ook.", "mistyped-word 1:6-1:9 Ook!");
  assert_detail("reg eof=zero", "", "usage 0:0-0:0 none");
}

TEST(a_report_can_hold_more) {
  enum { LINES = 1200 };
  char source[2 * LINES + 1] = "";
  for (size_t i = 0; i < LINES; i++) stpcpy(source + 2 * i, "z\n");
  eso_report *report = eso_report_new();
  const size_t limits[][2] = {{0, 8}, {50, 50}, {SIZE_MAX, 1000}};
  for (size_t i = 0; i < COUNT_OF(limits); i++) {
    eso_program *program;
    assert_int_equal(eso_report_set_limit(report, limits[i][0]), ESO_OK);
    assert_int_equal(try_compile("reg", source, &program, report), ESO_OK);
    assert_int_equal(eso_report_get(report, limits[i][1] - 1)->line, limits[i][1]);
    assert_string_equal(eso_report_detail(report, limits[i][1])->code, "not-shown");
    eso_program_free(program);
  }
  eso_report_free(report);
}

TEST(a_run_goes_on_after_its_budget) {
  eso_program *program = compile("reg", "0:e 1:f !(<9){ ~. } 107:e 0@");
  Console console = {0};
  eso_vm *vm = eso_vm_new(program);
  attach(vm, &console);
  eso_vm_set_engine(vm, best_engine(), NULL);
  assert_int_equal(eso_vm_run(vm, 0, NULL), ESO_PAUSED);
  assert_int_equal(eso_vm_run(vm, 3, NULL), ESO_PAUSED);
  assert_string_equal(console.output, "012");
  assert_int_equal(eso_vm_run(vm, 100, NULL), ESO_OK);
  assert_int_equal(eso_vm_run(vm, 100, NULL), ESO_OK);
  assert_string_equal(console.output, "012345678");
  assert_int_equal(eso_vm_steps(vm), 8);
  assert_int_equal(eso_vm_exit_status(vm), 7);
  eso_vm_free(vm);

  for (uint64_t limit = 7; limit <= 8; limit++) {
    vm = eso_vm_new(program);
    eso_vm_set_limit(vm, ESO_LIMIT_STEPS, limit);
    assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), limit == 8 ? ESO_OK : ESO_STEP_LIMIT);
    eso_vm_free(vm);
  }
  eso_program_free(program);
}

TEST(a_run_waits_for_input_even_inside_a_number) {
  eso_program *program = compile("reg", "'?'. !!0a ~,:e 1:f + ~.");
  Console console = {0};
  eso_vm *vm = eso_vm_new(program);
  attach(vm, &console);
  const char *pieces[] = {NULL, " -1", "2"};
  for (size_t i = 0; i < COUNT_OF(pieces); i++) {
    console.input = pieces[i];
    assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_NEEDS_INPUT);
    assert_string_equal(console.output, "?");
  }
  console.input = "3\n";
  assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_OK);
  assert_string_equal(console.output, "?-122");
  eso_vm_free(vm);
  eso_program_free(program);
}

TEST(a_refused_write_ends_the_run) {
  eso_program *program = compile("brainfuck", "+[.]");
  Console console = {0};
  eso_vm *vm = eso_vm_new(program);
  attach(vm, &console);
  assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_WRITE_FAILED);
  eso_vm_free(vm);
  eso_program_free(program);
}

TEST(a_vm_says_which_limit_it_has_met) {
  const char *sources[] = {"+[>+]", "+[]", "+[]", "+[.]"};
  const uint64_t values[] = {1 << 20, 100, 1000, 5};
  const eso_status statuses[] = {ESO_FAULT, ESO_STEP_LIMIT, ESO_TIME_LIMIT, ESO_OUTPUT_LIMIT};
  for (eso_limit limit = ESO_LIMIT_MEMORY; limit <= ESO_LIMIT_OUTPUT; limit++) {
    eso_program *program = compile("brainfuck", sources[limit]);
    Console console = {0};
    eso_vm *vm = eso_vm_new(program);
    attach(vm, &console);
    eso_vm_set_limit(vm, limit, values[limit]);
    assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), statuses[limit]);
    for (eso_limit other = ESO_LIMIT_MEMORY; other <= ESO_LIMIT_OUTPUT; other++)
      assert_int_equal(eso_vm_met_limit(vm, other), other == limit);
    assert_int_equal(console.size, limit == ESO_LIMIT_OUTPUT ? 5 : 0);
    assert_int_equal(eso_vm_output_size(vm), console.size);
    assert_in_range(eso_vm_peak_memory(vm), limit == ESO_LIMIT_MEMORY ? 1 << 19 : 1, 1 << 20);
    eso_vm_free(vm);
    eso_program_free(program);
  }
}

static void *interrupt(void *vm) {
  eso_vm_interrupt(vm);
  return NULL;
}

TEST(another_thread_can_interrupt) {
  eso_program *program = compile("brainfuck", "+[]");
  eso_vm *vm = eso_vm_new(program);
  pthread_t thread;
  assert_int_equal(pthread_create(&thread, NULL, interrupt, vm), 0);
  assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_INTERRUPTED);
  pthread_join(thread, NULL);
  eso_vm_set_limit(vm, ESO_LIMIT_MICROSECONDS, 1000);
  assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_TIME_LIMIT);
  eso_vm_free(vm);
  eso_program_free(program);
}

typedef struct {
  const eso_program *program;
  char digit[2];
  int right_answers;
} Guest;

enum { RUNS_PER_THREAD = 50 };

static void *run_guest(void *context) {
  Guest *guest = context;
  for (int i = 0; i < RUNS_PER_THREAD; i++) {
    Console console = {.input = guest->digit};
    eso_vm *vm = eso_vm_new(guest->program);
    attach(vm, &console);
    eso_vm_set_engine(vm, i % 2 ? best_engine() : ESO_ENGINE_THREADED, NULL);
    guest->right_answers +=
        eso_vm_run(vm, ESO_UNLIMITED, NULL) == ESO_OK && console.output[0] == guest->digit[0] - '0';
    eso_vm_free(vm);
  }
  return NULL;
}

TEST(each_vm_rewrites_its_own_copy) {
  // It reads a digit over the 0 at its start, then runs that command and writes the result.
  eso_program *program = compile("face2018", ".s:d0xwtxnoq:s\\S*cn*cx*4n,c\"Sn,I1niioortSni.d");
  Guest guests[8];
  pthread_t threads[COUNT_OF(guests)];
  for (size_t i = 0; i < COUNT_OF(guests); i++) {
    guests[i] = (Guest){program, {(char)('1' + i)}, 0};
    assert_int_equal(pthread_create(&threads[i], NULL, run_guest, &guests[i]), 0);
  }
  for (size_t i = 0; i < COUNT_OF(guests); i++) {
    pthread_join(threads[i], NULL);
    assert_int_equal(guests[i].right_answers, RUNS_PER_THREAD);
  }
  eso_program_free(program);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(diagnostics_are_data),
      cmocka_unit_test(a_diagnostic_has_a_code_a_range_and_a_replacement),
      cmocka_unit_test(a_report_can_hold_more),
      cmocka_unit_test(a_run_goes_on_after_its_budget),
      cmocka_unit_test(a_run_waits_for_input_even_inside_a_number),
      cmocka_unit_test(a_refused_write_ends_the_run),
      cmocka_unit_test(a_vm_says_which_limit_it_has_met),
      cmocka_unit_test(another_thread_can_interrupt),
      cmocka_unit_test(each_vm_rewrites_its_own_copy),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
