#include "edited.h"

#include "tools/editor/survey.h"

#include <stdlib.h>

static File file_of(const eso_program *program) {
  return (File){&program->options, "", program->source.text};
}

// Frees the pool.
static char *finish(Pool *pool, File file, const Edits *edits, const char *refusal) {
  Span bytes = apply_edits(pool, file, edits).bytes;
  char *text = refusal ? NULL : strndup((const char *)bytes.bytes, bytes.size);
  pool_free(pool);
  return text;
}

char *formatted(const eso_program *program, uint64_t seed) {
  Pool pool = {0};
  Edits edits = {0};
  const char *refusal =
      format_file(&pool, file_of(program), (unsigned)(seed % 5), seed % 7 == 0, &edits);
  return finish(&pool, file_of(program), &edits, refusal);
}

char *renamed(const eso_program *program, uint64_t seed) {
  static const char *const names[] = {"x", ":", "#", "(", "i", "Z", "9", "@", "name"};
  Pool pool = {0};
  Edits edits = {0};
  Survey survey =
      survey_file(&pool, file_of(program), (Legend){.asked = NONE, .wanted = NAME_NOTES});
  uint32_t offset = survey.notes ? survey.notes[seed * 31 % survey.note_count].range.start : 0;
  const char *refusal =
      rename_at(&pool, file_of(program), offset, names[seed % COUNT_OF(names)], &edits);
  return finish(&pool, file_of(program), &edits, refusal);
}
