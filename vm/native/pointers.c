// Machine code for moving and copying pointers, the tape's head included.
#include "vm/machine/execute.h"
#include "vm/native/generator.h"

// In bytes. Cells further apart than this are scanned faster one by one.
enum { WIDEST_VECTOR_STRIDE = 4, PROBES_BEFORE_VECTORS = 6, SCALAR_UNROLLING = 4 };

static void check_head(Generator *g, int64_t direction, Mark out_of_range) {
  x64_alu(&g->assembler, ALU_CMP, 8, in_reg(HEAD),
          direction > 0 ? FIELD(state.tape.high) : FIELD(state.tape.low));
  x64_jump(&g->assembler, direction > 0 ? IF_ABOVE : IF_BELOW, out_of_range);
}

static void move_head(Generator *g) {
  int64_t distance = (int64_t)g->in->b.value * g->in->c.value;
  x64_alu(&g->assembler, ALU_ADD, 8, in_reg(HEAD), immediate(distance));
  check_head(g, distance, leave_at(g, g->address | HEAD_MOVED));
}

static void probe(Generator *g, int32_t stride, Condition condition, Mark target) {
  x64_alu(&g->assembler, ALU_ADD, 8, in_reg(HEAD), immediate(stride));
  x64_alu(&g->assembler, ALU_CMP, type_size(g->in->a.type), locate(g, g->in->a, RAX, false),
          immediate(0));
  x64_jump(&g->assembler, condition, target);
}

static void scan_by_vectors(Generator *g, int32_t stride) {
  Arg cell = locate(g, g->in->a, RAX, false);
  ScanPlan plan = scan_plan(stride, type_log_size(g->in->a.type));
  x64_lea(&g->assembler, RDI, cell);
  x64_mov(&g->assembler, 8, in_reg(RSI),
          immediate((int64_t)pool_copy(g->lasting, &plan, sizeof plan)));
  call_function(g, (uintptr_t)scanner_for(&plan));
  x64_lea(&g->assembler, HEAD, at(RAX, -cell.value));
}

static void scan_by_cells(Generator *g, int32_t stride) {
  Mark again = x64_new_mark(&g->assembler);
  Mark found = x64_new_mark(&g->assembler);
  x64_place(&g->assembler, again);
  for (int i = 1; i < SCALAR_UNROLLING; i++) probe(g, stride, IF_EQUAL, found);
  probe(g, stride, IF_UNEQUAL, again);
  x64_place(&g->assembler, found);
}

// Many scans only choose between two places, or are short. A vector would also have to wait for
// the stores just before it. So the first cells are tested one by one.
// A region that moves the head holds nothing, so all registers are free here.
static void generate_scan(Generator *g) {
  Assembler *a = &g->assembler;
  int32_t stride = g->in->b.value * (int32_t)type_size(g->in->a.type);
  bool uses_vectors = abs(stride) <= WIDEST_VECTOR_STRIDE;
  Mark found = x64_new_mark(a);
  Mark done = x64_new_mark(a);
  Mark went_far = leave_at(g, g->address | HEAD_MOVED);
  x64_jump(a, negated(test_nonzero(g, g->in->a)), done);
  for (int i = 0; i < (uses_vectors ? PROBES_BEFORE_VECTORS : 1); i++)
    probe(g, stride, IF_EQUAL, found);
  x64_lea(a, RBP, at(HEAD, stride > 0 ? LONG_SCAN : -LONG_SCAN));
  (uses_vectors ? scan_by_vectors : scan_by_cells)(g, stride);
  x64_alu(a, ALU_CMP, 8, in_reg(HEAD), in_reg(RBP));
  x64_jump(a, stride > 0 ? IF_GREATER : IF_LESS, went_far);
  x64_place(a, found);
  check_head(g, stride, went_far);
  x64_place(a, done);
}

static void generate_bound(Generator *g) {
  Assembler *a = &g->assembler;
  x64_lea(a, RAX, home_in_memory(g, home_of(g->machine, g->in->a), RAX));
  x64_alu(a, ALU_SUB, 8, in_reg(RAX), FIELD(state.tape.origin));
  x64_shift(a, SHIFT_RIGHT_SIGNED, 8, in_reg(RAX), immediate(type_log_size(g->in->a.type)));
  load_extended(g, RDX, g->in->b);
  x64_alu(a, ALU_CMP, 8, in_reg(RAX), in_reg(RDX));
  x64_jump(a, IF_NOT_BELOW, give_up(g));
}

static Arg position_of(Generator *g, Operand pointer) {
  return locate_home(g, (Home){HOME_POSITION, pointer.pointer}, RCX);
}

// Moves 8 bytes, through rax if both are in memory.
static void copy_word(Generator *g, Arg to, Arg from) {
  if (to.kind == ARG_MEMORY && from.kind == ARG_MEMORY) {
    x64_mov(&g->assembler, 8, in_reg(RAX), from);
    from = in_reg(RAX);
  }
  x64_mov(&g->assembler, 8, to, from);
}

static void move_pointer(Generator *g) {
  Assembler *a = &g->assembler;
  Operand count = g->in->b;
  Arg position = position_of(g, g->in->a);
  if (count.kind == OPERAND_NUMBER && count.type == TYPE_I64 &&
      fits_int32((int64_t)count.value * g->in->c.value)) {
    x64_alu(a, ALU_ADD, 8, position, immediate((int64_t)count.value * g->in->c.value));
    return;
  }
  unsigned log_size = (unsigned)__builtin_ctz((unsigned)g->in->c.value);
  if (type_size(count.type) >= 4 && !operand_is_constant(count)) {
    x64_extend(a, RAX, locate(g, count, RAX, false), 4, true);
  } else {
    load_extended(g, RAX, count);
    x64_extend(a, RAX, in_reg(RAX), 4, true);
  }
  if (position.kind == ARG_REG && log_size <= 3) {
    x64_lea(a, position.reg, at_index(position.reg, RAX, log_size));
    return;
  }
  x64_shift(a, SHIFT_LEFT, 8, in_reg(RAX), immediate(log_size));
  x64_alu(a, ALU_ADD, 8, position, in_reg(RAX));
}

// pointer_assign. It leaves to C whatever involves null, or frees a block.
static void assign_pointer(Generator *g) {
  Assembler *a = &g->assembler;
  size_t to = g->in->a.pointer;
  size_t from = g->in->b.pointer;
  Mark same_block = x64_new_mark(a);
  Mark done = x64_new_mark(a);
  Mark slowly = add_stub(g, STUB_EXECUTE, 0, done);
  x64_mov(a, 8, in_reg(RAX), POINTER_FIELD(to, block));
  x64_mov(a, 8, in_reg(RDX), POINTER_FIELD(from, block));
  x64_alu(a, ALU_CMP, 8, in_reg(RAX), in_reg(RDX));
  x64_jump(a, IF_EQUAL, same_block);
  for (Reg block = RAX; block <= RDX; block += RDX - RAX) {
    x64_test(a, 8, in_reg(block), block);
    x64_jump(a, IF_EQUAL, slowly);
  }
  x64_alu(a, ALU_CMP, 4, at(RAX, offsetof(Block, references)), immediate(1));
  x64_jump(a, IF_EQUAL, slowly);
  x64_alu(a, ALU_SUB, 4, at(RAX, offsetof(Block, references)), immediate(1));
  x64_alu(a, ALU_ADD, 4, at(RDX, offsetof(Block, references)), immediate(1));
  for (size_t offset = offsetof(Pointer, block); offset < sizeof(Pointer); offset += 16) {
    x64_mov(a, 16, in_reg(XMM0),
            at(MACHINE, POINTER_FIELD(from, position).value + (int64_t)offset));
    x64_mov(a, 16, at(MACHINE, POINTER_FIELD(to, position).value + (int64_t)offset), in_reg(XMM0));
  }
  x64_place(a, same_block);
  copy_word(g, POINTER_FIELD(to, origin), POINTER_FIELD(from, origin));
  copy_word(g, position_of(g, g->in->a), position_of(g, g->in->b));
  x64_place(a, done);
}

// A pinned pointer must go the slow way to be changed or copied, since that unpins it.
static bool generate_pointer_change(Generator *g) {
  const Instruction *in = g->in;
  const bool *is_pinned = g->machine->engines.pins.held;
  if (is_pinned[in->a.pointer]) return false;
  if (in->op == OP_MOVE && !type_is_float(in->b.type))
    move_pointer(g);
  else if (in->op == OP_REWIND)
    copy_word(g, position_of(g, in->a), POINTER_FIELD(in->a.pointer, origin));
  else if (in->op == OP_ASSIGN && !is_pinned[in->b.pointer])
    assign_pointer(g);
  else
    return false;
  return true;
}

bool generate_pointer(Generator *g) {
  const Instruction *in = g->in;
  if (in->op == OP_SCAN) {
    generate_scan(g);
  } else if (in->op == OP_BOUND) {
    generate_bound(g);
  } else if (in->op == OP_MOVE && on_tape(g->module, in->a)) {
    move_head(g);
  } else {
    return generate_pointer_change(g);
  }
  return true;
}
