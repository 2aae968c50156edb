#include "tools/cli/files.h"

#include "eso/eso.h"
#include "runtime/system/pages.h"
#include "runtime/system/process.h"
#include "tools/cli/descriptors.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_CAPACITY = 1 << 14, MOST_LINKS = 40 };

const char *last_component(const char *path) {
  const char *start = path + strlen(path);
  while (start > path && !is_path_separator(start[-1])) start--;
  return start;
}

static bool is_same_node(const struct stat *first, const struct stat *second) {
  return first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

// Returns false, and keeps errno.
static bool close_after_failure(int descriptor) {
  int error = errno;
  close(descriptor);
  errno = error;
  return false;
}

// Compiling frees arrays many times the source's size. glibc maps fresh pages for each large one
// until it has seen a larger one freed. Reusing them saves a twentieth of a short run, but those of
// a long source grow better where they are mapped.
static void prime_malloc(uint64_t source_size) {
  enum { SHORT_SOURCE = 8 << 10, LONG_SOURCE = 96 << 10, REUSED_SIZE = 1 << 20 };
  if (source_size < SHORT_SOURCE || source_size > LONG_SOURCE) return;
  void *volatile block = malloc(REUSED_SIZE);
  free(block);
}

static bool read_all(int descriptor, uint64_t most, FileContents *contents) {
  struct stat status;
  uint64_t expected =
      fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
  expected = MIN(expected, MIN(most, MAX_SOURCE_SIZE));
  prime_malloc(expected);
  for (size_t capacity = 0;;) {
    if (contents->size == capacity) {
      if (contents->size > most ||
          (contents->size > MAX_SOURCE_SIZE && !eso_is_bytecode(contents->bytes, contents->size)))
        return true;
      uint64_t wanted = MAX(MAX((uint64_t)capacity * 2, FIRST_CAPACITY), expected + 1);
      capacity = (size_t)MIN(MIN(wanted - 1, most) + 1, SIZE_MAX - 1);
      uint8_t *larger = realloc(contents->bytes, capacity + 1);
      if (!larger) return false;
      contents->bytes = larger;
      pages_expect(larger, capacity);
    }
    ptrdiff_t size =
        read_some(descriptor, contents->bytes + contents->size, capacity - contents->size);
    if (size <= 0) return size == 0;
    contents->size += (size_t)size;
  }
}

bool read_file(const char *path, uint64_t most, FileContents *contents) {
  *contents = (FileContents){0};
  bool is_standard = strcmp(path, "-") == 0;
  int descriptor = is_standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
  if (descriptor < 0) return false;
  if (read_all(descriptor, most ? most : UINT64_MAX, contents))
    return is_standard || close(descriptor) == 0 || errno == EINTR;
  free(contents->bytes);
  *contents = (FileContents){0};
  return !is_standard && close_after_failure(descriptor);
}

bool read_whole_file(const char *path, FileContents *contents) {
  if (!read_file(path, MAX_SOURCE_SIZE, contents)) return false;
  if (contents->size <= MAX_SOURCE_SIZE) return true;
  free(contents->bytes);
  *contents = (FileContents){0};
  errno = EFBIG;
  return false;
}

// ---- Writing ----

static bool write_into(const char *path, Span contents, int flags) {
  int descriptor = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY | flags);
  if (descriptor < 0) return false;
  return write_all(descriptor, contents) ? close(descriptor) == 0 : close_after_failure(descriptor);
}

// Some file systems have no owners, no modes or no syncing, which is no reason to fail.
static bool fill_and_close(int descriptor, Span contents, const struct stat *wanted) {
  if (fchown(descriptor, wanted->st_uid, wanted->st_gid) != 0)
    (void)!fchown(descriptor, (uid_t)-1, wanted->st_gid);
  fchmod(descriptor, wanted->st_mode & 0777);
  bool done = write_all(descriptor, contents) && (fsync(descriptor) == 0 || errno == EINVAL);
  return done ? close(descriptor) == 0 : close_after_failure(descriptor);
}

static bool replace_file(const char *path, Span contents, const struct stat *wanted) {
  char temporary[PATH_MAX + sizeof ".eso-XXXXXX"];
  snprintf(temporary, sizeof temporary, "%.*s.eso-XXXXXX", (int)(last_component(path) - path),
           path);
  // A signal now would leave the temporary file behind, so it waits.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
  int descriptor = mkstemp(temporary);
  bool done = descriptor >= 0 && fill_and_close(descriptor, contents, wanted) &&
              rename(temporary, path) == 0;
  int error = errno;
  if (!done && descriptor >= 0) unlink(temporary);
  sigprocmask(SIG_SETMASK, &before, NULL);
  errno = error;
  return done;
}

static bool write_plain_file(const char *path, Span contents, const struct stat *old,
                             bool executable) {
  mode_t mask = umask(0);
  umask(mask);
  struct stat wanted = {.st_mode = 0666 & ~mask, .st_uid = (uid_t)-1, .st_gid = (gid_t)-1};
  if (old) wanted = *old;
  if (executable) wanted.st_mode |= (wanted.st_mode & 0444) >> 2 & ~mask;
  if (!old) return replace_file(path, contents, &wanted);
  // Even for root, whom the system would allow.
  errno = EACCES;
  if (!(old->st_mode & 0222) || faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0) return false;
  // A file may be ours to write where its folder is not, or be a mount point.
  return replace_file(path, contents, &wanted) ||
         ((errno == EACCES || errno == EPERM || errno == EBUSY || errno == EROFS) &&
          write_into(path, contents, O_TRUNC));
}

int own_descriptor(const char *link) {
  struct stat named;
  struct stat own;
  char *end;
  long descriptor = strtol(last_component(link), &end, 10);
  bool is_own = !*end && descriptor <= INT_MAX && stat(link, &named) == 0 &&
                fstat((int)descriptor, &own) == 0 && is_same_node(&named, &own);
  return is_own ? (int)descriptor : -1;
}

// To open the file again would start at another offset than that of the shell's descriptor.
static bool write_to_open_file(const char *link, Span contents) {
  int descriptor = own_descriptor(link);
  return descriptor >= 0 ? write_all(descriptor, contents) : write_into(link, contents, O_APPEND);
}

// Puts the text in place of what follows the first `kept` bytes of the path.
static bool set_path(char path[PATH_MAX], size_t kept, const char *text) {
  errno = ENAMETOOLONG;
  return (size_t)snprintf(path + kept, PATH_MAX - kept, "%s", text) < PATH_MAX - kept;
}

static bool follow_link(char path[PATH_MAX]) {
  char target[PATH_MAX + 1];
  ssize_t size = readlink(path, target, PATH_MAX);
  if (size < 0) return false;
  target[size] = '\0';
  return set_path(path, is_absolute_path(target) ? 0 : (size_t)(last_component(path) - path),
                  target);
}

bool write_file(const char *name, Span contents, bool executable) {
  if (strcmp(name, "-") == 0) return write_all(STDOUT_FILENO, contents);
  struct stat status;
  // The system may have a rule against following this link, and a link may be a circle.
  if (stat(name, &status) != 0 && errno != ENOENT) return false;
  char path[PATH_MAX];
  if (!set_path(path, 0, name)) return false;
  for (int links = 0; links <= MOST_LINKS; links++) {
    if (lstat(path, &status) != 0) return write_plain_file(path, contents, NULL, executable);
    if (S_ISREG(status.st_mode)) return write_plain_file(path, contents, &status, executable);
    if (!S_ISLNK(status.st_mode)) return write_into(path, contents, 0);
    if (is_descriptor_link(path)) return write_to_open_file(path, contents);
    if (!follow_link(path)) return false;
  }
  errno = ELOOP;
  return false;
}

bool same_file(const char *path, const char *other) {
  struct stat first;
  struct stat second;
  return (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &first) : stat(path, &first)) == 0 &&
         stat(other, &second) == 0 && S_ISREG(first.st_mode) && is_same_node(&first, &second);
}
