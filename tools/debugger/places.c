#include "tools/debugger/places.h"

#include "runtime/bytecode/listing.h"
#include "runtime/text.h"
#include "vm/execute/access.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

const Language *language_of(const Machine *m) {
  return language_named(m->program->options.language);
}

const RegisterLayout *layout_of(const Machine *m) {
  return language_of(m)->registers;
}

uint8_t current_context(const Machine *m) {
  return m->state.pc < m->module->code.count ? current_instruction(m)->context : 0;
}

int64_t head_cell(const Machine *m) {
  return (m->state.tape.head - m->state.tape.origin) / (int64_t)type_size(m->module->tape_type);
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
  return end != text && !*end && errno == 0 && (!strchr(text, '-') || *value <= 0);
}

static bool has_name(const Module *module, const Symbol *symbol, const char *text) {
  const char *name = (const char *)module->data.items + symbol->name;
  size_t length = strlen(text);
  return strcmp(name, text) == 0 ||
         (name[0] == '[' && strlen(name) == length + 2 && !memcmp(name + 1, text, length));
}

static bool parse_register(const Machine *m, const char *text, Place *place) {
  const RegisterLayout *layout = layout_of(m);
  uint32_t numbered = layout->first[REGISTER_NAMED];
  if (text[0] == '@') {
    place->kind = PLACE_MEMORY;
    return parse_integer(text + 1, &place->index);
  }
  place->kind = PLACE_REGISTER;
  if (text[0] == 'r' && digit_value(text[1]) >= 0) {
    place->index = digit_value(text[1]);
    if (!text[2] || (parse_integer(text + 1, &place->index) && (uint64_t)place->index < numbered))
      return true;
  }
  for (size_t i = 0; i < m->module->symbols.count; i++) {
    const Symbol *symbol = &m->module->symbols.items[i];
    if (symbol->kind != OPERAND_REGISTER || !has_name(m->module, symbol, text)) continue;
    RegisterKind kind = register_kind(layout, symbol->index);
    if (kind == REGISTER_SETTING || kind == REGISTER_INTERNAL) continue;
    place->index = symbol->index;
    if (kind == REGISTER_SELECTOR)
      place->index = (int64_t)(m->state.registers[symbol->index] & (numbered - 1));
    return true;
  }
  return false;
}

const char *parse_place(const Machine *m, const char *text, Place *place) {
  switch (language_of(m)->view) {
  case VIEW_TAPE:
    *place = (Place){PLACE_CELL, head_cell(m)};
    return !*text || (parse_integer(text, &place->index) && fits_int32(place->index))
               ? NULL
               : "a cell's number";
  case VIEW_POINTERS:
    *place = (Place){PLACE_POINTER, (uint8_t)text[0]};
    return strlen(text) == 1 ? NULL : "a variable's name, which is one byte";
  default: return parse_register(m, text, place) ? NULL : layout_of(m)->place_names;
  }
}

const char *parse_condition(const Machine *m, char *text, Condition *condition) {
  snprintf(condition->text, sizeof condition->text, "%s", text);
  // Any byte can name a variable of face.
  size_t name_size = language_of(m)->view == VIEW_POINTERS && *text;
  name_size += strcspn(text + name_size, " <>=!");
  const char *signs = text + name_size + strspn(text + name_size, " ");
  size_t size = strspn(signs, "<>=!");
  bool is_negated = memchr(signs, '!', size);
  condition->if_less = is_negated || memchr(signs, '<', size);
  condition->if_greater = is_negated || memchr(signs, '>', size);
  condition->if_equal = !is_negated && memchr(signs, '=', size);
  const char *number = signs + size + strspn(signs + size, " ");
  if (size == 0 || size > 2 || !parse_number(number, &condition->value))
    return "a place, one of == != < <= > >=, and a value";
  if (strpbrk(number, "."))
    condition->value = (double)condition->value; // as a program would have it
  text[name_size] = '\0';
  condition->is_at_head =
      language_of(m)->view == VIEW_TAPE && (!*text || strcmp(text, "cell") == 0);
  return condition->is_at_head ? NULL : parse_place(m, text, &condition->place);
}

// ---- Values ----

Type place_type(const Machine *m, Place place) {
  switch (place.kind) {
  case PLACE_CELL: return m->module->tape_type;
  case PLACE_POINTER: return current_context(m) < TYPE_COUNT ? current_context(m) : TYPE_I64;
  case PLACE_MEMORY:
    return unsigned_type(
        (unsigned)(m->state.registers[layout_of(m)->access_size] | sizeof(uint64_t)));
  default: return TYPE_I64;
  }
}

static Address address_of_place(const Machine *m, Place place) {
  if (place.kind == PLACE_MEMORY)
    return (Address){m->state.pointers[layout_of(m)->memory].block, (uint64_t)place.index};
  return place.kind == PLACE_POINTER
             ? cell_address(&m->state, cell_operand((uint8_t)place.index, 0, TYPE_U8))
             : (Address){0};
}

// Returns how many bytes are there.
static size_t find_bytes(const Machine *m, Place place, uint8_t **bytes) {
  Address address = address_of_place(m, place);
  size_t size = type_size(place_type(m, place));
  if (place.kind == PLACE_CELL || place.kind == PLACE_REGISTER) {
    *bytes = place.kind == PLACE_CELL ? tape_cell(&m->state.tape, place.index * (int64_t)size)
                                      : (uint8_t *)&m->state.registers[place.index];
    return *bytes ? size : 0;
  }
  size = block_room(address.block, address.position);
  *bytes = size ? address.block->bytes + address.position : NULL;
  return size;
}

Reading read_place(const Machine *m, Place place) {
  Address address = address_of_place(m, place);
  uint8_t *bytes;
  size_t size = find_bytes(m, place, &bytes);
  Reading reading = {.value.long_double = {0},
                     MIN(size, sizeof(Value)),
                     address.block,
                     address.position,
                     0,
                     0,
                     address.block == &m->reflection.counter};
  if (bytes) memcpy(&reading.value, bytes, reading.size);
  if (place.kind == PLACE_CELL)
    reading.size = sizeof(uint64_t); // where the tape has not grown, it is 0
  if (address.block) {
    // Each entry of a REPL makes the source longer, which is no news.
    reading.block_size = address.block == &m->reflection.image ? 0 : address.block->size;
    reading.references = address.block->references;
  }
  return reading;
}

bool same_reading(const Reading *x, const Reading *y, Type type) {
  return x->block == y->block && x->position == y->position && x->block_size == y->block_size &&
         (x->is_counter ||
          memcmp(x->value.long_double, y->value.long_double, type_size(type)) == 0);
}

Watch watch_for(const Machine *m, Place place) {
  Address address = address_of_place(m, place);
  uint64_t cell_size = type_size(m->module->tape_type);
  switch (place.kind) {
  case PLACE_REGISTER: return (Watch){(uint32_t)place.index, NONE, .size = 0};
  case PLACE_CELL: return (Watch){NONE, NONE, 0, (uint64_t)place.index * cell_size, cell_size};
  case PLACE_MEMORY:
    return (Watch){NONE, NONE, (uintptr_t)address.block, address.position, sizeof(uint64_t)};
  default:
    return (Watch){NONE, (uint32_t)place.index, (uintptr_t)address.block, address.position,
                   sizeof(Value)};
  }
}

bool parse_number(const char *text, long double *number) {
  int64_t integer;
  if (*text == '\'' && parse_integer(text, &integer)) {
    *number = (long double)integer;
    return true;
  }
  char *end;
  errno = 0;
  *number = strtold(text, &end);
  return end != text && !*end && (errno == 0 || !isinf(*number));
}

const char *parse_value(const char *text, Type type, Value *value) {
  static const char too_large[] = "doesn't fit there";
  long double number;
  int64_t integer;
  if (!parse_number(text, &number)) return "is no number, such as 65, 0x41 or 'A'";
  if (type_is_float(type)) {
    *value = value_from_real(number, type);
    return isinf(value_to_real(*value, type)) && !isinf(number) ? too_large : NULL;
  }
  if (!parse_integer(text, &integer))
    return errno == ERANGE || number < (long double)INT64_MIN ? too_large : "is no whole number";
  Type holder = (number < 0 ? signed_type : unsigned_type)(type_size(type));
  value->bits = wrap_integer((uint64_t)integer, type);
  return wrap_integer((uint64_t)integer, holder) == (uint64_t)integer ? NULL : too_large;
}

const char *write_place(Machine *m, Place place, Type type, Value value) {
  if (place.kind == PLACE_CELL) {
    // Let the head visit the cell, so that the tape grows to hold it.
    int64_t distance = (place.index - head_cell(m)) * type_size(type);
    ptrdiff_t detour = (ptrdiff_t)distance;
    if (detour != distance) return "the tape can't grow that far";
    m->state.tape.head += detour;
    bool has_room = tape_make_room(&m->state.tape, &m->limits.budget, 0);
    m->state.tape.head -= detour;
    if (!has_room) return "the tape can't grow that far";
  }
  uint8_t *bytes;
  Address address = address_of_place(m, place);
  if (find_bytes(m, place, &bytes) < type_size(type) || !bytes)
    return "there is no room for a value there";
  if (address.block && address.block->kind >= BLOCK_IMAGE)
    return "only the program can change its source and its instruction pointer";
  value_store(bytes, type, value);
  if (place.kind == PLACE_REGISTER &&
      register_kind(layout_of(m), (uint64_t)place.index) == REGISTER_VARIABLE)
    m->state.registers[place.index + 1] = true;
  return NULL;
}

// ---- Printing ----

// A short name is likely to be some other number by chance.
static void print_named_number(FILE *out, uint64_t number) {
  fputc('`', out);
  print_visible(out,
                (Span){(const uint8_t *)&number, strnlen((const char *)&number, sizeof number)});
  fputc('`', out);
  if (number <= UINT8_MAX) fprintf(out, " (%#" PRIx64 ")", number);
}

void print_value(FILE *out, const Machine *m, const Reading *reading, Type type) {
  Value value = value_load(&reading->value, type);
  bool is_hexadecimal = layout_of(m) && m->state.registers[layout_of(m)->base] == 16;
  if (reading->size < type_size(type))
    fputs("(outside its block)", out);
  else if (value.bits && map_get(&m->module->named_numbers, (MapKey){value.bits, 0}))
    print_named_number(out, value.bits);
  else if (is_hexadecimal && (int64_t)value.bits > 9)
    fprintf(out, "%#" PRIx64, value.bits);
  else
    list_value(out, value, type);
}

const char *name_of_block(const Machine *m, const Block *block) {
  static const char *const streams[] = {"stdin", "stdout", "stderr"};
  static const char *const names[] = {
      [BLOCK_HEAP] = "a block",           [BLOCK_STRINGS] = "the arguments",
      [BLOCK_IMAGE] = "the source",       [BLOCK_COUNTER] = "the instruction pointer",
      [BLOCK_POINTERS] = "the variables", [BLOCK_ARGUMENTS] = "argv"};
  return !block                        ? "null"
         : block->kind == BLOCK_STREAM ? streams[block - m->state.stream_blocks]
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

static void print_name(FILE *out, const Machine *m, Place place) {
  if (place.kind == PLACE_CELL)
    fprintf(out, "cell %" PRId64 " = ", place.index);
  else if (place.kind == PLACE_MEMORY)
    fprintf(out, "@%#" PRIx64 " = ", (uint64_t)place.index);
  else
    fprintf(out, "%s = ",
            module_name(m->module, place.kind == PLACE_POINTER ? OPERAND_POINTER : OPERAND_REGISTER,
                        (uint32_t)place.index)
                .text);
}

void print_place(FILE *out, const Machine *m, Place place, bool in_full) {
  Reading reading = read_place(m, place);
  print_name(out, m, place);
  if (place.kind == PLACE_POINTER)
    print_pointer(out, m, &reading, place_type(m, place), in_full);
  else
    print_value(out, m, &reading, place_type(m, place));
}

Format format_of(const char *text) {
  bool is_format =
      text[0] == '/' && text[1] && strchr("cdsx", text[1]) && (!text[2] || is_space(text[2]));
  return is_format ? (Format)text[1] : AS_USUAL;
}

Place place_of_bytes(const Machine *m, Place place) {
  if (place.kind != PLACE_REGISTER) return place;
  return (Place){PLACE_MEMORY, (int64_t)m->state.registers[place.index]};
}

static void print_string(FILE *out, const Machine *m, Place place) {
  uint8_t bytes[200];
  size_t size = 0;
  place = place_of_bytes(m, place);
  Address address = address_of_place(m, place);
  uint64_t room =
      place.kind == PLACE_CELL ? UINT64_MAX : block_room(address.block, address.position);
  for (; size < MIN(room, sizeof bytes); size++) {
    bytes[size] =
        place.kind == PLACE_CELL
            ? (uint8_t)read_place(m, (Place){PLACE_CELL, place.index + (int64_t)size}).value.bits
            : address.block->bytes[address.position + size];
    if (!bytes[size]) break;
  }
  fputc('"', out);
  print_visible(out, (Span){bytes, size});
  fputs(size == sizeof bytes ? "\"..." : "\"", out);
}

void print_place_as(FILE *out, const Machine *m, Place place, Format format) {
  Reading reading = read_place(m, place);
  Type type = place_type(m, place);
  bool has_value =
      reading.size >= (format == AS_STRING || format == AS_CHARACTER ? 1 : type_size(type));
  if (format == AS_USUAL || !has_value || reading.is_counter) {
    print_place(out, m, place, true);
    return;
  }
  uint64_t bits = wrap_integer(reading.value.bits, unsigned_type(MIN(type_size(type), 8)));
  uint8_t byte = (uint8_t)bits;
  print_name(out, m, place);
  if (format == AS_STRING)
    print_string(out, m, place);
  else if (format == AS_CHARACTER)
    fprintf(out, "%u '%s'", byte, first_glyph((Span){&byte, 1}).shown);
  else if (format == AS_HEXADECIMAL && !type_is_float(type))
    fprintf(out, "0x%" PRIx64, bits);
  else if (format == AS_HEXADECIMAL)
    fprintf(out, "%La", value_to_real(value_load(&reading.value, type), type));
  else
    list_value(out, value_load(&reading.value, type), type);
}

void find_operands(const Machine *m, Operands *operands) {
  *operands = (Operands){0};
  const RegisterLayout *layout = layout_of(m);
  if (m->state.pc >= m->module->code.count ||
      (m->outcome.is_stopped && m->outcome.status == ESO_OK))
    return;
  const Instruction *in = current_instruction(m);
  for (uint32_t position = in->position; in <= &LAST(&m->module->code) && in->position == position;
       in++) {
    for (const Operand *operand = in->operands; operand < in->operands + COUNT_OF(in->operands);
         operand++) {
      Place place = layout ? (Place){PLACE_REGISTER, operand->value}
                           : (Place){PLACE_POINTER, operand->pointer};
      bool is_place = layout ? operand->kind == OPERAND_REGISTER : operand->kind >= OPERAND_CELL;
      if (is_place && !has_operand(operands, place) && operands->count < COUNT_OF(operands->places))
        operands->places[operands->count++] = place;
    }
    if (in->flags & ENDS_COMMAND) break;
  }
}

bool has_operand(const Operands *operands, Place place) {
  for (size_t i = 0; i < operands->count; i++)
    if (operands->places[i].kind == place.kind && operands->places[i].index == place.index)
      return true;
  return false;
}
