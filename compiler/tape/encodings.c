#include "compiler/tape/encodings.h"

enum { REPLACEMENT = 0xfffd, LAST_CHARACTER = 0x10ffff, FIRST_SURROGATE = 0xd800, NO_BYTE = 0x100 };

// Register 0 is the scratch of the arithmetic.
#define VALUE register_operand(1, TYPE_U64) // the argument and the result
#define BYTE register_operand(2, TYPE_U64)
#define UNREAD register_operand(3, TYPE_U64) // one more than a byte that was read too early, or 0
#define EXTRA register_operand(4, TYPE_U64)
#define LOW register_operand(5, TYPE_U64)
#define RANGE register_operand(6, TYPE_U64)
enum { REGISTER_COUNT = 7 };

static Operand word(int32_t value) {
  return number_operand(value, TYPE_U64);
}

Encoder encoder_open(Compiler *compiler) {
  CellEncoding encoding = (CellEncoding)option_value(&compiler->module->options, OPTION_IO);
  if (encoding != IO_BYTES) compiler->module->register_count = REGISTER_COUNT;
  return (Encoder){compiler, encoding, NONE, NONE};
}

static void call_routine(Compiler *c, Label *routine, Operand argument) {
  if (*routine == NONE) *routine = new_label(c);
  EMIT(c, OP_MOV, VALUE, argument);
  emit_call(c, *routine);
}

void emit_read(Encoder *encoder, Operand cell) {
  if (encoder->encoding == IO_BYTES) {
    EMIT(encoder->compiler, OP_GET, cell, number(1));
    return;
  }
  call_routine(encoder->compiler, &encoder->read, cell);
  EMIT(encoder->compiler, OP_MOV, cell, VALUE);
}

void emit_write(Encoder *encoder, Operand value) {
  if (encoder->encoding == IO_BYTES)
    EMIT(encoder->compiler, OP_PUT, value, number(1));
  else
    call_routine(encoder->compiler, &encoder->write, value);
}

// ---- Pieces ----

static Label label_here(Compiler *c) {
  Label label = new_label(c);
  place_label(c, label);
  return label;
}

static void next_byte(Compiler *c) {
  EMIT(c, OP_MOV, BYTE, word(NO_BYTE));
  EMIT(c, OP_GET, BYTE, number(1));
}

static void first_byte(Compiler *c) {
  Label has_byte = new_label(c);
  EMIT(c, OP_SUB, BYTE, UNREAD, word(1));
  EMIT(c, OP_MOV, UNREAD, word(0));
  emit_branch(c, OP_JNE, BYTE, word(-1), has_byte);
  next_byte(c);
  place_label(c, has_byte);
}

static void unread_and_return(Compiler *c) {
  EMIT(c, OP_ADD, UNREAD, BYTE, word(1));
  EMIT(c, OP_RETURN);
}

// Jumps unless the value is one of the `count` from `first` on. Leaves the difference in register
// 0.
static void branch_unless_in(Compiler *c, Operand value, Operand first, Operand count,
                             Label label) {
  EMIT(c, OP_SUB, register_operand(0, TYPE_U64), value, first);
  emit_branch(c, OP_JLE, count, register_operand(0, TYPE_U64), label);
}

static uint64_t largest_cell(const Compiler *c) {
  return wrap_integer(UINT64_MAX, unsigned_type(type_size(c->module->tape_type)));
}

static Operand cell_bits(const Compiler *c) {
  return number((int64_t)type_size(c->module->tape_type) * 8);
}

// ---- Numbers ----

// `print` takes a number as signed, so the last digit goes by itself.
static void write_decimal(Compiler *c) {
  Label last_digit = new_label(c);
  EMIT(c, OP_DIV, EXTRA, VALUE, word(10));
  emit_branch(c, OP_JEQ, EXTRA, word(0), last_digit);
  EMIT(c, OP_PRINT, EXTRA, number(10));
  place_label(c, last_digit);
  EMIT(c, OP_MOD, EXTRA, VALUE, word(10));
  EMIT(c, OP_ADD, EXTRA, EXTRA, word('\n' << 8 | '0'));
  EMIT(c, OP_PUT, EXTRA, number(2));
  EMIT(c, OP_RETURN);
}

static void read_decimal(Compiler *c) {
  Label skip = new_label(c);
  Label has_text = new_label(c);
  Label signed_part = new_label(c);
  Label digits = new_label(c);
  Label wrong = new_label(c);
  Label done = new_label(c);
  Label at_end = new_label(c);
  Label too_large = new_label(c);
  Operand digit = register_operand(0, TYPE_U64);
  first_byte(c);
  Label look = label_here(c);
  emit_branch(c, OP_JEQ, BYTE, word(' '), skip);
  branch_unless_in(c, BYTE, word('\t'), word('\r' + 1 - '\t'), has_text);
  place_label(c, skip);
  next_byte(c);
  emit_jump(c, look);

  place_label(c, has_text);
  emit_branch(c, OP_JEQ, BYTE, word(NO_BYTE), at_end);
  EMIT(c, OP_MOV, EXTRA, word(1));
  EMIT(c, OP_MOV, RANGE, constant(c, largest_cell(c), TYPE_U64));
  emit_branch(c, OP_JEQ, BYTE, word('+'), signed_part);
  emit_branch(c, OP_JNE, BYTE, word('-'), digits);
  EMIT(c, OP_MOV, EXTRA, word(-1));
  EMIT(c, OP_MOV, RANGE, constant(c, largest_cell(c) / 2 + 1, TYPE_U64));
  place_label(c, signed_part);
  next_byte(c);
  place_label(c, digits);
  branch_unless_in(c, BYTE, word('0'), word(10), wrong);
  EMIT(c, OP_MOV, VALUE, word(0));
  Label another = label_here(c);
  EMIT(c, OP_SUB, LOW, RANGE, digit);
  EMIT(c, OP_DIV, LOW, LOW, word(10));
  emit_branch(c, OP_JLT, LOW, VALUE, too_large);
  EMIT(c, OP_MUL, VALUE, VALUE, word(10));
  EMIT(c, OP_ADD, VALUE, VALUE, digit);
  next_byte(c);
  branch_unless_in(c, BYTE, word('0'), word(10), done);
  emit_jump(c, another);

  place_label(c, wrong);
  emit_fail(c, "the input has something other than a number next (see --io)", number(0));
  place_label(c, too_large);
  emit_fail(c, "the number in the input doesn't fit a cell of % bits (see --cell-bits)",
            cell_bits(c));
  place_label(c, done);
  EMIT(c, OP_MUL, VALUE, VALUE, EXTRA);
  unread_and_return(c);
  place_label(c, at_end);
  EMIT(c, OP_RETURN);
}

// ---- UTF-8 ----

static void write_character(Compiler *c) {
  static const struct {
    int32_t last, lead;
  } forms[] = {{0x7f, 0}, {0x7ff, 0xc0}, {0xffff, 0xe0}, {LAST_CHARACTER, 0xf0}};
  Label replace = new_label(c);
  Label valid = new_label(c);
  emit_branch(c, OP_JLT, word(LAST_CHARACTER), VALUE, replace);
  branch_unless_in(c, VALUE, word(FIRST_SURROGATE), word(0x800), valid);
  place_label(c, replace);
  EMIT(c, OP_MOV, VALUE, word(REPLACEMENT));
  place_label(c, valid);
  for (int32_t more = 0; more < (int32_t)COUNT_OF(forms); more++) {
    Label longer = new_label(c);
    if (forms[more].last < LAST_CHARACTER)
      emit_branch(c, OP_JLT, word(forms[more].last), VALUE, longer);
    for (int32_t i = more; i >= 0; i--) {
      EMIT(c, OP_SHR, EXTRA, VALUE, word(6 * i));
      if (i < more) EMIT(c, OP_AND, EXTRA, EXTRA, word(0x3f));
      EMIT(c, OP_OR, EXTRA, EXTRA, word(i < more ? 0x80 : forms[more].lead));
      EMIT(c, OP_PUT, EXTRA, number(1));
    }
    EMIT(c, OP_RETURN);
    place_label(c, longer);
  }
}

// As Unicode advises, one U+FFFD stands for as many bytes as could have begun a character.
static void read_character(Compiler *c) {
  // For each range of first bytes: how many follow, and the range of the second.
  static const struct {
    int32_t first, last, more, low, high;
  } leads[] = {{0xc2, 0xdf, 1, 0x80, 0xbf}, {0xe0, 0xe0, 2, 0xa0, 0xbf},
               {0xed, 0xed, 2, 0x80, 0x9f}, {0xe1, 0xef, 2, 0x80, 0xbf},
               {0xf0, 0xf0, 3, 0x90, 0xbf}, {0xf1, 0xf3, 3, 0x80, 0xbf},
               {0xf4, 0xf4, 3, 0x80, 0x8f}};
  Label done = new_label(c);
  Label rest = new_label(c);
  Label malformed = new_label(c);
  Label check = new_label(c);
  first_byte(c);
  emit_branch(c, OP_JEQ, BYTE, word(NO_BYTE), done);
  EMIT(c, OP_MOV, VALUE, BYTE);
  emit_branch(c, OP_JLT, BYTE, word(0x80), done);
  for (size_t i = 0; i < COUNT_OF(leads); i++) {
    Label other = new_label(c);
    branch_unless_in(c, BYTE, word(leads[i].first), word(leads[i].last + 1 - leads[i].first),
                     other);
    EMIT(c, OP_AND, VALUE, BYTE, word(0x3f >> leads[i].more));
    EMIT(c, OP_MOV, EXTRA, word(leads[i].more));
    EMIT(c, OP_MOV, LOW, word(leads[i].low));
    EMIT(c, OP_MOV, RANGE, word(leads[i].high + 1 - leads[i].low));
    emit_jump(c, rest);
    place_label(c, other);
  }
  EMIT(c, OP_MOV, VALUE, word(REPLACEMENT));
  emit_jump(c, check);

  place_label(c, rest);
  next_byte(c);
  branch_unless_in(c, BYTE, LOW, RANGE, malformed);
  EMIT(c, OP_AND, BYTE, BYTE, word(0x3f));
  EMIT(c, OP_SHL, VALUE, VALUE, word(6));
  EMIT(c, OP_OR, VALUE, VALUE, BYTE);
  EMIT(c, OP_MOV, LOW, word(0x80));
  EMIT(c, OP_MOV, RANGE, word(0x40));
  EMIT(c, OP_SUB, EXTRA, EXTRA, word(1));
  emit_branch(c, OP_JNE, EXTRA, word(0), rest);
  emit_jump(c, check);
  place_label(c, malformed);
  EMIT(c, OP_MOV, VALUE, word(REPLACEMENT));
  EMIT(c, OP_ADD, UNREAD, BYTE, word(1));

  place_label(c, check);
  emit_branch(c, OP_JLE, VALUE, constant(c, largest_cell(c), TYPE_U64), done);
  emit_fail(c, "the character in the input doesn't fit a cell of % bits (see --cell-bits)",
            cell_bits(c));
  place_label(c, done);
  EMIT(c, OP_RETURN);
}

void encoder_finish(Encoder *encoder) {
  bool has_numbers = encoder->encoding == IO_NUMBERS;
  if (encoder->read != NONE) {
    place_label(encoder->compiler, encoder->read);
    (has_numbers ? read_decimal : read_character)(encoder->compiler);
  }
  if (encoder->write != NONE) {
    place_label(encoder->compiler, encoder->write);
    (has_numbers ? write_decimal : write_character)(encoder->compiler);
  }
}
