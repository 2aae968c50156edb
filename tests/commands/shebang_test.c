// The options on a file's #! line.
#include "tests/commands/shell.h"

#define WIDE "#!/usr/bin/env -S esovm --cell-bits 16 --io=numbers\n-.\n"

TEST(they_count_however_the_file_is_run) {
  write_text("wide.b", WIDE);
  EXPECT("esovm wide.b", .output = "65535\n");
  EXPECT("esoc wide.b && esovm wide.bc", .output = "65535\n");
  EXPECT("esovm -l bf < wide.b", .output = "65535\n");
  EXPECT("esovm", .input = "/load wide.b\n-.\n", .output = "65535\n65534\n");
  EXPECT("esovm -l bf", .input = "+\n/load wide.bc\n", .output = "65535\n");
  EXPECT("esovm --debug wide.b", .input = "c\n", .output = "…65535\n…");
}

TEST(the_file_may_be_saved_in_any_way) {
  write_text("wide.b", WIDE);
  EXPECT("sed 's/$/\\r/' wide.b | esovm -l bf -", .output = "65535\n");
  EXPECT("tr '\\n' '\\r' < wide.b | esovm -l bf -", .output = "65535\n");
  EXPECT("iconv -t UTF-16 wide.b | esovm -l bf -", .output = "65535\n");
  EXPECT("{ printf '\\357\\273\\277'; cat wide.b; } | esovm -l bf -", .output = "65535\n");
}

TEST(the_line_is_read_as_env_and_esovm_read_it) {
  EXPECT("esovm -", .output = "65535\n",
         .input =
             "#!/usr/bin/env -Sesovm -w --timeout 0.000001 -lbf --cell '16' --io numbers # -x\n-.");
  EXPECT("esovm -l bf -", .input = "#!/bin/not-esovm --io numbers\n+.", .output = "\x01");
}

TEST(the_command_line_wins_and_the_name_loses) {
  write_text("wide.b", WIDE);
  EXPECT("esovm --cell-bits 8 wide.b", .output = "255\n");
  write_text("both.b", "#!/usr/bin/esovm -l reg --stack-size 1K\n41. +");
  EXPECT("esovm both.b", .output = "A");
  EXPECT("esovm < both.b", .output = "A");
  EXPECT("esovm -l bf both.b | od -An -tx1", .output = " 00\n");
  EXPECT("esovm -l face -", .input = "#!/usr/bin/esovm -l face2018\n\\si oo wtsio",
         .output = "\\si oo wtsio");
}

TEST(a_wrong_one_is_an_error_in_the_file) {
  write_text("slip.b", "#!/usr/bin/esovm --cel-bits 16\n");
  REFUSED("esovm slip.b", 65, "slip.b:1:18: error: esovm has no option '--cel-bits'");
  write_text("slip.b", "#!/usr/bin/esovm --cell-bits 17\n");
  REFUSED("esoc slip.b", 65, "slip.b:1:18: error: --cell-bits takes 8, 16, 32 or 64, not '17'");
  REFUSED("esovm -l bf < slip.b", 65, "not '17'");
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(they_count_however_the_file_is_run),
      IN_WORKSPACE(the_file_may_be_saved_in_any_way),
      IN_WORKSPACE(the_line_is_read_as_env_and_esovm_read_it),
      IN_WORKSPACE(the_command_line_wins_and_the_name_loses),
      IN_WORKSPACE(a_wrong_one_is_an_error_in_the_file),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
