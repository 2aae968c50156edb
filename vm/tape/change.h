// The plain changes to cells that sweeps and shuttles are made of.
#pragma once

#include "runtime/bytecode/module.h"

// to = (keeps ? to : 0) + (has_source ? source : 0) + amount. Places are in bytes from the head.
typedef struct {
  ptrdiff_t to, source;
  uint64_t amount;
  bool keeps, has_source;
} CellChange;

static inline ptrdiff_t place_of(Operand cell) {
  return (ptrdiff_t)cell.value * (ptrdiff_t)type_size(cell.type);
}

// Returns false if the instruction is no such change.
static inline bool read_change(CellChange *c, const Module *module, const Instruction *in) {
  bool from_cell = on_tape(module, in->b);
  if (!on_tape(module, in->a) || in->b.type != in->a.type) return false;
  *c = (CellChange){place_of(in->a), from_cell ? place_of(in->b) : 0, .has_source = from_cell};
  if (in->op == OP_MULADD) return c->keeps = from_cell && operand_is_one(in->c);
  if (in->op == OP_MOV && from_cell) return true;
  Operand number = in->op == OP_MOV ? in->b : in->c;
  if ((in->op != OP_MOV && (in->op != OP_ADD || !from_cell)) || !operand_is_constant(number))
    return false;
  c->amount = constant_value(module, number).bits;
  c->keeps = from_cell && c->source == c->to;
  c->has_source &= !c->keeps;
  return true;
}

ALWAYS_INLINE void make_change(const CellChange *c, uint8_t *head, unsigned log_size) {
  store_bits(head + c->to, log_size,
             c->amount + (c->keeps ? load_bits(head + c->to, log_size) : 0) +
                 (c->has_source ? load_bits(head + c->source, log_size) : 0));
}

// Whether the instruction jumps back to `start` unless a cell is 0.
static inline bool repeats_from(const Module *module, const Instruction *in, uint32_t start) {
  return in->op == OP_JNE && target_of(in) == start && on_tape(module, in->a) &&
         operand_is_zero(in->b);
}
