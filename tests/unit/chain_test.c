// Superblocks, and what they assume of each other.
#include "tests/agreement/agreement.h"
#include "tests/unit/support.h"

static const Bounds bounds = {ESO_UNLIMITED, 1 << 30, 100000000};

// Returns how the run on the default engine has gone.
static Conclusion assert_agrees(const char *settings, const char *source, Manner manner) {
  eso_program *program = compile(settings, source);
  Conclusion expected = conclude(program, by_interpreter, bounds);
  Conclusion actual;
  for (int is_default = 0; is_default < 2; is_default++) {
    manner.engine = is_default ? ESO_ENGINE_AUTO : ESO_ENGINE_THREADED;
    actual = conclude(program, manner, bounds);
    assert_null(check_agreement(program, bounds, &expected, &actual));
    assert_true(actual.applied & BIT(WITH_CHAINS));
  }
  assert_true(actual.spent <= actual.income);
  eso_program_free(program);
  return actual;
}

// In the first loop x, y and the array A stay as they are. The second does this to them, and the
// first then runs again.
static eso_status after_change(const char *change) {
  char source[512];
  snprintf(source, sizeof source,
           ",L \\S* oo c1* 11 c81 88 cn1 cr1 cs1 cx1 3x cy1 5y cA8 3r "
           ":r 9n *nnn :l +ssx +ssy $aA 'a +sas +aa1 -nn1 ?nl wns8o "
           "9n :c %s -nn1 ?nc -rr1 ?rr",
           change);
  return assert_agrees("face2018", source, (Manner){.tier_threshold = 2, .is_chained = true})
      .status;
}

TEST(a_constant_may_become_a_variable) {
  assert_int_equal(after_change("+xx1"), ESO_OK);
  assert_int_equal(after_change(",c +xx1 ,L"), ESO_OK);
}

TEST(a_variable_may_get_a_second_name) {
  assert_int_equal(after_change("$yx +yy1"), ESO_OK);
  assert_int_equal(after_change("$ps +pp1"), ESO_OK);
  assert_int_equal(after_change("]px [qp +qq1"), ESO_OK);
}

// One superblock is compiled while f has a second name, and another after it has lost that.
TEST(a_variable_may_lose_its_second_name) {
  const char *source = "\\SI,lctI4tc0tc1tc2tc4tc9t11224499cX2*X44oOcK2cL2cf2ch2ci2cC2cM2*M493K"
                       ":A+LM0:B-iif+ff1+CC1%tCX?tz@ih:z-LL1?LB@if-KK1?KAwthXO";
  assert_agrees("face2017 optimize=0", source, (Manner){.tier_threshold = 1, .is_chained = true});
}

TEST(a_block_may_move_or_shrink) {
  assert_int_equal(after_change("+ns8 &nn8 +nn8 mAn 1n"), ESO_OK);
  assert_int_equal(after_change("cx1"), ESO_OK);
  assert_int_equal(after_change("'x"), ESO_FAULT);
  assert_int_equal(after_change("'A"), ESO_FAULT);
}

// The first loop is compiled again once x is a stream, in which nothing fits.
TEST(a_block_may_be_too_small_for_any_access) {
  const char *source = "\\si ,l c1i 11 cni 9n cxi :a 1x -nn1 ?nb ix 9n :c -nn1 ?nc 1n :b .a";
  Manner manner = {.tier_threshold = 1, .is_chained = true};
  assert_int_equal(assert_agrees("face2017", source, manner).status, ESO_FAULT);
}

// Each function names the next, as the blocks of a compiled program do.
TEST(a_dispatcher_of_many_functions_is_chained_unasked) {
  enum { FUNCTIONS = 400, FIRST = 16 };
  char *source;
  size_t size;
  FILE *out = open_memstream(&source, &size);
  for (unsigned i = 0; i < FUNCTIONS; i++) {
    fprintf(out, "_0 %x { _9 %x ", FIRST + i, FIRST + (i + 1) % FUNCTIONS);
    for (unsigned j = 0; j < 6; j++) fprintf(out, "_2 %x ~12 _1 + ~13 _3 - ", i * j + 1);
    fprintf(out, "_2 ff ~32 _4 & ~42 ?(= _9 %x ); }\n", FIRST + i * 7 % FUNCTIONS);
  }
  fprintf(out, "_9 %x _b 1 _a 40000 ?(? q90 _0 @ ~ab _a - )? q30 _0 ~.", FIRST);
  fclose(out);
  Conclusion end = assert_agrees("reg", source, by_default);
  assert_int_equal(end.status, ESO_OK);
  assert_true(end.steps > 0x80000);
  free(source);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_constant_may_become_a_variable),
      cmocka_unit_test(a_variable_may_get_a_second_name),
      cmocka_unit_test(a_variable_may_lose_its_second_name),
      cmocka_unit_test(a_block_may_move_or_shrink),
      cmocka_unit_test(a_block_may_be_too_small_for_any_access),
      cmocka_unit_test(a_dispatcher_of_many_functions_is_chained_unasked),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
