// Walks forward, and forgets all that it knows wherever a jump arrives.
#include "compiler/passes/passes.h"

typedef struct {
  Compiler *compiler;
  uint64_t known;
  Operand values[TRACKED_REGISTERS]; // a constant, or the register that this one is a copy of
} Propagation;

static void substitute(Propagation *p, Operand *operand, Role role) {
  if (!(p->known & register_bit(*operand))) return;
  Operand value = p->values[operand->value];
  if (operand->kind == OPERAND_REGISTER && role != ROLE_IN) return;
  if (value.kind == OPERAND_REGISTER)
    operand->value = value.value;
  else if (operand->kind == OPERAND_REGISTER && !type_is_float(operand->type))
    *operand =
        constant(p->compiler, constant_value(p->compiler->module, value).bits, operand->type);
}

static void become_move(Instruction *in, Operand value) {
  in->op = OP_MOV;
  in->b = value;
  in->c = NO_OPERAND;
}

static bool is_commutative(Opcode op) {
  return op == OP_ADD || op == OP_MUL || op == OP_AND || op == OP_OR || op == OP_XOR;
}

static void fold_arithmetic(Propagation *p, Instruction *in) {
  const Module *module = p->compiler->module;
  Value result;
  if (operand_is_constant(in->b) && operand_is_constant(in->c)) {
    if (value_compute(in->op, in->a.type, constant_value(module, in->b),
                      constant_value(module, in->c), &result))
      become_move(in, constant(p->compiler, result.bits, in->a.type));
    return;
  }
  if (operand_is_constant(in->b) && is_commutative(in->op)) {
    Operand first = in->b;
    in->b = in->c;
    in->c = first;
  }
  if (!operand_is_constant(in->c)) return;
  uint64_t right = constant_value(module, in->c).bits;
  bool is_product = in->op == OP_MUL || in->op == OP_DIV;
  bool is_sum = in->op == OP_ADD || in->op == OP_SUB || (in->op >= OP_OR && in->op <= OP_SHR);
  if ((is_product && right == 1) || (is_sum && right == 0)) {
    become_move(in, in->b);
  } else if (in->op == OP_SUB) {
    in->op = OP_ADD;
    in->c = constant(p->compiler, -right, in->c.type);
  } else if (in->op == OP_MUL && __builtin_popcountll(right) == 1) {
    in->op = OP_SHL;
    in->c = number_operand(__builtin_ctzll(right), in->c.type);
  }
}

static void fold(Propagation *p, Instruction *in) {
  const Module *module = p->compiler->module;
  if (type_is_float(in->a.type)) return;
  if (in->op >= OP_ADD && in->op <= OP_MAX) fold_arithmetic(p, in);
  if (in->op == OP_MOV && in->a.kind == OPERAND_REGISTER && operand_equal(in->a, in->b))
    make_nop(in);
  if (is_branch(in) && operand_is_constant(in->a) && operand_is_constant(in->b)) {
    Operand label = in->c;
    bool jumps = value_test(in->op, in->a.type, constant_value(module, in->a),
                            constant_value(module, in->b));
    make_nop(in);
    if (jumps) {
      in->op = OP_JUMP;
      in->c = label;
    }
  }
}

static void forget(Propagation *p, Operand written) {
  p->known &= ~register_bit(written);
  for (uint64_t known = p->known; known;) {
    unsigned index = take_bit(&known);
    if (p->values[index].kind == OPERAND_REGISTER && p->values[index].value == written.value)
      p->known &= ~BIT(index);
  }
}

static void learn(Propagation *p, const Instruction *in) {
  if (in->op == OP_CALL || in->op == OP_PLACE) p->known = 0;
  for (unsigned i = 0; i < 3; i++)
    if (role_writes(role_of(in, i)) && in->operands[i].kind == OPERAND_REGISTER)
      forget(p, in->operands[i]);
  if (in->op != OP_MOV || !is_whole_register(in->a) || !register_bit(in->a)) return;
  if ((is_whole_register(in->b) && in->b.value != in->a.value) ||
      (operand_is_constant(in->b) && !type_is_float(in->b.type))) {
    p->known |= register_bit(in->a);
    p->values[in->a.value] = in->b;
  }
}

// Turns `x = f(); y = x` into `y = f(); x = y`. An accumulator's copy is then often dead.
static void compute_in_place(Instruction *in, Instruction *copy) {
  if (role_of(in, 0) != ROLE_OUT || !is_whole_register(in->a) || !register_bit(in->a)) return;
  if (copy->op != OP_MOV || !operand_equal(copy->b, in->a) || copy->a.kind != OPERAND_REGISTER ||
      copy->a.type != in->a.type)
    return;
  Operand accumulator = in->a;
  copy->b = in->a = copy->a;
  copy->a = accumulator;
}

// Turns `x = a ^ b; if x == 0` into a comparison of a and b, which may leave the xor dead.
static void compare_directly(const Instruction *in, Instruction *branch) {
  if ((in->op != OP_XOR && in->op != OP_SUB) || !is_whole_register(in->a)) return;
  if ((branch->op != OP_JEQ && branch->op != OP_JNE) || !operand_equal(branch->a, in->a) ||
      !operand_is_zero(branch->b))
    return;
  for (unsigned i = 1; i < 3; i++)
    if (in->operands[i].kind >= OPERAND_CELL || operand_equal(in->operands[i], in->a)) return;
  branch->a = in->b;
  branch->b = in->c;
}

void propagate_values(Compiler *compiler) {
  Module *module = compiler->module;
  bool *is_target = find_targets(compiler);
  Propagation p = {.compiler = compiler};
  for (size_t address = 0; address < module->code.count; address++) {
    Instruction *in = &module->code.items[address];
    if (is_target[address]) p.known = 0;
    for (unsigned i = 0; i < 3; i++) substitute(&p, &in->operands[i], role_of(in, i));
    fold(&p, in);
    if (address + 1 < module->code.count && !is_target[address + 1]) {
      if (in->op != OP_MOV || in->b.kind > OPERAND_REGISTER) compute_in_place(in, in + 1);
      compare_directly(in, in + 1);
    }
    learn(&p, in);
  }
  pool_release(&compiler->scratch, is_target);
}
