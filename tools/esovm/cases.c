#include "tools/esovm/cases.h"

#include "runtime/system/gnu.h"
#include "runtime/text.h"
#include "tools/cli/files.h"
#include "vm/machine/machine.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>

enum { FAILURES_SHOWN = 3, BYTES_SHOWN = 24, NAME_WIDTH = 7 };

static const char expected_suffix[] = ".out";

typedef struct {
  char name[NAME_MAX + 1];
  FileContents input, expected;
} Case;

typedef struct {
  Command *command;
  const RunOptions *options;
  Case *cases;
  size_t count;
  FILE *failures; // which are shown after the table
} Trial;

// A program's output, as far as it has been right, and a little of what it has written since.
typedef struct {
  Span expected;
  size_t matched;
  uint8_t wrong[BYTES_SHOWN];
  size_t wrong_size;
} Comparison;

// ---- The cases ----

static int is_case(const struct dirent *entry) {
  const char *suffix = strrchr(entry->d_name, '.');
  return suffix && entry->d_name[0] != '.' && strcmp(suffix, expected_suffix) == 0;
}

static FileContents read_part(const Command *command, const char *folder, const char *name,
                              const char *suffix) {
  char *path;
  FileContents file;
  if (asprintf(&path, "%s/%s%s", folder, name, suffix) < 0)
    die(command, EX_SOFTWARE, "out of memory");
  if (!read_whole_file(path, &file) && (errno != ENOENT || suffix == expected_suffix))
    die(command, EX_NOINPUT, "can't read '%s': %s", path, strerror(errno));
  free(path);
  return file;
}

static void read_cases(Trial *trial, const char *folder) {
  const Command *command = trial->command;
  struct dirent **entries;
  int count = scandir(folder, &entries, is_case, in_natural_order);
  if (count < 0) die(command, EX_NOINPUT, "can't read '%s': %s", folder, strerror(errno));
  if (count == 0)
    die(command, EX_NOINPUT, "'%s' has no case; one is a file NAME.out, with its input in NAME.in",
        folder);
  trial->count = (size_t)count;
  trial->cases = calloc(trial->count, sizeof(Case));
  if (!trial->cases) die(command, EX_SOFTWARE, "out of memory");
  for (int i = 0; i < count; i++) {
    Case *one = &trial->cases[i];
    memcpy(one->name, entries[i]->d_name, strlen(entries[i]->d_name) - strlen(expected_suffix));
    free(entries[i]);
    one->input = read_part(command, folder, one->name, ".in");
    one->expected = read_part(command, folder, one->name, expected_suffix);
  }
  free(entries);
}

// ---- Comparing ----

// It ends the run at the first difference, so a program that prints for ever fails at once.
static bool compare(void *user, int stream, const void *output, size_t size) {
  Comparison *c = user;
  const uint8_t *bytes = output;
  for (size_t i = 0; stream == STREAM_OUTPUT && i < size; i++) {
    if (c->matched == c->expected.size || c->expected.bytes[c->matched] != bytes[i]) {
      c->wrong_size = MIN(size - i, sizeof c->wrong);
      memcpy(c->wrong, bytes + i, c->wrong_size);
      return false;
    }
    c->matched++;
  }
  return true;
}

static void print_sample(FILE *out, Span text) {
  if (text.size == 0) {
    fputs("the end", out);
    return;
  }
  fputc('"', out);
  for (size_t shown = 0; text.size > 0 && shown < BYTES_SHOWN; shown++) {
    Glyph glyph = first_glyph(text);
    fputs(*text.bytes == '\n'   ? "\\n"
          : *text.bytes == '\r' ? "\\r"
          : *text.bytes == '\t' ? "\\t"
                                : glyph.shown,
          out);
    if (*text.bytes == '\n') break;
    text = span_from(text, glyph.size);
  }
  fputc('"', out);
}

// What editors do to a file can't be seen in it.
static const char *hidden_cause(const Comparison *c, Span wanted, Span wrong) {
  if (wanted.size >= 2 && !memcmp(wanted.bytes, "\r\n", 2)) return "; the case has CRLF line ends";
  if (c->matched == 0 && wanted.size >= 2 &&
      (!memcmp(wanted.bytes, "\xef\xbb", 2) || !memcmp(wanted.bytes, "\xff\xfe", 2)))
    return "; the case starts with a byte order mark";
  return span_is(wanted, "\n") && wrong.size == 0 ? "; only the last line end is missing" : "";
}

static void explain_difference(FILE *out, const Comparison *c) {
  Location at =
      source_locate(&(Source){.text = c->expected, 1}, (uint32_t)MIN(c->matched, INT32_MAX));
  Span wanted = span_from(c->expected, c->matched);
  Span wrong = {c->wrong, c->wrong_size};
  fprintf(out, "at %u:%u of the output, expected ", at.line, at.column);
  print_sample(out, wanted);
  fputs(" but got ", out);
  print_sample(out, wrong);
  fprintf(out, "%s\n", hidden_cause(c, wanted, wrong));
}

static void explain_failure(const Trial *trial, const char *program, const Case *one,
                            const Comparison *c) {
  FILE *out = trial->failures;
  const eso_diagnostic *error = eso_report_get(trial->command->report, 0);
  print_visible(out, span_of(program));
  fputs(", case ", out);
  print_visible(out, span_of(one->name));
  fputs(": ", out);
  if (c->wrong_size > 0 || !error)
    explain_difference(out, c);
  else
    fprintf(out, "%s, at %u:%u\n", error->message, error->line, error->column);
}

// ---- Running ----

typedef struct {
  size_t bytes, passed;
  uint64_t steps, microseconds;
} Score;

static void run_case(const Trial *trial, const char *name, const Module *program, size_t index,
                     Score *score) {
  const Case *one = &trial->cases[index];
  Comparison c = {.expected = {one->expected.bytes, one->expected.size}};
  RunOptions options = *trial->options;
  options.argument_count = 0;
  uint64_t start = clock_microseconds();
  eso_vm *vm = host_new_vm(trial->command, program, &options);
  eso_vm_set_io(vm, NULL, compare, &c);
  eso_vm_set_line_buffered(vm, false);
  if (one->input.size > 0) streams_feed(&vm->streams, (Span){one->input.bytes, one->input.size});
  eso_status status = eso_vm_run(vm, ESO_UNLIMITED, trial->command->report);
  score->steps += MIN(eso_vm_steps(vm), UINT64_MAX - score->steps);
  eso_vm_free(vm);
  score->microseconds += clock_microseconds() - start;
  if (status == ESO_OK && c.matched == c.expected.size)
    score->passed++;
  else if (index - score->passed < FAILURES_SHOWN)
    explain_failure(trial, name, one, &c);
}

static int width_of(const char *name) {
  int width = 0;
  for (Span rest = span_of(name); rest.size > 0; rest = span_from(rest, first_glyph(rest).size))
    width += first_glyph(rest).cells;
  return width;
}

// Prints its row. Returns whether it has passed every case.
static bool try_program(const Trial *trial, const char *name, int name_width) {
  Module *program;
  uint64_t start = clock_microseconds();
  fflush(standard_output);
  int status = load_program(trial->command, &program);
  Score score = {trial->command->source_size, .microseconds = clock_microseconds() - start};
  for (size_t i = 0; program && i < trial->count; i++) run_case(trial, name, program, i, &score);
  eso_program_free(program);
  print_visible(standard_output, span_of(name));
  say("%*s", name_width - width_of(name), "");
  if (status != EXIT_SUCCESS) {
    say("  %s\n", status == EX_NOINPUT ? "can't be read" : "is rejected");
    return false;
  }
  char passed[2 * LONGEST_NUMBER + 2];
  snprintf(passed, sizeof passed, "%zu/%zu", score.passed, trial->count);
  say("  %8zu  %9s  %15" PRIu64 "  %9.4f\n", score.bytes, passed, score.steps,
      (double)score.microseconds / 1e6);
  size_t failed = trial->count - score.passed;
  if (failed > FAILURES_SHOWN) fprintf(trial->failures, "and %zu more\n", failed - FAILURES_SHOWN);
  return failed == 0;
}

int run_cases(Command *command, const RunOptions *options, const char *folder) {
  char *failures = NULL;
  size_t size;
  Trial trial = {command, options, .failures = open_memstream(&failures, &size)};
  if (!trial.failures) die(command, EX_SOFTWARE, "out of memory");
  read_cases(&trial, folder);
  command->options.manners.options_are_defaults = true;
  const char *first = command->code ? "<code>" : command->path;
  int width = MAX(width_of(first), NAME_WIDTH);
  for (char **name = options->arguments; *name; name++) width = MAX(width, width_of(*name));
  say("%-*s  %8s  %9s  %15s  %9s\n", width, "program", "bytes", "passed", "steps", "seconds");
  bool has_passed = try_program(&trial, first, width);
  command->code = NULL;
  for (char **name = options->arguments; *name; name++) {
    command->path = *name;
    has_passed &= try_program(&trial, *name, width);
  }
  if (fclose(trial.failures) == 0 && size > 0) say("\n%s", failures);
  free(failures);
  for (size_t i = 0; i < trial.count; i++) {
    free(trial.cases[i].input.bytes);
    free(trial.cases[i].expected.bytes);
  }
  free(trial.cases);
  return has_passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
