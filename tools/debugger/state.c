#include "tools/debugger/state.h"

#include "runtime/dump.h"

#include <inttypes.h>

enum { CELLS_PER_ROW = 12, REGISTERS_PER_ROW = 6, USUAL_CELLS = 36, USUAL_BYTES = 64 };

void take_snapshot(Snapshot *snapshot, const Machine *m) {
  memset(snapshot, 0, sizeof *snapshot);
  for (uint32_t i = 0; language_of(m)->view == VIEW_POINTERS && i < m->state.pointer_count; i++) {
    snapshot->pointers[i] = read_place(m, (Place){PLACE_POINTER, i});
    snapshot->block_names[i] = name_of_block(m, snapshot->pointers[i].block);
  }
  for (uint32_t i = 0; i < MIN(m->state.register_count, REGISTERS_REMEMBERED); i++)
    snapshot->registers[i] = m->state.registers[i];
  snapshot->context = current_context(m);
}

// ---- The tape ----

enum { ROW_OF_NUMBERS, ROW_OF_VALUES, ROW_OF_CHARACTERS, ROW_COUNT, LABEL_WIDTH = 8 };

typedef struct {
  char texts[ROW_COUNT][24];
  int width;
} Column;

static Column column_for(const Machine *m, int64_t cell) {
  Column column = {0};
  uint64_t value = read_place(m, (Place){PLACE_CELL, cell}).value.bits;
  int number_width = snprintf(column.texts[ROW_OF_NUMBERS], sizeof *column.texts, "%" PRId64, cell);
  int value_width = snprintf(column.texts[ROW_OF_VALUES], sizeof *column.texts, "%" PRIu64, value);
  if (value > ' ' && value <= '~') column.texts[ROW_OF_CHARACTERS][0] = (char)value;
  if (value == ' ' || value == '\n')
    stpcpy(column.texts[ROW_OF_CHARACTERS], value == ' ' ? "sp" : "\\n");
  column.width = MAX(MAX(number_width, value_width), 2);
  return column;
}

// How many cells from `first` on go in a row.
static int64_t cells_that_fit(const Machine *m, int64_t first, unsigned width) {
  if (width == 0) return CELLS_PER_ROW;
  int64_t count = 0;
  for (int used = LABEL_WIDTH; (used += column_for(m, first + count).width + 2) < (int)width;)
    count++;
  return MAX(count, 1);
}

// The head's value is in brackets.
static void print_cells(FILE *out, const Machine *m, int64_t first, int64_t count, unsigned width) {
  static const char *const labels[] = {"  cell ", "  value", "  char "};
  int64_t ends[ROW_COUNT] = {first + count, first + count, first};
  for (int64_t cell = first; width > 0 && cell < first + count; cell++)
    if (*column_for(m, cell).texts[ROW_OF_CHARACTERS]) ends[ROW_OF_CHARACTERS] = cell + 1;
  for (int row = 0; row < ROW_COUNT && ends[row] > first; row++) {
    fputs(labels[row], out);
    if (first == head_cell(m)) fputc(' ', out); // the bracket takes the place of a space
    for (int64_t cell = first; cell < ends[row]; cell++) {
      Column column = column_for(m, cell);
      bool has_brackets = cell == head_cell(m) && row == ROW_OF_VALUES;
      fprintf(out, "%*s%c%s%s", column.width - (int)strlen(column.texts[row]), "",
              has_brackets ? '[' : ' ', column.texts[row],
              has_brackets           ? "]"
              : cell + 1 < ends[row] ? " "
                                     : "");
    }
    fputc('\n', out);
  }
}

// A third of the row comes before the head.
static void print_around_head(FILE *out, const Machine *m, unsigned width) {
  int64_t first = head_cell(m) - cells_that_fit(m, head_cell(m), width) / 3;
  while (first + cells_that_fit(m, first, width) <= head_cell(m)) first++;
  print_cells(out, m, first, cells_that_fit(m, first, width), width);
}

// ---- Pointers and registers ----

// Where a block lies is not shown, and differs from engine to engine.
static bool looks_the_same(const Machine *m, const Snapshot *before, Place place) {
  Reading now = read_place(m, place);
  Reading then = before->pointers[place.index];
  if (!then.block != !now.block) return false;
  then.block = now.block;
  return !now.block ||
         (before->block_names[place.index] == name_of_block(m, now.block) &&
          same_reading(&now, &then, place_type(m, place)) && now.references == then.references);
}

static void print_pointers(FILE *out, const Machine *m, const Snapshot *before) {
  if (!before || before->context != current_context(m))
    fprintf(out, "  mode: %s\n", language_of(m)->describe_context(current_context(m)));
  for (uint32_t i = 0; i < m->state.pointer_count; i++) {
    Place place = {PLACE_POINTER, i};
    if (before ? looks_the_same(m, before, place) && !has_operand(&before->wanted, place)
               : !m->state.pointers[i].block)
      continue;
    fputs("  ", out);
    print_place(out, m, place, true);
    fputc('\n', out);
  }
}

static bool has_changed(const Machine *m, const Snapshot *before, uint32_t index) {
  return !before || index >= REGISTERS_REMEMBERED ||
         before->registers[index] != m->state.registers[index] ||
         has_operand(&before->wanted, (Place){PLACE_REGISTER, index});
}

// The next selector from `from` on that stands for the register, or NONE.
static uint32_t find_selector(const Machine *m, uint32_t index, uint32_t from) {
  const uint32_t *first = layout_of(m)->first;
  for (uint32_t i = MAX(from, first[REGISTER_SELECTOR]); i < first[REGISTER_SETTING]; i++)
    if (m->state.registers[i] == index) return i;
  return NONE;
}

static bool is_shown(const Machine *m, const Snapshot *before, uint32_t index) {
  bool is_named = module_symbol(m->module, OPERAND_REGISTER, index);
  switch (register_kind(layout_of(m), index)) {
  case REGISTER_NUMBERED:
    return has_changed(m, before, index) || find_selector(m, index, 0) != NONE;
  case REGISTER_SELECTOR: return false;
  case REGISTER_VARIABLE:
    return is_named && m->state.registers[index + 1] &&
           (has_changed(m, before, index) || has_changed(m, before, index + 1));
  default: return is_named && has_changed(m, before, index);
  }
}

static void print_registers(FILE *out, const Machine *m, const Snapshot *before, unsigned width) {
  enum { USUAL_WIDTH = 20 };
  unsigned per_row = width ? MAX(width / USUAL_WIDTH, 1) : REGISTERS_PER_ROW;
  unsigned shown = 0;
  for (uint32_t index = 0; index < m->module->register_count; index++) {
    if (!is_shown(m, before, index)) continue;
    fputs(shown == 0 ? "  " : shown % per_row ? "   " : "\n  ", out);
    shown++;
    RegisterKind kind = register_kind(layout_of(m), index);
    if (kind == REGISTER_SETTING || kind == REGISTER_INTERNAL)
      fprintf(out, "%s = %" PRIu64, module_name(m->module, OPERAND_REGISTER, index).text,
              m->state.registers[index]);
    else
      print_place(out, m, (Place){PLACE_REGISTER, index}, false);
    for (uint32_t i = 0; (i = find_selector(m, index, i)) != NONE; i++)
      fprintf(out, " <%s>", module_name(m->module, OPERAND_REGISTER, i).text);
  }
  fputc('\n', out);
}

void print_state(FILE *out, const Machine *m, const Snapshot *before, unsigned width) {
  if (m->state.pointer_count == 0) return; // it never got as far as having any
  switch (language_of(m)->view) {
  case VIEW_TAPE: print_around_head(out, m, width); break;
  case VIEW_POINTERS: print_pointers(out, m, before); break;
  case VIEW_REGISTERS: print_registers(out, m, before, width); break;
  }
}

static void print_bytes(FILE *out, const Block *block, uint64_t position, uint64_t count) {
  count = MIN(count, block_room(block, position));
  if (count == 0) fputs("  (no bytes there)\n", out);
  for (uint64_t at = position; at < position + count; at += DUMP_ROW_SIZE)
    fputs(dump_row((Span){block->bytes + at, (size_t)(position + count - at)}, at).text, out);
}

const char *print_memory(FILE *out, const Machine *m, const char *where, uint64_t count,
                         unsigned width) {
  Place place = {PLACE_MEMORY, 0};
  bool is_address = layout_of(m) && (!*where || parse_integer(where, &place.index));
  const char *problem = is_address ? NULL : parse_place(m, where, &place);
  if (problem) return problem;
  if (place.kind == PLACE_CELL) {
    int64_t first = place.index - (*where ? 0 : CELLS_PER_ROW);
    for (int64_t end = first + (count ? (int64_t)count : USUAL_CELLS), row; first < end;
         first += row) {
      row = cells_that_fit(m, first, width);
      print_cells(out, m, first, MIN(end - first, row), width);
    }
    return NULL;
  }
  Reading reading = read_place(m, place_of_bytes(m, place));
  print_bytes(out, reading.block, reading.position, count ? count : USUAL_BYTES);
  return NULL;
}
