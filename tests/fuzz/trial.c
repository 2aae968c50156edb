#include "tests/fuzz/trial.h"

#include "tests/agreement/agreement.h"
#include "tests/agreement/tools.h"

enum { COMMANDS_DEBUGGED = 3000 };

static const Bounds bounds = {.steps = 2000, .memory = 8 << 20, .microseconds = 200000};

// A sanitizer's own defaults would make it keep a stack trace of each allocation, and 256 MB of
// freed memory.
const char *__asan_default_options(void);  // NOLINT
const char *__asan_default_options(void) { // NOLINT
  return "malloc_context_size=0:quarantine_size_mb=8";
}

static void require(const char *problem) {
  if (!problem) return;
  fprintf(stderr, "%s\n", problem);
  abort();
}

void require_agreement(const eso_program *program, eso_program *twin, size_t choice) {
  static const uint64_t thresholds[] = {0, 1, 2, 3, 7, 20, 40, ESO_UNLIMITED};
  Conclusion interpreted = conclude(program, by_interpreter, bounds);
  if (interpreted.met_a_limit) return;
  if (interpreted.steps > 0) {
    Manner manner = {choice % 2 ? ESO_ENGINE_THREADED : ESO_ENGINE_AUTO,
                     thresholds[choice / 2 % COUNT_OF(thresholds)], .stress = choice % 5 == 0,
                     .is_chained = choice % 7 < 2};
    Conclusion hot = conclude(program, manner, bounds);
    require(check_agreement(program, bounds, &interpreted, &hot));
  }
  if (!twin) return;
  if (interpreted.status != ESO_STEP_LIMIT) {
    Conclusion plain = conclude(twin, by_interpreter, bounds);
    plain.steps = interpreted.steps; // optimizing changes their number
    if (plain.status != ESO_STEP_LIMIT)
      require(check_agreement(program, bounds, &interpreted, &plain));
  }
  if (interpreted.steps > 0 && choice % 3 == 0)
    require(check_debugger(twin, choice, COMMANDS_DEBUGGED));
}
