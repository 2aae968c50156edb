// A host that knows only the header of release 1.0, and runs with today's shared library. It calls
// every function there. If it fails, mend the library: hosts like this one are already built.
#include "tests/fixtures/api1/eso.h"
#include "tests/programs/process.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

typedef struct {
  const char *input; // NULL for input that has not arrived
  char output[1 << 12];
  size_t size;
  int writes;
  int last_stream;
} Host;

static ptrdiff_t give_input(void *user, void *bytes, size_t size, bool needed) {
  Host *host = user;
  assert_true(needed);
  if (!host->input) return ESO_READ_LATER;
  if (!*host->input) return ESO_READ_END;
  size = strnlen(host->input, size);
  memcpy(bytes, host->input, size);
  host->input += size;
  return (ptrdiff_t)size;
}

static bool take_output(void *user, int stream, const void *bytes, size_t size) {
  Host *host = user;
  if (size >= sizeof host->output - host->size) return false;
  memcpy(host->output + host->size, bytes, size);
  host->size += size;
  host->writes++;
  host->last_stream = stream;
  return true;
}

typedef struct {
  eso_program *program;
  eso_vm *vm;
  Host host;
} Run;

static void start(Run *run, const char *name, const char *source) {
  *run = (Run){0};
  assert_int_equal(eso_compile(NULL, name, source, strlen(source), &run->program, NULL), ESO_OK);
  run->vm = eso_vm_new(run->program);
  eso_vm_set_io(run->vm, give_input, take_output, &run->host);
}

static void finish(Run *run, eso_status expected) {
  assert_int_equal(eso_vm_run(run->vm, ESO_UNLIMITED, NULL), expected);
  eso_vm_free(run->vm);
  eso_program_free(run->program);
}

static void assert_bytecode_prints(const void *bytes, size_t size, const char *expected) {
  Run run = {0};
  assert_true(eso_is_bytecode(bytes, size));
  assert_int_equal(eso_load(bytes, size, &run.program, NULL), ESO_OK);
  run.vm = eso_vm_new(run.program);
  eso_vm_set_io(run.vm, NULL, take_output, &run.host);
  finish(&run, ESO_OK);
  assert_string_equal(run.host.output, expected);
}

// This holds the frozen header still. The other tests hold the library to it.
TEST(the_numbers_and_the_layout_are_those_that_were_released) {
  const int statuses[] = {ESO_OK,         ESO_USAGE,       ESO_REJECTED,    ESO_NO_MEMORY,
                          ESO_PAUSED,     ESO_NEEDS_INPUT, ESO_INTERRUPTED, ESO_FAULT,
                          ESO_TIME_LIMIT, ESO_STEP_LIMIT,  ESO_WRITE_FAILED};
  for (int i = 0; i <= 10; i++) assert_int_equal(statuses[i], i);
  const int severities[] = {ESO_ERROR, ESO_WARNING, ESO_NOTE};
  const int limits[] = {ESO_LIMIT_MEMORY, ESO_LIMIT_STEPS, ESO_LIMIT_MICROSECONDS};
  const int engines[] = {ESO_ENGINE_AUTO, ESO_ENGINE_THREADED, ESO_ENGINE_NATIVE};
  for (int i = 0; i <= 2; i++) assert_true(severities[i] == i && limits[i] == i && engines[i] == i);
  const size_t offsets[] = {offsetof(eso_diagnostic, severity), offsetof(eso_diagnostic, message),
                            offsetof(eso_diagnostic, file),     offsetof(eso_diagnostic, line),
                            offsetof(eso_diagnostic, column),   offsetof(eso_diagnostic, excerpt),
                            offsetof(eso_diagnostic, caret)};
  static const size_t released[] = {0, 8, 16, 24, 28, 32, 40};
  assert_memory_equal(offsets, released, sizeof released);
}

TEST(the_major_version_is_the_same) {
  assert_memory_equal(eso_version(), ESO_VERSION, strlen("1."));
}

TEST(each_field_of_a_diagnostic_is_where_the_host_looks) {
  eso_report *report = eso_report_new();
  eso_program *program;
  assert_int_equal(eso_compile(NULL, "open.b", "+\n++++[.", 8, &program, report), ESO_REJECTED);
  assert_null(program);
  const eso_diagnostic *error = eso_report_get(report, 0);
  assert_int_equal(error->severity, ESO_ERROR);
  assert_non_null(strstr(error->message, "loop"));
  assert_string_equal(error->file, "open.b");
  assert_int_equal(error->line, 2);
  assert_int_equal(error->column, 5);
  assert_string_equal(error->excerpt, "++++[.");
  assert_int_equal(error->caret, 4);
  assert_null(eso_report_get(report, 1));

  assert_int_equal(eso_compile(NULL, "typo.ff", ":) :p", 5, &program, report), ESO_OK);
  assert_int_equal(eso_report_get(report, 0)->severity, ESO_WARNING);
  eso_program_free(program);

  Run run;
  start(&run, "call.reg", "9{ 1:: 0:; / } 9@");
  assert_int_equal(eso_vm_run(run.vm, ESO_UNLIMITED, report), ESO_FAULT);
  assert_int_equal(eso_report_get(report, 1)->severity, ESO_NOTE);
  finish(&run, ESO_FAULT);
  eso_report_free(report);
}

TEST(a_program_keeps_its_options_through_a_file) {
  eso_options *options = eso_options_new();
  assert_int_equal(eso_options_set(options, "lang", "brainfuck", NULL), ESO_OK);
  assert_int_equal(eso_options_set(options, "bang-input", NULL, NULL), ESO_OK);
  assert_int_equal(eso_options_set(options, "cell-bits", "7", NULL), ESO_USAGE);
  eso_program *program;
  assert_int_equal(eso_compile(options, "entry", ",+.!A", 5, &program, NULL), ESO_OK);
  eso_options_free(options);
  assert_string_equal(eso_program_language(program), "brainfuck");

  void *bytes;
  size_t size;
  assert_int_equal(eso_save(program, &bytes, &size), ESO_OK);
  eso_program_free(program);
  assert_bytecode_prints(bytes, size, "B");
  assert_int_equal(eso_load(bytes, size - 1, &program, NULL), ESO_REJECTED);
  assert_false(eso_is_bytecode(",+.!A", 5));
  free(bytes);
}

TEST(the_files_of_format_1_run) {
  static const char *const names[] = {"brainfuck", "face2017", "face2018", "facefuck", "reg"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    char path[64];
    snprintf(path, sizeof path, "tests/fixtures/format1/%s.bc", names[i]);
    Blob file = read_blob(path);
    snprintf(path, sizeof path, "tests/fixtures/format1/%s.out", names[i]);
    Blob expected = read_blob(path);
    assert_bytecode_prints(file.bytes, file.size, expected.bytes);
    free(file.bytes);
    free(expected.bytes);
  }
}

TEST(a_run_waits_for_input_and_hands_over_lines) {
  Run run;
  start(&run, "cat.b", ",[.[-],]");
  eso_vm_set_line_buffered(run.vm, true);
  assert_int_equal(eso_vm_run(run.vm, ESO_UNLIMITED, NULL), ESO_NEEDS_INPUT);
  run.host.input = "one\ntwo\n";
  finish(&run, ESO_OK);
  assert_string_equal(run.host.output, "one\ntwo\n");
  assert_int_equal(run.host.writes, 2);
  assert_int_equal(run.host.last_stream, 1);
}

TEST(a_program_gets_arguments_and_gives_a_status) {
  Run run;
  start(&run, "first.face", "(Writes its first argument) \\si cni Ava [ba Slnb eo wnbno");
  assert_int_equal(eso_vm_set_arguments(run.vm, 1, (const char *[]){"Ada"}), ESO_OK);
  finish(&run, ESO_OK);
  assert_string_equal(run.host.output, "Ada");
  assert_int_equal(run.host.last_stream, 2);

  start(&run, "exit.reg", "2a:: 0@");
  assert_int_equal(eso_vm_run(run.vm, ESO_UNLIMITED, NULL), ESO_OK);
  assert_int_equal(eso_vm_exit_status(run.vm), 42);
  finish(&run, ESO_OK);
}

TEST(a_run_pauses_and_is_interrupted_on_every_engine) {
  for (eso_engine engine = ESO_ENGINE_AUTO; engine <= ESO_ENGINE_NATIVE; engine++) {
    Run run;
    start(&run, "endless.b", "+[]");
    eso_status status = eso_vm_set_engine(run.vm, engine, NULL);
    assert_true(status == ESO_OK || (status == ESO_USAGE && engine == ESO_ENGINE_NATIVE));
    assert_int_equal(eso_vm_run(run.vm, 1000, NULL), ESO_PAUSED);
    assert_int_equal(eso_vm_steps(run.vm), 1000);
    eso_vm_interrupt(run.vm);
    finish(&run, ESO_INTERRUPTED);
  }
}

TEST(each_limit_ends_a_run_with_its_own_status) {
  Run run;
  start(&run, "wide.b", "+[>+]");
  eso_vm_set_limit(run.vm, ESO_LIMIT_MEMORY, 1 << 20);
  finish(&run, ESO_FAULT);
  start(&run, "endless.b", "+[]");
  eso_vm_set_limit(run.vm, ESO_LIMIT_STEPS, 1000);
  finish(&run, ESO_STEP_LIMIT);
  start(&run, "endless.b", "+[]");
  eso_vm_set_limit(run.vm, ESO_LIMIT_MICROSECONDS, 1000);
  finish(&run, ESO_TIME_LIMIT);
  start(&run, "flood.b", "+[.]");
  finish(&run, ESO_WRITE_FAILED);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_numbers_and_the_layout_are_those_that_were_released),
      cmocka_unit_test(the_major_version_is_the_same),
      cmocka_unit_test(each_field_of_a_diagnostic_is_where_the_host_looks),
      cmocka_unit_test(a_program_keeps_its_options_through_a_file),
      cmocka_unit_test(the_files_of_format_1_run),
      cmocka_unit_test(a_run_waits_for_input_and_hands_over_lines),
      cmocka_unit_test(a_program_gets_arguments_and_gives_a_status),
      cmocka_unit_test(a_run_pauses_and_is_interrupted_on_every_engine),
      cmocka_unit_test(each_limit_ends_a_run_with_its_own_status),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
