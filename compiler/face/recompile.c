// Keeps a running program's code in step with its image.
//
// A write matters only if lowered code relies on the byte. Then the byte is marked as volatile and
// all code is lowered afresh. A command with a volatile byte is looked up by its present text each
// time it runs, so a loop that keeps rewriting itself compiles each variant once.
#include "compiler/face/face.h"
#include "compiler/face/flow.h"
#include "runtime/bytecode/verify.h"

#include <stdlib.h>

// Variants are dropped when the code outgrows the image by this much.
enum { SPARE_INSTRUCTIONS = 1 << 15, INSTRUCTIONS_PER_BYTE = 16 };

typedef struct {
  Recompiler public;
  Module module;     // its image is the text that the code was lowered from
  Span newest_image; // the argument of the `extend` in progress
  size_t capacity;   // of the image
  Compiler compiler;
  Flow flow;
  Marks marks;
  Map variants; // a volatile command's address, plus one
  bool is_stale;
  bool is_rewritten; // which is why it is stale
  size_t spread;     // how far around a rewritten byte others become volatile too
  size_t effort;     // the work done since the spread last grew

  // The arguments and the result of the `locate` in progress.
  uint32_t index, address;
  uint8_t mode;
} FaceRecompiler;

static void notice_label(FaceRecompiler *recompiler, uint8_t name, size_t index) {
  FaceReader *reader = &recompiler->flow.reader;
  labels_update(&reader->labels, reader->image, name, index);
  if (recompiler->marks.labels[name] & TAKEN_AS_COMMAND) recompiler->is_stale = true;
  recompiler->marks.labels[name] |= VOLATILE;
}

static void notice_labels(FaceRecompiler *recompiler, size_t index, uint8_t old, uint8_t new) {
  const ByteVector *image = &recompiler->module.image;
  if ((old == ':' || new == ':') && index + 1 < image->count)
    notice_label(recompiler, image->items[index + 1], index);
  if (index > 0 && image->items[index - 1] == ':') {
    notice_label(recompiler, old, index - 1);
    notice_label(recompiler, new, index - 1);
  }
}

static void notice_byte(FaceRecompiler *recompiler, size_t index, uint8_t new) {
  ByteVector *image = &recompiler->module.image;
  const Dialect *dialect = recompiler->flow.reader.dialect;
  uint8_t old = image->items[index];
  uint8_t mark = recompiler->marks.bytes[index];
  image->items[index] = new;
  notice_labels(recompiler, index, old, new);
  bool moves_comment_end = old == dialect->comment_close || new == dialect->comment_close;
  if (moves_comment_end) recompiler->flow.reader.comment_close = 0;
  if ((mark & TAKEN_AS_COMMAND) || ((mark & TAKEN_AS_COMMENT) && moves_comment_end) ||
      ((mark & TAKEN_AS_BLANK) && starts_command(dialect, new))) {
    size_t first = index - MIN(index, recompiler->spread);
    memset(recompiler->marks.bytes + first, VOLATILE,
           MIN(index + recompiler->spread + 1, image->count) - first);
    recompiler->is_stale = recompiler->is_rewritten = true;
  }
}

static bool notice(Recompiler *public, const uint8_t *image, size_t offset, size_t size) {
  FaceRecompiler *recompiler = (FaceRecompiler *)public;
  for (size_t i = offset; i < offset + size; i++)
    if (image[i] != recompiler->module.image.items[i]) notice_byte(recompiler, i, image[i]);
  return recompiler->is_stale;
}

static void start_afresh(FaceRecompiler *recompiler) {
  size_t size = recompiler->module.image.count;
  // A program that rewrites one command after another must not cost a recompile for each.
  if (recompiler->is_rewritten) recompiler->effort += size;
  if (recompiler->effort > MAX(size * 2, 1 << 16)) {
    recompiler->spread = MIN(recompiler->spread * 4 + 3, size);
    recompiler->effort = 0;
  }
  recompiler->public.generation++;
  recompiler->variants = (Map){0};
  flow_restart(&recompiler->flow);
  recompiler->is_stale = recompiler->is_rewritten = false;
}

// Identifies what a volatile command is now. Returns false if it is too long for a key.
static bool variant_key(const FaceRecompiler *recompiler, const Command *command, uint8_t mode,
                        MapKey *key) {
  uint32_t size = command->end - command->start;
  uint32_t beyond = is_jump(command) ? flow_target(&recompiler->flow, command) : command->end;
  *key = (MapKey){(uint64_t)beyond << 32 | command->start << 4 | mode, 0};
  if (command->syntax.kind <= FACE_COMMENT) return true;
  if (size > sizeof key->second) return false;
  for (uint32_t i = command->start; i < command->end; i++)
    key->second = key->second << 8 | recompiler->module.image.items[i];
  return true;
}

// Returns NONE if the code must be lowered first.
static uint32_t look_up(FaceRecompiler *recompiler, uint32_t index, uint8_t mode) {
  const Entry *entry = flow_find(&recompiler->flow, index, mode);
  if (!entry) return NONE;
  recompiler->public.is_lasting = !entry->is_volatile;
  if (!entry->is_volatile) return recompiler->compiler.labels.items[entry->label];
  Command command;
  read_command(&recompiler->flow.reader, index, &command);
  MapKey key;
  if (!variant_key(recompiler, &command, mode, &key)) return NONE;
  return (uint32_t)map_get(&recompiler->variants, key) - 1;
}

static void lower_missing(void *context) {
  FaceRecompiler *recompiler = context;
  Module *module = &recompiler->module;
  Flow *flow = &recompiler->flow;
  if (module->code.count > SPARE_INSTRUCTIONS + INSTRUCTIONS_PER_BYTE * module->image.count ||
      recompiler->is_stale)
    start_afresh(recompiler);
  size_t first_new = module->code.count;
  flow_label(flow, recompiler->index, recompiler->mode);
  flow_finish(flow);
  recompiler->address = look_up(recompiler, recompiler->index, recompiler->mode);
  if (recompiler->address == NONE) {
    Command command;
    read_command(&flow->reader, recompiler->index, &command);
    MapKey key;
    recompiler->address = (uint32_t)module->code.count;
    flow_lower_once(flow, &command, recompiler->mode);
    flow_finish(flow);
    if (variant_key(recompiler, &command, recompiler->mode, &key))
      map_set(&recompiler->compiler.scratch, &recompiler->variants, key, recompiler->address + 1);
  }
  if (module_verify_from(module, first_new)) pool_fail(&module->pool, ESO_REJECTED);
}

static uint32_t find(Recompiler *public, uint32_t index, uint8_t context) {
  FaceRecompiler *recompiler = (FaceRecompiler *)public;
  recompiler->index = index;
  recompiler->mode = context < MODE_COUNT ? context : MODE_AT_START;
  return recompiler->is_stale ? NONE : look_up(recompiler, index, recompiler->mode);
}

static uint32_t locate(Recompiler *public, uint32_t index, uint8_t context) {
  FaceRecompiler *recompiler = (FaceRecompiler *)public;
  uint32_t address = find(public, index, context);
  if (address != NONE) return address;
  if (pool_try(&recompiler->module.pool, lower_missing, recompiler) == ESO_OK)
    return recompiler->address;
  recompiler->is_stale = true;
  return NONE;
}

static void close_recompiler(Recompiler *public) {
  FaceRecompiler *recompiler = (FaceRecompiler *)public;
  pool_free(&recompiler->compiler.scratch);
  pool_free(&recompiler->module.pool);
  free(recompiler);
}

static void make_room(FaceRecompiler *recompiler, size_t capacity) {
  Module *module = &recompiler->module;
  if (recompiler->flow.marks) flow_restart(&recompiler->flow);
  flow_close(&recompiler->flow, &module->pool);
  RESERVE(&module->pool, &module->image, capacity + 1 - module->image.count);
  recompiler->marks.bytes =
      pool_enlarge(&module->pool, recompiler->marks.bytes, module->image.count, capacity, 1);
  flow_open(&recompiler->flow, &recompiler->compiler, &recompiler->marks, capacity, &module->pool);
  recompiler->capacity = capacity;
}

static void take_new_bytes(void *context) {
  FaceRecompiler *recompiler = context;
  ByteVector *image = &recompiler->module.image;
  FaceReader *reader = &recompiler->flow.reader;
  Span newest = recompiler->newest_image;
  size_t known = image->count;
  if (!recompiler->flow.marks || newest.size > recompiler->capacity)
    make_room(recompiler, MAX(newest.size, 2 * known));
  if (newest.size > known)
    append_bytes(&recompiler->module.pool, image, newest.bytes + known, newest.size - known);
  reader->image = (Span){image->items, image->count};
  reader->comment_close = 0;
  for (size_t i = known - (known > 0); i + 1 < image->count; i++)
    if (image->items[i] == ':')
      labels_update(&reader->labels, reader->image, image->items[i + 1], i);
}

static bool extend(Recompiler *public, const Module *original, Span image) {
  FaceRecompiler *recompiler = (FaceRecompiler *)public;
  recompiler->module.source = original->source;
  recompiler->module.gaps = original->gaps;
  recompiler->newest_image = image;
  recompiler->is_stale = true;
  return pool_try(&recompiler->module.pool, take_new_bytes, recompiler) == ESO_OK;
}

Recompiler *face_open_recompiler(const Module *original, Span image, Budget *budget) {
  FaceRecompiler *recompiler = calloc(1, sizeof *recompiler);
  if (!recompiler) return NULL;
  recompiler->public =
      (Recompiler){&recompiler->module, 0, false, notice, locate, find, extend, close_recompiler};
  recompiler->module = (Module){.pool = {.budget = budget},
                                .options = original->options,
                                .language_guessed = original->language_guessed,
                                .landmarks = original->landmarks,
                                .keeps_trail = original->keeps_trail};
  recompiler->compiler = compiler_open(&recompiler->module, NULL);
  if (extend(&recompiler->public, original, image)) return &recompiler->public;
  close_recompiler(&recompiler->public);
  return NULL;
}
