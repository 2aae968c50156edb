#include "vm/execute.h"

#include "runtime/scan.h"
#include "vm/access.h"

#include <inttypes.h>

enum { WORK_PER_INSTRUCTION = 16, WORK_PER_FUNCTION = 2048 };

// ---- Operands ----

ALWAYS_INLINE uint8_t *address_of(Machine *m, Operand operand, bool writing) {
  if (operand.kind == OPERAND_REGISTER) return (uint8_t *)&m->registers[operand.value];
  unsigned size = type_size(operand.type);
  if (on_tape(m->module, operand)) return m->tape.head + (ptrdiff_t)operand.value * size;
  return access_bytes(m, operand, size, writing);
}

ALWAYS_INLINE bool load(Machine *m, Operand operand, Value *value) {
  if (operand_is_constant(operand)) {
    *value = constant_value(m->module, operand);
    return true;
  }
  const uint8_t *address = address_of(m, operand, false);
  if (address) *value = value_load(address, operand.type);
  return address;
}

static bool store(Machine *m, Operand operand, Value value) {
  uint8_t *address = address_of(m, operand, true);
  if (!address) return false;
  value_store(address, operand.type, value);
  if (operand.kind != OPERAND_REGISTER && !on_tape(m->module, operand))
    notice_write(m, place_of(m, operand), type_size(operand.type));
  return true;
}

// ---- Control ----

static void jump(Machine *m, uint32_t target) {
  m->fuel -= target <= m->pc;
  m->pc = target;
}

static void grow_stack(void *machine) {
  Machine *m = machine;
  if (current_instruction(m)->op == OP_CALL)
    RESERVE(&m->pool, &m->frames, 1);
  else
    RESERVE(&m->pool, &m->saved, 1);
}

static void call(Machine *m, uint32_t target) {
  // The engines check only the capacity, which doubles from a power of two and so meets the limit.
  if (m->frames.count == MAX_CALL_DEPTH) {
    machine_fault(m, "calls are nested deeper than the limit of %d", MAX_CALL_DEPTH);
  } else if (m->frames.count < m->frames.capacity || machine_allocate(m, grow_stack)) {
    m->frames.items[m->frames.count++] = m->pc + 1;
    m->pc = target;
    m->fuel--;
  }
}

static void return_from_call(Machine *m) {
  if (m->frames.count == 0) {
    machine_fault(m, "there is no call to return from");
    return;
  }
  // Returns are not steps, so a deep stack could unwind for long without a check of the alarm.
  if (m->frames.count % RETURNS_PER_CHECK == 0)
    machine_charge(m, m->module->code.count * RETURNS_PER_CHECK);
  m->pc = POP(&m->frames);
}

static void halt(Machine *m, uint64_t status) {
  m->exit_status = (uint8_t)status;
  machine_stop(m, ESO_OK);
}

static void fail(Machine *m, const Instruction *in, Value value) {
  char *out = m->fault;
  const char *last = m->fault + sizeof m->fault - 24;
  for (const char *at = (const char *)m->module->data.items + in->a.value; *at && out < last;
       at++) {
    if ((*at != '%' && *at != '$') || (at[1] == *at && at++))
      *out++ = *at;
    else if (*at == '$')
      out += snprintf(out, 24, "%#" PRIx64, value.bits);
    else
      out += snprintf(out, 24, type_is_signed(in->b.type) ? "%" PRId64 : "%" PRIu64, value.bits);
  }
  *out = '\0';
  machine_stop(m, ESO_FAULT);
}

static void make_landings(void *machine) {
  Machine *m = machine;
  m->landings = pool_alloc(&m->pool, m->image.size + 1, sizeof(Landing));
}

// Lets the engines make this jump by themselves next time.
static void note_landing(Machine *m, uint64_t index, uint8_t context) {
  if (m->landings ? m->landings[index].context : !machine_allocate(m, make_landings)) return;
  m->landings[index] = (Landing){m->pc, context + 1U};
  m->landing_count++;
  machine_yield(m);
}

// Goes on at an index of the image, in code from the reviser.
static void enter(Machine *m, uint64_t index, uint8_t context) {
  bool is_jump = m->counter_written;
  m->counter_written = m->code_is_stale = false;
  if (index > m->image.size) {
    halt(m, 0);
    return;
  }
  if (!m->reviser)
    m->reviser = m->open_reviser(m->program, (Span){m->image.bytes, m->image.size}, &m->budget);
  if (!m->reviser) {
    machine_out_of_memory(m);
    return;
  }
  const Module *module = m->reviser->module;
  size_t size = module->code.count;
  uint32_t generation = m->reviser->generation;
  m->module = module;
  m->pc = m->reviser->locate(m->reviser, (uint32_t)index, context);
  m->fuel--;
  machine_charge(m, m->image.size / 16);
  if (m->reviser->generation != generation) {
    m->frames.count = 0;
    m->pins.broken = true;
    machine_forget_landings(m);
    machine_prepare(m);
  }
  if (m->pins.broken || module->code.count != size) machine_yield(m);
  if (m->pc == NONE)
    machine_out_of_memory(m);
  else if (is_jump && m->reviser->is_lasting)
    note_landing(m, index, context);
}

// A write to the image or the counter takes effect once its command is over.
static void finish_reflection(Machine *m, const Instruction *in) {
  enter(m, m->counter_written ? m->counter_value + counter_lag(m->module, in) : in->end,
        in->context);
}

// ---- The tape ----

bool settle_tape(Machine *m) {
  if (tape_holds_head(&m->tape)) return true;
  if (tape_make_room(&m->tape, &m->budget, 0)) {
    machine_yield(m);
    return true;
  }
  m->tape.head = m->tape.head < m->tape.low ? m->tape.low : m->tape.high;
  return machine_out_of_memory(m);
}

void finish_tape_move(Machine *m) {
  machine_charge(m, tape_span(&m->tape));
  if (settle_tape(m)) m->pc++;
}

static bool scan(Machine *m, const Instruction *in) {
  ScanPlan plan =
      scan_plan(in->b.value * (int32_t)type_size(in->a.type), type_log_size(in->a.type));
  uint8_t *start = address_of(m, in->a, false);
  ptrdiff_t distance = scanner_for(&plan)(start, &plan) - start;
  m->tape.head += distance;
  machine_charge(m, (uint64_t)labs(distance));
  return settle_tape(m);
}

static bool check_bound(Machine *m, Operand cell, uint64_t count) {
  return (uint64_t)cell_number(m, cell) < count ||
         machine_fault(m, "cell %" PRId64 " is off the tape, which has cells 0 to %" PRIu64,
                       cell_number(m, cell), count - 1);
}

// ---- The rest ----

static uint64_t *chosen_register(Machine *m, const Instruction *in, uint64_t index) {
  if (index < (uint64_t)in->c.value) return &m->registers[index];
  machine_fault(m, "there is no register %" PRId64, (int64_t)index);
  return NULL;
}

static bool peek(Machine *m, Operand cell, Value *value) {
  Place place = open_place(m, cell, sizeof value->bits);
  const uint8_t *bytes = m->is_stopped ? NULL : access_bytes(m, cell, 1, false);
  uint64_t room = block_room(place.block, place.position);
  if (!bytes) return false;
  value->bits = room >= sizeof value->bits ? load_bits(bytes, 3) : 0;
  if (room < sizeof value->bits) memcpy(value, bytes, room);
  return true;
}

typedef struct {
  Machine *machine;
  uint64_t key, value;
} Binding;

static void bind(void *context) {
  Binding *binding = context;
  map_set(&binding->machine->pool, &binding->machine->table, (MapKey){binding->key, 0},
          binding->value);
}

ALWAYS_INLINE bool compute(Machine *m, const Instruction *in, Value v[3]) {
  uint64_t *chosen;
  switch ((Opcode)in->op) {
  case OP_NOP: return true;
  case OP_MOV:
  case OP_OFFER: v[0] = value_convert(v[1], in->b.type, in->a.type); return true;
  case OP_ADD ... OP_POW:
    if (in->op == OP_POW || (in->op == OP_MOD && type_is_float(in->a.type)))
      machine_charge(m, WORK_PER_FUNCTION);
    return value_compute(in->op, in->a.type, v[1], v[2], &v[0]) ||
           machine_fault(m, "division by zero");
  case OP_MULADD: v[0].bits += v[1].bits * v[2].bits; return true;
  case OP_MATH:
    machine_charge(m, WORK_PER_FUNCTION);
    v[0] = value_math((MathFunction)in->c.value, in->a.type, v[1]);
    return true;
  case OP_PICK:
    if ((chosen = chosen_register(m, in, v[1].bits))) v[0].bits = *chosen;
    return chosen;
  case OP_PLACE:
    if ((chosen = chosen_register(m, in, v[0].bits))) *chosen = v[1].bits;
    return chosen;
  case OP_PEEK: return peek(m, in->b, &v[0]);
  case OP_SAVE:
    if (m->saved.count == m->saved.capacity && !machine_allocate(m, grow_stack)) return false;
    m->saved.items[m->saved.count++] = v[0].bits;
    return true;
  case OP_RESTORE:
    if (m->saved.count == 0) return machine_fault(m, "there is no saved value to restore");
    v[0].bits = POP(&m->saved);
    return true;
  case OP_BIND:
    return !v[1].bits || pool_try(&m->pool, bind, &(Binding){m, v[0].bits, v[1].bits}) == ESO_OK ||
           machine_out_of_memory(m);
  case OP_LOOKUP: v[0].bits = map_get(&m->table, (MapKey){v[1].bits, 0}); return true;
  case OP_POINT ... OP_PRESENT: return execute_pointer(m, in, v);
  case OP_SCAN: return scan(m, in);
  case OP_BOUND: return check_bound(m, in->a, v[1].bits);
  case OP_PUT ... OP_INSPECT: return execute_io(m, in, v);
  default: return execute_library(m, in, v);
  }
}

static void transfer_control(Machine *m, const Instruction *in, const Value v[3]) {
  switch ((Opcode)in->op) {
  case OP_JUMP: jump(m, target_of(in)); break;
  case OP_SWITCH: m->pc += 1 + (uint32_t)MIN(v[0].bits, (uint64_t)in->b.value); break;
  case OP_CALL: call(m, target_of(in)); break;
  case OP_RETURN: return_from_call(m); break;
  case OP_ENTER: enter(m, (uint32_t)in->a.value, in->context); break;
  case OP_HALT: halt(m, v[0].bits); break;
  case OP_FAIL: fail(m, in, v[1]); break;
  default: jump(m, value_test(in->op, in->a.type, v[0], v[1]) ? target_of(in) : m->pc + 1);
  }
}

static bool drops_result(const Machine *m, const Instruction *in) {
  return in->op == OP_OFFER && in->a.kind != OPERAND_REGISTER && !on_tape(m->module, in->a) &&
         !m->pointers[in->a.pointer].block;
}

void machine_execute(Machine *m) {
  machine_charge(m, WORK_PER_INSTRUCTION);
  for (;; m->pc++) {
    const Instruction *in = current_instruction(m);
    const uint8_t *roles = opcode_table[in->op].roles;
    Value values[3] = {0};
    if ((roles[0] == ROLE_IN || roles[0] == ROLE_BOTH) && !load(m, in->a, &values[0])) return;
    if (roles[1] == ROLE_IN && !load(m, in->b, &values[1])) return;
    if (roles[2] == ROLE_IN && !load(m, in->c, &values[2])) return;
    if (in->op >= OP_JUMP && in->op <= OP_FAIL) {
      transfer_control(m, in, values);
      return;
    }
    if (!compute(m, in, values)) return;
    if (role_writes(roles[0]) && !drops_result(m, in) && !store(m, in->a, values[0])) return;
    if (!m->counter_written && !m->code_is_stale) {
      m->pc++;
      return;
    }
    if (in->flags & ENDS_COMMAND) {
      finish_reflection(m, in);
      return;
    }
  }
}
