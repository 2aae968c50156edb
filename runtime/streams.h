// A program's input and output, buffered, over the host's callbacks.
//
// A read that returns anything but ESO_OK can be made again with the same arguments, and goes on
// from where it was.
#pragma once

#include "runtime/alarm.h"
#include "runtime/common.h"
#include "runtime/environment.h"

enum { STREAM_OUTPUT = 1, STREAM_ERRORS = 2, STREAM_BUFFER_SIZE = 1 << 15 };

// The engines copy up to this many bytes to the buffer by themselves.
enum { SHORT_WRITE = 32 };

typedef struct {
  // A byte may be stored at `out` without more ado while that is below `out_limit`.
  uint8_t *out;
  uint8_t *out_limit;
  // The input that has arrived and is not used yet.
  const uint8_t *in;
  const uint8_t *in_end;

  eso_read_fn read;
  eso_write_fn write;
  void *user;
  FloatModes float_modes; // the callbacks run with the host's
  Alarm *alarm;
  uint64_t next_flush;            // as clock_microseconds counts
  uint64_t written, most_written; // as far as they have been handed over
  bool line_buffered;
  uint64_t ends_read; // the reads that have found nothing but the end
  bool is_fed;        // the input is all there, and the callback is not asked

  // How far an unfinished read has come.
  uint64_t progress;
  uint64_t number;
  bool negative;

  uint8_t out_buffer[STREAM_BUFFER_SIZE + SHORT_WRITE]; // with slack for those copies
  uint8_t in_buffer[STREAM_BUFFER_SIZE];
} Streams;

void streams_open(Streams *streams, Alarm *alarm);
void streams_set_line_buffered(Streams *streams, bool line_buffered);
// These two are for between runs, when nothing waits in the buffer.
void streams_set_limit(Streams *streams, uint64_t most);
void streams_rewind(Streams *streams, uint64_t written);
void streams_feed(Streams *streams, Span input);

eso_status streams_write(Streams *streams, int stream, const void *bytes, size_t size);
eso_status streams_flush(Streams *streams);

// Whether there is output that should not wait for the buffer to fill. A flush must follow.
bool streams_are_due(Streams *streams);

// Reads up to `*count` bytes and sets that to how many it did. It waits for all of them if `fully`,
// and otherwise for one. Returns ESO_FAULT if more than `room` arrive.
eso_status streams_read(Streams *streams, uint8_t *bytes, uint64_t room, uint64_t *count,
                        bool fully);

// A number is unsigned hexadecimal in base 16, and signed decimal in any other.
eso_status streams_write_number(Streams *streams, uint64_t number, uint64_t base);
eso_status streams_read_number(Streams *streams, uint64_t *number, uint64_t base);
