#include "vm/optimizer/build/pointers.h"

Block *fixed_block(Machine *m, unsigned class) {
  if (class < BUILTIN_COUNT) return builtin_block(m, class);
  return class == CLASS_NULL       ? &m->state.null_block
         : class == CLASS_POINTERS ? &m->state.pointers_block
                                   : NULL;
}

static PointerFact fact_at(unsigned class, uint64_t position) {
  return (PointerFact){alias_of_class(class), position, position, (uint16_t) class};
}

// Returns whether that changed `fact`.
static bool merge_fact(PointerFact *fact, const PointerFact *other) {
  PointerFact old = *fact;
  if (!old.aliases) {
    *fact = *other;
    return other->aliases;
  }
  if (!other->aliases) return false;
  fact->aliases |= other->aliases;
  if (old.class != other->class) fact->class = CLASS_SEVERAL;
  if (old.position != other->position) fact->position = VARYING;
  if (old.origin != other->origin) fact->origin = VARYING;
  return fact->aliases != old.aliases || fact->class != old.class ||
         fact->position != old.position || fact->origin != old.origin;
}

uint32_t fetched_pointer(const Pointers *pointers, const PointerFact *source, const Machine *m) {
  uint64_t index = source->position / POINTER_SIZE;
  bool is_sure = source->class == CLASS_POINTERS && source->position % POINTER_SIZE == 0 &&
                 index < m->state.pointer_count && pointers->numbers[index] &&
                 bits_have(m->engines.profile.fetched, index);
  return is_sure ? (uint32_t)index : NONE;
}

static PointerFact fetch(const Pointers *pointers, const PointerFact *facts, const Machine *m,
                         const PointerFact *source) {
  if (!pointers->at_pieces) // in a superblock
    return (PointerFact){alias_of_class(CLASS_UNSURE), VARYING, VARYING, CLASS_SEVERAL};
  uint32_t index = fetched_pointer(pointers, source, m);
  if (index != NONE) {
    PointerFact fact = facts[pointers->numbers[index] - 1];
    fact.origin = fact.position;
    return fact;
  }
  PointerFact fact = {pointers->fetchable, VARYING, VARYING, CLASS_SEVERAL};
  if (source->aliases & alias_of_class(BUILTIN_ARGUMENTS))
    fact.aliases |= alias_of_class(CLASS_UNSURE);
  for (uint16_t i = 0; i < pointers->count; i++)
    if (bits_have(m->engines.profile.fetched, pointers->pointers[i]))
      fact.aliases |= facts[i].aliases;
  return fact;
}

void follow_pointers(const Pointers *pointers, PointerFact *facts, const Machine *m,
                     const Instruction *in) {
  if (role_of(in, 0) != ROLE_SET || on_tape(m->module, in->a)) return;
  PointerFact *fact = &facts[pointers->numbers[in->a.pointer] - 1];
  switch ((Opcode)in->op) {
  case OP_POINT: *fact = fact_at((unsigned)in->b.value, 0); break;
  case OP_REFER: *fact = fact_at(CLASS_POINTERS, (uint64_t)in->b.value * POINTER_SIZE); break;
  case OP_ASSIGN: *fact = facts[pointers->numbers[in->b.pointer] - 1]; break;
  case OP_FETCH:
    *fact = fetch(pointers, facts, m, &facts[pointers->numbers[in->b.pointer] - 1]);
    break;
  case OP_REWIND: fact->position = fact->origin; break;
  case OP_ANCHOR: fact->origin = fact->position; break;
  case OP_MOVE:
    if (in->b.kind != OPERAND_NUMBER || in->b.type != TYPE_I64) fact->position = VARYING;
    if (fact->position != VARYING) fact->position += (uint64_t)((int64_t)in->b.value * in->c.value);
    break;
  default: *fact = fact_at(pointers->fresh_classes[in->a.pointer], 0);
  }
}

// ---- Which pointers matter ----

static uint16_t new_class(Pointers *pointers, uint16_t holder, bool is_held_fast) {
  pointers->classes[pointers->class_count] = (PointerClass){holder, is_held_fast};
  return pointers->class_count++;
}

static void name_pointer(Pointers *pointers, uint8_t pointer) {
  if (pointers->numbers[pointer]) return;
  pointers->pointers[pointers->count] = pointer;
  pointers->numbers[pointer] = ++pointers->count;
}

// Marks the pointers that get other blocks. Returns whether the region fetches.
static bool survey(Pointers *pointers, const Machine *m, const Region *region, uint64_t *replaced) {
  bool fetches = false;
  for (size_t i = 0; i < region->pieces.count; i++) {
    const Piece *piece = &region->pieces.items[i];
    for (uint32_t address = piece->first; address <= piece->last; address++) {
      const Instruction *in = &m->module->code.items[address];
      for (unsigned j = 0; j < 3; j++)
        if (names_pointer(m->module, in->operands[j]))
          name_pointer(pointers, in->operands[j].pointer);
      fetches |= in->op == OP_FETCH || in->op == OP_PRESENT;
      if (in->op == OP_REFER) name_pointer(pointers, (uint8_t)in->b.value);
      if (replaces_pointer(in)) bits_add(replaced, in->a.pointer);
      bool allocates = in->op == OP_ALLOC || in->op == OP_RESIZE || in->op == OP_FORMAT;
      if (allocates && !pointers->fresh_classes[in->a.pointer])
        pointers->fresh_classes[in->a.pointer] = new_class(pointers, MAX_POINTERS, false);
    }
  }
  return fetches;
}

typedef struct {
  uint64_t words[MAX_POINTERS / 64];
} PointerSet;

static void add_all(PointerSet *set, const uint64_t *words) {
  for (size_t i = 0; i < COUNT_OF(set->words); i++) set->words[i] |= words[i];
}

static PointerSet live_before(const Machine *m, const Piece *piece, PointerSet live) {
  for (uint32_t address = piece->last + 1; address-- > piece->first;) {
    const Instruction *in = &m->module->code.items[address];
    if (replaces_pointer(in)) bits_remove(live.words, in->a.pointer);
    if (in->op == OP_FETCH || in->op == OP_PRESENT) add_all(&live, m->engines.profile.fetched);
    for (unsigned i = replaces_pointer(in); i < 3; i++)
      if (names_pointer(m->module, in->operands[i])) bits_add(live.words, in->operands[i].pointer);
  }
  return live;
}

static void spend_on_piece(const Pointers *pointers, const Piece *piece, Pool *pool) {
  pool_spend(pool, 10 * (uint64_t)(piece->last - piece->first + 1) +
                       2 * (uint64_t)pointers->count * (piece->path_count + 1));
}

// What a scratch pointer happens to hold on entry must not become a condition for entering.
static void find_live(Pointers *pointers, const Machine *m, const Region *region, Pool *pool) {
  PointerSet *live = pool_alloc(pool, region->pieces.count, sizeof *live);
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t i = region->pieces.count; i-- > 0;) {
      PointerSet set = {0};
      EACH_PATH(path, region, &region->pieces.items[i])
        if (path->piece != NONE) add_all(&set, live[path->piece].words);
      set = live_before(m, &region->pieces.items[i], set);
      spend_on_piece(pointers, &region->pieces.items[i], pool);
      changed |= memcmp(&set, &live[i], sizeof set) != 0;
      live[i] = set;
    }
  }
  memcpy(pointers->live, live[0].words, sizeof pointers->live);
}

// ---- The classes on entry ----

// Returns CLASS_UNSURE if there is none yet.
static uint16_t class_of_block(const Pointers *pointers, Machine *m, const Block *block) {
  for (uint16_t class = 0; class < pointers->class_count; class ++) {
    uint16_t holder = pointers->classes[class].holder;
    bool is_held = class >= FIRST_HEAP_CLASS && holder < MAX_POINTERS;
    if (block == (is_held ? m->state.pointers[holder].block : fixed_block(m, class))) return class;
  }
  return CLASS_UNSURE;
}

static bool is_shared_with_unsure(const Pointers *pointers, const Machine *m,
                                  const Lessons *lessons, const Block *block) {
  for (uint16_t i = 0; i < pointers->count; i++)
    if (m->state.pointers[pointers->pointers[i]].block == block &&
        has_learned(lessons, LESSON_UNSURE, pointers->pointers[i]))
      return true;
  return false;
}

static PointerFact fact_on_entry(Pointers *pointers, Machine *m, const Lessons *lessons,
                                 uint8_t index, bool is_replaced) {
  const Pointer *pointer = &m->state.pointers[index];
  const Block *block = block_or_null_block(m, pointer->block);
  uint16_t class = class_of_block(pointers, m, block);
  if (has_learned(lessons, LESSON_UNSURE, index)) {
    class = CLASS_UNSURE;
  } else if (class >= FIRST_HEAP_CLASS && !is_replaced) {
    pointers->classes[class] = (PointerClass){index, true};
  } else if (class == CLASS_UNSURE && block->kind == BLOCK_HEAP &&
             !is_shared_with_unsure(pointers, m, lessons, block)) {
    class = new_class(pointers, index, !is_replaced);
  }
  PointerFact fact = {alias_of_class(class), pointer->position, pointer->origin, class};
  if (class == CLASS_UNSURE) fact.class = CLASS_SEVERAL;
  if (has_learned(lessons, LESSON_VARIES,
                  variable_subject(&(Variable){VARIABLE_POSITION, .index = index})))
    fact.position = VARYING;
  if (has_learned(lessons, LESSON_VARIES,
                  variable_subject(&(Variable){VARIABLE_ORIGIN, .index = index})))
    fact.origin = VARYING;
  return fact;
}

static void propagate(Pointers *pointers, const Machine *m, const Region *region, Pool *pool) {
  size_t count = pointers->count;
  PointerFact *facts = pool_alloc(pool, count, sizeof *facts);
  bool *is_due = pool_alloc(pool, region->pieces.count, sizeof(bool));
  memcpy(pointers->at_pieces, pointers->on_entry, count * sizeof *facts);
  memset(is_due, true, region->pieces.count);
  for (size_t first_due = 0; first_due < region->pieces.count;) {
    size_t i = first_due;
    for (first_due = SIZE_MAX; i < region->pieces.count; i++) {
      const Piece *piece = &region->pieces.items[i];
      if (!is_due[i]) continue;
      is_due[i] = false;
      spend_on_piece(pointers, piece, pool);
      memcpy(facts, &pointers->at_pieces[i * count], count * sizeof *facts);
      for (uint32_t address = piece->first; address <= piece->last; address++)
        follow_pointers(pointers, facts, m, &m->module->code.items[address]);
      EACH_PATH(path, region, piece) {
        if (path->piece == NONE) continue;
        for (size_t j = 0; j < count; j++)
          is_due[path->piece] |=
              merge_fact(&pointers->at_pieces[path->piece * count + j], &facts[j]);
        if (is_due[path->piece] && path->piece <= i) first_due = MIN(first_due, path->piece);
      }
    }
  }
}

void analyze_pointers(Pointers *pointers, Machine *m, const Region *region, const Lessons *lessons,
                      Pool *pool) {
  uint64_t replaced[MAX_POINTERS / 64] = {0};
  pointers->class_count = FIRST_HEAP_CLASS;
  bool fetches = survey(pointers, m, region, replaced);
  pointers->on_entry = pool_alloc(pool, pointers->count, sizeof(PointerFact));
  pointers->at_pieces =
      pool_alloc(pool, pointers->count * region->pieces.count, sizeof(PointerFact));
  if (pointers->count == 0) return;
  find_live(pointers, m, region, pool);
  for (uint16_t i = 0; i < pointers->count; i++) {
    uint8_t index = pointers->pointers[i];
    // One that only `refer` names is never replaced, so it may be the one that holds a class fast.
    if (!bits_have(replaced, index)) bits_add(pointers->live, index);
    if (bits_have(pointers->live, index))
      pointers->on_entry[i] =
          fact_on_entry(pointers, m, lessons, index, bits_have(replaced, index));
  }
  pointers->fetchable =
      alias_of_class(m->engines.profile.has_fetched_builtin ? CLASS_UNSURE : CLASS_UNSURE_HEAP);
  for (uint32_t index = 0; fetches && index < m->state.pointer_count; index++) {
    const Block *block = m->state.pointers[index].block;
    uint16_t class = block ? class_of_block(pointers, m, block) : CLASS_UNSURE;
    if (bits_have(m->engines.profile.fetched, index) && !pointers->numbers[index] &&
        class >= FIRST_HEAP_CLASS)
      pointers->fetchable |= alias_of_class(class);
  }
  propagate(pointers, m, region, pool);
}
