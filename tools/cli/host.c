#include "tools/cli/host.h"

#include "vm/machine/machine.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

// Once the run is to end, how often a blocked call is woken, and how many times a write may be.
enum { TICK_MICROSECONDS = 50000, PATIENCE = 10 };

const RunOptions default_run_options = {1 << 30, ESO_UNLIMITED, ESO_UNLIMITED, ESO_UNLIMITED,
                                        .engine = ESO_ENGINE_AUTO};

// Signal handlers can reach nothing but globals.
static eso_vm *volatile watched;
static volatile sig_atomic_t signal_caught;
static volatile sig_atomic_t ticks;
static int read_error;
static int write_error;
static bool is_mid_line;

ptrdiff_t host_read(void *user, void *bytes, size_t size, bool needed) {
  (void)user;
  struct pollfd input = {STDIN_FILENO, POLLIN, 0};
  if (!needed && poll(&input, 1, 0) <= 0) return ESO_READ_LATER;
  for (;;) {
    ssize_t count = read(STDIN_FILENO, bytes, size);
    if (count >= 0) return count;
    if (errno != EINTR && errno != EAGAIN) break;
    if (signal_caught || ticks) return ESO_READ_LATER;
    if (errno == EAGAIN) poll(&input, 1, -1);
  }
  if (errno == EBADF) return ESO_READ_END;
  read_error = errno;
  return ESO_READ_LATER;
}

bool host_write(void *user, int stream, const void *bytes, size_t size) {
  (void)user;
  is_mid_line = ((const char *)bytes)[size - 1] != '\n';
  for (int first_tick = ticks; size > 0;) {
    ssize_t count = write(stream, bytes, size);
    if (count < 0 && errno == EAGAIN)
      poll(&(struct pollfd){stream, POLLOUT, 0}, 1, -1);
    else if (count < 0 && errno != EINTR)
      write_error = errno;
    if (count > 0) {
      bytes = (const char *)bytes + count;
      size -= (size_t)count;
    }
    if (size > 0 && (write_error || ticks - first_tick > PATIENCE)) return false;
  }
  return true;
}

void host_end_line(void) {
  if (is_mid_line && isatty(STDOUT_FILENO) && isatty(STDERR_FILENO)) fputc('\n', stderr);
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
  vm->engines.tier_threshold = options->tier_threshold;
  vm->engines.stress = options->stress;
  vm->engines.dump = options->dumps_ir ? stderr : NULL;
  if (options->dumps_ir) setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
  return vm;
}

static void start_ticking(uint64_t delay) {
  struct itimerval timer = {{0, TICK_MICROSECONDS},
                            {(time_t)(delay / 1000000), (suseconds_t)(delay % 1000000)}};
  setitimer(ITIMER_REAL, &timer, NULL);
}

static void on_signal(int signal) {
  if (signal == SIGALRM) {
    ticks = ticks + 1;
    return;
  }
  // The ticks wake a read that began just too late to be broken off by this signal.
  int error = errno;
  signal_caught = signal;
  if (watched) eso_vm_interrupt(watched);
  start_ticking(TICK_MICROSECONDS);
  errno = error;
}

static const int watched_signals[] = {SIGALRM, SIGINT, SIGTERM};
static struct sigaction earlier_actions[COUNT_OF(watched_signals)];

void host_watch(eso_vm *vm) {
  watched = vm;
  signal_caught = ticks = 0;
  read_error = write_error = 0;
  for (size_t i = 0; i < COUNT_OF(watched_signals); i++) {
    sigaction(watched_signals[i], NULL, &earlier_actions[i]);
    // A job that its shell has told to ignore Ctrl-C goes on ignoring it.
    if (earlier_actions[i].sa_handler != SIG_IGN || watched_signals[i] == SIGALRM)
      sigaction(watched_signals[i], &(struct sigaction){.sa_handler = on_signal}, NULL);
  }
  if (vm->limits.time_limit != ESO_UNLIMITED)
    start_ticking(vm->limits.time_limit - MIN(vm->limits.time_used, vm->limits.time_limit) + 1000);
}

bool host_time_is_up(void) {
  return ticks > 0 && !signal_caught;
}

int host_unwatch(void) {
  start_ticking(0);
  for (size_t i = 0; i < COUNT_OF(watched_signals); i++)
    sigaction(watched_signals[i], &earlier_actions[i], NULL);
  watched = NULL;
  return signal_caught;
}

static int explain_status(const Command *command, const eso_vm *vm, eso_status status) {
  if (status == ESO_OK) return eso_vm_exit_status(vm);
  if (status == ESO_FAULT) return EX_SOFTWARE;
  if (read_error) {
    report_add(command->report, ESO_ERROR, NULL, NONE, "can't read the input: %s",
               strerror(read_error));
    return EX_IOERR;
  }
  if (status != ESO_WRITE_FAILED || signal_caught) return EXIT_LIMIT;
  if (write_error == 0) {
    report_add(command->report, ESO_ERROR, NULL, NONE,
               "the time limit was reached while waiting to write");
    return EXIT_LIMIT;
  }
  if (write_error != EPIPE)
    report_add(command->report, ESO_ERROR, NULL, NONE, "can't write the output: %s",
               strerror(write_error));
  return EX_IOERR;
}

int host_exit_status(const Command *command, const eso_vm *vm, eso_status status) {
  int exit_status = explain_status(command, vm, status);
  if (eso_report_get(command->report, 0)) host_end_line();
  print_report(command);
  return exit_status;
}

int host_run(const Command *command, const Module *program, const RunOptions *options,
             Runner runner) {
  eso_vm *vm = host_new_vm(command, program, options);
  host_watch(vm);
  eso_status status;
  do status = runner ? runner(vm, command->report) : eso_vm_run(vm, ESO_UNLIMITED, command->report);
  while (status == ESO_NEEDS_INPUT && !read_error && !signal_caught);
  // Still under watch, since standard error may be blocked too.
  int exit_status = host_exit_status(command, vm, status);
  int caught = host_unwatch();
  // The output is written. Now die of the signal, so that a calling shell sees it and stops too.
  if (caught) raise(caught);
  eso_vm_free(vm);
  return exit_status;
}
