#include "runtime/bytecode/listing.h"

#include "runtime/text.h"

#include <inttypes.h>

enum { LONGEST_STRING_SHOWN = 48 };

#define X(name) #name,
const char math_function_names[MATH_FUNCTION_COUNT][8] = {MATH_FUNCTIONS(X)};
#undef X

const char *operator_sign(Opcode op) {
  static const char signs[][3] = {"+", "-",  "*",  "/", "%", "&", "|",
                                  "^", "<<", ">>", "<", ">", "=="};
  return signs[op - OP_ADD];
}

void list_value(FILE *out, Value value, Type type) {
  if (type_is_float(type))
    fprintf(out, "%.*Lg", type == TYPE_F32 ? 8 : 16, value_to_shown_real(value, type));
  else
    fprintf(out, type_is_signed(type) ? "%" PRId64 : "%" PRIu64, value.bits);
}

void list_operand(FILE *out, const Module *module, Operand operand) {
  if (operand.kind == OPERAND_NUMBER) {
    fprintf(out, "%d", operand.value);
  } else if (operand.kind == OPERAND_CONSTANT) {
    list_value(out, constant_value(module, operand), operand.type);
  } else if (operand.kind == OPERAND_REGISTER) {
    fputs(module_name(module, OPERAND_REGISTER, (uint32_t)operand.value).text, out);
  } else if (operand.kind == OPERAND_POINTER) {
    fputs(module_name(module, OPERAND_POINTER, operand.pointer).text, out);
  } else {
    fprintf(out, "[%s", module_name(module, OPERAND_POINTER, operand.pointer).text);
    if (operand.kind == OPERAND_INDEXED)
      fprintf(out, "+%s", module_name(module, OPERAND_REGISTER, (uint32_t)operand.value).text);
    else if (operand.value != 0)
      fprintf(out, "%+d", operand.value);
    fputc(']', out);
  }
}

static void list_data(FILE *out, const Module *module, const Instruction *instruction) {
  const uint8_t *bytes = module->data.items + instruction->a.value;
  size_t size = role_of(instruction, 1) == ROLE_NUM
                    ? (size_t)instruction->b.value
                    : strnlen((const char *)bytes, LONGEST_STRING_SHOWN + 1);
  fputc('"', out);
  print_visible(out, (Span){bytes, MIN(size, LONGEST_STRING_SHOWN)});
  fputs(size > LONGEST_STRING_SHOWN ? "\"..." : "\"", out);
}

static void list_number(FILE *out, const Instruction *instruction, int32_t number) {
  static const char *const builtins[BUILTIN_COUNT] = {"input", "output",  "errors",
                                                      "image", "counter", "arguments"};
  if (instruction->op == OP_POINT)
    fputs(builtins[number], out);
  else if (instruction->op == OP_MATH)
    fputs(math_function_names[number], out);
  else
    fprintf(out, "%d", number);
}

static bool holds_value(const Instruction *instruction, unsigned operand) {
  return role_of(instruction, operand) == ROLE_IN || role_writes(role_of(instruction, operand));
}

// The first value's type follows the opcode, unless it is i64. Other types follow their operands.
static void list_instruction(FILE *out, const Module *module, const Instruction *instruction) {
  Type type = TYPE_I64;
  for (unsigned i = 3; i-- > 0;)
    if (holds_value(instruction, i)) type = instruction->operands[i].type;
  for (const char *letter = opcode_table[instruction->op].name; *letter; letter++)
    fputc(*letter | 0x20, out);
  if (type != TYPE_I64) fprintf(out, ".%s", type_names[type]);

  const char *separator = " ";
  for (unsigned i = 0; i < 3; i++) {
    Operand operand = instruction->operands[i];
    if (role_of(instruction, i) == ROLE_NO) continue;
    fputs(separator, out);
    separator = ", ";
    switch (role_of(instruction, i)) {
    case ROLE_LABEL: fprintf(out, "@%d", operand.value); break;
    case ROLE_NUM: list_number(out, instruction, operand.value); break;
    case ROLE_DATA: list_data(out, module, instruction); break;
    default: list_operand(out, module, operand);
    }
    if (holds_value(instruction, i) && operand.type != type && operand.kind != OPERAND_NUMBER)
      fprintf(out, ".%s", type_names[operand.type]);
  }
}

static void list_heading(FILE *out, const Module *module) {
  fputs("; ", out);
  print_visible(out, span_of(module->source.name));
  fputs(": ", out);
  print_visible(out, span_of(module->options.language));
  if (module->language_guessed) fputs(" (chosen from the source)", out);
  for (uint64_t given = module->options.given; given;) {
    Option option = take_bit(&given);
    fprintf(out, ", %s=", option_table[option].name);
    print_visible(out, span_of(option_text(&module->options, option).text));
  }
  fputc('\n', out);
}

void module_list(FILE *out, const Module *module, size_t first) {
  Locator locator = locator_open(&module->source);
  list_heading(out, module);
  for (size_t address = first;
       address < module->code.count && !is_folded(module, (uint32_t)address) && !ferror(out);
       address++) {
    const Instruction *instruction = &module->code.items[address];
    char place[24] = "";
    if (instruction->position != NONE) {
      Location at = locator_find(&locator, module_source_offset(module, instruction->position));
      snprintf(place, sizeof place, "%u:%u", at.line, at.column);
    }
    fprintf(out, "%6zu  %-9s ", address, place);
    list_instruction(out, module, instruction);
    uint8_t landmark =
        instruction->flags & ENDS_COMMAND ? landmark_at(module, instruction->position) : 0;
    fputs(landmark & MAKES_CALL ? "  ; call" : landmark & MAKES_RETURN ? "  ; return" : "", out);
    fputc('\n', out);
  }
  locator_close(&locator);
}
