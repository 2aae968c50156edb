#include "tools/editor/survey.h"

#include "runtime/system/gnu.h"

typedef struct {
  Pool *pool;
  ByteVector bytes;
  Span piece;
} Collector;

static void append_piece(void *context) {
  Collector *c = context;
  append_bytes(c->pool, &c->bytes, c->piece.bytes, c->piece.size);
}

// A failure must not jump out of stdio.
static ssize_t collect(void *context, const char *bytes, size_t size) {
  Collector *c = context;
  c->piece = (Span){(const uint8_t *)bytes, size};
  return pool_try(c->pool, append_piece, c) == ESO_OK ? (ssize_t)size : -1;
}

static bool close_well(FILE *stream) {
  bool is_sound = stream && !ferror(stream);
  return stream && fclose(stream) == 0 && is_sound;
}

Survey survey_file(Pool *pool, File file, Legend questions) {
  Collector notes = {.pool = pool};
  Collector answer = {.pool = pool};
  questions.styles = pool_alloc(pool, file.bytes.size + 1, 1);
  questions.notes = open_writer(collect, &notes);
  questions.answer = open_writer(collect, &answer);
  if (questions.notes && questions.answer)
    explain_source(file.options, file.name, file.bytes, &questions);
  bool has_notes = close_well(questions.notes);
  if (!close_well(questions.answer) || !has_notes) pool_fail(pool, ESO_NO_MEMORY);
  PUSH(pool, &answer.bytes, '\0');
  return (Survey){questions, (const Note *)notes.bytes.items, notes.bytes.count / sizeof(Note),
                  (const char *)answer.bytes.items};
}

File apply_edits(Pool *pool, File file, const Edits *edits) {
  ByteVector text = {0};
  uint32_t at = 0;
  RESERVE(pool, &text, file.bytes.size + 1);
  EACH_ITEM(edit, edits) {
    append_bytes(pool, &text, file.bytes.bytes + at, edit->range.start - at);
    append_bytes(pool, &text, edit->text, strlen(edit->text));
    at = edit->range.end;
  }
  append_bytes(pool, &text, file.bytes.bytes + at, file.bytes.size - at);
  file.bytes = (Span){text.items, text.count};
  return file;
}

bool is_accepted(File file) {
  Module *module;
  compile_source(file.options, file.name, file.bytes, NULL, &module, NULL);
  eso_program_free(module);
  return module;
}
