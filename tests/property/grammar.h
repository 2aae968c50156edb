// Random text from a grammar. A rule's text is copied as it stands, except for holes:
//
//   «name»       one of the rules of that name (two letters or more), chosen by weight
//   «>name»      the same, a level deeper; at the deepest level, rules with such holes sit out
//   «3..9»       a decimal number
//   «[abc»       any one of the characters
//   «@abc»       the character for the present level
//   «+abc»       the characters in turn, over the whole text
//   «2..5*hole»  the hole, several times
//   «x=hole»     the hole, unlike those named before it in this rule; «x» then repeats it
#ifndef PROPERTY_GRAMMAR_H
#define PROPERTY_GRAMMAR_H

#include "random.h"
#include "tests/oracle/bytes.h"

typedef struct {
  const char *name; // NULL ends a table
  int weight;
  const char *text;
} Rule;

// Writes a «program» by the rules of all the tables, up to the first that is NULL.
Bytes grammar_write(Random *random, const Rule *const *tables);

#endif
