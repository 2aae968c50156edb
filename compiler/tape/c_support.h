// The functions that a tape program in C may need beside its own code.
#pragma once

#include "runtime/common.h"

// Each comes after those that it uses.
typedef enum {
  SUPPORT_FAULT,
  SUPPORT_TAPE,
  SUPPORT_MOVES,
  SUPPORT_CHECK,
  SUPPORT_INSPECT,
  SUPPORT_PUT_BYTE,
  SUPPORT_PRINT,
  SUPPORT_GET_BYTE,
  SUPPORT_GET_OWN_BYTE, // of the text after a `!`
  SUPPORT_PUT_CHARACTER,
  SUPPORT_PUT_NUMBER,
  SUPPORT_READ_BYTE, // these three are in the order of CellEncoding
  SUPPORT_READ_CHARACTER,
  SUPPORT_READ_NUMBER,
  SUPPORT_COUNT
} Support;

// Their text. It counts on the definitions that c_source.c writes before it.
extern const char *const c_support[SUPPORT_COUNT];
extern const char c_main[];
