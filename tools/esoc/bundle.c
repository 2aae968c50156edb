#include "tools/esoc/bundle.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char own_path[] = "/proc/self/exe";
#define MARK UINT64_C(0x6578652d6f736589)

typedef struct {
  uint64_t size;
  uint64_t mark;
} Trailer;

bool bundle_make(Span bytecode, FileContents *executable) {
  if (!read_file(own_path, executable)) return false;
  Trailer trailer = {bytecode.size, MARK};
  uint8_t *bytes = realloc(executable->bytes, executable->size + bytecode.size + sizeof trailer);
  if (!bytes) {
    free(executable->bytes);
    return false;
  }
  mempcpy(mempcpy(bytes + executable->size, bytecode.bytes, bytecode.size), &trailer,
          sizeof trailer);
  *executable = (FileContents){bytes, executable->size + bytecode.size + sizeof trailer};
  return true;
}

static bool read_payload(int descriptor, FileContents *bytecode) {
  struct stat status;
  Trailer trailer;
  if (fstat(descriptor, &status) != 0) return false;
  off_t end = status.st_size - (off_t)sizeof trailer;
  if (pread(descriptor, &trailer, sizeof trailer, end) != sizeof trailer || trailer.mark != MARK)
    return false;
  // From here on this is a bundle. If its bytecode can't be read whole, the loader will say so.
  bytecode->bytes = trailer.size <= (uint64_t)end ? malloc(trailer.size) : NULL;
  ssize_t size = bytecode->bytes
                     ? pread(descriptor, bytecode->bytes, trailer.size, end - (off_t)trailer.size)
                     : 0;
  bytecode->size = (size_t)MAX(size, 0);
  return true;
}

bool bundle_find(FileContents *bytecode) {
  int descriptor = open(own_path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  bool found = read_payload(descriptor, bytecode);
  close(descriptor);
  return found;
}
