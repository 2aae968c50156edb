// Between the walk that makes machine code and a processor's back end, of which a build has one.
// A register's number is its Home.
#pragma once

#include "vm/backends/backend.h"
#include "vm/backends/machine_code/assembler.h"
#include "vm/vectors/kernel.h"

typedef struct {
  Assembler assembler;
  Unit *unit;
  // Each block's mark is its order. Then come the exits' stubs, and the places where they resume,
  // which are these plus an exit's number.
  Mark first_exit, first_resume;
} Emitter;

static inline Mark exit_of(const Emitter *e, const Node *node) {
  return e->first_exit + node->allocation->exit;
}

// ---- What a back end gets ----

// For its Backend.
bool assemble_machine_code(Graph *g, Unit *unit);
uint32_t run_machine_code(Unit *unit, uintptr_t start);

// Between the registers and the frame, for the ways in and out.
void move_state(Emitter *e, bool saves);
void emit_helper_call(Emitter *e, const Node *node);

// ---- What it gives ----

extern const struct Convention {
  Home fuel, head;
  Home answer;        // scratch, which has an exit's number or a helper's result
  Home parameters[4]; // of a helper, after the unit
  RegisterSet callee_saved;
} convention;

// A function of the frame and an address, which goes there; and its end, which returns the answer.
void target_entry(Emitter *e);
void target_way_out(Emitter *e);

// To or from a word of the frame.
void target_transfer(Emitter *e, Home reg, Home word, bool saves);
void target_input(Emitter *e, Home reg, const Node *node, unsigned index);
void target_set_answer(Emitter *e, uint32_t number);
void target_take_answer(Emitter *e, const Node *node);
// Its parameters but the first are in place.
void target_call(Emitter *e, HelperNumber helper);

// For a pure node that calls nothing, an access, or a move of the head.
void target_value(Emitter *e, const Node *node);

void target_jump(Emitter *e, Mark mark);
void target_jump_if(Emitter *e, const Node *test, bool holds, Mark mark);
// Takes the node's first input from the fuel. A jump that follows at once can ask if any is left.
void target_steps(Emitter *e, const Node *node);
void target_jump_on_fuel(Emitter *e, bool has_some, Mark mark);
// By the node's first input less `low`. It takes the node's exit if there is no such mark.
void target_switch(Emitter *e, const Node *node, uint32_t low, const IndexVector *marks);
void target_link(Emitter *e, const Node *node);
// It keeps the answer.
void target_jump_out(Emitter *e, uintptr_t address);

// A function that suits the kernel's `code`.
void target_kernel(Assembler *a, Kernel *kernel);

void target_align(Assembler *a);
// Fills in the jumps. Returns false if one can't reach.
bool target_finish(Assembler *a);
