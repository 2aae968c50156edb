// Bytecode files: old ones keep running, and damaged or hostile ones are refused.
#include "compiler/compile.h"
#include "runtime/bytecode/file.h"
#include "runtime/bytecode/verify.h"
#include "tests/programs/process.h"
#include "tests/unit/support.h"

#include <glob.h>
#include <sys/mman.h>

// When this fails, raise FORMAT_VERSION, add its hash, and add fixtures for it. Never change a
// hash.
TEST(the_opcode_table_belongs_to_its_version) {
  static const uint64_t hashes[] = {[1] = 0x17928e8444785e79};
  static const uint8_t counts[] = {TYPE_COUNT, OPERAND_KIND_COUNT, BUILTIN_COUNT,
                                   MATH_FUNCTION_COUNT, MODULE_ALL_TRAITS};
  assert_int_equal(COUNT_OF(hashes), FORMAT_VERSION + 1);
  assert_int_equal(hash_bytes((Span){(const uint8_t *)opcode_table,
                                     STORED_OPCODE_COUNT * sizeof *opcode_table}) ^
                       hash_bytes((Span){counts, sizeof counts}),
                   hashes[FORMAT_VERSION]);
}

static void check_fixture(const char *path) {
  char expected_path[1024];
  snprintf(expected_path, sizeof expected_path, "%.*s.out", (int)(strlen(path) - strlen(".bc")),
           path);
  Blob file = read_blob(path);
  Blob expected = read_blob(expected_path);
  // Once as this release reads it, and once as the next will, by compiling its source again.
  for (uint32_t version = FORMAT_VERSION; version <= FORMAT_VERSION + 1; version++) {
    Module *program;
    assert_int_equal(load_module((Span){(uint8_t *)file.bytes, file.size}, version, &program, NULL),
                     ESO_OK);
    assert_prints(program, best_engine(), expected.bytes);
    eso_program_free(program);
  }
  free(file.bytes);
  free(expected.bytes);
}

TEST(every_released_format_still_runs) {
  glob_t found;
  assert_int_equal(glob("tests/fixtures/format*/*.bc", 0, NULL, &found), 0);
  assert_true(found.gl_pathc >= (size_t)5 * FORMAT_VERSION);
  for (size_t i = 0; i < found.gl_pathc; i++) check_fixture(found.gl_pathv[i]);
  globfree(&found);
}

static Blob saved(const eso_program *program) {
  void *bytes;
  size_t size;
  assert_int_equal(eso_save(program, &bytes, &size), ESO_OK);
  return (Blob){bytes, size};
}

static eso_status load(Blob file, eso_report *report) {
  eso_program *program;
  eso_status status = eso_load(file.bytes, file.size, &program, report);
  eso_program_free(program);
  return status;
}

TEST(the_stored_code_is_what_runs) {
  eso_program *program = compile("reg", "41.");
  for (Instruction *in = program->code.items; in <= &LAST(&program->code); in++)
    if (in->op == OP_PUT) in->a.value = 'B';
  Blob file = saved(program);
  eso_program_free(program);
  assert_int_equal(eso_load(file.bytes, file.size, &program, NULL), ESO_OK);
  assert_prints(program, ESO_ENGINE_THREADED, "B");

  Blob again = saved(program);
  assert_int_equal(again.size, file.size);
  assert_memory_equal(again.bytes, file.bytes, file.size);
  eso_program_free(program);
  free(file.bytes);
  free(again.bytes);
}

TEST(any_cut_or_changed_byte_is_refused) {
  eso_program *program = compile("face2018", "(a#J@)\\S*,c'So>wtS*>");
  Blob file = saved(program);
  for (size_t i = 0; i < file.size; i++) {
    assert_int_equal(load((Blob){file.bytes, i}, NULL), ESO_REJECTED);
    file.bytes[i] ^= 4;
    assert_int_equal(load(file, NULL), ESO_REJECTED);
    file.bytes[i] ^= 4;
  }
  eso_report *report = eso_report_new();
  file.bytes[8] = 77;
  assert_int_equal(load(file, report), ESO_REJECTED);
  assert_non_null(strstr(eso_report_get(report, 0)->message, "version 77"));
  eso_report_free(report);
  eso_program_free(program);
  free(file.bytes);
}

// Whether the verifier accepts a module of this language with the instruction put first.
static bool accepts(const char *language, Opcode op, Operand a, Operand b, Operand c) {
  eso_program *program = compile(language, ",.");
  PUSH(&program->pool, &program->code, LAST(&program->code));
  program->code.items[0] = (Instruction){(uint8_t)op, .operands = {a, b, c}};
  bool is_sound = module_verify(program) == NULL;
  eso_program_free(program);
  return is_sound;
}

TEST(the_verifier_checks_every_operand) {
  Operand word = register_operand(0, TYPE_I64);
  Operand one = number(1);
  Operand none = NO_OPERAND;
  assert_true(accepts("reg", OP_ADD, word, word, one));
  assert_false(accepts("reg", OP_ADD, one, word, one));
  assert_false(accepts("reg", OP_ADD, word, register_operand(0, TYPE_F64), one));
  assert_false(accepts("reg", OP_MOV, register_operand(999, TYPE_I64), one, none));
  assert_false(accepts("reg", OP_MOV, register_operand(0, TYPE_LONG_DOUBLE), one, none));
  assert_false(accepts("reg", OP_MOV, word, (Operand){OPERAND_CONSTANT, TYPE_I64, 0, 5}, none));
  assert_false(accepts("reg", OP_MOV, word, cell_operand(9, 0, TYPE_U8), none));
  assert_false(accepts("reg", OP_MOV, word, indexed_operand(3, 999, TYPE_U8), none));
  assert_false(accepts("reg", OP_JUMP, none, none, number(999)));
  assert_false(accepts("reg", OP_SWITCH, word, number(999), none));
  assert_false(accepts("reg", OP_PICK, word, word, number(999)));
  assert_false(accepts("reg", OP_TEXT, one, number(999), none));
  assert_false(accepts("reg", OP_POINT, pointer_operand(0), number(BUILTIN_IMAGE), none));
  assert_false(accepts("reg", OP_ENTER, one, none, none));
  assert_false(accepts("reg", OP_SCAN, cell_operand(3, 0, TYPE_U8), one, none));
  assert_false(accepts("reg", OP_ALLOC, pointer_operand(3), one, number(0)));
}

TEST(the_roaming_pointer_can_only_roam) {
  Operand cell = cell_operand(0, 0, TYPE_U8);
  Operand head = pointer_operand(0);
  Operand one = number(1);
  Operand none = NO_OPERAND;
  assert_true(accepts("brainfuck", OP_MOVE, head, number(-9), one));
  assert_false(accepts("brainfuck", OP_MOVE, head, cell, one));
  assert_false(accepts("brainfuck", OP_MOVE, head, number(INT32_MIN), one));
  assert_false(accepts("brainfuck", OP_MOV, cell_operand(0, 0, TYPE_U64), one, none));
  assert_false(accepts("brainfuck", OP_SCAN, cell, number(0), none));
  assert_false(accepts("brainfuck", OP_SCAN, cell, number_operand(1, TYPE_LONG_DOUBLE), none));
  assert_false(accepts("brainfuck", OP_REWIND, head, none, none));
  assert_false(accepts("brainfuck", OP_STRLEN, cell, cell, none));
}

static void emit_nothing(void *compiler) {
  EMIT(compiler, OP_NOP);
}

// The code before the last instruction is never touched, so it takes no memory.
TEST(the_limit_on_instructions) {
  size_t size = (size_t)MIN((uint64_t)MAX_INSTRUCTIONS * sizeof(Instruction), SIZE_MAX);
  void *code =
      mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (code == MAP_FAILED) skip();
  Module module = {.code = {code, MAX_INSTRUCTIONS - 1, MAX_INSTRUCTIONS}, .source.name = ""};
  Compiler compiler = compiler_open(&module, NULL);
  assert_int_equal(pool_try(&module.pool, emit_nothing, &compiler), ESO_OK);
  assert_int_equal(pool_try(&module.pool, emit_nothing, &compiler), ESO_REJECTED);
  munmap(code, size);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_opcode_table_belongs_to_its_version),
      cmocka_unit_test(every_released_format_still_runs),
      cmocka_unit_test(the_stored_code_is_what_runs),
      cmocka_unit_test(any_cut_or_changed_byte_is_refused),
      cmocka_unit_test(the_verifier_checks_every_operand),
      cmocka_unit_test(the_roaming_pointer_can_only_roam),
      cmocka_unit_test(the_limit_on_instructions),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
