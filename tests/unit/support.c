#include "tests/unit/support.h"

#include "vm/native/native.h"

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

void assert_prints(const eso_program *program, eso_engine engine, const char *expected) {
  Console console = {.input = ""};
  eso_vm *vm = eso_vm_new(program);
  attach(vm, &console);
  assert_int_equal(eso_vm_set_engine(vm, engine, NULL), ESO_OK);
  assert_int_equal(eso_vm_run(vm, ESO_UNLIMITED, NULL), ESO_OK);
  assert_string_equal(console.output, expected);
  eso_vm_free(vm);
}

eso_engine best_engine(void) {
  return native_obstacle() ? ESO_ENGINE_THREADED : ESO_ENGINE_NATIVE;
}
