// Machine code that calls a helper.
#include "vm/backends/x64/emitter.h"

// Each register has a word of the frame to wait in.
static void park_registers(Assembler *a, uint32_t registers, bool comes_back) {
  for (uint64_t left = registers & ~CALLEE_SAVED; left;) {
    Reg reg = take_bit(&left);
    x64_mov(a, 8, comes_back ? in_reg(reg) : in_frame(reg),
            comes_back ? in_frame(reg) : in_reg(reg));
  }
}

void emit_helper_call(Emitter *e, const Node *node) {
  static const Reg parameters[] = {RSI, RDX, RCX, R8};
  Assembler *a = &e->assembler;
  Arg arguments[COUNT_OF(parameters)];
  uint32_t parked = node->allocation->held;
  uint32_t overwritten = 0;
  unsigned count = 0;
  for (; count < COUNT_OF(parameters) && node->in[count];
       overwritten |= 1U << parameters[count++]) {
    Arg *argument = &arguments[count];
    *argument = input_of_node(e, node, count);
    if (argument->kind != ARG_REG || !(overwritten >> argument->reg & 1)) continue;
    parked |= 1U << argument->reg;
    *argument = in_frame(argument->reg);
  }
  park_registers(a, parked, false);
  for (unsigned i = 0; i < count; i++) x64_mov(a, 8, in_reg(parameters[i]), arguments[i]);
  x64_mov(a, 8, in_reg(RDI), immediate((int64_t)address_bits(e->unit)));
  x64_mov(a, 8, in_reg(RAX), immediate((int64_t)(uintptr_t)helpers[node->helper]));
  x64_call_to(a, in_reg(RAX));
  park_registers(a, node->allocation->held, true);
  move(e, 8, at_home(node->allocation->result), in_reg(RAX));
}
