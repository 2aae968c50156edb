#include "runtime/alarm.h"

#include <time.h>

uint64_t clock_microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

bool alarm_is_overdue(const Alarm *alarm) {
#ifdef __wasm__
  deliver_signal();
#endif
  return alarm->deadline != ESO_UNLIMITED && clock_microseconds() >= alarm->deadline;
}

eso_status alarm_check(Alarm *alarm) {
  if (atomic_load(&alarm->interrupted) && atomic_exchange(&alarm->interrupted, false))
    return ESO_INTERRUPTED;
  return alarm_is_overdue(alarm) ? ESO_TIME_LIMIT : ESO_OK;
}
