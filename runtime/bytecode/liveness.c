#include "runtime/bytecode/liveness.h"

// Real programs settle in a few sweeps.
enum { MOST_SWEEPS = 24 };

typedef struct {
  const Module *module;
  uint64_t *live;       // before each instruction
  uint64_t after_calls; // what any caller may read once a call returns
} Liveness;

static uint64_t live_after(const Liveness *liveness, size_t address) {
  const Instruction *in = &liveness->module->code.items[address];
  if (in->op == OP_RETURN) return liveness->after_calls;
  if (in->op == OP_CALL) return liveness->live[target_of(in)];
  uint64_t live = has_trait(in, FINAL) ? 0 : liveness->live[address + 1];
  if (target_of(in) != NONE) live |= liveness->live[target_of(in)];
  for (int32_t i = 1; in->op == OP_SWITCH && i <= in->b.value; i++)
    live |= liveness->live[address + 1 + (size_t)i];
  return live;
}

bool is_dead_store(const Instruction *in, uint64_t live) {
  bool cannot_fault = has_trait(in, PURE) ||
                      ((in->op == OP_DIV || in->op == OP_MOD) && in->c.kind == OPERAND_NUMBER &&
                       in->c.value > 0 && is_whole_register(in->a));
  return cannot_fault && in->a.kind == OPERAND_REGISTER && register_bit(in->a) &&
         !(live & register_bit(in->a)) && in->b.kind < OPERAND_CELL && in->c.kind < OPERAND_CELL;
}

static uint64_t live_before(const Instruction *in, uint64_t live) {
  if (is_dead_store(in, live)) return live;
  if (role_of(in, 0) == ROLE_OUT && is_whole_register(in->a)) live &= ~register_bit(in->a);
  for (unsigned i = 0; i < 3; i++)
    if (role_of(in, i) != ROLE_OUT || in->operands[i].kind == OPERAND_INDEXED)
      live |= register_bit(in->operands[i]);
  if (in->op == OP_PICK)
    live |= in->c.value < TRACKED_REGISTERS ? BIT(in->c.value) - 1 : UINT64_MAX;
  return live;
}

// Returns whether anything changed.
static bool sweep(Liveness *liveness) {
  bool changed = false;
  for (size_t address = liveness->module->code.count; address-- > 0;) {
    const Instruction *in = &liveness->module->code.items[address];
    uint64_t live = live_before(in, live_after(liveness, address));
    changed |= live != liveness->live[address];
    liveness->live[address] = live;
    if (in->op == OP_CALL) {
      changed |= (liveness->live[address + 1] & ~liveness->after_calls) != 0;
      liveness->after_calls |= liveness->live[address + 1];
    }
  }
  return changed;
}

uint64_t *find_live_registers(const Module *module, Pool *pool) {
  Liveness liveness = {module, pool_alloc(pool, module->code.count + 1, sizeof(uint64_t)), 0};
  for (int sweeps = 0; sweeps < MOST_SWEEPS; sweeps++)
    if (!sweep(&liveness)) return liveness.live;
  pool_release(pool, liveness.live);
  return NULL;
}
