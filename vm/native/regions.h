// Register allocation. Each loop is a region, which keeps its busiest values in machine registers
// from start to end. An inner loop starts from what the loop around it holds, so that little has to
// move between them. What is left, and all that calls or returns, is the root region.
#pragma once

#include "vm/machine/machine.h"
#include "vm/native/x64.h"

// The registers with fixed jobs. rax, rcx, rdx, xmm0 and xmm1 are scratch.
#define MACHINE R15
#define FUEL R14
#define HEAD RBX // if there is a tape

typedef enum {
  HOME_NONE,
  HOME_REGISTER,
  HOME_PINNED,   // the cell of a pinned pointer
  HOME_POSITION, // of a pointer that isn't
  HOME_TAPE,
} HomeKind;

// Where a value is when no machine register holds it.
typedef struct {
  HomeKind kind;
  int32_t index;
} Home;

// The bits of a machine register above `size` mean nothing.
typedef struct {
  Home home;
  uint8_t size;
  bool is_dirty; // its home may be out of date
} Holding;

typedef struct {
  uint32_t first, last;
  uint32_t parent;
  bool moves_head;
  Holding holdings[REG_LIMIT];
} Region;

enum { ROOT_REGION = 0 };

typedef struct {
  VECTOR(Region) regions;
  uint32_t *region_of; // for each address
} RegionMap;

RegionMap map_regions(const Machine *m, const Module *module, Pool *pool);

// The home of a register, a pinned cell or a cell on the tape. Other operands have none.
Home home_of(const Machine *m, Operand operand);

static inline bool same_home(Home x, Home y) {
  return x.kind == y.kind && x.index == y.index;
}

// NO_REG if the region doesn't hold it.
Reg holder_of(const Region *region, Home home);
