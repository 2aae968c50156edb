// Runs every case of tests/programs/*/*.test through the commands, by each route to the VM.
#include <err.h>
#include <glob.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#include "tests/programs/case_file.h"

typedef struct {
  const char *folder;
  const char *file_name;
  bool has_tape;
  const char *flag; // only where the extension leaves a choice
} Language;

static const Language languages[] = {
    {"face2017", "case.face", false, "--lang=face2017"},
    {"face2018", "case.face", false, "--lang=face2018"},
    {"reg", "case.reg", false, NULL},
    {"facefuck", "case.ff", true, NULL},
    {"ook", "case.ook", true, NULL},
    {"brainfuck", "case.b", true, NULL},
};

typedef enum { FROM_SOURCE, UNOPTIMIZED, THROUGH_BYTECODE, THROUGH_C } Route;
static const char *const route_names[] = {"from source", "with -O0", "through esoc", "through C"};

// Room for a case's three lists, the runner's own flags, and a few fixed words.
typedef struct {
  const char *words[5 * MAX_CASE_ITEMS];
  size_t count;
} CommandLine;

// A case, ready to run: its program is in the scratch folder under `file_name`.
typedef struct {
  const Case *test;
  const char *file_name;
  const char *language_flag;
  Blob expected_output;
} Trial;

static char *esoc, *esovm, *scratch;
static const char *c_compiler; // or NULL
static Strings extra_vm_flags;
static const Language *language; // of the group that is running

static void add_word(CommandLine *line, const char *word) {
  if (word) line->words[line->count++] = word;
}

static void add_words(CommandLine *line, const Strings *words) {
  for (size_t i = 0; i < words->count; i++) add_word(line, words->items[i]);
}

static void add_source(CommandLine *line, const Trial *trial) {
  add_word(line, trial->language_flag);
  add_words(line, &trial->test->flags);
  add_word(line, trial->file_name);
}

static Outcome compile(const Trial *trial, Route route) {
  CommandLine line = {{esoc}, 1};
  add_word(&line, route == THROUGH_C ? "--output=case.c" : "--output=case.bc");
  if (route == THROUGH_C) add_word(&line, "--emit=c");
  add_source(&line, trial);
  return run_built_program((Invocation){.words = line.words, .folder = scratch});
}

static Outcome execute_c(const Trial *trial) {
  static const char script[] =
      "$0 -std=c99 -pedantic -Wall -Wextra -Werror case.c -o case && ./case";
  const char *words[] = {"sh", "-c", script, c_compiler, NULL};
  return run_process((Invocation){words, trial->test->input, scratch});
}

static Outcome execute(const Trial *trial, Route route) {
  if (route == THROUGH_C) return execute_c(trial);
  CommandLine line = {{esovm}, 1};
  add_words(&line, &extra_vm_flags);
  add_words(&line, &trial->test->vm_flags);
  if (route == UNOPTIMIZED) add_word(&line, "-O0");
  if (route == THROUGH_BYTECODE) {
    add_word(&line, "case.bc");
  } else {
    add_source(&line, trial);
  }
  add_words(&line, &trial->test->arguments);
  return run_built_program((Invocation){line.words, trial->test->input, scratch});
}

static const char *text_of(Blob blob) {
  return blob.bytes ? blob.bytes : "";
}

// Prints what is not as the case says. `earlier` holds the messages of the compiler, if it ran.
static bool judge(const Trial *trial, Route route, const Outcome *outcome, Blob earlier) {
  const Case *test = trial->test;
  Blob expected = trial->expected_output;
  bool passed = outcome->status == test->status;
  if (!passed) print_error("status %d, expected %d\n", outcome->status, test->status);
  if (outcome->output.size != expected.size ||
      memcmp(outcome->output.bytes, text_of(expected), expected.size) != 0) {
    print_error("output (%zu bytes):\n%s\n", outcome->output.size, outcome->output.bytes);
    print_error("expected (%zu bytes):\n%s\n", expected.size, text_of(expected));
    passed = false;
  }
  for (size_t i = 0; i < test->messages.count; i++) {
    const char *wanted = test->messages.items[i];
    if (strstr(text_of(earlier), wanted) || strstr(outcome->messages.bytes, wanted)) continue;
    print_error("the messages lack: %s\n", wanted);
    passed = false;
  }
  if (test->messages.count == 0 && earlier.size + outcome->messages.size > 0) {
    print_error("expected no messages\n");
    passed = false;
  }
  if (!passed)
    print_error("%s%s%s failed %s\n", text_of(earlier), outcome->messages.bytes, test->title,
                route_names[route]);
  return passed;
}

static bool try_route(const Trial *trial, Route route) {
  Outcome compiled = route >= THROUGH_BYTECODE ? compile(trial, route) : (Outcome){0};
  Outcome executed = {0};
  bool passed;
  if (compiled.status != 0) {
    passed = judge(trial, route, &compiled, (Blob){0});
  } else {
    executed = execute(trial, route);
    passed = judge(trial, route, &executed, compiled.messages);
  }
  free_outcome(&compiled);
  free_outcome(&executed);
  return passed;
}

static Blob read_example(const char *name) {
  char *path = join_path("examples", name);
  Blob program = read_blob(path);
  free(path);
  return program;
}

static void run_case(void **state) {
  const Case *test = *state;
  Blob example = test->example ? read_example(test->example) : (Blob){0};
  Blob program = test->example ? example : test->program;
  // A file with a name of its own has to be recognized without help.
  const char *own_name = test->example ? test->example : test->name;
  Trial trial = {
      .test = test,
      .file_name = own_name ? own_name : language->file_name,
      .language_flag = own_name ? NULL : language->flag,
      .expected_output = test->prints_itself ? program : test->output,
  };
  char *path = join_path(scratch, trial.file_name);
  write_whole_file(path, program);
  free(path);

  bool passed = true;
  Route end = getenv("ESO_ONE_WAY") ? UNOPTIMIZED : THROUGH_C;
  if (!c_compiler)
    for (Route route = 0; passed && route < end; route++) passed = try_route(&trial, route);
  else if (test->vm_flags.count == 0 && test->arguments.count == 0)
    passed = try_route(&trial, THROUGH_C);
  free(example.bytes);
  if (!passed) fail();
}

static int run_file(const char *path) {
  CaseFile file = read_case_file(path);
  struct CMUnitTest *tests = calloc(file.count, sizeof *tests);
  if (!tests) err(EXIT_FAILURE, "can't hold the cases");
  for (size_t i = 0; i < file.count; i++)
    tests[i] = (struct CMUnitTest){
        .name = file.cases[i].title, .test_func = run_case, .initial_state = &file.cases[i]};
  // The macro around this function takes only arrays of a fixed size.
  int failures = _cmocka_run_group_tests(path, tests, file.count, NULL, NULL);
  free(tests);
  free_case_file(&file);
  return failures;
}

static int run_language(void) {
  char *folder = join_path("tests/programs", language->folder);
  char *pattern = join_path(folder, "*.test");
  glob_t found;
  if (glob(pattern, 0, NULL, &found) != 0) errx(EXIT_FAILURE, "nothing matches %s", pattern);
  int failures = 0;
  for (size_t i = 0; i < found.gl_pathc; i++) failures += run_file(found.gl_pathv[i]);
  globfree(&found);
  free(pattern);
  free(folder);
  return failures;
}

static char *locate_command(const char *folder, const char *name) {
  char *path = join_path(folder, name);
  char *absolute = realpath(path, NULL);
  if (!absolute) err(EXIT_FAILURE, "can't find %s", path);
  free(path);
  return absolute;
}

int main(int argc, char **argv) {
  if (argc < 3 || argc > 3 + MAX_CASE_ITEMS)
    errx(EXIT_FAILURE, "usage: run_programs ROOT_OF_REPO BIN_DIR [ESOVM_FLAG...]");
  esoc = locate_command(argv[2], "esoc");
  esovm = locate_command(argv[2], "esovm");
  for (int i = 3; i < argc; i++) extra_vm_flags.items[extra_vm_flags.count++] = argv[i];
  if (chdir(argv[1]) != 0) err(EXIT_FAILURE, "can't enter %s", argv[1]);
  if (getenv("ESO_CASES")) cmocka_set_test_filter(getenv("ESO_CASES"));
  c_compiler = getenv("ESO_CC");
  scratch = make_temporary_folder();

  int failures = 0;
  for (size_t i = 0; i < sizeof languages / sizeof *languages; i++) {
    language = &languages[i];
    if (language->has_tape || !c_compiler) failures += run_language();
  }

  remove_folder(scratch);
  free(scratch);
  free(esovm);
  free(esoc);
  return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
