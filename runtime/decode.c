#include "runtime/decode.h"

#include "runtime/report.h"
#include "runtime/text.h"

#include <string.h>

typedef struct {
  Module *module;
  eso_report *report;
  Source source;
  Span shebang;
} Decoder;

static _Noreturn void refuse(Decoder *decoder, const char *why) {
  report_add(decoder->report, ESO_ERROR, &decoder->source, unplaced(CODE_BAD_ENCODING), "%s", why);
  pool_fail(&decoder->module->pool, ESO_REJECTED);
}

static bool starts_with(Span text, const char *prefix, size_t size) {
  return text.size >= size && memcmp(text.bytes, prefix, size) == 0;
}

Span shebang_of(Span text) {
  bool has_one = starts_with(text, "#!/", 3) || starts_with(text, "#! /", 4);
  size_t size = 0;
  while (has_one && size < text.size && text.bytes[size] != '\n' && text.bytes[size] != '\r')
    size++;
  return (Span){text.bytes, size};
}

static Span drop(Span text, size_t size) {
  return (Span){text.bytes + size, text.size - size};
}

// By hand, because iconv loads modules at run time, which a small container may not have.
static size_t from_utf16(Decoder *decoder, Span text, bool big_endian, uint8_t *start) {
  static const char damaged[] = "the file is marked as UTF-16, but it is damaged or cut short";
  uint8_t *out = start;
  uint32_t high = 0;
  for (size_t i = 0; i + 1 < text.size; i += 2) {
    uint32_t unit = (uint32_t)text.bytes[i + !big_endian] << 8 | text.bytes[i + big_endian];
    if ((high != 0) != (unit >> 10 == 0x37)) refuse(decoder, damaged);
    if (high) unit = 0x10000 + ((high & 0x3ff) << 10 | (unit & 0x3ff));
    high = unit >> 10 == 0x36 ? unit : 0;
    if (!high) out = encode_utf8(out, unit);
  }
  if (high || text.size % 2) refuse(decoder, damaged);
  return (size_t)(out - start);
}

// In UTF-16, ASCII puts a NUL in every other byte, and emoji are pairs of surrogates.
static bool looks_like_utf16(Span text) {
  size_t units = MIN(text.size, 4096) / 2;
  if (units < 2 || text.size % 2) return false;
  for (size_t high = 0; high < 2; high++) {
    size_t telling = 0;
    for (size_t i = 0; i < units; i++) {
      const uint8_t *unit = text.bytes + 2 * i;
      bool is_pair = i + 1 < units && unit[high] == 0xd8 && (unit[2 + high] & 0xfc) == 0xdc &&
                     (unit[!high] & 0xfc) == 0x3c;
      telling += is_pair ? 2 : unit[high] == 0 && unit[!high] != 0;
    }
    if (telling * 4 >= units * 3) return true;
  }
  return false;
}

static size_t unify_line_ends(uint8_t *text, size_t size) {
  if (!memchr(text, '\r', size)) return size;
  bool has_lf = memchr(text, '\n', size);
  size_t kept = 0;
  for (size_t i = 0; i < size; i++) {
    if (text[i] == '\r' && i + 1 < size && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' && !has_lf ? '\n' : text[i];
  }
  return kept;
}

static Span normalize(Decoder *decoder, Span file) {
  uint8_t *text;
  size_t size;
  if (starts_with(file, "\xff\xfe\0\0", 4) || starts_with(file, "\0\0\xfe\xff", 4))
    refuse(decoder, "the file is UTF-32; save it as UTF-8");
  if (starts_with(file, "\xff\xfe", 2) || starts_with(file, "\xfe\xff", 2)) {
    text = pool_alloc(&decoder->module->pool, file.size / 2, 3);
    size = from_utf16(decoder, drop(file, 2), file.bytes[0] == 0xfe, text);
  } else {
    if (looks_like_utf16(file))
      refuse(decoder, "the file looks like UTF-16 without a byte order mark; save it as UTF-8, or "
                      "pass --raw-source to take its bytes as they are");
    while (starts_with(file, "\xef\xbb\xbf", 3)) file = drop(file, 3);
    text = module_keep(decoder->module, file);
    size = file.size;
  }
  Span result = {text, unify_line_ends(text, size)};
  decoder->shebang = shebang_of(result);
  if (decoder->shebang.size == 0) return result;
  decoder->source.first_line = 2;
  cut_line(&result);
  return result;
}

Span source_decode(Module *module, const char *name, Span file, bool raw, eso_report *report) {
  Pool *pool = &module->pool;
  Decoder decoder = {module, report, {pool_copy(pool, name, strlen(name)), {0}, 1}, {0}};
  if (file.size <= MAX_SOURCE_SIZE)
    file = raw ? (Span){module_keep(module, file), file.size} : normalize(&decoder, file);
  if (file.size > MAX_SOURCE_SIZE) {
    report_add(report, ESO_ERROR, &decoder.source, unplaced(CODE_TOO_LARGE),
               "the source is larger than the limit of %d MiB", MAX_SOURCE_SIZE >> 20);
    pool_fail(pool, ESO_REJECTED);
  }
  decoder.source.text = file;
  module->source = decoder.source;
  return decoder.shebang;
}
