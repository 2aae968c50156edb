// What the engines do behind a program's back: recompiling, and machine code.
#include "tests/unit/support.h"

#include <inttypes.h>

static eso_vm *run_for(const eso_program *program, uint64_t steps) {
  eso_vm *vm = eso_vm_new(program);
  eso_vm_set_engine(vm, best_engine(), NULL);
  assert_int_equal(eso_vm_run(vm, steps, NULL), ESO_PAUSED);
  return vm;
}

TEST(a_buffer_in_a_comment_is_never_recompiled) {
  eso_program *program = compile("face2018", "(0000)\\S*cn*1n,c'S :l ^SSn .l");
  eso_vm *vm = run_for(program, 10000);
  assert_int_equal(vm->reflection.recompiler->generation, 1);
  eso_vm_free(vm);
  eso_program_free(program);
}

TEST(each_variant_of_a_command_is_compiled_once) {
  // The digit at index 4 flips between 0 and 1 in each pass.
  eso_program *program = compile("face2018", ".s:l0x^SSn.l:s\\S*cn*cx*,c4n\"Sn1n.l");
  eso_vm *vm = run_for(program, 100);
  uint32_t generation = vm->reflection.recompiler->generation;
  size_t size = vm->module->code.count;
  assert_int_equal(eso_vm_run(vm, 100000, NULL), ESO_PAUSED);
  assert_int_equal(vm->reflection.recompiler->generation, generation);
  assert_int_equal(vm->module->code.count, size);
  eso_vm_free(vm);
  eso_program_free(program);
}

TEST(endless_variants_fit_in_bounded_memory) {
  // It counts through all names for the two operands of a pointer assignment that has no effect.
  eso_program *program = compile("face2018", ".s:l]xy+SSn&SSm|SSh.l:s\\S*cn*cm*ch*,c5n\"Sn,s1n8h*"
                                             "hhh+hhh*mhh*mmn+mmm+mmm+mmm+mmm|hhm0m~mm.l");
  eso_vm *vm = eso_vm_new(program);
  eso_vm_set_limit(vm, ESO_LIMIT_MEMORY, 32 << 20);
  assert_int_equal(eso_vm_run(vm, 200000, NULL), ESO_PAUSED);
  assert_true(vm->reflection.recompiler->generation > 2);
  eso_vm_free(vm);
  eso_program_free(program);
}

TEST(replaced_blocks_are_freed) {
  eso_program *program = compile("face2018", "\\S*cn*9n:l can $ba .l");
  eso_vm *vm = run_for(program, 1000000);
  assert_in_range(vm->limits.budget.used, 1, 1 << 16);
  eso_vm_free(vm);
  eso_program_free(program);
}

// The caller frees it.
static char *repeated(const char *start, const char *piece, size_t count, const char *end) {
  char *text = malloc(strlen(start) + count * strlen(piece) + strlen(end) + 1);
  char *at = stpcpy(text, start);
  while (count-- > 0) at = stpcpy(at, piece);
  stpcpy(at, end);
  return text;
}

static eso_status run_repeated(const char *language, const char *start, const char *piece,
                               size_t count, const char *end, uint64_t *steps) {
  char *source = repeated(start, piece, count, end);
  eso_program *program = compile(language, source);
  eso_vm *vm = eso_vm_new(program);
  if (steps) eso_vm_set_limit(vm, ESO_LIMIT_MICROSECONDS, 1000);
  eso_status status = eso_vm_run(vm, ESO_UNLIMITED, NULL);
  if (steps) *steps = eso_vm_steps(vm);
  eso_vm_free(vm);
  eso_program_free(program);
  free(source);
  return status;
}

TEST(slow_instructions_bring_the_next_look_at_the_clock_closer) {
  uint64_t steps;
  assert_int_equal(run_repeated("face2018", "\\S*ca*cc*,d9a:l", "Msca", 5000, ".l", &steps),
                   ESO_TIME_LIMIT);
  assert_in_range(steps, 0, 1000);
}

TEST(overlapping_commands_take_linear_work) {
  assert_int_equal(run_repeated("face2018", "\\S*ca*+**a", "?ax(:x", 200000, ")q", NULL), ESO_OK);
  assert_int_equal(
      run_repeated("face2018", "(@)\\S*ca*,c'SpaTS", "ia", MAX_FORMAT_ARGUMENTS, "", NULL), ESO_OK);
  assert_int_equal(
      run_repeated("face2018", "(@)\\S*ca*,c'SpaTS", "ia", MAX_FORMAT_ARGUMENTS + 1, "", NULL),
      ESO_FAULT);
}

TEST(no_memory_is_writable_and_executable) {
  eso_program *program = compile("brainfuck", "+[]");
  eso_vm *vm = run_for(program, 10);
  FILE *maps = fopen("/proc/self/maps", "r");
  assert_non_null(maps);
  for (char line[1024]; fgets(line, sizeof line, maps);) assert_null(strstr(line, " rwx"));
  fclose(maps);
  eso_vm_free(vm);
  eso_program_free(program);
}

// The loop goes through the operands twice, so that optimized code has had them all.
static void assert_exact_with(int64_t constant) {
  static const int64_t operands[] = {0,  1,    -1,         6,         -6,        7,
                                     -7, -641, UINT32_MAX, INT64_MAX, INT64_MIN, INT64_MAX - 1};
  char source[1024] = "[";
  char expected[2048] = "";
  char *code = source + 1;
  char *text = expected;
  for (size_t i = 0; i < 2 * COUNT_OF(operands); i++) {
    int64_t operand = operands[i % COUNT_OF(operands)];
    code += sprintf(code, "%" PRIx64 " ", (uint64_t)operand);
    text += sprintf(text, "%" PRId64 " %" PRId64 " %" PRId64 " ", operand / constant,
                    operand % constant, (int64_t)((uint64_t)operand * (uint64_t)constant));
  }
  sprintf(code,
          "] q:m %" PRIx64 ":2 !!0a 0:e 1:f !(<%zu){ ;$:1 ~12 /~. ' '. %%~. ' '. *~. ' '. ~ef }",
          (uint64_t)constant, 2 * COUNT_OF(operands));
  assert_string_equal(assert_engines_agree("reg", source, ESO_UNLIMITED).console.output, expected);
}

TEST(division_and_multiplication_by_a_constant_are_exact) {
  static const int64_t constants[] = {
      2, 3, 7, 10, 31, 255, 641, 1 << 30, INT32_MAX, 0x100000001, INT64_MAX, INT64_MAX / 2 + 1, -5};
  for (size_t i = 0; i < COUNT_OF(constants); i++) assert_exact_with(constants[i]);
}

// The function's return makes a loop whose way back has a step, and whose poll is elsewhere.
TEST(optimized_code_stops_at_the_very_step) {
  eso_program *program =
      compile("reg", "4{ ;1?(? !(<2){ 28. 1^ :: 1:; -:1 4@ v:1 29. } ); v } 2:1 4@");
  for (uint64_t limit = 90; limit < 94; limit++) {
    uint32_t places[2];
    for (int is_hot = 0; is_hot < 2; is_hot++) {
      eso_vm *vm = eso_vm_new(program);
      vm->engines.tier_threshold = is_hot ? 2 : INT32_MAX;
      eso_vm_set_limit(vm, ESO_LIMIT_STEPS, limit);
      assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_STEP_LIMIT);
      places[is_hot] = vm->state.pc;
      eso_vm_free(vm);
    }
    assert_int_equal(places[0], places[1]);
  }
  eso_program_free(program);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_buffer_in_a_comment_is_never_recompiled),
      cmocka_unit_test(each_variant_of_a_command_is_compiled_once),
      cmocka_unit_test(endless_variants_fit_in_bounded_memory),
      cmocka_unit_test(replaced_blocks_are_freed),
      cmocka_unit_test(slow_instructions_bring_the_next_look_at_the_clock_closer),
      cmocka_unit_test(overlapping_commands_take_linear_work),
      cmocka_unit_test(no_memory_is_writable_and_executable),
      cmocka_unit_test(division_and_multiplication_by_a_constant_are_exact),
      cmocka_unit_test(optimized_code_stops_at_the_very_step),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
