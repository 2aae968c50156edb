// Random programs. Most run their loops many times, end without a fault, and print their state.
#ifndef PROPERTY_GENERATE_H
#define PROPERTY_GENERATE_H

#include "grammar.h"
#include "tests/oracle/oracle.h"

Trial generate_trial(Language language, uint64_t seed);
// A short tape program that is full of commands without effect.
Trial generate_muddle(Language language, uint64_t seed);
void trial_free(Trial *trial);

// Each fills in the source and the options for the trial's language.
void generate_tape(Trial *trial, Random *random);
void generate_reg(Trial *trial, Random *random);
void generate_face(Trial *trial, Random *random);

#endif
