#include "tools/cli/descriptors.h"

#include "runtime/alarm.h"
#include "runtime/system/gnu.h"
#include "tools/cli/watch.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <unistd.h>

// How long a write may still take, once the run is to end.
enum { PATIENCE_MICROSECONDS = 500000 };

static bool must_stop(void) {
  return watch_signal() || watch_time_is_up();
}

// Whether a call on the descriptor can go ahead. If not, errno is EINTR.
static bool await(int descriptor, short event, bool has_refused) {
  if (!has_refused && !watch_lacks_ticks()) return true;
  int count =
      poll(&(struct pollfd){descriptor, event, 0}, 1, watch_lacks_ticks() ? TICK_MILLISECONDS : -1);
  bool is_ready = count > 0 || (count < 0 && errno != EINTR);
  errno = EINTR;
  return is_ready;
}

ptrdiff_t read_some(int descriptor, void *bytes, size_t size) {
  for (bool has_refused = false;; has_refused = true) {
    ssize_t count = await(descriptor, POLLIN, has_refused) ? read(descriptor, bytes, size) : -1;
    if (count >= 0 || (errno != EINTR && errno != EAGAIN)) return count;
    errno = EINTR;
    if (must_stop()) return -1;
  }
}

bool write_all(int descriptor, Span contents) {
  Alarm patience = {.deadline = ESO_UNLIMITED};
  for (bool has_refused = false; contents.size > 0;) {
    size_t size = watch_lacks_ticks() ? MIN(contents.size, PIPE_BUF) : contents.size;
    ssize_t count =
        await(descriptor, POLLOUT, has_refused) ? write(descriptor, contents.bytes, size) : -1;
    has_refused = count < 0;
    if (has_refused && errno != EINTR && errno != EAGAIN) return false;
    if (count > 0) contents = (Span){contents.bytes + count, contents.size - (size_t)count};
    if (contents.size == 0 || !must_stop()) continue;
    patience.deadline = MIN(patience.deadline, clock_microseconds() + PATIENCE_MICROSECONDS);
    errno = EINTR;
    if (alarm_is_overdue(&patience)) return false;
  }
  return true;
}

// ---- The standard streams. A stream's cookie points at its descriptor. ----

FILE *standard_input, *standard_output, *standard_errors;
static int output_error;

static ssize_t read_stream(void *cookie, char *bytes, size_t size) {
  return read_some(*(int *)cookie, bytes, size);
}

static ssize_t write_stream(void *cookie, const char *bytes, size_t size) {
  if (write_all(*(int *)cookie, (Span){(const uint8_t *)bytes, size})) return (ssize_t)size;
  if (*(int *)cookie == STDOUT_FILENO) output_error = errno;
  return 0;
}

bool open_standard_streams(void) {
  static int descriptors[] = {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO};
  static char error_buffer[BUFSIZ];
  standard_input = open_reader(read_stream, &descriptors[0]);
  standard_output = open_writer(write_stream, &descriptors[1]);
  standard_errors = open_writer(write_stream, &descriptors[2]);
  // With a buffer of its own, it can still say that memory has run out.
  return standard_input && standard_output && standard_errors &&
         setvbuf(standard_errors, error_buffer, _IOLBF, sizeof error_buffer) == 0;
}

int flush_standard_output(void) {
  fflush(standard_output);
  return output_error;
}

void say(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vfprintf(standard_output, format, arguments);
  va_end(arguments);
}
