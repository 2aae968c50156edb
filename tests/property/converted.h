// esoc --emit. It has a file to itself to keep eso's internal names apart from the oracle's.
#ifndef PROPERTY_CONVERTED_H
#define PROPERTY_CONVERTED_H

#include <eso/eso.h>

// Returns the source without its #! line, from malloc, or NULL if it is refused. Only a tape
// program has a spelling.
char *minified(const eso_program *program, const char *spelling);

// Gives a tape program options that the seed picks, and converts it to each spelling and back.
// Returns whether each result does the same when it is run with none.
bool survives_converting(const char *language, const char *source, uint64_t seed);

#endif
