// The front end says what could see a name. Whether the new one is read as intended shows when the
// result is surveyed.
#include "runtime/map.h"
#include "tools/editor/survey.h"

static MapKey key_of(const Note *note, bool is_after) {
  return (MapKey){note->number, 2 * note->kind + is_after};
}

// Whether the names stand in the same order, and the same ones belong together.
static bool have_same_names(Pool *pool, const Survey *before, const Survey *after) {
  Map firsts = {0}; // for each name, one more than the index of its first note
  if (before->legend.language != after->legend.language || before->note_count != after->note_count)
    return false;
  for (size_t i = 0; i < before->note_count; i++) {
    MapKey old = key_of(&before->notes[i], false);
    MapKey new = key_of(&after->notes[i], true);
    if (before->notes[i].kind != after->notes[i].kind ||
        map_get(&firsts, old) != map_get(&firsts, new))
      return false;
    if (map_get(&firsts, old)) continue;
    map_set(pool, &firsts, old, i + 1);
    map_set(pool, &firsts, new, i + 1);
  }
  return true;
}

// Whether all else than the edits plays the part that it did.
static bool have_same_styles(const Survey *before, const Survey *after, size_t size,
                             const Edits *edits) {
  const uint8_t *styles = after->legend.styles;
  uint32_t at = 0;
  EACH_ITEM(edit, edits) {
    if (memcmp(before->legend.styles + at, styles, edit->range.start - at) != 0) return false;
    styles += edit->range.start - at + strlen(edit->text);
    at = edit->range.end;
  }
  return memcmp(before->legend.styles + at, styles, size - at) == 0;
}

const char *rename_at(Pool *pool, File file, uint32_t offset, const char *new_name, Edits *edits) {
  Survey before = survey_file(
      pool, file, (Legend){.asked = offset, .wanted = NAME_NOTES, .new_name = new_name});
  const Note *asked = NULL;
  for (size_t i = 0; i < before.note_count; i++)
    if (range_holds(before.notes[i].range, offset)) asked = &before.notes[i];
  if (!asked) return "there is no label, variable or function here";
  if (!*new_name) return "the new name is empty";
  if (!is_accepted(file)) return "the program has errors";
  if (*before.answer) return before.answer;
  for (size_t i = 0; i < before.note_count; i++)
    if (before.notes[i].kind == asked->kind && before.notes[i].number == asked->number)
      PUSH(pool, edits, (Edit){before.notes[i].range, new_name});
  Survey after = survey_file(pool, apply_edits(pool, file, edits),
                             (Legend){.asked = NONE, .wanted = NAME_NOTES});
  return have_same_names(pool, &before, &after) &&
                 have_same_styles(&before, &after, file.bytes.size, edits)
             ? NULL
             : "that name is taken, or would be read as something else";
}
