#include "runtime/dump.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

DumpRow dump_row(Span bytes, uint64_t address) {
  DumpRow row;
  size_t size = MIN(bytes.size, DUMP_ROW_SIZE);
  char *end = row.text + snprintf(row.text, sizeof row.text, "%08" PRIx64 " ", address);
  for (size_t i = 0; i < DUMP_ROW_SIZE; i++)
    end = i < size ? end + snprintf(end, 4, " %02x", bytes.bytes[i]) : stpcpy(end, "   ");
  end = stpcpy(end, "  |");
  for (size_t i = 0; i < size; i++)
    *end++ = (char)(bytes.bytes[i] >= ' ' && bytes.bytes[i] < 0x7f ? bytes.bytes[i] : '.');
  stpcpy(end, "|\n");
  return row;
}
