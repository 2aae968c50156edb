// With its stretches, a program shows a profiler and a debugger just what single steps show.
#include "compiler/tape/tape.h"
#include "tests/property/random.h"
#include "tests/unit/support.h"
#include "tools/debugger/debugger.h"
#include "tools/debugger/profile.h"
#include "vm/machine/run.h"

enum { PROGRAMS = 600, LONGEST_SOURCE = 1 << 12, MOST_COMMANDS = 20000, CELLS_COMPARED = 40 };

static const char input[] = "12 7 200 3\n";

typedef struct {
  const char *settings;
  char source[LONGEST_SOURCE];
  eso_engine engine;
  uint64_t tier_threshold;
} Case;

typedef struct {
  Module *program;
  Machine *m;
  bool has_read;
} Run;

static ptrdiff_t read_input(void *user, void *bytes, size_t size, bool needed) {
  Run *run = user;
  (void)needed, (void)size;
  if (run->has_read) return ESO_READ_END;
  run->has_read = true;
  return (char *)mempcpy(bytes, input, strlen(input)) - (char *)bytes;
}

static bool drop_output(void *user, int stream, const void *bytes, size_t size) {
  (void)user, (void)stream, (void)bytes, (void)size;
  return true;
}

// NOLINTNEXTLINE(misc-no-recursion): it is three deep
static char *write_commands(char *out, Random *random, int depth, bool may_throw) {
  static const char *const pieces[] = {
      "+",      "+++",       "-",         ">",         "<",      ">>",  "[-]",
      "[->+<]", "[<+++>--]", "[->+>+<<]", "[<-->---]", "[+>-<]", "[>]", "[-]++++",
      ".",      ",",         ">[-<+>]<",  "[>+<[-]]",  ">+-<",   "t",   "c"};
  for (int left = random_between(random, 1, 7); left > 0; left--) {
    if (depth < 3 && one_in(random, 4)) {
      out = write_commands(stpcpy(out, "++[->"), random, depth + 1, may_throw);
      out = stpcpy(out, one_in(random, 3) ? "[-]]" : "<]");
    } else {
      out = stpcpy(out, pieces[random_between(random, 0, COUNT_OF(pieces) - (may_throw ? 1 : 3))]);
    }
  }
  return out;
}

static Case make_case(Random *random) {
  static const char *const settings[] = {"facefuck optimize=0",
                                         "brainfuck optimize=0",
                                         "brainfuck optimize=0 eof=zero",
                                         "brainfuck optimize=0 io=numbers",
                                         "brainfuck optimize=0 cell-bits=16",
                                         "brainfuck optimize=0 cell-bits=32"};
  static const char commands[] = "+-><.,[]tc";
  static const char *const faces[] = {":) ", ":( ", ":> ", ":< ",   ":P ",
                                      ":D ", "=( ", "=) ", "/o\\ ", "\\o/ "};
  Case c = {settings[random_between(random, 0, COUNT_OF(settings) - 1)],
            .engine = one_in(random, 2) ? ESO_ENGINE_THREADED : ESO_ENGINE_AUTO,
            .tier_threshold = one_in(random, 2) ? 2 : ESO_UNLIMITED};
  char text[8 * LONGEST_SOURCE];
  bool has_faces = c.settings == settings[0];
  while (write_commands(text, random, 0, has_faces) - text >= LONGEST_SOURCE / 4) continue;
  char *out = c.source;
  for (const char *at = text; *at; at++)
    out = has_faces ? stpcpy(out, faces[strchr(commands, *at) - commands]) : mempcpy(out, at, 1);
  return c;
}

static void open_run(Run *run, const Case *c) {
  *run = (Run){compile(c->settings, c->source), .has_read = false};
  run->m = eso_vm_new(run->program);
  run->m->engines.engine = c->engine;
  run->m->engines.tier_threshold = c->tier_threshold;
  eso_vm_set_io(run->m, read_input, drop_output, run);
}

static void close_run(Run *run) {
  eso_vm_free(run->m);
  eso_program_free(run->program);
}

// Returns false if the program has ended.
static bool take_command(Run *run) {
  return machine_step(run->m, NULL) == ESO_PAUSED;
}

static void assert_same_state(const Machine *x, const Machine *y) {
  assert_int_equal(x->state.pc, y->state.pc);
  assert_int_equal(head_cell(x), head_cell(y));
  for (int64_t cell = -CELLS_COMPARED; cell < CELLS_COMPARED; cell++) {
    Place place = {PLACE_CELL, head_cell(x) + cell};
    Reading readings[] = {read_place(x, place), read_place(y, place)};
    assert_true(same_reading(&readings[0], &readings[1], x->module->tape_type));
  }
}

TEST(a_profile_is_exact_wherever_the_run_stops) {
  Random random = {1};
  int compared = 0;
  for (int i = 0; i < PROGRAMS; i++) {
    Case c = make_case(&random);
    Run fast;
    Run slow;
    Profiler profiler;
    open_run(&fast, &c);
    open_run(&slow, &c);
    assert_true(profile_start(&profiler, fast.m, fast.program));
    assert_true(fast.program->stretches.count > 0);
    for (int runs = random_between(&random, 1, 6); runs > 0; runs--)
      machine_run(fast.m, (uint64_t)random_between(&random, 1, 40));
    bool is_at_command = machine_find_command(fast.m) == ESO_PAUSED;
    uint64_t *counts = profile_count(&profiler, fast.m);
    uint64_t total = 0;
    for (size_t at = 0; c.source[at]; at++) total += MIN(counts[at], MOST_COMMANDS);
    if (total < MOST_COMMANDS) {
      machine_find_command(slow.m);
      for (; total > 0; total--) {
        assert_true(counts[current_instruction(slow.m)->position]-- > 0);
        assert_int_equal(take_command(&slow), total > 1 || is_at_command);
      }
      assert_same_state(fast.m, slow.m);
      compared++;
    }
    profile_stop(&profiler, fast.m);
    close_run(&fast);
    close_run(&slow);
  }
  assert_true(compared > PROGRAMS / 2);
}

typedef struct {
  Pool pool;
  Random random;
  bool watches;
  int hits;
} Session;

static bool has_changed(const Machine *m, Place place, Reading *seen) {
  Reading before = *seen;
  *seen = read_place(m, place);
  return !same_reading(&before, seen, m->module->tape_type);
}

static void debug_program(void *context) {
  Session *s = context;
  Case c = make_case(&s->random);
  Run fast;
  Run slow;
  open_run(&fast, &c);
  open_run(&slow, &c);
  Debugger debugger = {.timeline = {&s->pool, fast.m, read_input, drop_output, .user = &fast}};
  debugger_open(&debugger, fast.program);
  machine_find_command(slow.m);
  uint32_t offset = (uint32_t)random_between(&s->random, 0, (int)strlen(c.source) - 1);
  const Stop *stop = s->watches ? NULL : debugger_break(&debugger, offset, false, (Condition){0});
  uint32_t breakpoint = stop ? stop->range.start : NONE;
  Place watched = {PLACE_CELL, random_between(&s->random, -2, 6)};
  Reading seen = read_place(slow.m, watched);
  if (s->watches) debugger_watch(&debugger, watched);

  // Only a goal this far off is approached by stretches.
  uint64_t time = 0;
  for (int runs = 0; runs < 8 && time < MOST_COMMANDS && !debugger_has_ended(&debugger); runs++) {
    uint64_t goal = time + (uint64_t)random_between(&s->random, 200001, 260000);
    debugger_step(&debugger, goal - time);
    for (time++; take_command(&slow) && time < goal; time++)
      if (s->watches ? has_changed(slow.m, watched, &seen)
                     : current_instruction(slow.m)->position == breakpoint)
        break;
    assert_int_equal(timeline_now(&debugger.timeline), time);
    assert_same_state(fast.m, slow.m);
    s->hits += debugger.hit != NULL;
  }
  debugger_close(&debugger);
  eso_program_free(fast.program);
  close_run(&slow);
}

static void debug_programs(Session session) {
  for (int i = 0; i < PROGRAMS; i++)
    assert_int_equal(pool_try(&session.pool, debug_program, &session), ESO_OK);
  assert_true(session.hits > PROGRAMS / 4);
  pool_free(&session.pool);
}

TEST(the_debugger_stops_at_the_right_command) {
  debug_programs((Session){.random = {2}});
}

TEST(a_watch_sees_each_change) {
  debug_programs((Session){.random = {3}, .watches = true});
}

TEST(a_stretch_knows_the_writes_that_folding_drops) {
  static const int32_t cells[] = {-1, 3, 2};
  Module *program = compile("brainfuck optimize=0", "<+->>>[->+<]>>>.>.");
  add_stretches(program);
  assert_int_equal(program->stretches.items[1].first_write, COUNT_OF(cells));
  assert_int_equal(program->writes.count, COUNT_OF(cells));
  assert_memory_equal(program->writes.items, cells, sizeof cells);
  eso_program_free(program);
}

TEST(loops_that_go_round_equally_often_share_a_tally) {
  Module *program = compile("brainfuck optimize=0", "[-]>[-<+>]<[-]++[-]");
  add_stretches(program);
  size_t tallies = 0;
  EACH_ITEM(in, &program->code) tallies += in->op == OP_TALLY;
  assert_int_equal(tallies, 3); // the stretch's own, the first loop's, and one for the next two
  eso_program_free(program);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_profile_is_exact_wherever_the_run_stops),
      cmocka_unit_test(the_debugger_stops_at_the_right_command),
      cmocka_unit_test(a_watch_sees_each_change),
      cmocka_unit_test(a_stretch_knows_the_writes_that_folding_drops),
      cmocka_unit_test(loops_that_go_round_equally_often_share_a_tally)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
