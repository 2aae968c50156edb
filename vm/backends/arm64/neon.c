// Machine code for a kernel: a function that takes it in x0, and a number of iterations in x1.
// NEON's vectors have half the kernel's size, so the loop makes twice as many passes.
#include "vm/backends/arm64/emitter.h"
#include "vm/backends/machine_code/lanes.h"

enum { LOG_VECTOR = 4, KERNEL = X0, COUNT = X1, LEFT_OVER = X2, FIRST_BASE, LAST_BASE = X15 - 1 };
// With REAL_LEFT and REAL_RIGHT, these are scratch.
enum { WORK = REAL_LEFT - 1, SPARE = WORK - 1 };

typedef struct {
  Assembler *assembler;
  Kernel *kernel;
  unsigned log_width, lanes;
  Home homes[MOST_LANE_STEPS];
  Reg bases[MOST_LANE_STEPS]; // or NO_REG
} Writer;

static void emit(const Writer *w, Opcode64 op, Reg to, Reg left, Reg right) {
  a64_emit(w->assembler, op, to, left, right);
}

static void emit_lanes(const Writer *w, Opcode64 op, Reg to, Reg left, Reg right) {
  emit(w, in_lanes(op, w->log_width), to, left, right);
}

static void transfer(const Writer *w, Access access, Reg reg, int64_t offset) {
  a64_access(w->assembler, access, reg >= V0 ? LOG_VECTOR : 3, reg, at(KERNEL, offset));
}

static Reg fetch(const Writer *w, unsigned step, Reg scratch) {
  if (w->homes[step] != NOWHERE) return w->homes[step];
  transfer(w, LOAD, scratch, offset_of_vector(step, 0));
  return scratch;
}

static void splat(const Writer *w, Reg to, Reg from) {
  emit(w, with_field(V_DUP, 1U << w->log_width), to, from, 0);
}

static void jump_on_mask(const Writer *w, bool is_empty, Reg mask, Mark mark) {
  emit(w, in_lanes(V_UMAXP, 2), WORK, mask, mask);
  a64_move(w->assembler, LEFT, WORK);
  a64_jump_on_zero(w->assembler, is_empty, 8, LEFT, mark);
}

// ---- Memory ----

// The base of a stream that goes down is the end of its cells.
static void load_base(const Writer *w, unsigned step, Reg base) {
  transfer(w, LOAD, base, offset_of_word(step));
  if (w->kernel->goes_down)
    a64_with_number(w->assembler, A_ADD, 8, base, base, type_size(w->kernel->steps[step].type));
}

static void access_cells(const Writer *w, Access access, unsigned step, Reg reg) {
  bool goes_down = w->kernel->goes_down;
  unsigned log_size = type_log_size(w->kernel->steps[step].type);
  unsigned log_total = LOG_VECTOR - w->log_width + log_size;
  Reg base = w->bases[step];
  if (base == NO_REG) {
    load_base(w, step, base = LEFT);
    emit(w, sized(A_SUB, 8), RIGHT, COUNT, LEFT_OVER);
    emit(w, shifted(sized(goes_down ? A_SUB : A_ADD, 8), SHIFT_LEFT, log_size), base, base, RIGHT);
  }
  Reference cells = at(base, goes_down ? -(1 << log_total) : 1 << log_total);
  cells.motion = goes_down ? MOVES_BEFORE : MOVES_AFTER;
  a64_access(w->assembler, access, log_total, reg, cells);
}

static void emit_load_step(const Writer *w, unsigned index, Reg to) {
  Type type = w->kernel->steps[index].type;
  access_cells(w, LOAD, index, to);
  for (unsigned log_size = type_log_size(type); log_size < w->log_width; log_size++)
    emit(w, with_field(type_is_signed(type) ? V_SXTL : V_UXTL, 8U << log_size), to, to, 0);
}

static void emit_store_step(const Writer *w, unsigned index) {
  const LaneStep *step = &w->kernel->steps[index];
  Reg value = fetch(w, step->a, WORK);
  for (unsigned log_size = w->log_width; log_size-- > type_log_size(step->type); value = WORK)
    emit(w, in_lanes(V_XTN, log_size), WORK, value, 0);
  access_cells(w, STORE, index, value);
}

// ---- Values ----

// NEON has none, so each lane takes its turn in an integer register.
static void emit_wide_product(const Writer *w, Reg to, Reg left, Reg right) {
  for (unsigned lane = 0; lane < 2; lane++) {
    unsigned field = lane << 4 | 8;
    emit(w, with_field(V_UMOV, field), LEFT, left, 0);
    emit(w, with_field(V_UMOV, field), RIGHT, right, 0);
    emit(w, with_third(sized(A_MADD, 8), ZR), LEFT, LEFT, RIGHT);
    emit(w, with_field(V_INS, field), to, LEFT, 0);
  }
}

static void emit_shift_step(const Writer *w, const LaneStep *step, Reg to) {
  unsigned bits = 8U << w->log_width;
  Reg value = fetch(w, step->a, REAL_LEFT);
  if (step->c >= bits)
    emit(w, V_EOR, to, value, value);
  else if (step->op == LANE_SHL || step->c == 0)
    emit(w, with_field(V_SHL, bits + step->c), to, value, 0);
  else
    emit(w, with_field(V_USHR, 2 * bits - step->c), to, value, 0);
}

static void emit_binary_step(const Writer *w, const LaneStep *step, Reg to) {
  // For integers, and for reals.
  static const Opcode64 opcodes[][2] = {
      [LANE_ADD] = {V_ADD, V_FADD},   [LANE_SUB] = {V_SUB, V_FSUB},
      [LANE_MUL] = {V_MUL, V_FMUL},   [LANE_DIV] = {0, V_FDIV},
      [LANE_AND] = {V_AND, V_AND},    [LANE_OR] = {V_ORR, V_ORR},
      [LANE_XOR] = {V_EOR, V_EOR},    [LANE_EQUAL] = {V_CMEQ, V_FCMEQ},
      [LANE_LESS] = {V_CMGT, V_FCMGT}};
  const Opcode64 *both = opcodes[step->op];
  bool swaps = step->op == LANE_LESS;
  Reg left = fetch(w, swaps ? step->b : step->a, REAL_LEFT);
  Reg right = fetch(w, swaps ? step->a : step->b, REAL_RIGHT);
  if (both[0] == both[1])
    emit(w, both[0], to, left, right);
  else if (type_is_float(step->type))
    emit(w, of_reals(both[1], type_size(step->type)), to, left, right);
  else if (step->op == LANE_MUL && w->log_width == 3)
    emit_wide_product(w, to, left, right);
  else
    emit_lanes(w, both[0], to, left, right);
}

static void emit_value_step(const Writer *w, unsigned index, Reg to) {
  const LaneStep *step = &w->kernel->steps[index];
  if (step->op == LANE_LOAD) {
    emit_load_step(w, index, to);
  } else if (step->op == LANE_SHL || step->op == LANE_SHR) {
    emit_shift_step(w, step, to);
  } else if (step->op == LANE_BLEND) {
    Reg mask = fetch(w, step->c, to);
    if (mask != to) emit(w, V_ORR, to, mask, mask);
    Reg then = fetch(w, step->a, REAL_LEFT);
    emit(w, V_BSL, to, then, fetch(w, step->b, REAL_RIGHT));
  } else {
    emit_binary_step(w, step, to);
  }
}

// ---- Reductions ----

static void emit_reduction(const Writer *w, unsigned index) {
  const LaneStep *step = &w->kernel->steps[index];
  Reg own = w->homes[index];
  Reg value = fetch(w, step->a, REAL_LEFT);
  bool is_min = step->op == LANE_MIN;
  if (step->op == LANE_LAST) {
    Mark none = asm_new_mark(w->assembler);
    Reg mask = fetch(w, step->b, REAL_RIGHT);
    jump_on_mask(w, true, mask, none);
    transfer(w, STORE, value, offset_of_vector(index, 0));
    transfer(w, STORE, mask, offset_of_vector(index, 1));
    asm_place(w->assembler, none);
  } else if (step->op == LANE_SUM) {
    for (unsigned log = w->log_width; log < type_log_size(step->type); log++, value = WORK)
      emit(w, in_lanes(V_UADDLP, log), WORK, value, 0);
    emit(w, in_lanes(V_ADD, type_log_size(step->type)), own, own, value);
  } else if (w->log_width < 3) {
    emit_lanes(w, is_min ? V_SMIN : V_SMAX, own, own, value);
  } else {
    emit_lanes(w, V_CMGT, WORK, is_min ? own : value, is_min ? value : own);
    emit(w, V_BIT, own, value, WORK);
  }
}

// ---- The loop ----

static void emit_start(Writer *w, unsigned index, Reg *next_base) {
  const LaneStep *step = &w->kernel->steps[index];
  Reg own = w->homes[index] == NOWHERE ? WORK : w->homes[index];
  if (is_stream(step)) {
    w->bases[index] = *next_base <= LAST_BASE ? (*next_base)++ : NO_REG;
    if (w->bases[index] != NO_REG) load_base(w, index, w->bases[index]);
  } else if (step->op == LANE_SUM || step->op == LANE_LAST) {
    emit(w, V_EOR, own, own, own);
    if (step->op == LANE_LAST) transfer(w, STORE, own, offset_of_vector(index, 1));
  } else if (step->op == LANE_SPLAT || goes_round(step)) {
    transfer(w, LOAD, LEFT, offset_of_word(index));
    splat(w, own, LEFT);
    if (own == WORK) transfer(w, STORE, own, offset_of_vector(index, 0));
  }
  if (step->op != LANE_INDEX) return;
  for (unsigned i = 0; i < w->lanes; i++)
    store_bits(&w->kernel->vectors[index][1][i << w->log_width], w->log_width, i);
  transfer(w, LOAD, WORK, offset_of_vector(index, 1));
  emit_lanes(w, V_ADD, own, own, WORK);
}

static void emit_step(const Writer *w, unsigned index, Mark done) {
  const LaneStep *step = &w->kernel->steps[index];
  Home home = w->homes[index];
  if (step->op == LANE_STOP) {
    jump_on_mask(w, false, fetch(w, step->a, REAL_LEFT), done);
  } else if (step->op == LANE_STORE) {
    emit_store_step(w, index);
  } else if (is_reduction(step)) {
    emit_reduction(w, index);
  } else if (is_temporary(step)) {
    emit_value_step(w, index, home == NOWHERE ? WORK : home);
    if (home == NOWHERE) transfer(w, STORE, WORK, offset_of_vector(index, 0));
  }
}

// The upper halves stay 0, which would count as an extreme.
static void emit_end(const Writer *w, unsigned index) {
  const LaneStep *step = &w->kernel->steps[index];
  if (!goes_round(step)) return;
  transfer(w, STORE, w->homes[index], offset_of_vector(index, 0));
  if (step->op != LANE_SUM)
    transfer(w, STORE, w->homes[index], offset_of_vector(index, 0) + (1 << LOG_VECTOR));
}

void target_kernel(Assembler *a, Kernel *kernel) {
  Writer w = {a, kernel, kernel->log_width, .lanes = 1U << (LOG_VECTOR - kernel->log_width)};
  Mark top = asm_new_mark(a);
  Mark done = asm_new_mark(a);
  Reg next_base = FIRST_BASE;
  choose_lane_homes(kernel, REAL_REGISTERS & (BIT(SPARE) - 1), w.homes);
  a64_landing_pad(a);
  for (unsigned i = 0; i < kernel->step_count; i++) emit_start(&w, i, &next_base);
  a64_number(a, LEFT, w.lanes);
  splat(&w, SPARE, LEFT);
  a64_move(a, LEFT_OVER, COUNT);
  target_align(a);
  asm_place(a, top);
  for (unsigned i = 0; i < kernel->step_count; i++) emit_step(&w, i, done);
  for (unsigned i = 0; i < kernel->step_count; i++)
    if (kernel->steps[i].op == LANE_INDEX) emit_lanes(&w, V_ADD, w.homes[i], w.homes[i], SPARE);
  a64_with_number(a, A_SUBS, 8, LEFT_OVER, LEFT_OVER, w.lanes);
  a64_jump_if(a, IF_UNEQUAL, top);
  asm_place(a, done);
  for (unsigned i = 0; i < kernel->step_count; i++) emit_end(&w, i);
  emit(&w, sized(A_SUB, 8), X0, COUNT, LEFT_OVER);
  a64_return(a);
}
