// An executable that runs one program: a copy of esoc, which holds the whole VM and doesn't need
// libedit, followed by the bytecode.
#pragma once

#include "tools/cli/files.h"

// Whether this process is one, and was made with --keys.
bool is_bundle(void);
bool bundle_takes_keys(void);

// Whether a file is one.
bool looks_like_bundle(Span file);

// Both return false and set errno if they can't read this process's file. A bundle that has been
// cut short gives less than its whole bytecode.
bool bundle_make(Span bytecode, bool takes_keys, FileContents *executable);
bool bundle_read(FileContents *bytecode);
