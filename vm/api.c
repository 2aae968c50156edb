// The public interface. It is the one place below the commands that knows both compiler and VM.
#include "compiler/compile.h"
#include "runtime/bytecode/file.h"
#include "vm/native/native.h"
#include "vm/run.h"

const char *eso_version(void) {
  return ESO_VERSION;
}

eso_options *eso_options_new(void) {
  return calloc(1, sizeof(Options));
}

void eso_options_free(eso_options *options) {
  free(options);
}

eso_status eso_options_set(eso_options *options, const char *name, const char *value,
                           eso_report *report) {
  report_clear(report);
  bool is_set = strcmp(name, "lang") == 0 ? choose_language(options, value ? value : "", report)
                                          : option_parse(options, name, value, report);
  return is_set ? ESO_OK : ESO_USAGE;
}

eso_status eso_compile(const eso_options *options, const char *name, const void *source,
                       size_t size, eso_program **program, eso_report *report) {
  return compile_source(options, name ? name : "", (Span){source, size}, NULL, program, report);
}

eso_status eso_load(const void *bytes, size_t size, eso_program **program, eso_report *report) {
  return load_module((Span){bytes, size}, FORMAT_VERSION, program, report);
}

typedef struct {
  const Module *module;
  Pool pool;
  ByteVector file;
} Saving;

static void write_file(void *context) {
  Saving *saving = context;
  module_write(saving->module, &saving->pool, &saving->file);
}

eso_status eso_save(const eso_program *program, void **bytes, size_t *size) {
  Saving saving = {.module = program};
  *bytes = pool_try(&saving.pool, write_file, &saving) == ESO_OK ? malloc(saving.file.count) : NULL;
  *size = *bytes ? saving.file.count : 0;
  if (*bytes) memcpy(*bytes, saving.file.items, *size);
  pool_free(&saving.pool);
  return *bytes ? ESO_OK : ESO_NO_MEMORY;
}

eso_vm *eso_vm_new(const eso_program *program) {
  return machine_new(program, language_named(program->options.language)->open_reviser);
}

void eso_vm_free(eso_vm *vm) {
  if (!vm) return;
  machine_drop_code(vm);
  machine_free(vm);
}

void eso_vm_set_io(eso_vm *vm, eso_read_fn read, eso_write_fn write, void *user) {
  vm->streams.read = read;
  vm->streams.write = write;
  vm->streams.user = user;
}

void eso_vm_set_line_buffered(eso_vm *vm, bool line_buffered) {
  streams_set_line_buffered(&vm->streams, line_buffered);
}

void eso_vm_set_limit(eso_vm *vm, eso_limit limit, uint64_t value) {
  if (limit == ESO_LIMIT_MEMORY) vm->budget.limit = value;
  if (limit == ESO_LIMIT_STEPS) vm->step_limit = value;
  if (limit == ESO_LIMIT_MICROSECONDS) vm->time_limit = value;
}

eso_status eso_vm_set_engine(eso_vm *vm, eso_engine engine, eso_report *report) {
  const char *obstacle = engine == ESO_ENGINE_NATIVE ? native_obstacle() : NULL;
  report_clear(report);
  if (obstacle) {
    report_add(report, ESO_ERROR, NULL, NONE, "the native engine can't be used: %s", obstacle);
    return ESO_USAGE;
  }
  vm->engine = engine;
  return ESO_OK;
}

eso_status eso_vm_set_arguments(eso_vm *vm, int count, const char *const *arguments) {
  if (count < 0 || vm->pointer_count > 0) return ESO_USAGE;
  return machine_set_arguments(vm, (size_t)count, arguments) ? ESO_OK : ESO_NO_MEMORY;
}

eso_status eso_vm_run(eso_vm *vm, uint64_t steps, eso_report *report) {
  eso_status status = machine_run(vm, steps);
  report_clear(report);
  if (vm->is_stopped) machine_report(vm, report);
  if (status == ESO_FAULT) note_guessed_language(vm->program, report);
  return status;
}

void eso_vm_interrupt(eso_vm *vm) {
  atomic_store(&vm->alarm.interrupted, true);
}

int eso_vm_exit_status(const eso_vm *vm) {
  return vm->exit_status;
}

uint64_t eso_vm_steps(const eso_vm *vm) {
  return vm->steps;
}
