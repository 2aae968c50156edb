// Machine code for reading single bytes and writing a few. Anything larger calls machine_execute.
#include "vm/native/generator.h"

// Takes a byte from a buffer, or a place for one, and leaves its address in rdx.
static void advance(Generator *g, Arg cursor, Arg limit, Mark none_left) {
  Assembler *a = &g->assembler;
  x64_mov(a, 8, in_reg(RDX), cursor);
  x64_alu(a, ALU_CMP, 8, in_reg(RDX), limit);
  x64_jump(a, IF_NOT_BELOW, none_left);
  x64_alu(a, ALU_ADD, 8, cursor, immediate(1));
}

static void put_byte(Generator *g, Mark slowly) {
  advance(g, FIELD(streams.out), FIELD(streams.out_limit), slowly);
  x64_mov(&g->assembler, 1, at(RDX, 0), in_reg(RAX));
}

static void get_byte(Generator *g, Arg place, unsigned size, Mark slowly) {
  advance(g, FIELD(streams.in), FIELD(streams.in_end), slowly);
  x64_extend(&g->assembler, RAX, at(RDX, 0), 1, false);
  x64_mov(&g->assembler, size, place, in_reg(RAX));
}

static void generate_put(Generator *g, Mark slowly) {
  load_extended(g, RAX, g->in->a);
  if (!operand_is_one(g->in->b)) {
    x64_alu(&g->assembler, ALU_CMP, 8, in_reg(RAX), immediate(UINT8_MAX));
    x64_jump(&g->assembler, IF_ABOVE, slowly);
  }
  put_byte(g, slowly);
}

static void check_stream(Generator *g, Arg stream, Mark slowly) {
  x64_lea(&g->assembler, RAX, stream);
  x64_alu(&g->assembler, ALU_CMP, 8, in_reg(RAX), POINTER_FIELD(g->in->c.pointer, block));
  x64_jump(&g->assembler, IF_UNEQUAL, slowly);
}

static void generate_read(Generator *g, Mark slowly) {
  check_stream(g, FIELD(state.stream_blocks[BUILTIN_INPUT]), slowly);
  load_extended(g, RAX, g->in->a);
  x64_alu(&g->assembler, ALU_CMP, 8, in_reg(RAX), immediate(1));
  x64_jump(&g->assembler, IF_UNEQUAL, slowly);
  get_byte(g, locate(g, g->in->b, RCX, true), 1, slowly);
}

// It copies eight bytes, so the block must have that many left, and then keeps as many as it
// should.
static void generate_write(Generator *g, Mark slowly) {
  Assembler *a = &g->assembler;
  Operand word = g->in->b;
  Mark gives_up = g->give_up;
  word.type = TYPE_U64;
  check_stream(g, FIELD(state.stream_blocks[BUILTIN_OUTPUT]), slowly);
  g->give_up = slowly;
  load_extended(g, RAX, word);
  g->give_up = gives_up;
  load_extended(g, RCX, g->in->a);
  x64_alu(a, ALU_CMP, 8, in_reg(RCX), immediate(sizeof(uint64_t)));
  x64_jump(a, IF_ABOVE, slowly);
  x64_mov(a, 8, in_reg(RDX), FIELD(streams.out));
  x64_alu(a, ALU_ADD, 8, in_reg(RCX), in_reg(RDX));
  x64_alu(a, ALU_CMP, 8, in_reg(RCX), FIELD(streams.out_limit));
  x64_jump(a, IF_NOT_BELOW, slowly);
  x64_mov(a, 8, at(RDX, 0), in_reg(RAX));
  x64_mov(a, 8, FIELD(streams.out), in_reg(RCX));
}

bool generate_io(Generator *g) {
  const Instruction *in = g->in;
  bool is_transfer = (in->op == OP_WRITE || in->op == OP_READ || in->op == OP_RECEIVE) &&
                     !type_is_float(in->a.type);
  bool is_put = in->op == OP_PUT && operand_is_constant(in->b);
  if (!is_transfer && !is_put && !(in->op == OP_GET && operand_is_one(in->b))) return false;
  Mark done = x64_new_mark(&g->assembler);
  Mark slowly = add_stub(g, STUB_EXECUTE, 0, done);
  if (is_transfer)
    (in->op == OP_WRITE ? generate_write : generate_read)(g, slowly);
  else if (is_put)
    generate_put(g, slowly);
  else
    get_byte(g, locate(g, in->a, RCX, true), type_size(in->a.type), slowly);
  x64_place(&g->assembler, done);
  return true;
}
