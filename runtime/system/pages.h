// Large allocations, whose cost is mostly that of touching their pages.
#pragma once

#include "runtime/common.h"

// For memory that is about to be filled: asks for its pages at once, or for large ones, to spare
// faults.
void pages_expect(void *start, size_t size);

// Gives back the memory of bytes that will not be read again.
void pages_discard(void *start, size_t size);

// About how many of the bytes take up memory. If that is more than `most`, pages that hold only
// zeros don't count, and are given back.
size_t pages_in_use(uint8_t *start, size_t size, size_t most);

// As realloc, for a larger size, but the new bytes are 0. If they are many, they cost nothing until
// they are used. Only pages_free frees the result.
void *pages_extend(void *start, size_t size, size_t new_size);
void pages_free(void *start, size_t size);
