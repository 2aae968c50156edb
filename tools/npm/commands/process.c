// Paths, the terminal and --emit exe, under Node.
#include "runtime/system/process.h"

#include "tools/cli/tty.h"
#include "tools/esoc/bundle.h"
#include "tools/npm/commands/node.h"

#include <stdlib.h>

// ---- Paths ----

bool is_descriptor_link(const char *path) {
  return own_descriptor(path) >= 0;
}

bool is_path_separator(char byte) {
  return node_is_separator(byte);
}

bool is_absolute_path(const char *path) {
  return node_is_absolute(path);
}

// ---- The terminal. Node gives it back when the process ends. ----

void tty_take_keys(void) {
  node_take_keys(true);
}

void tty_give_back(void) {
  node_take_keys(false);
}

void tty_reclaim(void) {
}

bool tty_has_resumed(void) {
  return false;
}

unsigned tty_width(void) {
  return node_columns();
}

// ---- An executable is a script that holds this command and the bytecode. ----

bool is_bundle(void) {
  return node_own_program(NULL, 0) >= 0;
}

bool bundle_takes_keys(void) {
  return node_owns_keys();
}

bool looks_like_bundle(Span file) {
  return node_is_packed(file.bytes, file.size);
}

static bool allocate(FileContents *contents, int size) {
  if (checked(size) < 0) return false;
  *contents = (FileContents){malloc((size_t)size + 1), (size_t)size};
  return contents->bytes;
}

bool bundle_make(Span bytecode, bool takes_keys, FileContents *script) {
  return allocate(script, node_pack(bytecode.bytes, bytecode.size, takes_keys, NULL, 0)) &&
         node_pack(bytecode.bytes, bytecode.size, takes_keys, script->bytes, script->size + 1) >= 0;
}

bool bundle_read(FileContents *bytecode) {
  return allocate(bytecode, node_own_program(NULL, 0)) &&
         node_own_program(bytecode->bytes, bytecode->size + 1) >= 0;
}
