// Runs three programs as a bot or a judge would: one works, one doesn't compile, one never ends.
#include <eso/eso.h>

#include <stdio.h>
#include <string.h>

// `user` points at the input that the program has yet to read.
static ptrdiff_t give_input(void *user, void *bytes, size_t size, bool needed) {
  (void)needed; // All of this input is at hand, so there is never a reason to wait.
  const char **input = user;
  size_t left = strlen(*input);
  if (left == 0) return ESO_READ_END;
  if (size > left) size = left;
  memcpy(bytes, *input, size);
  *input += size;
  return (ptrdiff_t)size;
}

static bool take_output(void *user, int stream, const void *bytes, size_t size) {
  (void)user;
  return fwrite(bytes, 1, size, stream == 1 ? stdout : stderr) == size;
}

// The library prints nothing. Its diagnostics are data, to be shown as the host likes.
static void show(const eso_report *report) {
  const eso_diagnostic *item;
  for (size_t i = 0; (item = eso_report_get(report, i)); i++) {
    if (item->line > 0) printf("%s:%u:%u: ", item->file, item->line, item->column);
    puts(item->message);
  }
}

static eso_status run(const eso_program *program, const char *input, eso_report *report) {
  eso_vm *vm = eso_vm_new(program);
  if (!vm) return ESO_NO_MEMORY;
  eso_vm_set_io(vm, give_input, take_output, &input);
  eso_vm_set_limit(vm, ESO_LIMIT_MEMORY, 1 << 20);
  eso_vm_set_limit(vm, ESO_LIMIT_STEPS, 25000);
  eso_vm_set_limit(vm, ESO_LIMIT_MICROSECONDS, 2000000);

  // A budget of steps hands control back, so one thread can take turns among many VMs.
  eso_status status;
  while ((status = eso_vm_run(vm, 10000, report)) == ESO_PAUSED)
    printf("paused after %llu steps\n", (unsigned long long)eso_vm_steps(vm));
  show(report);
  eso_vm_free(vm);
  return status;
}

// The extension of `name` gives the language.
static eso_status host(const char *name, const char *source, const char *input) {
  eso_report *report = eso_report_new();
  if (!report) return ESO_NO_MEMORY;
  eso_program *program;
  eso_status status = eso_compile(NULL, name, source, strlen(source), &program, report);
  show(report);
  if (status == ESO_OK) status = run(program, input, report);
  eso_program_free(program);
  eso_report_free(report);
  return status;
}

int main(void) {
  bool as_expected = host("cat.b", ",[.[-],]", "Hello from the host\n") == ESO_OK &&
                     host("broken.b", "+[.", "") == ESO_REJECTED &&
                     host("endless.b", "+[]", "") == ESO_STEP_LIMIT;
  return as_expected ? 0 : 1;
}
