#include "runtime/bytecode/verify.h"

enum { LARGEST_ELEMENT = 16 };

static bool is_string(const Module *module, uint32_t offset) {
  // The data ends in a NUL, so any offset into it starts a string.
  return offset < module->data.count;
}

static bool extend_reach(Module *module, int64_t cells) {
  uint64_t distance = (uint64_t)(cells < 0 ? -cells : cells);
  if (distance > MAX_SOURCE_SIZE) return false;
  module->reach = MAX(module->reach, (uint32_t)distance);
  return true;
}

static bool is_register(const Module *module, int32_t index) {
  return (uint32_t)index < module->register_count;
}

static bool is_cell(Module *module, Operand operand) {
  if (operand.kind != OPERAND_CELL && operand.kind != OPERAND_INDEXED) return false;
  if (operand.pointer >= module->pointer_count) return false;
  if (on_tape(module, operand))
    return operand.kind == OPERAND_CELL && operand.type == module->tape_type &&
           extend_reach(module, operand.value);
  return operand.kind == OPERAND_CELL ? operand.value == 0 : is_register(module, operand.value);
}

static bool is_place(Module *module, Operand operand) {
  if (operand.kind != OPERAND_REGISTER) return is_cell(module, operand);
  return is_register(module, operand.value) && operand.type != TYPE_LONG_DOUBLE;
}

static bool is_value(Module *module, Operand operand) {
  if (operand.kind != OPERAND_CONSTANT)
    return operand.kind == OPERAND_NUMBER || is_place(module, operand);
  return (uint32_t)operand.value < module->constants.count && operand.type != TYPE_LONG_DOUBLE;
}

// Only values have a choice of type, so the engines need not wonder about the others.
static bool type_fits_role(Type type, Role role) {
  if (role == ROLE_IN || role_writes(role)) return type < TYPE_COUNT;
  return type == (role == ROLE_BYTES ? TYPE_U8 : role >= ROLE_LABEL ? TYPE_I64 : 0);
}

static bool fits_role(Module *module, const Instruction *instruction, Operand operand, Role role) {
  if (!type_fits_role(operand.type, role)) return false;
  switch (role) {
  case ROLE_NO: return operand.kind == OPERAND_NONE;
  case ROLE_IN: return is_value(module, operand);
  case ROLE_OUT:
  case ROLE_BOTH: return is_place(module, operand);
  case ROLE_BYTES: return is_cell(module, operand) && !on_tape(module, operand);
  case ROLE_PTR:
  case ROLE_SET:
    return operand.kind == OPERAND_POINTER && operand.pointer < module->pointer_count &&
           (!on_tape(module, operand) || has_trait(instruction, MOVES_HEAD));
  case ROLE_LABEL:
    return operand.kind == OPERAND_NUMBER && (uint32_t)operand.value < module->code.count;
  case ROLE_DATA:
    return operand.kind == OPERAND_NUMBER && is_string(module, (uint32_t)operand.value);
  default: return operand.kind == OPERAND_NUMBER;
  }
}

static bool is_below(Operand number, size_t limit) {
  return (uint32_t)number.value < limit;
}

static bool is_element_size(Operand number) {
  return number.value > 0 && number.value <= LARGEST_ELEMENT &&
         (number.value & (number.value - 1)) == 0;
}

// The rules that the table can't express.
static bool numbers_fit(Module *module, size_t address) {
  const Instruction *in = &module->code.items[address];
  switch ((Opcode)in->op) {
  case OP_MATH: return is_below(in->c, MATH_FUNCTION_COUNT);
  case OP_PICK:
  case OP_PLACE: return is_below(in->c, module->register_count + 1);
  case OP_SWITCH: return is_below(in->b, module->code.count - address - 1);
  case OP_ENTER: return module->traits & MODULE_REFLECTS;
  case OP_POINT:
    if (in->b.value == BUILTIN_IMAGE || in->b.value == BUILTIN_COUNTER)
      return module->traits & MODULE_REFLECTS;
    return is_below(in->b, BUILTIN_COUNT);
  case OP_MOVE:
    if (!on_tape(module, in->a)) return is_element_size(in->c);
    return in->b.kind == OPERAND_NUMBER && in->b.type == TYPE_I64 &&
           in->c.value == (int32_t)type_size(module->tape_type) &&
           extend_reach(module, in->b.value);
  case OP_DISTANCE:
  case OP_ALLOC:
  case OP_RESIZE: return is_element_size(in->c);
  case OP_REFER: return !has_tape(module) && is_below(in->b, module->pointer_count);
  case OP_SCAN: return in->b.value != 0 && extend_reach(module, in->b.value);
  case OP_READ:
  case OP_RECEIVE: return in->a.kind == OPERAND_REGISTER;
  case OP_FORMAT: return is_whole_register(in->c);
  case OP_TEXT:
  case OP_FEED:
  case OP_COPY: return is_below(in->b, module->data.count - (size_t)in->a.value + 1);
  default: return true;
  }
}

const char *verify_instruction(Module *module, size_t address) {
  const Instruction *in = &module->code.items[address];
  if (in->op >= OPCODE_COUNT) return "an unknown opcode";
  for (unsigned i = 0; i < 3; i++) {
    Operand operand = in->operands[i];
    Role role = role_of(in, i);
    if (!fits_role(module, in, operand, role)) return "an operand that is out of place or range";
    if (role != ROLE_IN && !role_writes(role)) continue;
    if ((has_trait(in, INTEGER) && type_is_float(operand.type)) ||
        (has_trait(in, ALIKE) && operand.type != in->a.type))
      return "an operand of the wrong type";
  }
  if (has_trait(in, ON_TAPE) && !on_tape(module, in->a)) return "a tape operation off the tape";
  return numbers_fit(module, address) ? NULL : "a number that is out of range";
}

// Unoptimized tape code is mostly runs of one instruction.
static bool repeats(const Instruction *in) {
  return in->op == in[-1].op && in->op != OP_SWITCH && operand_equal(in->a, in[-1].a) &&
         operand_equal(in->b, in[-1].b) && operand_equal(in->c, in[-1].c);
}

static const char *verify_tables(const Module *module) {
  if (module->traits & ~(uint32_t)MODULE_ALL_TRAITS ||
      (has_tape(module) && module->traits != MODULE_HAS_TAPE))
    return "traits that don't go together";
  if (module->tape_type > TYPE_U64 || (has_tape(module) && type_is_signed(module->tape_type)))
    return "a tape of the wrong type";
  if (module->register_count > MAX_REGISTERS || module->pointer_count > MAX_POINTERS)
    return "too many registers or pointers";
  if (module->data.count > INT32_MAX || (module->data.count > 0 && LAST(&module->data) != 0))
    return "data that doesn't end";
  if (module->image.count > MAX_SOURCE_SIZE) return "too large an image";
  if (module->code.count == 0 || module->code.count > MAX_INSTRUCTIONS)
    return "no code, or too much";
  return NULL;
}

const char *module_verify(Module *module) {
  module->reach = 0;
  for (size_t i = 0; i < module->symbols.count; i++)
    if (!is_string(module, module->symbols.items[i].name)) return "a name outside the data";
  return module_verify_from(module, 0);
}

const char *module_verify_from(Module *module, size_t first) {
  const char *problem = verify_tables(module);
  for (size_t address = first; !problem && address < module->code.count; address++)
    if (address == first || !repeats(&module->code.items[address]))
      problem = verify_instruction(module, address);
  if (!problem && !has_trait(&LAST(&module->code), FINAL)) return "code that runs off its end";
  return problem;
}
