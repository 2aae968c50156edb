#include "vm/debug/state.h"

#include "compiler/reg/reg.h"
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
  for (uint32_t i = 0; language_of(m)->view == VIEW_POINTERS && i < m->pointer_count; i++)
    snapshot->pointers[i] = read_spot(m, (Spot){SPOT_POINTER, i});
  for (uint32_t i = 0; i < MIN(m->register_count, REGISTERS_REMEMBERED); i++)
    snapshot->registers[i] = m->registers[i];
  snapshot->context = current_context(m);
}

// A line of cell numbers over a line of values. The head's is in brackets.
static void print_cells(FILE *out, const Machine *m, int64_t first, int64_t count) {
  for (int line = 0; line < 2; line++) {
    fputs(line == 0 ? "  cell " : "  value", out);
    for (int64_t cell = first; cell < first + count; cell++) {
      char texts[2][24];
      bool is_head = cell == head_cell(m);
      int width = snprintf(texts[0], sizeof texts[0], "%" PRId64, cell);
      int other = snprintf(texts[1], sizeof texts[1], "%" PRIu64,
                           read_spot(m, (Spot){SPOT_CELL, cell}).value.bits);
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
  for (uint32_t i = 0; i < m->pointer_count; i++) {
    Spot spot = {SPOT_POINTER, i};
    Reading now = read_spot(m, spot);
    if (before ? same_reading(&now, &before->pointers[i], spot_type(m, spot)) &&
                     now.references == before->pointers[i].references
               : !now.block)
      continue;
    fputs("  ", out);
    print_spot(out, m, spot, true);
    fputc('\n', out);
  }
}

static bool has_changed(const Machine *m, const Snapshot *before, uint32_t index) {
  return !before || index >= REGISTERS_REMEMBERED ||
         before->registers[index] != m->registers[index];
}

static bool is_shown(const Machine *m, const Snapshot *before, uint32_t index) {
  const uint64_t *fields = &m->registers[REG_FIELDS];
  if (index < REG_COUNT)
    return has_changed(m, before, index) || fields[FIELD_AR] == index ||
           fields[FIELD_OP0] == index || fields[FIELD_OP1] == index;
  if (!module_symbol(m->module, OPERAND_REGISTER, index) ||
      (index >= REG_FIELDS && index <= REG_FIELDS + FIELD_OP1))
    return false;
  if (index < REG_FIRST_FREE) return has_changed(m, before, index);
  return m->registers[index + 1] &&
         (has_changed(m, before, index) || has_changed(m, before, index + 1));
}

static void print_registers(FILE *out, const Machine *m, const Snapshot *before) {
  int shown = 0;
  for (uint32_t index = 0; index < m->module->register_count; index++) {
    if (!is_shown(m, before, index)) continue;
    fputs(shown == 0 ? "  " : shown % REGISTERS_PER_ROW ? "   " : "\n  ", out);
    shown++;
    if (index >= REG_FIELDS && index < REG_FIRST_FREE)
      fprintf(out, "%s = %" PRIu64, module_name(m->module, OPERAND_REGISTER, index).text,
              m->registers[index]);
    else
      print_spot(out, m, (Spot){SPOT_REGISTER, index}, false);
    for (uint32_t field = REG_FIELDS; field <= REG_FIELDS + FIELD_OP1; field++)
      if (m->registers[field] == index)
        fprintf(out, " <%s>", module_name(m->module, OPERAND_REGISTER, field).text);
  }
  fputc('\n', out);
}

void print_state(FILE *out, const Machine *m, const Snapshot *before) {
  if (m->pointer_count == 0) return; // it never got as far as having any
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
  Spot spot = {SPOT_MEMORY, 0};
  bool is_address =
      language_of(m)->view == VIEW_REGISTERS && (!*where || parse_integer(where, &spot.index));
  const char *problem = is_address ? NULL : parse_spot(m, where, &spot);
  if (problem) return problem;
  if (spot.kind == SPOT_CELL) {
    int64_t first = spot.index - (*where ? 0 : CELLS_PER_ROW);
    for (int64_t left = count ? (int64_t)count : USUAL_CELLS; left > 0;
         left -= CELLS_PER_ROW, first += CELLS_PER_ROW)
      print_cells(out, m, first, MIN(left, CELLS_PER_ROW));
    return NULL;
  }
  if (spot.kind == SPOT_REGISTER) spot = (Spot){SPOT_MEMORY, (int64_t)m->registers[spot.index]};
  Reading reading = read_spot(m, spot);
  print_bytes(out, reading.block, reading.position, count ? count : USUAL_BYTES);
  return NULL;
}
