// The fixed limits on a program, at each limit and just past it.
#include "tests/commands/shell.h"

#include "compiler/reg/reg.h"
#include "tests/commands/sanitized.h"

#include <stdio.h>
#include <unistd.h>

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

TEST(warnings_shown) {
  EXPECT("yes z | head -n 8 | esoc --check -l reg - 2>&1 | grep -c 'warning'", .output = "8\n");
  REFUSED("yes z | head -n 9 | esoc --check -l reg -", 0, "1 more warning is not shown");
}

// In a function that is never called, so that no code is made of them.
static void write_loops(const char *path, unsigned count) {
  FILE *file = create(path);
  fputs("4{", file);
  for (unsigned i = 0; i < count; i++) fputs("!(<0){}", file);
  fputs("}", file);
  fclose(file);
}

TEST(for_loops) {
  unsigned most = (MAX_REGISTERS / 2 - REG_FIRST_FREE) / 3;
  write_loops("loops.reg", most);
  RUN("esoc --check loops.reg");
  write_loops("loops.reg", most + 1);
  REFUSED("esoc --check loops.reg", 65, "too many loops");
}

static void write_format_call(const char *path, unsigned count) {
  FILE *file = create(path);
  fputs("(@)\\fi cai ,c 'f pnsf", file);
  for (unsigned i = 0; i < count; i++) fputs("ia", file);
  fclose(file);
}

TEST(arguments_of_a_format) {
  write_format_call("call.face", MAX_FORMAT_ARGUMENTS);
  RUN("esovm -l face2018 call.face");
  write_format_call("call.face", MAX_FORMAT_ARGUMENTS + 1);
  REFUSED("esovm -l face2018 call.face", 70, "more than the limit of 256 arguments");
}

TEST(sizes) {
  RUN("esoc --check --memory-size 1024G --stack-size 1024G --function-map-size 0 half.reg");
  RUN("esoc --check --memory-size 1024G --stack-size 0 --function-map-size 1024G half.reg");
  EXPECT("esovm --tape-cells 1024G ab.b", .output = "AB");
  REFUSED("esovm --tape-cells 1099511627777 ab.b", 64, "to 1024G");
  REFUSED("esovm --memory-size 1099511627777 half.reg", 64, "to 1024G");
  REFUSED("esovm --stack-size 1099511627777 half.reg", 64, "to 1024G");
  REFUSED("esovm --function-map-size 1099511627777 half.reg", 64, "to 1024G");
}

TEST(limits_on_a_run) {
  RUN("esovm -O0 --max-steps 1 -l brainfuck -e '++[-]'");
  REFUSED("esovm -O0 --max-steps 1 -l brainfuck -e '+++[-]'", 124, "limit of 1 step was");
  RUN("esovm --max-memory 1028K --memory-size 33M -l reg -e 1");
  REFUSED("esovm --max-memory 1M --memory-size 40M -l reg -e 1", 70, "the limit is 1M");
  RUN("esovm --memory-size 1023M -l reg -e 1");
  REFUSED("esovm --memory-size 1056M -l reg -e 1", 70, "the limit is 1G");
}

TEST(bounds_on_compiling) {
  RUN("yes '+[>.<-],' | head -n 200000 > x.b && yes '?(? 1 + );' | head -n 200000 > x.reg &&"
      " yes '+abc' | head -n 200000 > x.face");
  RUN("for x in x.*; do esoc --check -w --max-compile-time 50 --max-compile-memory 1G $x; done");
  RUN("for x in x.*; do ! esovm --max-compile-time 0.0001 $x 2> log || exit 1;"
      " grep -q 'longer than the limit of 0.0001 s' log || exit 1; done");
  RUN("for x in x.*; do ! esoc --max-compile-memory 4M $x 2> log || exit 1;"
      " grep -q 'more memory than the limit of 4M' log || exit 1; done");
  REFUSED("esoc x.b && esovm --max-compile-memory 1M x.bc", 65, "x.bc: error: compiling needs");
  REFUSED("esoc --check --max-compile-memory 1M -l reg /dev/zero", 65, "--max-compile-memory");
  RUN("esoc ab.b -o - --max-compile-time 9 > bounded && esoc ab.b -o - | cmp - bounded");
  REFUSED("esoc --max-compile-time 0 ab.b", 64, "seconds above 0");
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
      IN_WORKSPACE(warnings_shown),
      IN_WORKSPACE(for_loops),
      IN_WORKSPACE(arguments_of_a_format),
      IN_WORKSPACE(sizes),
      IN_WORKSPACE(limits_on_a_run),
      IN_WORKSPACE(bounds_on_compiling),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
