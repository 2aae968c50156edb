// reg's memory, input and output.
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "reg.h"

char *reg_memory(Reg *reg, int64_t address, int64_t size) {
  uint64_t limit = reg->run->trial->memory_size;
  if ((uint64_t)address <= limit && (uint64_t)size <= limit - (uint64_t)address)
    return reg->memory + address;
  if (size == 0) run_give_up(reg->run, "an empty access outside memory");
  run_fault(reg->run, "outside memory");
}

static size_t read_into(Reg *reg, void *target, size_t wanted) {
  const char *input = run_input(reg->run);
  size_t count = run_consume(reg->run, wanted);
  memcpy(target, input, count);
  if (count > 1) reg->run->verdict.depends_on_timing = true;
  return count;
}

void reg_print_bytes(Reg *reg) {
  const char *bytes = (const char *)&AR;
  size_t size = OP0_SIZE;
  while (size > 1 && bytes[size - 1] == 0) size--;
  bytes_add(&reg->run->verdict.output, bytes, size);
}

void reg_read_bytes(Reg *reg) {
  AR = 0;
  read_into(reg, &AR, OP0_SIZE);
}

void reg_print_number(Reg *reg) {
  bytes_printf(&reg->run->verdict.output, reg->base == 16 ? "%" PRIx64 : "%" PRId64, AR);
}

void reg_read_number(Reg *reg) {
  while (isspace((unsigned char)*run_input(reg->run))) run_consume(reg->run, 1);
  const char *text = run_input(reg->run);
  bool is_hex = reg->base == 16;
  char *end;
  errno = 0;
  AR = is_hex ? (int64_t)strtoull(text, &end, 16) : strtoll(text, &end, 10);
  bool stray_sign = *text == '+' || (*text == '-' && (is_hex || end == text));
  if (errno == ERANGE || stray_sign || strncasecmp(text, "0x", 2) == 0)
    run_give_up(reg->run, "an odd number in the input");
  run_consume(reg->run, (uint64_t)(end - text));
}

int64_t reg_write(Reg *reg, int64_t descriptor, int64_t address, int64_t size) {
  if (descriptor != 1 && descriptor != 2) return -1;
  Verdict *verdict = &reg->run->verdict;
  bytes_add(descriptor == 1 ? &verdict->output : &verdict->errors, reg_memory(reg, address, size),
            (size_t)size);
  return size;
}

int64_t reg_read(Reg *reg, int64_t descriptor, int64_t address, int64_t size) {
  if (descriptor != 0) return -1;
  // Only the bytes that come need room.
  size_t left = reg->run->trial->input.size - reg->run->input_read;
  size_t count = (uint64_t)size < left ? (size_t)size : left;
  if (count == 0) return 0;
  if (count > 1) reg->run->verdict.depends_on_timing = true;
  return (int64_t)read_into(reg, reg_memory(reg, address, (int64_t)count), count);
}

static int64_t string_length(Reg *reg) {
  int64_t length = 0;
  while (*reg_memory(reg, OP0 + length, 1)) length++;
  return length;
}

void reg_measure_string(Reg *reg) {
  if (&AR == &OP0 || &AR == &OP1 || &OP0 == &OP1)
    run_give_up(reg->run, "two results for one register");
  AR = string_length(reg);
  OP0 += AR;
  OP1 = OP0 + 1;
}

void reg_dump(Reg *reg, char kind) {
  if (kind != 's') run_give_up(reg->run, "the layout of a dump");
  int64_t length = reg_write(reg, 1, OP0, string_length(reg));
  if (length == 0 || reg->memory[OP0 + length - 1] != '\n')
    bytes_add_byte(&reg->run->verdict.output, '\n');
}
