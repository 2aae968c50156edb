// Writing a WebAssembly module that has one function.
#pragma once

#include "runtime/pool.h"

typedef enum { WASM_I32, WASM_I64, WASM_F32, WASM_F64, WASM_TYPE_COUNT } WasmType;

// Of those that come in groups, only the first is named. The others follow as the comments say.
enum {
  WASM_BLOCK = 0x02,
  WASM_LOOP = 0x03,
  WASM_IF = 0x04,
  WASM_END = 0x0b,
  WASM_BR = 0x0c,
  WASM_BR_IF = 0x0d,
  WASM_BR_TABLE = 0x0e,
  WASM_SELECT = 0x1b,
  WASM_GET = 0x20,
  WASM_SET = 0x21,
  WASM_TEE = 0x22,
  WASM_LOAD = 0x28,       // by WasmType
  WASM_I32_LOAD8 = 0x2c,  // signed, unsigned; the same for 16 bits
  WASM_I64_LOAD8 = 0x30,  // signed, unsigned; the same for 16 and 32 bits
  WASM_STORE = 0x36,      // by WasmType
  WASM_I32_STORE8 = 0x3a, // 16 bits
  WASM_I64_STORE8 = 0x3c, // 16 bits, 32 bits
  WASM_I32_EQZ = 0x45,
  WASM_I32_EQ = 0x46, // by WasmRelation
  WASM_I64_EQZ = 0x50,
  WASM_I64_EQ = 0x51, // by WasmRelation
  WASM_F32_EQ = 0x5b, // by WasmRelation, up to WASM_LT
  WASM_F64_EQ = 0x61,
  WASM_I32_ADD = 0x6a, // by WasmArithmetic
  WASM_I64_ADD = 0x7c,
  WASM_F32_ADD = 0x92, // by WasmArithmetic, up to WASM_DIV
  WASM_F64_ADD = 0xa0,
  WASM_WRAP = 0xa7,
  WASM_WIDEN_SIGNED = 0xac, // unsigned
  WASM_F32_FROM_I64 = 0xb4,
  WASM_F32_FROM_F64 = 0xb6,
  WASM_F64_FROM_I64 = 0xb9,
  WASM_F64_FROM_F32 = 0xbb,
  WASM_BITS_OF_F32 = 0xbc,
  WASM_BITS_OF_F64 = 0xbd,
  WASM_F32_OF_BITS = 0xbe,
  WASM_F64_OF_BITS = 0xbf,
  WASM_I32_EXTEND8 = 0xc0, // 16 bits
  WASM_I64_EXTEND8 = 0xc2, // 16 bits, 32 bits
  WASM_SATURATE = 0xfc,    // takes an operand that says from which type
};

enum { SATURATE_F32_TO_I64 = 4, SATURATE_F64_TO_I64 = 6 };

// In both of these, the unsigned operation follows the signed one.
typedef enum { WASM_EQ, WASM_NE, WASM_LT, WASM_GT = 4, WASM_LE = 6, WASM_GE = 8 } WasmRelation;
typedef enum {
  WASM_ADD,
  WASM_SUB,
  WASM_MUL,
  WASM_DIV,
  WASM_REM = 5,
  WASM_AND = 7,
  WASM_OR,
  WASM_XOR,
  WASM_SHL,
  WASM_SHR
} WasmArithmetic;

enum { UNSIGNED = 1 };

// The types of the functions that can be called, which all give a result of their last type. The
// module's own function is of the first, and ignores its parameters.
typedef enum { TAKES_TWO_I32, TAKES_I32_AND_FOUR_I64 } WasmSignature;

typedef struct {
  uintptr_t address;
  uint8_t signature;
} WasmCallee;

typedef struct {
  Pool *pool;
  ByteVector code;
  ByteVector locals; // the WasmType of each, after the parameters
  IndexVector rare;  // the offsets of the `if`s that are seldom entered
  VECTOR(WasmCallee) callees;
  uint32_t depth; // how many blocks are open
} WasmFunction;

// A block's label is the depth inside it.
typedef uint32_t WasmLabel;

uint32_t wasm_new_local(WasmFunction *f, WasmType type);

void wasm_op(WasmFunction *f, unsigned op);
void wasm_op_with(WasmFunction *f, unsigned op, uint32_t operand);
void wasm_operand(WasmFunction *f, uint32_t operand);
void wasm_constant(WasmFunction *f, WasmType type, uint64_t bits);
// A load or a store, at any alignment.
void wasm_access(WasmFunction *f, unsigned op, uint32_t offset);
// The callee is an index in the VM's table, which is what C has as a pointer to it.
void wasm_call(WasmFunction *f, WasmSignature signature, uintptr_t callee);

WasmLabel wasm_open(WasmFunction *f, unsigned op);
void wasm_open_rare_if(WasmFunction *f);
void wasm_close(WasmFunction *f);

static inline void wasm_branch(WasmFunction *f, unsigned op, WasmLabel label) {
  wasm_op_with(f, op, f->depth - label);
}

// The module imports env.memory, and table.N for each callee. It exports the function as `run`.
ByteVector wasm_module(WasmFunction *f);
