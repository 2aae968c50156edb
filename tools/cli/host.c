#include "tools/cli/host.h"

#include "runtime/text.h"
#include "tools/cli/tty.h"
#include "vm/machine/machine.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

const RunOptions default_run_options = {1 << 30,       ESO_UNLIMITED, ESO_UNLIMITED,
                                        ESO_UNLIMITED, ESO_UNLIMITED, .engine = ESO_ENGINE_AUTO};

#define X(constant, name) name,
const char *const optimization_names[] = {OPTIMIZATIONS(X) NULL};
#undef X

static int read_error;
static int write_error;
static bool is_mid_line;

ptrdiff_t host_read(void *user, void *bytes, size_t size, bool needed) {
  (void)user;
  tty_reclaim();
  if (!needed && poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) <= 0) return ESO_READ_LATER;
  ptrdiff_t count = read_some(STDIN_FILENO, bytes, size);
  if (count >= 0) return count;
  if (errno == EBADF) return ESO_READ_END;
  read_error = errno == EINTR ? 0 : errno;
  return ESO_READ_LATER;
}

bool host_write(void *user, int stream, const void *bytes, size_t size) {
  (void)user;
  is_mid_line = ((const char *)bytes)[size - 1] != '\n';
  if (write_all(stream, (Span){bytes, size})) return true;
  write_error = errno == EINTR ? 0 : errno;
  return false;
}

void host_end_line(void) {
  if (is_mid_line && isatty(STDOUT_FILENO) && isatty(STDERR_FILENO)) fputc('\n', standard_errors);
  is_mid_line = false;
}

eso_vm *host_new_vm(const Command *command, const Module *program, const RunOptions *options) {
  eso_vm *vm = eso_vm_new(program);
  if (!vm || eso_vm_set_arguments(vm, options->argument_count,
                                  (const char *const *)options->arguments) != ESO_OK)
    die(command, EX_SOFTWARE, "out of memory");
  if (eso_vm_set_engine(vm, options->engine, command->report) != ESO_OK) {
    print_report(command);
    exit(EX_USAGE);
  }
  eso_vm_set_io(vm, host_read, host_write, NULL);
  eso_vm_set_line_buffered(vm, isatty(STDOUT_FILENO));
  eso_vm_set_limit(vm, ESO_LIMIT_MEMORY, options->max_memory);
  eso_vm_set_limit(vm, ESO_LIMIT_STEPS, options->max_steps);
  eso_vm_set_limit(vm, ESO_LIMIT_MICROSECONDS, options->timeout);
  eso_vm_set_limit(vm, ESO_LIMIT_OUTPUT, options->max_output);
  vm->engines.tier_threshold = options->tier_threshold;
  vm->engines.stress = options->stress;
  vm->engines.switches.disabled = options->disabled;
  vm->engines.dump = options->dumps_ir ? standard_errors : NULL;
  return vm;
}

// So that the next command to read the same file starts where the program has stopped.
static void give_back_input(const Streams *streams) {
  if (!streams->is_fed && streams->in < streams->in_end)
    lseek(STDIN_FILENO, streams->in - streams->in_end, SEEK_CUR);
}

static int explain_status(const Command *command, const eso_vm *vm, eso_status status) {
  if (status == ESO_OK || status == ESO_FAULT) return exit_status_of_run(vm, status);
  if (read_error) {
    report_error(command->report, CODE_UNREADABLE, "can't read the input: %s",
                 strerror(read_error));
    return EX_IOERR;
  }
  if (status != ESO_WRITE_FAILED || watch_signal()) return EXIT_LIMIT;
  if (write_error == 0) {
    report_error(command->report, CODE_TIME_LIMIT,
                 "the time limit was reached while waiting to write");
    return EXIT_LIMIT;
  }
  if (write_error != EPIPE)
    report_error(command->report, CODE_UNWRITABLE, "can't write the output: %s",
                 strerror(write_error));
  return EX_IOERR;
}

int host_exit_status(const Command *command, const eso_vm *vm, eso_status status) {
  int exit_status = explain_status(command, vm, status);
  if (eso_report_get(command->report, 0)) host_end_line();
  print_report(command);
  return exit_status;
}

int host_run(const Command *command, Module *program, const RunOptions *options, Runner runner) {
  eso_vm *vm = host_new_vm(command, program, options);
  vm->limits.time_used = options->time_used;
  vm->engines.skips_steps = options->max_steps == ESO_UNLIMITED && !command->record;
  if (options->input) streams_feed(&vm->streams, span_of(options->input));
  uint64_t applied = 0;
  vm->engines.switches.applied = options->lists_applied ? &applied : NULL;
  if (options->takes_keys) tty_take_keys();
  watch_begin(vm);
  eso_status status;
  do
    status = runner ? runner(vm, program, command->report)
                    : eso_vm_run(vm, ESO_UNLIMITED, command->report);
  while (status == ESO_NEEDS_INPUT && !read_error && !watch_signal());
  // Still under watch, since standard error may be blocked too.
  int exit_status = host_exit_status(command, vm, status);
  while (applied) fprintf(standard_errors, "%s\n", optimization_names[take_bit(&applied)]);
  give_back_input(&vm->streams);
  int caught = watch_end();
  tty_give_back();
  if (command->record) record_run(command->record, vm, status);
  if (command->record && command->record->shows_stats) host_end_line();
  if (caught) finish_record(command, exit_status, caught);
  // The output is written. Now die of the signal, so that a calling shell sees it and stops too.
  if (caught) raise(caught);
  eso_vm_free(vm);
  return exit_status;
}
