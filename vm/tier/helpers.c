#include "vm/tier/helpers.h"

#include "runtime/scan.h"
#include "runtime/text.h"
#include "vm/execute/execute.h"
#include "vm/tape/shuttle.h"
#include "vm/tier/chain.h"
#include "vm/vectors/kernel.h"

#define UNUSED __attribute__((unused))
#define HELPER(name, a, b, c, d)                                                                   \
  static uint64_t name(Unit *unit UNUSED, uint64_t a UNUSED, uint64_t b UNUSED, uint64_t c UNUSED, \
                       uint64_t d UNUSED)

// Slow helpers decline once the alarm is due, since only the code's caller can check it.
static bool alarm_is_due(const Unit *unit) {
  return unit->machine->limits.work > WORK_PER_CHECK;
}

// ---- Numbers ----

HELPER(compute, left, right, op, type) {
  Value result;
  value_compute((Opcode)op, (Type)type, value_from_bits(left, (Type)type),
                value_from_bits(right, (Type)type), &result);
  return result.bits;
}

HELPER(math, bits, function, type, d) {
  // A Value is large enough for a long double, which makes it slow to pass.
  if (type == TYPE_F64)
    return (Value){.f64 = math_functions[function].of_double((Value){bits}.f64)}.bits;
  if (type == TYPE_F32)
    return (Value){.f32 = math_functions[function].of_float((Value){bits}.f32)}.bits & UINT32_MAX;
  return value_math((MathFunction)function, (Type)type, value_from_bits(bits, (Type)type)).bits;
}

HELPER(convert, bits, from, to, d) {
  return value_convert(value_from_bits(bits, (Type)from), (Type)from, (Type)to).bits;
}

HELPER(look_up, key, b, c, d) {
  return map_get(&unit->machine->state.table, (MapKey){key, 0});
}

HELPER(draw, a, b, c, d) {
  return generator_draw(unit->machine->state.random);
}

HELPER(test, left, right, address, d) {
  const Module *module = unit->machine->module;
  const Instruction *in = &module->code.items[address];
  return value_test(
      in->op, in->a.type,
      left ? value_load(bits_address(left), in->a.type) : constant_value(module, in->a),
      right ? value_load(bits_address(right), in->b.type) : constant_value(module, in->b));
}

HELPER(stress, a, b, c, d) {
  return next_stress(&unit->machine->engines) % 64;
}

// ---- The machine ----

HELPER(execute, address, b, c, d) {
  Machine *m = unit->machine;
  if (alarm_is_due(unit)) return false;
  settle_blocks(m, unit->pending, unit->pending_count);
  m->state.pc = (uint32_t)address;
  machine_execute(m);
  return !m->outcome.is_stopped;
}

HELPER(allocate, pointer, count, element_size, keeps) {
  Machine *m = unit->machine;
  uint64_t size;
  if (alarm_is_due(unit) || __builtin_mul_overflow(count, element_size, &size)) return 0;
  settle_blocks(m, unit->pending, unit->pending_count);
  return allocate_for(m, (uint8_t)pointer, size, keeps)
             ? address_bits(m->state.pointers[pointer].block)
             : 0;
}

HELPER(fetch, index, wants_position, c, d) {
  Address address;
  if (!chain_fetch(unit->chain, (uint32_t)index, &address)) return 0;
  return wants_position ? address.position : address_bits(address.block);
}

HELPER(pass, bits, address, c, d) {
  State *state = &unit->machine->state;
  const Instruction *in = &unit->machine->module->code.items[address];
  if (state->passed.count == state->passed.capacity) return false;
  state->passed.items[state->passed.count++] = (Argument){
      in->op == OP_ARGPTR, in->a.pointer, in->a.type, .value = value_from_bits(bits, in->a.type)};
  return true;
}

HELPER(locate, index, context, c, d) {
  const Machine *m = unit->machine;
  Recompiler *recompiler = m->reflection.recompiler;
  if (!recompiler || index > m->reflection.image.size || alarm_is_due(unit)) return NONE;
  limits_charge(&unit->machine->limits, m->reflection.image.size);
  return recompiler->find(recompiler, (uint32_t)index, (uint8_t)context);
}

HELPER(scan, cell, scanner, c, d) {
  const Scanner *s = bits_address(scanner);
  if (alarm_is_due(unit)) return 0;
  ptrdiff_t distance = s->find(bits_address(cell), &s->plan) - (uint8_t *)bits_address(cell);
  limits_charge(&unit->machine->limits, (uint64_t)labs(distance));
  return (uint64_t)(int64_t)distance;
}

HELPER(shuttle, plan, place, most, d) {
  Machine *m = unit->machine;
  Shuttle *trips = bits_address(plan);
  uint64_t iterations = run_shuttle(trips, &m->state.tape, m->state.tape.origin + (ptrdiff_t)place,
                                    alarm_is_due(unit) ? 0 : most);
  limits_charge(&m->limits, trips->scanned);
  return iterations;
}

HELPER(write_image, index, bits, size, d) {
  Reflection *reflection = &unit->machine->reflection;
  unsigned log_size = (unsigned)__builtin_ctzll(size);
  if (!reflection->recompiler) return false;
  uint8_t *bytes = reflection->image.bytes + index;
  uint64_t old = load_bits(bytes, log_size);
  store_bits(bytes, log_size, bits);
  if (!reflection->recompiler->notice(reflection->recompiler, reflection->image.bytes,
                                      (size_t)index, (size_t)size))
    return true;
  // The interpreter makes the write again, and the recompiler still knows that it is stale.
  store_bits(bytes, log_size, old);
  return false;
}

// It looks at the clock itself, since the code that calls it would go on without vectors.
HELPER(kernel, kernel, count, spared, d) {
  enum { ITERATIONS_PER_LOOK = 1 << 18 };
  Limits *limits = &unit->machine->limits;
  uint64_t done = 0;
  count -= MIN(count, spared);
  if (limits_need_credit(limits)) count = MIN(count, ITERATIONS_PER_LOOK);
  for (;;) {
    uint64_t made = run_kernel(bits_address(kernel), MIN(count - done, ITERATIONS_PER_LOOK));
    done += made;
    if (made < ITERATIONS_PER_LOOK || limits_are_due(limits)) return done;
    advance_kernel(bits_address(kernel), made);
  }
}

// ---- Input and output ----

HELPER(read_in, bytes, size, c, d) {
  Streams *streams = &unit->machine->streams;
  if (size > MIN((size_t)(streams->in_end - streams->in), STREAM_BUFFER_SIZE)) return false;
  memcpy(bits_address(bytes), streams->in, (size_t)size);
  streams->in += size;
  return true;
}

HELPER(write_out, bytes, size, c, d) {
  Streams *streams = &unit->machine->streams;
  if (streams->out >= streams->out_limit || size > (size_t)(streams->out_limit - streams->out))
    return false;
  memcpy(streams->out, bits_address(bytes), (size_t)size);
  streams->out += size;
  return true;
}

HELPER(put, word, most, c, d) {
  Streams *streams = &unit->machine->streams;
  if (streams->out + sizeof word > streams->out_limit) return false;
  memcpy(streams->out, &word, sizeof word);
  streams->out += put_size(word, most);
  return true;
}

HELPER(print, number, base, c, d) {
  Streams *streams = &unit->machine->streams;
  if (streams->out + LONGEST_NUMBER > streams->out_limit) return false;
  streams->out = (uint8_t *)write_number((char *)streams->out, number, base == 16);
  return true;
}

// ---- Strings ----

// For work that has changed nothing. A little of it is paid for by the steps.
static bool may_go_on_after(Unit *unit, size_t work) {
  enum { LITTLE = 256 }; // bytes
  if (work <= LITTLE) return true;
  if (alarm_is_due(unit)) return false;
  limits_charge(&unit->machine->limits, work);
  return true;
}

HELPER(measure, string, room, c, d) {
  size_t length = strnlen(bits_address(string), (size_t)room);
  return may_go_on_after(unit, length) ? length + 1 : 0;
}

HELPER(compare, left, left_room, right, right_room) {
  size_t common;
  int difference = compare_strings((Span){bits_address(left), (size_t)left_room},
                                   (Span){bits_address(right), (size_t)right_room}, &common);
  return may_go_on_after(unit, common) ? (uint64_t)STRCMP_BIAS + (uint64_t)difference : 0;
}

HELPER(format, pointer, string, room, element_size) {
  Machine *m = unit->machine;
  Span text = {bits_address(string), strnlen(bits_address(string), (size_t)room)};
  if (alarm_is_due(unit)) return 0;
  limits_charge(&m->limits, text.size);
  settle_blocks(m, unit->pending, unit->pending_count);
  return format_for(m, (uint8_t)pointer, text, element_size)
             ? address_bits(m->state.pointers[pointer].block)
             : 0;
}

const Helper helpers[] = {
#define X(name, function) function,
    HELPERS(X)
#undef X
};
