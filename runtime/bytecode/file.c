#include "runtime/bytecode/file.h"

#include "runtime/bytecode/verify.h"
#include "runtime/report.h"
#include "runtime/system/pages.h"
#include "runtime/text.h"

// As in PNG, the first byte is not text, and the rest show up any translation of line ends.
static const uint8_t magic[] = {0x89, 'e', 's', 'o', '\r', '\n', 0x1a, '\n'};

enum { HEADER_SIZE = sizeof magic + sizeof(uint32_t), CHECKSUM_SIZE = sizeof(uint64_t) };

bool eso_is_bytecode(const void *bytes, size_t size) {
  // Half of the magic is enough, so that a cut or mangled file is refused as one.
  return size >= sizeof magic / 2 && memcmp(bytes, magic, sizeof magic / 2) == 0;
}

// ---- Writing ----

typedef struct {
  Pool *pool;
  ByteVector *out;
} Writer;

static void put_number(Writer *writer, uint64_t number) {
  for (; number >= 0x80; number >>= 7) PUSH(writer->pool, writer->out, (uint8_t)(number | 0x80));
  PUSH(writer->pool, writer->out, (uint8_t)number);
}

static void put_signed(Writer *writer, uint32_t number) {
  put_number(writer, number << 1 ^ -(number >> 31));
}

static void put_bytes(Writer *writer, Span bytes) {
  put_number(writer, bytes.size);
  append_bytes(writer->pool, writer->out, bytes.bytes, bytes.size);
}

// The layout of this section never changes.
static void put_origin(Writer *writer, const Module *module) {
  const Options *options = &module->options;
  put_bytes(writer, span_of(options->language));
  put_number(writer, module->language_guessed);
  put_number(writer, (uint64_t)__builtin_popcountll(options->given));
  for (uint64_t given = options->given; given;) {
    Option option = take_bit(&given);
    OptionText value = option_text(options, option);
    put_bytes(writer, span_of(option_table[option].name));
    put_bytes(writer, span_of(value.text));
  }
  put_bytes(writer, span_of(module->source.name));
  put_number(writer, module->source.first_line);
  put_bytes(writer, module->source.text);
}

static void put_tables(Writer *writer, const Module *module) {
  put_number(writer, module->traits);
  put_number(writer, module->tape_type);
  put_number(writer, module->register_count);
  put_number(writer, module->pointer_count);
  put_number(writer, module->constants.count);
  for (size_t i = 0; i < module->constants.count; i++)
    put_number(writer, module->constants.items[i]);
  put_bytes(writer, (Span){module->data.items, module->data.count});
  put_number(writer, module->symbols.count);
  for (size_t i = 0; i < module->symbols.count; i++) {
    put_number(writer, module->symbols.items[i].kind);
    put_number(writer, module->symbols.items[i].index);
    put_number(writer, module->symbols.items[i].name);
  }
  put_bytes(writer, (Span){module->image.items, module->image.count});
  put_number(writer, module->gaps.count);
  for (size_t i = 0; i < module->gaps.count; i++) put_number(writer, module->gaps.items[i]);
}

static void put_code(Writer *writer, const Module *module) {
  put_number(writer, module->code.count);
  for (size_t address = 0; address < module->code.count; address++) {
    const Instruction *instruction = &module->code.items[address];
    put_number(writer, instruction->op);
    for (unsigned i = 0; i < 3; i++) {
      Operand operand = instruction->operands[i];
      if (role_of(instruction, i) == ROLE_NO) continue;
      put_number(writer, (uint64_t)operand.kind << 4 | operand.type);
      if (operand.kind >= OPERAND_CELL) put_number(writer, operand.pointer);
      put_signed(writer, (uint32_t)operand.value);
    }
  }
}

static void put_positions(Writer *writer, const Module *module) {
  uint32_t previous = 0;
  for (size_t address = 0; address < module->code.count; address++) {
    const Instruction *instruction = &module->code.items[address];
    put_number(writer, (uint64_t)instruction->context << 2 | instruction->flags);
    put_signed(writer, instruction->position - previous);
    put_signed(writer, instruction->end - instruction->position);
    previous = instruction->position;
  }
}

void module_write(const Module *module, Pool *pool, ByteVector *out) {
  Writer writer = {pool, out};
  uint32_t version = FORMAT_VERSION;
  size_t start = out->count;
  append_bytes(pool, out, magic, sizeof magic);
  append_bytes(pool, out, &version, sizeof version);
  put_origin(&writer, module);
  put_tables(&writer, module);
  put_code(&writer, module);
  put_positions(&writer, module);
  uint64_t checksum = hash_bytes((Span){out->items + start, out->count - start});
  append_bytes(pool, out, &checksum, sizeof checksum);
}

// ---- Reading ----

typedef struct {
  Pool *pool;
  eso_report *report;
  Span rest;
} Reader;

static _Noreturn void refuse(Reader *reader, const char *problem) {
  report_error(reader->report, CODE_BAD_BYTECODE, "the bytecode file is damaged: it has %s",
               problem);
  pool_fail(reader->pool, ESO_REJECTED);
}

static Span take(Reader *reader, uint64_t size) {
  if (size > reader->rest.size) refuse(reader, "an early end");
  Span taken = {reader->rest.bytes, size};
  reader->rest = (Span){taken.bytes + size, reader->rest.size - size};
  return taken;
}

static uint64_t get_long_number(Reader *reader, uint64_t maximum) {
  uint64_t number = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    uint8_t byte = *take(reader, 1).bytes;
    number |= (uint64_t)(byte & 0x7f) << shift;
    if (byte < 0x80 && number <= maximum) return number;
    if (byte < 0x80) break;
  }
  refuse(reader, "a number that is out of range");
}

ALWAYS_INLINE uint64_t get_number(Reader *reader, uint64_t maximum) {
  if (UNLIKELY(reader->rest.size == 0 || *reader->rest.bytes > MIN(maximum, 0x7f)))
    return get_long_number(reader, maximum);
  reader->rest.size--;
  return *reader->rest.bytes++;
}

static uint32_t get_u32(Reader *reader) {
  return (uint32_t)get_number(reader, UINT32_MAX);
}

static uint8_t get_u8(Reader *reader) {
  return (uint8_t)get_number(reader, UINT8_MAX);
}

static uint32_t get_signed(Reader *reader) {
  uint32_t number = get_u32(reader);
  return number >> 1 ^ -(number & 1);
}

// Each item takes a byte at least, so a small file can't ask for much memory.
static size_t get_count(Reader *reader) {
  return get_number(reader, reader->rest.size);
}

static Span get_bytes(Reader *reader, size_t maximum) {
  Span bytes = take(reader, get_number(reader, maximum));
  return (Span){pool_copy(reader->pool, bytes.bytes, bytes.size), bytes.size};
}

static const char *get_string(Reader *reader, size_t maximum) {
  return (const char *)get_bytes(reader, maximum).bytes;
}

static void get_vector(Reader *reader, ByteVector *vector) {
  Span bytes = take(reader, get_count(reader));
  append_bytes(reader->pool, vector, bytes.bytes, bytes.size);
}

static void get_origin(Reader *reader, Module *module) {
  Options *options = &module->options;
  stpcpy(options->language, get_string(reader, sizeof options->language - 1));
  module->language_guessed = get_number(reader, 1);
  for (uint64_t count = get_number(reader, OPTION_COUNT); count > 0; count--) {
    const char *name = get_string(reader, UINT8_MAX);
    if (!option_parse(options, name, get_string(reader, UINT8_MAX), NULL))
      refuse(reader, "an unknown option");
  }
  module->source.name = get_string(reader, SIZE_MAX);
  module->source.first_line = (uint32_t)get_number(reader, INT32_MAX);
  module->source.text = take(reader, get_number(reader, MAX_SOURCE_SIZE));
  if (module->source.first_line == 0) refuse(reader, "a line number of 0");
}

static void get_tables(Reader *reader, Module *module) {
  module->traits = get_u32(reader);
  module->tape_type = get_u8(reader);
  module->register_count = get_u32(reader);
  module->pointer_count = get_u32(reader);
  for (size_t count = get_count(reader); count > 0; count--)
    PUSH(reader->pool, &module->constants, get_number(reader, UINT64_MAX));
  get_vector(reader, &module->data);
  for (size_t count = get_count(reader); count > 0; count--) {
    Symbol symbol = {.kind = get_u8(reader)};
    symbol.index = get_u32(reader);
    symbol.name = get_u32(reader);
    PUSH(reader->pool, &module->symbols, symbol);
  }
  get_vector(reader, &module->image);
  for (size_t count = get_count(reader); count > 0; count--)
    PUSH(reader->pool, &module->gaps, get_u32(reader));
}

static void get_code(Reader *reader, Module *module) {
  size_t count = get_number(reader, MIN(reader->rest.size, MAX_INSTRUCTIONS));
  RESERVE(reader->pool, &module->code, count);
  while (count--) {
    pool_tick(reader->pool);
    Instruction *instruction = &module->code.items[module->code.count++];
    *instruction = (Instruction){.op = (uint8_t)get_number(reader, STORED_OPCODE_COUNT - 1)};
    for (unsigned i = 0; i < 3; i++) {
      if (role_of(instruction, i) == ROLE_NO) continue;
      Operand *operand = &instruction->operands[i];
      uint8_t shape = get_u8(reader);
      *operand = (Operand){.kind = shape >> 4, .type = shape & 15};
      if (operand->kind >= OPERAND_CELL) operand->pointer = get_u8(reader);
      operand->value = (int32_t)get_signed(reader);
    }
  }
}

static void get_positions(Reader *reader, Module *module) {
  uint32_t position = 0;
  for (size_t address = 0; address < module->code.count; address++) {
    Instruction *instruction = &module->code.items[address];
    uint64_t state = get_number(reader, UINT8_MAX << 2 | 3);
    instruction->flags = state & 3;
    instruction->context = (uint8_t)(state >> 2);
    instruction->position = position += get_signed(reader);
    instruction->end = position + get_signed(reader);
  }
}

static uint32_t get_header(Reader *reader, Span file, uint32_t newest) {
  if (!eso_is_bytecode(file.bytes, file.size)) {
    report_error(reader->report, CODE_BAD_BYTECODE, "this is not eso bytecode");
    pool_fail(reader->pool, ESO_REJECTED);
  }
  if (memcmp(take(reader, sizeof magic).bytes, magic, sizeof magic) != 0)
    refuse(reader, "changed line ends, as if it was copied as text");
  uint32_t version = (uint32_t)load_bits(take(reader, sizeof version).bytes, 2);
  if (version > newest) {
    report_error(reader->report, CODE_BAD_BYTECODE,
                 "the bytecode file has format version %u, and eso %s reads up to version %u",
                 version, ESO_VERSION, newest);
    pool_fail(reader->pool, ESO_REJECTED);
  }
  if (file.size < HEADER_SIZE + CHECKSUM_SIZE) refuse(reader, "an early end");
  Span summed = {file.bytes, file.size - CHECKSUM_SIZE};
  if (hash_bytes(summed) != load_bits(summed.bytes + summed.size, 3))
    refuse(reader, "the wrong checksum, so it was cut short or changed");
  if (version == 0) refuse(reader, "a version of 0");
  reader->rest.size -= CHECKSUM_SIZE;
  return version;
}

void module_read(Module *module, Span file, uint32_t version, eso_report *report) {
  Reader reader = {&module->pool, report, file};
  bool is_current = get_header(&reader, file, version) == version;
  get_origin(&reader, module);
  Span compiled = reader.rest;
  if (is_current) {
    get_tables(&reader, module);
    get_code(&reader, module);
    get_positions(&reader, module);
    const char *problem = reader.rest.size > 0 ? "bytes left over" : module_verify(module);
    if (problem) refuse(&reader, problem);
  }
  uint8_t *text = module_keep(module, module->source.text);
  module->source.text.bytes = text;
  if (module->file) pages_discard(text + module->source.text.size + 1, compiled.size);
}
