// An executable that runs one program: a copy of esoc, which holds the whole VM and doesn't need
// libedit, followed by the bytecode, its size, and a mark.
#pragma once

#include "tools/cli/files.h"

// Both return false, and bundle_make sets errno, if they can't give the contents.
bool bundle_make(Span bytecode, FileContents *executable);
bool bundle_find(FileContents *bytecode);
