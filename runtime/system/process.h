// What the commands need of the system besides POSIX. It is no part of the library.
#pragma once

#include "runtime/common.h"

// A timer that sends a signal, and is not the one of alarm(). The system may refuse it.
bool ticker_open(int signal);
// Both are in microseconds. A delay of 0 stops it.
void ticker_set(uint64_t delay, uint64_t interval);

// Whether a symbolic link stands for an open file and not for a name, as that of /dev/stdout does.
bool is_descriptor_link(const char *path);

// Whether the byte parts the names in a path.
bool is_path_separator(char byte);
bool is_absolute_path(const char *path);

// A path to the executable of this process.
const char *own_path(void);
