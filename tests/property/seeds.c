#include "seeds.h"

#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SECONDS_FOR_A_SEED = 300 };

static char last_words[64];

static bool parse_number(const char *text, uint64_t *number) {
  char *end;
  *number = strtoull(text, &end, 10);
  return *text >= '0' && *text <= '9' && *end == '\0';
}

Seeds read_seeds(int argc, char **argv, uint64_t default_count) {
  Seeds seeds = {default_count, 1, argc > 3 ? argv[3] : NULL};
  if (argc <= 4 && (argc <= 1 || parse_number(argv[1], &seeds.count)) &&
      (argc <= 2 || parse_number(argv[2], &seeds.first)))
    return seeds;
  fprintf(stderr, "usage: %s [COUNT [FIRST_SEED [FOLDER]]]\n", argv[0]);
  exit(EXIT_FAILURE);
}

bool takes_one_way(void) {
  return getenv("ESO_ONE_WAY");
}

static void give_up(int signal) {
  (void)signal;
  (void)!write(STDERR_FILENO, last_words, strlen(last_words));
  _exit(EXIT_FAILURE);
}

void begin_seed(uint64_t seed) {
  snprintf(last_words, sizeof last_words, "seed %" PRIu64 " hangs or crashes\n", seed);
  signal(SIGSEGV, give_up);
  signal(SIGALRM, give_up);
  alarm(SECONDS_FOR_A_SEED);
}

void save_seed(const Seeds *seeds, const char *fuzzer, uint64_t seed, const void *bytes,
               size_t size) {
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s/%s/hot-%" PRIu64, seeds->folder, fuzzer, seed);
  FILE *file = fopen(path, "wb");
  if (file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0) return;
  perror(path);
  exit(EXIT_FAILURE);
}
