// What a host has set up for itself doesn't reach a program, and a callback may leave by unwinding.
#include "tests/unit/support.h"

#include <fenv.h>
#include <pthread.h>

// Prints 1/3 rounded to nearest, 1/0, and the smallest double times 1.
static const char reals[] = "(%.17g %f %g@)\\fi oo cai cbi cci czi cni 1c ,c 'f"
                            " ,d 1a 3b /aab 1b /bbz 1z *ccz ,I pnsfdadbdc wnsno";
static const char printed[] = "0.33333333333333331 inf 4.94066e-324";

enum { FLUSH_TO_ZERO = 0x8040 };

static bool write_in_hosts_modes(void *user, int stream, const void *bytes, size_t size) {
  (void)stream;
  return fegetround() == FE_UPWARD && strncpy(user, bytes, size);
}

static bool write_and_be_cancelled(void *user, int stream, const void *bytes, size_t size) {
  (void)user, (void)stream, (void)bytes, (void)size;
  pthread_cancel(pthread_self());
  pthread_testcancel();
  return false;
}

static ptrdiff_t read_and_be_cancelled(void *user, void *bytes, size_t size, bool needed) {
  (void)needed;
  return write_and_be_cancelled(user, 0, bytes, size);
}

static void *run(void *vm) {
  eso_vm_run(vm, ESO_UNLIMITED, NULL);
  return NULL;
}

static void assert_can_be_cancelled(const char *language, const char *source) {
  eso_program *program = compile(language, source);
  eso_vm *vm = eso_vm_new(program);
  eso_vm_set_engine(vm, best_engine(), NULL);
  eso_vm_set_io(vm, read_and_be_cancelled, write_and_be_cancelled, NULL);
  pthread_t thread;
  void *result;
  assert_int_equal(pthread_create(&thread, NULL, run, vm), 0);
  pthread_join(thread, &result);
  assert_ptr_equal(result, PTHREAD_CANCELED);
  eso_vm_free(vm);
  eso_program_free(program);
}

TEST(the_hosts_floating_modes_stay_the_hosts) {
  eso_program *program = compile("face2018", reals);
  eso_vm *vm = eso_vm_new(program);
  char output[64] = "";
  eso_vm_set_io(vm, NULL, write_in_hosts_modes, output);
  fesetround(FE_UPWARD);
  int traps = feenableexcept(FE_DIVBYZERO) < 0 ? 0 : FE_DIVBYZERO;
#ifdef __SSE2__
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | FLUSH_TO_ZERO);
#endif
  eso_status status = eso_vm_run(vm, ESO_UNLIMITED, NULL);
  bool are_kept = fegetround() == FE_UPWARD && fegetexcept() == traps;
  fesetenv(FE_DFL_ENV);
  assert_int_equal(status, ESO_OK);
  assert_string_equal(output, printed);
  assert_true(are_kept);
  eso_vm_free(vm);
  eso_program_free(program);
}

TEST(times_are_written_without_the_locale) {
  assert_string_equal(seconds_text(2500000).text, "2.5");
  assert_string_equal(seconds_text(10000000).text, "10");
  assert_string_equal(seconds_text(1).text, "0.000001");
  assert_string_equal(seconds_text(0).text, "0");
}

TEST(no_callback_runs_under_generated_code) {
  assert_can_be_cancelled("brainfuck", "+[.]");
  assert_can_be_cancelled("brainfuck", "-[>-[.-]<-],");
  assert_can_be_cancelled("reg", "0:e 1:f !(<ffffff){ ~. \"text\"~~. }");
  assert_can_be_cancelled("reg", "0:e 1:f !(<ffffff){ 0 #%r }");
  assert_can_be_cancelled("face2018", "(%d@)\\fi oo cai ,c 'f ,I :l pnsfia cni 1n wnsno .l");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_hosts_floating_modes_stay_the_hosts),
      cmocka_unit_test(times_are_written_without_the_locale),
      cmocka_unit_test(no_callback_runs_under_generated_code),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
