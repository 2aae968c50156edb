// The ways out of an instruction: to another, to C, and back to the threaded engine.
#include "vm/native/generator.h"

Mark add_stub(Generator *g, StubKind kind, uint32_t target, Mark resume) {
  PUSH(g->assembler.pool, &g->stubs,
       (Stub){kind, x64_new_mark(&g->assembler), g->address, target, resume});
  return LAST(&g->stubs).mark;
}

Mark leave_at(Generator *g, uint32_t address) {
  return add_stub(g, STUB_LEAVE, address, 0);
}

Mark give_up(Generator *g) {
  if (!g->give_up) g->give_up = leave_at(g, g->address);
  return g->give_up;
}

RegionMarks *marks_of_region(Generator *g) {
  // Regions that hold nothing can share the routines of the root, which then holds nothing either.
  return &g->region_marks[g->region->moves_head ? ROOT_REGION : g->region - g->map.regions.items];
}

static bool same_holding(Holding x, Holding y) {
  return same_home(x.home, y.home) && x.size == y.size;
}

void change_region(Generator *g, const Region *from, const Region *to) {
  if (from == to) return;
  for (Reg reg = RBX; from && reg < REG_LIMIT; reg++) {
    Holding old = from->holdings[reg];
    if (old.is_dirty && !(to && to->holdings[reg].is_dirty && same_holding(old, to->holdings[reg])))
      x64_mov(&g->assembler, old.size, home_in_memory(g, old.home, RCX), in_reg(reg));
  }
  for (Reg reg = RBX; to && reg < REG_LIMIT; reg++) {
    Holding new = to->holdings[reg];
    if (new.size && !(from && same_holding(new, from->holdings[reg])))
      x64_mov(&g->assembler, new.size, in_reg(reg), home_in_memory(g, new.home, RCX));
  }
}

void cross_to(Generator *g, uint32_t target, bool is_step) {
  Assembler *a = &g->assembler;
  if (is_step) x64_alu(a, ALU_SUB, 8, in_reg(FUEL), immediate(1));
  if (is_step && region_at(g, target) == g->region) {
    x64_jump(a, IF_GREATER, target);
    x64_jump(a, ALWAYS, leave_at(g, target));
    return;
  }
  if (is_step) x64_jump(a, IF_NOT_GREATER, leave_at(g, target));
  change_region(g, g->region, region_at(g, target));
  x64_jump(a, ALWAYS, target);
}

void jump_to(Generator *g, Condition condition, uint32_t target) {
  Assembler *a = &g->assembler;
  const Region *to = region_at(g, target);
  if (condition == ALWAYS) {
    cross_to(g, target, target <= g->address);
  } else if (target > g->address) {
    bool is_direct = to == g->region || (to->moves_head && g->region->moves_head);
    x64_jump(a, condition, is_direct ? target : add_stub(g, STUB_EDGE, target, 0));
  } else {
    Mark not_taken = x64_new_mark(a);
    x64_jump(a, negated(condition), not_taken);
    cross_to(g, target, true);
    x64_place(a, not_taken);
  }
}

void call_execute(Generator *g) {
  RegionMarks *marks = marks_of_region(g);
  if (!marks->execute) marks->execute = x64_new_mark(&g->assembler);
  x64_mov(&g->assembler, 4, in_reg(RAX), immediate(g->address));
  x64_call(&g->assembler, marks->execute);
}

void call_function(Generator *g, uintptr_t function) {
  x64_mov(&g->assembler, 8, in_reg(RAX), immediate((int64_t)function));
  x64_call_to(&g->assembler, in_reg(RAX));
}
