// esoc --minify. It has a file to itself to keep eso's internal names apart from the oracle's.
#ifndef PROPERTY_MINIFIED_H
#define PROPERTY_MINIFIED_H

#include <eso/eso.h>

// Returns the source from malloc.
char *minified(const eso_program *program, const char *spelling);

#endif
