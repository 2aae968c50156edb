// libc's calls on files, over Node's. Emscripten's own can't read a pipe or a path of Windows.
#include "tools/npm/commands/node.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int checked(int result) {
#define NAMED(error) \
  { #error, error }
  static const struct {
    const char *name;
    int number;
  } errors[] = {NAMED(EACCES), NAMED(EAGAIN),       NAMED(EBADF),  NAMED(EBUSY),  NAMED(EEXIST),
                NAMED(EFBIG),  NAMED(EINVAL),       NAMED(EISDIR), NAMED(ELOOP),  NAMED(EMFILE),
                NAMED(ENOENT), NAMED(ENAMETOOLONG), NAMED(ENOMEM), NAMED(ENOSPC), NAMED(ENOTDIR),
                NAMED(ENXIO),  NAMED(EPERM),        NAMED(EPIPE),  NAMED(EROFS),  NAMED(ETXTBSY)};
  if (result >= 0) return result;
  char name[16] = "";
  node_error(name, sizeof name);
  errno = EIO;
  for (size_t i = 0; i < COUNT_OF(errors); i++)
    if (strcmp(name, errors[i].name) == 0) errno = errors[i].number;
  return -1;
}

int open(const char *path, int flags, ...) {
  char names[64];
  snprintf(names, sizeof names, "%s%s%s%s",
           (flags & O_ACCMODE) == O_RDONLY ? "O_RDONLY" : "O_WRONLY",
           flags & O_CREAT ? " O_CREAT O_EXCL" : "", flags & O_TRUNC ? " O_TRUNC" : "",
           flags & O_APPEND ? " O_APPEND" : "");
  // Only mkstemp makes files.
  return checked(node_open(path, names, S_IRUSR | S_IWUSR));
}

int close(int descriptor) {
  return checked(node_close(descriptor));
}

int fsync(int descriptor) {
  return checked(node_fsync(descriptor));
}

int fchmod(int descriptor, mode_t mode) {
  return checked(node_fchmod(descriptor, mode));
}

int fchown(int descriptor, uid_t owner, gid_t group) {
  return checked(node_fchown(descriptor, (int)owner, (int)group));
}

off_t lseek(int descriptor, off_t offset, int whence) {
  (void)descriptor, (void)offset, (void)whence;
  errno = ESPIPE;
  return -1;
}

int access(const char *path, int mode) {
  return checked(node_access(path, mode & W_OK));
}

int faccessat(int folder, const char *path, int mode, int flags) {
  (void)folder, (void)flags;
  return access(path, mode);
}

int rename(const char *from, const char *to) {
  return checked(node_rename(from, to));
}

int unlink(const char *path) {
  return checked(node_unlink(path));
}

mode_t umask(mode_t mask) {
  return node_umask(mask);
}

int isatty(int descriptor) {
  return node_isatty(descriptor);
}

static int take_status(int result, const NodeStatus *found, struct stat *status) {
  *status = (struct stat){.st_dev = (dev_t)found->device,
                          .st_ino = (ino_t)found->inode,
                          .st_mode = (mode_t)found->mode,
                          .st_uid = (uid_t)found->owner,
                          .st_gid = (gid_t)found->group,
                          .st_size = (off_t)found->size};
  return checked(result);
}

int stat(const char *path, struct stat *status) {
  NodeStatus found = {0};
  return take_status(node_stat(path, &found), &found, status);
}

int lstat(const char *path, struct stat *status) {
  NodeStatus found = {0};
  return take_status(node_lstat(path, &found), &found, status);
}

int fstat(int descriptor, struct stat *status) {
  NodeStatus found = {0};
  return take_status(node_fstat(descriptor, &found), &found, status);
}

static int fitting(int size, size_t capacity) {
  errno = ENAMETOOLONG;
  return checked(size) >= 0 && (size_t)size < capacity ? size : -1;
}

ssize_t readlink(const char *path, char *target, size_t capacity) {
  return fitting(node_readlink(path, target, capacity), capacity);
}

char *realpath(const char *path, char *real) {
  return fitting(node_realpath(path, real, PATH_MAX), PATH_MAX) < 0 ? NULL : real;
}

// The value lasts as long as the process.
char *getenv(const char *name) {
  int size = node_getenv(name, NULL, 0);
  char *value = size < 0 ? NULL : malloc((size_t)size + 1);
  if (value) node_getenv(name, value, (size_t)size + 1);
  return value;
}

// If memory runs out the process is about to end, so nothing is freed.
int scandir(const char *path, struct dirent ***entries, int (*is_wanted)(const struct dirent *),
            int (*compare)(const struct dirent **, const struct dirent **)) {
  int size = checked(node_readdir(path, NULL, 0));
  if (size < 0) return -1;
  char *names = calloc((size_t)size + 1, 1);
  *entries = calloc((size_t)size / 2 + 1, sizeof(struct dirent *));
  int count = names && *entries && node_readdir(path, names, (size_t)size + 1) >= 0 ? 0 : -1;
  for (const char *name = names; count >= 0 && name < names + size; name += strlen(name) + 1) {
    struct dirent *entry = calloc(1, sizeof *entry);
    if (entry) snprintf(entry->d_name, sizeof entry->d_name, "%s", name);
    if (entry && !is_wanted(entry))
      free(entry);
    else
      (*entries)[count++] = entry;
    if (!entry) count = -1;
  }
  free(names);
  if (count > 0)
    qsort(*entries, (size_t)count, sizeof(struct dirent *),
          (int (*)(const void *, const void *))compare);
  return count;
}
