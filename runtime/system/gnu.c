#include "runtime/system/gnu.h"

#include <string.h>

const uint8_t *find_last_byte(Span text, int byte) {
  return memrchr(text.bytes, byte, text.size);
}

FILE *open_reader(StreamReader *read, void *context) {
  return fopencookie(context, "r", (cookie_io_functions_t){.read = read});
}

FILE *open_writer(StreamWriter *write, void *context) {
  return fopencookie(context, "w", (cookie_io_functions_t){.write = write});
}

int in_natural_order(const struct dirent **first, const struct dirent **second) {
  return versionsort(first, second);
}
