#include "tests/commands/shell.h"

#include "tests/commands/pattern.h"

enum { MOST_BYTES_SHOWN = 2000 };

// Against hangs only. timeout ends the whole pipeline, where an alarm would end just the shell.
static const char deadline_seconds[] = "60";

static Outcome run_shell(const char *command, const char *input) {
  const char *words[] = {"timeout", "-s", "KILL", deadline_seconds, "sh", "-c", command, NULL};
  return run_process((Invocation){.words = words, .input = blob_of(input ? input : "")});
}

static bool has_escape(Blob text) {
  return find_pattern(text, "\033") || find_pattern(text, "\xc2\x9b");
}

static bool check_stream(const char *name, Blob text, const char *pattern) {
  if (!pattern) pattern = "";
  if (matches_pattern(text, pattern) && !has_escape(text)) return true;
  print_error("--- %s should be, with no escape:\n%s\n", name, pattern);
  print_error("--- but is:\n%.*s\n", MOST_BYTES_SHOWN, text.bytes);
  return false;
}

void expect_at(const char *file, int line, const char *command, Expectation expected) {
  Outcome outcome = run_shell(command, expected.input);
  bool output_fits = check_stream("standard output", outcome.output, expected.output);
  bool messages_fit = check_stream("standard error", outcome.messages, expected.messages);
  int status = outcome.status;
  free_outcome(&outcome);
  if (output_fits && messages_fit && status == expected.status) return;
  print_error("--- status %d, for %d expected, from: %s\n", status, expected.status, command);
  _fail(file, line);
}

bool command_succeeds(const char *command) {
  Outcome outcome = run_shell(command, NULL);
  bool succeeded = outcome.status == 0;
  free_outcome(&outcome);
  return succeeded;
}
