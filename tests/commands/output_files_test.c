// The files that esoc writes: their names, and that they are whole or untouched.
#include "tests/commands/shell.h"

TEST(the_default_name_is_beside_the_source) {
  RUN("mkdir v1.0 && cp ab.b v1.0/my.prog.BF && cp ab.b v1.0/plain");
  EXPECT("esoc v1.0/my.prog.BF && esovm v1.0/my.prog.bc", .output = "AB");
  EXPECT("esoc -l brainfuck v1.0/plain && esovm v1.0/plain.bc", .output = "AB");
}

TEST(the_same_source_gives_the_same_file) {
  RUN("for file in *; do esoc $file -o first && esoc $file -o - | cmp - first; done");
}

TEST(the_old_file_is_replaced_and_not_written_into) {
  RUN("echo old > ab.bc && ln ab.bc held && esoc ab.b -o ab.bc");
  EXPECT("cat held && esovm ab.bc", .output = "old\nAB");
}

TEST(a_new_file_follows_the_umask) {
  EXPECT("umask 027 && esoc ab.b && esoc --emit exe ab.b && stat -c %a ab.bc ab",
         .output = "640\n750\n");
}

TEST(a_pipe_is_written_into_and_not_replaced) {
  EXPECT("mkfifo pipe && { esoc ab.b -o pipe & esovm pipe; } && test -p pipe", .output = "AB");
}

TEST(a_rejected_program_leaves_nothing) {
  RUN("mkdir out && echo '[' > bad.b");
  REFUSED("esoc bad.b -o out/new.bc", 65, "never closed");
  REFUSED("echo old > out/old.bc && esoc bad.b -o out/old.bc", 65, "never closed");
  EXPECT("ls -A out && cat out/old.bc", .output = "old.bc\nold\n");
}

TEST(a_failed_write_keeps_the_old_file_whole) {
  RUN("mkdir out && echo old > out/x && yes '+.,' | head -n 5000 > long.b");
  REFUSED("ulimit -f 1 && esoc long.b -o out/x", 74, "out/x…too large");
  REFUSED("ulimit -f 1 && esoc --emit exe ab.b -o out/x", 74, "too large");
  REFUSED("ulimit -f 1 && esoc --emit facefuck long.b -o out/x", 74, "too large");
  EXPECT("ls -A out && cat out/x", .output = "x\nold\n");
}

TEST(a_folder_is_not_replaced) {
  REFUSED("mkdir out && esoc ab.b -o out", 74, "Is a directory");
}

TEST(the_input_is_never_overwritten) {
  RUN("cp ab.b plain && ln -s ab.b soft && ln ab.b hard");
  REFUSED("esoc ab.b -o ./ab.b", 64, "overwrite the input");
  REFUSED("esoc ab.b -o soft", 64, "overwrite the input");
  REFUSED("esoc ab.b -o hard", 64, "overwrite the input");
  REFUSED("esoc --emit facefuck ab.b -o ab.b", 64, "overwrite the input");
  REFUSED("esoc --emit exe -l brainfuck plain", 64, "overwrite the input");
  EXPECT("cmp ab.b plain && esovm ab.b", .output = "AB");
}

TEST(an_open_file_is_written_through_its_descriptor) {
  RUN("echo earlier > log");
  RUN("{ esoc --emit brainfuck -l brainfuck -e '+.' -o /dev/stdout; echo later; } >> log");
  EXPECT("cat log", .output = "earlier\n+.later\n");
  RUN("{ echo 1 >&5; esoc --emit brainfuck -l brainfuck -e + -o /dev/fd/5; echo 2 >&5; } 5> log");
  EXPECT("cat log", .output = "1\n+2\n");
  EXPECT("ln -s /dev/stdout link && esoc ab.b -o link | esovm -", .output = "AB");
}

TEST(links_are_followed_and_stay_links) {
  RUN("mkdir out && ln -s missing out/second && ln -s out/second first && esoc ab.b -o first");
  EXPECT("test -L first && test -L out/second && esovm out/missing", .output = "AB");
  EXPECT("esoc count.face -o first && test -L first && esovm out/missing", .output = "321");
  REFUSED("ln -s circle circle && esoc ab.b -o circle", 74, "circle");
}

TEST(a_file_keeps_its_mode) {
  EXPECT("umask 022 && touch x && chmod 640 x && esoc ab.b -o x && stat -c %a x &&"
         " esoc --emit exe ab.b -o x && stat -c %a x",
         .output = "640\n750\n");
}

TEST(a_read_only_file_is_refused) {
  REFUSED("echo old > x && chmod 444 x && esoc ab.b -o x", 74, "'x': Permission denied");
  EXPECT("cat x", .output = "old\n");
}

TEST(source_is_never_replaced_by_what_is_none) {
  RUN("cp half.reg kept && ln -s half.reg link");
  REFUSED("esoc ab.b -o half.reg", 64, "overwrite the source file 'half.reg'");
  REFUSED("esoc --emit exe ab.b -o link", 64, "overwrite the source file");
  REFUSED("esoc -S ab.b -o half.reg", 64, "overwrite the source file");
  RUN("cmp half.reg kept && esoc --emit facefuck ab.b -o throw.ff");
}

TEST(a_name_that_nobody_gave_replaces_only_its_own_kind) {
  RUN("echo notes > ab && echo 1+1 > ab.bc");
  REFUSED("esoc --emit exe ab.b", 64, "'ab' is there already");
  REFUSED("esoc ab.b", 64, "'ab.bc' is there already");
  EXPECT("cat ab ab.bc && rm ab ab.bc", .output = "notes\n1+1\n");
  EXPECT("for round in 1 2; do esoc ab.b && esoc --emit exe ab.b; done; ./ab", .output = "AB");
  REFUSED("cp $(command -v esoc) ab && esoc --emit exe ab.b", 64, "is there already");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(the_default_name_is_beside_the_source),
      IN_WORKSPACE(the_same_source_gives_the_same_file),
      IN_WORKSPACE(the_old_file_is_replaced_and_not_written_into),
      IN_WORKSPACE(a_new_file_follows_the_umask),
      IN_WORKSPACE(a_pipe_is_written_into_and_not_replaced),
      IN_WORKSPACE(a_rejected_program_leaves_nothing),
      IN_WORKSPACE(a_failed_write_keeps_the_old_file_whole),
      IN_WORKSPACE(a_folder_is_not_replaced),
      IN_WORKSPACE(the_input_is_never_overwritten),
      IN_WORKSPACE(an_open_file_is_written_through_its_descriptor),
      IN_WORKSPACE(links_are_followed_and_stay_links),
      IN_WORKSPACE(a_file_keeps_its_mode),
      IN_WORKSPACE(a_read_only_file_is_refused),
      IN_WORKSPACE(source_is_never_replaced_by_what_is_none),
      IN_WORKSPACE(a_name_that_nobody_gave_replaces_only_its_own_kind),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
