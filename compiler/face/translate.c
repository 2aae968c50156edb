#include "compiler/face/translate.h"

#include "runtime/text.h"

#include <math.h>

typedef struct {
  Compiler *compiler;
  const Dialect *dialect;
  const uint8_t *names; // the command's operands
  uint8_t mode;
} Translation;

static Operand scratch(void) {
  return register_operand(0, TYPE_I64);
}

static Type mode_type(const Translation *t) {
  return t->mode == MODE_POINTER ? TYPE_I64 : t->mode;
}

static Operand element_size(const Translation *t) {
  return number(type_size(mode_type(t)));
}

static Operand variable(const Translation *t, unsigned n) {
  return pointer_operand(t->names[n]);
}

static Operand value(const Translation *t, unsigned n) {
  return cell_operand(t->names[n], 0, mode_type(t));
}

static Operand bytes(const Translation *t, unsigned n) {
  return cell_operand(t->names[n], 0, TYPE_U8);
}

static Operand count(const Translation *t, unsigned n) {
  if (t->dialect->numbers_follow_mode) return value(t, n);
  EMIT(t->compiler, OP_PEEK, scratch(), bytes(t, n));
  return scratch();
}

static void fail_in_pointer_mode(const Translation *t) {
  emit_fail(t->compiler, "pointer mode has no numbers; choose another mode first", number(0));
}

// Gives each operand of the instruction the next variable, in the way that its role asks for.
static void translate_plainly(const Translation *t, Opcode op) {
  if (type_is_float(mode_type(t)) && (opcode_table[op].traits & INTEGER)) return;
  // face has no command to copy a value, so programs write |abb.
  if ((op == OP_OR || op == OP_AND) && t->names[1] == t->names[2]) op = OP_MOV;
  Operand operands[3] = {0};
  for (unsigned i = 0; i < 3; i++) {
    Role role = opcode_table[op].roles[i];
    if (role == ROLE_PTR || role == ROLE_SET) operands[i] = variable(t, i);
    if (role == ROLE_IN || role == ROLE_OUT) operands[i] = value(t, i);
    if (role == ROLE_BYTES) operands[i] = bytes(t, i);
  }
  emit(t->compiler, op, operands[0], operands[1], operands[2]);
}

static void fail_for_label(const Translation *t, uint8_t name) {
  char message[48];
  // The name goes in as text, so the two signs that stand for the value must be doubled.
  snprintf(message, sizeof message, "there is no label ':%s%s' to jump to",
           name == '%'   ? "%"
           : name == '$' ? "$"
                         : "",
           first_glyph((Span){&name, 1}).shown);
  emit_fail(t->compiler, message, number(0));
}

static void translate_branch(const Translation *t, Label target) {
  Operand condition = value(t, 0);
  if (t->mode == MODE_POINTER) EMIT(t->compiler, OP_PRESENT, condition = scratch(), variable(t, 0));
  Operand zero = number_operand(0, condition.type);
  if (target != NONE) {
    emit_branch(t->compiler, OP_JNE, condition, zero, target);
    return;
  }
  Label not_taken = new_label(t->compiler);
  emit_branch(t->compiler, OP_JEQ, condition, zero, not_taken);
  fail_for_label(t, t->names[1]);
  place_label(t->compiler, not_taken);
}

static uint8_t named_mode(const Translation *t) {
  uint8_t mode = dialect_mode(t->dialect, t->names[0]);
  return mode == MODE_UNKNOWN ? t->mode : mode;
}

static void translate_convert(const Translation *t) {
  uint8_t mode = named_mode(t);
  if (mode == MODE_POINTER)
    fail_in_pointer_mode(t);
  else if (mode_of_letter(t->names[0], true) != MODE_UNKNOWN)
    EMIT(t->compiler, OP_MOV, cell_operand(t->names[1], 0, mode), value(t, 1));
}

static void translate_math(Translation *t, MathFunction function) {
  if (function == MATH_fabs && (t->mode == TYPE_U32 || t->mode == TYPE_U64))
    t->mode = (uint8_t)signed_type(type_size(t->mode));
  EMIT(t->compiler, OP_MATH, value(t, 0), value(t, 1), number(function));
}

static void translate_transfer(const Translation *t, Opcode op) {
  Operand size = count(t, 2);
  if (size.kind != OPERAND_REGISTER) EMIT(t->compiler, OP_MOV, scratch(), size);
  EMIT(t->compiler, op, scratch(), bytes(t, 1), variable(t, 3));
  EMIT(t->compiler, OP_OFFER, value(t, 0), scratch());
}

static void translate_format(const Translation *t, Opcode op, size_t size) {
  for (unsigned i = 3; i < size; i += 2) {
    uint8_t mode = mode_of_letter(t->names[i], true);
    if (mode == MODE_POINTER)
      EMIT(t->compiler, OP_ARGPTR, variable(t, i + 1));
    else
      EMIT(t->compiler, OP_ARG, cell_operand(t->names[i + 1], 0, mode));
  }
  if (op == OP_FORMAT) {
    EMIT(t->compiler, OP_MOV, scratch(), element_size(t));
    EMIT(t->compiler, op, variable(t, 1), bytes(t, 2), scratch());
  } else {
    EMIT(t->compiler, op, scratch(), bytes(t, 1), bytes(t, 2));
  }
  EMIT(t->compiler, OP_OFFER, value(t, 0), scratch());
}

uint8_t translate_command(Compiler *compiler, const FaceReader *reader, const Command *command,
                          uint8_t mode, Label target) {
  Translation translation = {compiler, reader->dialect, reader->image.bytes + command->operands,
                             mode};
  Translation *t = &translation;
  FaceKind kind = command->syntax.kind;
  int detail = (int)command->syntax.detail;
  Opcode op = (Opcode)detail;
  if (mode == MODE_POINTER && kind >= FACE_VALUE) {
    fail_in_pointer_mode(t);
    return mode;
  }
  switch (kind) {
  case FACE_BLANK:
  case FACE_COMMENT:
  case FACE_LABEL: break;
  case FACE_CUT_SHORT:
    emit_fail(compiler, "the source ends in the middle of this command", number(0));
    break;
  case FACE_TOO_LONG:
    emit_fail(compiler, "this has more than the limit of % arguments",
              number(MAX_FORMAT_ARGUMENTS));
    break;
  case FACE_QUIT: EMIT(compiler, OP_HALT, number(0)); break;
  case FACE_JUMP:
    if (target == NONE)
      fail_for_label(t, t->names[0]);
    else
      emit_jump(compiler, target);
    break;
  case FACE_BRANCH: translate_branch(t, target); break;
  case FACE_MODE: return named_mode(t);
  case FACE_POINTER:
  case FACE_VALUE: translate_plainly(t, op); break;
  case FACE_REFLECT:
    EMIT(compiler, OP_POINT, variable(t, 0), number(BUILTIN_IMAGE));
    EMIT(compiler, OP_POINT, variable(t, 1), number(BUILTIN_COUNTER));
    break;
  case FACE_POINT: EMIT(compiler, OP_POINT, variable(t, 0), number(detail)); break;
  case FACE_REFER: EMIT(compiler, OP_REFER, variable(t, 0), number(t->names[1])); break;
  case FACE_STEP: EMIT(compiler, OP_MOVE, variable(t, 0), number(detail), element_size(t)); break;
  case FACE_SHIFT:
    EMIT(compiler, OP_MOVE, variable(t, 0),
         t->dialect->numbers_follow_mode ? value(t, 1) : cell_operand(t->names[1], 0, TYPE_I32),
         element_size(t));
    break;
  case FACE_ALLOCATE: EMIT(compiler, op, variable(t, 0), count(t, 1), element_size(t)); break;
  case FACE_DISTANCE:
    EMIT(compiler, OP_DISTANCE, value(t, 0), variable(t, 1), element_size(t));
    break;
  case FACE_DIGIT: EMIT(compiler, OP_MOV, value(t, 0), number_operand(detail, mode)); break;
  case FACE_NOT: EMIT(compiler, op, value(t, 0), value(t, 1), number_operand(0, mode)); break;
  case FACE_COMPLEMENT:
    if (!type_is_float(mode))
      EMIT(compiler, op, value(t, 0), value(t, 1), number_operand(-1, mode));
    break;
  case FACE_CONVERT: translate_convert(t); break;
  case FACE_MATH: translate_math(t, (MathFunction)detail); break;
  case FACE_PI:
    EMIT(compiler, OP_MOV, value(t, 0), constant(compiler, (Value){.f64 = M_PI}.bits, TYPE_F64));
    break;
  case FACE_RAND_MAX: EMIT(compiler, OP_MOV, value(t, 0), number(INT32_MAX)); break;
  case FACE_TRANSFER: translate_transfer(t, op); break;
  case FACE_FORMAT: translate_format(t, op, command->end - command->operands); break;
  }
  return mode;
}
