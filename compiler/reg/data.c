// The reg commands that don't jump.
#include "compiler/reg/lowering.h"

static Operand retyped(Operand operand, Type type) {
  operand.type = (uint8_t)type;
  return operand;
}

// ---- Context ----

static Operand checked_selection(Lowering *l, Ref ref) {
  uint64_t known;
  if (ref_is_constant(l, ref, &known) && known < REG_COUNT) return number((int64_t)known);
  Operand value = read_ref(l, ref);
  emit_branch(l->compiler, OP_JLE, number_operand(REG_COUNT, TYPE_U64), retyped(value, TYPE_U64),
              trap(l, "there is no register %; they are 0 to 15", value));
  return value;
}

static void select_indirectly(Lowering *l) {
  Operand first = checked_selection(l, REF_OP0);
  Operand second = checked_selection(l, REF_OP1);
  set_field(l, FIELD_OP0, first);
  set_field(l, FIELD_OP1, second);
}

static void set_size(Lowering *l, Operand size) {
  uint64_t which;
  if (ref_is_constant(l, REF_AR, &which)) {
    set_field(l, which % 2 ? FIELD_SIZE1 : FIELD_SIZE0, size);
    return;
  }
  Operand parity = scratch(l);
  EMIT(l->compiler, OP_AND, parity, read_ref(l, REF_AR), number(1));
  for (Field field = FIELD_SIZE0; field <= FIELD_SIZE1; field++) {
    Label other = new_label(l->compiler);
    store_field(l, field);
    emit_branch(l->compiler, OP_JNE, parity, number(field - FIELD_SIZE0), other);
    EMIT(l->compiler, OP_MOV, reg(REG_FIELDS + field), size);
    place_label(l->compiler, other);
    l->context.fields[field] = UNKNOWN;
  }
}

// ---- Arithmetic ----

static Operand sized_operand(Lowering *l, Ref ref, Field size_field) {
  Operand value = read_ref(l, ref);
  uint16_t size = l->context.fields[size_field];
  if (size == sizeof(uint64_t)) return value;
  Operand extended = scratch(l);
  if (size != UNKNOWN) {
    EMIT(l->compiler, OP_MOV, extended, retyped(value, signed_type(size)));
    return extended;
  }
  Operand spare_bits = scratch(l); // modulo 64
  EMIT(l->compiler, OP_MUL, spare_bits, field_value(l, size_field), number(-8));
  EMIT(l->compiler, OP_SHL, extended, value, spare_bits);
  EMIT(l->compiler, OP_SHR, extended, extended, spare_bits);
  return extended;
}

static void lower_arithmetic(Lowering *l, const RegCommand *command) {
  Operand left = sized_operand(l, REF_OP0, FIELD_SIZE0);
  Operand right = sized_operand(l, REF_OP1, FIELD_SIZE1);
  if (command->kind == REG_ARITHMETIC) {
    compute_ref(l, REF_AR, command->detail, left, right);
    return;
  }
  Operand either = scratch(l);
  EMIT(l->compiler, OP_OR, either, left, right);
  compute_ref(l, REF_AR, OP_XOR, either, number(-1));
}

static void compute_from_ops(Lowering *l, const RegCommand *command) {
  Operand left = read_ref(l, REF_OP0);
  Operand right = read_ref(l, REF_OP1);
  if (command->kind == REG_COMPARE) {
    compute_ref(l, REF_AR, OP_XOR, left, right);
    return;
  }
  Operand product = scratch(l);
  EMIT(l->compiler, OP_MUL, product, left, right);
  compute_ref(l, REF_MP, command->detail, reg(REG_MP), product);
}

// ---- Memory ----

static void emit_access(Lowering *l, bool loads, Operand address, Operand value, unsigned size) {
  Operand cell = memory_at(address, unsigned_type(size));
  if (loads)
    EMIT(l->compiler, OP_MOV, value, cell);
  else
    EMIT(l->compiler, OP_MOV, cell, retyped(value, cell.type));
}

// Loads or stores op0sz bytes.
static void access_memory(Lowering *l, bool loads, Operand address, Operand value) {
  uint16_t known_size = l->context.fields[FIELD_SIZE0];
  if (known_size != UNKNOWN) {
    emit_access(l, loads, address, value, known_size);
    return;
  }
  Label done = new_label(l->compiler);
  for (unsigned size = 1; size < sizeof(uint64_t); size *= 2) {
    Label larger = new_label(l->compiler);
    emit_branch(l->compiler, OP_JNE, field_value(l, FIELD_SIZE0), number(size), larger);
    emit_access(l, loads, address, value, size);
    emit_jump(l->compiler, done);
    place_label(l->compiler, larger);
  }
  emit_access(l, loads, address, value, sizeof(uint64_t));
  place_label(l->compiler, done);
}

static void step_address(Lowering *l, Ref address) {
  if (address != REF_NONE)
    compute_ref(l, address, OP_ADD, reg(address), field_value(l, FIELD_SIZE0));
}

static void lower_load(Lowering *l, const RegCommand *command) {
  uint16_t size = l->context.fields[FIELD_SIZE0];
  if (size != UNKNOWN) {
    compute_ref(l, REF_AR, OP_MOV, memory_at(reg(command->from), unsigned_type(size)), NO_OPERAND);
  } else {
    Operand value = scratch(l);
    access_memory(l, true, reg(command->from), value);
    write_ref(l, REF_AR, value);
  }
  step_address(l, command->to);
}

static void lower_sequence(Lowering *l, const RegCommand *command) {
  Operand start = scratch(l);
  EMIT(l->compiler, OP_MOV, start, reg(REG_MP));
  if (command->kind == REG_STRING) {
    Operand size = number(command->count + 1);
    EMIT(l->compiler, OP_COPY, number((int64_t)command->value), size,
         memory_at(reg(REG_MP), TYPE_U8));
    compute_ref(l, REF_MP, OP_ADD, reg(REG_MP), size);
  }
  for (uint32_t i = 0; command->kind == REG_ARRAY && i < command->count; i++) {
    l->scratch_used = 1;
    access_memory(l, false, reg(REG_MP),
                  literal_value(l, l->program.literals.items[command->value + i]));
    step_address(l, REF_MP);
  }
  write_ref(l, REF_OP0, start);
  write_ref(l, REF_OP1, reg(REG_MP));
  write_ref(l, REF_AR, number(command->count));
}

Operand measure_string(Lowering *l, Operand address) {
  Operand length = scratch(l);
  Operand end = scratch(l);
  EMIT(l->compiler, OP_STRLEN, length, memory_at(address, TYPE_U8));
  EMIT(l->compiler, OP_ADD, end, address, length);
  EMIT(l->compiler, OP_MOV, end, memory_at(end, TYPE_U8));
  return length;
}

void lower_length(Lowering *l) {
  Operand start = read_ref(l, REF_OP0);
  Operand length = measure_string(l, start);
  Operand end = scratch(l);
  EMIT(l->compiler, OP_ADD, end, start, length);
  write_ref(l, REF_AR, length);
  write_ref(l, REF_OP0, end);
  compute_ref(l, REF_OP1, OP_ADD, end, number(1));
}

static void lower_push(Lowering *l) {
  Operand value = read_ref(l, REF_AR);
  emit_branch(l->compiler, OP_JLT, reg(REG_SP), big_number(l, l->stack_floor + 8),
              trap(l, "the stack is full: it holds % values (see --stack-size)",
                   big_number(l, (l->memory_size - l->stack_floor) / 8)));
  EMIT(l->compiler, OP_ADD, reg(REG_SP), reg(REG_SP), number(-8));
  emit_access(l, false, reg(REG_SP), value, 8);
}

static void lower_pop(Lowering *l) {
  Label empty = new_label(l->compiler);
  emit_branch(l->compiler, OP_JEQ, reg(REG_SP), big_number(l, l->memory_size), empty);
  compute_ref(l, REF_AR, OP_MOV, memory_at(reg(REG_SP), TYPE_U64), NO_OPERAND);
  EMIT(l->compiler, OP_ADD, reg(REG_SP), reg(REG_SP), number(8));
  place_label(l->compiler, empty);
}

// ---- Variables ----

static void lower_variable(Lowering *l, const RegCommand *command) {
  const Variable *variable = &l->program.variables.items[command->value];
  Operand value = reg(variable->registers);
  Operand exists = reg(variable->registers + 1);
  if (command->kind == REG_GET_VARIABLE) {
    Label missing = new_label(l->compiler);
    if (!command->is_sure) emit_branch(l->compiler, OP_JEQ, exists, number(0), missing);
    write_ref(l, command->to, value);
    place_label(l->compiler, missing);
    return;
  }
  bool sets = command->kind == REG_SET_VARIABLE;
  if (sets) EMIT(l->compiler, OP_MOV, value, read_ref(l, command->from));
  if (variable->is_doubted) EMIT(l->compiler, OP_MOV, exists, number(sets));
}

// ---- Input and output ----

static void lower_get(Lowering *l) {
  Operand value = scratch(l);
  EMIT(l->compiler, OP_MOV, value, number(0));
  EMIT(l->compiler, OP_GET, value, field_value(l, FIELD_SIZE0));
  write_ref(l, REF_AR, value);
}

static void transfer_memory(Lowering *l, Opcode op, Builtin stream) {
  Operand count = scratch(l);
  EMIT(l->compiler, OP_MOV, count, read_ref(l, REF_AR));
  EMIT(l->compiler, op, count, memory_at(read_ref(l, REF_OP0), TYPE_U8), pointer_operand(stream));
}

void lower_data_command(Lowering *l, const RegCommand *command) {
  Compiler *compiler = l->compiler;
  switch ((RegKind)command->kind) {
  case REG_NUMBER:
    write_ref(l, REF_AR, literal_value(l, (Literal){command->position, command->end}));
    break;
  case REG_CONSTANT: write_ref(l, REF_AR, big_number(l, command->value)); break;
  case REG_COPY: write_ref(l, command->to, read_ref(l, command->from)); break;
  case REG_SELECT:
    set_field(l, FIELD_AR,
              is_selection(command->from) ? field_value(l, field_of(command->from))
                                          : number(command->from));
    break;
  case REG_SELECT_TWO:
    set_field(l, FIELD_OP0, number(command->from));
    set_field(l, FIELD_OP1, number(command->to));
    break;
  case REG_SELECT_BY_VALUE: set_field(l, command->detail, checked_selection(l, REF_AR)); break;
  case REG_SELECT_INDIRECT: select_indirectly(l); break;
  case REG_INDEX_OF: write_ref(l, REF_AR, field_value(l, command->detail)); break;
  case REG_SIZE: set_size(l, number((int64_t)command->value)); break;
  case REG_BASE: set_field(l, FIELD_BASE, number((int64_t)command->value)); break;
  case REG_LOAD: lower_load(l, command); break;
  case REG_STORE:
    access_memory(l, false, reg(command->from), read_ref(l, REF_AR));
    step_address(l, command->to);
    break;
  case REG_SET_VARIABLE:
  case REG_GET_VARIABLE:
  case REG_DESTROY: lower_variable(l, command); break;
  case REG_MP_BACK:
    compute_ref(l, REF_MP, OP_SUB, reg(REG_MP), read_ref(l, REF_AR));
    compute_ref(l, REF_MP, OP_MAX, reg(REG_MP), number(0));
    break;
  case REG_MP_FORWARD: compute_ref(l, REF_MP, OP_ADD, reg(REG_MP), read_ref(l, REF_AR)); break;
  case REG_MP_PRODUCT:
  case REG_COMPARE: compute_from_ops(l, command); break;
  case REG_LENGTH: lower_length(l); break;
  case REG_ARITHMETIC:
  case REG_NOR: lower_arithmetic(l, command); break;
  case REG_PUSH: lower_push(l); break;
  case REG_POP: lower_pop(l); break;
  case REG_STRING:
  case REG_ARRAY: lower_sequence(l, command); break;
  case REG_PUT: EMIT(compiler, OP_PUT, read_ref(l, REF_AR), field_value(l, FIELD_SIZE0)); break;
  case REG_GET: lower_get(l); break;
  case REG_PRINT: EMIT(compiler, OP_PRINT, read_ref(l, REF_AR), field_value(l, FIELD_BASE)); break;
  case REG_PARSE: compute_ref(l, REF_AR, OP_PARSE, field_value(l, FIELD_BASE), NO_OPERAND); break;
  case REG_WRITE: transfer_memory(l, OP_WRITE, BUILTIN_OUTPUT); break;
  case REG_READ: transfer_memory(l, OP_RECEIVE, BUILTIN_INPUT); break;
  default: lower_dump(l, command->detail);
  }
}
