// Reading source files as editors save them.
#pragma once

#include "runtime/source.h"

// Drops a byte order mark and a #! line, turns UTF-16 into UTF-8, and makes line ends LF; unless
// `raw`. Reports what can't be source, and fails the pool. The result lives in the pool.
Source source_decode(Pool *pool, const char *name, Span file, bool raw, eso_report *report);
