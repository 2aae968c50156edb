#include "tests/unit/exam.h"

#include "tests/programs/process.h"

void expect(Exam *exam, const char *format, ...) {
  char line[96];
  va_list arguments;
  va_start(arguments, format);
  append_bytes(&exam->pool, &exam->expected, line,
               (size_t)vsnprintf(line, sizeof line, format, arguments));
  va_end(arguments);
  PUSH(&exam->pool, &exam->expected, '\n');
}

// Keeps the instructions alone, with single spaces and without comments.
static void tidy_disassembly(char *text) {
  char *out = text;
  for (const char *at = text; (at = strstr(at, ":\t"));) {
    for (at += 2; *at != '\n' && *at != '/'; at++)
      if (!is_space(*at) || !(is_space(at[1]) || at[1] == '/'))
        *out++ = (char)(is_space(*at) ? ' ' : *at);
    *out++ = '\n';
  }
  *out = '\0';
}

void hold_exam(void (*encode)(void *), const char *objdump, const char *machine,
               const char *style) {
  Exam exam = {.assembler.pool = &exam.pool};
  assert_int_equal(pool_try(&exam.pool, encode, &exam), ESO_OK);
  const char *words[] = {objdump, "-D",  "-bbinary",           "-m",         machine,
                         "-M",    style, "--no-show-raw-insn", "/dev/stdin", NULL};
  Outcome outcome = run_process(
      (Invocation){words, {(char *)exam.assembler.code.items, exam.assembler.code.count}, NULL});
  assert_int_equal(outcome.status, 0);
  tidy_disassembly(outcome.output.bytes);
  char *found = outcome.output.bytes;
  for (char *expected = (char *)exam.expected.items; expected;) {
    assert_non_null(found);
    assert_string_equal(strsep(&found, "\n"), strsep(&expected, "\n"));
  }
  free_outcome(&outcome);
  pool_free(&exam.pool);
}
