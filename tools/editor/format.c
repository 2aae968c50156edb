// Laying out a program: each line of code is indented by its depth, and one that is too long is
// broken at its brackets and between its commands. Only white space between commands changes.
#include "runtime/decode.h"
#include "runtime/system/gnu.h"
#include "runtime/text.h"
#include "tools/editor/survey.h"

#include <stdlib.h>

enum { LINE_WIDTH = 80, DEEPEST_INDENT = 48 };

typedef struct {
  Range range;
  uint32_t closer; // its index, if this opens something; otherwise 0
  uint32_t opener; // its index, if this closes something; otherwise NONE
  uint32_t column; // where it starts, in characters from the start of the file
  uint32_t line, width;
  bool is_glued, is_broken; // to the one before it; over several lines, up to its closer
} Item;

typedef struct {
  Pool *pool;
  const uint8_t *text;
  VECTOR(Item) items;
  Edits *edits;
  unsigned indent;
  bool uses_tabs;
  uint32_t depth;
} Formatter;

// ---- The commands ----

static uint32_t count_characters(const uint8_t *text, uint32_t start, uint32_t end) {
  uint32_t count = 0;
  for (uint32_t at = start; at < end; at++) count += (text[at] & 0xc0) != 0x80;
  return count;
}

static int compare_to_item(const void *offset, const void *item) {
  uint32_t start = ((const Item *)item)->range.start;
  return (*(const uint32_t *)offset > start) - (*(const uint32_t *)offset < start);
}

static Item *item_at(const Formatter *f, uint32_t offset) {
  return bsearch(&offset, f->items.items, f->items.count, sizeof(Item), compare_to_item);
}

static void list_items(Formatter *f, const Survey *survey) {
  Item last = {0};
  if (!survey->notes) return;
  for (const Note *note = survey->notes; note < survey->notes + survey->note_count; note++) {
    if (note->kind != NOTE_COMMAND) continue;
    uint32_t from = last.range.start;
    last = (Item){note->range,
                  0,
                  NONE,
                  last.column + count_characters(f->text, from, note->range.start),
                  last.line + (memchr(f->text + from, '\n', note->range.start - from) != NULL),
                  count_characters(f->text, note->range.start, note->range.end),
                  .is_glued = note->number};
    PUSH(f->pool, &f->items, last);
  }
  for (const Note *note = survey->notes; note < survey->notes + survey->note_count; note++) {
    if (note->kind != NOTE_PAIR || !f->items.items) continue;
    Item *opener = item_at(f, note->range.start);
    Item *closer = item_at(f, note->other.start);
    opener->closer = (uint32_t)(closer - f->items.items);
    closer->opener = (uint32_t)(opener - f->items.items);
  }
}

static uint32_t width_between(const Item *first, const Item *last) {
  return last->column + last->width - first->column;
}

// ---- White space ----

static bool is_blank(uint8_t byte) {
  return byte == ' ' || byte == '\t';
}

// Back to the last byte that is not blank, but no further than `least`.
static uint32_t skip_blanks_back(const Formatter *f, uint32_t at, uint32_t least) {
  while (at > least && is_blank(f->text[at - 1])) at--;
  return at;
}

static void replace(Formatter *f, Range range, const char *text) {
  if (!span_is((Span){f->text + range.start, range.end - range.start}, text))
    PUSH(f->pool, f->edits, (Edit){range, pool_copy(f->pool, text, strlen(text))});
}

static uint32_t indentation(const Formatter *f) {
  return MIN(f->depth, DEEPEST_INDENT / f->indent) * f->indent;
}

static void indent(Formatter *f, Range blanks, bool breaks) {
  char text[DEEPEST_INDENT + 2] = "\n";
  memset(text + 1, f->uses_tabs ? '\t' : ' ', indentation(f) / (f->uses_tabs ? f->indent : 1));
  replace(f, blanks, text + !breaks);
}

// The blanks that a line starts with.
static Range margin_at(const Formatter *f, uint32_t start, uint32_t limit) {
  Range margin = {start, start};
  while (margin.end < limit && is_blank(f->text[margin.end])) margin.end++;
  return margin;
}

// For the text before a command, or before the end. It trims each line that ends there, and indents
// the one that the command starts. A comment that was as far in as that line goes with it.
static void format_gap(Formatter *f, Range gap, bool has_command) {
  const uint8_t *line_end = find_last_byte((Span){f->text + gap.start, gap.end - gap.start}, '\n');
  Range last = margin_at(f, line_end ? (uint32_t)(line_end + 1 - f->text) : gap.start, gap.end);
  // Prose may come first, and then the line is as its author wants it.
  bool indents = has_command && last.end == gap.end && (line_end || gap.start == 0);
  for (uint32_t start = gap.start, at = start; at < last.start; at++) {
    if (f->text[at] != '\n') continue;
    Range margin = margin_at(f, start, at);
    if (indents && start > gap.start && margin.end < at &&
        margin.end - start == last.end - last.start)
      indent(f, margin, false);
    replace(f, (Range){skip_blanks_back(f, at, start), at}, "");
    start = at + 1;
  }
  if (indents) indent(f, last, false);
}

// ---- Lines ----

// From an item to the end of what must follow it on its line.
static const Item *end_of_group(const Formatter *f, const Item *item) {
  while (item->closer && !item->is_broken) item = &f->items.items[item->closer];
  while (item < &LAST(&f->items) && item[1].is_glued) item++;
  return item;
}

static bool closes_broken(const Formatter *f, const Item *item) {
  return item->opener != NONE && f->items.items[item->opener].is_broken;
}

// An else part is broken if the part before it is.
static void choose_breaking(const Formatter *f, Item *item) {
  const Item *end = item;
  if (item->opener != NONE) {
    item->is_broken = item->closer && closes_broken(f, item);
    return;
  }
  while (end->closer) end = &f->items.items[end->closer];
  item->is_broken = end > item && (end->line != item->line ||
                                   indentation(f) + width_between(item, end) > LINE_WIDTH);
}

static bool needs_break(const Formatter *f, const Item *first, const Item *item, uint32_t margin) {
  if (item->is_glued) return false;
  if (item[-1].is_broken || closes_broken(f, item) || closes_broken(f, item - 1)) return true;
  return margin + width_between(first, end_of_group(f, item)) > LINE_WIDTH;
}

// Takes the items of one line, and the text before them. Returns the first of the next.
static Item *format_line(Formatter *f, Item *first, uint32_t gap_start) {
  Item *last = first;
  while (last < &LAST(&f->items) && last[1].line == first->line) last++;
  f->depth -= first->opener != NONE;
  uint32_t margin = indentation(f);
  bool is_long = margin + width_between(first, last) > LINE_WIDTH;
  format_gap(f, (Range){gap_start, first->range.start}, true);
  for (Item *item = first; item <= last; item++) {
    f->depth -= item > first && item->opener != NONE;
    choose_breaking(f, item);
    if (is_long && item > first && needs_break(f, first, item, margin)) {
      indent(f,
             (Range){skip_blanks_back(f, item->range.start, item[-1].range.end), item->range.start},
             true);
      first = item;
      margin = indentation(f);
    }
    f->depth += item->closer != 0;
  }
  return last + 1;
}

static void format_items(Formatter *f, Span file) {
  uint32_t at = (uint32_t)shebang_of(file).size;
  for (Item *item = f->items.items; item <= &LAST(&f->items); at = item[-1].range.end)
    item = format_line(f, item, at);
  format_gap(f, (Range){at, (uint32_t)file.size}, false);
}

// ---- The file ----

static Survey survey_layout(Pool *pool, File file) {
  return survey_file(pool, file,
                     (Legend){.asked = NONE, .wanted = BIT(NOTE_COMMAND) | BIT(NOTE_PAIR)});
}

// A language may take the look of the whole text as a clue to how it is spelled.
static bool reads_alike(Pool *pool, File file, const Survey *before, const Edits *edits) {
  File result = apply_edits(pool, file, edits);
  Survey after = survey_layout(pool, result);
  bool is_alike = before->legend.language == after.legend.language &&
                  before->note_count == after.note_count &&
                  shebang_of(file.bytes).size == shebang_of(result.bytes).size;
  for (size_t i = 0; is_alike && i < after.note_count; i++) {
    Range old = before->notes[i].range;
    Range new = after.notes[i].range;
    is_alike =
        old.end - old.start == new.end - new.start &&
        !memcmp(file.bytes.bytes + old.start, result.bytes.bytes + new.start, old.end - old.start);
  }
  return is_alike && is_accepted(result);
}

const char *format_file(Pool *pool, File file, unsigned indent, bool uses_tabs, Edits *edits) {
  Survey survey = survey_layout(pool, file);
  if (!is_accepted(file)) return "the program has errors";
  if (survey.legend.sees_layout) return "the program could see its own layout";
  Formatter f = {pool, file.bytes.bytes, .edits = edits, MIN(MAX(indent, 1), DEEPEST_INDENT),
                 uses_tabs};
  list_items(&f, &survey);
  if (f.items.items) format_items(&f, file.bytes);
  return reads_alike(pool, file, &survey, edits) ? NULL
                                                 : "another layout would be read differently";
}
