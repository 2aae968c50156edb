// Machine code for what reaches beyond the values: helpers, the streams and the tape's head.
#include "runtime/scan.h"
#include "vm/backends/x64/emitter.h"

// In bytes. Cells further apart than this are scanned faster one by one.
enum { WIDEST_VECTOR_STRIDE = 4, PROBES_BEFORE_VECTORS = 6, SCALAR_UNROLLING = 4 };

// Each register has a word of the frame to wait in.
static void park_registers(Assembler *a, uint32_t registers, bool comes_back) {
  for (uint64_t left = registers & ~CALLEE_SAVED; left;) {
    Reg reg = take_bit(&left);
    x64_mov(a, 8, comes_back ? in_reg(reg) : in_frame(reg),
            comes_back ? in_frame(reg) : in_reg(reg));
  }
}

static void call_address(Assembler *a, uintptr_t function) {
  x64_mov(a, 8, in_reg(RAX), immediate((int64_t)function));
  x64_call_to(a, in_reg(RAX));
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
  call_address(a, (uintptr_t)helpers[node->number]);
  park_registers(a, node->allocation->held, true);
  move(e, 8, at_home(node->allocation->result), in_reg(RAX));
}

void emit_stream_byte(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  bool puts = node->op == IR_PUT;
  Arg cursor = at(RAX, puts ? offsetof(Streams, out) : offsetof(Streams, in));
  x64_mov(a, 8, in_reg(RAX), immediate((int64_t)address_bits(&e->unit->machine->streams)));
  x64_mov(a, 8, in_reg(RDX), cursor);
  x64_alu(a, ALU_CMP, 8, in_reg(RDX),
          at(RAX, puts ? offsetof(Streams, out_limit) : offsetof(Streams, in_end)));
  x64_jump(a, IF_NOT_BELOW, exit_of(e, node));
  x64_alu(a, ALU_ADD, 8, in_reg(RDX), immediate(1));
  x64_mov(a, 8, cursor, in_reg(RDX));
  if (puts) {
    x64_mov(a, 1, at(RDX, -1), fetch_input(e, node, 0, RAX));
  } else {
    x64_extend(a, RAX, at(RDX, -1), 1, false);
    move(e, 8, at_home(node->allocation->result), in_reg(RAX));
  }
}

// ---- The tape ----

static void check_end(Emitter *e, const Node *node, Reg place, int64_t direction) {
  x64_alu(&e->assembler, ALU_CMP, 8, in_reg(place),
          in_frame(direction > 0 ? SLOT_TAPE_HIGH : SLOT_TAPE_LOW));
  x64_jump(&e->assembler, direction > 0 ? IF_ABOVE : IF_BELOW, exit_of(e, node));
}

void emit_room_check(Emitter *e, const Node *node) {
  int64_t distances[] = {node->number, node->limit};
  for (size_t i = 0; i < COUNT_OF(distances); i++) {
    if (distances[i] == 0) continue;
    x64_lea(&e->assembler, RAX, at(HEAD, distances[i]));
    check_end(e, node, RAX, distances[i]);
  }
}

// Tests the cell that is so many strides on.
static void probe(Assembler *a, const Node *scan, int strides, Condition condition, Mark target) {
  x64_alu(a, ALU_CMP, type_size(scan->from), at(HEAD, scan->number + strides * scan->limit),
          in_reg(ZERO));
  x64_jump(a, condition, target);
}

static void advance(Assembler *a, const Node *scan, int strides) {
  x64_alu(a, ALU_ADD, 8, in_reg(HEAD), immediate(strides * scan->limit));
}

// Where a scan from the head starts to count as long.
static Arg long_scan_end(const Node *scan) {
  return at(HEAD, scan->limit > 0 ? LONG_SCAN : -LONG_SCAN);
}

// Many scans only choose between two places, or are short. A vector would also have to wait for
// the stores just before it. So the first cells are tested one by one.
static void scan_by_vectors(Emitter *e, const Node *scan, Mark found) {
  Assembler *a = &e->assembler;
  ScanPlan plan = scan_plan((int32_t)scan->limit, type_log_size(scan->from));
  for (int i = 0; i < PROBES_BEFORE_VECTORS; i++) {
    advance(a, scan, 1);
    probe(a, scan, 0, IF_EQUAL, found);
  }
  park_registers(a, scan->allocation->held, false);
  x64_lea(a, RDI, at(HEAD, scan->number));
  x64_mov(a, 8, in_reg(RSI),
          immediate((int64_t)address_bits(pool_copy(&e->unit->pool, &plan, sizeof plan))));
  call_address(a, (uintptr_t)scanner_for(&plan));
  park_registers(a, scan->allocation->held, true);
  x64_lea(a, RDX, long_scan_end(scan));
  x64_lea(a, HEAD, at(RAX, -scan->number));
}

// The head moves once for several cells. A hit jumps into a row of the moves that it still lacks.
static void scan_by_cells(Assembler *a, const Node *scan) {
  int64_t furthest = llabs(scan->number) + SCALAR_UNROLLING * llabs(scan->limit);
  int count = fits_int32(furthest) ? SCALAR_UNROLLING : 1;
  Mark again = x64_new_mark(a);
  Mark hits[SCALAR_UNROLLING];
  x64_lea(a, RDX, long_scan_end(scan));
  x64_place(a, again);
  for (int i = 1; i < count; i++) probe(a, scan, i, IF_EQUAL, hits[i] = x64_new_mark(a));
  advance(a, scan, count);
  probe(a, scan, 0, IF_UNEQUAL, again);
  advance(a, scan, 1 - count);
  for (int i = count; --i > 0;) {
    x64_place(a, hits[i]);
    advance(a, scan, 1);
  }
}

void emit_scan(Emitter *e, const Node *node) {
  Assembler *a = &e->assembler;
  Mark done = x64_new_mark(a);
  LongScan rare = {x64_new_mark(a), 0, exit_of(e, node), node->limit > 0};
  rare.resume = x64_new_mark(a);
  probe(a, node, 0, IF_EQUAL, done);
  if (llabs(node->limit) <= WIDEST_VECTOR_STRIDE)
    scan_by_vectors(e, node, rare.resume);
  else
    scan_by_cells(a, node);
  x64_alu(a, ALU_CMP, 8, in_reg(HEAD), in_reg(RDX));
  x64_jump(a, rare.goes_up ? IF_ABOVE : IF_BELOW, rare.start);
  x64_place(a, rare.resume);
  check_end(e, node, HEAD, node->limit);
  x64_place(a, done);
  PUSH(a->pool, &e->long_scans, rare);
}

void emit_long_scans(Emitter *e) {
  Assembler *a = &e->assembler;
  for (size_t i = 0; i < e->long_scans.count; i++) {
    x64_place(a, e->long_scans.items[i].start);
    x64_alu(a, ALU_SUB, 8, in_reg(RDX), in_reg(HEAD));
    if (e->long_scans.items[i].goes_up) x64_wide(a, WIDE_NEG, 8, in_reg(RDX));
    x64_alu(a, ALU_ADD, 8, in_reg(RDX), immediate(LONG_SCAN));
    x64_alu(a, ALU_ADD, 8, in_frame(SLOT_SCANNED), in_reg(RDX));
    x64_alu(a, ALU_CMP, 8, in_frame(SLOT_SCANNED), immediate(WORK_PER_CHECK));
    x64_jump(a, IF_NOT_ABOVE, e->long_scans.items[i].resume);
    x64_jump(a, ALWAYS, e->long_scans.items[i].exit);
  }
}
