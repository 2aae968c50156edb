// Finding reg's registers and numbers through a context that may be only partly known.
#include "compiler/reg/lowering.h"

Operand big_number(Lowering *l, uint64_t value) {
  return constant(l->compiler, value, TYPE_I64);
}

Operand scratch(Lowering *l) {
  return reg(REG_SCRATCH + l->scratch_used++ % SCRATCH_COUNT);
}

Operand field_value(const Lowering *l, Field field) {
  uint16_t value = l->context.fields[field];
  return value == UNKNOWN ? reg(REG_FIELDS + field) : number(value);
}

void set_field(Lowering *l, Field field, Operand value) {
  bool is_known = value.kind == OPERAND_NUMBER;
  l->context.fields[field] = is_known ? (uint16_t)value.value : UNKNOWN;
  if (!is_known || !l->compiler->optimize)
    EMIT(l->compiler, OP_MOV, reg(REG_FIELDS + field), value);
}

void store_field(Lowering *l, Field field) {
  if (l->context.fields[field] != UNKNOWN && l->compiler->optimize)
    EMIT(l->compiler, OP_MOV, reg(REG_FIELDS + field), field_value(l, field));
}

// The register's index, or UNKNOWN.
static uint32_t index_of(const Lowering *l, Ref ref) {
  return is_selection(ref) ? l->context.fields[field_of(ref)] : ref;
}

Operand read_ref(Lowering *l, Ref ref) {
  if (index_of(l, ref) != UNKNOWN) return reg(index_of(l, ref));
  Operand picked = scratch(l);
  EMIT(l->compiler, OP_PICK, picked, field_value(l, field_of(ref)), number(REG_COUNT));
  return picked;
}

static bool is_constant(const Lowering *l, uint32_t index, uint64_t *value) {
  bool known = index < REG_COUNT && (l->known & BIT(index));
  *value = known ? l->values[index] : 0;
  return known;
}

bool ref_is_constant(const Lowering *l, Ref ref, uint64_t *value) {
  return is_constant(l, index_of(l, ref), value);
}

void compute_ref(Lowering *l, Ref ref, Opcode op, Operand b, Operand c) {
  uint32_t index = index_of(l, ref);
  Operand result = index == UNKNOWN ? scratch(l) : reg(index);
  EMIT(l->compiler, op, result, b, c);
  if (index == UNKNOWN)
    write_ref(l, ref, result);
  else
    l->known &= ~(uint32_t)BIT(index);
}

void write_ref(Lowering *l, Ref ref, Operand value) {
  uint32_t index = index_of(l, ref);
  if (index == UNKNOWN) {
    EMIT(l->compiler, OP_PLACE, field_value(l, field_of(ref)), value, number(REG_COUNT));
    l->known = 0;
    return;
  }
  EMIT(l->compiler, OP_MOV, reg(index), value);
  if (index >= REG_COUNT) return;
  uint64_t bits = operand_is_constant(value) ? constant_value(l->compiler->module, value).bits : 0;
  bool known = operand_is_constant(value) ||
               (value.kind == OPERAND_REGISTER && is_constant(l, (uint32_t)value.value, &bits));
  l->known = (l->known & ~(uint32_t)BIT(index)) | (uint32_t)known << index;
  l->values[index] = bits;
}

Operand literal_value(Lowering *l, Literal literal) {
  const uint8_t *text = l->compiler->module->source.text.bytes;
  int64_t sign = text[literal.start] == '-' ? -1 : 1;
  uint32_t first = literal.start + (sign < 0);
  uint16_t base = l->context.fields[FIELD_BASE];
  if (base != UNKNOWN || literal.end - first == 1)
    return big_number(l, digits_value(text, literal, base));
  Operand result = scratch(l);
  Operand value = number(sign * digit_value(text[first]));
  for (uint32_t i = first + 1; i < literal.end; i++, value = result) {
    EMIT(l->compiler, OP_MUL, result, field_value(l, FIELD_BASE), value);
    if (text[i] != '0')
      EMIT(l->compiler, OP_ADD, result, result, number(sign * digit_value(text[i])));
  }
  return result;
}

Label trap(Lowering *l, const char *message, Operand value) {
  Trap waiting = {new_label(l->compiler), l->compiler->next, message, value};
  waiting.site.flags = 0;
  PUSH(&l->compiler->scratch, &l->traps, waiting);
  return waiting.label;
}

void call_routine(Lowering *l, Routine routine) {
  if (l->routines[routine] == NONE) l->routines[routine] = new_label(l->compiler);
  emit_call(l->compiler, l->routines[routine]);
}
