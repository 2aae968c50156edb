#include "vm/backends/wasm/encode.h"

#include <string.h>

enum {
  PARAMETER_COUNT = 2,
  I32_CODE = 0x7f,
  NO_RESULT = 0x40,
  CALL_INDIRECT = 0x11,
  I32_CONST = 0x41
};
enum { SECTION_CUSTOM = 0, SECTION_CODE = 10 };

static void put_unsigned(Pool *pool, ByteVector *out, size_t number) {
  for (; number >= 0x80; number >>= 7) PUSH(pool, out, (uint8_t)(number | 0x80));
  PUSH(pool, out, (uint8_t)number);
}

static void put_signed(Pool *pool, ByteVector *out, int64_t number) {
  for (; number < -0x40 || number >= 0x40; number >>= 7) PUSH(pool, out, (uint8_t)(number | 0x80));
  PUSH(pool, out, (uint8_t)(number & 0x7f));
}

static void put_sized(Pool *pool, ByteVector *out, const void *bytes, size_t size) {
  put_unsigned(pool, out, size);
  append_bytes(pool, out, bytes, size);
}

// ---- Instructions ----

uint32_t wasm_new_local(WasmFunction *f, WasmType type) {
  PUSH(f->pool, &f->locals, (uint8_t)type);
  return PARAMETER_COUNT + (uint32_t)f->locals.count - 1;
}

void wasm_op(WasmFunction *f, unsigned op) {
  PUSH(f->pool, &f->code, (uint8_t)op);
}

void wasm_operand(WasmFunction *f, uint32_t operand) {
  put_unsigned(f->pool, &f->code, operand);
}

void wasm_op_with(WasmFunction *f, unsigned op, uint32_t operand) {
  wasm_op(f, op);
  wasm_operand(f, operand);
}

void wasm_constant(WasmFunction *f, WasmType type, uint64_t bits) {
  wasm_op(f, I32_CONST + type);
  if (type >= WASM_F32)
    append_bytes(f->pool, &f->code, &bits, type == WASM_F32 ? sizeof(float) : sizeof(double));
  else
    put_signed(f->pool, &f->code, type == WASM_I32 ? (int32_t)bits : (int64_t)bits);
}

void wasm_access(WasmFunction *f, unsigned op, uint32_t offset) {
  wasm_op_with(f, op, 0);
  wasm_operand(f, offset);
}

void wasm_call(WasmFunction *f, WasmSignature signature, uintptr_t callee) {
  wasm_constant(f, WASM_I32, callee);
  wasm_op_with(f, CALL_INDIRECT, signature);
  wasm_operand(f, 0);
}

WasmLabel wasm_open(WasmFunction *f, unsigned op) {
  wasm_op_with(f, op, NO_RESULT);
  return ++f->depth;
}

void wasm_open_rare_if(WasmFunction *f) {
  PUSH(f->pool, &f->rare, (uint32_t)f->code.count);
  wasm_open(f, WASM_IF);
}

void wasm_close(WasmFunction *f) {
  wasm_op(f, WASM_END);
  f->depth--;
}

// ---- The module ----

// clang-format off
static const char preamble[] =
    "\0asm" "\1\0\0\0"
    "\1\x10" "\2" "\x60\2\x7f\x7f\1\x7f" "\x60\5\x7f\x7e\x7e\x7e\x7e\1\x7e" // the signatures
    "\2\x1d" "\2" "\3env\6memory\2\0\0" "\3env\5table\1\x70\0\0"            // the imports
    "\3\2"   "\1" "\0"                                                      // the function's type
    "\7\7"   "\1" "\3run\0\0";                                              // its export
// clang-format on

// A host that knows of these hints keeps the rare ways, and their spills, out of the loops.
static void put_hints(const WasmFunction *f, size_t code_start, ByteVector *module) {
  static const char name[] = "metadata.code.branch_hint";
  ByteVector section = {0};
  put_sized(f->pool, &section, name, strlen(name));
  append_bytes(f->pool, &section, "\1\0", 2); // for one function, the first
  put_unsigned(f->pool, &section, f->rare.count);
  EACH_ITEM(offset, &f->rare) {
    put_unsigned(f->pool, &section, code_start + *offset);
    put_sized(f->pool, &section, &(uint8_t){false}, 1);
  }
  put_unsigned(f->pool, module, SECTION_CUSTOM);
  put_sized(f->pool, module, section.items, section.count);
}

ByteVector wasm_module(WasmFunction *f) {
  ByteVector module = {0};
  ByteVector section = {0};
  ByteVector body = {0};
  append_bytes(f->pool, &module, preamble, sizeof preamble - 1);
  put_unsigned(f->pool, &body, f->locals.count);
  EACH_ITEM(type, &f->locals) {
    put_unsigned(f->pool, &body, 1);
    PUSH(f->pool, &body, (uint8_t)(I32_CODE - *type));
  }
  put_hints(f, body.count, &module);
  wasm_op(f, WASM_END);
  append_bytes(f->pool, &body, f->code.items, f->code.count);
  put_unsigned(f->pool, &section, 1);
  put_sized(f->pool, &section, body.items, body.count);
  put_unsigned(f->pool, &module, SECTION_CODE);
  put_sized(f->pool, &module, section.items, section.count);
  return module;
}
