// The instructions for input and output.
#include "runtime/dump.h"
#include "vm/execute/access.h"
#include "vm/execute/execute.h"

#include <inttypes.h>

enum { WORK_PER_CALL = 256 };

static bool write_bytes(Machine *m, int stream, const void *bytes, size_t size) {
  limits_charge(&m->limits, size + WORK_PER_CALL);
  return goes_well(m, streams_write(&m->streams, stream, bytes, size));
}

static bool get(Machine *m, Value *word, uint64_t most) {
  uint64_t count = MIN(most, sizeof m->streams.number);
  if (!goes_well(m, streams_read(&m->streams, (uint8_t *)&m->streams.number, count, &count, false)))
    return false;
  if (count == 0) limits_charge(&m->limits, WORK_PER_CALL); // the host is asked each time
  if (count > 0) word->bits = m->streams.number & (UINT64_MAX >> (64 - 8 * count));
  return true;
}

// The descriptor of the stream that the pointer refers to, or -1 after a fault.
static int stream_of(Machine *m, Operand pointer, bool writing) {
  const Block *block = m->state.pointers[pointer.pointer].block;
  bool is_stream = block && block->kind == BLOCK_STREAM;
  int stream = is_stream ? (int)(block - m->state.stream_blocks) : -1;
  if (is_stream && (stream != BUILTIN_INPUT) == writing) return stream;
  machine_fault(m, "can't %s '%s': it is %s", writing ? "write to" : "read from",
                module_name(m->module, OPERAND_POINTER, pointer.pointer).text,
                !is_stream ? "not a stream"
                : writing  ? "the input"
                           : "an output");
  return -1;
}

static bool write_block(Machine *m, const Instruction *in, uint64_t count) {
  int stream = stream_of(m, in->c, true);
  if (stream < 0 || count == 0) return stream >= 0;
  const uint8_t *bytes = access_bytes(m, in->b, count, false);
  return bytes && write_bytes(m, stream, bytes, count);
}

static bool read_block(Machine *m, const Instruction *in, Value *count) {
  if (stream_of(m, in->c, false) < 0) return false;
  Address address = open_cell(m, in->b, count->bits);
  if (m->outcome.is_stopped) return false;
  uint64_t room = block_room(address.block, address.position);
  uint8_t *bytes = room ? address.block->bytes + address.position : NULL;
  eso_status status = streams_read(&m->streams, bytes, room, &count->bits, in->op == OP_READ);
  if (room)
    notice_write(&m->reflection, address,
                 MIN(room, status == ESO_OK      ? count->bits
                           : status == ESO_FAULT ? room
                                                 : m->streams.progress));
  if (status == ESO_FAULT) return fault_on_access(m, in->b, room + 1, true);
  if (status == ESO_OK) limits_charge(&m->limits, count->bits + WORK_PER_CALL);
  return goes_well(m, status);
}

static bool dump(Machine *m, Operand cell, uint64_t count) {
  const uint8_t *bytes = access_bytes(m, cell, count, false);
  if (!bytes) return false;
  // A long dump keeps its place in the streams, so that it can go on after an interrupt.
  for (uint64_t *done = &m->streams.progress; *done < count; *done += DUMP_ROW_SIZE) {
    if (!goes_well(m, alarm_check(&m->limits.alarm))) return false;
    DumpRow row = dump_row((Span){bytes + *done, count - *done},
                           cell_address(&m->state, cell).position + *done);
    if (!write_bytes(m, STREAM_OUTPUT, row.text, strlen(row.text))) return false;
  }
  m->streams.progress = 0;
  return true;
}

static bool inspect(Machine *m, Operand cell) {
  char line[320 + sizeof(TapeText)];
  int64_t center = cell_number(&m->state.tape, cell);
  char *end = line + snprintf(line, sizeof line, "cell %" PRId64 ":", center);
  for (int64_t number = center - CELLS_AROUND; number <= center + CELLS_AROUND; number++) {
    const uint8_t *bytes = tape_cell(&m->state.tape, number * type_size(cell.type));
    end += snprintf(end, 24, number == center ? " [%" PRIu64 "]" : " %" PRIu64,
                    bytes ? value_load(bytes, cell.type).bits : 0);
  }
  TapeText cells = tape_text(&m->state.tape, cell.type, center);
  if (*cells.text) end = stpcpy(stpcpy(stpcpy(end, "  \""), cells.text), "\"");
  *end++ = '\n';
  limits_charge(&m->limits, 16 * TEXT_REACH);
  return write_bytes(m, STREAM_ERRORS, line, (size_t)(end - line));
}

static Span data_of(const Machine *m, const Instruction *in) {
  return (Span){m->module->data.items + in->a.value, (size_t)in->b.value};
}

bool execute_io(Machine *m, const Instruction *in, Value values[3]) {
  switch ((Opcode)in->op) {
  case OP_PUT:
    return write_bytes(m, STREAM_OUTPUT, &values[0].bits, put_size(values[0].bits, values[1].bits));
  case OP_GET: return get(m, &values[0], values[1].bits);
  case OP_WRITE: return write_block(m, in, as_integer(values[0], in->a));
  case OP_READ:
  case OP_RECEIVE: return read_block(m, in, &values[0]);
  case OP_PRINT:
    return goes_well(m, streams_write_number(&m->streams, values[0].bits, values[1].bits));
  case OP_PARSE:
    return goes_well(m, streams_read_number(&m->streams, &values[0].bits, values[1].bits));
  case OP_TEXT: return write_bytes(m, STREAM_OUTPUT, data_of(m, in).bytes, data_of(m, in).size);
  case OP_FEED: streams_feed(&m->streams, data_of(m, in)); return true;
  case OP_DUMP: return dump(m, in->b, values[0].bits);
  default: return inspect(m, in->a);
  }
}
