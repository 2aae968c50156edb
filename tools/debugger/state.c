#include "tools/debugger/state.h"

#include "runtime/dump.h"

#include <inttypes.h>

enum {
  CELLS_BEFORE = 4,
  CELLS_PER_ROW = 12,
  REGISTERS_PER_ROW = 6,
  USUAL_CELLS = 36,
  USUAL_BYTES = 64
};

void take_snapshot(Snapshot *snapshot, const Machine *m) {
  memset(snapshot, 0, sizeof *snapshot);
  for (uint32_t i = 0; language_of(m)->view == VIEW_POINTERS && i < m->state.pointer_count; i++)
    snapshot->pointers[i] = read_place(m, (Place){PLACE_POINTER, i});
  for (uint32_t i = 0; i < MIN(m->state.register_count, REGISTERS_REMEMBERED); i++)
    snapshot->registers[i] = m->state.registers[i];
  snapshot->context = current_context(m);
}

// A line of cell numbers over a line of values. The head's is in brackets.
static void print_cells(FILE *out, const Machine *m, int64_t first, int64_t count) {
  for (int line = 0; line < 2; line++) {
    fputs(line == 0 ? "  cell " : "  value", out);
    if (first == head_cell(m)) fputc(' ', out); // the bracket takes the place of a space
    for (int64_t cell = first; cell < first + count; cell++) {
      char texts[2][24];
      bool is_head = cell == head_cell(m);
      int width = snprintf(texts[0], sizeof texts[0], "%" PRId64, cell);
      int other = snprintf(texts[1], sizeof texts[1], "%" PRIu64,
                           read_place(m, (Place){PLACE_CELL, cell}).value.bits);
      int padding = MAX(MAX(width, other), 2) - (line == 0 ? width : other);
      fprintf(out, "%*s%c%s%s", padding, "", is_head && line ? '[' : ' ', texts[line],
              is_head && line            ? "]"
              : cell + 1 < first + count ? " "
                                         : "");
    }
    fputc('\n', out);
  }
}

static void print_pointers(FILE *out, const Machine *m, const Snapshot *before) {
  if (!before || before->context != current_context(m))
    fprintf(out, "  mode: %s\n", language_of(m)->describe_context(current_context(m)));
  for (uint32_t i = 0; i < m->state.pointer_count; i++) {
    Place place = {PLACE_POINTER, i};
    Reading now = read_place(m, place);
    if (before ? same_reading(&now, &before->pointers[i], place_type(m, place)) &&
                     now.references == before->pointers[i].references
               : !now.block)
      continue;
    fputs("  ", out);
    print_place(out, m, place, true);
    fputc('\n', out);
  }
}

static bool has_changed(const Machine *m, const Snapshot *before, uint32_t index) {
  return !before || index >= REGISTERS_REMEMBERED ||
         before->registers[index] != m->state.registers[index];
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

static void print_registers(FILE *out, const Machine *m, const Snapshot *before) {
  int shown = 0;
  for (uint32_t index = 0; index < m->module->register_count; index++) {
    if (!is_shown(m, before, index)) continue;
    fputs(shown == 0 ? "  " : shown % REGISTERS_PER_ROW ? "   " : "\n  ", out);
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

void print_state(FILE *out, const Machine *m, const Snapshot *before) {
  if (m->state.pointer_count == 0) return; // it never got as far as having any
  switch (language_of(m)->view) {
  case VIEW_TAPE: print_cells(out, m, head_cell(m) - CELLS_BEFORE, CELLS_PER_ROW); break;
  case VIEW_POINTERS: print_pointers(out, m, before); break;
  case VIEW_REGISTERS: print_registers(out, m, before); break;
  }
}

static void print_bytes(FILE *out, const Block *block, uint64_t position, uint64_t count) {
  count = MIN(count, block_room(block, position));
  if (count == 0) fputs("  (no bytes there)\n", out);
  for (uint64_t at = position; at < position + count; at += DUMP_ROW_SIZE)
    fputs(dump_row((Span){block->bytes + at, position + count - at}, at).text, out);
}

const char *print_memory(FILE *out, const Machine *m, const char *where, uint64_t count) {
  Place place = {PLACE_MEMORY, 0};
  bool is_address = layout_of(m) && (!*where || parse_integer(where, &place.index));
  const char *problem = is_address ? NULL : parse_place(m, where, &place);
  if (problem) return problem;
  if (place.kind == PLACE_CELL) {
    int64_t first = place.index - (*where ? 0 : CELLS_PER_ROW);
    for (int64_t left = count ? (int64_t)count : USUAL_CELLS; left > 0;
         left -= CELLS_PER_ROW, first += CELLS_PER_ROW)
      print_cells(out, m, first, MIN(left, CELLS_PER_ROW));
    return NULL;
  }
  if (place.kind == PLACE_REGISTER)
    place = (Place){PLACE_MEMORY, (int64_t)m->state.registers[place.index]};
  Reading reading = read_place(m, place);
  print_bytes(out, reading.block, reading.position, count ? count : USUAL_BYTES);
  return NULL;
}
