#include "compiler/passes/passes.h"

enum { LONGEST_CHAIN = 8 };

static uint32_t skip_nops(const Module *module, uint32_t address, const uint32_t *next_real) {
  return address < module->code.count ? next_real[address] : address;
}

static void invert(Instruction *branch) {
  if (branch->op == OP_JEQ || branch->op == OP_JNE) {
    branch->op = branch->op == OP_JEQ ? OP_JNE : OP_JEQ;
    return;
  }
  Operand left = branch->a;
  branch->op = branch->op == OP_JLT ? OP_JLE : OP_JLT;
  branch->a = branch->b;
  branch->b = left;
}

static void shorten_jumps(Module *module, const uint32_t *next_real) {
  Instruction *code = module->code.items;
  for (Instruction *in = code; in < code + module->code.count; in++) {
    if (target_of(in) == NONE) continue;
    uint32_t target = next_real[target_of(in)];
    for (int hops = 0; hops < LONGEST_CHAIN && code[target].op == OP_JUMP; hops++)
      target = next_real[target_of(&code[target])];
    in->c.value = (int32_t)target;
    if (in->op == OP_JUMP && code[target].op == OP_RETURN) *in = code[target];
  }
}

static void drop_unreachable(Compiler *compiler) {
  Module *module = compiler->module;
  bool *reached = pool_alloc(&compiler->scratch, module->code.count, sizeof(bool));
  IndexVector waiting = {0};
  PUSH(&compiler->scratch, &waiting, 0);
  while (waiting.count > 0) {
    for (uint32_t address = POP(&waiting); !reached[address]; address++) {
      const Instruction *in = &module->code.items[address];
      reached[address] = true;
      if (target_of(in) != NONE) PUSH(&compiler->scratch, &waiting, target_of(in));
      for (int32_t i = 1; in->op == OP_SWITCH && i <= in->b.value; i++)
        PUSH(&compiler->scratch, &waiting, address + 1 + (uint32_t)i);
      if (has_trait(in, FINAL)) break;
    }
  }
  for (size_t address = 0; address < module->code.count; address++)
    if (!reached[address]) make_nop(&module->code.items[address]);
  pool_release(&compiler->scratch, reached);
  pool_release(&compiler->scratch, waiting.items);
}

static void find_next_real(const Module *module, uint32_t *next_real) {
  uint32_t next = (uint32_t)module->code.count;
  for (uint32_t address = next; address-- > 0;)
    next_real[address] = next = module->code.items[address].op == OP_NOP ? next : address;
}

// Drops jumps to the next instruction, and turns a branch over a jump into the opposite branch.
static void drop_needless_jumps(Compiler *compiler, const uint32_t *next_real) {
  Module *module = compiler->module;
  bool *is_target = find_targets(compiler);
  for (uint32_t address = 0; address < module->code.count; address++) {
    Instruction *in = &module->code.items[address];
    uint32_t next = skip_nops(module, address + 1, next_real);
    if (in->op == OP_SWITCH) {
      address += (uint32_t)in->b.value + 1;
    } else if (in->op == OP_JUMP && target_of(in) == next) {
      make_nop(in);
    } else if (is_branch(in) && module->code.items[next].op == OP_JUMP && !is_target[next] &&
               target_of(in) == skip_nops(module, next + 1, next_real)) {
      invert(in);
      in->c = module->code.items[next].c;
      make_nop(&module->code.items[next]);
    }
  }
  pool_release(&compiler->scratch, is_target);
}

void drop_nops(Compiler *compiler) {
  Module *module = compiler->module;
  uint32_t *new_address = pool_alloc(&compiler->scratch, module->code.count, sizeof(uint32_t));
  Instruction *code = module->code.items;
  uint32_t kept = 0;
  for (size_t address = 0; address < module->code.count; address++) {
    new_address[address] = kept;
    if (code[address].op != OP_NOP) code[kept++] = code[address];
  }
  module->code.count = kept;
  for (Instruction *in = code; in < code + kept; in++)
    if (target_of(in) != NONE) in->c.value = (int32_t)new_address[target_of(in)];
  pool_release(&compiler->scratch, new_address);
}

void tidy_flow(Compiler *compiler) {
  Module *module = compiler->module;
  uint32_t *addresses = pool_alloc(&compiler->scratch, module->code.count, sizeof(uint32_t));
  find_next_real(module, addresses);
  shorten_jumps(module, addresses);
  drop_unreachable(compiler);
  find_next_real(module, addresses);
  drop_needless_jumps(compiler, addresses);
  pool_release(&compiler->scratch, addresses);
  drop_nops(compiler);
}
