#include "tests/programs/process.h"

#include <err.h>
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STATUS_NOT_STARTED = 127, STATUS_SIGNAL_BASE = 128, OPEN_FOLDERS = 16 };

static FILE *must_open(FILE *file, const char *name) {
  if (!file) err(EXIT_FAILURE, "can't open %s", name);
  return file;
}

static void write_all(FILE *file, Blob contents) {
  if (contents.size) fwrite(contents.bytes, 1, contents.size, file);
  if (fflush(file) != 0 || ferror(file)) err(EXIT_FAILURE, "can't write a file");
}

static Blob read_all_and_close(FILE *file) {
  Blob contents = {0};
  FILE *copy = must_open(open_memstream(&contents.bytes, &contents.size), "a buffer");
  char chunk[BUFSIZ];
  rewind(file);
  for (size_t size; (size = fread(chunk, 1, sizeof chunk, file)) > 0;)
    write_all(copy, (Blob){chunk, size});
  if (ferror(file)) err(EXIT_FAILURE, "can't read a file");
  fclose(copy);
  fclose(file);
  return contents;
}

static _Noreturn void become(Invocation invocation, FILE *const streams[3]) {
  for (int i = 0; i < 3; i++) dup2(fileno(streams[i]), i);
  alarm(PROCESS_SECONDS);
  if (!invocation.folder || chdir(invocation.folder) == 0)
    execvp(invocation.words[0], (char *const *)invocation.words);
  warn("can't run %s", invocation.words[0]);
  _exit(STATUS_NOT_STARTED);
}

static int wait_for(pid_t child) {
  int status;
  while (waitpid(child, &status, 0) < 0)
    if (errno != EINTR) err(EXIT_FAILURE, "can't wait for a process");
  return WIFEXITED(status) ? WEXITSTATUS(status) : STATUS_SIGNAL_BASE + WTERMSIG(status);
}

// The streams are files, not pipes, so that neither side can block the other.
Outcome run_process(Invocation invocation) {
  FILE *streams[3];
  for (int i = 0; i < 3; i++) streams[i] = must_open(tmpfile(), "a temporary file");
  write_all(streams[STDIN_FILENO], invocation.input);
  rewind(streams[STDIN_FILENO]);

  pid_t child = fork();
  if (child < 0) err(EXIT_FAILURE, "can't start a process");
  if (child == 0) become(invocation, streams);

  Outcome outcome = {.status = wait_for(child)};
  fclose(streams[STDIN_FILENO]);
  outcome.output = read_all_and_close(streams[STDOUT_FILENO]);
  outcome.messages = read_all_and_close(streams[STDERR_FILENO]);
  return outcome;
}

Outcome run_built_program(Invocation invocation) {
  const char *emulator = getenv("ESO_EMULATOR");
  if (!emulator || !*emulator) return run_process(invocation);

  size_t count = 0;
  while (invocation.words[count]) count++;
  const char **words = calloc(count + 2, sizeof *words);
  if (!words) err(EXIT_FAILURE, "can't build a command");
  words[0] = emulator;
  memcpy(words + 1, invocation.words, count * sizeof *words);
  invocation.words = words;
  Outcome outcome = run_process(invocation);
  free(words);
  return outcome;
}

void free_outcome(Outcome *outcome) {
  free(outcome->output.bytes);
  free(outcome->messages.bytes);
  *outcome = (Outcome){0};
}

Blob blob_of(const char *text) {
  return (Blob){(char *)text, strlen(text)};
}

Blob read_blob(const char *path) {
  return read_all_and_close(must_open(fopen(path, "rb"), path));
}

char *join_path(const char *folder, const char *name) {
  char *path;
  if (asprintf(&path, "%s/%s", folder, name) < 0) err(EXIT_FAILURE, "can't build a path");
  return path;
}

char *make_temporary_folder(void) {
  const char *parent = getenv("TMPDIR");
  char *path = join_path(parent && *parent ? parent : "/tmp", "eso-test-XXXXXX");
  if (!mkdtemp(path)) err(EXIT_FAILURE, "can't make %s", path);
  return path;
}

void write_whole_file(const char *path, Blob contents) {
  FILE *file = must_open(fopen(path, "wb"), path);
  write_all(file, contents);
  fclose(file);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status, (void)kind, (void)place;
  return remove(path);
}

void remove_folder(const char *path) {
  if (nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) != 0)
    err(EXIT_FAILURE, "can't remove %s", path);
}
