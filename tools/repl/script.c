#include "tools/repl/script.h"

#include "runtime/system/gnu.h"
#include "tools/cli/descriptors.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { PIECE = 1 << 16, ENOUGH = 1 << 24, PATIENCE_MILLISECONDS = 10 };

Span script_read(Script *script, Pool *pool) {
  ByteVector *bytes = &script->bytes;
  bytes->count -= script->taken;
  if (script->taken > 0) memmove(bytes->items, bytes->items + script->taken, bytes->count);
  script->taken = 0;
  while (!script->has_ended) {
    if (script->taken > 0 &&
        (bytes->count > ENOUGH ||
         poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, PATIENCE_MILLISECONDS) <= 0))
      return (Span){bytes->items, script->taken};
    RESERVE(pool, bytes, PIECE + 1);
    ptrdiff_t size = read_some(STDIN_FILENO, bytes->items + bytes->count, PIECE);
    script->has_ended = size <= 0;
    script->error = size < 0 && errno != EBADF ? errno : 0;
    const uint8_t *newline =
        size > 0 ? find_last_byte((Span){bytes->items + bytes->count, (size_t)size}, '\n') : NULL;
    if (newline) script->taken = (size_t)(newline + 1 - bytes->items);
    bytes->count += (size_t)MAX(size, 0);
  }
  script->taken = bytes->count;
  return (Span){bytes->items, bytes->count};
}

void script_give_back(const Script *script, size_t unused) {
  unused += script->bytes.count - script->taken;
  if (unused > 0) lseek(STDIN_FILENO, -(off_t)unused, SEEK_CUR);
}
