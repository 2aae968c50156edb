#include "runtime/bytecode/module.h"

#include "runtime/report.h"
#include "runtime/text.h"

#include <stdlib.h>

const OpcodeInfo opcode_table[OPCODE_COUNT] = {
#define X(name, a, b, c, traits) {#name, {ROLE_##a, ROLE_##b, ROLE_##c}, traits},
    OPCODES(X)
#undef X
};

Module *module_new(void) {
  return calloc(1, sizeof(Module));
}

void eso_program_free(eso_program *program) {
  if (!program) return;
  pool_free(&program->pool);
  free(program->file);
  free(program);
}

uint8_t *module_keep(Module *module, Span part) {
  if (!module->file) return pool_copy(&module->pool, part.bytes, part.size);
  uint8_t *kept = module->file + (part.bytes - module->file);
  kept[part.size] = 0;
  return kept;
}

const char *eso_program_language(const eso_program *program) {
  return program->options.language;
}

void note_guessed_language(const Module *module, eso_report *report) {
  if (!report || !module->language_guessed || !module->close_rival) return;
  const char *rival = module->close_rival(module);
  if (rival)
    report_add(report, ESO_NOTE, &module->source, unplaced(CODE_DIALECT_GUESS),
               "the source was read as %s; if that is wrong, pass --lang %s",
               module->options.language, rival);
}

uint32_t module_source_offset(const Module *module, uint32_t position) {
  if (position == NONE) return NONE;
  size_t lacking = module->gaps.count ? count_below(&module->gaps, position) : 0;
  return (uint32_t)MIN(position + lacking, module->source.text.size);
}

uint32_t module_position(const Module *module, uint32_t offset) {
  uint32_t position = offset;
  // Each gap is one byte further on in the source for each gap before it.
  for (size_t i = 0;
       offset != NONE && i < module->gaps.count && module->gaps.items[i] + i + 1 < offset; i++)
    position--;
  return position;
}

static int compare_symbols(const void *left, const void *right) {
  const Symbol *x = left;
  const Symbol *y = right;
  return x->kind != y->kind ? x->kind - y->kind : (x->index > y->index) - (x->index < y->index);
}

const Symbol *module_symbol(const Module *module, OperandKind kind, uint32_t index) {
  Symbol key = {(uint8_t)kind, index, 0};
  if (module->symbols.count == 0) return NULL;
  return bsearch(&key, module->symbols.items, module->symbols.count, sizeof key, compare_symbols);
}

Name module_name(const Module *module, OperandKind kind, uint32_t index) {
  Name name;
  const Symbol *symbol = module_symbol(module, kind, index);
  if (symbol)
    make_visible(name.text, sizeof name.text,
                 span_of((const char *)module->data.items + symbol->name));
  else if (kind == OPERAND_REGISTER)
    snprintf(name.text, sizeof name.text, "r%u", index);
  else
    snprintf(name.text, sizeof name.text, index > ' ' && index < 0x7f ? "%c" : "\\x%02x", index);
  return name;
}

const Stretch *stretch_at(const Module *module, uint32_t address) {
  const Stretch *stretch = module->stretches.items;
  if (module->stretches.count == 0) return NULL;
  bool is_plain = address < stretch->folded;
  for (size_t count = module->stretches.count; count > 1; count -= count / 2) {
    const Stretch *middle = stretch + count / 2;
    stretch = (is_plain ? middle->plain : middle->folded) <= address ? middle : stretch;
  }
  return stretch == &LAST(&module->stretches) ? NULL : stretch;
}
