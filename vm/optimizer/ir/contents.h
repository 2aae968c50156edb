// What the passes over memory know of a few cells.
#pragma once

#include "vm/optimizer/compilation.h"

// Each access is compared with all that are known, and each of those may tie up a register.
enum { MOST_KNOWN = 16 };

// The bytes of an access.
typedef struct {
  Node *base, *index;
  int64_t offset;
  uint64_t aliases;
  unsigned size;
} Cell;

typedef struct {
  Cell cell;
  Node *value;
} Content;

typedef struct {
  Content items[MOST_KNOWN]; // the oldest first
  uint32_t count;
} Contents;

static inline Cell cell_of(const Node *access) {
  return (Cell){access->in[0], access->in[1], access->offset, access->aliases,
                type_size(access->type)};
}

static inline bool starts_alike(Cell x, Cell y) {
  return x.base == y.base && x.index == y.index && x.offset == y.offset;
}

static inline bool may_overlap(Cell x, Cell y) {
  if (x.base != y.base || x.index != y.index) return x.aliases & y.aliases;
  return x.offset < y.offset + y.size && y.offset < x.offset + x.size;
}

static inline bool may_write(const Node *node, Cell cell) {
  return node->op == IR_STORE ? may_overlap(cell_of(node), cell) : node->aliases & cell.aliases;
}

// Whether an access is at one place throughout a loop, and may be made before it.
static inline bool stays_in_place(const Node *access, const Loop *loop) {
  const Node *parts[] = {access->in[0], access->in[1], access->guard};
  for (size_t i = 0; i < COUNT_OF(parts); i++)
    if (parts[i] && loop_contains(loop, parts[i]->block)) return false;
  return true;
}

static inline Node *content_of(const Contents *contents, Cell cell) {
  for (const Content *content = contents->items + contents->count; content-- > contents->items;)
    if (starts_alike(content->cell, cell) && content->cell.size >= cell.size) return content->value;
  return NULL;
}

static inline void remember(Contents *contents, Cell cell, Node *value) {
  if (contents->count == MOST_KNOWN)
    memmove(contents->items, contents->items + 1, --contents->count * sizeof(Content));
  contents->items[contents->count++] = (Content){cell, value};
}

static inline void copy_contents(Contents *to, const Contents *from) {
  memcpy(to->items, from->items, (to->count = from->count) * sizeof(Content));
}

#define FORGET_IF(contents, content, condition)                                               \
  do {                                                                                        \
    Content *kept = (contents)->items;                                                        \
    for (Content *content = kept; content < (contents)->items + (contents)->count; content++) \
      if (!(condition)) *kept++ = *content;                                                   \
    (contents)->count = (uint32_t)(kept - (contents)->items);                                 \
  } while (0)
