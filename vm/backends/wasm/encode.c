#include "vm/backends/wasm/encode.h"

#include <stdio.h>
#include <string.h>

enum { PARAMETER_COUNT = 2, I32_CODE = 0x7f, NO_RESULT = 0x40, CALL = 0x10, I32_CONST = 0x41 };
enum {
  SECTION_CUSTOM = 0,
  SECTION_IMPORT = 2,
  SECTION_FUNCTION,
  SECTION_EXPORT = 7,
  SECTION_CODE = 10
};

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
  uint32_t index = 0;
  while (index < f->callees.count && f->callees.items[index].address != callee) index++;
  if (index == f->callees.count) PUSH(f->pool, &f->callees, (WasmCallee){callee, signature});
  wasm_op_with(f, CALL, index);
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
    "\1\x10" "\2" "\x60\2\x7f\x7f\1\x7f" "\x60\5\x7f\x7e\x7e\x7e\x7e\1\x7e"; // the signatures
static const char memory_import[] = "\3env\6memory\2\0\0";
// clang-format on

// Leaves the section empty.
static void put_section(Pool *pool, ByteVector *module, unsigned kind, ByteVector *section) {
  put_unsigned(pool, module, kind);
  put_sized(pool, module, section->items, section->count);
  section->count = 0;
}

// To import the whole table would cost as much as it is long, and it grows with each module.
static void put_interface(const WasmFunction *f, ByteVector *module) {
  ByteVector section = {0};
  append_bytes(f->pool, module, preamble, sizeof preamble - 1);
  put_unsigned(f->pool, &section, 1 + f->callees.count);
  append_bytes(f->pool, &section, memory_import, sizeof memory_import - 1);
  EACH_ITEM(callee, &f->callees) {
    char name[16];
    put_sized(f->pool, &section, "table", strlen("table"));
    put_sized(f->pool, &section, name,
              (size_t)snprintf(name, sizeof name, "%zu", (size_t)callee->address));
    append_bytes(f->pool, &section, (uint8_t[]){0, callee->signature}, 2);
  }
  put_section(f->pool, module, SECTION_IMPORT, &section);
  append_bytes(f->pool, &section, (uint8_t[]){1, TAKES_TWO_I32}, 2);
  put_section(f->pool, module, SECTION_FUNCTION, &section);
  append_bytes(f->pool, &section, "\1\3run",
               sizeof "\1\3run"); // the NUL says that it is a function
  put_unsigned(f->pool, &section, f->callees.count);
  put_section(f->pool, module, SECTION_EXPORT, &section);
}

// A host that knows of these hints keeps the rare ways, and their spills, out of the loops.
static void put_hints(const WasmFunction *f, size_t code_start, ByteVector *module) {
  static const char name[] = "metadata.code.branch_hint";
  ByteVector section = {0};
  put_sized(f->pool, &section, name, strlen(name));
  put_unsigned(f->pool, &section, 1); // function, which comes after those that it imports
  put_unsigned(f->pool, &section, f->callees.count);
  put_unsigned(f->pool, &section, f->rare.count);
  EACH_ITEM(offset, &f->rare) {
    put_unsigned(f->pool, &section, code_start + *offset);
    put_sized(f->pool, &section, &(uint8_t){false}, 1);
  }
  put_section(f->pool, module, SECTION_CUSTOM, &section);
}

ByteVector wasm_module(WasmFunction *f) {
  ByteVector module = {0};
  ByteVector section = {0};
  ByteVector body = {0};
  put_interface(f, &module);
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
  put_section(f->pool, &module, SECTION_CODE, &section);
  return module;
}
