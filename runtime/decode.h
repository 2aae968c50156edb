// Reading source files as editors save them.
#pragma once

#include "runtime/bytecode/module.h"

// Drops a byte order mark and a #! line, turns UTF-16 into UTF-8, and makes line ends LF; unless
// `raw`. Reports what can't be source, and fails the pool. The result is the module's source.
// Returns the line that it has dropped, which may be empty.
Span source_decode(Module *module, const char *name, Span file, bool raw, eso_report *report);

// The first line without its end, if it names an interpreter. Otherwise it is empty.
Span shebang_of(Span text);
