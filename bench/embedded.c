/* Prints how many times a second one process can run a small program, each time in a new VM.
 * The program is compiled once, and every run must print the text that is given. */
#include <eso/eso.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_SOURCE_SIZE = 65536, BATCHES = 5, RUNS_BETWEEN_CLOCK_READS = 100 };

static const double BATCH_SECONDS = 0.1;

static _Noreturn void fail(const char *path, const char *reason) {
  fprintf(stderr, "%s: %s\n", path, reason);
  exit(EXIT_FAILURE);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static eso_program *compile(const char *path) {
  static char source[MAX_SOURCE_SIZE];
  FILE *file = fopen(path, "rb");
  if (!file) fail(path, "can't be opened");
  size_t size = fread(source, 1, sizeof source, file);
  if (!feof(file)) fail(path, "is too long, or can't be read");
  fclose(file);

  eso_program *program;
  if (eso_compile(NULL, path, source, size, &program, NULL) != ESO_OK)
    fail(path, "doesn't compile");
  return program;
}

/* `user` points at the text that is still to come, and is moved past what has arrived. */
static bool match_output(void *user, int stream, const void *bytes, size_t size) {
  const char **rest = user;
  if (stream != 1 || size > strlen(*rest) || memcmp(*rest, bytes, size) != 0) return false;
  *rest += size;
  return true;
}

static bool prints(const eso_program *program, const char *expected) {
  eso_vm *vm = eso_vm_new(program);
  if (!vm) return false;
  eso_vm_set_io(vm, NULL, match_output, &expected);
  eso_status status = eso_vm_run(vm, ESO_UNLIMITED, NULL);
  eso_vm_free(vm);
  return status == ESO_OK && *expected == '\0';
}

/* Returns 0 if a run goes wrong. */
static double runs_a_second(const eso_program *program, const char *expected) {
  double start = now();
  double elapsed = 0;
  double runs = 0;
  while (elapsed < BATCH_SECONDS) {
    for (int i = 0; i < RUNS_BETWEEN_CLOCK_READS; i++)
      if (!prints(program, expected)) return 0;
    runs += (double)RUNS_BETWEEN_CLOCK_READS;
    elapsed = now() - start;
  }
  return runs / elapsed;
}

int main(int argc, char **argv) {
  if (argc != 3) fail("usage", "eso-bench-embedded FILE EXPECTED-TEXT");
  eso_program *program = compile(argv[1]);
  double best = 0;
  for (int batch = 0; batch < BATCHES; batch++) {
    double rate = runs_a_second(program, argv[2]);
    if (rate == 0) fail(argv[1], "doesn't print the expected text");
    if (rate > best) best = rate;
  }
  eso_program_free(program);
  printf("%.0f\n", best);
  return 0;
}
