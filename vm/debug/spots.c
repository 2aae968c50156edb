#include "vm/debug/spots.h"

#include "compiler/reg/reg.h"
#include "runtime/bytecode/listing.h"
#include "vm/access.h"

#include <errno.h>
#include <inttypes.h>

const Language *language_of(const Machine *m) {
  return language_named(m->program->options.language);
}

uint8_t current_context(const Machine *m) {
  return m->pc < m->module->code.count ? current_instruction(m)->context : 0;
}

int64_t head_cell(const Machine *m) {
  return (m->tape.head - m->tape.origin) / type_size(m->module->tape_type);
}

// ---- Names ----

bool parse_integer(const char *text, int64_t *value) {
  if (strlen(text) == 3 && text[0] == '\'' && text[2] == '\'') {
    *value = (uint8_t)text[1];
    return true;
  }
  char *end;
  errno = 0;
  *value = (int64_t)strtoull(text, &end, strpbrk(text, "xX") ? 16 : 10);
  return end != text && !*end && errno == 0;
}

static bool has_name(const Module *module, const Symbol *symbol, const char *text) {
  const char *name = (const char *)module->data.items + symbol->name;
  size_t length = strlen(text);
  return strcmp(name, text) == 0 ||
         (name[0] == '[' && strlen(name) == length + 2 && !memcmp(name + 1, text, length));
}

static bool parse_register(const Machine *m, const char *text, Spot *spot) {
  if (text[0] == '@') {
    spot->kind = SPOT_MEMORY;
    return parse_integer(text + 1, &spot->index);
  }
  spot->kind = SPOT_REGISTER;
  if (text[0] == 'r' && digit_value(text[1]) >= 0) {
    spot->index = digit_value(text[1]);
    if (!text[2] || (parse_integer(text + 1, &spot->index) && spot->index < REG_COUNT)) return true;
  }
  for (size_t i = 0; i < m->module->symbols.count; i++) {
    const Symbol *symbol = &m->module->symbols.items[i];
    if (symbol->kind != OPERAND_REGISTER || !has_name(m->module, symbol, text)) continue;
    // The compiled code has the sizes and the base built in, so they are not for changing.
    bool is_selection = symbol->index >= REG_FIELDS && symbol->index <= REG_FIELDS + FIELD_OP1;
    if (symbol->index >= REG_FIELDS && symbol->index < REG_FIRST_FREE && !is_selection) continue;
    spot->index = (int64_t)(is_selection ? m->registers[symbol->index] % REG_COUNT : symbol->index);
    return true;
  }
  return false;
}

const char *parse_spot(const Machine *m, const char *text, Spot *spot) {
  switch (language_of(m)->view) {
  case VIEW_TAPE:
    *spot = (Spot){SPOT_CELL, head_cell(m)};
    return !*text || (parse_integer(text, &spot->index) && fits_int32(spot->index))
               ? NULL
               : "a cell's number";
  case VIEW_POINTERS:
    *spot = (Spot){SPOT_POINTER, (uint8_t)text[0]};
    return strlen(text) == 1 ? NULL : "a variable's name, which is one byte";
  default:
    return parse_register(m, text, spot)
               ? NULL
               : "r0 to r15, ar, op0, op1, mp, a variable of the program, or @ADDRESS";
  }
}

// ---- Values ----

Type spot_type(const Machine *m, Spot spot) {
  switch (spot.kind) {
  case SPOT_CELL: return m->module->tape_type;
  case SPOT_POINTER: return current_context(m) < TYPE_COUNT ? current_context(m) : TYPE_I64;
  case SPOT_MEMORY:
    return unsigned_type((unsigned)(m->registers[REG_FIELDS + FIELD_SIZE0] | sizeof(uint64_t)));
  default: return TYPE_I64;
  }
}

static Place place_of_spot(const Machine *m, Spot spot) {
  if (spot.kind == SPOT_MEMORY) return (Place){m->pointers[REG_MEMORY].block, (uint64_t)spot.index};
  return spot.kind == SPOT_POINTER ? place_of(m, cell_operand((uint8_t)spot.index, 0, TYPE_U8))
                                   : (Place){0};
}

// Returns how many bytes are there.
static size_t find_bytes(const Machine *m, Spot spot, uint8_t **bytes) {
  Place place = place_of_spot(m, spot);
  size_t size = type_size(spot_type(m, spot));
  if (spot.kind == SPOT_CELL || spot.kind == SPOT_REGISTER) {
    *bytes = spot.kind == SPOT_CELL ? tape_cell(&m->tape, spot.index * (int64_t)size)
                                    : (uint8_t *)&m->registers[spot.index];
    return *bytes ? size : 0;
  }
  size = block_room(place.block, place.position);
  *bytes = size ? place.block->bytes + place.position : NULL;
  return size;
}

Reading read_spot(const Machine *m, Spot spot) {
  Place place = place_of_spot(m, spot);
  uint8_t *bytes;
  size_t size = find_bytes(m, spot, &bytes);
  Reading reading = {.value.long_double = {0},
                     MIN(size, sizeof(Value)),
                     place.block,
                     place.position,
                     0,
                     0,
                     place.block == &m->counter};
  if (bytes) memcpy(&reading.value, bytes, reading.size);
  if (spot.kind == SPOT_CELL)
    reading.size = sizeof(uint64_t); // where the tape has not grown, it is 0
  if (place.block) {
    // Each entry of a REPL makes the source longer, which is no news.
    reading.block_size = place.block == &m->image ? 0 : place.block->size;
    reading.references = place.block->references;
  }
  return reading;
}

bool same_reading(const Reading *x, const Reading *y, Type type) {
  return x->block == y->block && x->position == y->position && x->block_size == y->block_size &&
         (x->is_counter ||
          memcmp(x->value.long_double, y->value.long_double, type_size(type)) == 0);
}

bool parse_value(const char *text, Type type, Value *value) {
  int64_t integer;
  if (parse_integer(text, &integer)) {
    *value = value_convert((Value){(uint64_t)integer}, TYPE_I64, type);
    return true;
  }
  char *end;
  *value = value_convert((Value){.f64 = strtod(text, &end)}, TYPE_F64, type);
  return type_is_float(type) && end != text && !*end;
}

const char *write_spot(Machine *m, Spot spot, Type type, Value value) {
  if (spot.kind == SPOT_CELL) {
    // Let the head visit the cell, so that the tape grows to hold it.
    ptrdiff_t detour = (spot.index - head_cell(m)) * type_size(type);
    m->tape.head += detour;
    bool has_room = tape_make_room(&m->tape, &m->budget, 0);
    m->tape.head -= detour;
    if (!has_room) return "the tape can't grow that far";
  }
  uint8_t *bytes;
  Place place = place_of_spot(m, spot);
  if (find_bytes(m, spot, &bytes) < type_size(type) || !bytes)
    return "there is no room for a value there";
  if (place.block && place.block->kind >= BLOCK_IMAGE)
    return "only the program can change its source and its instruction pointer";
  value_store(bytes, type, value);
  if (spot.kind == SPOT_REGISTER && spot.index >= REG_FIRST_FREE)
    m->registers[spot.index + 1] = true;
  return NULL;
}

// ---- Printing ----

static void print_value(FILE *out, const Machine *m, const Reading *reading, Type type) {
  Value value = value_load(&reading->value, type);
  bool is_hexadecimal =
      language_of(m)->view == VIEW_REGISTERS && m->registers[REG_FIELDS + FIELD_BASE] == 16;
  if (reading->size < type_size(type))
    fputs("(outside its block)", out);
  else if (is_hexadecimal && (int64_t)value.bits > 9)
    fprintf(out, "%#" PRIx64, value.bits);
  else
    list_value(out, value, type);
}

static const char *name_of_block(const Machine *m, const Block *block) {
  static const char *const streams[] = {"stdin", "stdout", "stderr"};
  static const char *const names[] = {
      [BLOCK_HEAP] = "a block",           [BLOCK_STRINGS] = "the arguments",
      [BLOCK_IMAGE] = "the source",       [BLOCK_COUNTER] = "the instruction pointer",
      [BLOCK_POINTERS] = "the variables", [BLOCK_ARGUMENTS] = "argv"};
  return !block                        ? "null"
         : block->kind == BLOCK_STREAM ? streams[block - m->stream_blocks]
                                       : names[block->kind];
}

static void print_pointer(FILE *out, const Machine *m, const Reading *reading, Type type,
                          bool in_full) {
  const Block *block = reading->block;
  if (!block || block->kind >= BLOCK_COUNTER) {
    fputs(name_of_block(m, block), out);
    if (block && block->kind > BLOCK_STREAM)
      fprintf(out, "[%" PRId64 "]", (int64_t)reading->position / 8);
    return;
  }
  print_value(out, m, reading, type);
  if (!in_full) return;
  fprintf(out, "  at offset %" PRId64 " of %s of %" PRIu64 " bytes, %u reference%s",
          (int64_t)reading->position, name_of_block(m, block), block->size, block->references,
          block->references == 1 ? "" : "s");
}

void print_spot(FILE *out, const Machine *m, Spot spot, bool in_full) {
  Reading reading = read_spot(m, spot);
  if (spot.kind == SPOT_CELL)
    fprintf(out, "cell %" PRId64 " = ", spot.index);
  else if (spot.kind == SPOT_MEMORY)
    fprintf(out, "@%#" PRIx64 " = ", (uint64_t)spot.index);
  else
    fprintf(out, "%s = ",
            module_name(m->module, spot.kind == SPOT_POINTER ? OPERAND_POINTER : OPERAND_REGISTER,
                        (uint32_t)spot.index)
                .text);
  if (spot.kind == SPOT_POINTER)
    print_pointer(out, m, &reading, spot_type(m, spot), in_full);
  else
    print_value(out, m, &reading, spot_type(m, spot));
}
