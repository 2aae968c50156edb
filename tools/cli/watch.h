// Signals and the time limit, while a VM runs. The alarms, timers and masks that the process was
// started with stay as they are: a judge may be relying on them.
#pragma once

#include "eso/eso.h"

// Until watch_end, SIGINT and SIGTERM interrupt the VM. After either, or once the VM's time is up,
// ticks break off any call that is blocked. watch_end returns the signal that came, or 0.
// If it is not called within a second of SIGTERM, or of a second SIGINT, the signal has its usual
// effect.
void watch_begin(eso_vm *vm);
int watch_end(void);

int watch_signal(void);
// The VM counts only its own time. This counts all since watch_begin.
bool watch_time_is_up(void);

enum { TICK_MILLISECONDS = 50 };

// Whether the system has refused the timer, so that no ticks will come.
bool watch_lacks_ticks(void);
