#include "tools/debugger/checkpoint.h"

#include "runtime/system/pages.h"
#include "vm/execute/execute.h"

enum { PAGE_BYTES = 4096 };

typedef struct {
  size_t references;
  uint8_t bytes[];
} Page;

// A copy of some bytes.
typedef struct {
  size_t size;
  Page **pages; // NULL for one of zeros
} Copy;

// After these comes a copy for each pointer that is the first to have its block.
enum { OF_REGISTERS, OF_TAPE, OF_FRAMES, OF_SAVED, OF_TABLE, OF_IMAGE, OF_INPUT, OF_BLOCKS };

struct Checkpoint {
  Copy copies[OF_BLOCKS + MAX_POINTERS];
  Pointer pointers[MAX_POINTERS]; // only the builtin blocks may be looked at
  uint32_t holders[MAX_POINTERS]; // the first pointer with the same block, if that is on the heap
  uint32_t pointer_count;
  uint32_t pc;
  Instruction instruction;
  Tape tape;
  Map table;
  Generator random;
  const uint8_t *in;
  bool is_fed;
  uint64_t steps;
  RunOutcome outcome;
};

// ---- Copies ----

static const uint8_t zeros[PAGE_BYTES];

static size_t page_count(size_t size) {
  return (size + PAGE_BYTES - 1) / PAGE_BYTES;
}

static Span page_of(const Copy *copy, size_t number) {
  return (Span){copy->pages[number] ? copy->pages[number]->bytes : zeros,
                MIN(copy->size - number * PAGE_BYTES, PAGE_BYTES)};
}

static Copy make_copy(Pool *pool, Span from, const Copy *old) {
  if (from.size == 0) return (Copy){0};
  Copy copy = {from.size, pool_alloc(pool, page_count(from.size), sizeof(Page *))};
  for (size_t i = 0; i < page_count(from.size); i++) {
    const uint8_t *bytes = from.bytes + i * PAGE_BYTES;
    size_t size = page_of(&copy, i).size;
    Span before = i < page_count(old->size) && old->pages[i] ? page_of(old, i) : (Span){0};
    if (before.size == size && memcmp(bytes, before.bytes, size) == 0) {
      copy.pages[i] = old->pages[i];
    } else if (memcmp(bytes, zeros, size) != 0) {
      copy.pages[i] = pool_alloc(pool, 1, sizeof(Page) + size);
      memcpy(copy.pages[i]->bytes, bytes, size);
    }
    if (copy.pages[i]) copy.pages[i]->references++;
  }
  return copy;
}

// Writes only what differs, so that pages that were never touched stay so. Returns whether any did.
static bool put_back(const Copy *copy, void *to) {
  bool differs = false;
  for (size_t i = 0; i < page_count(copy->size); i++) {
    Span page = page_of(copy, i);
    uint8_t *bytes = (uint8_t *)to + i * PAGE_BYTES;
    if (memcmp(bytes, page.bytes, page.size) == 0) continue;
    memcpy(bytes, page.bytes, page.size);
    differs = true;
  }
  return differs;
}

// ---- Taking ----

static uint32_t holder_of(const State *state, uint32_t pointer) {
  const Block *block = state->pointers[pointer].block;
  if (!block || block->kind != BLOCK_HEAP) return NONE;
  uint32_t first = 0;
  while (state->pointers[first].block != block) first++;
  return first;
}

#define SPAN_OF(items, count)                                   \
  (Span) {                                                      \
    (const uint8_t *)(items), (size_t)(count) * sizeof *(items) \
  }

Checkpoint *checkpoint_take(Pool *pool, const Machine *m, const Checkpoint *previous) {
  const State *state = &m->state;
  const Streams *streams = &m->streams;
  Checkpoint *c = pool_alloc(pool, 1, sizeof *c);
  Span parts[COUNT_OF(c->copies)] = {
      [OF_REGISTERS] = SPAN_OF(state->registers, state->register_count),
      [OF_TAPE] = {state->tape.bytes, state->tape.size},
      [OF_FRAMES] = SPAN_OF(state->frames.items, state->frames.count),
      [OF_SAVED] = SPAN_OF(state->saved.items, state->saved.count),
      [OF_TABLE] = SPAN_OF(state->table.entries, state->table.capacity),
      [OF_IMAGE] = SPAN_OF(m->reflection.image.bytes, m->reflection.image.size),
      [OF_INPUT] = SPAN_OF(streams->in, streams->in_end - streams->in)};
  for (uint32_t i = 0; i < state->pointer_count; i++) {
    const Block *block = (c->pointers[i] = state->pointers[i]).block;
    c->holders[i] = holder_of(state, i);
    if (c->holders[i] == i) parts[OF_BLOCKS + i] = SPAN_OF(block->bytes, block->size);
  }
  for (size_t i = 0; i < COUNT_OF(parts); i++)
    c->copies[i] = make_copy(pool, parts[i], previous ? &previous->copies[i] : &(Copy){0});
  c->pointer_count = state->pointer_count;
  c->pc = state->pc;
  if (state->pc < m->module->code.count) c->instruction = *current_instruction(m);
  c->tape = state->tape;
  c->table = state->table;
  generator_seed(&c->random, 1);
  if (state->random) c->random = *state->random;
  c->in = streams->in;
  c->is_fed = streams->is_fed;
  c->steps = m->limits.steps;
  c->outcome = m->outcome;
  return c;
}

void checkpoint_free(Pool *pool, Checkpoint *checkpoint) {
  for (Copy *copy = checkpoint->copies; copy < checkpoint->copies + COUNT_OF(checkpoint->copies);
       copy++) {
    for (size_t i = 0; i < page_count(copy->size); i++)
      if (copy->pages[i] && --copy->pages[i]->references == 0) pool_release(pool, copy->pages[i]);
    pool_release(pool, copy->pages);
  }
  pool_release(pool, checkpoint);
}

// ---- Restoring ----

// A block of the right size is used again, since optimized code may be counting on it.
static Block *block_for(Pool *pool, const Copy *copy, Machine *m, uint32_t pointer) {
  Block *block = m->state.pointers[pointer].block;
  if (holder_of(&m->state, pointer) != pointer || block->size != copy->size) {
    Budget unlimited = {.limit = ESO_UNLIMITED};
    block = block_new(&unlimited, copy->size, false);
    if (!block) pool_fail(pool, ESO_NO_MEMORY);
    m->limits.budget.used += unlimited.used;
  }
  put_back(copy, block->bytes);
  return block;
}

static void restore_pointers(Pool *pool, const Checkpoint *c, Machine *m) {
  Pointer wanted[MAX_POINTERS];
  memcpy(wanted, c->pointers, sizeof wanted);
  for (uint32_t i = 0; i < c->pointer_count; i++) {
    if (c->holders[i] == i) wanted[i].block = block_for(pool, &c->copies[OF_BLOCKS + i], m, i);
    if (c->holders[i] < i) wanted[i].block = wanted[c->holders[i]].block;
    block_retain(wanted[i].block);
  }
  for (uint32_t i = 0; i < m->state.pointer_count; i++) {
    block_release(&m->limits.budget, m->state.pointers[i].block);
    m->state.pointers[i] = wanted[i];
  }
}

static void restore_tape(Pool *pool, const Checkpoint *c, Machine *m) {
  Tape *tape = &m->state.tape;
  const Tape *old = &c->tape;
  if (old->size == 0) return;
  uint8_t *bytes = old->size == tape->size ? tape->bytes : pages_extend(NULL, 0, old->size);
  if (!bytes) pool_fail(pool, ESO_NO_MEMORY);
  if (bytes != tape->bytes) tape_free(tape);
  m->limits.budget.used += (uint64_t)old->size - tape->size;
#define MOVED(field) (bytes + ((uintptr_t)old->field - (uintptr_t)old->bytes))
  *tape = (Tape){MOVED(head), MOVED(low), MOVED(high), MOVED(origin), bytes, old->size, old->reach};
#undef MOVED
  put_back(&c->copies[OF_TAPE], bytes);
}

// The machine's own arrays never shrink, so what they held fits.
static void restore_arrays(const Checkpoint *c, State *state) {
  size_t kept = c->copies[OF_REGISTERS].size / sizeof(uint64_t);
  for (size_t i = kept; i < state->register_count; i++) state->registers[i] = 0;
  put_back(&c->copies[OF_REGISTERS], state->registers);
  state->frames.count = c->copies[OF_FRAMES].size / sizeof *state->frames.items;
  put_back(&c->copies[OF_FRAMES], state->frames.items);
  state->saved.count = c->copies[OF_SAVED].size / sizeof *state->saved.items;
  put_back(&c->copies[OF_SAVED], state->saved.items);
  state->passed.count = 0;
  if (state->random) *state->random = c->random;
}

typedef struct {
  Machine *machine;
  const MapEntry *entries;
  size_t count;
} Bindings;

static void bind_all(void *context) {
  const Bindings *bindings = context;
  State *state = &bindings->machine->state;
  pool_release(&bindings->machine->pool, state->table.entries);
  state->table = (Map){0};
  state->bindings_made++;
  for (const MapEntry *entry = bindings->entries; entry < bindings->entries + bindings->count;
       entry++)
    if (entry->value) map_set(&bindings->machine->pool, &state->table, entry->key, entry->value);
}

// Optimized code is dropped when the table changes, so it changes only if it must.
static void restore_bindings(Pool *pool, const Checkpoint *c, Machine *m) {
  MapEntry *entries = pool_alloc(pool, c->table.capacity, sizeof *entries);
  put_back(&c->copies[OF_TABLE], entries);
  bool differs = c->table.count != m->state.table.count;
  for (size_t i = 0; i < c->table.capacity; i++)
    differs |= entries[i].value && map_get(&m->state.table, entries[i].key) != entries[i].value;
  if (differs && pool_try(&m->pool, bind_all, &(Bindings){m, entries, c->table.capacity}) != ESO_OK)
    pool_fail(pool, ESO_NO_MEMORY);
  pool_release(pool, entries);
}

// The recompiler may have moved the code since, so it is found again by its position.
static void restore_place(const Checkpoint *c, Machine *m) {
  Reflection *reflection = &m->reflection;
  const Copy *image = &c->copies[OF_IMAGE];
  if (image->size != reflection->image.size) {
    reflection_reset(reflection);
    m->module = m->program;
  }
  block_set_size(&reflection->image, image->size);
  put_back(image, reflection->image.bytes);
  reflection->counter_written = reflection->code_is_stale = false;
  m->state.pc = c->pc;
  m->outcome = c->outcome;
  if (!reflection->recompiler) return;
  reflection->recompiler->notice(reflection->recompiler, reflection->image.bytes, 0, image->size);
  machine_locate(m, c->instruction.position, c->instruction.context);
}

void checkpoint_restore(Pool *pool, const Checkpoint *checkpoint, Machine *m) {
  restore_pointers(pool, checkpoint, m);
  restore_tape(pool, checkpoint, m);
  restore_arrays(checkpoint, &m->state);
  restore_bindings(pool, checkpoint, m);
  restore_place(checkpoint, m);
  m->limits.steps = checkpoint->steps;

  Streams *streams = &m->streams;
  const Copy *input = &checkpoint->copies[OF_INPUT];
  streams->is_fed = checkpoint->is_fed;
  streams->in = streams->is_fed ? checkpoint->in : streams->in_buffer;
  streams->in_end = streams->in + input->size;
  if (!streams->is_fed) put_back(input, streams->in_buffer);
  streams->out = streams->out_buffer;
  streams->progress = 0;
}
