#include "tools/repl/history.h"

#include "runtime/text.h"
#include "tools/cli/descriptors.h"
#include "tools/cli/files.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char header[] = "_HiStOrY_V2_\n";

static char *find_path(void) {
  const char *state = getenv("XDG_STATE_HOME");
  bool has_state = state && state[0] == '/';
  const char *root = has_state ? state : getenv("HOME");
  char *path;
  if (!root || asprintf(&path, "%s%s/eso/history", root, has_state ? "" : "/.local/state") < 0)
    return NULL;
  for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    mkdir(path, 0700);
    *slash = '/';
  }
  return path;
}

// Returns -1 unless it is a plain file. Closing the descriptor unlocks it.
static int open_locked(const char *path) {
  int descriptor =
      open(path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0600);
  struct stat status;
  if (descriptor < 0) return -1;
  flock(descriptor, LOCK_EX);
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
      (status.st_size > 0 || write_all(descriptor, span_of(header))))
    return descriptor;
  close(descriptor);
  return -1;
}

// In place, since another REPL may be waiting for the lock on this very file.
static void trim(const char *path, int descriptor) {
  FileContents file;
  if (!read_file(path, 0, &file)) return;
  size_t lines = 0;
  size_t kept = 0;
  for (size_t i = file.size; i > 0; i--)
    if (file.bytes[i - 1] == '\n' && lines++ == HISTORY_SIZE) kept = i;
  if (lines > (size_t)2 * HISTORY_SIZE && ftruncate(descriptor, (off_t)strlen(header)) == 0)
    write_all(descriptor, (Span){file.bytes + kept, file.size - kept});
  free(file.bytes);
}

char *history_open(void) {
  char *path = find_path();
  int descriptor = path ? open_locked(path) : -1;
  if (descriptor < 0) {
    free(path);
    return NULL;
  }
  trim(path, descriptor);
  close(descriptor);
  return path;
}

void history_append(const char *path, const char *entry) {
  enum { ESCAPE_SIZE = 4 };
  char *line = malloc(ESCAPE_SIZE * strlen(entry) + 1);
  int descriptor = line ? open_locked(path) : -1;
  if (descriptor >= 0) {
    char *end = line;
    for (const uint8_t *byte = (const uint8_t *)entry; *byte; byte++) {
      bool is_plain = *byte > ' ' && *byte < 0x7f && *byte != '\\';
      end += snprintf(end, ESCAPE_SIZE + 1, is_plain ? "%c" : "\\%03o", *byte);
    }
    *end++ = '\n';
    write_all(descriptor, (Span){(const uint8_t *)line, (size_t)(end - line)});
    close(descriptor);
  }
  free(line);
}
