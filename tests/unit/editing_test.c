// Hints, formatting and renaming.
#include "tests/unit/support.h"
#include "tools/editor/survey.h"

static Pool pool;
static Options options;

static File file_of(const char *language, const char *source) {
  options = (Options){.given = 0};
  assert_true(choose_language(&options, language, NULL));
  return (File){&options, "test", span_of(source)};
}

// The expected text is the new source, or after a ! a part of the refusal.
static void assert_edited(File file, const Edits *edits, const char *refusal,
                          const char *expected) {
  Span text = apply_edits(&pool, file, edits).bytes;
  if (!refusal || *expected != '!' || !strstr(refusal, expected + 1))
    assert_string_equal(refusal ? refusal : pool_copy(&pool, text.bytes, text.size), expected);
  pool_free(&pool);
}

static void assert_hints(const char *language, const char *source, const char *expected) {
  File file = file_of(language, source);
  Survey survey = survey_file(
      &pool, file, (Legend){.asked = NONE, .wanted = BIT(NOTE_HINT), .hinted = {0, NONE}});
  Edits edits = {0};
  const char *text = survey.answer;
  for (size_t i = 0; i < survey.note_count; i++, text += strlen(text) + 1) {
    PUSH(&pool, &edits, (Edit){survey.notes[i].range, "‹"});
    PUSH(&pool, &edits, (Edit){survey.notes[i].range, text});
    PUSH(&pool, &edits, (Edit){survey.notes[i].range, "›"});
  }
  assert_edited(file, &edits, NULL, expected);
}

// NOLINTNEXTLINE(misc-no-recursion): the result must stay as it is
static void assert_formats(const char *language, const char *source, const char *expected) {
  Edits edits = {0};
  File file = file_of(language, source);
  assert_edited(file, &edits, format_file(&pool, file, 2, false, &edits), expected);
  if (*expected != '!' && source != expected) assert_formats(language, expected, expected);
}

// It renames what starts at the end of the first place where the source has `before`.
static void assert_renames(const char *language, const char *source, const char *before,
                           const char *name, const char *expected) {
  Edits edits = {0};
  File file = file_of(language, source);
  uint32_t offset = (uint32_t)(strstr(source, before) + strlen(before) - source);
  assert_edited(file, &edits, rename_at(&pool, file, offset, name, &edits), expected);
}

TEST(the_cell_is_hinted_at_only_where_it_is_known) {
  assert_hints("brainfuck", "+++++[>>+<<-]>>>>", "+++++‹×5›[>>‹@2›+<<‹@0›-]>>>>‹×4 @4›");
  assert_hints("brainfuck", "+>[<[>]]<", "+>‹@1›[<[>]]<");
  assert_hints("brainfuck", "+[>[-]]>", "+[>[-]]>");
  assert_hints("brainfuck", "[a -> b]<", "[a -> b]<‹@-1›");
  assert_hints("facefuck", ":) =( :> /o\\ :< =) \\o/ :>", ":) =( :>‹@1› /o\\ :<‹@0› =) \\o/ :>");
}

TEST(modes_and_selections_are_hinted_at) {
  assert_hints("face2018", ",c:l,d.l", ",c‹unsigned char›:l‹unsigned char or double›,d‹double›.l");
  assert_hints("face2017", ":l.l", ":l.l");
  assert_hints("reg", "~12_3+ ?(<);", "~12_3+‹r3 = r1 + r2› ?(<‹r1 < r2›);");
}

TEST(lines_are_indented_and_trimmed) {
  assert_formats("reg", "4{\n# a\n\n    # b\n1\n}", "4{\n  # a\n\n    # b\n  1\n}");
  assert_formats("brainfuck", "  +[ a \n>[\n      note\n-]\n      ]  \n",
                 "+[ a\n  >[\n      note\n    -]\n]\n");
  assert_formats("reg", "`f`{\n?(?\n\"a \n b\"\n)(\n1\n);\n  }",
                 "`f`{\n  ?(?\n    \"a \n b\"\n  )(\n    1\n  );\n}");
  assert_formats("ook", "Ook! Ook?\nOok!\n Ook!\nOok? Ook!", "Ook! Ook?\n  Ook!\n Ook!\nOok? Ook!");
  assert_formats("brainfuck", "#!/usr/bin/env -S esovm --bang-input\n [\n,]! a \n b",
                 "#!/usr/bin/env -S esovm --bang-input\n[\n  ,]! a \n b");
}

#define TEN "+>+>+>+>+>"
#define SEVENTY TEN TEN TEN TEN TEN TEN TEN

TEST(a_long_line_is_broken_at_its_brackets) {
  assert_formats("brainfuck", "+[" SEVENTY "[-" TEN "]].", "+[\n  " SEVENTY "\n  [-" TEN "]\n]\n.");
  assert_formats("reg", SEVENTY "+++++++++5-1", SEVENTY "+++++++++\n5-1");
}

TEST(formatting_is_refused_where_it_could_be_seen) {
  assert_formats("face2017", " \\si", "!its own layout");
  assert_formats("reg", " `f`{} 1ffbff8:1 ;{1}~.", "!its own layout");
  assert_formats("brainfuck", " [", "!has errors");
  // A line break would leave a word over.
  assert_formats(
      "ook", "Ook. Ookx Ook.0Ook. xx       xxxxxxxx /Ook. xxxxxx xx xxx.Ook?xxxxxxxxxx xxx\nOok?",
      "!read differently");
}

TEST(names_of_reg_are_changed) {
  assert_renames("reg", "1:[a] ;[a] T[a] :[ab]", ":[", "é b", "1:[é b] ;[é b] T[é b] :[ab]");
  assert_renames("reg", "`f`{ `f`. } `f`@ `f`@", "`", "print", "`print`{ `f`. } `print`@ `print`@");
  assert_renames("reg", "`f`{ _3 ?(? 1); } `f`@ 0 ~.", "`", "g", "`g`{ _3 ?(? 1); } `g`@ 0 ~.");
}

TEST(names_that_reg_could_see_stay) {
  assert_renames("reg", ":[a] #%v", ":[", "b", "!dumps its variables");
  assert_renames("reg", ":[a] :[b]", ":[", "b", "!is taken");
  assert_renames("reg", "`f`{1} `g`{1}", "`", "g", "!is taken");
  assert_renames("reg", "`f`{1}", "`", "too long!", "!at most 8 bytes");
  assert_renames("reg", "`f`{ . } `f`@", "`", "g", "!stays in ar");
  assert_renames("reg", "`f`{1} ~.", "`", "g", "!stays in ar");
  assert_renames("reg", "`f`{ _3 1 } `f`@ ;0 ~.", "`", "g", "!stays in ar");
  assert_renames("reg", "`f`{1} `f`:1 ;1@", "`", "g", "!as it runs");
  assert_renames("reg", "`f`{1} 66@", "`", "g", "!in backticks");
}

TEST(names_of_face_are_changed) {
  assert_renames("face2017", "\\si cai 1a +aaa # a ;", "c", "n", "\\si cni 1n +nnn # a ;");
  assert_renames("face2017", "\\ii cai .a :a ?aa :a", ".", "z", "\\ii cai .z :z ?aa :a");
}

TEST(names_that_face_could_see_stay) {
  assert_renames("face2017", "\\si cai oo 1a wasao", "c", "n", "!uses its source");
  assert_renames("face2017", "\\si cai 5a +iia 1a", "c", "n", "!middle of a command");
  assert_renames("face2018", "\\si cai ]ba", "c", "n", "!their order");
  assert_renames("face2017", "\\si cai cbi", "c", "b", "!is taken");
  assert_renames("face2017", "\\si cai", "c", "ab", "!one byte");
  assert_renames("face2017", ".a # :b ; :a", ".", "b", "!something else");
  assert_renames("face2017", "\\si cai cli .l 1a +aal :l", "c", ":", "\\si c:i cli .l 1a +aal :l");
  assert_renames("face2017", "\\si cai cli ?ll +aal :l", "c", ":", "!something else");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_cell_is_hinted_at_only_where_it_is_known),
      cmocka_unit_test(modes_and_selections_are_hinted_at),
      cmocka_unit_test(lines_are_indented_and_trimmed),
      cmocka_unit_test(a_long_line_is_broken_at_its_brackets),
      cmocka_unit_test(formatting_is_refused_where_it_could_be_seen),
      cmocka_unit_test(names_of_reg_are_changed),
      cmocka_unit_test(names_that_reg_could_see_stay),
      cmocka_unit_test(names_of_face_are_changed),
      cmocka_unit_test(names_that_face_could_see_stay),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
