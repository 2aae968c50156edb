// Holding eso to the oracle's verdict.
#ifndef PROPERTY_COMPARE_H
#define PROPERTY_COMPARE_H

#include "tests/oracle/oracle.h"

// Runs the trial in every way, optimized and not. Describes what went wrong, if anything.
Bytes compare_with_eso(const Trial *trial, const Verdict *verdict);

#endif
