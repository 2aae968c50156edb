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

TapeText tape_text(const Tape *tape, Type type, int64_t middle) {
  TapeText result;
  char *end = result.text;
  bool has_text = false;
  for (int64_t cell = middle - TEXT_REACH; cell <= middle + TEXT_REACH; cell++) {
    const uint8_t *bytes = tape_cell(tape, cell * type_size(type));
    uint64_t value = bytes ? value_load(bytes, type).bits : 0;
    bool is_text = value >= ' ' && value <= '~';
    has_text |= is_text;
    if (value == '\n')
      end = stpcpy(end, "\\n");
    else if (value != 0)
      *end++ = (char)(is_text ? value : '.');
  }
  *(has_text ? end : result.text) = '\0';
  return result;
}
