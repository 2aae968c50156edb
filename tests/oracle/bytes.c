#include "bytes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void bytes_add(Bytes *bytes, const void *data, size_t size) {
  if (bytes->size + size >= bytes->capacity) {
    bytes->capacity = 2 * (bytes->size + size) + 16;
    bytes->data = realloc(bytes->data, bytes->capacity);
    if (!bytes->data) abort();
  }
  if (size > 0) memcpy(bytes->data + bytes->size, data, size);
  bytes->size += size;
  bytes->data[bytes->size] = '\0';
}

void bytes_add_byte(Bytes *bytes, int byte) {
  bytes_add(bytes, &(char){(char)byte}, 1);
}

void bytes_add_text(Bytes *bytes, const char *text) {
  bytes_add(bytes, text, strlen(text));
}

void bytes_printf(Bytes *bytes, const char *format, ...) {
  char *text;
  va_list arguments;
  va_start(arguments, format);
  int size = vasprintf(&text, format, arguments);
  va_end(arguments);
  if (size < 0) abort();
  bytes_add(bytes, text, (size_t)size);
  free(text);
}

bool bytes_agree(const Bytes *a, const Bytes *b) {
  size_t size = a->size < b->size ? a->size : b->size;
  return size == 0 || memcmp(a->data, b->data, size) == 0;
}

bool bytes_equal(const Bytes *a, const Bytes *b) {
  return a->size == b->size && (a->size == 0 || memcmp(a->data, b->data, a->size) == 0);
}

void bytes_free(Bytes *bytes) {
  free(bytes->data);
  *bytes = (Bytes){0};
}

bool is_one_of(int byte, const char *set) {
  return byte != '\0' && strchr(set, byte) != NULL;
}
