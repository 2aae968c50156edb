#include "tools/cli/files.h"

#include "eso/eso.h"
#include "runtime/pages.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_CAPACITY = 1 << 14 };

// Waits if the descriptor is a non-blocking one. Returns whether a failed call should be made
// again.
static bool can_retry(int descriptor, short event) {
  if (errno == EAGAIN) poll(&(struct pollfd){descriptor, event, 0}, 1, -1);
  return errno == EINTR || errno == EAGAIN;
}

// Returns false, and keeps errno.
static bool close_after_failure(int descriptor) {
  int error = errno;
  close(descriptor);
  errno = error;
  return false;
}

static bool read_all(int descriptor, FileContents *contents) {
  struct stat status;
  size_t expected =
      fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
  for (size_t capacity = 0;;) {
    if (contents->size == capacity) {
      if (contents->size > MAX_SOURCE_SIZE && !eso_is_bytecode(contents->bytes, contents->size))
        return true;
      capacity = MAX(MAX(capacity * 2, FIRST_CAPACITY), MIN(expected, MAX_SOURCE_SIZE) + 1);
      uint8_t *larger = realloc(contents->bytes, capacity);
      if (!larger) return false;
      contents->bytes = larger;
      pages_expect(larger, capacity);
    }
    ssize_t size = read(descriptor, contents->bytes + contents->size, capacity - contents->size);
    if (size == 0) return true;
    if (size < 0 && !can_retry(descriptor, POLLIN)) return false;
    contents->size += (size_t)MAX(size, 0);
  }
}

bool read_file(const char *path, FileContents *contents) {
  *contents = (FileContents){0};
  int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  if (read_all(descriptor, contents)) return close(descriptor) == 0 || errno == EINTR;
  free(contents->bytes);
  return close_after_failure(descriptor);
}

static bool write_all(int descriptor, Span contents) {
  while (contents.size > 0) {
    ssize_t size = write(descriptor, contents.bytes, contents.size);
    if (size < 0 && !can_retry(descriptor, POLLOUT)) return false;
    if (size > 0) contents = (Span){contents.bytes + size, contents.size - (size_t)size};
  }
  return true;
}

static bool write_and_close(int descriptor, Span contents) {
  if (descriptor < 0) return false;
  return write_all(descriptor, contents) ? close(descriptor) == 0 : close_after_failure(descriptor);
}

static bool replace_file(const char *path, Span contents, mode_t mode) {
  const char *slash = strrchr(path, '/');
  char *temporary;
  if (asprintf(&temporary, "%.*s.eso-XXXXXX", slash ? (int)(slash + 1 - path) : 0, path) < 0)
    return false;
  // A signal now would leave the temporary file behind, so it waits.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
  int descriptor = mkstemp(temporary);
  if (descriptor >= 0) fchmod(descriptor, mode);
  bool done = write_and_close(descriptor, contents) && rename(temporary, path) == 0;
  int error = errno;
  if (!done && descriptor >= 0) unlink(temporary);
  sigprocmask(SIG_SETMASK, &before, NULL);
  free(temporary);
  errno = error;
  return done;
}

bool write_file(const char *path, Span contents, bool executable) {
  if (strcmp(path, "-") == 0) return write_all(STDOUT_FILENO, contents);
  struct stat status;
  if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
    return write_and_close(open(path, O_WRONLY | O_CLOEXEC), contents);

  mode_t mask = umask(0);
  umask(mask);
  char *target = realpath(path, NULL); // so that a symbolic link stays one
  bool done = replace_file(target ? target : path, contents, (executable ? 0777 : 0666) & ~mask);
  free(target);
  return done;
}

bool same_file(const char *path, const char *other) {
  struct stat first;
  struct stat second;
  return (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &first) : stat(path, &first)) == 0 &&
         stat(other, &second) == 0 && S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}
