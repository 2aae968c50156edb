// A growing string of bytes. A zeroed one is empty.
#ifndef ORACLE_BYTES_H
#define ORACLE_BYTES_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  char *data; // followed by a NUL, once anything has been added
  size_t size;
  size_t capacity;
} Bytes;

void bytes_add(Bytes *bytes, const void *data, size_t size);
void bytes_add_byte(Bytes *bytes, int byte);
void bytes_add_text(Bytes *bytes, const char *text);
void bytes_printf(Bytes *bytes, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Whether one is the start of the other.
bool bytes_agree(const Bytes *a, const Bytes *b);
bool bytes_equal(const Bytes *a, const Bytes *b);
void bytes_free(Bytes *bytes);

// Like strchr, but NUL is in no set.
bool is_one_of(int byte, const char *set);

#endif
