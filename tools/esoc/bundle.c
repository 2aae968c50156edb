#include "tools/esoc/bundle.h"

#include "runtime/system/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  char mark[24];
  uint64_t offset; // of the bytecode, or 0 in esoc itself
  uint64_t size;
  uint64_t takes_keys;
} Label;

// bundle_make fills this in, in the copy. So a bundle knows what it is without reading anything.
static volatile Label own_label = {"\x89 the label of eso-exe", 0, 0, false};

bool is_bundle(void) {
  return own_label.offset != 0;
}

bool bundle_takes_keys(void) {
  return own_label.takes_keys;
}

bool looks_like_bundle(Span file) {
  Label label = own_label;
  const uint8_t *place = memmem(file.bytes, file.size, label.mark, sizeof label.mark);
  if (!place || file.size - (size_t)(place - file.bytes) < sizeof label) return false;
  memcpy(&label, place, sizeof label);
  return label.offset != 0;
}

bool bundle_make(Span bytecode, bool takes_keys, FileContents *executable) {
  if (!read_file(own_path(), 0, executable)) return false;
  size_t size = executable->size;
  Label label = own_label;
  uint8_t *bytes = realloc(executable->bytes, size + bytecode.size);
  uint8_t *place = bytes ? memmem(bytes, size, &label, sizeof label) : NULL;
  if (!place) {
    free(bytes ? bytes : executable->bytes);
    errno = bytes ? ENOEXEC : ENOMEM;
    return false;
  }
  label.offset = size;
  label.size = bytecode.size;
  label.takes_keys = takes_keys;
  memcpy(place, &label, sizeof label);
  memcpy(bytes + size, bytecode.bytes, bytecode.size);
  *executable = (FileContents){bytes, size + bytecode.size};
  return true;
}

bool bundle_read(FileContents *bytecode) {
  int descriptor = open(own_path(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  size_t size = (size_t)own_label.size;
  *bytecode = (FileContents){malloc(size + 1), 0};
  ssize_t count = bytecode->bytes ? 1 : -1;
  while (count > 0 && bytecode->size < size) {
    count = pread(descriptor, bytecode->bytes + bytecode->size, size - bytecode->size,
                  (off_t)(own_label.offset + bytecode->size));
    bytecode->size += (size_t)MAX(count, 0);
  }
  int error = errno;
  close(descriptor);
  if (count < 0) free(bytecode->bytes);
  errno = error;
  return count >= 0;
}
