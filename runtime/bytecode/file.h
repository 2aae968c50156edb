// The .bc file. docs/bytecode.md gives its layout.
#pragma once

#include "runtime/bytecode/module.h"

enum { FORMAT_VERSION = 1 };

// Appends the file to `out`, which grows in the pool.
void module_write(const Module *module, Pool *pool, ByteVector *out);

// Fills an empty module from a file, inside a pool_try of the module's pool. A file that is older
// than `version` gives only what it was compiled from, and no code.
void module_read(Module *module, Span file, uint32_t version, eso_report *report);
