// The instructions that stand for C library functions.
#include "vm/execute/access.h"
#include "vm/execute/execute.h"

#include <inttypes.h>

enum { WORK_PER_FORMAT = 4096 };

static void make_random(void *machine) {
  Machine *m = machine;
  m->state.random = pool_alloc(&m->pool, 1, sizeof(Generator));
  generator_seed(m->state.random, 1);
}

static bool use_random(Machine *m, const Instruction *in, Value *value) {
  if (!m->state.random && !machine_allocate(m, make_random)) return false;
  if (in->op == OP_SEED) {
    limits_charge(&m->limits, WORK_PER_FORMAT);
    generator_seed(m->state.random, (uint32_t)as_integer(*value, in->a));
    return true;
  }
  *value = from_integer(generator_draw(m->state.random), in->a);
  return true;
}

static bool copy(Machine *m, const Instruction *in) {
  size_t size = (size_t)in->b.value;
  uint8_t *bytes = access_bytes(m, in->c, size, true);
  if (!bytes) return false;
  memcpy(bytes, m->module->data.items + in->a.value, size);
  notice_write(&m->reflection, cell_address(&m->state, in->c), size);
  limits_charge(&m->limits, size);
  return true;
}

int compare_strings(Span left, Span right, size_t *common_length) {
  const uint64_t ones = UINT64_MAX / UINT8_MAX;
  size_t end = MIN(left.size, right.size);
  size_t at = 0;
  for (; at + sizeof ones <= end; at += sizeof ones) {
    uint64_t word = load_bits(left.bytes + at, 3);
    uint64_t stops = (word ^ load_bits(right.bytes + at, 3)) | ((word - ones) & ~word & ones << 7);
    if (!stops) continue;
    end = at += (size_t)__builtin_ctzll(stops) / 8;
    break;
  }
  while (at < end && left.bytes[at] == right.bytes[at] && left.bytes[at] != 0) at++;
  *common_length = at;
  return (at < left.size ? left.bytes[at] : 0) - (at < right.size ? right.bytes[at] : 0);
}

static bool measure_or_compare(Machine *m, const Instruction *in, Value *result) {
  Span left;
  Span right;
  if (!access_string(m, in->b, &left)) return false;
  int64_t answer = (int64_t)left.size;
  if (in->op == OP_STRCMP) {
    if (!access_string(m, in->c, &right)) return false;
    size_t common_length;
    answer = compare_strings(left, right, &common_length);
  }
  *result = from_integer((uint64_t)answer, in->a);
  return true;
}

// ---- Formats ----

static void grow_passed(void *machine) {
  Machine *m = machine;
  RESERVE(&m->pool, &m->state.passed, 1);
}

static bool pass(Machine *m, const Instruction *in, Value value) {
  if (m->state.passed.count == m->state.passed.capacity && !machine_allocate(m, grow_passed))
    return false;
  m->state.passed.items[m->state.passed.count++] =
      (Argument){in->op == OP_ARGPTR, in->a.pointer, in->a.type, .value = value};
  return true;
}

static Operand cell_of(const Argument *argument) {
  return cell_operand(argument->pointer, 0, TYPE_U8);
}

static bool fault_in_format(Machine *m, const FormatCall *call) {
  if (!call->culprit) return machine_fault(m, "%s", call->problem);
  const Pointer *pointer = &m->state.pointers[call->culprit->pointer];
  Name name = module_name(m->module, OPERAND_POINTER, call->culprit->pointer);
  if (!call->culprit->is_pointer || !pointer->block)
    return machine_fault(m, "%s: '%s'", call->problem, name.text);
  return machine_fault(m, "%s: '%s', at offset %" PRId64 " of a block of %" PRIu64, call->problem,
                       name.text, (int64_t)pointer->position, pointer->block->size);
}

static bool run_format_call(Machine *m, void (*function)(void *), FormatCall *call) {
  call->pool = &m->pool;
  call->alarm = &m->limits.alarm;
  call->text = &m->state.text;
  call->arguments = m->state.passed.items;
  call->argument_count = m->state.passed.count;
  for (size_t i = 0; i < m->state.passed.count; i++) {
    Argument *argument = &m->state.passed.items[i];
    Address address =
        argument->is_pointer ? open_cell(m, cell_of(argument), UINT64_MAX) : (Address){0};
    argument->room = block_room(address.block, address.position);
    argument->bytes = argument->room ? address.block->bytes + address.position : NULL;
  }

  if (m->outcome.is_stopped) return false;
  eso_status status = pool_try(&m->pool, function, call);
  for (size_t i = 0; i < m->state.passed.count; i++)
    if (m->state.passed.items[i].written)
      notice_write(&m->reflection, cell_address(&m->state, cell_of(&m->state.passed.items[i])),
                   m->state.passed.items[i].written);
  limits_charge(&m->limits,
                WORK_PER_FORMAT + 16 * ((uint64_t)call->format.size + m->state.text.count));
  if (status != ESO_INTERRUPTED) m->state.passed.count = 0;
  if (status == ESO_FAULT) return fault_in_format(m, call);
  return status == ESO_NO_MEMORY ? machine_out_of_memory(m) : goes_well(m, status);
}

bool format_for(Machine *m, uint8_t pointer, Span format, uint64_t element_size) {
  const ByteVector *text = &m->state.text;
  char problem[PROBLEM_SIZE];
  FormatCall call = {.format = format, .problem = problem};
  if (!run_format_call(m, call_sprintf, &call) ||
      !allocate_for(m, pointer, (text->count + 1) * MAX(MIN(element_size, sizeof(Value)), 1), true))
    return false;
  uint8_t *bytes = access_bytes(m, cell_operand(pointer, 0, TYPE_U8), text->count + 1, true);
  if (!bytes) return false;
  memcpy(bytes, text->items, text->count);
  bytes[text->count] = '\0';
  return true;
}

// The register holds the size of an element before, and the text's length after.
static bool format(Machine *m, const Instruction *in) {
  uint64_t *length = &m->state.registers[in->c.value];
  Span format;
  if (!access_string(m, in->b, &format) || !format_for(m, in->a.pointer, format, *length))
    return false;
  *length = m->state.text.count;
  return true;
}

static bool unformat(Machine *m, const Instruction *in, Value *result) {
  char problem[PROBLEM_SIZE];
  FormatCall call = {.problem = problem};
  if (!access_string(m, in->b, &call.input) || !access_string(m, in->c, &call.format) ||
      !run_format_call(m, call_sscanf, &call))
    return false;
  result->bits = (uint64_t)call.result;
  return true;
}

bool execute_library(Machine *m, const Instruction *in, Value values[3]) {
  switch ((Opcode)in->op) {
  case OP_COPY: return copy(m, in);
  case OP_STRLEN:
  case OP_STRCMP: return measure_or_compare(m, in, &values[0]);
  case OP_ARG:
  case OP_ARGPTR: return pass(m, in, values[0]);
  case OP_FORMAT: return format(m, in);
  case OP_UNFORMAT: return unformat(m, in, &values[0]);
  case OP_RANDOM:
  case OP_SEED: return use_random(m, in, &values[0]);
  default: values[0] = from_integer(m->state.arguments.count, in->a); return true;
  }
}
