// The code that small programs compile to.
#include "runtime/bytecode/listing.h"
#include "tests/unit/support.h"

enum { INSTRUCTION_COLUMN = 18 };

// The instructions, parted by semicolons. The caller frees it.
static char *code_of(const char *settings, const char *source) {
  eso_program *program = compile(settings, source);
  char *listing;
  size_t size;
  FILE *out = open_memstream(&listing, &size);
  module_list(out, program, 0);
  fclose(out);
  eso_program_free(program);
  char *end = listing;
  for (const char *line = strchr(listing, '\n') + 1; *line; line = strchr(line, '\n') + 1) {
    size_t length = strcspn(line, "\n") - INSTRUCTION_COLUMN;
    end = mempcpy((char *)memmove(end, line + INSTRUCTION_COLUMN, length) + length, "; ", 2);
    line += INSTRUCTION_COLUMN + length;
  }
  end[-2] = '\0';
  return listing;
}

static void assert_code_has(const char *settings, const char *source, const char *expected) {
  char *code = code_of(settings, source);
  if (!strstr(code, expected)) fail_msg("%s\n compiles to %s\n without %s", source, code, expected);
  free(code);
}

static void assert_code_lacks(const char *settings, const char *source, const char *unwanted) {
  char *code = code_of(settings, source);
  if (strstr(code, unwanted)) fail_msg("%s\n compiles to %s", source, code);
  free(code);
}

TEST(tape_runs_fold_and_moves_become_offsets) {
  assert_code_has("brainfuck", ",+++>,--<.",
                  "get.u8 [p], 1; add.u8 [p], [p], 3; get.u8 [p+1], 1; add.u8 [p+1], [p+1], -2; "
                  "put.u8 [p], 1; halt 0");
  assert_code_has("brainfuck optimize=0", "++>",
                  "add.u8 [p], [p], 1; add.u8 [p], [p], 1; move p, 1, 1; halt 0");
  assert_code_has("facefuck cell-bits=16", ":D :))) :P",
                  "mov.u16 [p], -1; get.u16 [p], 1; add.u16 [p], [p], 3");
}

TEST(tape_loops_have_closed_forms) {
  assert_code_has("brainfuck", ",>>,>,<<<->>[-<<+>>]<<[->>+>+<<<]+",
                  "add.u8 [p+2], [p+2], -1; muladd.u8 [p+2], [p], 1; mov.u8 [p], 1; "
                  "muladd.u8 [p+3], [p+2], 1");
  assert_code_has("brainfuck", ",>,<[->+++<]", "muladd.u8 [p+1], [p], 3; mov.u8 [p], 0; halt");
  assert_code_has("brainfuck", ",[--->+<]", "mul.u8 [p+1], [p], -85; mov.u8 [p], 0; halt");
  assert_code_has("brainfuck", ",[<<<]", "get.u8 [p], 1; scan.u8 [p], -3; halt");
  assert_code_has("brainfuck", ",>,<[->[->+>+<<]>>[-<<+>>]<<<]", "muladd.u8 [p+2], [p], [p+1]");
  assert_code_lacks("brainfuck", ",>,<[->[->+>+<<]>>[-<<+>>]<<<]", "jne");
  assert_code_has("brainfuck", ",[--]", "jne");
}

TEST(tape_tests_are_simplified) {
  assert_code_has("brainfuck", "++++[->++++<]>.[-][.]", "put.u8 16, 1");
  assert_code_lacks("brainfuck", "[.]+[-][.]", "put");
  assert_code_lacks("brainfuck", ",[.[-]]", "jne");
  assert_code_has("brainfuck", ",>,<[->+<[->+<[->+<[.[-]]]]]", "min.u8 r0, [p], 3");
}

TEST(face_modes_and_jumps_are_bound) {
  assert_code_has("face2017", "+abc ,D*abc ,C:x<abc?ax",
                  "add.i32 [a], [b], [c]; mul.f64 [a], [b], [c]; lt.u8 [a], [b], [c]; jne.u8 [a], "
                  "0, @2; halt 0");
  assert_code_has("face2018", ",c|abb ,s'a", "mov.u8 [a], [b]; move a, 1, 2; halt 0");
}

TEST(a_face_loop_that_changes_mode_stays_whole) {
  assert_code_has("face2017", ",c :x ,c 1a ,l ?bx", "mov.i8 [a], 1; jne [b], 0, @0; halt 0");
}

TEST(reg_selections_cost_nothing) {
  assert_code_has("reg", "_1~, _2~, ~12 _3 + ~.",
                  "parse r2, 16; add r3, r1, r2; print r3, 16; halt 0");
  assert_code_has("reg", "~,:1 1:2 ?(? ~12 - :1 )?", "sub r1, r1, r2; jne r1, 0, @6; halt");
  assert_code_lacks("reg", "40{ + ~. } 1:1 2:2 ~12 40@ ~21 0~~1 40@", "pick");
}

TEST(reg_moves_of_the_pointer_join) {
  assert_code_has("reg", "1$> 1$> 1$> ,:S", "add mp, mp, 3; mov");
  assert_code_has("reg", ",:m 1$< 1$< 1$< 1$< ,:S",
                  "-1; max mp, mp, 0; add mp, mp, -3; max mp, mp, 0; mov");
  assert_code_has("reg", ",:m 1$< 1$< 1$> 1$> 1$< ,:S",
                  "-1; max mp, mp, 0; add mp, mp, 1; max mp, mp, 0; mov");
}

TEST(reg_variables_are_registers) {
  assert_code_has("reg", "~,:[n] 1?(? ;[n]:e 1:f - :[n] )?", "add [n], [n], -1");
}

TEST(reg_code_stays_linear_under_any_switching) {
  static const char piece[] = ",?(?_1);,?(?~23);,?(?0~~2);,?(?!!0a);,?(?_4~56);,?(?1~~4);+10~.";
  size_t sizes[2];
  for (size_t i = 0; i < 2; i++) {
    size_t repeats = i ? 1000 : 100;
    char *source = malloc(repeats * sizeof piece);
    for (char *end = source; repeats-- > 0;) end = stpcpy(end, piece);
    eso_program *program = compile("reg", source);
    sizes[i] = program->code.count;
    eso_program_free(program);
    free(source);
  }
  assert_in_range(sizes[1], sizes[0], 11 * sizes[0]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(tape_runs_fold_and_moves_become_offsets),
      cmocka_unit_test(tape_loops_have_closed_forms),
      cmocka_unit_test(tape_tests_are_simplified),
      cmocka_unit_test(face_modes_and_jumps_are_bound),
      cmocka_unit_test(a_face_loop_that_changes_mode_stays_whole),
      cmocka_unit_test(reg_selections_cost_nothing),
      cmocka_unit_test(reg_moves_of_the_pointer_join),
      cmocka_unit_test(reg_variables_are_registers),
      cmocka_unit_test(reg_code_stays_linear_under_any_switching),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
