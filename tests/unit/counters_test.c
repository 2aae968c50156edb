// A loop that is unrolled by its counter makes the passes that the interpreter makes, also where
// the counter is about to wrap round.
#include "tests/property/random.h"
#include "tests/unit/support.h"

enum { LOOPS = 4000, MOST_STEPS = 600 };

typedef struct {
  eso_status status;
  uint64_t steps;
  Console console;
} Ending;

static Ending run_on(eso_engine engine, uint64_t threshold, const eso_program *program) {
  Ending ending = {.console = {.input = ""}};
  eso_vm *vm = eso_vm_new(program);
  attach(vm, &ending.console);
  eso_vm_set_engine(vm, engine, NULL);
  eso_vm_set_limit(vm, ESO_LIMIT_STEPS, MOST_STEPS);
  vm->engines.tier_threshold = threshold;
  ending.status = eso_vm_run(vm, ESO_UNLIMITED, NULL);
  ending.steps = eso_vm_steps(vm);
  eso_vm_free(vm);
  return ending;
}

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

TEST(each_engine_makes_the_same_passes) {
  Random random = {1};
  const eso_engine engines[] = {ESO_ENGINE_THREADED, best_engine()};
  for (int i = 0; i < LOOPS; i++) {
    char *source;
    size_t size;
    FILE *out = open_memstream(&source, &size);
    write_loop(out, &random);
    fclose(out);
    eso_program *program = compile("face2018", source);
    Ending expected = run_on(ESO_ENGINE_THREADED, INT32_MAX, program);
    if (expected.status != ESO_OK && expected.steps < MOST_STEPS)
      fail_msg("this faults: %s", source);
    for (size_t j = 0; j < COUNT_OF(engines); j++) {
      Ending ending = run_on(engines[j], 2, program);
      if (ending.status != expected.status || ending.steps != expected.steps ||
          ending.console.size != expected.console.size ||
          memcmp(ending.console.output, expected.console.output, expected.console.size) != 0)
        fail_msg("engine %d differs on %s", (int)engines[j], source);
    }
    eso_program_free(program);
    free(source);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_engine_makes_the_same_passes)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
