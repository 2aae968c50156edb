#include "compiler/shebang.h"

#include "compiler/flags.h"
#include "compiler/languages.h"
#include "runtime/report.h"
#include "runtime/text.h"

static const char command_name[] = "esovm";

// Splits off a word as `env -S` does, in place. Returns NULL at the end, or at a comment.
static char *cut_word(char **text) {
  char *at = *text;
  while (is_space(*at)) at++;
  if (!*at || *at == '#') return NULL;
  char *word = at;
  char *end = at;
  for (int quote = 0; *at && (quote || !is_space(*at)); at++) {
    if (quote ? *at == quote : *at == '"' || *at == '\'')
      quote = quote ? 0 : *at;
    else
      *end++ = *at;
  }
  *text = at + (*at != '\0');
  *end = '\0';
  return word;
}

static bool names_command(const char *word) {
  const char *slash = strrchr(word, '/');
  if (strncmp(word, "-S", 2) == 0) word += 2;
  return strcmp(slash ? slash + 1 : word, command_name) == 0;
}

// Returns the word that is wrong, or NULL. The report may say why.
static const char *read_words(Options *own, char *text, eso_report *why) {
  const char *word;
  do word = cut_word(&text);
  while (word && !names_command(word));
  word = word ? cut_word(&text) : NULL;
  while (word && word[0] == '-' && strcmp(word, "--") != 0) {
    const char *next = cut_word(&text);
    Flag flag = read_flag(word, next);
    if (!flag.words || (flag.name && eso_options_set(own, flag.name, flag.value, why) != ESO_OK))
      return word;
    word = flag.words == 2 ? cut_word(&text) : next;
  }
  return NULL;
}

bool read_shebang(Options *options, const char *file_name, Span line, Pool *pool,
                  eso_report *report) {
  if (!memmem(line.bytes, line.size, command_name, strlen(command_name))) return true;
  Options own = {.given = 0};
  char *text = pool_copy(pool, line.bytes, line.size);
  eso_report *why = pool_alloc(pool, 1, sizeof *why);
  const char *wrong = read_words(&own, text + strlen("#!"), why);
  if (wrong) {
    Source source = {file_name, line, 1};
    uint32_t offset = (uint32_t)(wrong - text);
    Finding word = finding(CODE_BAD_SHEBANG, offset, offset + (uint32_t)strlen(wrong));
    if (why->count > 0)
      report_add(report, ESO_ERROR, &source, word, "%s", eso_report_get(why, 0)->message);
    else
      report_add(report, ESO_ERROR, &source, word, "esovm has no option '%.60s'", wrong);
  }
  pool_release(pool, why);
  pool_release(pool, text);
  if (wrong) return false;

  // A name that stands for several languages leaves the choice among them open.
  const Language *asked = language_named(options->language);
  const Language *named = language_named(own.language);
  if (named &&
      (!asked || options->manners.language_is_default || (asked->choose && named->close_rival))) {
    options->manners.language_is_default &= named->choose != NULL;
    stpcpy(options->language, named->name);
  } else if (asked && !asked->choose) {
    own.given &= asked->options;
  }
  for (uint64_t added = own.given & ~options->given; added;)
    option_copy(options, &own, take_bit(&added));
  return true;
}

Options options_to_carry(const Options *options) {
  Options needed = {.given = 0};
  stpcpy(needed.language, options->language);
  for (Option option = 0; option < OPTION_COUNT; option++)
    if (option != OPTION_OPTIMIZE && option != OPTION_RAW_SOURCE &&
        option_value(options, option) != option_table[option].standard)
      option_copy(&needed, options, option);
  return needed;
}

static void write_quoted(FILE *out, const char *text) {
  fputc('\'', out);
  for (; *text; text++) {
    if (*text == '\'')
      fputs("'\"'\"'", out);
    else
      fputc(*text, out);
  }
  fputc('\'', out);
}

void write_flags(FILE *out, const Options *options) {
  if (*options->language) fprintf(out, " -l %s", options->language);
  for (uint64_t given = options->given; given;) {
    Option option = take_bit(&given);
    const OptionInfo *info = &option_table[option];
    if (info->is_flag && !options->values[option]) continue;
    fprintf(out, " --%s%s", info->name, info->is_flag ? "" : " ");
    if (option == OPTION_WORDS)
      write_quoted(out, options->words.text);
    else if (!info->is_flag)
      fputs(option_text(options, option).text, out);
  }
}

void write_shebang(FILE *out, const Options *options) {
  fprintf(out, "#!/usr/bin/env -S %s", command_name);
  write_flags(out, options);
  fputc('\n', out);
}
