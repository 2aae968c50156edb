// Machine code in one walk over the graph: the blocks, the jumps between them, and the exits.
#include "vm/backends/machine_code/executable.h"
#include "vm/backends/machine_code/target.h"

static Mark mark_of(const BasicBlock *block, uint32_t successor) {
  return final_target(block->successors.items[successor].block)->order;
}

static void walk_branch(Emitter *e, const Node *node, Mark next) {
  bool swaps = mark_of(node->block, 0) == next;
  target_jump_if(e, node, !swaps, mark_of(node->block, swaps));
  if (mark_of(node->block, !swaps) != next) target_jump(e, mark_of(node->block, !swaps));
}

static void walk_switch(Emitter *e, const Node *node) {
  CaseTable cases = case_table(e->assembler.pool, node);
  IndexVector marks = {0};
  for (uint32_t i = 0; i < cases.count; i++)
    PUSH(e->assembler.pool, &marks, cases.targets[i] ? cases.targets[i]->order : exit_of(e, node));
  target_switch(e, node, cases.low, &marks);
}

// Returns whether it has also made the jump that follows.
static bool walk_poll(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  Mark resume = e->first_resume + node->allocation->exit;
  target_steps(e, node);
  if (node->next->op != IR_GOTO || a->marks.items[mark_of(node->block, 0)] == NONE) {
    target_jump_on_fuel(e, false, exit_of(e, node));
    asm_place(a, resume);
    return false;
  }
  target_jump_on_fuel(e, true, mark_of(node->block, 0));
  target_jump(e, exit_of(e, node));
  a->marks.items[resume] = a->marks.items[mark_of(node->block, 0)];
  return true;
}

static void walk_block(Emitter *e, const BasicBlock *block, Mark next) {
  Assembler *a = &e->assembler;
  if (block->loop && block->loop->header == block && block->loop->height == 0) target_align(a);
  asm_place(a, block->order);
  EACH_NODE(node, block) {
    if (node->is_fused) continue;
    switch (node->op) {
    case IR_INPUT:
    case IR_PHI: break;
    case IR_FUNCTION:
    case IR_CALL: emit_helper_call(e, node); break;
    case IR_GUARD: target_jump_if(e, node, false, exit_of(e, node)); break;
    case IR_STEPS: target_steps(e, node); break;
    case IR_POLL:
      if (walk_poll(e, node)) return;
      break;
    case IR_GOTO:
      if (mark_of(block, 0) != next) target_jump(e, mark_of(block, 0));
      break;
    case IR_BRANCH: walk_branch(e, node, next); break;
    case IR_LINK: target_link(e, node); break;
    case IR_SWITCH: walk_switch(e, node); break;
    case IR_EXECUTE:
    case IR_LEAVE:
      target_jump(e, exit_of(e, node));
      asm_place(a, e->first_resume + node->allocation->exit);
      break;
    default: target_value(e, node);
    }
  }
}

static void walk_exits(Emitter *e) {
  Assembler *a = &e->assembler;
  Unit *unit = e->unit;
  Mark leave = asm_new_mark(a);
  asm_place(a, leave);
  if (unit->code.count == 0) {
    unit->way_out = a->code.count;
    target_way_out(e);
  } else {
    target_jump_out(e, unit->way_out);
  }
  for (uint32_t i = unit->first_exit; i < unit->exits.count; i++) {
    asm_place(a, e->first_exit + i);
    target_set_answer(e, i);
    target_jump(e, leave);
    unit->exits.items[i].resume = a->marks.items[e->first_resume + i];
  }
}

// It leaves offsets into the code in the unit. A unit's first code starts with its entry.
static Assembler walk(Graph *g, Unit *unit, bool is_far) {
  Mark exit_count = (Mark)unit->exits.count - unit->first_exit;
  Emitter e = {
      {g->pool, .is_far = is_far}, unit, .first_exit = (Mark)g->blocks.count - unit->first_exit};
  e.first_resume = e.first_exit + exit_count;
  size_t mark_count = g->blocks.count + 2 * (size_t)exit_count;
  RESERVE(g->pool, &e.assembler.marks, mark_count + 1);
  while (e.assembler.marks.count < mark_count) asm_new_mark(&e.assembler);
  if (unit->code.count == 0) target_entry(&e);
  unit->entry = e.assembler.code.count;
  BasicBlock **blocks;
  size_t count = lay_out_blocks(g, &blocks);
  for (size_t i = 0; i < count; i++)
    walk_block(&e, blocks[i], i + 1 < count ? blocks[i + 1]->order : NONE);
  walk_exits(&e);
  for (size_t i = 0; i < unit->kernels.count && unit->backend->has_vectors(); i++) {
    unit->kernels.items[i]->code = e.assembler.code.count;
    target_kernel(&e.assembler, unit->kernels.items[i]);
  }
  return e.assembler;
}

bool assemble_machine_code(Graph *g, Unit *unit) {
  bool is_first = unit->code.count == 0;
  // Few units need far jumps, so the tests give them to others too.
  Assembler a = walk(g, unit, unit->machine->engines.stress && g->blocks.count % 2);
  while (!target_finish(&a)) {
    if (a.is_far) pool_fail(g->pool, ESO_NO_MEMORY);
    a = walk(g, unit, true);
  }
  uintptr_t start = (uintptr_t)add_executable(unit, (Span){a.code.items, a.code.count});
  unit->entry += start;
  if (is_first) unit->way_out += start;
  for (size_t i = unit->first_exit; i < unit->exits.count; i++)
    unit->exits.items[i].resume += start;
  EACH_ITEM(kernel, &unit->kernels)
    if ((*kernel)->code) (*kernel)->code += start;
  return start;
}

uint32_t run_machine_code(Unit *unit, uintptr_t start) {
  uint32_t (*code)(uint64_t * frame, uintptr_t start) = unit->code.items[0].start;
  return code(unit->frame, start);
}
