// Makes each allocation fail in turn. The linker sends malloc and its kin here.
#include "tests/unit/support.h"

static long allocations_until_failure = -1;
static long live_allocations;

static bool must_fail(void) {
  return allocations_until_failure-- == 0;
}

static void *counted(void *memory) {
  live_allocations += memory != NULL;
  return memory;
}

// NOLINTBEGIN(bugprone-reserved-identifier)
#define WRAPPED(type, name, ...)   \
  type __real_##name(__VA_ARGS__); \
  type __wrap_##name(__VA_ARGS__); \
  type __wrap_##name(__VA_ARGS__)

WRAPPED(void *, malloc, size_t size) {
  return must_fail() ? NULL : counted(__real_malloc(size));
}

WRAPPED(void *, calloc, size_t count, size_t size) {
  return must_fail() ? NULL : counted(__real_calloc(count, size));
}

WRAPPED(void *, realloc, void *memory, size_t size) {
  if (must_fail()) return NULL;
  return memory ? __real_realloc(memory, size) : counted(__real_realloc(memory, size));
}

WRAPPED(void, free, void *memory) {
  live_allocations -= memory != NULL;
  __real_free(memory);
}
// NOLINTEND(bugprone-reserved-identifier)

static eso_status run(const eso_program *program, Console *console, eso_report *report) {
  eso_vm *vm = eso_vm_new(program);
  if (!vm) return ESO_NO_MEMORY;
  attach(vm, console);
  eso_vm_set_engine(vm, best_engine(), NULL);
  eso_status status = eso_vm_set_arguments(vm, 1, (const char *[]){"word"});
  if (status == ESO_OK) status = eso_vm_run(vm, ESO_UNLIMITED, report);
  eso_vm_free(vm);
  return status;
}

static eso_status compile_save_load_and_run(const char *settings, const char *source,
                                            Console *console, eso_report *report) {
  eso_program *compiled;
  eso_program *loaded = NULL;
  void *bytes = NULL;
  size_t size;
  eso_status status = try_compile(settings, source, &compiled, report);
  if (status == ESO_OK) status = eso_save(compiled, &bytes, &size);
  if (status == ESO_OK) status = eso_load(bytes, size, &loaded, report);
  if (status == ESO_OK) status = run(loaded, console, report);
  free(bytes);
  eso_program_free(compiled);
  eso_program_free(loaded);
  return status;
}

static void fail_each_allocation(const char *settings, const char *source, const char *expected) {
  eso_report *report = eso_report_new();
  long failures = 0;
  for (bool has_failed = true; has_failed; failures++) {
    Console console = {.input = ""};
    long live_before = live_allocations;
    allocations_until_failure = failures;
    eso_status status = compile_save_load_and_run(settings, source, &console, report);
    has_failed = allocations_until_failure < 0;
    allocations_until_failure = -1;
    assert_int_equal(live_allocations, live_before);
    // Without memory for machine code, a program still runs.
    if (status == ESO_OK || !has_failed)
      assert_string_equal(console.output, expected);
    else if (status != ESO_NO_MEMORY)
      assert_non_null(strstr(eso_report_get(report, 0)->message, "out of memory"));
  }
  assert_true(failures > 20);
  eso_report_free(report);
}

TEST(tape) {
  fail_each_allocation("facefuck eof=zero",
                       ":D :( =( =( :( :>>>>>>>>> :) :<<<<<<<<< =) :>>>>>>>>> :( =) "
                       ":))))))) =( :( :> :))))))) :< =) :) =( /o\\ =) \\o/ :> :P",
                       "1");
}

TEST(reg) {
  fail_each_allocation(
      "reg",
      "1:2 `d`{ 0:e 1:f ~ef !(<1){ ~12 -:1 ?(?`d`@); } } 40:1 `d`@ 7:[x] ^ v \"ok\"~~. ;[x]:o",
      "ok");
}

TEST(face) {
  fail_each_allocation(
      "face", "(%d%s@)\\S*,c'S,Icn*9nmnnRsnAvv[vvptTSinpv stTSpnpT o>1nwtSn> 2n+**nqq ,c0S`S5S",
      "%");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(tape),
      cmocka_unit_test(reg),
      cmocka_unit_test(face),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
