#include "vm/native/generate.h"

#include "vm/machine/execute.h"
#include "vm/machine/pins.h"
#include "vm/native/generator.h"

// How control can arrive at an address, besides from the one before.
enum { BY_JUMP = 1 << 0, BY_STEP = 1 << 1, BY_TABLE = 1 << 2 };

static const Reg callee_saved[] = {RBX, RBP, R12, R13, R14, R15};

static uint8_t *find_arrivals(const Machine *m, Pool *pool) {
  const Module *module = m->module;
  uint8_t *arrivals = pool_alloc(pool, module->code.count, 1);
  arrivals[0] = BY_STEP;
  for (uint32_t address = 0; address < module->code.count; address++) {
    const Instruction *in = &module->code.items[address];
    if (target_of(in) != NONE)
      arrivals[target_of(in)] |= in->op == OP_CALL || closes_loop(in, address) ? BY_STEP : BY_JUMP;
    uint32_t cases = in->op == OP_SWITCH ? (uint32_t)in->b.value + 1 : in->op == OP_CALL;
    for (uint32_t i = 1; i <= cases; i++) arrivals[address + i] |= BY_TABLE;
  }
  for (size_t index = 0; m->reflection.jump_cache && index <= m->reflection.image.size; index++)
    if (m->reflection.jump_cache[index].context)
      arrivals[m->reflection.jump_cache[index].address] |= BY_STEP | BY_TABLE;
  return arrivals;
}

static Module module_to_run(const Machine *m, Pool *pool) {
  Module view = *m->module;
  if (!(view.traits & MODULE_REFLECTS)) return view;
  view.code.items = pool_alloc(pool, view.code.count, sizeof(Instruction));
  for (size_t address = 0; address < view.code.count; address++)
    view.code.items[address] = instruction_to_run(m, address);
  return view;
}

// ---- Instructions ----

static bool generate_peek(Generator *g) {
  Operand whole = g->in->b;
  const Pointer *pointer = &g->machine->state.pointers[whole.pointer];
  // A count that lies at the end of a small block would make the code give up each time.
  if (pointer->block && block_room(pointer->block, pointer->position) < sizeof(uint64_t))
    return false;
  whole.type = TYPE_U64;
  load_extended(g, RAX, whole);
  store(g, g->in->a, RAX);
  return true;
}

static bool generate_directly(Generator *g) {
  const Instruction *in = g->in;
  if (in->a.type == TYPE_LONG_DOUBLE || in->b.type == TYPE_LONG_DOUBLE) return false;
  switch ((Opcode)in->op) {
  case OP_NOP: return true;
  case OP_OFFER:
    // Programs drop a result by naming a variable that they never set.
    return (in->a.kind != OPERAND_CELL || g->machine->state.pointers[in->a.pointer].block) &&
           generate_move(g);
  case OP_MOV: return generate_move(g);
  case OP_ADD ... OP_MULADD:
    return type_is_float(in->a.type) ? generate_real(g) : generate_integer(g);
  case OP_PEEK: return generate_peek(g);
  case OP_POINT ... OP_BOUND: return generate_pointer(g);
  case OP_PUT ... OP_INSPECT: return generate_io(g);
  default: return generate_control(g);
  }
}

static void go_to_instruction(Generator *g, uint32_t address) {
  g->address = address;
  g->in = &g->module->code.items[address];
  g->region = region_at(g, address);
  g->give_up = 0;
}

static void generate_instructions(Generator *g) {
  for (uint32_t address = 0; address < g->module->code.count; address++) {
    if (address > 0 && !has_trait(g->in, FINAL)) change_region(g, g->region, region_at(g, address));
    go_to_instruction(g, address);
    x64_place(&g->assembler, address);
    g->earlier_flags = g->arrivals[address] ? (Flags){0} : g->flags;
    g->flags = (Flags){0};
    bool is_done = g->next_is_done;
    g->next_is_done = false;
    is_done = is_done || generate_directly(g);
    if (is_done && (g->in->flags & THEN_LANDS)) generate_landing(g);
    if (is_done) continue;
    if (has_trait(g->in, FINAL) || is_branch(g->in))
      x64_jump(&g->assembler, ALWAYS, give_up(g));
    else
      call_execute(g);
  }
}

static void generate_stub(Generator *g, Stub stub) {
  Assembler *a = &g->assembler;
  go_to_instruction(g, stub.address);
  x64_place(a, stub.mark);
  switch (stub.kind) {
  case STUB_EDGE: cross_to(g, stub.target, false); return;
  case STUB_CALL:
    x64_lea(a, RSP, at(RSP, 8));
    cross_to(g, stub.target, true);
    return;
  case STUB_EXECUTE: call_execute(g); break;
  case STUB_DIVIDE: divide_by_anything(g); break;
  case STUB_LEAVE:
    if (!marks_of_region(g)->leave) marks_of_region(g)->leave = x64_new_mark(a);
    stub.resume = marks_of_region(g)->leave;
    x64_mov(a, 4, in_reg(RAX), immediate(stub.target));
    break;
  }
  x64_jump(a, ALWAYS, stub.resume);
}

// ---- Between machine code and C ----

// Returns whether the code can go on with the next instruction.
static bool execute_and_go_on(Machine *m) {
  uint32_t next = m->state.pc + 1;
  int64_t fuel = m->limits.fuel;
  machine_execute(m);
  return m->state.pc == next && m->limits.fuel == fuel;
}

static void move_state(Generator *g, bool saves) {
  Assembler *a = &g->assembler;
  if (saves) x64_mov(a, 4, FIELD(state.pc), in_reg(RAX));
  x64_mov(a, 8, saves ? FIELD(limits.fuel) : in_reg(FUEL),
          saves ? in_reg(FUEL) : FIELD(limits.fuel));
  if (g->module->traits & MODULE_HAS_TAPE)
    x64_mov(a, 8, saves ? FIELD(state.tape.head) : in_reg(HEAD),
            saves ? in_reg(HEAD) : FIELD(state.tape.head));
}

static void adjust_stack(Assembler *a, int bytes) {
  x64_lea(a, RSP, at(RSP, bytes));
}

typedef struct {
  Mark leave;   // with an address in eax, once the registers are written back
  Mark abandon; // from an `execute` routine, with the machine up to date
} Exits;

static Exits generate_frame(Generator *g) {
  Assembler *a = &g->assembler;
  Exits exits = {x64_new_mark(a), 0};
  exits.abandon = x64_new_mark(a);
  Mark finish = x64_new_mark(a);
  for (size_t i = 0; i < COUNT_OF(callee_saved); i++) x64_push(a, callee_saved[i]);
  adjust_stack(a, -8); // calls need it aligned to 16 bytes
  x64_mov(a, 8, in_reg(MACHINE), in_reg(RDI));
  move_state(g, false);
  x64_jump_to(a, in_reg(RSI));

  x64_place(a, exits.leave);
  move_state(g, true);
  x64_alu(a, ALU_AND, 4, FIELD(state.pc), immediate(HEAD_MOVED - 1));
  x64_shift(a, SHIFT_RIGHT, 4, in_reg(RAX), immediate(__builtin_ctz(HEAD_MOVED)));
  x64_place(a, finish);
  adjust_stack(a, 8);
  for (size_t i = COUNT_OF(callee_saved); i-- > 0;) x64_pop(a, callee_saved[i]);
  x64_return(a);

  x64_place(a, exits.abandon);
  adjust_stack(a, 8);
  x64_jump(a, ALWAYS, finish);
  return exits;
}

static void generate_region_routines(Generator *g, const Region *region, RegionMarks marks,
                                     Exits exits) {
  Assembler *a = &g->assembler;
  if (marks.leave) {
    x64_place(a, marks.leave);
    change_region(g, region, NULL);
    x64_jump(a, ALWAYS, exits.leave);
  }
  if (!marks.execute) return;
  x64_place(a, marks.execute);
  change_region(g, region, NULL);
  move_state(g, true);
  x64_mov(a, 8, in_reg(RDI), in_reg(MACHINE));
  adjust_stack(a, -8);
  call_function(g, (uintptr_t)execute_and_go_on);
  adjust_stack(a, 8);
  x64_test(a, 1, in_reg(RAX), RAX);
  x64_jump(a, IF_EQUAL, exits.abandon);
  change_region(g, NULL, region);
  x64_return(a);
}

// Returns the offset of code that takes the registers from one region's use to an instruction.
static uint32_t generate_approach(Generator *g, const Region *from, uint32_t address) {
  size_t start = g->assembler.code.count;
  change_region(g, from, region_at(g, address));
  if (g->assembler.code.count == start) return g->assembler.marks.items[address];
  x64_jump(&g->assembler, ALWAYS, address);
  return (uint32_t)start;
}

void generate_code(void *translation) {
  Translation *t = translation;
  const Module view = module_to_run(t->machine, t->scratch);
  const Module *module = &view;
  size_t count = module->code.count;
  Generator generator = {t->machine,
                         module,
                         {.pool = t->scratch},
                         map_regions(t->machine, module, t->scratch),
                         .lasting = t->lasting};
  Generator *g = &generator;
  const Region *regions = g->map.regions.items;
  const uint8_t *arrivals = g->arrivals = find_arrivals(t->machine, t->scratch);
  g->region_marks = pool_alloc(t->scratch, g->map.regions.count, sizeof(RegionMarks));
  g->landings = t->landings = pool_alloc(t->lasting, count, sizeof *t->landings);
  t->entries = pool_alloc(t->lasting, count, sizeof *t->entries);
  for (size_t address = 0; address < count; address++) x64_new_mark(&g->assembler);

  Exits exits = generate_frame(g);
  generate_instructions(g);
  for (size_t i = 0; i < g->stubs.count; i++) generate_stub(g, g->stubs.items[i]);
  for (size_t i = 0; i < g->map.regions.count; i++)
    generate_region_routines(g, &regions[i], g->region_marks[i], exits);
  for (uint32_t address = 0; address < count; address++) {
    if (arrivals[address] & BY_STEP) t->entries[address] = generate_approach(g, NULL, address);
    if (arrivals[address] & BY_TABLE)
      t->landings[address] = generate_approach(g, &regions[ROOT_REGION], address);
  }
  x64_finish(&g->assembler);
  t->code = g->assembler.code;
}

void place_code(Translation *translation, const uint8_t *code) {
  for (size_t address = 0; address < translation->machine->module->code.count; address++)
    if (translation->landings[address]) translation->landings[address] += (uintptr_t)code;
}
