// Which seeds a test of generated programs tries, and what it does with each program.
//
//   TEST [COUNT [FIRST_SEED [FOLDER]]]
//
// With a folder, it only writes the programs there, for the fuzzers to start from.
#ifndef PROPERTY_SEEDS_H
#define PROPERTY_SEEDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint64_t count, first;
  const char *folder; // or NULL
} Seeds;

// Exits if the arguments are wrong.
Seeds read_seeds(int argc, char **argv, uint64_t default_count);

// Whether ESO_ONE_WAY is in the environment, as suits an emulator. Each program then runs in only
// one of the ways that may make machine code.
bool takes_one_way(void);

// Ends the process, and names the seed, if it crashes or no other is begun within a few minutes.
// That is for a run that hangs in spite of its time limit.
void begin_seed(uint64_t seed);

// Writes FOLDER/FUZZER/hot-SEED.
void save_seed(const Seeds *seeds, const char *fuzzer, uint64_t seed, const void *bytes,
               size_t size);

#endif
