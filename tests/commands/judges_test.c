// Being started as a judge would: with alarms, masks and limits set, and unusual descriptors.
#include "tests/commands/sanitized.h"
#include "tests/commands/shell.h"

#define AFTER(perl) "perl -MPOSIX -e '" perl "; exec @ARGV' "
#define ALL_BLOCKED AFTER("$all = POSIX::SigSet->new; $all->fillset; sigprocmask(SIG_BLOCK, $all)")
#define NON_BLOCKING(stream) AFTER("fcntl(" stream ", F_SETFL, O_NONBLOCK)")

TEST(an_inherited_alarm_goes_off) {
  EXPECT(AFTER("alarm 1") "esovm --timeout 50 -l brainfuck -e '+[]'; echo $?", .output = "142\n",
         .messages = "…");
}

TEST(the_timeout_needs_no_signal_from_the_judge) {
  RUN("mkfifo pipe");
  REFUSED(ALL_BLOCKED "esovm --timeout 0.05 -l brainfuck -e , 0<>pipe", 124, "time limit");
  REFUSED("prlimit --sigpending=0 esovm --timeout 0.05 -l brainfuck -e , 0<>pipe", 124,
          "time limit");
  REFUSED(ALL_BLOCKED "esovm --timeout 0.05 -l brainfuck -e '+[.]' 1<>pipe", 124, "time limit");
  REFUSED("prlimit --sigpending=0 esovm --timeout 0.05 -l brainfuck -e '+[.]' 1<>pipe", 124,
          "time limit");
}

TEST(a_cap_on_address_space_gets_the_blame) {
  if (IS_SANITIZED) skip();
  REFUSED("ulimit -v 100000 && esovm -l brainfuck -e '+[>>>>>>>>+]'", 70, "the system refuses");
  REFUSED("ulimit -v 100000 && esovm -l face2017 -e '\\si cni 2n :l mbn +nnn .l'", 70,
          "for a block of …the system refuses");
  REFUSED("ulimit -v 20000 && esovm -l reg -e 'ffffff:m :$'", 70, "the system refuses");
}

TEST(non_blocking_descriptors_lose_nothing) {
  EXPECT(
      "yes /help | head -n 200 | " NON_BLOCKING("STDOUT") "esovm | { sleep 0.2; grep -c glance; }",
      .output = "200\n");
  EXPECT("{ sleep 0.2; echo 41.; } | " NON_BLOCKING("STDIN") "esovm -l reg", .output = "A");
  EXPECT(NON_BLOCKING("STDERR") "esovm --trace -l brainfuck -e '-[>>>>>>>>><<<<<<<<<-]' 2>&1 |"
                                " { sleep 0.2; wc -l; }",
         .output = "5102\n");
}

TEST(input_that_is_not_used_is_given_back) {
  write_text("text", "abc\n");
  EXPECT("{ esovm -l brainfuck -e ,; esovm -l brainfuck -e ,.; cat; } < text", .output = "bc\n");
  write_text("text", "41.\n/quit\nrest\n");
  EXPECT("{ esovm -l reg; cat; } < text", .output = "Arest\n");
}

TEST(input_that_is_a_folder_is_an_error) {
  REFUSED("esovm -l reg < .", 74, "can't read the input: Is a directory");
  REFUSED("esovm -l reg -e , < .", 74, "can't read the input: Is a directory");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(an_inherited_alarm_goes_off),
      IN_WORKSPACE(the_timeout_needs_no_signal_from_the_judge),
      IN_WORKSPACE(a_cap_on_address_space_gets_the_blame),
      IN_WORKSPACE(non_blocking_descriptors_lose_nothing),
      IN_WORKSPACE(input_that_is_not_used_is_given_back),
      IN_WORKSPACE(input_that_is_a_folder_is_an_error),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
