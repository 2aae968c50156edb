// A loop that is solved, unrolled or leapt over makes the passes that the interpreter makes, also
// where the counter is about to wrap round, a copy overlaps its source, or a search finds nothing.
#include "tests/property/random.h"
#include "tests/unit/support.h"

enum { LOOPS = 4000, MOST_STEPS = 600 };

static void add_number(FILE *out, char variable, int number) {
  for (int left = abs(number); left > 0; left--)
    fprintf(out, "%c%c%c1 ", number < 0 ? '-' : '+', variable, variable);
}

// The counter i starts at a, and goes by s to b. Those are near 0 or the middle of the type's
// range.
static void write_loop(FILE *out, Random *random) {
  static const struct {
    char name;
    int bits;
  } modes[] = {{'c', 8},  {'C', 8},  {'s', 16}, {'S', 16},
               {'i', 32}, {'I', 32}, {'l', 64}, {'L', 64}};
  static const char *const tests[] = {"<tib", ">tib", "<tib !tt", ">tib !tt", "=tib !tt", "-tib"};
  int mode = random_between(random, 0, COUNT_OF(modes) - 1);
  fprintf(out, ",L \\S* c1* 11 oo ca1 cb1 cs1 ci1 ct1 cx1 cn1 ,%c ", modes[mode].name);
  if (one_in(random, 2)) {
    fputs("1a ", out);
    for (int bit = 1; bit < modes[mode].bits; bit++) fputs("+aaa ", out);
    fputs("|baa ", out);
  }
  add_number(out, 'a', random_between(random, -30, 30));
  add_number(out, 'b', random_between(random, -6, 6));
  add_number(out, 's',
             random_between(random, 1, one_in(random, 2) ? 1 : 20) * (one_in(random, 2) ? 1 : -1));
  fputs("9n :r |iaa :l wti1o ", out);
  if (one_in(random, 3)) fputs("&ti1 ?tj +xxi wtx1o :j ", out);
  if (one_in(random, 3)) fputs("=tin ?te ", out);
  const char *test = tests[random_between(random, 0, COUNT_OF(tests) - 1)];
  fprintf(out, one_in(random, 2) ? "+iis %s ?tl " : "%s +iis ?tl ", test);
  fputs(":e wti1o ", out);
  for (const char *variable = "abs"; *variable; variable++)
    add_number(out, *variable, one_in(random, 2) ? random_between(random, -1, 1) : 0);
  fputs("-nn1 ?nr", out);
}

// Fills an array, or copies into it, in the mode's steps from any byte. It may run off the end.
static void write_transfer(FILE *out, Random *random) {
  const char *move = one_in(random, 2) ? "'" : "`";
  fputs(",L \\S* c1* 11 oo cn1 ci1 cv1 cr1 9n *nnn cAn cBn 8i *nni $aA $bB |inn ", out);
  fputs(":s *vvn +vvi +vv1 ,c |avv 'a |bii 'b ,L -ii1 ?is 3r :r $aA ", out);
  fprintf(out, "$b%c ,c ", one_in(random, 3) ? 'B' : 'A');
  for (const char *pointer = "ab"; *pointer; pointer++)
    for (int i = random_between(random, 300, 312); i > 0; i--) fprintf(out, "'%c", *pointer);
  fputs(" ,L 0i ", out);
  add_number(out, 'i', random_between(random, 1, 45));
  char counter_mode = one_in(random, 3) ? 'C' : 'L';
  bool tests_first = one_in(random, 3);
  fputs("+vvr :l ", out);
  if (tests_first) fprintf(out, ",%c ?ik .e :k ", counter_mode);
  fprintf(out, ",%c ", "csil"[random_between(random, 0, 3)]);
  if (one_in(random, 2))
    fprintf(out, "|abb %sa %cb ", move, one_in(random, 4) ? "'`"[*move == '\''] : *move);
  else
    fprintf(out, "|avv %s %sa %s%c ", one_in(random, 4) ? ",c" : "", move, move,
            one_in(random, 2) ? 'a' : 'b');
  fprintf(out, ",%c -ii1 %s :e ,L -rr1 ?rr wiAno", counter_mode, tests_first ? ".l" : "?il");
}

// Looks for a value among bytes that have one run of it. The search may also count, or give up.
static void write_search(FILE *out, Random *random) {
  char move = one_in(random, 2) ? '\'' : '`';
  fputs(",L \\S* c1* 11 oo cn1 ci1 cv1 cr1 ct1 cx1 9n *nnn cAn 8i *nni $aA |inn ", out);
  fputs(":s ,c 7a 'a ,L -ii1 ?is $aA ,c ", out);
  for (int i = random_between(random, 0, 630); i > 0; i--) fputs("'a", out);
  bool seeks_zero = one_in(random, 2);
  for (int i = random_between(random, 0, 16); i > 0; i--)
    fputs(seeks_zero ? "0a'a" : "3a3v'a", out);
  fputs(" ,L 4r :r $aA ,c ", out);
  for (int i = random_between(random, 200, 400); i > 0; i--) fputs("'a", out);
  fputs(" ,L *irr *iii ", out);
  bool tests_first = one_in(random, 3);
  fprintf(out, ",%c %s :l ", "ccCsil"[random_between(random, 0, 5)], tests_first ? ".t" : "");
  for (int i = one_in(random, 2) ? 1 : random_between(random, 2, 5); i > 0; i--)
    fprintf(out, "%ca", move);
  if (one_in(random, 2)) fputs(" +xxr", out);
  if (one_in(random, 3)) fputs(" -ii1 !ti ?te", out);
  fprintf(out, " :t %s :e ,c }ta ,L 8i wttio wtxio -rr1 ?rr",
          seeks_zero && one_in(random, 2) ? "?al" : "=tav !tt ?tl");
}

static void try_loops(void (*write)(FILE *out, Random *random), uint64_t step_limit,
                      bool may_fault) {
  Random random = {1};
  int finished = 0;
  for (int i = 0; i < LOOPS; i++) {
    char *source;
    size_t size;
    FILE *out = open_memstream(&source, &size);
    write(out, &random);
    fclose(out);
    Ending ending = assert_engines_agree("face2018", source, step_limit);
    if (!may_fault && ending.status != ESO_OK && ending.steps < step_limit)
      fail_msg("this faults: %s", source);
    finished += ending.status == ESO_OK;
    free(source);
  }
  assert_true(finished > LOOPS / 20);
}

TEST(each_engine_makes_the_same_passes) {
  try_loops(write_loop, MOST_STEPS, false);
}

TEST(each_engine_fills_and_copies_the_same_cells) {
  try_loops(write_transfer, ESO_UNLIMITED, true);
}

TEST(each_engine_ends_a_search_at_the_same_cell) {
  try_loops(write_search, ESO_UNLIMITED, true);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_engine_makes_the_same_passes),
                                     cmocka_unit_test(each_engine_fills_and_copies_the_same_cells),
                                     cmocka_unit_test(each_engine_ends_a_search_at_the_same_cell)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
