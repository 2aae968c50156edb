#include "tools/cli/watch.h"

#include "runtime/system/process.h"
#include "vm/machine/machine.h"

#include <errno.h>
#include <signal.h>

// Nothing else has a use for it, and a late one does no harm.
#define TICK_SIGNAL SIGURG

// How long a run has to end by itself, and to write its output, once it is told to for good.
enum { GRACE_MILLISECONDS = 1000 };

static const int watched_signals[] = {SIGINT, SIGTERM};
static struct sigaction earlier_actions[COUNT_OF(watched_signals)];

// Signal handlers can reach nothing but globals.
static eso_vm *volatile watched;
static volatile sig_atomic_t signal_caught;
static volatile sig_atomic_t ticks_to_live; // or 0
static Alarm time_limit = {.deadline = ESO_UNLIMITED};
static bool has_timer;

// A delay of 0 stops it.
static void start_ticking(uint64_t delay) {
  if (has_timer) ticker_set(delay, UINT64_C(1000) * TICK_MILLISECONDS);
}

static void restore_actions(void) {
  for (size_t i = 0; i < COUNT_OF(watched_signals); i++)
    sigaction(watched_signals[i], &earlier_actions[i], NULL);
}

// Without waiting for the VM, which may never ask.
static void die_of_signal(void) {
  restore_actions();
  raise(signal_caught);
}

static void on_tick(int signal) {
  (void)signal;
  if (ticks_to_live > 0 && --ticks_to_live == 0) die_of_signal();
}

static void on_signal(int signal) {
  int error = errno;
  bool is_final = signal == SIGTERM || signal_caught;
  if (signal_caught != SIGTERM) signal_caught = signal;
  if (watched) eso_vm_interrupt(watched);
  if (is_final && !has_timer) die_of_signal();
  // The ticks also wake a read that began just too late to be broken off by this signal.
  if (ticks_to_live == 0) start_ticking(UINT64_C(1000) * TICK_MILLISECONDS);
  if (is_final && ticks_to_live == 0) ticks_to_live = GRACE_MILLISECONDS / TICK_MILLISECONDS;
  errno = error;
}

static void make_timer(void) {
  sigset_t ticks;
  sigemptyset(&ticks);
  sigaddset(&ticks, TICK_SIGNAL);
  sigaction(TICK_SIGNAL, &(struct sigaction){.sa_handler = on_tick}, NULL);
  sigprocmask(SIG_UNBLOCK, &ticks, NULL);
  has_timer = ticker_open(TICK_SIGNAL);
}

void watch_begin(eso_vm *vm) {
  if (!has_timer) make_timer();
  watched = vm;
  signal_caught = 0;
  for (size_t i = 0; i < COUNT_OF(watched_signals); i++) {
    sigaction(watched_signals[i], NULL, &earlier_actions[i]);
    // A job that its shell has told to ignore Ctrl-C goes on ignoring it.
    if (earlier_actions[i].sa_handler != SIG_IGN)
      sigaction(watched_signals[i], &(struct sigaction){.sa_handler = on_signal}, NULL);
  }
  const Limits *limits = &vm->limits;
  if (limits->time_limit == ESO_UNLIMITED) return;
  // A little late, so that the VM finds its own time up too.
  uint64_t left = limits->time_limit - MIN(limits->time_used, limits->time_limit) + 1000;
  time_limit.deadline = clock_microseconds() + left;
  start_ticking(left);
}

int watch_end(void) {
  restore_actions();
  start_ticking(0);
  ticks_to_live = 0;
  int caught = signal_caught;
  watched = NULL;
  signal_caught = 0;
  time_limit.deadline = ESO_UNLIMITED;
  return caught;
}

int watch_signal(void) {
  return signal_caught;
}

bool watch_time_is_up(void) {
  return alarm_is_overdue(&time_limit);
}

bool watch_lacks_ticks(void) {
  return watched && !has_timer;
}
