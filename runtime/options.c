#include "runtime/options.h"

#include "runtime/report.h"
#include "runtime/text.h"

#include <inttypes.h>
#include <string.h>

#define LARGEST_SIZE BIT(40)

const OptionInfo option_table[OPTION_COUNT] = {
    [OPTION_OPTIMIZE] = {"optimize", {"0", "1"}, .standard = 1},
    [OPTION_RAW_SOURCE] = {"raw-source", .is_flag = true},
    [OPTION_CELL_BITS] = {"cell-bits", {"8", "16", "32", "64"}, .standard = 0},
    [OPTION_EOF] = {"eof", {"keep", "zero", "minus-one"}, .standard = EOF_KEEP},
    [OPTION_TAPE_CELLS] = {"tape-cells", .minimum = 1},
    [OPTION_HASH_DUMP] = {"hash-dump", .is_flag = true},
    [OPTION_BANG_INPUT] = {"bang-input", .is_flag = true},
    [OPTION_MEMORY_SIZE] = {"memory-size", .standard = 32 << 20},
    [OPTION_STACK_SIZE] = {"stack-size", .standard = 16 << 10},
    [OPTION_FUNCTION_MAP_SIZE] = {"function-map-size", .standard = 16 << 10},
    [OPTION_IO] = {"io", {"bytes", "utf8", "numbers"}, .standard = IO_BYTES},
    [OPTION_OVERFLOW] = {"overflow", {"wrap", "throw"}, .standard = OVERFLOW_WRAP},
    [OPTION_WORDS] = {.name = "words"},
};

uint64_t option_value(const Options *options, Option option) {
  return options->given & BIT(option) ? options->values[option] : option_table[option].standard;
}

void option_give(Options *options, Option option, uint64_t value) {
  options->given |= BIT(option);
  options->values[option] = value;
}

void option_copy(Options *to, const Options *from, Option option) {
  option_give(to, option, option_value(from, option));
  if (option == OPTION_WORDS) to->words = from->words;
}

static bool parse_words(Options *options, const char *text, eso_report *report) {
  static const char spaces[] = " \t\n\v\f\r";
  OptionText joined = {""};
  Span words[WORD_COUNT];
  size_t count = 0;
  size_t used = 0;
  for (size_t size; (size = strcspn(text += strspn(text, spaces), spaces)); text += size) {
    Span word = {(const uint8_t *)text, size};
    if (count++ >= WORD_COUNT) continue;
    for (size_t i = 0; i + 1 < count; i++) {
      if (words[i].size != size || memcmp(words[i].bytes, text, size) != 0) continue;
      report_error(report, CODE_USAGE, "the eight words must differ, but '%.*s' is there twice",
                   (int)size, text);
      return false;
    }
    if (used + (used > 0) + size >= sizeof joined) {
      report_error(report, CODE_USAGE, "the eight words are longer than the limit of %zu bytes",
                   sizeof joined - 1);
      return false;
    }
    if (used > 0) joined.text[used++] = ' ';
    memcpy(joined.text + used, text, size);
    used += size;
    words[count - 1] = word;
  }
  if (count != WORD_COUNT) {
    report_error(report, CODE_USAGE,
                 "expected eight words, for > < + - . , [ ] in that order, not %zu", count);
    return false;
  }
  options->words = joined;
  option_give(options, OPTION_WORDS, hash_bytes(span_of(joined.text)) | 1);
  return true;
}

static bool parse_value(const OptionInfo *info, const char *text, uint64_t *value) {
  *value = 1;
  if (!text) return info->is_flag;
  if (!info->choices[0])
    return parse_size(text, value) && *value >= info->minimum &&
           *value <= (info->is_flag ? 1 : LARGEST_SIZE);
  for (*value = 0; info->choices[*value]; ++*value)
    if (strcmp(text, info->choices[*value]) == 0) return true;
  return false;
}

static void report_bad_value(const OptionInfo *info, const char *text, eso_report *report) {
  char wanted[64] = "no value";
  char *end = wanted;
  for (size_t i = 0; info->choices[i]; i++) {
    if (i > 0) end = stpcpy(end, info->choices[i + 1] ? ", " : " or ");
    end = stpcpy(end, info->choices[i]);
  }
  if (!info->choices[0] && !info->is_flag)
    snprintf(wanted, sizeof wanted, "a number from %" PRIu64 " to %" PRIu64 "G, such as 64K",
             info->minimum, LARGEST_SIZE >> 30);
  report_error(report, CODE_USAGE, "--%s takes %s, not '%s'", info->name, wanted, text ? text : "");
}

bool option_parse(Options *options, const char *name, const char *value, eso_report *report) {
  for (Option option = 0; option < OPTION_COUNT; option++) {
    if (strcmp(name, option_table[option].name) != 0) continue;
    if (option == OPTION_WORDS) return parse_words(options, value ? value : "", report);
    uint64_t number;
    if (!parse_value(&option_table[option], value, &number)) {
      report_bad_value(&option_table[option], value, report);
      return false;
    }
    option_give(options, option, number);
    return true;
  }
  report_error(report, CODE_USAGE, "there is no option '%s'", name);
  return false;
}

OptionText option_text(const Options *options, Option option) {
  const OptionInfo *info = &option_table[option];
  uint64_t value = option_value(options, option);
  OptionText result = {""};
  if (option == OPTION_WORDS) return value ? options->words : result;
  if (info->choices[0])
    snprintf(result.text, sizeof result.text, "%s", info->choices[value]);
  else
    snprintf(result.text, sizeof result.text, "%" PRIu64, value);
  return result;
}

void bound_compiling(Manners *manners, uint64_t microseconds, uint64_t memory) {
  enum { LEAST_MEMORY = 16 << 20 }; // a small program may need less to run than to be compiled
  manners->has_run_time = !manners->most_microseconds && microseconds != ESO_UNLIMITED;
  manners->has_run_memory = !manners->most_memory && memory != ESO_UNLIMITED;
  if (manners->has_run_time) manners->most_microseconds = MAX(microseconds, 1);
  if (manners->has_run_memory) manners->most_memory = MAX(memory, LEAST_MEMORY);
}
