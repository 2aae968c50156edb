// Reading and writing that waits, on a non-blocking descriptor too, until the watch says to stop.
// Then errno is EINTR.
#pragma once

#include "runtime/common.h"

#include <stdio.h>

ptrdiff_t read_some(int descriptor, void *bytes, size_t size);
bool write_all(int descriptor, Span contents);

// The standard streams, over those two. stdio's own would drop text where these wait.
extern FILE *standard_input, *standard_output, *standard_errors;
bool open_standard_streams(void);
// Returns the errno of a write to it that has failed, now or earlier, or 0.
int flush_standard_output(void);

// printf, to standard_output.
PRINTF_LIKE(1) void say(const char *format, ...);
