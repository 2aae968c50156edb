// Writes a short Brainfuck program that prints a text.
//
// One loop fills a few cells with values near the text's bytes. For each byte the program then goes
// to the cell that is cheapest to reach and to adjust. The loop is found by trial and error.
#include "compiler/tape/tape.h"

#include <stdlib.h>

enum {
  MOST_CELLS = 12,
  LARGEST_AMOUNT = 15,
  SAMPLE_SIZE = 512,      // of a longer text, only so much is tried
  SEARCH_WORK = 3000000,  // in bytes that are tried
  TRIES_PER_START = 1500, // after which the search starts somewhere else
};

// As in `+++++[>++>---<<-]`, where the counter starts at 5 and steps by -1.
typedef struct {
  int start, step;
  int amounts[MOST_CELLS];
  int count;
} Opening;

// Counts the commands, and writes them too if there is somewhere to.
typedef struct {
  FILE *out;
  size_t size;
} Writer;

static void repeat(Writer *w, int count, char up, char down) {
  w->size += (size_t)abs(count);
  for (int i = 0; w->out && i < abs(count); i++) fputc(count > 0 ? up : down, w->out);
}

static void put(Writer *w, char command) {
  repeat(w, 1, command, 0);
}

// Fills in the cells, of which the first is the counter.
static void write_opening(Writer *w, const Opening *o, uint8_t *cells) {
  if (o->count == 0) return;
  unsigned passes = (unsigned)o->start * (unsigned)odd_steps_to_zero((uint64_t)o->step);
  repeat(w, o->start, '+', '-');
  put(w, '[');
  for (int i = 0; i < o->count; i++) {
    put(w, '>');
    repeat(w, o->amounts[i], '+', '-');
    cells[i + 1] = (uint8_t)(passes * (unsigned)o->amounts[i]);
  }
  repeat(w, o->count, '<', 0);
  repeat(w, o->step, '+', '-');
  put(w, ']');
}

static size_t write_program(FILE *out, const Opening *o, Span text) {
  Writer w = {out, 0};
  uint8_t cells[MOST_CELLS + 2] = {0};
  write_opening(&w, o, cells);
  int head = 0;
  for (size_t i = 0; i < text.size; i++) {
    int best = 0;
    int least = INT32_MAX;
    for (int cell = 0; cell <= o->count + 1; cell++) {
      int cost = abs(cell - head) + abs((int8_t)(text.bytes[i] - cells[cell]));
      if (cost < least) best = cell;
      least = MIN(least, cost);
    }
    repeat(&w, best - head, '>', '<');
    repeat(&w, (int8_t)(text.bytes[i] - cells[best]), '+', '-');
    put(&w, '.');
    cells[head = best] = text.bytes[i];
    if (out && (text.bytes[i] == '\n' || i + 1 == text.size)) fputc('\n', out);
  }
  return w.size;
}

// ---- The search, which goes the same way each time ----

static int below(uint64_t *seed, int limit) {
  *seed = *seed * 6364136223846793005 + 1442695040888963407;
  return (int)((*seed >> 33) % (unsigned)limit);
}

static int any_amount(uint64_t *seed) {
  return below(seed, 2 * LARGEST_AMOUNT + 1) - LARGEST_AMOUNT;
}

static Opening varied(Opening o, uint64_t *seed) {
  int *amounts = o.amounts;
  int at = below(seed, o.count + 1);
  int change = at == o.count ? 0 : below(seed, 4);
  if (change == 0 && o.count < MOST_CELLS) {
    memmove(amounts + at + 1, amounts + at, (size_t)(o.count++ - at) * sizeof *amounts);
    amounts[at] = any_amount(seed);
  } else if (change == 1) {
    memmove(amounts + at, amounts + at + 1, (size_t)(--o.count - at) * sizeof *amounts);
  } else if (change == 2) {
    int other = below(seed, o.count);
    int amount = amounts[at];
    amounts[at] = amounts[other];
    amounts[other] = amount;
  } else if (change == 3) {
    amounts[at] = any_amount(seed);
  }
  return o;
}

// Pieces from all over the text.
static Span sample_of(Span text, uint8_t sample[SAMPLE_SIZE]) {
  enum { PIECE = 32, PIECES = SAMPLE_SIZE / PIECE };
  if (text.size <= SAMPLE_SIZE) return text;
  for (size_t i = 0; i < PIECES; i++)
    memcpy(sample + i * PIECE, text.bytes + i * (text.size / PIECES), PIECE);
  return (Span){sample, SAMPLE_SIZE};
}

void write_printer(FILE *out, Span text) {
  uint8_t buffer[SAMPLE_SIZE];
  Span sample = sample_of(text, buffer);
  Opening best = {0};
  size_t shortest = write_program(NULL, &best, sample);
  uint64_t seed = 1;
  for (size_t work = 0; work < SEARCH_WORK; work += TRIES_PER_START * (sample.size + MOST_CELLS)) {
    // An odd step gets to zero from anywhere, if need be by wrapping round.
    Opening o = {1 + below(&seed, LARGEST_AMOUNT), below(&seed, 2) ? -1 : 2 * below(&seed, 8) - 7,
                 .count = 0};
    size_t size = SIZE_MAX;
    for (int i = 0; i < TRIES_PER_START; i++) {
      Opening other = varied(o, &seed);
      size_t other_size = other.count > 0 ? write_program(NULL, &other, sample) : SIZE_MAX;
      if (other_size > size) continue;
      o = other;
      size = other_size;
    }
    if (size < shortest) best = o;
    shortest = MIN(shortest, size);
  }
  write_program(out, &best, text);
}
