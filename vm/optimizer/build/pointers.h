// Where the pointers of a region point, at each of its instructions.
//
// The compiler can prove nothing of the kind about a program that may rewrite itself, but here the
// machine is at hand. Pointers that share a block now form a class, and the code checks on entry
// that they still do, and that the classes are still apart. Following assignments and moves from
// there gives each access a set of classes, and often one class and a fixed position.
#pragma once

#include "vm/optimizer/ir/ir.h"
#include "vm/tier/lessons.h"
#include "vm/tier/region.h"

// The first classes are the builtin blocks, by their own numbers.
enum {
  CLASS_POINTERS = BUILTIN_COUNT,
  CLASS_UNSURE, // any block but those whose cells are variables
  CLASS_NULL,
  CLASS_UNSURE_HEAP, // as CLASS_UNSURE, but on the heap or null
  FIRST_HEAP_CLASS,
  CLASS_LIMIT = FIRST_HEAP_CLASS + 2 * MAX_POINTERS,
  CLASS_SEVERAL = CLASS_LIMIT,
};

// A position or an origin that is not always the same.
#define VARYING BIT(63)

typedef struct {
  uint64_t
      aliases; // a bit for each class that it may be of; classes may share a bit. 0: not yet set
  uint64_t position, origin;
  uint16_t class;
} PointerFact;

typedef struct {
  uint16_t holder;   // a pointer that is of this class on entry, or MAX_POINTERS
  bool is_held_fast; // that pointer never gets another block in the region
} PointerClass;

typedef struct {
  uint16_t count;                       // of the pointers that the region names
  uint8_t pointers[MAX_POINTERS];       // which those are
  uint16_t numbers[MAX_POINTERS];       // the reverse, plus one
  uint64_t live[MAX_POINTERS / 64];     // by pointer: the region may use what it has on entry
  uint16_t fresh_classes[MAX_POINTERS]; // by pointer: the class of the blocks allocated for it
  PointerFact *on_entry;                // by number
  PointerFact *at_pieces;               // `count` for each piece
  PointerClass classes[CLASS_LIMIT];
  uint16_t class_count;
  uint64_t fetchable; // the aliases of what `fetch` may give
} Pointers;

void analyze_pointers(Pointers *pointers, Machine *m, const Region *region, const Lessons *lessons,
                      Pool *pool);

// Takes the facts from before an instruction to after it.
void follow_pointers(const Pointers *pointers, PointerFact *facts, const Machine *m,
                     const Instruction *in);

// The pointer that a `fetch` is sure to read, if the region names it. Otherwise NONE.
uint32_t fetched_pointer(const Pointers *pointers, const PointerFact *source, const Machine *m);

// The block of a class that is always the same one, or else NULL.
Block *fixed_block(Machine *m, unsigned class);

static inline bool replaces_pointer(const Instruction *in) {
  return role_of(in, 0) == ROLE_SET && in->op != OP_MOVE && in->op != OP_REWIND &&
         in->op != OP_ANCHOR;
}

static inline bool names_pointer(const Module *module, Operand operand) {
  return operand.kind >= OPERAND_CELL && !on_tape(module, operand);
}

static inline uint64_t alias_of_class(unsigned class) {
  enum { FIRST_HEAP_ALIAS = FIRST_BLOCK_ALIAS + FIRST_HEAP_CLASS };
  if (class < FIRST_HEAP_CLASS) return BIT(FIRST_BLOCK_ALIAS + class);
  return BIT(FIRST_HEAP_ALIAS + (class - FIRST_HEAP_CLASS) % (64 - FIRST_HEAP_ALIAS));
}

// Whether the pointer is sure to have a block on the heap, if it has any.
static inline bool is_on_heap(const PointerFact *fact) {
  return !(fact->aliases & (alias_of_class(CLASS_NULL) - 1));
}

// What an access through the pointer may reach.
static inline uint64_t reach_of(const PointerFact *fact) {
  bool is_unsure =
      fact->aliases & (alias_of_class(CLASS_UNSURE) | alias_of_class(CLASS_UNSURE_HEAP));
  return is_unsure ? ALIAS_BLOCKS : fact->aliases;
}
