#include "converted.h"

#include "compiler/compile.h"
#include "compiler/tape/tape.h"
#include "runtime/decode.h"
#include "runtime/text.h"
#include "tests/agreement/agreement.h"

#include <stdlib.h>

// Returns NULL if the spelling lacks a command, or if the program could see the difference.
static char *converted(const eso_program *program, const Spelling *spelling, bool minifies) {
  char *text;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  if (!out) abort();
  // Some of these start others, and some are in the generators' comments.
  Options words = {.given = 0};
  option_parse(&words, "words", "a ab 'b < 1 11 ] é", NULL);
  eso_status status =
      spelling ? convert_tape(program, (Respelling){spelling, minifies, NULL, &words}, out, NULL)
               : minify_source(program, NULL, out, NULL);
  fclose(out);
  if (status == ESO_OK) return text;
  free(text);
  return NULL;
}

char *minified(const eso_program *program, const char *spelling) {
  char *text = converted(program, spelling ? spelling_named(spelling) : NULL, true);
  if (!text) return NULL;
  Span code = span_of(text);
  if (shebang_of(code).size > 0) cut_line(&code);
  return memmove(text, code.bytes, code.size + 1);
}

static eso_program *compile_with_options(const char *language, const char *source, uint64_t seed) {
  static const Option chosen[] = {OPTION_CELL_BITS,  OPTION_IO,        OPTION_OVERFLOW,
                                  OPTION_TAPE_CELLS, OPTION_HASH_DUMP, OPTION_BANG_INPUT};
  Options options = {.given = 0};
  uint64_t bits = hash_bytes((Span){(const uint8_t *)&seed, sizeof seed});
  stpcpy(options.language, language);
  if (bits % 4 < 3) option_give(&options, OPTION_EOF, bits % 4);
  for (size_t i = 0; i < COUNT_OF(chosen); i++)
    if ((bits >>= 3) % 8 == 0)
      option_give(&options, chosen[i], chosen[i] == OPTION_TAPE_CELLS ? 3 : 1);
  eso_program *program;
  eso_compile(&options, "", source, strlen(source), &program, NULL);
  return program;
}

// NOLINTNEXTLINE(misc-no-recursion): at most `rounds` deep
static bool converts_alike(const eso_program *program, const Conclusion *expected, Bounds bounds,
                           uint64_t seed, int rounds) {
  bool is_alike = true;
  for (const Spelling *spelling = spellings; spelling->name && is_alike && rounds > 0; spelling++) {
    char *text = converted(program, spelling, (seed /= 2) % 2);
    if (!text) continue;
    Options options = {.given = 0};
    eso_program *result;
    stpcpy(options.language, spelling->language);
    is_alike = eso_compile(&options, "", text, strlen(text), &result, NULL) == ESO_OK;
    Conclusion actual = is_alike ? conclude(result, by_default, bounds) : *expected;
    is_alike &= actual.status == expected->status && actual.output_hash == expected->output_hash;
    is_alike = is_alike && converts_alike(result, expected, bounds, ~seed, rounds - 1);
    if (!is_alike) fprintf(stderr, "converted to:\n%s\n", text);
    eso_program_free(result);
    free(text);
  }
  return is_alike;
}

bool survives_converting(const char *language, const char *source, uint64_t seed) {
  enum { STEPS = 1000, SLACK = 1 << 17 }; // clearing a cell may now take the long way round
  Bounds bounds = {STEPS, 8 << 20, ESO_UNLIMITED};
  eso_program *program = compile_with_options(language, source, seed);
  if (!program) return false;
  Conclusion expected = conclude(program, by_default, bounds);
  bounds.steps *= SLACK;
  bool survives =
      expected.status == ESO_STEP_LIMIT || converts_alike(program, &expected, bounds, seed, 2);
  eso_program_free(program);
  return survives;
}
