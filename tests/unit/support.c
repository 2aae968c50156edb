#include "tests/unit/support.h"

#include "vm/backends/native.h"

eso_status try_compile(const char *settings, const char *source, eso_program **program,
                       eso_report *report) {
  char words[128];
  char *rest = words;
  Options options = {0};
  snprintf(words, sizeof words, "lang=%s", settings);
  for (char *value; (value = strsep(&rest, " "));) {
    const char *name = strsep(&value, "=");
    assert_int_equal(eso_options_set(&options, name, value, NULL), ESO_OK);
  }
  return eso_compile(&options, "test", source, strlen(source), program, report);
}

eso_program *compile(const char *settings, const char *source) {
  eso_program *program;
  assert_int_equal(try_compile(settings, source, &program, NULL), ESO_OK);
  return program;
}

static ptrdiff_t read_console(void *user, void *bytes, size_t size, bool needed) {
  Console *console = user;
  (void)needed;
  if (!console->input) return ESO_READ_LATER;
  size = strnlen(console->input, size);
  memcpy(bytes, console->input, size);
  console->input = size > 0 ? NULL : console->input;
  return (ptrdiff_t)size;
}

static bool write_console(void *user, int stream, const void *bytes, size_t size) {
  Console *console = user;
  (void)stream;
  if (size >= sizeof console->output - console->size) return false;
  memcpy(console->output + console->size, bytes, size);
  console->size += size;
  return true;
}

void attach(eso_vm *vm, Console *console) {
  eso_vm_set_io(vm, read_console, write_console, console);
}

Ending run_as(RunPlan plan, const eso_program *program) {
  Ending ending = {.console = {.input = ""}};
  eso_vm *vm = eso_vm_new(program);
  attach(vm, &ending.console);
  assert_int_equal(eso_vm_set_engine(vm, plan.engine, NULL), ESO_OK);
  eso_vm_set_limit(vm, ESO_LIMIT_STEPS, plan.step_limit);
  vm->engines.tier_threshold = plan.tier_threshold;
  ending.status = eso_vm_run(vm, plan.pause, NULL);
  ending.steps = eso_vm_steps(vm);
  ending.rungs = vm->engines.profile.rungs.count / 2;
  eso_vm_free(vm);
  return ending;
}

Ending assert_engines_agree(const char *settings, const char *source, uint64_t step_limit) {
  const eso_engine engines[] = {ESO_ENGINE_THREADED, best_engine()};
  eso_program *program = compile(settings, source);
  Ending expected = run_as((RunPlan){engines[0], INT32_MAX, ESO_UNLIMITED, step_limit}, program);
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    Ending ending = run_as((RunPlan){engines[i], 2, ESO_UNLIMITED, step_limit}, program);
    if (ending.status != expected.status || ending.steps != expected.steps ||
        ending.console.size != expected.console.size ||
        memcmp(ending.console.output, expected.console.output, expected.console.size) != 0)
      fail_msg("engine %d differs on %s", (int)engines[i], source);
  }
  eso_program_free(program);
  return expected;
}

void assert_prints(const eso_program *program, eso_engine engine, const char *expected) {
  Ending ending = run_as((RunPlan){engine, ESO_UNLIMITED, ESO_UNLIMITED, ESO_UNLIMITED}, program);
  assert_int_equal(ending.status, ESO_OK);
  assert_string_equal(ending.console.output, expected);
}

eso_engine best_engine(void) {
  return native_obstacle() ? ESO_ENGINE_THREADED : ESO_ENGINE_NATIVE;
}
