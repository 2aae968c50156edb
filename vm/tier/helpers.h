// The C functions that optimized code calls. None calls the host.
//
// One that returns 0 has declined, and changed nothing, or else has stopped the machine. The code
// then leaves at the instruction.
#pragma once

#include "vm/machine/machine.h"

// clang-format off
#define HELPERS(X)                                                                                  \
  /* These are pure, and never decline. */                                                          \
  X(COMPUTE,     compute)     /* value_compute of a and b, with opcode c and type d */              \
  X(MATH,        math)        /* value_math of a, with function b and type c */                     \
  X(CONVERT,     convert)     /* value_convert of a, from type b to type c */                       \
  /* These never decline. */                                                                        \
  X(LOOKUP,      look_up)     /* table[a] */                                                        \
  X(RANDOM,      draw)        /* rand() */                                                          \
  X(TEST,        test)        /* the branch at address c, on the long doubles at a and b */         \
  X(STRESS,      stress)      /* now and then 0 */                                                  \
  X(LOCATE,      locate)      /* the address for index a in context b, or NONE */                   \
  X(KERNEL,      kernel)      /* runs kernel a for up to b - c iterations, and gives how many */    \
  X(SHUTTLE,     shuttle)     /* run_shuttle of a, from place b on the tape, at most c times */     \
                                                                                                    \
  X(SCAN,        scan)        /* how far Scanner b goes from cell a, which is not 0 */              \
  X(EXECUTE,     execute)     /* the instruction at address a, whose operands are in the machine */ \
  X(ALLOCATE,    allocate)    /* a block of b times c bytes for pointer a; d says to keep data */   \
  X(FORMAT,      format)      /* the same for the format at b, with room c, and elements of d */    \
  X(FETCH,       fetch)       /* in a chain: the block of pointer a, or if b its position */        \
  X(PASS,        pass)        /* the value a of the operand of `arg` at address b */                \
  X(PUT,         put)         /* as OP_PUT of a and b */                                            \
  X(PRINT,       print)       /* as OP_PRINT of a and b */                                          \
  X(WRITE,       write_out)   /* b bytes at a to the output */                                      \
  X(READ,        read_in)     /* b bytes of the input to a, if that many have been read ahead */    \
  X(STRLEN,      measure)     /* one more than the length of the string at a, which has room b */   \
  X(STRCMP,      compare)     /* STRCMP_BIAS more than how that compares with c, which has room d */\
  X(WRITE_IMAGE, write_image) /* the low c bytes of b at index a, unless that makes code stale */
// clang-format on

enum { STRCMP_BIAS = 256 };

typedef enum {
#define X(name, function) HELPER_##name,
  HELPERS(X)
#undef X
} HelperNumber;

static inline uint64_t next_stress(Engines *engines) {
  engines->stress = (engines->stress * 6364136223846793005 + 1442695040888963407) | 1;
  return engines->stress >> 33;
}

struct Unit;
typedef uint64_t (*Helper)(struct Unit *unit, uint64_t a, uint64_t b, uint64_t c, uint64_t d);
extern const Helper helpers[];
