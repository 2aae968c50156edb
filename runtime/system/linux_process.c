#include "runtime/system/process.h"

#include <signal.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static timer_t timer;

bool ticker_open(int signal) {
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = signal};
  return timer_create(CLOCK_MONOTONIC, &event, &timer) == 0;
}

static struct timespec timespec_of(uint64_t microseconds) {
  enum { MILLION = 1000000 };
  return (struct timespec){(time_t)(microseconds / MILLION), (long)(microseconds % MILLION * 1000)};
}

void ticker_set(uint64_t delay, uint64_t interval) {
  timer_settime(timer, 0, &(struct itimerspec){timespec_of(interval), timespec_of(delay)}, NULL);
}

bool is_descriptor_link(const char *path) {
  struct stat link;
  struct stat proc;
  return lstat(path, &link) == 0 && stat("/proc/self", &proc) == 0 && proc.st_dev == link.st_dev;
}

bool is_path_separator(char byte) {
  return byte == '/';
}

bool is_absolute_path(const char *path) {
  return *path == '/';
}

// /proc may be missing, and if the dynamic loader was run by name, it shows the loader.
const char *own_path(void) {
  static const char in_proc[] = "/proc/self/exe";
  // NOLINTNEXTLINE(performance-no-int-to-ptr): that is how the system gives it
  const char *name = (const char *)getauxval(AT_EXECFN);
  bool came_through_loader = getauxval(AT_BASE) == 0 && name && access(name, F_OK) == 0;
  return name && (came_through_loader || access(in_proc, F_OK) != 0) ? name : in_proc;
}
