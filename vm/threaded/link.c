// Decoding operands, and finding the form that fits them. Whatever has none is FORM_SLOW.
#include "vm/threaded/link.h"

#include "vm/machine/pins.h"
#include "vm/threaded/threaded.h"

static const Shape slow = {FORM_SLOW, WIDTH_ANY, false};

typedef struct {
  Machine *machine;
  const Module *module;
  const Instruction *in;
  size_t address;
  Op *op;
  bool constant_is_used;
} Linker;

static Shape widthless(Form form) {
  return (Shape){form, WIDTH_ANY, false};
}

static Width width_of(Type type) {
  return (Width)(type_is_float(type) ? type - TYPE_F32 + WIDTH_F32 : type_log_size(type));
}

static uint64_t constant_bits(const Linker *l, Operand operand) {
  return constant_value(l->module, operand).bits;
}

static bool is_word(Operand operand) {
  return operand.type == TYPE_I64 || operand.type == TYPE_U64;
}

// ---- Operands ----

static bool link_fixed(Linker *l, Operand operand, Slot *slot) {
  slot->address = fixed_address(l->machine, operand);
  if (operand_is_constant(operand) && !l->constant_is_used) {
    uint64_t *constant = &l->machine->engines.threaded->constants[l->address];
    *constant = constant_bits(l, operand);
    slot->address = constant;
    l->constant_is_used = true;
  }
  return slot->address;
}

static bool link_word(Linker *l, Operand operand, Slot *slot) {
  return is_word(operand) && link_fixed(l, operand, slot);
}

// For a register, or else for a constant. Returns NULL if there are too many.
static Pointer *stand_in_for(Threaded *code, void *address, uint64_t constant) {
  StandIn *stand_in = code->stand_ins;
  for (; stand_in < code->stand_ins + code->stand_in_count; stand_in++)
    if (stand_in->pointer.base == (address ? address : &stand_in->constant) &&
        stand_in->constant == constant)
      return &stand_in->pointer;
  if (code->stand_in_count == STAND_INS_KEPT) return NULL;
  code->stand_in_count++;
  *stand_in = (StandIn){{.base = address ? address : &stand_in->constant,
                         .readable = {1, 1, 1, 1},
                         .writable = {1, 1, 1, 1}},
                        constant};
  return &stand_in->pointer;
}

static bool link_checked(Linker *l, Operand operand, Slot *slot) {
  Machine *m = l->machine;
  if (operand.kind == OPERAND_CELL || operand.kind == OPERAND_INDEXED)
    slot->pointer = operand.kind == OPERAND_CELL ? &m->state.pointers[operand.pointer] : NULL;
  else
    slot->pointer = stand_in_for(m->engines.threaded, fixed_address(m, operand),
                                 operand_is_constant(operand) ? constant_bits(l, operand) : 0);
  return slot->pointer;
}

// A pinned pointer must go the slow way to be changed or copied, since that unpins it.
static bool link_pointer(const Linker *l, Operand operand, Slot *slot) {
  slot->pointer = &l->machine->state.pointers[operand.pointer];
  return !l->machine->engines.pins.held[operand.pointer];
}

// ---- The tape ----

static Shape link_scan(const Linker *l, Shape shape) {
  Threaded *code = l->machine->engines.threaded;
  Type type = l->module->tape_type;
  int32_t stride = l->in->b.value * (int32_t)type_size(type);
  LinkedScan *scan = code->scans;
  while (scan < code->scans + code->scan_count && scan->plan.stride != stride) scan++;
  if (scan == code->scans + SCANS_KEPT) return slow;
  if (scan == code->scans + code->scan_count) {
    scan->plan = scan_plan(stride, type_log_size(type));
    scan->find = scanner_for(&scan->plan);
    code->scan_count++;
  }
  l->op->b.offset = stride;
  l->op->c.scan = scan;
  return shape;
}

// The instructions on the tape that have a form. Each operand has a letter: t for the tape, k for a
// constant, r for a register, and - for anything else.
static const struct {
  Opcode op;
  char kinds[4];
  Form form;
} tape_forms[] = {
    {OP_ADD, "ttk", FORM_TADD},       {OP_MOV, "tk-", FORM_TSET},
    {OP_JEQ, "tk-", FORM_TSKIP},      {OP_JNE, "tk-", FORM_TREPEAT},
    {OP_MOVE, "tk-", FORM_TMOVE},     {OP_MULADD, "ttk", FORM_TMULADD},
    {OP_MOV, "tt-", FORM_TCOPY},      {OP_MUL, "ttk", FORM_TCOPY},
    {OP_SCAN, "t--", FORM_TSCAN},     {OP_PUT, "tk-", FORM_TPUT},
    {OP_GET, "tk-", FORM_TGET},       {OP_BOUND, "tk-", FORM_TBOUND},
    {OP_MUL, "rtk", FORM_TSCALE},     {OP_MULADD, "ttt", FORM_TPRODUCT},
    {OP_MULADD, "trt", FORM_TSCALED}, {OP_MIN, "rtk", FORM_TLIMIT},
    {OP_MULADD, "trk", FORM_TSPREAD},
};

// What the forms take for granted, besides the kinds of their operands.
static bool suits_tape_form(const Instruction *in, size_t address) {
  switch ((Opcode)in->op) {
  case OP_MOV: return in->a.type == in->b.type;
  case OP_ADD: return in->a.value == in->b.value;
  case OP_JEQ:
  case OP_JNE: return operand_is_zero(in->b) && closes_loop(in, address) == (in->op == OP_JNE);
  case OP_PUT:
  case OP_GET: return operand_is_one(in->b);
  default: return true;
  }
}

static Form tape_form(const Linker *l, const char kinds[4]) {
  for (size_t i = 0; i < COUNT_OF(tape_forms); i++)
    if (tape_forms[i].op == l->in->op && memcmp(tape_forms[i].kinds, kinds, 4) == 0)
      return suits_tape_form(l->in, l->address) ? tape_forms[i].form : FORM_SLOW;
  return FORM_SLOW;
}

static Shape link_tape(Linker *l) {
  const Instruction *in = l->in;
  Op *op = l->op;
  Slot *slots[] = {&op->a, &op->b, &op->c};
  ptrdiff_t size = type_size(l->module->tape_type);
  char kinds[4] = "---";
  for (unsigned i = 0; i < 3; i++) {
    Operand operand = in->operands[i];
    if (on_tape(l->module, operand)) {
      slots[i]->offset = operand.value * size;
      kinds[i] = 't';
    } else if (operand.kind == OPERAND_REGISTER) {
      slots[i]->address = fixed_address(l->machine, operand);
      kinds[i] = 'r';
    } else if (operand_is_constant(operand) && role_of(in, i) == ROLE_IN) {
      slots[i]->number = constant_bits(l, operand);
      kinds[i] = 'k';
    }
  }
  Shape shape = {tape_form(l, kinds), width_of(l->module->tape_type), false};
  if (in->op == OP_MOV) op->c.number = 1;
  if (in->op == OP_MOVE || in->op == OP_BOUND)
    op->b.number = (in->op == OP_MOVE ? op->b.number : MIN(op->b.number, BIT(56))) * (uint64_t)size;
  if (shape.form == FORM_TSCAN) return link_scan(l, shape);
  return shape.form == FORM_SLOW ? slow : shape;
}

// ---- Numbers ----

typedef struct {
  Form fixed, checked;
} FormPair;

static FormPair number_forms(Opcode op, Type type) {
#define BOTH(form)            \
  (FormPair) {                \
    FORM_##form, FORM_C##form \
  }
#define ONLY_FOR(wanted, form)                            \
  (FormPair) {                                            \
    type == (wanted) ? FORM_##form : FORM_SLOW, FORM_SLOW \
  }
  bool is_real = type_is_float(type);
  bool is_unsigned = !is_real && !type_is_signed(type);
  switch (op) {
  case OP_MOV:
  case OP_OFFER: return BOTH(MOV);
  case OP_ADD: return BOTH(ADD);
  case OP_SUB: return BOTH(SUB);
  case OP_MUL: return BOTH(MUL);
  case OP_DIV: return is_real ? BOTH(RDIV) : is_unsigned ? BOTH(DIVU) : BOTH(DIV);
  case OP_MOD: return is_unsigned ? BOTH(MODU) : BOTH(MOD);
  case OP_AND: return BOTH(AND);
  case OP_OR: return BOTH(OR);
  case OP_XOR: return BOTH(XOR);
  case OP_LT:
  case OP_GT: return is_unsigned ? BOTH(LTU) : BOTH(LT);
  case OP_EQ: return BOTH(EQ);
  case OP_JEQ: return BOTH(JEQ);
  case OP_JNE: return BOTH(JNE);
  case OP_SHL: return ONLY_FOR(TYPE_I64, SHL);
  case OP_SHR: return ONLY_FOR(TYPE_I64, SHR);
  case OP_MAX: return ONLY_FOR(TYPE_I64, MAX);
  case OP_JLT: return ONLY_FOR(TYPE_I64, JLT);
  case OP_JLE: return is_unsigned ? ONLY_FOR(TYPE_U64, JLEU) : ONLY_FOR(TYPE_I64, JLE);
  default: return (FormPair){FORM_SLOW, FORM_SLOW};
  }
#undef BOTH
#undef ONLY_FOR
}

static bool link_values(Linker *l, bool (*link)(Linker *, Operand, Slot *)) {
  const Instruction *in = l->in;
  Op *op = l->op;
  bool swaps = in->op == OP_GT;
  return link(l, in->a, &op->a) && link(l, in->b, swaps ? &op->c : &op->b) &&
         (role_of(in, 2) != ROLE_IN || link(l, in->c, swaps ? &op->b : &op->c));
}

static Shape link_numbers(Linker *l) {
  Type type = l->in->a.type;
  FormPair forms = number_forms(l->in->op, type);
  if (forms.fixed == FORM_SLOW || type == TYPE_LONG_DOUBLE) return slow;
  if (link_values(l, link_fixed)) return (Shape){forms.fixed, width_of(type), false};
  return forms.checked != FORM_SLOW && link_values(l, link_checked)
             ? (Shape){forms.checked, width_of(type), false}
             : slow;
}

static Shape link_indexed(Linker *l, Operand cell, Slot *index, Form first_form) {
  index->address = &l->machine->state.registers[cell.value];
  l->op->c.pointer = &l->machine->state.pointers[cell.pointer];
  return widthless(first_form + type_log_size(cell.type));
}

static Shape link_move(Linker *l) {
  Operand to = l->in->a;
  Operand from = l->in->b;
  Op *op = l->op;
  if (type_is_float(to.type) || type_is_float(from.type))
    return to.type == from.type ? link_numbers(l) : slow;
  bool widens = type_size(to.type) > type_size(from.type);
  if (from.kind == OPERAND_INDEXED)
    return link_word(l, to, &op->a) && !(widens && type_is_signed(from.type))
               ? link_indexed(l, from, &op->b, FORM_LOAD8)
               : slow;
  if (to.kind == OPERAND_INDEXED)
    return !widens && link_fixed(l, from, &op->b) ? link_indexed(l, to, &op->a, FORM_STORE8) : slow;
  if (widens)
    return type_is_signed(from.type) && link_word(l, to, &op->a) && link_fixed(l, from, &op->b)
               ? widthless(FORM_EXTEND8 + type_log_size(from.type))
               : slow;
  // Narrowing reads only the low bytes, but a cell must be checked at its full size.
  return type_size(to.type) == type_size(from.type) || from.kind != OPERAND_CELL ? link_numbers(l)
                                                                                 : slow;
}

static Shape link_pointer_move(Linker *l) {
  Operand count = l->in->b;
  Op *op = l->op;
  op->c.number = (uint64_t)l->in->c.value;
  if (!link_pointer(l, l->in->a, &op->a) || type_is_float(count.type)) return slow;
  if (operand_is_constant(count)) {
    op->b.number = (uint64_t)(int32_t)constant_bits(l, count) * op->c.number;
    return widthless(FORM_STEP);
  }
  bool is_signed = type_is_signed(count.type);
  if (link_fixed(l, count, &op->b))
    return type_size(count.type) >= 4
               ? widthless(FORM_SEEK)
               : (Shape){is_signed ? FORM_SHIFT : FORM_SHIFTU, width_of(count.type), false};
  return link_checked(l, count, &op->b)
             ? (Shape){is_signed ? FORM_CSHIFT : FORM_CSHIFTU, width_of(count.type), false}
             : slow;
}

// ---- The rest ----

static Shape provided(bool fits, Form form) {
  return fits ? widthless(form) : slow;
}

static Shape link_put(Linker *l) {
  if (l->in->b.kind != OPERAND_NUMBER || l->in->b.value < 1 || l->in->b.value > 8) return slow;
  l->op->b.number = UINT64_MAX >> (64 - 8 * l->in->b.value);
  return provided(link_word(l, l->in->a, &l->op->a), FORM_PUT);
}

static Shape link_transfer(Linker *l, Form form) {
  link_pointer(l, l->in->c, &l->op->c);
  return provided(link_word(l, l->in->a, &l->op->a) && link_checked(l, l->in->b, &l->op->b), form);
}

static Shape link_instruction(Linker *l) {
  const Instruction *in = l->in;
  Op *ops = l->machine->engines.threaded->ops;
  Op *op = l->op;
  if (target_of(in) != NONE) op->c.target = &ops[target_of(in)];
  if (role_of(in, 2) == ROLE_NUM) op->c.number = (uint64_t)in->c.value;
  if (on_tape(l->module, in->a) || on_tape(l->module, in->b) || on_tape(l->module, in->c))
    return link_tape(l);

  switch ((Opcode)in->op) {
  case OP_NOP: return widthless(FORM_NOP);
  case OP_MOV:
  case OP_OFFER: return link_move(l);
  case OP_JUMP: return widthless(FORM_JUMP);
  case OP_CALL: op->a.number = l->address + 1; return widthless(FORM_CALL);
  case OP_RETURN: op->a.target = ops; return widthless(FORM_RETURN);
  case OP_SWITCH:
    op->b.number = (uint64_t)in->b.value;
    return provided(link_word(l, in->a, &op->a), FORM_SWITCH);
  case OP_SAVE: return provided(link_word(l, in->a, &op->a), FORM_SAVE);
  case OP_RESTORE: return provided(link_word(l, in->a, &op->a), FORM_RESTORE);
  case OP_PICK: return provided(link_values(l, link_word), FORM_PICK);
  case OP_PLACE: return provided(link_values(l, link_word), FORM_PLACE);
  case OP_LOOKUP: return provided(link_values(l, link_word), FORM_LOOKUP);
  case OP_PEEK:
    return provided(link_word(l, in->a, &op->a) && link_checked(l, in->b, &op->b), FORM_PEEK);
  case OP_MOVE: return link_pointer_move(l);
  case OP_REWIND: return provided(link_pointer(l, in->a, &op->a), FORM_REWIND);
  case OP_ASSIGN:
    return provided(link_pointer(l, in->a, &op->a) && link_pointer(l, in->b, &op->b), FORM_ASSIGN);
  case OP_PUT: return link_put(l);
  case OP_GET: return provided(operand_is_one(in->b) && link_word(l, in->a, &op->a), FORM_GET);
  case OP_WRITE: return link_transfer(l, FORM_WRITE);
  case OP_READ: return link_transfer(l, FORM_READ);
  default: return link_numbers(l);
  }
}

Shape link_operands(Machine *m, size_t address) {
  Instruction in = instruction_to_run(m, address);
  Shape shape = link_instruction(
      &(Linker){m, m->module, &in, address, &m->engines.threaded->ops[address], false});
  shape.lands = in.flags & THEN_LANDS;
  return shape;
}
