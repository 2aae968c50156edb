// The fixed limits on a program, at each limit and just past it.
#include "tests/commands/shell.h"

#include "runtime/common.h"

#include <stdio.h>
#include <unistd.h>

#ifndef __has_feature
#define __has_feature(name) 0
#endif

// A cap on address space leaves a sanitizer no room for its shadow memory.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || \
    __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define CAPPED ""
#else
#define CAPPED "ulimit -v 1000000 && "
#endif

static FILE *create(const char *path) {
  FILE *file = fopen(path, "w");
  assert_non_null(file);
  return file;
}

static void write_nest(const char *path, const char *open, const char *close, int depth) {
  FILE *file = create(path);
  for (int i = 0; i < depth; i++) fputs(open, file);
  for (int i = 0; i < depth; i++) fputs(close, file);
  fclose(file);
}

static void write_variables(const char *path, unsigned count) {
  FILE *file = create(path);
  for (unsigned i = 0; i < count; i++) fprintf(file, ":[%x]", i);
  fclose(file);
}

static void write_recursion(const char *path, unsigned depth) {
  FILE *file = create(path);
  fprintf(file, "1:; 4{ ;1 :: - :1 ?(? 4@ ); } %x:1 4@ 41.", depth);
  fclose(file);
}

TEST(source_size) {
  // The padding is a hole in the file, and its NUL bytes are a comment.
  RUN("yes comment | head -n 1000 >> ab.b");
  assert_int_equal(truncate("ab.b", MAX_SOURCE_SIZE), 0);
  EXPECT(CAPPED "esovm ab.b", .output = "AB");
  assert_int_equal(truncate("ab.b", MAX_SOURCE_SIZE + 1), 0);
  REFUSED(CAPPED "esovm ab.b", 65, "larger than the limit");
}

TEST(source_without_end) {
  REFUSED(CAPPED "esovm -l brainfuck - < /dev/zero", 65, "larger than the limit");
}

TEST(nesting_on_a_tape) {
  write_nest("deep.b", "[", "]", MAX_NESTING);
  RUN(CAPPED "esovm deep.b");
  write_nest("deep.b", "[", "]", MAX_NESTING + 1);
  REFUSED(CAPPED "esovm deep.b", 65, "nested deeper than the limit");
}

TEST(nesting_in_reg) {
  write_nest("deep.reg", "?(?", ");", MAX_NESTING);
  RUN(CAPPED "esovm deep.reg");
  write_nest("deep.reg", "?(?", ");", MAX_NESTING + 1);
  REFUSED(CAPPED "esovm deep.reg", 65, "nested deeper than the limit");
}

TEST(call_depth) {
  write_recursion("calls.reg", MAX_CALL_DEPTH);
  EXPECT(CAPPED "esovm calls.reg", .output = "A");
  write_recursion("calls.reg", MAX_CALL_DEPTH + 1);
  REFUSED(CAPPED "esovm calls.reg", 70, "calls are nested deeper than the limit");
  RUN("test $(esovm calls.reg 2>&1 | wc -l) -lt 50");
}

TEST(variables) {
  write_variables("many.reg", MAX_VARIABLES);
  RUN(CAPPED "esovm many.reg");
  write_variables("many.reg", MAX_VARIABLES + 1);
  REFUSED(CAPPED "esovm many.reg", 65, "more than the limit of …variables");
}

TEST(very_many_jumps_in_face) {
  RUN("yes '.a :a' | head -n 200000 > jumps.face && cat count.face >> jumps.face");
  EXPECT(CAPPED "esovm jumps.face", .output = "321");
}

TEST(a_million_warnings_show_as_a_few) {
  RUN("yes z | head -n 1000000 > noisy.reg");
  REFUSED(CAPPED "esoc --check noisy.reg", 0, ":1:1: warning: …9999…more warnings");
  REFUSED("echo '}' >> noisy.reg && esoc noisy.reg", 65, ":1000001:1: error: ");
  RUN("test $(esoc noisy.reg 2>&1 | wc -l) -lt 50");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(source_size),
      IN_WORKSPACE(source_without_end),
      IN_WORKSPACE(nesting_on_a_tape),
      IN_WORKSPACE(nesting_in_reg),
      IN_WORKSPACE(call_depth),
      IN_WORKSPACE(variables),
      IN_WORKSPACE(very_many_jumps_in_face),
      IN_WORKSPACE(a_million_warnings_show_as_a_few),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
