#include "compiler/passes/passes.h"

bool *find_targets(Compiler *compiler) {
  const Module *module = compiler->module;
  bool *is_target = pool_alloc(&compiler->scratch, module->code.count, sizeof(bool));
  for (size_t address = 0; address < module->code.count; address++) {
    const Instruction *instruction = &module->code.items[address];
    if (target_of(instruction) != NONE) is_target[target_of(instruction)] = true;
    if (instruction->op == OP_SWITCH)
      memset(is_target + address + 1, true, (size_t)instruction->b.value + 1);
  }
  return is_target;
}

static void remove_dead_stores(Compiler *compiler) {
  Module *module = compiler->module;
  uint64_t *live = find_live_registers(module, &compiler->scratch);
  if (!live) return;
  for (size_t address = 0; address < module->code.count; address++)
    if (is_dead_store(&module->code.items[address], live[address + 1]))
      make_nop(&module->code.items[address]);
  pool_release(&compiler->scratch, live);
}

void run_passes(Compiler *compiler) {
  // Code that works on cells, with one register at most for scratch, has nothing to gain here.
  if (compiler->module->register_count <= 1) return;
  for (int round = 0; round < 2; round++) {
    tidy_flow(compiler);
    pool_check_limits(&compiler->scratch);
    propagate_values(compiler);
    pool_check_limits(&compiler->scratch);
    remove_dead_stores(compiler);
    pool_check_limits(&compiler->scratch);
  }
  tidy_flow(compiler);
  join_offsets(compiler);
}
