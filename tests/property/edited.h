// What an editor does to a source. It has a file to itself for the same reason as converted.h.
#ifndef PROPERTY_EDITED_H
#define PROPERTY_EDITED_H

#include <eso/eso.h>

// Both return the new source, from malloc, or NULL if they are refused. The seed picks the
// indentation, or a name and what it is to become.
char *formatted(const eso_program *program, uint64_t seed);
char *renamed(const eso_program *program, uint64_t seed);

#endif
