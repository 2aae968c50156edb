// As much of a machine's state as the page draws. Values are strings, since they may be too wide
// for JavaScript's numbers.
#include "runtime/bytecode/listing.h"
#include "tools/npm/bridge/bridge.h"

enum {
  CELLS_AROUND_HEAD = 64,
  STACK_SHOWN = 32,
  ROW_SIZE = 8,
  ROWS_SHOWN = 128,
  FIRST_ELEMENTS_SHOWN = 16,
  TEXT_SHOWN = 8, // bytes from a pointer on
};

static void answer_value(Json *json, const char *key, const Machine *m, Reading reading,
                         Type type) {
  print_value(json_begin_string(json, key), m, &reading, type);
  json_end_string(json);
}

static Reading reading_at(const Block *block, uint64_t position) {
  Reading reading = {.size = (size_t)MIN(block_room(block, position), sizeof(Value))};
  if (reading.size > 0) memcpy(&reading.value, block->bytes + position, reading.size);
  return reading;
}

// ---- The tape ----

static void answer_tape(Json *json, const Machine *m) {
  int64_t head = head_cell(m);
  json_number(json, "head", head);
  json_number(json, "first", head - CELLS_AROUND_HEAD);
  json_begin(json, "cells", '[');
  for (int64_t cell = head - CELLS_AROUND_HEAD; cell <= head + CELLS_AROUND_HEAD; cell++)
    answer_value(json, NULL, m, read_place(m, (Place){PLACE_CELL, cell}), m->module->tape_type);
  json_end(json, ']');
}

// ---- Registers ----

static void answer_registers_of_kind(Json *json, const char *key, const Machine *m,
                                     RegisterKind kind) {
  const uint64_t *registers = m->state.registers;
  json_begin(json, key, '[');
  for (uint32_t index = 0; index < m->module->register_count; index++) {
    if (register_kind(layout_of(m), index) != kind ||
        (kind != REGISTER_NUMBERED && !module_symbol(m->module, OPERAND_REGISTER, index)) ||
        (kind == REGISTER_VARIABLE && !registers[index + 1]))
      continue;
    json_begin(json, NULL, '{');
    json_string(json, "name", module_name(m->module, OPERAND_REGISTER, index).text);
    if (kind == REGISTER_SELECTOR || kind == REGISTER_SETTING) {
      list_value(json_begin_string(json, "value"), (Value){registers[index]}, TYPE_U64);
      json_end_string(json);
    } else {
      answer_value(json, "value", m, read_place(m, (Place){PLACE_REGISTER, index}), TYPE_I64);
    }
    json_end(json, '}');
  }
  json_end(json, ']');
}

static void answer_row(Json *json, const Block *memory, uint64_t address) {
  json_begin(json, NULL, '{');
  json_number(json, "address", (int64_t)address);
  json_begin(json, "bytes", '[');
  for (uint64_t at = address; at < MIN(address + ROW_SIZE, memory->size); at++)
    json_number(json, NULL, memory->bytes[at]);
  json_end(json, ']');
  json_end(json, '}');
}

static bool is_pointed_at(const Machine *m, uint64_t row) {
  for (uint32_t i = 0; i < layout_of(m)->first[REGISTER_NAMED]; i++)
    if (m->state.registers[i] - row < ROW_SIZE) return true;
  return false;
}

// The first rows that hold anything, and any other that the program may be about to use. The stack
// and the function map are left out.
static void answer_memory(Json *json, const Machine *m, const Block *memory) {
  const Options *options = &m->program->options;
  uint64_t pointer = m->state.registers[layout_of(m)->memory_pointer];
  uint64_t pointed = pointer / ROW_SIZE * ROW_SIZE;
  uint64_t reserved =
      option_value(options, OPTION_STACK_SIZE) + option_value(options, OPTION_FUNCTION_MAP_SIZE);
  uint64_t end = block_room(memory, reserved);
  int64_t rows = 0;
  int64_t hidden = 0;
  json_number(json, "pointer", (int64_t)pointer);
  json_begin(json, "memory", '[');
  for (uint64_t row = 0; row + ROW_SIZE <= end; row += ROW_SIZE) {
    bool is_used = load_bits(memory->bytes + row, 3) != 0;
    if (row == 0 || row == pointed ||
        (is_used && (rows++ < ROWS_SHOWN || row + ROW_SIZE == pointed || is_pointed_at(m, row))))
      answer_row(json, memory, row);
    else
      hidden += is_used;
  }
  json_end(json, ']');
  json_number(json, "hiddenRows", hidden);
}

static void answer_registers(Json *json, const Machine *m) {
  const RegisterLayout *layout = layout_of(m);
  const Block *memory = m->state.pointers[layout->memory].block;
  uint64_t top = m->state.registers[layout->stack_pointer];
  uint64_t depth = block_room(memory, top) / sizeof(uint64_t);
  answer_registers_of_kind(json, "registers", m, REGISTER_NUMBERED);
  answer_registers_of_kind(json, "selections", m, REGISTER_SELECTOR);
  answer_registers_of_kind(json, "pointers", m, REGISTER_NAMED);
  answer_registers_of_kind(json, "settings", m, REGISTER_SETTING);
  answer_registers_of_kind(json, "variables", m, REGISTER_VARIABLE);
  json_number(json, "depth", (int64_t)depth);
  json_begin(json, "stack", '[');
  for (uint64_t i = 0; i < MIN(depth, STACK_SHOWN); i++)
    answer_value(json, NULL, m, reading_at(memory, top + i * sizeof(uint64_t)), TYPE_I64);
  json_end(json, ']');
  answer_memory(json, m, memory);
}

// ---- Pointers and blocks ----

// That of the mode, unless a pointer would then be in the middle of an element.
static Type element_type(const Machine *m, const Block *block) {
  Type type = block->kind == BLOCK_HEAP     ? place_type(m, (Place){PLACE_POINTER, 0})
              : block->kind < BLOCK_COUNTER ? TYPE_U8
                                            : TYPE_U64;
  for (uint32_t i = 0; i < m->state.pointer_count; i++)
    if (m->state.pointers[i].block == block && m->state.pointers[i].position % type_size(type))
      return TYPE_U8;
  return block->size < type_size(type) ? TYPE_U8 : type;
}

// The first from `index` on that is at or just after a position or an origin, or UINT64_MAX.
static uint64_t next_near_pointer(const Machine *m, const Block *block, uint64_t size,
                                  uint64_t index) {
  uint64_t next = UINT64_MAX;
  for (uint32_t i = 0; i < m->state.pointer_count; i++) {
    const Pointer *pointer = &m->state.pointers[i];
    if (pointer->block != block) continue;
    if (pointer->position / size + (block->kind == BLOCK_HEAP ? 1 : TEXT_SHOWN) >= index)
      next = MIN(next, MAX(pointer->position / size, index));
    if (pointer->origin / size >= index) next = MIN(next, pointer->origin / size);
  }
  return next;
}

// Those near its pointers, and on the heap the first ones up to the last that holds anything.
static void answer_elements(Json *json, const Machine *m, const Block *block) {
  Type type = element_type(m, block);
  uint64_t size = type_size(type);
  uint64_t count = block_room(block, 0) / size;
  uint64_t leading = block->kind == BLOCK_HEAP ? MIN(count, FIRST_ELEMENTS_SHOWN) * size : 0;
  while (leading > 0 && block->bytes[leading - 1] == 0) leading--;
  json_number(json, "elementSize", (int64_t)size);
  json_begin(json, "elements", '[');
  for (uint64_t index = 0;; index++) {
    if (index * size >= leading) index = next_near_pointer(m, block, size, index);
    if (index >= count) break;
    Reading reading = reading_at(block, index * size);
    // The machine brings the counter up to date only for a command that uses it.
    if (block->kind == BLOCK_COUNTER && m->state.pc < m->module->code.count)
      reading.value.bits =
          current_instruction(m)->end - counter_lag(m->module, current_instruction(m));
    json_begin(json, NULL, '{');
    json_number(json, "offset", (int64_t)(index * size));
    answer_value(json, "value", m, reading, type);
    json_end(json, '}');
  }
  json_end(json, ']');
}

static void answer_block(Json *json, const Machine *m, const Block *block) {
  json_begin(json, NULL, '{');
  json_string(json, "name", name_of_block(m, block));
  json_flag(json, "isOnHeap", block->kind == BLOCK_HEAP);
  json_number(json, "size", (int64_t)block_room(block, 0));
  json_number(json, "references", block->references);
  json_begin(json, "pointers", '[');
  for (uint32_t i = 0; i < m->state.pointer_count; i++) {
    const Pointer *pointer = &m->state.pointers[i];
    if (pointer->block != block) continue;
    json_begin(json, NULL, '{');
    json_string(json, "name", module_name(m->module, OPERAND_POINTER, i).text);
    json_number(json, "position", (int64_t)pointer->position);
    json_number(json, "origin", (int64_t)pointer->origin);
    json_end(json, '}');
  }
  json_end(json, ']');
  answer_elements(json, m, block);
  json_end(json, '}');
}

static void answer_blocks(Json *json, const Machine *m) {
  const Pointer *pointers = m->state.pointers;
  json_string(json, "mode", language_of(m)->describe_context(current_context(m)));
  json_begin(json, "blocks", '[');
  for (uint32_t i = 0; i < m->state.pointer_count; i++) {
    uint32_t first = 0;
    while (pointers[first].block != pointers[i].block) first++;
    if (first == i && pointers[i].block) answer_block(json, m, pointers[i].block);
  }
  json_end(json, ']');
}

void answer_machine(Json *json, const Machine *m) {
  static const struct {
    const char *name;
    void (*answer)(Json *json, const Machine *m);
  } views[] = {[VIEW_TAPE] = {"tape", answer_tape},
               [VIEW_POINTERS] = {"blocks", answer_blocks},
               [VIEW_REGISTERS] = {"registers", answer_registers}};
  json_begin(json, "machine", '{');
  json_string(json, "view", views[language_of(m)->view].name);
  views[language_of(m)->view].answer(json, m);
  json_end(json, '}');
}
