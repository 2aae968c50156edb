// What the commands ask of Node. src/commands/calls.ts has the other side.
// A call that fails returns -1, and node_error then gives the name of its errno.
#pragma once

#include "runtime/common.h"

#define FROM_NODE(name) __attribute__((import_module("node"), import_name(#name)))

FROM_NODE(error) void node_error(char *name, size_t capacity);
// Sets errno if the result is negative.
int checked(int result);

// Those that give text return its size, and copy it only if it fits with a NUL.
FROM_NODE(getenv) int node_getenv(const char *name, char *value, size_t capacity);
FROM_NODE(readlink) int node_readlink(const char *path, char *target, size_t capacity);
FROM_NODE(realpath) int node_realpath(const char *path, char *real, size_t capacity);
// The names, each with a NUL.
FROM_NODE(readdir) int node_readdir(const char *path, char *names, size_t capacity);

typedef struct {
  uint64_t device, inode, mode, owner, group, size;
} NodeStatus;

FROM_NODE(stat) int node_stat(const char *path, NodeStatus *status);
FROM_NODE(lstat) int node_lstat(const char *path, NodeStatus *status);
FROM_NODE(fstat) int node_fstat(int descriptor, NodeStatus *status);

// `flags` has the names of Node's constants, with spaces between them.
FROM_NODE(open) int node_open(const char *path, const char *flags, unsigned mode);
FROM_NODE(close) int node_close(int descriptor);
FROM_NODE(fsync) int node_fsync(int descriptor);
FROM_NODE(fchmod) int node_fchmod(int descriptor, unsigned mode);
FROM_NODE(fchown) int node_fchown(int descriptor, int owner, int group);
FROM_NODE(access) int node_access(const char *path, bool for_writing);
FROM_NODE(rename) int node_rename(const char *from, const char *to);
FROM_NODE(unlink) int node_unlink(const char *path);
FROM_NODE(umask) unsigned node_umask(unsigned mask);

// These two wait unless node_is_ready has said yes.
FROM_NODE(read) int node_read(int descriptor, void *bytes, size_t size);
FROM_NODE(write) int node_write(int descriptor, const void *bytes, size_t size);
FROM_NODE(isReady) bool node_is_ready(int descriptor);
// Until one of those may be ready, or a signal has come.
FROM_NODE(sleep) void node_sleep(double milliseconds);

// The number of one that has come, or 0. Those of SIGINT and SIGTERM are the same everywhere.
FROM_NODE(takeSignal) int node_take_signal(void);
FROM_NODE(die) _Noreturn void node_die(int signal);

FROM_NODE(isatty) bool node_isatty(int descriptor);
FROM_NODE(columns) unsigned node_columns(void);
FROM_NODE(takeKeys) void node_take_keys(bool takes);

FROM_NODE(isSeparator) bool node_is_separator(int byte);
FROM_NODE(isAbsolute) bool node_is_absolute(const char *path);

// The program that this script was made for, as text is given. Without one the size is -1.
FROM_NODE(ownProgram) int node_own_program(void *bytecode, size_t capacity);
FROM_NODE(ownsKeys) bool node_owns_keys(void);
FROM_NODE(pack)
int node_pack(const void *bytecode, size_t size, bool takes_keys, void *script, size_t capacity);
FROM_NODE(isPacked) bool node_is_packed(const void *file, size_t size);
