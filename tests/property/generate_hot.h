// Rules for programs whose loops run long enough to be optimized, and then change their ways.
// Each table adds a «program» to the rules of its language, and draws on them.
#ifndef PROPERTY_GENERATE_HOT_H
#define PROPERTY_GENERATE_HOT_H

#include "grammar.h"

extern const Rule hot_face_rules[];
extern const Rule hot_face2018_rules[];
extern const Rule hot_reg_rules[];
extern const Rule hot_tape_rules[];
extern const Rule counting_rules[];

#endif
