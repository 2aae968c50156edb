// What the optimizer makes of small loops, as --dump-ir shows it.
#include "tests/unit/support.h"

#include "vm/optimizer/ir/ir.h"

typedef struct {
  int compilations;
  char text[1 << 15]; // of the last one, without the block that enters it
} Outcome;

static void read_dump(Outcome *outcome, char *dump) {
  bool is_final_stage = false;
  bool is_in_entry = false;
  size_t used = 0;
  for (const char *line; (line = strsep(&dump, "\n"));) {
    if (line[0] == ';' && (is_final_stage = strstr(line, "after fold_extensions_into_loads"))) {
      outcome->compilations++;
      used = 0;
    }
    if (line[0] == 'b') is_in_entry = line[1] == '0';
    if (line[0] == ';' || !is_final_stage || is_in_entry) continue;
    used += (size_t)snprintf(outcome->text + used, sizeof outcome->text - used, "%s\n", line);
    assert_true(used < sizeof outcome->text);
  }
}

static Outcome optimize_with(Engines engines, const char *language, const char *source) {
  Outcome outcome = {0};
  Console console = {.input = ""};
  char *dump;
  size_t size;
  eso_program *program = compile(language, source);
  eso_vm *vm = eso_vm_new(program);
  attach(vm, &console);
  if (eso_vm_set_engine(vm, engines.engine, NULL) != ESO_OK) skip();
  vm->engines.skips_steps = engines.skips_steps;
  vm->engines.switches = engines.switches;
  vm->engines.tier_threshold = engines.tier_threshold ? engines.tier_threshold : 8;
  vm->engines.dump = open_memstream(&dump, &size);
  assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_OK);
  fclose(vm->engines.dump);
  read_dump(&outcome, dump);
  free(dump);
  eso_vm_free(vm);
  eso_program_free(program);
  assert_true(outcome.compilations > 0);
  return outcome;
}

static const Engines threaded = {ESO_ENGINE_THREADED,
                                 .switches = {.disabled = BIT(WITH_UNROLLING)}};
static const Engines native = {ESO_ENGINE_NATIVE, .switches = {.disabled = BIT(WITH_UNROLLING)}};
static const Engines unrolled = {.engine = ESO_ENGINE_THREADED};

// `counts` says how often words stand in the code, as in "load=0 loop=1".
static void assert_counts(Engines engines, const char *language, const char *source,
                          const char *counts) {
  Outcome outcome = optimize_with(engines, language, source);
  for (char *end; *counts; counts = end + (*end == ' ')) {
    char word[32];
    int length = (int)strcspn(counts, "=");
    long expected = strtol(counts + length + 1, &end, 10);
    snprintf(word, sizeof word, " %.*s", length, counts);
    long found = 0;
    for (const char *at = outcome.text; (at = strstr(at, word)); at++)
      found += !is_letter(at[length + 1]);
    if (found != expected)
      fail_msg("%ld of%s, not %ld, in\n%s", found, word, expected, outcome.text);
  }
}

// Gives 1, and n = 81, x = 1, y = 1 and an array A of n.
#define FACE ",L \\S* c1* 11 cn1 9n *nnn cx1 1x cy1 1y cAn "

TEST(cells_become_values) {
  assert_counts(threaded, "face2018", FACE ":l *xxn -nn1 ?nl", "load=0 store=0 guard=1");
}

TEST(a_second_pointer_to_a_cell_costs_nothing) {
  assert_counts(threaded, "face2018", FACE "$ax $bn :l $cb *xac -bn1 ?nl",
                "load=0 store=0 guard=1");
}

// The original loop has the other check, the test, two loads and a store.
TEST(one_test_and_one_check_serve_neighbouring_cells_in_eight_iterations) {
  assert_counts(unrolled, "face2018", FACE "$aA /nny -nn1 -nn1 :l $ba 'b $cb 'c +cab 'a -nn1 ?nl",
                "store=9 load=4 guard=3 branch=1");
}

// Each walk ends at its block's end, where a check for several iterations fails.
TEST(a_loop_whose_checks_must_stay_apart_is_not_unrolled) {
  Engines engines = {ESO_ENGINE_THREADED, .tier_threshold = ESO_UNLIMITED};
  assert_counts(engines, "face2018",
                FACE "c71 77 *nnn *nn7 :r &yn7 +yy1 cay :l *xxx +xxa 'a -yy1 ?yl -nn1 ?nr",
                "mul=1");
}

TEST(a_floating_sum_stays_floating) {
  assert_counts(threaded, "face2018", FACE ":l ,d +xxy ,L -nn1 ?nl", "phi.f64=1 bitcast=0");
}

TEST(what_the_loop_never_changes_is_a_constant) {
  assert_counts(native, "face2018", FACE "7y :l %xny +AAx -nn1 ?nl", "mod=0 mulhigh=1");
}

TEST(a_call_is_inlined) {
  assert_counts(threaded, "reg", "'F'{_1 ~12* _0} 3:2 1:1 ~ef 0:e 1:f _0 !(<99){'F'@} ;1~.",
                "mul=1 store=0 switch=0");
}

TEST(a_counting_loop_is_solved_in_any_language) {
  assert_counts(threaded, "face2018", FACE ":l |ynn :k +xxn -yy1 ?yk -nn1 ?nl", "loop=1 mul=1");
  assert_counts(threaded, "reg",
                "0~~1 1:; 40:S ?(? 1$> 20:S ?(? 1$> ;S::+:S 1$< ;S::-:S)? 1$< ;S.::-:S)?",
                "loop=1");
}

TEST(so_is_one_that_tests_before_it_works) {
  assert_counts(threaded, "face2018", FACE ":l |ynn :k ?yb .e :b +xxn -yy1 .k :e -nn1 ?nl",
                "loop=1 mul=1");
}

// With one test for both, the profile would show a loop that has gone round.
TEST(a_jump_to_a_loop_s_test_is_told_from_a_repeat) {
  assert_counts(threaded, "face2018", FACE "$aA :l |ann .t :k 'a 0a :t ?ak `a *xxn -nn1 ?nl",
                "loop=1 branch=0");
  assert_counts(threaded, "face2018", FACE "$aA :l |ann :t !ya ?ye 'a 0a .t :e `a *xxn -nn1 ?nl",
                "loop=1 branch=0");
}

// The first inner loop sometimes makes no iteration, and the second moves back what it has moved.
TEST(a_loop_that_is_solved_needs_no_selection_for_when_it_is_skipped) {
  assert_counts((Engines){ESO_ENGINE_THREADED, .skips_steps = true}, "reg",
                "0~~1 1:; ;S::-:S ?(? 1$> ;S ?(? ;S::-:S 1$> ;S::+:S 1$< ;S)? "
                ";S::+:S 1$> ;S ?(? ;S::-:S 1$< ;S::+:S 1$> ;S)? 1$< ;S. 1$< ;S::-:S ;S)?",
                "loop=1 select=0");
}

TEST(a_branch_that_was_never_taken_is_an_exit) {
  assert_counts(threaded, "brainfuck", "-[>[.>]<.-]", "loop=1 branch=0 put=1");
}

TEST(a_flag_is_not_tested_where_it_is_known) {
  assert_counts(native, "brainfuck", "-[>>+<[[-]>-<]>[[-]<+>>+<]<<.-]", "branch=1 guard=1");
}

// While y < x, x becomes y.
TEST(a_loop_that_never_repeats_is_a_selection) {
  assert_counts(native, "face2018",
                FACE "ct1 c91 99 9y :l &xn9 +xxx :m >txy ?tc +AAx -nn1 ?nl .e :c |xyy .m :e",
                "loop=1 branch=0");
}

TEST(a_scan_that_only_tests_leaves_the_head_where_it_is) {
  assert_counts(threaded, "brainfuck", "-[>>>-<<[>]>+[-<++>>+]<<-<.-]", "scan=0 shift=0");
}

TEST(a_walk_carries_its_cell_and_checks_once_in_four_iterations) {
  assert_counts((Engines){.engine = ESO_ENGINE_NATIVE}, "brainfuck", "-[-[->>+<<]>>]",
                "load=4 guard=4 room=1 shift=1");
}

TEST(registers_that_are_never_chosen_by_value_stay_values) {
  assert_counts(threaded, "reg",
                "_f 7:b 1:c 0:e ~ec _8 !(<99){ ~8b _9 & _f ;9 :o 8 :O ;9 __ + _8 }",
                "load=1 store=1");
}

TEST(a_length_is_measured_in_its_loop_only_if_it_may_change) {
  assert_counts(threaded, "face2018", FACE ":l SlyS +AAy *xxA -nn1 ?nl", "strlen=0");
  assert_counts(threaded, "face2018", FACE "$aA :l SlyA *xxy ,c 1a 'a ,L -nn1 ?nl", "strlen=1");
}

TEST(a_kernel_fills_copies_and_searches) {
  assert_counts(threaded, "face2018", FACE "$aA :l |axx 'a -nn1 ?nl", "kernel=1");
  assert_counts(threaded, "face2018", FACE "cBn $aA $bB :l |abb 'a 'b -nn1 ?nl", "kernel=1");
  assert_counts(threaded, "reg", "0~~1 7:1 ~ef 0:e 1:f _0 !(<99){ ;1:S 1$> }", "kernel=1");
  assert_counts(threaded, "reg", "0~~1 7:1 ~ef 0:e 1:f _0 !(<99){ ;1:S 3$> }", "kernel=1");
  assert_counts(threaded, "face2018", FACE "$aA :f 1a 'a -nn1 ?nf `a 0a $aA :l 'a ?al", "kernel=1");
}

TEST(a_kernel_sees_through_the_narrowing_of_an_index) {
  assert_counts(threaded, "face2018", FACE "0y :l $aA \"ay +xxa +yy1 -nn1 ?nl", "kernel=1");
}

TEST(a_loop_that_waits_for_its_last_iteration_gets_no_kernel) {
  assert_counts(threaded, "face2018", FACE "$aA :l ,d +xxa 'a ,L -nn1 ?nl", "kernel=0");
  assert_counts(threaded, "face2018", FACE "$aA -nn1 :l |yaa 'a +aay -nn1 ?nl", "kernel=0");
  assert_counts(threaded, "face2018", FACE "$aA :l *xxx +xxa 'a -nn1 ?nl", "kernel=0");
}

// a and b are nodes of a key and a link, which lead to each other. A search follows the links
// until the keys add up to y.
#define RING FACE "c21 22 ca2 cb2 1b $la 'l 1l "
#define SEARCH "$la 'l :k ]pa ,p \"pl [qp ,L -yyq $lq 'l ?yk "

// Before the last of many searches, b's key becomes the last number of its block.
#define LAST_SEARCH_FOR(sum) RING ":r 9y :s " SEARCH "-nn1 ?nt q :t -yn1 ?yr 'b 'b 1b " sum "y .s"

TEST(a_node_that_lacks_its_link_is_a_fault_only_when_that_is_read) {
  assert_int_equal(assert_engines_agree("face2018", LAST_SEARCH_FOR("1"), ESO_UNLIMITED).status,
                   ESO_OK);
  assert_int_equal(assert_engines_agree("face2018", LAST_SEARCH_FOR("2"), ESO_UNLIMITED).status,
                   ESO_FAULT);
}

TEST(a_loop_without_scans_is_no_shuttle) {
  assert_counts(threaded, "brainfuck", "-[>--,[-->->-<<]<-]", "shuttle=0");
}

// The inner loop stops at the cell that was cleared just before it.
TEST(a_walk_that_has_never_repeated_is_no_loop) {
  assert_counts(threaded, "face2018", FACE "$aA :l |ann 'a 0a `a :k 'a ?ak `a *xxn -nn1 ?nl",
                "loop=1 branch=0");
}

TEST(a_loop_waits_for_one_that_is_little_longer_and_encloses_it) {
  Engines engines = {ESO_ENGINE_THREADED, .tier_threshold = ESO_UNLIMITED};
  const char *source = FACE "*nnn :l 9y :k *xxy +xxn *xxx ^xxy -yy1 ?yk -nn1 ?nl";
  assert_int_equal(optimize_with(engines, "face2018", source).compilations, 1);
}

TEST(steps_are_not_counted_where_nobody_looks_at_them) {
  const char *source = FACE ":l 9y :k +xxn -yy1 ?yk *xxx -nn1 ?nl";
  Engines engines = threaded;
  assert_counts(engines, "face2018", source, "steps 8=1");
  engines.skips_steps = true;
  assert_counts(engines, "face2018", source, "poll 1=1 steps=0");
}

TEST(a_counting_loop_is_solved_before_it_has_repeated) {
  assert_counts(threaded, "face2018", FACE ":l |yAA 'A +yy1 :k +xxn -yy1 ?yk -nn1 ?nl",
                "loop=1 mul=1");
}

TEST(an_anchor_follows_a_block_that_changes) {
  Ending ending = assert_engines_agree(
      "face2018",
      FACE
      "oo cBn ci1 :l $aA $bB 9i :k +abi +aaa +xxa 'a 'b -ii1 ?ik $aA $AB $Ba -nn1 ?nl 8i wyxio",
      ESO_UNLIMITED);
  assert_int_equal(ending.console.size, 8);
}

// A scan ends in each of its four probes.
TEST(a_scan_of_any_length_ends_at_its_zero) {
  Ending ending = assert_engines_agree(
      "brainfuck", "+++++++++++++++++[->>>>>>>>>>[>>>>>]+<<<<<[>+<<<<<<]>>>>>>.<<<<<<<<<<<]",
      ESO_UNLIMITED);
  assert_int_equal(ending.console.size, 17);
}

static void assert_survives_stress(const char *language, const char *source, const char *input,
                                   const char *expected) {
  eso_program *program = compile(language, source);
  for (uint64_t seed = 1; seed < 200; seed += 2) {
    Console console = {.input = input};
    eso_vm *vm = eso_vm_new(program);
    attach(vm, &console);
    vm->engines.tier_threshold = 2;
    vm->engines.stress = seed;
    assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_OK);
    assert_string_equal(console.output, expected);
    eso_vm_free(vm);
  }
  eso_program_free(program);
}

TEST(an_exit_restores_operands_that_only_the_interpreter_reads) {
  assert_survives_stress("reg", "0~~1 ~ef 0:e 1:f !(<200){, :2 ~12|:1} ;1~.", "", "0");
  assert_survives_stress("face2018", FACE "]qx ]oq :l [po [pp +ppn -nn1 ?nl", "", "");
}

TEST(a_broken_assumption_is_not_made_again) {
  // y is the same throughout the inner loop, and another on each entry.
  Outcome outcome =
      optimize_with(threaded, "face2018", FACE "ci1 :l 9i *iii :k *xxy -ii1 ?ik +yy1 -nn1 ?nl");
  assert_in_range(outcome.compilations, 2, 3);
}

static void misuse_a_value(void *graph) {
  Graph *g = graph;
  g->block = new_block(g);
  Node *input = insert_node(g, &(Node){IR_INPUT, .type = TYPE_U64});
  Node *square = emit_binary(g, IR_MUL, input, input);
  insert_node(g, &(Node){.op = IR_LEAVE});
  analyze_flow(g);
  assert_null(check_graph(g));
  square->type = TYPE_F64;
  assert_string_equal(check_graph(g), "an integer and a floating number mixed up");
  square->type = TYPE_U64;
  place_before(g, input);
  move_to_cursor(g, square);
  assert_string_equal(check_graph(g), "a use that its value doesn't dominate");
}

TEST(the_checker_finds_a_broken_graph) {
  Pool pool = {0};
  Graph graph = {&pool, .switches = &(Switches){0}};
  assert_int_equal(pool_try(&pool, misuse_a_value, &graph), ESO_OK);
  pool_free(&pool);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(cells_become_values),
      cmocka_unit_test(a_second_pointer_to_a_cell_costs_nothing),
      cmocka_unit_test(one_test_and_one_check_serve_neighbouring_cells_in_eight_iterations),
      cmocka_unit_test(a_loop_whose_checks_must_stay_apart_is_not_unrolled),
      cmocka_unit_test(a_floating_sum_stays_floating),
      cmocka_unit_test(what_the_loop_never_changes_is_a_constant),
      cmocka_unit_test(a_call_is_inlined),
      cmocka_unit_test(a_counting_loop_is_solved_in_any_language),
      cmocka_unit_test(so_is_one_that_tests_before_it_works),
      cmocka_unit_test(a_jump_to_a_loop_s_test_is_told_from_a_repeat),
      cmocka_unit_test(a_loop_that_is_solved_needs_no_selection_for_when_it_is_skipped),
      cmocka_unit_test(a_branch_that_was_never_taken_is_an_exit),
      cmocka_unit_test(a_flag_is_not_tested_where_it_is_known),
      cmocka_unit_test(a_loop_that_never_repeats_is_a_selection),
      cmocka_unit_test(a_scan_that_only_tests_leaves_the_head_where_it_is),
      cmocka_unit_test(a_walk_carries_its_cell_and_checks_once_in_four_iterations),
      cmocka_unit_test(registers_that_are_never_chosen_by_value_stay_values),
      cmocka_unit_test(a_length_is_measured_in_its_loop_only_if_it_may_change),
      cmocka_unit_test(a_kernel_fills_copies_and_searches),
      cmocka_unit_test(a_kernel_sees_through_the_narrowing_of_an_index),
      cmocka_unit_test(a_loop_that_waits_for_its_last_iteration_gets_no_kernel),
      cmocka_unit_test(a_node_that_lacks_its_link_is_a_fault_only_when_that_is_read),
      cmocka_unit_test(a_loop_without_scans_is_no_shuttle),
      cmocka_unit_test(a_walk_that_has_never_repeated_is_no_loop),
      cmocka_unit_test(a_loop_waits_for_one_that_is_little_longer_and_encloses_it),
      cmocka_unit_test(steps_are_not_counted_where_nobody_looks_at_them),
      cmocka_unit_test(a_counting_loop_is_solved_before_it_has_repeated),
      cmocka_unit_test(an_anchor_follows_a_block_that_changes),
      cmocka_unit_test(a_scan_of_any_length_ends_at_its_zero),
      cmocka_unit_test(an_exit_restores_operands_that_only_the_interpreter_reads),
      cmocka_unit_test(a_broken_assumption_is_not_made_again),
      cmocka_unit_test(the_checker_finds_a_broken_graph),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
