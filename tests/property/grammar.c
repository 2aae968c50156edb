#include "grammar.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OPEN "«"
#define CLOSE "»"

enum { DEEPEST = 3, LETTERS = 26, ATTEMPTS = 20, LONGEST_HOLE = 128 };

typedef struct {
  Random *random;
  const Rule *const *tables;
  int level;
  size_t turn;
} Writer;

static void fill(Writer *writer, Bytes *out, const char *hole);

// Each candidate replaces the choice so far with the odds of its share of the weight so far.
static const Rule *choose_rule(Writer *writer, const char *name) {
  const Rule *chosen = NULL;
  int total = 0;
  for (const Rule *const *table = writer->tables; *table; table++) {
    for (const Rule *rule = *table; rule->name; rule++) {
      if (strcmp(rule->name, name) != 0) continue;
      if (writer->level == DEEPEST && strstr(rule->text, OPEN ">")) continue;
      total += rule->weight;
      if (random_between(writer->random, 1, total) <= rule->weight) chosen = rule;
    }
  }
  if (chosen) return chosen;
  fprintf(stderr, "no rule for " OPEN "%s" CLOSE "\n", name);
  abort();
}

static bool is_unique(const Bytes *named, const Bytes *candidate) {
  for (int i = 0; i < LETTERS; i++)
    if (&named[i] != candidate && bytes_equal(&named[i], candidate)) return false;
  return true;
}

static void fill_named(Writer *writer, Bytes *out, const char *hole, Bytes *named) {
  Bytes *text = &named[hole[0] - 'a'];
  for (int attempt = 0; hole[1] == '=' && attempt < ATTEMPTS; attempt++) {
    text->size = 0;
    fill(writer, text, hole + 2);
    if (is_unique(named, text)) break;
  }
  bytes_add(out, text->data, text->size);
}

static void expand(Writer *writer, Bytes *out, const char *text) {
  Bytes named[LETTERS] = {0};
  for (const char *open; (open = strstr(text, OPEN));) {
    const char *start = open + strlen(OPEN);
    const char *close = strstr(start, CLOSE);
    char hole[LONGEST_HOLE];
    snprintf(hole, sizeof hole, "%.*s", (int)(close - start), start);
    bytes_add(out, text, (size_t)(open - text));
    if (islower(hole[0]) && (hole[1] == '=' || hole[1] == '\0'))
      fill_named(writer, out, hole, named);
    else
      fill(writer, out, hole);
    text = close + strlen(CLOSE);
  }
  bytes_add_text(out, text);
  for (int i = 0; i < LETTERS; i++) bytes_free(&named[i]);
}

static void fill_range(Writer *writer, Bytes *out, const char *hole) {
  char *rest;
  int least = (int)strtol(hole, &rest, 10);
  int most = (int)strtol(rest + strlen(".."), &rest, 10);
  int number = random_between(writer->random, least, most);
  if (*rest == '*')
    while (number-- > 0) fill(writer, out, rest + 1);
  else
    bytes_printf(out, "%d", number);
}

static void fill(Writer *writer, Bytes *out, const char *hole) {
  const char *rest = hole + 1;
  size_t length = strlen(rest);
  switch (*hole) {
  case '0' ... '9': fill_range(writer, out, hole); break;
  case '[': bytes_add_byte(out, rest[random_between(writer->random, 0, (int)length - 1)]); break;
  case '@': bytes_add_byte(out, rest[writer->level]); break;
  case '+': bytes_add_byte(out, rest[writer->turn++ % length]); break;
  case '>':
    writer->level++;
    fill(writer, out, rest);
    writer->level--;
    break;
  default: expand(writer, out, choose_rule(writer, hole)->text);
  }
}

Bytes grammar_write(Random *random, const Rule *const *tables) {
  Writer writer = {.random = random, .tables = tables};
  Bytes out = {0};
  fill(&writer, &out, "program");
  return out;
}
