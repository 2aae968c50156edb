// Files as editors save them, and files that are not what their name says.
#include "tests/commands/shell.h"

#include "tests/programs/process.h"

#include <stdlib.h>

#define MARK "\xef\xbb\xbf"

// Filters that turn plain UTF-8 into what some editor would save.
static const char *const ways_of_saving[] = {
    "printf '" MARK "'; cat",
    "sed 's/$/\r/'",
    "tr '\\n' '\\r'",
    "{ printf '" MARK "'; cat; } | iconv -f UTF-8 -t UTF-16BE",
    "{ printf '" MARK "'; sed 's/$/\r/'; } | iconv -f UTF-8 -t UTF-16LE",
};

static void expect_however_saved(const char *name, const char *source, Expectation expected) {
  write_text("plain", source);
  setenv("NAME", name, true);
  for (size_t i = 0; i < sizeof ways_of_saving / sizeof *ways_of_saving; i++) {
    setenv("SAVE", ways_of_saving[i], true);
    expect_at(__FILE__, __LINE__, "sh -c \"$SAVE\" < plain > $NAME && esovm $NAME", expected);
  }
}

TEST(every_language_runs_however_it_was_saved) {
  expect_however_saved("x.b", ",\n+++++[>+++++++++++++<-]\n>.\n", (Expectation){.output = "A"});
  expect_however_saved("x.ff", "👍👍👍👍👍\n👍👍👍👍👍🙊\n", (Expectation){.output = "\n"});
  expect_however_saved("x.reg", "# note\n\"é\n\"~~.\n", (Expectation){.output = "é\n"});
  expect_however_saved("x.face", "\\si\noo\ncni 9n wnsno\n",
                       (Expectation){.output = "\\si\noo\ncn"});
}

TEST(messages_keep_the_line_numbers_of_the_file) {
  expect_however_saved("x.b", "#!/usr/bin/env esovm\n+\n ]\n",
                       (Expectation){.status = 65, .messages = "x.b:3:2: error: …\n   ]\n   ^\n"});
}

TEST(face_does_not_see_the_first_line_of_a_script) {
  expect_however_saved("x.face", "#!/usr/bin/env esovm\n\\si oo cni 3n wnsno\n",
                       (Expectation){.output = "\\si"});
}

TEST(other_bytes_stay) {
  EXPECT("esovm -l reg -", .input = "\"a\rb\xff\"~~.\n", .output = "a\rb\xff");
  EXPECT("esovm \"$EXAMPLES/cat.reg\"", .input = MARK "a\r\nb\r", .output = MARK "a\r\nb\r");
}

TEST(raw_source_is_taken_as_it_is) {
  EXPECT("esovm --raw-source -l face2017 -", .input = MARK "\\si\r\noo cni 8n wnsno",
         .output = MARK "\\si\r\n");
}

TEST(an_encoding_that_is_not_read_is_named) {
  REFUSED("iconv -t UTF-16LE throw.ff > x.ff && esovm x.ff", 65, "UTF-16 without a byte order");
  REFUSED("iconv -t UTF-16BE half.reg > x.reg && esoc x.reg", 65, "UTF-16 without a byte order");
  REFUSED("iconv -t UTF-32 ab.b > x.b && esovm x.b", 65, "UTF-32");
}

TEST(empty_source_does_nothing) {
  RUN("for name in x.b x.ff x.reg x.face; do : > $name; esoc $name && esovm x.bc || exit; done");
  RUN("printf '" MARK "' > x.reg && esovm x.reg");
  RUN("printf '#!/usr/bin/env esovm' > x.face && esovm x.face");
}

TEST(what_cannot_be_read_is_named_with_the_cause) {
  REFUSED("esoc missing.face", 66, "'missing.face': No such file");
  REFUSED("esovm missing", 66, "'missing': No such file");
  REFUSED("mkdir folder.b && esovm folder.b", 66, "'folder.b': Is a directory");
  REFUSED("ln -s loop.b loop.b && esoc loop.b", 66, "'loop.b': Too many levels");
}

TEST(other_files_named_bc_are_recognized) {
  REFUSED(": > x.bc && esovm x.bc", 65, "empty");
  write_text("x.bc", "BC\xc0\xde\x35\x14");
  REFUSED("esovm x.bc", 65, "LLVM bitcode");
  write_text("x.bc", "scale = 2\n1 / 3\n");
  REFUSED("esovm x.bc", 65, "bc calculator");
  REFUSED("esoc -S x.bc", 65, "bc calculator");
}

static void expect_rejected(Blob bytecode) {
  write_whole_file("bad.bc", bytecode);
  REFUSED("esovm bad.bc", 65, "error: ");
}

TEST(cut_or_damaged_bytecode_is_rejected) {
  RUN("esoc half.reg");
  Blob file = read_blob("half.bc");
  // Closely through the header, and then in growing strides.
  for (size_t at = 0; at < file.size; at += 1 + at / 4) {
    expect_rejected((Blob){file.bytes, at});
    file.bytes[at] ^= 0x10;
    expect_rejected(file);
    file.bytes[at] ^= 0x10;
  }
  expect_rejected((Blob){file.bytes, file.size - 1});
  expect_rejected((Blob){file.bytes, file.size + 1});
  free(file.bytes);
}

int main(int argc, char **argv) {
  prepare_environment(argc, argv);
  const struct CMUnitTest tests[] = {
      IN_WORKSPACE(every_language_runs_however_it_was_saved),
      IN_WORKSPACE(messages_keep_the_line_numbers_of_the_file),
      IN_WORKSPACE(face_does_not_see_the_first_line_of_a_script),
      IN_WORKSPACE(other_bytes_stay),
      IN_WORKSPACE(raw_source_is_taken_as_it_is),
      IN_WORKSPACE(an_encoding_that_is_not_read_is_named),
      IN_WORKSPACE(empty_source_does_nothing),
      IN_WORKSPACE(what_cannot_be_read_is_named_with_the_cause),
      IN_WORKSPACE(other_files_named_bc_are_recognized),
      IN_WORKSPACE(cut_or_damaged_bytecode_is_rejected),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
