#include "runtime/tape.h"

#include "runtime/scan.h"
#include "runtime/system/pages.h"

#include <string.h>

enum { FIRST_SPAN = 1024, GRAIN = 64 };

static size_t round_up(size_t size) {
  return (size + GRAIN - 1) / GRAIN * GRAIN;
}

static size_t border_for(size_t reach) {
  return round_up(2 * reach + sizeof(uint64_t) + SCAN_WINDOW);
}

bool tape_make_room(Tape *tape, Budget *budget, size_t reach) {
  reach = MAX(MAX(reach, LEAST_REACH), tape->reach);
  if (tape->bytes && reach == tape->reach && tape_holds_head(tape)) return true;

  ptrdiff_t head = (ptrdiff_t)((uintptr_t)tape->head - (uintptr_t)tape->low);
  size_t span = tape_span(tape);
  size_t old_border = tape->bytes ? border_for(tape->reach) : 0;
  size_t wider = border_for(reach) - old_border;
  size_t left = round_up(head < 0 ? (size_t)-head : 0);
  bool grows_left = left > 0;
  // Optimized code asks for room a little ahead, and to grow on this side means moving everything.
  if (!tape->bytes) left = round_up(MIN(4 * reach, FURTHEST_LOOK_AHEAD));
  size_t right = round_up(head > (ptrdiff_t)span ? (size_t)head - span : 0);
  size_t needed = left + right + 2 * wider;
  if (!budget_allows(budget, needed)) return false;
  // Double the span if the budget allows, so that growing takes linear time in all.
  size_t spare =
      (size_t)MIN(MAX(span, FIRST_SPAN), (budget_left(budget) - needed) / 2) / GRAIN * GRAIN;
  *(grows_left ? &left : &right) += spare;

  size_t before = left + wider;
  size_t after = right + wider;
  size_t origin = (uintptr_t)tape->origin - (uintptr_t)tape->low;
  size_t size = before + tape->size + after;
  uint8_t *bytes = size <= PTRDIFF_MAX ? pages_extend(tape->bytes, tape->size, size) : NULL;
  if (!bytes) return false;
  if (tape->size > 0 && before > 0) {
    memmove(bytes + before, bytes, tape->size);
    memset(bytes, 0, MIN(before, tape->size));
  }
  budget_add(budget, before + after);
  uint8_t *old_low = bytes + before + old_border;
  *tape = (Tape){old_low + head, old_low - left, old_low + span + right, old_low + origin, bytes,
                 size,           reach};
  return true;
}

void tape_make_way(Tape *tape, Budget *budget, ptrdiff_t distance) {
  tape->head += distance;
  tape_make_room(tape, budget, 0);
  tape->head -= distance;
}

uint8_t *tape_cell(const Tape *tape, int64_t offset) {
  uint64_t index = (uint64_t)((uintptr_t)tape->origin - (uintptr_t)tape->bytes) + (uint64_t)offset;
  size_t zeros = border_for(tape->reach) - tape->reach - sizeof(uint64_t);
  return tape->bytes && index >= zeros && index < tape->size - zeros ? tape->bytes + index : NULL;
}

void tape_free(Tape *tape) {
  pages_free(tape->bytes, tape->size);
}
