// What POSIX lacks, and glibc, musl and Emscripten have.
#pragma once

#include "runtime/common.h"

#include <dirent.h>
#include <stdio.h>
#include <sys/types.h>

// Returns NULL if the byte is not there.
const uint8_t *find_last_byte(Span text, int byte);

typedef ssize_t StreamReader(void *context, char *bytes, size_t size);
typedef ssize_t StreamWriter(void *context, const char *bytes, size_t size);

// Streams over a function. They return NULL if memory runs out.
FILE *open_reader(StreamReader *read, void *context);
FILE *open_writer(StreamWriter *write, void *context);

// For scandir: 9 comes before 10.
int in_natural_order(const struct dirent **first, const struct dirent **second);
