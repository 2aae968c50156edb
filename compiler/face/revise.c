// Keeps a running program's code in step with its image.
//
// A write matters only if lowered code relies on the byte. Then the byte is marked as restless and
// all code is lowered afresh. A command with a restless byte is looked up by its present text each
// time it runs, so a loop that keeps rewriting itself compiles each variant once.
#include "compiler/face/face.h"
#include "compiler/face/flow.h"
#include "runtime/bytecode/verify.h"

#include <stdlib.h>

// Variants are dropped when the code outgrows the image by this much.
enum { SPARE_INSTRUCTIONS = 1 << 15, INSTRUCTIONS_PER_BYTE = 16 };

typedef struct {
  Reviser public;
  Module module; // its image is the text that the code was lowered from
  Span first_image;
  Compiler compiler;
  Flow flow;
  Marks marks;
  Map variants; // a restless command's address, plus one
  bool is_stale;
  size_t spread; // how far around a rewritten byte others become restless too
  size_t effort; // the work done since the spread last grew

  // The arguments and the result of the `locate` in progress.
  uint32_t index, address;
  uint8_t mode;
} FaceReviser;

static void unsettle_label(FaceReviser *reviser, uint8_t name) {
  if (reviser->marks.labels[name] & TAKEN_AS_COMMAND) reviser->is_stale = true;
  reviser->marks.labels[name] |= RESTLESS;
}

static void notice_labels(FaceReviser *reviser, size_t index, uint8_t old, uint8_t new) {
  const ByteVector *image = &reviser->module.image;
  if ((old == ':' || new == ':') && index + 1 < image->count)
    unsettle_label(reviser, image->items[index + 1]);
  if (index > 0 && image->items[index - 1] == ':') {
    unsettle_label(reviser, old);
    unsettle_label(reviser, new);
  }
}

static void notice_byte(FaceReviser *reviser, size_t index, uint8_t new) {
  ByteVector *image = &reviser->module.image;
  const Dialect *dialect = reviser->flow.reader.dialect;
  uint8_t old = image->items[index];
  uint8_t mark = reviser->marks.bytes[index];
  image->items[index] = new;
  notice_labels(reviser, index, old, new);
  bool moves_comment_end = old == dialect->comment_close || new == dialect->comment_close;
  if (moves_comment_end) reviser->flow.reader.comment_close = 0;
  if ((mark & TAKEN_AS_COMMAND) || ((mark & TAKEN_AS_COMMENT) && moves_comment_end) ||
      ((mark & TAKEN_AS_BLANK) && starts_command(dialect, new))) {
    size_t first = index - MIN(index, reviser->spread);
    memset(reviser->marks.bytes + first, RESTLESS,
           MIN(index + reviser->spread + 1, image->count) - first);
    reviser->is_stale = true;
  }
}

static bool notice(Reviser *public, const uint8_t *image, size_t offset, size_t size) {
  FaceReviser *reviser = (FaceReviser *)public;
  for (size_t i = offset; i < offset + size; i++)
    if (image[i] != reviser->module.image.items[i]) notice_byte(reviser, i, image[i]);
  return reviser->is_stale;
}

static void start_afresh(FaceReviser *reviser) {
  Module *module = &reviser->module;
  // A program that rewrites one command after another must not cost a recompile for each.
  reviser->effort += module->image.count;
  if (reviser->effort > MAX(module->image.count * 2, 1 << 16)) {
    reviser->spread = MIN(reviser->spread * 4 + 3, module->image.count);
    reviser->effort = 0;
  }
  for (size_t i = 0; i < module->image.count; i++) reviser->marks.bytes[i] &= RESTLESS;
  for (size_t i = 0; i < COUNT_OF(reviser->marks.labels); i++) reviser->marks.labels[i] &= RESTLESS;

  module->code.count = module->constants.count = module->data.count = 0;
  reviser->public.generation++;
  reviser->variants = (Map){0};
  pool_free(&reviser->compiler.scratch);
  reviser->compiler = compiler_open(module, NULL);
  flow_open(&reviser->flow, &reviser->compiler, &reviser->marks);
  reviser->is_stale = false;
}

// Identifies what a restless command is now. Returns false if it is too long for a key.
static bool variant_key(const FaceReviser *reviser, const Command *command, uint8_t mode,
                        MapKey *key) {
  uint32_t size = command->end - command->start;
  uint32_t beyond = is_jump(command) ? flow_target(&reviser->flow, command) : command->end;
  *key = (MapKey){(uint64_t)beyond << 32 | command->start << 4 | mode, 0};
  if (command->syntax.kind <= FACE_COMMENT) return true;
  if (size > sizeof key->second) return false;
  for (uint32_t i = command->start; i < command->end; i++)
    key->second = key->second << 8 | reviser->module.image.items[i];
  return true;
}

// Returns NONE if the code must be lowered first.
static uint32_t look_up(FaceReviser *reviser, uint32_t index, uint8_t mode) {
  const Entry *entry = flow_find(&reviser->flow, index, mode);
  if (!entry) return NONE;
  reviser->public.is_lasting = !entry->is_restless;
  if (!entry->is_restless) return reviser->compiler.labels.items[entry->label];
  Command command = read_command(&reviser->flow.reader, index);
  MapKey key;
  if (!variant_key(reviser, &command, mode, &key)) return NONE;
  return (uint32_t)map_get(&reviser->variants, key) - 1;
}

static void lower_missing(void *context) {
  FaceReviser *reviser = context;
  Module *module = &reviser->module;
  Flow *flow = &reviser->flow;
  if (module->code.count > SPARE_INSTRUCTIONS + INSTRUCTIONS_PER_BYTE * module->image.count ||
      reviser->is_stale)
    start_afresh(reviser);
  size_t first_new = module->code.count;
  flow_label(flow, reviser->index, reviser->mode);
  flow_finish(flow);
  reviser->address = look_up(reviser, reviser->index, reviser->mode);
  if (reviser->address == NONE) {
    Command command = read_command(&flow->reader, reviser->index);
    MapKey key;
    reviser->address = (uint32_t)module->code.count;
    flow_lower_once(flow, &command, reviser->mode);
    flow_finish(flow);
    if (variant_key(reviser, &command, reviser->mode, &key))
      map_set(&reviser->compiler.scratch, &reviser->variants, key, reviser->address + 1);
  }
  if (module_verify_from(module, first_new)) pool_fail(&module->pool, ESO_REJECTED);
}

static uint32_t locate(Reviser *public, uint32_t index, uint8_t context) {
  FaceReviser *reviser = (FaceReviser *)public;
  reviser->index = index;
  reviser->mode = context < MODE_COUNT ? context : MODE_AT_START;
  uint32_t address = reviser->is_stale ? NONE : look_up(reviser, index, reviser->mode);
  if (address != NONE) return address;
  if (pool_try(&reviser->module.pool, lower_missing, reviser) == ESO_OK) return reviser->address;
  reviser->is_stale = true;
  return NONE;
}

static void close_reviser(Reviser *public) {
  FaceReviser *reviser = (FaceReviser *)public;
  pool_free(&reviser->compiler.scratch);
  pool_free(&reviser->module.pool);
  free(reviser);
}

static void copy_image(void *context) {
  FaceReviser *reviser = context;
  Module *module = &reviser->module;
  RESERVE(&module->pool, &module->image, reviser->first_image.size + 1);
  append_bytes(&module->pool, &module->image, reviser->first_image.bytes,
               reviser->first_image.size);
  reviser->marks.bytes = pool_alloc(&module->pool, module->image.count, 1);
}

Reviser *face_open_reviser(const Module *original, Span image, Budget *budget) {
  FaceReviser *reviser = calloc(1, sizeof *reviser);
  if (!reviser) return NULL;
  reviser->public = (Reviser){&reviser->module, 0, false, notice, locate, close_reviser};
  reviser->module = (Module){.pool = {.budget = budget},
                             .options = original->options,
                             .language_guessed = original->language_guessed,
                             .source = original->source,
                             .gaps = original->gaps};
  reviser->first_image = image;
  reviser->flow.reader.dialect = dialect_of(original);
  reviser->is_stale = true;
  if (pool_try(&reviser->module.pool, copy_image, reviser) == ESO_OK) return &reviser->public;
  close_reviser(&reviser->public);
  return NULL;
}
