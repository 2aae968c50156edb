// Machine code for control: the blocks, the jumps between them, and the ways in and out.
#include "vm/backends/executable.h"
#include "vm/backends/x64/emitter.h"

static const Reg preserved[] = {RBX, RBP, R12, R13, R14, R15};

// ---- Between machine code and C ----

static void move_state(Emitter *e, bool saves) {
  uint64_t registers = INTEGER_REGISTERS | 1U << FUEL | (e->unit->has_reals ? REAL_REGISTERS : 0);
  while (registers) {
    Reg reg = take_bit(&registers);
    Arg slot = in_frame(reg == FUEL                                         ? SLOT_FUEL
                        : reg == HEAD && has_tape(e->unit->machine->module) ? SLOT_HEAD
                                                                            : reg);
    x64_mov(&e->assembler, 8, saves ? slot : in_reg(reg), saves ? in_reg(reg) : slot);
  }
}

static void emit_entry(Emitter *e) {
  Assembler *a = &e->assembler;
  x64_end_branch(a);
  for (size_t i = 0; i < COUNT_OF(preserved); i++) x64_push(a, preserved[i]);
  x64_push(a, RAX); // calls need the stack aligned to 16 bytes
  x64_mov(a, 8, in_reg(FRAME), in_reg(RDI));
  x64_mov(a, 8, in_reg(RAX), in_reg(RSI));
  move_state(e, false);
  if (has_tape(e->unit->machine->module)) x64_mov(a, 4, in_reg(ZERO), immediate(0));
  x64_jump_to(a, in_reg(RAX));
}

static void emit_way_out(Emitter *e) {
  Assembler *a = &e->assembler;
  e->unit->way_out = a->code.count;
  move_state(e, true);
  x64_pop(a, RDX);
  for (size_t i = COUNT_OF(preserved); i-- > 0;) x64_pop(a, preserved[i]);
  x64_return(a);
}

static void emit_exits(Emitter *e) {
  Assembler *a = &e->assembler;
  Unit *unit = e->unit;
  Mark leave = x64_new_mark(a);
  x64_place(a, leave);
  if (unit->code.count == 0) {
    emit_way_out(e);
  } else {
    x64_mov(a, 8, in_reg(RDX), immediate((int64_t)unit->way_out));
    x64_jump_to(a, in_reg(RDX));
  }
  for (uint32_t i = unit->first_exit; i < unit->exits.count; i++) {
    x64_place(a, e->first_exit + i);
    x64_mov(a, 4, in_reg(RAX), immediate(i));
    x64_jump(a, ALWAYS, leave);
    unit->exits.items[i].resume = a->marks.items[e->first_resume + i];
  }
}

// ---- Jumps ----

static Mark mark_of(const BasicBlock *block, uint32_t successor) {
  return final_target(block->successors.items[successor].block)->order;
}

static void emit_branch(Emitter *e, const Node *node, Mark next) {
  Condition holds = emit_test(e, node);
  bool swaps = mark_of(node->block, 0) == next;
  x64_jump(&e->assembler, swaps ? negated(holds) : holds, mark_of(node->block, swaps));
  if (mark_of(node->block, !swaps) != next)
    x64_jump(&e->assembler, ALWAYS, mark_of(node->block, !swaps));
}

static void emit_switch(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  CaseTable cases = case_table(a->pool, node);
  Mark table = x64_new_mark(a);
  x64_mov(a, 8, in_reg(RAX), input_of_node(e, node, 0));
  if (cases.low > 0) x64_alu(a, ALU_SUB, 8, in_reg(RAX), immediate(cases.low));
  x64_alu(a, ALU_CMP, 8, in_reg(RAX), immediate(cases.count));
  x64_jump(a, IF_NOT_BELOW, exit_of(e, node));
  x64_lea_mark(a, RDX, table);
  Arg entry_end = at_index(RDX, RAX, 2);
  entry_end.value = sizeof(int32_t);
  x64_lea(a, RDX, entry_end);
  x64_extend(a, RAX, at(RDX, -(int64_t)sizeof(int32_t)), sizeof(int32_t), true);
  x64_alu(a, ALU_ADD, 8, in_reg(RAX), in_reg(RDX));
  x64_jump_to(a, in_reg(RAX));
  x64_align(a, sizeof(int32_t));
  x64_place(a, table);
  for (uint32_t i = 0; i < cases.count; i++)
    x64_distance(a, cases.targets[i] ? cases.targets[i]->order : exit_of(e, node));
}

// Returns whether it has also made the jump that follows.
static bool emit_poll(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  bool jumps = node->next->op == IR_GOTO && a->marks.items[mark_of(node->block, 0)] != NONE;
  x64_alu(a, ALU_SUB, 8, in_reg(FUEL), input_of_node(e, node, 0));
  if (jumps) x64_jump(a, IF_GREATER, mark_of(node->block, 0));
  x64_jump(a, jumps ? ALWAYS : IF_NOT_GREATER, exit_of(e, node));
  Mark resume = e->first_resume + node->allocation->exit;
  x64_place(a, resume);
  if (jumps) a->marks.items[resume] = a->marks.items[mark_of(node->block, 0)];
  return jumps;
}

static void emit_block(Emitter *e, const BasicBlock *block, Mark next) {
  Assembler *a = &e->assembler;
  if (block->loop && block->loop->header == block && block->loop->height == 0)
    x64_align(a, CODE_ALIGNMENT);
  x64_place(a, block->order);
  EACH_NODE(node, block) {
    if (node->is_fused) continue;
    switch (node->op) {
    case IR_INPUT:
    case IR_PHI: break;
    case IR_FUNCTION:
    case IR_CALL: emit_helper_call(e, node); break;
    case IR_SHIFT: x64_alu(a, ALU_ADD, 8, in_reg(HEAD), immediate(node->offset)); break;
    case IR_TRAVEL: x64_alu(a, ALU_ADD, 8, in_reg(HEAD), input_of_node(e, node, 1)); break;
    case IR_GUARD: x64_jump(a, negated(emit_test(e, node)), exit_of(e, node)); break;
    case IR_STEPS: x64_alu(a, ALU_SUB, 8, in_reg(FUEL), input_of_node(e, node, 0)); break;
    case IR_POLL:
      if (emit_poll(e, node)) return;
      break;
    case IR_GOTO:
      if (mark_of(block, 0) != next) x64_jump(a, ALWAYS, mark_of(block, 0));
      break;
    case IR_BRANCH: emit_branch(e, node, next); break;
    case IR_LINK: x64_jump_to(a, input_of_node(e, node, 0)); break;
    case IR_SWITCH: emit_switch(e, node); break;
    case IR_EXECUTE:
    case IR_LEAVE:
      x64_jump(a, ALWAYS, exit_of(e, node));
      x64_place(a, e->first_resume + node->allocation->exit);
      break;
    default: emit_value(e, node);
    }
  }
}

ByteVector generate_code(Graph *g, Unit *unit) {
  Mark exit_count = (Mark)unit->exits.count - unit->first_exit;
  Emitter e = {{.pool = g->pool}, unit, .first_exit = (Mark)g->blocks.count - unit->first_exit};
  e.first_resume = e.first_exit + exit_count;
  for (size_t i = 0; i < g->blocks.count + 2 * (size_t)exit_count; i++) x64_new_mark(&e.assembler);
  if (unit->code.count == 0) emit_entry(&e);
  unit->entry = e.assembler.code.count;
  BasicBlock **blocks;
  size_t count = lay_out_blocks(g, &blocks);
  for (size_t i = 0; i < count; i++)
    emit_block(&e, blocks[i], i + 1 < count ? blocks[i + 1]->order : NONE);
  emit_exits(&e);
  for (size_t i = 0; i < unit->kernels.count && has_avx2(); i++) {
    unit->kernels.items[i]->code = e.assembler.code.count;
    emit_kernel(&e.assembler, unit->kernels.items[i]);
  }
  x64_finish(&e.assembler);
  return e.assembler.code;
}
