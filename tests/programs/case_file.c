#include "tests/programs/case_file.h"

#include <ctype.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *path;
  unsigned line;
} Place;

static _Noreturn void reject(Place place, const char *problem) {
  errx(EXIT_FAILURE, "%s:%u: %s", place.path, place.line, problem);
}

static void *resize(void *block, size_t size) {
  block = realloc(block, size);
  if (!block) err(EXIT_FAILURE, "can't hold the cases");
  return block;
}

static void append(Blob *blob, Blob more) {
  blob->bytes = resize(blob->bytes, blob->size + more.size + 1);
  memcpy(blob->bytes + blob->size, more.bytes, more.size);
  blob->size += more.size;
  blob->bytes[blob->size] = '\0';
}

static void append_line(Blob *blob, const char *line) {
  if (blob->size) append(blob, blob_of("\n"));
  append(blob, blob_of(line));
}

static void add_string(Place place, Strings *strings, const char *string) {
  if (strings->count == MAX_CASE_ITEMS) reject(place, "too many words or messages");
  strings->items[strings->count++] = string;
}

static void add_words(Place place, Strings *strings, char *text) {
  while (text) add_string(place, strings, strsep(&text, " "));
}

// Moves the cursor from just after a backslash to the end of the escape.
static char read_escape(Place place, const char **cursor) {
  switch (*(*cursor)++) {
  case 'n': return '\n';
  case 'r': return '\r';
  case 's': return ' ';
  case '\\': return '\\';
  case 'x': break;
  default: reject(place, "unknown escape");
  }
  const char *digits = *cursor;
  if (!isxdigit((unsigned char)digits[0]) || !isxdigit((unsigned char)digits[1]))
    reject(place, "\\x takes two digits");
  *cursor += 2;
  return (char)strtol((char[]){digits[0], digits[1], '\0'}, NULL, 16);
}

static void append_unescaped(Place place, Blob *blob, const char *text) {
  while (*text) {
    char byte = *text++;
    if (byte == '\\') byte = read_escape(place, &text);
    append(blob, (Blob){&byte, 1});
  }
}

static bool is(const char *key, const char *name) {
  return strcmp(key, name) == 0;
}

static void read_field(Place place, Case *test, char *line) {
  char *value = strstr(line, ": ");
  if (!value) reject(place, "expected 'key: value', or an indented line of the program");
  *value = '\0';
  value += strlen(": ");

  if (is(line, "file"))
    test->name = value;
  else if (is(line, "example"))
    test->example = value;
  else if (is(line, "flags"))
    add_words(place, &test->flags, value);
  else if (is(line, "vm-flags"))
    add_words(place, &test->vm_flags, value);
  else if (is(line, "arguments"))
    add_words(place, &test->arguments, value);
  else if (is(line, "message"))
    add_string(place, &test->messages, value);
  else if (is(line, "input"))
    append_unescaped(place, &test->input, value);
  else if (is(line, "output"))
    append_unescaped(place, &test->output, value);
  else if (is(line, "source"))
    append_unescaped(place, &test->program, value);
  else if (is(line, "status"))
    test->status = (int)strtol(value, NULL, 10);
  else if (is(line, "prints") && is(value, "itself"))
    test->prints_itself = true;
  else
    reject(place, "unknown key");
}

static void start_case(Place place, CaseFile *file, const char *name) {
  file->cases = resize(file->cases, (file->count + 1) * sizeof *file->cases);
  Case *test = &file->cases[file->count++];
  *test = (Case){0};
  if (file->preamble.size) append(&test->program, file->preamble);
  if (asprintf(&test->title, "%s:%u: %s", place.path, place.line, name) < 0)
    err(EXIT_FAILURE, "can't hold the cases");
}

// Returns what follows the prefix, or NULL.
static char *after(const char *prefix, char *line) {
  return strncmp(line, prefix, strlen(prefix)) == 0 ? line + strlen(prefix) : NULL;
}

static void read_line(Place place, CaseFile *file, char *line) {
  if (*line == '\0' || *line == '#') return;
  Case *test = file->count ? &file->cases[file->count - 1] : NULL;
  const char *name = after("== ", line);
  const char *code = after("    ", line);
  if (name)
    start_case(place, file, name);
  else if (code)
    append_line(test ? &test->program : &file->preamble, code);
  else if (test)
    read_field(place, test, line);
  else
    reject(place, "expected '== name'");
}

CaseFile read_case_file(const char *path) {
  CaseFile file = {.text = read_blob(path)};
  Place place = {path, 1};
  for (char *rest = file.text.bytes; rest; place.line++)
    read_line(place, &file, strsep(&rest, "\n"));
  return file;
}

void free_case_file(CaseFile *file) {
  for (size_t i = 0; i < file->count; i++) {
    Case *test = &file->cases[i];
    free(test->title);
    free(test->input.bytes);
    free(test->output.bytes);
    free(test->program.bytes);
  }
  free(file->cases);
  free(file->preamble.bytes);
  free(file->text.bytes);
}
