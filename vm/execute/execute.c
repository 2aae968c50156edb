#include "vm/execute/execute.h"

#include "runtime/scan.h"
#include "runtime/text.h"
#include "vm/execute/access.h"

#include <inttypes.h>

enum { WORK_PER_INSTRUCTION = 16, WORK_PER_FUNCTION = 2048, WORK_PER_LOWERED = 1024 };

// ---- Operands ----

ALWAYS_INLINE uint8_t *address_of(Machine *m, Operand operand, bool writing) {
  if (operand.kind == OPERAND_REGISTER) return (uint8_t *)&m->state.registers[operand.value];
  unsigned size = type_size(operand.type);
  if (on_tape(m->module, operand)) return m->state.tape.head + operand.value * (ptrdiff_t)size;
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
    notice_write(&m->reflection, cell_address(&m->state, operand), type_size(operand.type));
  return true;
}

// ---- Control ----

static void jump(Machine *m, uint32_t target) {
  m->limits.fuel -= target <= m->state.pc;
  m->state.pc = target;
}

static void grow_stack(void *machine) {
  Machine *m = machine;
  if (current_instruction(m)->op == OP_CALL)
    RESERVE(&m->pool, &m->state.frames, 1);
  else
    RESERVE(&m->pool, &m->state.saved, 1);
}

static void call(Machine *m, uint32_t target) {
  if (m->state.frames.count == MAX_CALL_DEPTH) {
    machine_fault(m, "calls are nested deeper than the limit of %d", MAX_CALL_DEPTH);
  } else if (m->state.frames.count < m->state.frames.capacity || machine_allocate(m, grow_stack)) {
    m->state.frames.items[m->state.frames.count++] = m->state.pc + 1;
    m->state.pc = target;
    m->limits.fuel--;
  }
}

static void return_from_call(Machine *m) {
  if (m->state.frames.count == 0) {
    machine_fault(m, "there is no call to return from");
    return;
  }
  if (m->state.frames.count % RETURNS_PER_CHECK == 0)
    limits_charge(&m->limits, m->module->code.count * RETURNS_PER_CHECK);
  uint32_t target = POP(&m->state.frames);
  profile_note_target(&m->engines.profile, m->state.pc, target, target);
  m->state.pc = target;
}

static void halt(Machine *m, uint64_t status) {
  m->outcome.exit_status = (uint8_t)status;
  machine_stop(m, ESO_OK);
}

static void fail(Machine *m, const Instruction *in, Value value) {
  char *out = m->outcome.fault;
  const char *last = m->outcome.fault + sizeof m->outcome.fault - sizeof(NumberName);
  for (const char *at = (const char *)m->module->data.items + in->a.value; *at && out < last;
       at++) {
    if ((*at != '%' && *at != '$') || (at[1] == *at && at++))
      *out++ = *at;
    else if (*at == '$')
      out = stpcpy(out, name_of_number(value.bits).text);
    else
      out += snprintf(out, 24, type_is_signed(in->b.type) ? "%" PRId64 : "%" PRIu64, value.bits);
  }
  *out = '\0';
  machine_stop(m, ESO_FAULT);
}

bool machine_locate(Machine *m, uint32_t index, uint8_t context) {
  Reflection *reflection = &m->reflection;
  if (!reflection->recompiler)
    reflection->recompiler = m->program->open_recompiler(
        m->program, (Span){reflection->image.bytes, reflection->image.size}, &m->limits.budget);
  Recompiler *recompiler = reflection->recompiler;
  if (!recompiler) return machine_out_of_memory(m);
  uint32_t generation = recompiler->generation;
  m->module = recompiler->module;
  size_t size = m->module->code.count;
  m->state.pc = recompiler->locate(recompiler, index, context);
  size_t lowered = m->module->code.count - MIN(size, m->module->code.count);
  // Reading a command afresh may search the image.
  if (lowered > 0 || !recompiler->is_lasting)
    limits_charge(&m->limits, reflection->image.size + (uint64_t)lowered * WORK_PER_LOWERED);
  if (recompiler->generation != generation) {
    m->state.frames.count = 0;
    m->engines.is_stale = true;
    machine_prepare(m);
  }
  if (m->state.pc != NONE) return true;
  if (alarm_is_overdue(&m->limits.alarm)) machine_stop(m, ESO_TIME_LIMIT);
  return machine_out_of_memory(m);
}

static void enter(Machine *m, uint64_t index, uint8_t context) {
  Reflection *reflection = &m->reflection;
  bool is_jump = reflection->counter_written;
  reflection->counter_written = reflection->code_is_stale = false;
  if (index > reflection->image.size) {
    halt(m, 0);
    return;
  }
  uint32_t from = m->state.pc;
  m->limits.fuel--;
  if (!machine_locate(m, (uint32_t)index, context)) return;
  if (m->engines.is_stale)
    limits_yield(&m->limits);
  else if (!is_jump)
    profile_note_target(&m->engines.profile, from, m->state.pc, m->state.pc);
  else if (reflection->recompiler->is_lasting)
    profile_note_target(&m->engines.profile, from, index, m->state.pc);
}

// A write to the image or the counter takes effect once its command is over.
static void finish_reflection(Machine *m, const Instruction *in) {
  enter(m,
        m->reflection.counter_written ? m->reflection.counter_value + counter_lag(m->module, in)
                                      : in->end,
        in->context);
}

// ---- The tape ----

bool settle_tape(Machine *m) {
  if (tape_holds_head(&m->state.tape)) return true;
  if (tape_make_room(&m->state.tape, &m->limits.budget, 0)) {
    limits_yield(&m->limits);
    return true;
  }
  m->state.tape.head =
      m->state.tape.head < m->state.tape.low ? m->state.tape.low : m->state.tape.high;
  return machine_out_of_memory(m);
}

static bool scan(Machine *m, const Instruction *in) {
  uint8_t *start = address_of(m, in->a, false);
  ptrdiff_t distance = find_zero(m, start, in->b.value, type_log_size(in->a.type)) - start;
  m->state.tape.head += distance;
  limits_charge(&m->limits, (uint64_t)labs(distance));
  return settle_tape(m);
}

static bool check_bound(Machine *m, Operand cell, uint64_t count) {
  return (uint64_t)cell_number(&m->state.tape, cell) < count ||
         machine_fault(m, "cell %" PRId64 " is off the tape, which has cells 0 to %" PRIu64,
                       cell_number(&m->state.tape, cell), count - 1);
}

// ---- The rest ----

static uint64_t *chosen_register(Machine *m, const Instruction *in, uint64_t index) {
  if (index < (uint64_t)in->c.value) {
    widen_to(&m->engines.profile.chosen, (uint32_t)index);
    return &m->state.registers[index];
  }
  machine_fault(m, "there is no register %" PRId64, (int64_t)index);
  return NULL;
}

static bool peek(Machine *m, Operand cell, Value *value) {
  Address address = open_cell(m, cell, sizeof value->bits);
  const uint8_t *bytes = m->outcome.is_stopped ? NULL : access_bytes(m, cell, 1, false);
  uint64_t room = block_room(address.block, address.position);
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
  binding->machine->state.bindings_made++;
  map_set(&binding->machine->pool, &binding->machine->state.table, (MapKey){binding->key, 0},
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
      limits_charge(&m->limits, WORK_PER_FUNCTION);
    return value_compute(in->op, in->a.type, v[1], v[2], &v[0]) ||
           machine_fault(m, "division by zero");
  case OP_MULADD: v[0].bits += v[1].bits * v[2].bits; return true;
  case OP_MATH:
    limits_charge(&m->limits, WORK_PER_FUNCTION);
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
    if (m->state.saved.count == m->state.saved.capacity && !machine_allocate(m, grow_stack))
      return false;
    m->state.saved.items[m->state.saved.count++] = v[0].bits;
    return true;
  case OP_RESTORE:
    if (m->state.saved.count == 0) return machine_fault(m, "there is no saved value to restore");
    v[0].bits = POP(&m->state.saved);
    return true;
  case OP_BIND:
    return !v[1].bits || pool_try(&m->pool, bind, &(Binding){m, v[0].bits, v[1].bits}) == ESO_OK ||
           machine_out_of_memory(m);
  case OP_LOOKUP: v[0].bits = map_get(&m->state.table, (MapKey){v[1].bits, 0}); return true;
  case OP_TALLY:
    probe_tally(m->engines.probe, m->state.pc, wrap_integer(v[0].bits * v[1].bits, in->a.type),
                v[2].bits);
    return true;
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
  case OP_SWITCH: m->state.pc += 1 + (uint32_t)MIN(v[0].bits, (uint64_t)in->b.value); break;
  case OP_CALL: call(m, target_of(in)); break;
  case OP_RETURN: return_from_call(m); break;
  case OP_ENTER: enter(m, (uint32_t)in->a.value, in->context); break;
  case OP_HALT: halt(m, v[0].bits); break;
  case OP_FAIL: fail(m, in, v[1]); break;
  default: jump(m, value_test(in->op, in->a.type, v[0], v[1]) ? target_of(in) : m->state.pc + 1);
  }
}

static bool drops_result(const Machine *m, const Instruction *in) {
  return in->op == OP_OFFER && in->a.kind != OPERAND_REGISTER && !on_tape(m->module, in->a) &&
         !m->state.pointers[in->a.pointer].block;
}

void machine_execute(Machine *m) {
  limits_charge(&m->limits, WORK_PER_INSTRUCTION);
  for (;; m->state.pc++) {
    const Instruction *in = current_instruction(m);
    const uint8_t *roles = opcode_table[in->op].roles;
    Value values[3] = {0};
    if ((roles[0] == ROLE_IN || roles[0] == ROLE_BOTH) && !load(m, in->a, &values[0])) return;
    if (roles[1] == ROLE_IN && !load(m, in->b, &values[1])) return;
    if (roles[2] == ROLE_IN && !load(m, in->c, &values[2])) return;
    if (transfers_control(in)) {
      transfer_control(m, in, values);
      return;
    }
    if (!compute(m, in, values)) return;
    if (role_writes(roles[0]) && !drops_result(m, in) && !store(m, in->a, values[0])) return;
    if (!m->reflection.counter_written && !m->reflection.code_is_stale) {
      m->state.pc++;
      return;
    }
    if ((in->flags & ENDS_COMMAND) || transfers_control(in + 1)) {
      finish_reflection(m, in);
      return;
    }
  }
}
