// What is known about the values of cells at one point of a tape program.
#pragma once

#include "compiler/tape/statement.h"

// It holds one cell for each slot, so a loop's writes can be forgotten with a mask.
typedef struct {
  uint64_t known; // the slots that hold a fact
  uint64_t blank; // the slots in which every cell is still 0
  int32_t cells[SLOT_COUNT];
  uint64_t values[SLOT_COUNT];
} Facts;

static inline bool facts_get(const Facts *facts, int32_t cell, uint64_t *value) {
  unsigned slot = slot_of(cell);
  bool known = (facts->known & BIT(slot)) && facts->cells[slot] == cell;
  *value = known ? facts->values[slot] : 0;
  return known || (facts->blank & BIT(slot));
}

static inline bool facts_say_zero(const Facts *facts, int32_t cell) {
  uint64_t value;
  return facts_get(facts, cell, &value) && value == 0;
}

static inline void facts_forget(Facts *facts, uint64_t slots) {
  facts->known &= ~slots;
  facts->blank &= ~slots;
}

static inline void facts_set(Facts *facts, int32_t cell, uint64_t value) {
  unsigned slot = slot_of(cell);
  facts->known |= BIT(slot);
  facts->blank &= ~BIT(slot);
  facts->cells[slot] = cell;
  facts->values[slot] = value;
}

// Which of these slots have a cell near `center` that is 0.
static inline uint64_t facts_zeros(const Facts *facts, int32_t center, uint64_t slots) {
  uint64_t zeros = facts->blank & slots;
  for (slots &= facts->known; slots;) {
    unsigned slot = take_bit(&slots);
    if (facts_say_zero(facts, cell_near(center, slot))) zeros |= BIT(slot);
  }
  return zeros;
}

static inline void facts_set_zeros(Facts *facts, int32_t center, uint64_t slots) {
  while (slots) facts_set(facts, cell_near(center, take_bit(&slots)), 0);
}
