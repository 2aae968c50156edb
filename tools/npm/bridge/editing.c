// What an editor asks about a source.
#include "tools/editor/survey.h"
#include "tools/npm/bridge/bridge.h"

typedef struct {
  Bridge *bridge;
  Legend legend; // with the questions
  unsigned indent;
  bool uses_tabs;
  Pool pool;
  File file;
} Query;

// Without memory there is no answer, which the caller takes for a failure.
static void ask(void (*answer)(void *), Query query) {
  Bridge *b = query.bridge;
  Options options;
  read_settings(b, &options); // those before a wrong one will do
  query.file = (File){&options, b->name, {b->file, b->file_size}};
  pool_try(&query.pool, answer, &query);
  pool_free(&query.pool);
  finish_answer(b);
}

static void answer_survey(void *context) {
  Query *q = context;
  Survey survey = survey_file(&q->pool, q->file, q->legend);
  if (survey.notes) fwrite(survey.notes, sizeof(Note), survey.note_count, q->bridge->answer.out);
  fwrite(survey.legend.styles, 1, q->file.bytes.size, q->bridge->answer.out);
}

static void answer_text(Json *json, Range range, const char *text) {
  json_begin(json, NULL, '{');
  json_number(json, "from", range.start);
  json_number(json, "to", range.end);
  json_string(json, "text", text);
  json_end(json, '}');
}

static void answer_explanation(void *context) {
  Query *q = context;
  Survey survey = survey_file(&q->pool, q->file, q->legend);
  answer_text(&q->bridge->answer, (Range){survey.legend.start, survey.legend.end}, survey.answer);
}

static void answer_hints(void *context) {
  Query *q = context;
  Survey survey = survey_file(&q->pool, q->file, q->legend);
  const char *text = survey.answer;
  json_begin(&q->bridge->answer, NULL, '[');
  for (size_t i = 0; i < survey.note_count; i++, text += strlen(text) + 1)
    if (*text) answer_text(&q->bridge->answer, survey.notes[i].range, text);
  json_end(&q->bridge->answer, ']');
}

static void answer_edits(void *context) {
  Query *q = context;
  Json *json = &q->bridge->answer;
  Edits edits = {0};
  const char *refusal =
      q->legend.new_name ? rename_at(&q->pool, q->file, q->legend.asked, q->legend.new_name, &edits)
                         : format_file(&q->pool, q->file, q->indent, q->uses_tabs, &edits);
  json_begin(json, NULL, '{');
  if (refusal) json_string(json, "refusal", refusal);
  json_begin(json, "edits", '[');
  for (size_t i = 0; !refusal && i < edits.count; i++)
    answer_text(json, edits.items[i].range, edits.items[i].text);
  json_end(json, ']');
  json_end(json, '}');
}

void bridge_survey(Bridge *b, unsigned wanted) {
  ask(answer_survey, (Query){b, .legend = {.asked = NONE, .wanted = wanted}});
}

void bridge_explain(Bridge *b, uint32_t offset, bool parts_runs) {
  ask(answer_explanation, (Query){b, .legend = {.asked = offset, .parts_runs = parts_runs}});
}

void bridge_hint(Bridge *b, uint32_t from, uint32_t to) {
  ask(answer_hints,
      (Query){b, .legend = {.asked = NONE, .wanted = BIT(NOTE_HINT), .hinted = {from, to + 1}}});
}

void bridge_rename(Bridge *b, uint32_t offset, char *new_name) {
  ask(answer_edits, (Query){b, .legend = {.asked = offset, .new_name = new_name}});
  free(new_name);
}

void bridge_format(Bridge *b, unsigned indent, bool uses_tabs) {
  ask(answer_edits, (Query){b, .indent = indent, uses_tabs});
}
