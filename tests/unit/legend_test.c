// What the front ends tell an editor of a source.
#include "compiler/compile.h"
#include "tests/unit/support.h"

typedef struct {
  char styles[200];
  char phrase[200];
} Result;

// Asks about the first place where the text has `part`. Each style is shown as a letter.
static Result explain(const char *language, const char *source, const char *part) {
  Result result = {"", ""};
  Options options = {.given = 0};
  assert_true(choose_language(&options, language, NULL));
  Legend legend = {(uint8_t *)result.styles, (uint32_t)(strstr(source, part) - source),
                   .answer = fmemopen(result.phrase, sizeof result.phrase, "w")};
  explain_source(&options, "test", span_of(source), &legend);
  fclose(legend.answer);
  for (size_t i = 0; source[i]; i++) result.styles[i] = " cpjsod"[(uint8_t)result.styles[i]];
  return result;
}

static void assert_styles(const char *language, const char *source, const char *expected) {
  Result result = explain(language, source, "");
  assert_string_equal(result.styles, expected);
}

static void assert_means(const char *language, const char *source, const char *part,
                         const char *expected) {
  Result result = explain(language, source, part);
  assert_string_equal(result.phrase, expected);
}

TEST(face_has_commands_operands_data_and_comments) {
  assert_styles("face2017", "\\si +a b # c ; .x+abc:x wabcd $ # d ; e",
                /*        */ "poo cooo       jjddddjj soooo jd     dd");
  assert_styles("face2018", "1#J (a) Msab", "coo     ccoo");
}

TEST(code_after_a_call_of_face_is_no_data) {
  assert_styles("face2017", "\\si +ri1 .f1a$:f+ir1", "poo cooo jjcojjjcooo");
  assert_styles("face2017", "\\si \"si  .f1a$:f+ir1", "poo poo  jjdddjjcooo");
  // The jump has no label, so it is the last command that is reached.
  assert_means("face2017", "\\si ,c +ri1 .t*aaa", "*", "data: no jump leads here");
}

TEST(a_command_of_face_is_explained_in_its_modes) {
  assert_means("face2017", "+abc", "b", "*a = *b + *c, as signed int");
  assert_means("face2018", ",c:l<abc,d.l", "<", "*a = *b < *c, as unsigned char or double");
  assert_means("face2018", "pnbfixpy", "p", "b = sprintf(f, *x, y); *n = its length");
  assert_means("face2017", ",d&aaa", "&",
               "*a = *a & *a, as double; in a floating mode it does nothing");
  assert_means("face2017", ",c\"ab", "b",
               "move a by *b elements of signed char; the count is read as an int");
  assert_means("face2017", ".xab:x", "a", "data: no jump leads here");
  assert_means("face2017", "# +abc ;", "+", "");
}

TEST(a_command_of_reg_names_the_selected_registers) {
  assert_means("reg", "~12 _3 +", "+", "r3 = r1 + r2");
  assert_means("reg", "0~~1 *", "*", "r0 = r14 * r15, with 1 byte of r14");
  assert_means("reg", ", ?(? ~12); +", "+", "r0 = op0 + op1");
  assert_means("reg", "!!0a 12", "12", "r0 = 12");
  assert_means("reg", "~12 ?([ 1);", "?", "enter if r1 ≤ r2");
  assert_means("reg", ";{{3}}", "3", "load 8 bytes from address r3 into r0, and advance r3");
  assert_means("reg", "!(>10){}", "!", "count in r0, from r14 down by r15, while that is > 16");
  assert_means("reg", "0@", "@",
               "call the function whose number is in r0: exit, with the status in op0");
}

TEST(reg_with_errors_still_has_styles) {
  assert_styles("reg", "1f:[n] # c\n:z\n?(? .", "ddcooo        jjj s");
}

TEST(tape_programs_are_explained_by_runs) {
  assert_styles("brainfuck", "a+[>.", " cjps");
  assert_styles("facefuck", ":)) :p =(", "ccc    jj");
  assert_means("brainfuck", ">+++.", "+", "add 1 to the cell, 3 times");
  assert_means("ook", "Ook! Ook.", ".", "write the cell");
}

TEST(a_dropped_first_line_shifts_nothing) {
  assert_styles("brainfuck", "#!/a-b\n+", "       c");
  assert_means("brainfuck", "#!/a-b\n+", "-", "");
  assert_means("brainfuck", "#!/a-b\n<", "<", "move the head left");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(face_has_commands_operands_data_and_comments),
      cmocka_unit_test(code_after_a_call_of_face_is_no_data),
      cmocka_unit_test(a_command_of_face_is_explained_in_its_modes),
      cmocka_unit_test(a_command_of_reg_names_the_selected_registers),
      cmocka_unit_test(reg_with_errors_still_has_styles),
      cmocka_unit_test(tape_programs_are_explained_by_runs),
      cmocka_unit_test(a_dropped_first_line_shifts_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
