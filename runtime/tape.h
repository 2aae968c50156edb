// The tape, which grows in both directions.
//
//   | zeros | margin | low ... high | margin | zeros |
//
// The head stays from `low` to `high`, and that is checked when it moves. A margin is as wide as
// the code can reach, so using a cell needs no check. The zeros are never written, so a scan needs
// none either.
#pragma once

#include "runtime/pool.h"

typedef struct {
  uint8_t *head;
  uint8_t *low;
  uint8_t *high;
  uint8_t *origin; // cell 0
  uint8_t *bytes;
  size_t size;
  size_t reach; // in bytes
} Tape;

// Optimized code puts off moves of the head for as far as the reach.
enum { LEAST_REACH = 256, FURTHEST_LOOK_AHEAD = 4096 };

static inline size_t tape_span(const Tape *tape) {
  return (uintptr_t)tape->high - (uintptr_t)tape->low;
}

static inline bool tape_holds_head(const Tape *tape) {
  return (uintptr_t)tape->head - (uintptr_t)tape->low <= tape_span(tape);
}

// Makes room around the head for code of this reach. Returns false if memory runs out.
bool tape_make_room(Tape *tape, Budget *budget, size_t reach);

// Makes room for the head to move that many bytes, if memory allows.
void tape_make_way(Tape *tape, Budget *budget, ptrdiff_t distance);

// The cell that many bytes from the origin, or NULL if the tape has not grown so far.
uint8_t *tape_cell(const Tape *tape, int64_t offset);

void tape_free(Tape *tape);
