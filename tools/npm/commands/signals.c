// Signals, and the calls that they break off. Nothing can interrupt WebAssembly, so a signal
// arrives only while the process waits, or when the VM asks whether it must stop.
#include "runtime/alarm.h"
#include "runtime/system/process.h"
#include "tools/npm/commands/node.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/select.h>
#include <unistd.h>

static int tick_signal;
static uint64_t next_tick = ESO_UNLIMITED, tick_interval;

bool ticker_open(int signal) {
  tick_signal = signal;
  return true;
}

void ticker_set(uint64_t delay, uint64_t interval) {
  next_tick = delay ? clock_microseconds() + delay : ESO_UNLIMITED;
  tick_interval = interval;
}

int raise(int signal) {
  struct sigaction action;
  sigaction(signal, NULL, &action);
  if (action.sa_handler == SIG_DFL) node_die(signal);
  if (action.sa_handler != SIG_IGN) action.sa_handler(signal);
  return 0;
}

bool deliver_signal(void) {
  int signal = node_take_signal();
  if (!signal && next_tick != ESO_UNLIMITED && clock_microseconds() >= next_tick) {
    ticker_set(tick_interval, tick_interval);
    signal = tick_signal;
  }
  if (signal) raise(signal);
  return signal;
}

// Returns what poll does.
static int await(int descriptor, int milliseconds) {
  uint64_t end =
      milliseconds < 0 ? ESO_UNLIMITED : clock_microseconds() + 1000 * (uint64_t)milliseconds;
  while (!node_is_ready(descriptor)) {
    if (deliver_signal()) {
      errno = EINTR;
      return -1;
    }
    uint64_t now = clock_microseconds();
    if (now >= end) return 0;
    node_sleep((double)(MAX(MIN(end, next_tick), now) - now) / 1000);
  }
  return 1;
}

int poll(struct pollfd *one, nfds_t count, int milliseconds) {
  (void)count;
  return await(one->fd, milliseconds);
}

// For the highest descriptor alone.
int pselect(int limit, fd_set *reads, fd_set *writes, fd_set *errors,
            const struct timespec *timeout, const sigset_t *mask) {
  (void)reads, (void)writes, (void)errors, (void)mask;
  return await(limit - 1,
               timeout ? (int)(timeout->tv_sec * 1000 + timeout->tv_nsec / 1000000) : -1);
}

ssize_t read(int descriptor, void *bytes, size_t size) {
  return await(descriptor, -1) < 0 ? -1 : checked(node_read(descriptor, bytes, size));
}

ssize_t write(int descriptor, const void *bytes, size_t size) {
  int count = await(descriptor, -1) < 0 ? -1 : checked(node_write(descriptor, bytes, size));
  if (count < 0 && errno == EPIPE) raise(SIGPIPE);
  return count;
}
