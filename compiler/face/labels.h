// Where an image has labels: each pair of ':' and a name, whether or not it is read as a command.
// Finding one and following a rewritten byte both take a time that doesn't grow with the image.
#pragma once

#include "runtime/pool.h"

enum { LABEL_LEVELS = 5 };

// The image is cut into pages. The first level has a bit for each name and page, which says whether
// that label starts there. Each later level has a bit for each word before it that is not 0.
typedef struct {
  uint64_t *levels[LABEL_LEVELS];
  size_t page_count;
} Labels;

// The image may grow to `capacity` bytes.
void labels_open(Labels *labels, Span image, size_t capacity, Pool *pool);
void labels_close(Labels *labels, Pool *pool);

// Call it when a label of that name may have come to start at the index, or ceased to.
void labels_update(Labels *labels, Span image, uint8_t name, size_t index);

// Where the first label of that name starts, from an index on. Or else NONE.
uint32_t labels_next(const Labels *labels, Span image, uint8_t name, size_t from);
