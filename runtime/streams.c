#include "runtime/streams.h"

#include "runtime/text.h"

#include <string.h>

void streams_open(Streams *streams, Alarm *alarm) {
  memset(streams, 0, offsetof(Streams, out_buffer));
  streams->out = streams->out_buffer;
  streams->in = streams->in_end = streams->in_buffer;
  streams->alarm = alarm;
  streams->most_written = ESO_UNLIMITED;
  streams_set_line_buffered(streams, false);
}

static uint64_t output_left(const Streams *streams) {
  return streams->most_written - MIN(streams->written, streams->most_written);
}

// Near the limit each write goes the slow way, so the one that passes it is the one to blame.
static void place_out_limit(Streams *streams) {
  uint64_t left = output_left(streams);
  size_t room = (size_t)MIN(left - MIN(left, SHORT_WRITE), STREAM_BUFFER_SIZE);
  streams->out_limit = streams->out_buffer + (streams->line_buffered ? 0 : room);
}

void streams_set_line_buffered(Streams *streams, bool line_buffered) {
  streams->line_buffered = line_buffered;
  place_out_limit(streams);
}

void streams_set_limit(Streams *streams, uint64_t most) {
  streams->most_written = most;
  place_out_limit(streams);
}

void streams_rewind(Streams *streams, uint64_t written) {
  streams->written = written;
  place_out_limit(streams);
}

void streams_feed(Streams *streams, Span input) {
  streams->in = input.bytes;
  streams->in_end = input.bytes + input.size;
  streams->is_fed = true;
}

static eso_status hand_over(Streams *streams, int stream, const void *bytes, size_t size) {
  eso_status status = size > output_left(streams) ? ESO_OUTPUT_LIMIT : ESO_OK;
  size = (size_t)MIN(size, output_left(streams));
  streams_rewind(streams, streams->written + size);
  if (size == 0 || !streams->write) return status;
  leave_standard_floats(&streams->float_modes);
  bool is_taken = streams->write(streams->user, stream, bytes, size);
  enter_standard_floats(&streams->float_modes);
  return is_taken ? status : ESO_WRITE_FAILED;
}

eso_status streams_flush(Streams *streams) {
  size_t size = (size_t)(streams->out - streams->out_buffer);
  streams->out = streams->out_buffer;
  return hand_over(streams, STREAM_OUTPUT, streams->out_buffer, size);
}

bool streams_are_due(Streams *streams) {
  enum { MICROSECONDS_BETWEEN_FLUSHES = 25000 };
  if (streams->out == streams->out_buffer) return false;
  uint64_t now = clock_microseconds();
  if (now < streams->next_flush) return false;
  streams->next_flush = now + MICROSECONDS_BETWEEN_FLUSHES;
  return true;
}

eso_status streams_write(Streams *streams, int stream, const void *bytes, size_t size) {
  if (size == 0) return ESO_OK;
  size_t room = (size_t)(streams->out_buffer + STREAM_BUFFER_SIZE - streams->out);
  bool is_too_much = STREAM_BUFFER_SIZE - room + (uint64_t)size > output_left(streams);
  if (stream != STREAM_OUTPUT || size > room || is_too_much) {
    eso_status status = streams_flush(streams);
    if (status != ESO_OK) return status;
    if (stream != STREAM_OUTPUT || size > STREAM_BUFFER_SIZE || is_too_much)
      return hand_over(streams, stream, bytes, size);
  }
  memcpy(streams->out, bytes, size);
  streams->out += size;
  return streams->line_buffered && memchr(bytes, '\n', size) ? streams_flush(streams) : ESO_OK;
}

// Asks for input if none is left. If it returns ESO_OK and there is still none, none is coming.
static eso_status fill(Streams *streams, bool needed) {
  if (streams->in < streams->in_end || streams->is_fed || !streams->read) return ESO_OK;
  eso_status status = needed ? streams_flush(streams) : ESO_OK;
  if (status == ESO_OK) status = alarm_check(streams->alarm);
  if (status != ESO_OK) return status;
  leave_standard_floats(&streams->float_modes);
  ptrdiff_t size = streams->read(streams->user, streams->in_buffer, STREAM_BUFFER_SIZE, needed);
  enter_standard_floats(&streams->float_modes);
  if (size < 0) return needed ? ESO_NEEDS_INPUT : ESO_OK;
  streams->in = streams->in_buffer;
  streams->in_end = streams->in + MIN(size, STREAM_BUFFER_SIZE);
  return ESO_OK;
}

eso_status streams_read(Streams *streams, uint8_t *bytes, uint64_t room, uint64_t *count,
                        bool fully) {
  while (streams->progress < *count) {
    eso_status status = fill(streams, fully || streams->progress == 0);
    if (status != ESO_OK) return status;
    size_t size = MIN((size_t)(streams->in_end - streams->in), *count - streams->progress);
    if (size == 0) break;
    if (streams->progress + size > room) {
      streams->progress = 0;
      return ESO_FAULT;
    }
    memcpy(bytes + streams->progress, streams->in, size);
    streams->in += size;
    streams->progress += size;
  }
  streams->ends_read += *count > 0 && streams->progress == 0;
  *count = streams->progress;
  streams->progress = 0;
  return ESO_OK;
}

eso_status streams_write_number(Streams *streams, uint64_t number, uint64_t base) {
  char digits[LONGEST_NUMBER];
  const char *end = write_number(digits, number, base == 16);
  return streams_write(streams, STREAM_OUTPUT, digits, (size_t)(end - digits));
}

eso_status streams_read_number(Streams *streams, uint64_t *number, uint64_t base) {
  int radix = base == 16 ? 16 : 10;
  for (;; streams->in++) {
    eso_status status = fill(streams, true);
    if (status != ESO_OK) return status;
    if (streams->in == streams->in_end) break;
    int digit = digit_value(*streams->in);
    if (streams->progress == 0) {
      if (is_space(*streams->in)) continue;
      streams->number = 0;
      streams->negative = *streams->in == '-';
      streams->progress = 1;
      if (streams->negative) continue;
    }
    if (digit < 0 || digit >= radix) break;
    streams->number = streams->number * (uint64_t)radix + (uint64_t)digit;
  }
  *number = streams->progress == 0 ? 0 : streams->negative ? -streams->number : streams->number;
  streams->progress = 0;
  return ESO_OK;
}
