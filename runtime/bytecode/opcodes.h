// The instruction set. The enum, the verifier, the file format, the listing and the passes all
// follow from this table. Any change to what a file may have needs a new FORMAT_VERSION.
#pragma once

#include "runtime/common.h"

// What an instruction does with an operand.
typedef enum {
  ROLE_NO,    // nothing: the operand is absent
  ROLE_IN,    // reads a value from a register, a cell or a constant
  ROLE_OUT,   // writes a register or a cell
  ROLE_BOTH,  // reads a register or a cell, and may write it
  ROLE_BYTES, // reads or writes the bytes from a cell onwards
  ROLE_PTR,   // uses a pointer
  ROLE_SET,   // changes a pointer
  ROLE_LABEL, // may jump to an address
  ROLE_NUM,   // a number in the instruction itself
  ROLE_DATA,  // an offset into the module's data
} Role;

enum {
  PURE = 1 << 0,       // it only computes a, and on registers it can't fault
  ALIKE = 1 << 1,      // its values all have one type
  INTEGER = 1 << 2,    // its values are integers
  FINAL = 1 << 3,      // it never goes on to the next instruction
  MOVES_HEAD = 1 << 4, // its pointer may be the head of the tape
  ON_TAPE = 1 << 5,    // its cell must be on the tape
  SEES_ALL = 1 << 6,   // it uses registers that its operands don't name
};

// clang-format off
#define OPCODES(X)                                                                                  \
  /* name     a      b      c      traits */                                                        \
  X(NOP,      NO,    NO,    NO,    0)                       /* nothing */                           \
  X(MOV,      OUT,   IN,    NO,    PURE)                    /* a = b, converted to a's type */      \
  X(ADD,      OUT,   IN,    IN,    PURE | ALIKE)            /* a = b + c */                         \
  X(SUB,      OUT,   IN,    IN,    PURE | ALIKE)            /* a = b - c */                         \
  X(MUL,      OUT,   IN,    IN,    PURE | ALIKE)            /* a = b * c */                         \
  X(DIV,      OUT,   IN,    IN,    ALIKE)                   /* a = b / c */                         \
  X(MOD,      OUT,   IN,    IN,    ALIKE)                   /* a = b % c */                         \
  X(AND,      OUT,   IN,    IN,    PURE | ALIKE | INTEGER)  /* a = b & c */                         \
  X(OR,       OUT,   IN,    IN,    PURE | ALIKE | INTEGER)  /* a = b | c */                         \
  X(XOR,      OUT,   IN,    IN,    PURE | ALIKE | INTEGER)  /* a = b ^ c */                         \
  X(SHL,      OUT,   IN,    IN,    PURE | ALIKE | INTEGER)  /* a = b << c % 64 */                   \
  X(SHR,      OUT,   IN,    IN,    PURE | ALIKE | INTEGER)  /* a = b >> c % 64 */                   \
  X(LT,       OUT,   IN,    IN,    PURE | ALIKE)            /* a = b < c */                         \
  X(GT,       OUT,   IN,    IN,    PURE | ALIKE)            /* a = b > c */                         \
  X(EQ,       OUT,   IN,    IN,    PURE | ALIKE)            /* a = b == c */                        \
  X(MIN,      OUT,   IN,    IN,    PURE | ALIKE)            /* a = the smaller of b and c */        \
  X(MAX,      OUT,   IN,    IN,    PURE | ALIKE)            /* a = the larger of b and c */         \
  X(POW,      OUT,   IN,    IN,    ALIKE)                   /* a = b to the power c */              \
  X(MULADD,   BOTH,  IN,    IN,    PURE | ALIKE | INTEGER)  /* a += b * c */                        \
  X(MATH,     OUT,   IN,    NUM,   ALIKE)                   /* a = MathFunction c of b */           \
  X(PICK,     OUT,   IN,    NUM,   INTEGER | SEES_ALL)      /* a = register b, of the first c */    \
  X(PLACE,    IN,    IN,    NUM,   INTEGER | SEES_ALL)      /* register a, of the first c, = b */   \
  X(PEEK,     OUT,   BYTES, NO,    INTEGER)                 /* a = 8 bytes at b, or what is left */ \
  X(OFFER,    OUT,   IN,    NO,    0)                       /* a = b, unless a's pointer is null */ \
                                                                                                    \
  X(JUMP,     NO,    NO,    LABEL, FINAL)                   /* go to c */                           \
  X(JEQ,      IN,    IN,    LABEL, ALIKE)                   /* go to c if a == b */                 \
  X(JNE,      IN,    IN,    LABEL, ALIKE)                   /* go to c if a != b */                 \
  X(JLT,      IN,    IN,    LABEL, ALIKE | INTEGER)         /* go to c if a < b */                  \
  X(JLE,      IN,    IN,    LABEL, ALIKE | INTEGER)         /* go to c if a <= b */                 \
  X(SWITCH,   IN,    NUM,   NO,    INTEGER)                 /* skip a instructions, b at most */    \
  X(CALL,     NO,    NO,    LABEL, 0)                       /* go to c, and come back */            \
  X(RETURN,   NO,    NO,    NO,    FINAL)                   /* go back to after the last call */    \
  X(ENTER,    NUM,   NO,    NO,    FINAL)                   /* go to index a of the image */        \
  X(HALT,     IN,    NO,    NO,    FINAL | INTEGER)         /* end the program with status a */     \
  X(FAIL,     DATA,  IN,    NO,    FINAL | INTEGER)         /* fault with message a, about b */     \
  X(SAVE,     IN,    NO,    NO,    INTEGER)                 /* push a on the VM's own stack */      \
  X(RESTORE,  OUT,   NO,    NO,    INTEGER)                 /* pop a from it */                     \
  X(BIND,     IN,    IN,    NO,    INTEGER)                 /* table[a] = b, if b is not 0 */       \
  X(LOOKUP,   OUT,   IN,    NO,    INTEGER)                 /* a = table[b], or 0 */                \
                                                                                                    \
  X(POINT,    SET,   NUM,   NO,    0)                       /* a points at Builtin b */            \
  X(ASSIGN,   SET,   PTR,   NO,    0)                       /* a = b */                             \
  X(MOVE,     SET,   IN,    NUM,   MOVES_HEAD)                   /* move a by (i32) b times c bytes */   \
  X(REWIND,   SET,   NO,    NO,    0)                       /* move a to its origin */              \
  X(ANCHOR,   SET,   NO,    NO,    0)                       /* a's position becomes its origin */   \
  X(DISTANCE, OUT,   PTR,   NUM,   0)                       /* a = (b - its origin) / c */          \
  X(ALLOC,    SET,   IN,    NUM,   0)                       /* a = b new elements of c bytes */     \
  X(RESIZE,   SET,   IN,    NUM,   0)                       /* the same, but a's last keeps data */ \
  X(REFER,    SET,   NUM,   NO,    0)                       /* a points at pointer b itself */      \
  X(FETCH,    SET,   PTR,   NO,    0)                       /* a = the pointer that b points at */  \
  X(PRESENT,  OUT,   PTR,   NO,    INTEGER)                 /* a = that pointer is not null */      \
  X(SCAN,     IN,    NUM,   NO,    ON_TAPE)                 /* move by b cells until a is 0 */      \
  X(BOUND,    IN,    IN,    NO,    ON_TAPE | INTEGER)       /* fault unless a is cell 0 to b - 1 */ \
                                                                                                    \
  X(PUT,      IN,    IN,    NO,    INTEGER)                 /* write up to b low bytes of a */      \
  X(GET,      BOTH,  IN,    NO,    INTEGER)                 /* a = up to b bytes, if any are left */\
  X(WRITE,    IN,    BYTES, PTR,   0)                       /* write a bytes at b to stream c */    \
  X(READ,     BOTH,  BYTES, PTR,   INTEGER)                 /* read a bytes to b; a = how many */   \
  X(RECEIVE,  BOTH,  BYTES, PTR,   INTEGER)                 /* the same, but wait for only one */   \
  X(PRINT,    IN,    IN,    NO,    INTEGER)                 /* write a as a number in base b */     \
  X(PARSE,    OUT,   IN,    NO,    INTEGER)                 /* a = a number read in base b */       \
  X(TEXT,     DATA,  NUM,   NO,    0)                       /* write b bytes of data at a */        \
  X(FEED,     DATA,  NUM,   NO,    0)                       /* b bytes of data at a are the input */\
  X(DUMP,     IN,    BYTES, NO,    INTEGER)                 /* write a bytes at b as a hex dump */  \
  X(INSPECT,  IN,    NO,    NO,    ON_TAPE)                 /* show the cells around a */           \
                                                                                                    \
  X(COPY,     DATA,  NUM,   BYTES, 0)                       /* copy b bytes of data at a to c */    \
  X(STRLEN,   OUT,   BYTES, NO,    0)                       /* a = the length of string b */        \
  X(STRCMP,   OUT,   BYTES, BYTES, 0)                       /* a = how strings b and c compare */   \
  X(ARG,      IN,    NO,    NO,    0)                       /* pass the value a to the next ... */  \
  X(ARGPTR,   PTR,   NO,    NO,    0)                       /* ... or pass the pointer a */         \
  X(FORMAT,   SET,   BYTES, BOTH,  INTEGER)                 /* a = sprintf(b); c = its length */    \
  X(UNFORMAT, OUT,   BYTES, BYTES, INTEGER)                 /* a = sscanf(b, c) */                  \
  X(RANDOM,   OUT,   NO,    NO,    0)                       /* a = rand() */                        \
  X(SEED,     IN,    NO,    NO,    0)                       /* srand(a) */                          \
  X(ARGC,     OUT,   NO,    NO,    0)                       /* a = the number of arguments */     \
                                                                                                    \
  /* Only stretches have this one, and no file does. */                                             \
  X(TALLY,    IN,    IN,    IN,    INTEGER)                 /* count a * b passes of c commands */
// clang-format on

typedef enum {
#define X(name, a, b, c, traits) OP_##name,
  OPCODES(X)
#undef X
      OPCODE_COUNT
} Opcode;

enum { STORED_OPCODE_COUNT = OP_TALLY }; // those that a file may have

typedef struct {
  char name[12];
  uint8_t roles[3];
  uint8_t traits;
} OpcodeInfo;

extern const OpcodeInfo opcode_table[OPCODE_COUNT];

// What OP_POINT can point at. The streams have the numbers of their descriptors.
typedef enum {
  BUILTIN_INPUT,
  BUILTIN_OUTPUT,
  BUILTIN_ERRORS,
  BUILTIN_IMAGE,   // the program's own text
  BUILTIN_COUNTER, // the index in the image of the command that is running
  BUILTIN_ARGUMENTS,
  BUILTIN_COUNT
} Builtin;

#define MATH_FUNCTIONS(X) \
  X(ceil) X(floor) X(round) X(fabs) X(sin) X(cos) X(tan) X(asin) X(acos) X(atan) X(exp) X(log)

typedef enum {
#define X(name) MATH_##name,
  MATH_FUNCTIONS(X)
#undef X
      MATH_FUNCTION_COUNT
} MathFunction;

extern const char math_function_names[MATH_FUNCTION_COUNT][8];

// As C writes it, for an opcode from ADD to EQ.
const char *operator_sign(Opcode op);
