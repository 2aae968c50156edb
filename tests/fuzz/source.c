// The fuzzer of one front end, which FUZZED_LANGUAGE names. The input's last byte picks options.
// The program must do the same unoptimized, and on every engine.
#include "compiler/compile.h"
#include "runtime/report.h"
#include "runtime/value.h"
#include "tests/fuzz/trial.h"

#include <stdlib.h>

static void choose_options(eso_options *options, unsigned choice) {
  static const char *const dialects[] = {"face2017", "face2018", "face2018", "face"};
  static const char *const cell_bits[] = {"8", "8", "16", "64"};
  static const char *const rules[] = {"keep", "zero", "minus-one", "keep"};
  const char *language = FUZZED_LANGUAGE;
  eso_options_set(options, "lang", strcmp(language, "face") == 0 ? dialects[choice % 4] : language,
                  NULL);
  if (strcmp(language, "reg") == 0) {
    eso_options_set(options, "memory-size", choice % 8 ? "4K" : "1M", NULL);
    eso_options_set(options, "stack-size", "100", NULL);
    eso_options_set(options, "function-map-size", "100", NULL);
  } else if (strcmp(language, "face") != 0) {
    eso_options_set(options, "cell-bits", cell_bits[choice % 4], NULL);
    eso_options_set(options, "eof", rules[choice / 4 % 4], NULL);
    if (choice & 16) eso_options_set(options, "tape-cells", "9", NULL);
    if (choice & 32) eso_options_set(options, "hash-dump", NULL, NULL);
    if (choice & 64) eso_options_set(options, "bang-input", NULL, NULL);
    if (choice & 128) eso_options_set(options, "io", choice & 4 ? "utf8" : "numbers", NULL);
    if (choice % 5 == 0) eso_options_set(options, "overflow", "throw", NULL);
  }
}

static void explain(const eso_options *options, Span file) {
  char phrase[64];
  Legend legend = {calloc(file.size + 1, 1), (uint32_t)file.size / 2,
                   .answer = fmemopen(phrase, sizeof phrase, "w")};
  explain_source(options, "fuzzed", file, &legend);
  if (legend.end > file.size) abort();
  fclose(legend.answer);
  free(legend.styles);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  if (size-- == 0) return 0;
  eso_options *options = eso_options_new();
  eso_report *report = eso_report_new();
  eso_program *optimized;
  eso_program *plain;
  choose_options(options, bytes[size]);
  eso_status status = eso_compile(options, "fuzzed", bytes, size, &optimized, report);
  for (size_t i = 0; i < report->count; i++)
    if (strcmp(eso_report_detail(report, i)->code, "internal") == 0) abort();
  eso_options_set(options, "optimize", "0", NULL);
  if (eso_compile(options, "fuzzed", bytes, size, &plain, NULL) != status) abort();
  if (size % 4 == 0) explain(options, (Span){bytes, size});

  if (status == ESO_OK) require_agreement(optimized, plain, size);
  eso_program_free(optimized);
  eso_program_free(plain);
  eso_report_free(report);
  eso_options_free(options);
  return 0;
}
