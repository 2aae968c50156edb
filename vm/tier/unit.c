#include "vm/tier/unit.h"

#include "vm/backends/backend.h"
#include "vm/execute/execute.h"
#include "vm/tier/chain.h"
#include "vm/tier/helpers.h"

// ---- Entering ----

// A block's stamp says that a class has it in this visit, and whether that class is promoted.
static uint64_t new_stamp(Machine *m) {
  return m->engines.stamps_used += 2;
}

static bool fits_class(Machine *m, const ClassCheck *check, uint64_t stamp) {
  Block *block = block_or_null_block(m, m->state.pointers[check->pointer].block);
  if (check->class == CLASS_UNSURE) return block->stamp != stamp + 1;
  if (check->class < FIRST_HEAP_CLASS) return block == fixed_block(m, check->class);
  if (check->pointer != check->holder) return block == m->state.pointers[check->holder].block;
  if (block->kind != BLOCK_HEAP || block->stamp >= stamp || block->size < check->promoted_size)
    return false;
  block->stamp = stamp + (check->promoted_size > 0);
  return true;
}

static bool assumption_holds(Unit *unit, const Assumption *assumption) {
  return variable_read(unit->machine, &unit->variables.items[assumption->variable]) ==
         assumption->value;
}

static void fill_fetch_table(Unit *unit, uint64_t stamp) {
  Machine *m = unit->machine;
  for (unsigned word = 0; word < COUNT_OF(unit->fetched); word++) {
    for (uint64_t bits = unit->fetched[word]; bits;) {
      unsigned index = 64 * word + take_bit(&bits);
      Block *block = block_or_null_block(m, m->state.pointers[index].block);
      bool is_allowed =
          bits_have(unit->named, index) ||
          (block->stamp != stamp + 1 &&
           (unit->may_fetch_builtin || is_heap_or_null(m->state.pointers[index].block)));
      for (BlockField field = 0; field < BLOCK_FIELD_COUNT; field++)
        unit->fetch_table[field][index] = block_field(block, field);
      unit->fetch_table[COLUMN_BLOCK][index] = address_bits(block);
      unit->fetch_table[COLUMN_POSITION][index] =
          is_allowed ? MIN(m->state.pointers[index].position, NO_POSITION) : NO_POSITION;
    }
  }
}

static bool check_assumptions(Unit *unit) {
  uint64_t stamp = new_stamp(unit->machine);
  for (size_t i = 0; i < unit->checks.count; i++)
    if (!fits_class(unit->machine, &unit->checks.items[i], stamp)) return false;
  for (size_t i = 0; i < unit->assumptions.count; i++)
    if (!assumption_holds(unit, &unit->assumptions.items[i])) return false;
  if (unit->fetch_table) fill_fetch_table(unit, stamp);
  return true;
}

void unit_learn_from_refusal(Unit *unit, const Lessons *lessons) {
  uint64_t stamp = new_stamp(unit->machine);
  bool classes_fit = true;
  EACH_ITEM(check, &unit->checks) {
    if (fits_class(unit->machine, check, stamp)) continue;
    learn(lessons, LESSON_UNSURE, check->pointer);
    classes_fit = false;
  }
  // Cells can be read only where the classes are as they were.
  for (size_t i = 0; classes_fit && i < unit->assumptions.count; i++) {
    const Assumption *assumption = &unit->assumptions.items[i];
    if (!assumption_holds(unit, assumption))
      learn(lessons, LESSON_VARIES, variable_subject(&unit->variables.items[assumption->variable]));
  }
}

// There must always be room for the frames of inlined calls.
static void reserve_frames(void *machine) {
  Machine *m = machine;
  RESERVE(&m->pool, &m->state.frames, (size_t)4 * MOST_INLINED_CALLS);
}

static bool has_room_for_frames(Machine *m) {
  const IndexVector *frames = &m->state.frames;
  size_t wanted = frames->count + (size_t)4 * MOST_INLINED_CALLS;
  return wanted <= MAX_CALL_DEPTH &&
         (wanted <= frames->capacity || pool_try(&m->pool, reserve_frames, m) == ESO_OK);
}

static void fill_frame(Unit *unit) {
  Machine *m = unit->machine;
  EACH_ITEM(input, &unit->inputs)
    unit->frame[input->home] = variable_read(m, &unit->variables.items[input->variable]);
  unit->frame[SLOT_HEAD] = address_bits(m->state.tape.head);
}

// ---- Fuel ----

// The code never takes a run's last step, so it need not know how to stop at one. Returns false if
// that step is too near.
static bool refuel(Unit *unit) {
  uint64_t left = limits_steps_left(&unit->machine->limits);
  left = MIN(left - MIN(left, unit->margin), LONGEST_LEAP);
  unit->frame[SLOT_FUEL] = unit->fuel_given = MIN(left, (uint64_t)unit->slice);
  unit->reserve = left - unit->fuel_given;
  return unit->fuel_given > 0;
}

static void count_steps(Unit *unit, uint64_t steps) {
  unit->machine->limits.fuel -= (int64_t)steps;
  unit->steps += steps;
}

// Takes the steps that the code has, but for these, which are not yet the program's.
static void settle_fuel(Unit *unit, uint64_t polled) {
  uint64_t steps = unit->fuel_given - unit->frame[SLOT_FUEL] - polled;
  if (polled <= LONGEST_LEAP && steps <= 2 * LONGEST_LEAP &&
      steps <= limits_steps_left(&unit->machine->limits))
    count_steps(unit, steps);
  else
    machine_fault(unit->machine, "the optimizer has made code that miscounts its steps");
  unit->fuel_given = unit->frame[SLOT_FUEL];
}

// Whether the steps can be taken, and the code go on after them.
static bool can_go_on(Unit *unit, uint64_t steps) {
  Machine *m = unit->machine;
  uint64_t left = limits_steps_left(&m->limits);
  if (left <= steps || left - steps <= unit->margin) return false;
  return machine_attend(m) && machine_settle_credit(m);
}

// ---- Leaving ----

static void follow_recipe(Unit *unit, const Exit *exit, bool is_for_clock) {
  Machine *m = unit->machine;
  uint64_t stack[LARGEST_RECIPE + 4] = {0};
  PendingBlock blocks[MAX_POINTERS];
  size_t depth = 0;
  size_t block_count = 0;
  for (uint32_t i = 0; i < exit->step_count; i++) {
    const RecipeStep *step = &unit->recipes.items[exit->first_step + i];
    if (step->kind == RECIPE_ASSIGN) {
      const Variable *variable = &unit->variables.items[step->number];
      if (is_for_clock && variable->kind != VARIABLE_CLOCK)
        depth--;
      else if (variable->kind == VARIABLE_BLOCK)
        blocks[block_count++] = (PendingBlock){stack[--depth], variable->index};
      else
        variable_write(m, variable, stack[--depth]);
    } else if (step->kind == RECIPE_COMPUTE) {
      depth -= step->input_count;
      stack[depth] = evaluate(step->op, step->type, step->from, step->test, &stack[depth]);
      depth++;
    } else {
      stack[depth++] = step->kind == RECIPE_FRAME ? unit->frame[step->number] : step->number;
    }
  }
  // A helper that stops the machine has settled the blocks, and may have freed one since.
  if (m->outcome.is_stopped && exit->op != IR_POLL) return;
  if (unit->chain && !is_for_clock) settle_blocks(m, unit->pending, unit->pending_count);
  settle_blocks(m, blocks, block_count);
}

static void restore_head(Unit *unit, const Exit *exit) {
  Machine *m = unit->machine;
  Tape *tape = &m->state.tape;
  tape->head = bits_address(unit->frame[SLOT_HEAD] + (uint64_t)exit->drift);
  if (exit->reason != REASON_ROOM) return;
  limits_charge(&m->limits, tape_span(tape));
  settle_tape(m); // a scan moves the head before it checks
  tape_make_way(tape, &m->limits.budget, (ptrdiff_t)exit->room.min - exit->drift);
  tape_make_way(tape, &m->limits.budget, (ptrdiff_t)exit->room.max - exit->drift);
}

static void leave(Unit *unit, const Exit *exit) {
  Machine *m = unit->machine;
  IndexVector *frames = &m->state.frames;
  settle_fuel(unit, 0);
  if (unit->chain) chain_leave(unit->chain);
  follow_recipe(unit, exit, false);
  if (exit->context >= FIRST_INLINED_CONTEXT && unit->has_calls)
    frames->count += context_frames(unit->contexts.items, exit->context, m->module,
                                    frames->items + frames->count);
  m->state.pc = exit->address;
  count_steps(unit, exit->steps);
  // The interpreter counts a command as it begins, and the code only once it is past its checks.
  if (m->outcome.is_stopped && m->outcome.status == ESO_FAULT) probe_count(m, 1);
  restore_head(unit, exit);
}

bool unit_attend(Unit *unit, uint32_t exit_number) {
  Machine *m = unit->machine;
  const Exit *exit = &unit->exits.items[exit_number];
  // A chain leaves at its polls, which show the tier where the time goes.
  if (exit->op != IR_EXECUTE && (exit->op != IR_POLL || unit->chain)) return false;
  const Probe *probe = m->engines.probe;
  // The host's callbacks may run now, and a debugger's go by the time.
  if (probe && !probe->counts) {
    follow_recipe(unit, exit, true);
    m->state.pc = exit->address;
    if (exit->op == IR_EXECUTE) probe_count(m, 1);
  }
  if (exit->op == IR_EXECUTE) {
    restore_head(unit, exit);
    return helpers[HELPER_EXECUTE](unit, exit->address, 0, 0, 0);
  }
  // If the code leaves, the snapshot says how much of what the poll has taken is the program's.
  uint64_t polled = exit->amount == NOWHERE ? exit->fixed_amount : unit->frame[exit->amount];
  settle_fuel(unit, polled);
  // The host's better code for it takes over only at a call, so it leaves ever more seldom.
  bool is_recalled = unit->backend->attends_itself && __builtin_popcount(++unit->polls) == 1;
  if (is_recalled || !can_go_on(unit, polled)) return false;
  count_steps(unit, polled);
  limits_end_slice(&m->limits);
  return refuel(unit);
}

Visit unit_run(Unit *unit, uintptr_t entry) {
  Machine *m = unit->machine;
  if (!refuel(unit)) return (Visit){REFUSED_FOR_MARGIN, NULL};
  if (m->state.passed.count > 0 || (unit->has_calls && !has_room_for_frames(m)))
    return (Visit){REFUSED_FOR_NOW, NULL};
  if (unit->chain ? !chain_enter(unit->chain) : !check_assumptions(unit))
    return (Visit){REFUSED_FOR_GOOD, NULL};
  fill_frame(unit);

  uint32_t number = unit->backend->run(unit, entry);
  while (!unit->backend->attends_itself && unit_attend(unit, number))
    number = unit->backend->run(unit, unit->exits.items[number].resume);
  Exit *exit = &unit->exits.items[number];
  leave(unit, exit);
  return (Visit){ENTERED, exit};
}

void unit_free(Unit *unit) {
  if (!unit) return;
  if (unit->backend->release) unit->backend->release(unit);
  pool_free(&unit->pool);
  free(unit);
}
