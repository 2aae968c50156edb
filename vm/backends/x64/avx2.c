// Machine code for a kernel: a function that takes it in rdi, and a number of iterations in rsi.
#include "vm/backends/machine_code/lanes.h"
#include "vm/backends/x64/emitter.h"

#define KERNEL RDI
#define END RSI
#define INDEX RAX      // of the iteration, negated if the kernel goes down
#define SPARE_BASE R11 // for the streams that have no register of their own
// The last three vector registers are scratch.
#define WORK (XMM0 + 13)
#define LEFT (XMM0 + 14)
#define SPARE (XMM0 + 15)

// clang-format off
enum {
  V_LOAD = VEX_F3 | 0x6f, V_STORE = VEX_F3 | 0x7f, V_AND = 0xdb, V_OR = 0xeb, V_XOR = 0xef,
  V_MUL_HALVES = 0xf4, V_SUM_BYTES = 0xf6, V_SHUFFLE = VEX_0F38, V_TEST = VEX_0F38 | 0x17,
  V_BLEND = VEX_0F3A | 0x4c, V_UPPER_HALF = VEX_0F3A | 0x39, V_COMPARE_REALS = 0xc2,
  V_WIDEN_SIGNED = VEX_0F38 | 0x20, V_WIDEN_UNSIGNED = VEX_0F38 | 0x30,
  REALS_EQUAL = 0, REALS_LESS = 0x11,
  BY_SHR = 2, BY_SHL = 6,
};

// By the width of a lane.
static const uint16_t integer_opcodes[][4] = {
  [LANE_SPLAT] = {VEX_0F38 | 0x78, VEX_0F38 | 0x79, VEX_0F38 | 0x58, VEX_0F38 | 0x59},
  [LANE_ADD]   = {0xfc, 0xfd, 0xfe, 0xd4},
  [LANE_SUB]   = {0xf8, 0xf9, 0xfa, 0xfb},
  [LANE_MUL]   = {0, 0xd5, VEX_0F38 | 0x40, 0},
  [LANE_AND]   = {V_AND, V_AND, V_AND, V_AND},
  [LANE_OR]    = {V_OR, V_OR, V_OR, V_OR},
  [LANE_XOR]   = {V_XOR, V_XOR, V_XOR, V_XOR},
  [LANE_SHL]   = {0x71, 0x71, 0x72, 0x73},
  [LANE_EQUAL] = {0x74, 0x75, 0x76, VEX_0F38 | 0x29},
  [LANE_LESS]  = {0x64, 0x65, 0x66, VEX_0F38 | 0x37}, // with its operands swapped
  [LANE_MIN]   = {VEX_0F38 | 0x38, 0xea, VEX_0F38 | 0x39, 0},
  [LANE_MAX]   = {VEX_0F38 | 0x3c, 0xee, VEX_0F38 | 0x3d, 0},
};
// clang-format on

typedef struct {
  Assembler *assembler;
  Kernel *kernel;
  unsigned log_width;
  Arg homes[MOST_LANE_STEPS]; // a register, or the step's first vector. A store has none
  Reg bases[MOST_LANE_STEPS];
} Writer;

static Arg vector_of(unsigned step, unsigned which) {
  return at(KERNEL, offset_of_vector(step, which));
}

static Arg word_of(unsigned step) {
  return at(KERNEL, offset_of_word(step));
}

static void emit(const Writer *w, unsigned opcode, Reg to, Reg left, Arg right) {
  x64_vex(w->assembler, opcode, to, left, right);
}

static void emit_lanes(const Writer *w, LaneOp op, unsigned log_width, Reg to, Reg left,
                       Arg right) {
  emit(w, integer_opcodes[op][log_width], to, left, right);
}

static void emit_shift(const Writer *w, unsigned way, unsigned log_width, Reg to, Reg from,
                       unsigned bits) {
  emit(w, integer_opcodes[LANE_SHL][log_width], (Reg)way, to, in_reg(from));
  x64_byte(w->assembler, (uint8_t)bits);
}

static void emit_blend(const Writer *w, Reg to, Arg then, Reg otherwise, Reg mask) {
  emit(w, V_BLEND, to, otherwise, then);
  x64_byte(w->assembler, (uint8_t)(mask << 4));
}

static Reg fetch(const Writer *w, unsigned step, Reg scratch) {
  if (w->homes[step].kind == ARG_REG) return w->homes[step].reg;
  emit(w, V_LOAD, scratch, 0, w->homes[step]);
  return scratch;
}

// A constant that a step needs, with these bits in each lane of that width.
static Arg constant_for(const Writer *w, unsigned step, unsigned log_width, uint64_t bits) {
  for (unsigned i = 0; i < VECTOR_SIZE; i += 1U << log_width)
    store_bits(&w->kernel->vectors[step][1][i], log_width, bits);
  return vector_of(step, 1);
}

// ---- Memory ----

static Arg cells_of(const Writer *w, unsigned step) {
  unsigned log_size = type_log_size(w->kernel->steps[step].type);
  if (w->bases[step] == SPARE_BASE) x64_mov(w->assembler, 8, in_reg(SPARE_BASE), word_of(step));
  Arg cells = at_index(w->bases[step], INDEX, log_size);
  if (w->kernel->goes_down) cells.value = -(int64_t)((lane_count(w->kernel) - 1) << log_size);
  return cells;
}

static void emit_load_step(const Writer *w, unsigned index, Reg to) {
  static const unsigned first_of_size[] = {0, 3, 5};
  Type type = w->kernel->steps[index].type;
  unsigned log_size = type_log_size(type);
  unsigned opcode = V_LOAD;
  if (log_size < w->log_width)
    opcode = (type_is_signed(type) ? V_WIDEN_SIGNED : V_WIDEN_UNSIGNED) + first_of_size[log_size] +
             (w->log_width - log_size - 1);
  emit(w, opcode, to, 0, cells_of(w, index));
}

// Narrow cells are gathered at the start of each half of the vector.
static void emit_store_step(const Writer *w, unsigned index) {
  static const uint16_t parts[] = {[2] = VEX_0F3A | 0x15, [4] = 0x7e, [8] = 0xd6};
  const LaneStep *step = &w->kernel->steps[index];
  unsigned size = type_size(step->type);
  unsigned part = size * lane_count(w->kernel) / 2;
  Reg value = fetch(w, step->a, LEFT);
  Arg cells = cells_of(w, index);
  if (part == VECTOR_SIZE / 2) {
    emit(w, V_STORE, value, 0, cells);
    return;
  }
  for (unsigned i = 0; i < VECTOR_SIZE; i++)
    w->kernel->vectors[index][1][i] = (uint8_t)((i % part / size << w->log_width) + i % size);
  emit(w, V_SHUFFLE, WORK, value, vector_of(index, 1));
  emit(w, V_UPPER_HALF, WORK, 0, in_reg(SPARE));
  x64_byte(w->assembler, 1);
  for (int half = 0; half < 2; half++, cells.value += part) {
    emit(w, parts[part] | VEX_HALF, half ? SPARE : WORK, 0, cells);
    if (part == 2) x64_byte(w->assembler, 0);
  }
}

// ---- Values ----

static void emit_real_step(const Writer *w, const LaneStep *step, Reg to) {
  static const uint8_t opcodes[] = {
      [LANE_ADD] = SSE_ADD, [LANE_SUB] = SSE_SUB,           [LANE_MUL] = SSE_MUL,
      [LANE_DIV] = SSE_DIV, [LANE_EQUAL] = V_COMPARE_REALS, [LANE_LESS] = V_COMPARE_REALS};
  emit(w, opcodes[step->op] | (step->type == TYPE_F32 ? VEX_PLAIN : 0), to, fetch(w, step->a, LEFT),
       w->homes[step->b]);
  if (opcodes[step->op] == V_COMPARE_REALS)
    x64_byte(w->assembler, step->op == LANE_EQUAL ? REALS_EQUAL : REALS_LESS);
}

// There is only a product of the lower halves.
static void emit_wide_product(const Writer *w, const LaneStep *step, Reg to) {
  emit_shift(w, BY_SHR, 3, to, fetch(w, step->a, LEFT), 32);
  emit(w, V_MUL_HALVES, to, to, w->homes[step->b]);
  emit_shift(w, BY_SHR, 3, SPARE, fetch(w, step->b, LEFT), 32);
  emit(w, V_MUL_HALVES, SPARE, SPARE, w->homes[step->a]);
  emit_lanes(w, LANE_ADD, 3, to, to, in_reg(SPARE));
  emit_shift(w, BY_SHL, 3, to, to, 32);
  emit(w, V_MUL_HALVES, SPARE, fetch(w, step->a, LEFT), w->homes[step->b]);
  emit_lanes(w, LANE_ADD, 3, to, to, in_reg(SPARE));
}

static void emit_value_step(const Writer *w, unsigned index, Reg to) {
  const LaneStep *step = &w->kernel->steps[index];
  bool goes_left = step->op == LANE_SHL;
  if (step->op == LANE_LOAD) {
    emit_load_step(w, index, to);
  } else if (step->op == LANE_BLEND) {
    emit_blend(w, to, w->homes[step->a], fetch(w, step->b, LEFT), fetch(w, step->c, SPARE));
  } else if (type_is_float(step->type)) {
    emit_real_step(w, step, to);
  } else if (goes_left || step->op == LANE_SHR) {
    emit_shift(w, goes_left ? BY_SHL : BY_SHR, w->log_width, to, fetch(w, step->a, LEFT), step->c);
    if (w->log_width == 0) // bytes have been shifted in pairs
      emit(w, V_AND, to, to,
           constant_for(w, index, 0, goes_left ? 0xffU << step->c : 0xffU >> step->c));
  } else if (step->op == LANE_MUL && w->log_width == 3) {
    emit_wide_product(w, step, to);
  } else {
    bool swaps = step->op == LANE_LESS;
    emit_lanes(w, step->op, w->log_width, to, fetch(w, swaps ? step->b : step->a, LEFT),
               w->homes[swaps ? step->a : step->b]);
  }
}

// ---- Reductions ----

// Returns the lanes added up into words.
static Reg emit_widening(const Writer *w, Reg value) {
  if (w->log_width == 0) {
    emit(w, V_XOR, SPARE, SPARE, in_reg(SPARE));
    emit(w, V_SUM_BYTES, WORK, value, in_reg(SPARE));
    return WORK;
  }
  for (unsigned log_width = w->log_width + 1; log_width <= 3; log_width++, value = WORK) {
    unsigned half = 4U << log_width;
    emit_shift(w, BY_SHR, log_width, SPARE, value, half);
    emit_shift(w, BY_SHL, log_width, WORK, value, half);
    emit_shift(w, BY_SHR, log_width, WORK, WORK, half);
    emit_lanes(w, LANE_ADD, log_width, WORK, WORK, in_reg(SPARE));
  }
  return WORK;
}

static void emit_reduction(const Writer *w, unsigned index) {
  const LaneStep *step = &w->kernel->steps[index];
  Reg own = w->homes[index].reg;
  Reg value = fetch(w, step->a, LEFT);
  if (step->op == LANE_LAST) {
    Mark none = asm_new_mark(w->assembler);
    Reg mask = fetch(w, step->b, SPARE);
    emit(w, V_TEST, mask, 0, in_reg(mask));
    x64_jump(w->assembler, IF_EQUAL, none);
    emit(w, V_STORE, value, 0, vector_of(index, 0));
    emit(w, V_STORE, mask, 0, vector_of(index, 1));
    asm_place(w->assembler, none);
  } else if (step->op == LANE_SUM) {
    unsigned log_size = type_log_size(step->type);
    emit_lanes(w, LANE_ADD, log_size, own, own,
               in_reg(log_size > w->log_width ? emit_widening(w, value) : value));
  } else if (w->log_width < 3) {
    emit_lanes(w, step->op, w->log_width, own, own, in_reg(value));
  } else {
    bool is_min = step->op == LANE_MIN;
    emit_lanes(w, LANE_LESS, 3, SPARE, is_min ? own : value, in_reg(is_min ? value : own));
    emit_blend(w, own, in_reg(value), own, SPARE);
  }
}

// ---- The loop ----

static void emit_start(Writer *w, unsigned index, unsigned *stream_count) {
  static const Reg bases[] = {RCX, RDX, R8, R9, R10};
  const LaneStep *step = &w->kernel->steps[index];
  Reg own = w->homes[index].kind == ARG_REG ? w->homes[index].reg : WORK;
  if (is_stream(step)) {
    w->bases[index] = *stream_count < COUNT_OF(bases) ? bases[(*stream_count)++] : SPARE_BASE;
    x64_mov(w->assembler, 8, in_reg(w->bases[index]), word_of(index));
  } else if (step->op == LANE_SUM || step->op == LANE_LAST) {
    emit(w, V_XOR, own, own, in_reg(own));
    if (step->op == LANE_LAST) emit(w, V_STORE, own, 0, vector_of(index, 1));
  } else if (step->op == LANE_SPLAT || goes_round(step)) {
    emit_lanes(w, LANE_SPLAT, w->log_width, own, 0, word_of(index));
    if (own == WORK) emit(w, V_STORE, own, 0, w->homes[index]);
  }
  if (step->op != LANE_INDEX) return;
  for (unsigned i = 0; i < lane_count(w->kernel); i++)
    store_bits(&w->kernel->vectors[index][1][i << w->log_width], w->log_width, i);
  emit_lanes(w, LANE_ADD, w->log_width, own, own, vector_of(index, 1));
}

static void emit_step(const Writer *w, unsigned index, Mark done) {
  const LaneStep *step = &w->kernel->steps[index];
  if (step->op == LANE_STOP) {
    Reg mask = fetch(w, step->a, LEFT);
    emit(w, V_TEST, mask, 0, in_reg(mask));
    x64_jump(w->assembler, IF_UNEQUAL, done);
  } else if (step->op == LANE_STORE) {
    emit_store_step(w, index);
  } else if (is_reduction(step)) {
    emit_reduction(w, index);
  } else if (is_temporary(step)) {
    Arg home = w->homes[index];
    emit_value_step(w, index, home.kind == ARG_REG ? home.reg : WORK);
    if (home.kind != ARG_REG) emit(w, V_STORE, WORK, 0, home);
  }
}

void target_kernel(Assembler *a, Kernel *kernel) {
  Writer w = {a, kernel, .log_width = kernel->log_width};
  Mark top = asm_new_mark(a);
  Mark done = asm_new_mark(a);
  unsigned stream_count = 0;
  Home homes[MOST_LANE_STEPS];
  choose_lane_homes(kernel, BIT(WORK) - BIT(XMM0), homes);
  for (unsigned i = 0; i < kernel->step_count; i++)
    w.homes[i] = homes[i] == NOWHERE ? vector_of(i, 0) : in_reg(homes[i]);
  x64_end_branch(a);
  for (unsigned i = 0; i < kernel->step_count; i++) emit_start(&w, i, &stream_count);
  x64_mov(a, 4, in_reg(INDEX), immediate(0));
  if (kernel->goes_down) x64_wide(a, WIDE_NEG, 8, in_reg(END));
  target_align(a);
  asm_place(a, top);
  for (unsigned i = 0; i < kernel->step_count; i++) emit_step(&w, i, done);
  for (unsigned i = 0; i < kernel->step_count; i++)
    if (kernel->steps[i].op == LANE_INDEX)
      emit_lanes(&w, LANE_ADD, w.log_width, w.homes[i].reg, w.homes[i].reg,
                 w.homes[kernel->steps[i].a]);
  x64_alu(a, kernel->goes_down ? ALU_SUB : ALU_ADD, 8, in_reg(INDEX),
          immediate(lane_count(kernel)));
  x64_alu(a, ALU_CMP, 8, in_reg(INDEX), in_reg(END));
  x64_jump(a, IF_UNEQUAL, top);
  asm_place(a, done);
  for (unsigned i = 0; i < kernel->step_count; i++)
    if (goes_round(&kernel->steps[i])) emit(&w, V_STORE, w.homes[i].reg, 0, vector_of(i, 0));
  if (kernel->goes_down) x64_wide(a, WIDE_NEG, 8, in_reg(INDEX));
  x64_clear_upper_halves(a);
  x64_return(a);
}
