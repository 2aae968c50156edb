#include "vm/tier/region.h"

// How many bytes after a jump the place that a subroutine returns to may be.
enum { RETURN_SLACK = 4 };
enum { WORK_PER_INSTRUCTION = 6, WORK_PER_PATH = 60 }; // in the account's units

typedef struct {
  uint32_t depth;  // of inlined calls
  uint32_t copies; // of one callee in a chain of them
  uint32_t size;
} Allowance;

// The first that a region fits is used. With the last, what doesn't fit is left out.
static const Allowance allowances[] = {
    {8, 3, 300}, {8, 2, 500}, {8, 1, 4000}, {2, 1, 8000}, {0, 0, 60000}};
enum { FIRST_FOR_TAPE = 3 }; // its only calls are to small helpers

typedef struct {
  Region *region;
  const Module *module;
  const Profile *profile;
  Pool *pool;
  uint32_t root, end; // no jump leads back to the root from past `end`
  bool guesses_calls;
  const Switches *switches;
  Allowance allowance;
  Map piece_numbers, context_numbers; // plus one
  IndexVector waiting;
  bool is_too_large;
  bool calls_root; // for real
} Explorer;

static uint32_t piece_at(Explorer *e, uint32_t address, uint32_t context) {
  uint64_t known = map_get(&e->piece_numbers, (MapKey){address, context});
  if (known) return (uint32_t)known - 1;
  e->is_too_large |= e->region->size > e->allowance.size;
  if (e->is_too_large || !can_optimize(&e->profile->sites[address])) return NONE;
  uint32_t number = (uint32_t)e->region->pieces.count;
  PUSH(e->pool, &e->region->pieces, (Piece){.first = address, .context = context});
  PUSH(e->pool, &e->waiting, number);
  map_set(e->pool, &e->piece_numbers, (MapKey){address, context}, number + 1);
  return number;
}

static void add_path(Explorer *e, Path path, uint32_t context) {
  pool_spend(e->pool, WORK_PER_PATH);
  if (context == CONTEXT_OF_LOOP && path.address > e->end) path.count = 0;
  path.piece = path.count > 0 ? piece_at(e, path.address, context) : NONE;
  PUSH(e->pool, &e->region->paths, path);
}

static void add_jump(Explorer *e, const Piece *from, Path path) {
  // A jump back to before the root goes round a loop further out, which is a region of its own.
  if (from->context == CONTEXT_OF_LOOP && path.address < e->root && from->last >= e->root)
    path.count = 0;
  add_path(e, path, from->context);
}

// ---- Calls ----

static bool can_inline(const Explorer *e, uint32_t context, uint32_t callee) {
  const CallContext *contexts = e->region->contexts.items;
  uint32_t copies = 0;
  if (contexts[context].depth >= e->allowance.depth) return false;
  for (; context >= FIRST_INLINED_CONTEXT; context = contexts[context].parent)
    copies += contexts[context].callee == callee;
  return copies + (context == CONTEXT_OF_CALLS || callee == e->root) < e->allowance.copies ||
         (copies == 0 && callee != e->root);
}

static void add_call(Explorer *e, const Piece *from, Path path) {
  Region *region = e->region;
  if (!can_inline(e, from->context, path.address) || !may_apply(e->switches, WITH_INLINING)) {
    path.is_real_call = true;
    e->calls_root |= path.address == e->root;
    add_path(e, path, CONTEXT_OF_CALLS);
    return;
  }
  MapKey key = {(uint64_t)from->last << 32 | path.address, from->context};
  if (!map_get(&e->context_numbers, key)) {
    PUSH(e->pool, &region->contexts,
         (CallContext){from->context, from->last, path.address,
                       region->contexts.items[from->context].depth + 1});
    map_set(e->pool, &e->context_numbers, key, region->contexts.count);
  }
  add_path(e, path, (uint32_t)map_get(&e->context_numbers, key) - 1);
}

// Whether the computed jump at `from`, or any if that is NONE, has led to just after a site.
static bool returns_after(const Explorer *e, uint32_t from, uint32_t site) {
  for (uint32_t slack = 0; slack <= RETURN_SLACK; slack++)
    if (profile_has_target(e->profile, from, (uint64_t)e->module->code.items[site].end + slack))
      return true;
  return false;
}

// A language without calls makes them from jumps. A wrong guess costs only speed.
static bool looks_like_call(const Explorer *e, uint32_t site) {
  return e->guesses_calls && (e->module->traits & MODULE_REFLECTS) &&
         returns_after(e, NONE, site) && !returns_after(e, site, site) &&
         may_apply(e->switches, WITH_GUESSED_CALLS);
}

static bool is_in_call(const Explorer *e, const Piece *piece, bool by_opcode) {
  uint32_t site = e->region->contexts.items[piece->context].site;
  return piece->context >= FIRST_INLINED_CONTEXT &&
         (e->module->code.items[site].op == OP_CALL) == by_opcode;
}

static void end_in_return(Explorer *e, Piece *piece) {
  const CallContext *context = &e->region->contexts.items[piece->context];
  if (is_in_call(e, piece, true)) {
    add_path(e, (Path){.address = context->site + 1, .count = 1}, context->parent);
  } else if (piece->context == CONTEXT_OF_CALLS) {
    piece->ending = ENDS_IN_SWITCH;
    EACH_TARGET(target, e->profile, piece->last)
      add_path(e, (Path){0, target->address, target->count, .key = target->key}, CONTEXT_OF_CALLS);
  }
}

static Path jump_to(const Target *target) {
  return (Path){0, target->address, target->count, target->key, .is_step = true};
}

static void end_in_computed_jump(Explorer *e, Piece *piece) {
  CallContext context = e->region->contexts.items[piece->context];
  bool is_entry = e->module->code.items[piece->last].op == OP_ENTER;
  bool returns =
      !is_entry && is_in_call(e, piece, false) && returns_after(e, piece->last, context.site);
  bool calls = !is_entry && !returns && looks_like_call(e, piece->last);
  piece->ending = ENDS_IN_SWITCH;
  // A subroutine has a target for each of its callers, so those are not gone through for each.
  for (uint32_t slack = 0; returns && slack <= RETURN_SLACK; slack++) {
    const Target *target = profile_find_target(
        e->profile, piece->last, (uint64_t)e->module->code.items[context.site].end + slack);
    if (target) add_path(e, jump_to(target), context.parent);
  }
  if (returns) return;
  EACH_TARGET(target, e->profile, piece->last) {
    if (calls)
      add_call(e, piece, jump_to(target));
    else
      add_path(e, jump_to(target), piece->context);
  }
}

// ---- Exploring ----

// One that has always moved by nothing or by one same length is a test in disguise.
static bool is_short_scan(const Explorer *e, uint32_t address) {
  const Site *site = &e->profile->sites[address];
  const Instruction *in = &e->module->code.items[address];
  return in->op == OP_SCAN && site->scan_length != SCAN_VARIES &&
         (site->counts[0] || site->counts[1]) &&
         llabs(head_stride(in)) * site->scan_length <= LEAST_REACH &&
         may_apply(e->switches, WITH_SHORT_SCANS);
}

static bool jumps_by_value(const Explorer *e, uint32_t address) {
  Opcode op = e->module->code.items[address].op;
  return op != OP_SCAN && op != OP_MOVE && e->profile->sites[address].first_target;
}

static bool ends_piece(const Explorer *e, uint32_t address) {
  const Instruction *in = &e->module->code.items[address];
  const Site *site = &e->profile->sites[address];
  return transfers_control(in) || jumps_by_value(e, address) || is_short_scan(e, address) ||
         site[1].is_target || !can_optimize(&site[1]);
}

// Whether the piece's moves of pointers, and of the registers that index cells, fail to cancel.
static bool walks(const Module *module, const Piece *piece) {
  const Instruction *first = &module->code.items[piece->first];
  const Instruction *last = &module->code.items[piece->last];
  uint64_t indexes = 0;
  int64_t distance = 0;
  for (const Instruction *in = first; in <= last; in++)
    for (size_t i = 0; i < COUNT_OF(in->operands); i++)
      if (in->operands[i].kind == OPERAND_INDEXED) indexes |= BIT(in->operands[i].value % 64);
  for (const Instruction *in = first; in < last; in++) {
    if (in->op == OP_MOVE && in->b.kind == OPERAND_NUMBER) distance += in->b.value;
    if (in->op == OP_ADD && in->a.kind == OPERAND_REGISTER && in->c.kind == OPERAND_NUMBER &&
        (indexes & BIT(in->a.value % 64)))
      distance += in->c.value;
  }
  return distance != 0;
}

// A small loop that has never repeated may yet be solved, which leaves no branch to guess at.
static bool may_be_counting_loop(const Explorer *e, const Piece *piece) {
  const Instruction *code = e->module->code.items;
  if (target_of(&code[piece->last]) != piece->first || has_tape(e->module)) return false;
  for (uint32_t address = piece->first; address < piece->last; address++)
    if (!has_trait(&code[address], PURE) && code[address].op != OP_MOVE) return false;
  return !walks(e->module, piece) && may_apply(e->switches, WITH_COUNTING_GUESS);
}

static void find_paths(Explorer *e, Piece *piece) {
  const Instruction *in = &e->module->code.items[piece->last];
  const Site *site = &e->profile->sites[piece->last];
  uint32_t next = piece->last + 1;
  Path jump = {0, target_of(in), 1, .is_step = in->op == OP_CALL || target_of(in) < next};
  if (in->op == OP_CALL || (in->op == OP_JUMP && looks_like_call(e, piece->last))) {
    add_call(e, piece, jump);
  } else if (in->op == OP_JUMP) {
    add_jump(e, piece, jump);
  } else if (is_branch(in)) {
    piece->ending = ENDS_IN_BRANCH;
    jump.count = site->counts[1] ? site->counts[1] : may_be_counting_loop(e, piece);
    jump.is_step = jump.address < next;
    add_jump(e, piece, jump);
    add_path(e, (Path){0, next, .count = site->counts[0]}, piece->context);
  } else if (in->op == OP_SWITCH) {
    piece->ending = ENDS_IN_SWITCH;
    pool_spend(e->pool, 2 * (uint64_t)in->b.value);
    for (uint32_t i = 0; i <= (uint32_t)in->b.value; i++)
      if (site[1 + i].form)
        add_path(e, (Path){0, next + i, MAX(site[1 + i].counts[1], 1), .key = i}, piece->context);
  } else if (in->op == OP_RETURN) {
    end_in_return(e, piece);
  } else if (is_short_scan(e, piece->last)) {
    piece->ending = ENDS_IN_BRANCH;
    for (int moves = 0; moves < 2; moves++)
      add_path(e, (Path){0, next, site->counts[moves], .is_scan = moves}, piece->context);
  } else if (jumps_by_value(e, piece->last)) {
    end_in_computed_jump(e, piece);
  } else if (!has_trait(in, FINAL)) {
    add_path(e, (Path){0, next, .count = 1}, piece->context);
  }
}

static void explore(Explorer *e, uint32_t context) {
  Region *region = e->region;
  region->pieces.count = region->paths.count = region->contexts.count = region->size = 0;
  e->piece_numbers = e->context_numbers = (Map){0};
  e->is_too_large = e->calls_root = false;
  for (int i = 0; i < FIRST_INLINED_CONTEXT; i++)
    PUSH(e->pool, &region->contexts, (CallContext){0});
  piece_at(e, e->root, context);
  while (e->waiting.count > 0) {
    uint32_t number = POP(&e->waiting);
    Piece piece = region->pieces.items[number];
    for (piece.last = piece.first; !ends_piece(e, piece.last);) piece.last++;
    region->size += piece.last - piece.first + 1;
    pool_spend(e->pool, WORK_PER_INSTRUCTION * (uint64_t)(piece.last - piece.first + 1));
    piece.first_path = (uint32_t)region->paths.count;
    find_paths(e, &piece);
    piece.path_count = (uint32_t)region->paths.count - piece.first_path;
    region->pieces.items[number] = piece;
  }
}

// ---- Trimming and ordering ----

// Which pieces can lead to the root, or to a real call.
static bool *find_recurring(const Region *region, Pool *pool) {
  uint32_t *first_in = pool_alloc(pool, region->pieces.count, sizeof(uint32_t)); // paths, plus one
  uint32_t *next_in = pool_alloc(pool, region->paths.count, sizeof(uint32_t));
  uint32_t *sources = pool_alloc(pool, region->paths.count, sizeof(uint32_t));
  bool *recurs = pool_alloc(pool, region->pieces.count, sizeof(bool));
  IndexVector waiting = {0};
  for (uint32_t i = 0; i < region->pieces.count; i++) {
    EACH_PATH(path, region, &region->pieces.items[i]) {
      if (path->piece == NONE) continue;
      uint32_t number = (uint32_t)(path - region->paths.items);
      sources[number] = i;
      next_in[number] = first_in[path->piece];
      first_in[path->piece] = number + 1;
      if (path->piece == 0) PUSH(pool, &waiting, i);
      if (path->is_real_call) PUSH(pool, &waiting, path->piece);
    }
  }
  while (waiting.count > 0) {
    uint32_t piece = POP(&waiting);
    if (recurs[piece]) continue;
    recurs[piece] = true;
    for (uint32_t in = first_in[piece]; in; in = next_in[in - 1])
      PUSH(pool, &waiting, sources[in - 1]);
  }
  return recurs;
}

static void put_in_order(Region *region, const bool *recurs, Pool *pool) {
  size_t count = region->pieces.count;
  uint32_t *paths_taken = pool_alloc(pool, count, sizeof(uint32_t)); // plus one, once it is reached
  uint32_t *numbers = pool_alloc(pool, count, sizeof(uint32_t));
  IndexVector stack = {0};
  IndexVector finished = {0};
  if (recurs[0]) PUSH(pool, &stack, 0);
  for (paths_taken[0] = 1; stack.count > 0;) {
    const Piece *piece = &region->pieces.items[LAST(&stack)];
    uint32_t taken = paths_taken[LAST(&stack)]++ - 1;
    if (taken == piece->path_count) {
      PUSH(pool, &finished, POP(&stack));
      continue;
    }
    Path *path = &region->paths.items[piece->first_path + taken];
    if (path->piece != NONE && !recurs[path->piece]) path->piece = NONE;
    if (path->piece == NONE || paths_taken[path->piece]) continue;
    paths_taken[path->piece] = 1;
    PUSH(pool, &stack, path->piece);
  }

  Piece *unordered = pool_copy(pool, region->pieces.items, count * sizeof(Piece));
  for (region->pieces.count = 0; finished.count > 0; region->pieces.count++) {
    numbers[LAST(&finished)] = (uint32_t)region->pieces.count;
    region->pieces.items[region->pieces.count] = unordered[POP(&finished)];
  }
  for (uint32_t i = 0; i < region->pieces.count; i++) {
    EACH_PATH(path, region, &region->pieces.items[i]) {
      if (path->piece == NONE) continue;
      path->piece = numbers[path->piece];
      region->pieces.items[path->piece].is_header |= path->piece <= i;
    }
  }
}

// How often control has left a short loop from its middle.
static uint64_t count_breaks(const Region *region, const Piece *header, const Piece *end) {
  enum { MOST_PIECES = 32 };
  uint64_t breaks = 0;
  for (const Piece *piece = header; piece < end && end - header < MOST_PIECES; piece++) {
    if (piece->ending != ENDS_IN_BRANCH || piece->context != header->context ||
        piece->first < header->first || piece->first > end->last)
      continue;
    EACH_PATH(path, region, piece)
      if (path->address < header->first || path->address > end->last) breaks += path->count;
  }
  return breaks;
}

// A loop's test is at its end, or else at its start.
static void estimate_iterations(const Region *region, Piece *header, const Piece *end,
                                const Module *module, const Profile *profile) {
  const Piece *test = end->ending == ENDS_IN_BRANCH ? end : header;
  const uint32_t *counts = profile->sites[test->last].counts;
  uint64_t breaks = count_breaks(region, header, end);
  uint64_t iterations = UINT32_MAX;
  if (end->ending == ENDS_IN_BRANCH && target_of(&module->code.items[end->last]) == header->first)
    iterations = counts[1] / MAX(counts[0] + breaks, 1);
  else if (test->ending == ENDS_IN_BRANCH)
    iterations = MAX(counts[0], counts[1]) / MAX(MAX(MIN(counts[0], counts[1]), breaks), 1);
  header->iterations = MAX(header->iterations, (uint32_t)iterations);
}

// A piece without a branch of its own has run about as often as the one before it.
static uint64_t runs_of(const Piece *piece, uint64_t runs_before, const Profile *profile) {
  const uint32_t *counts = profile->sites[piece->last].counts;
  return piece->ending == ENDS_IN_BRANCH ? (uint64_t)counts[0] + counts[1] : runs_before;
}

static void measure(Region *region, const Module *module, const Profile *profile) {
  uint64_t runs = 0; // the last piece comes before the first
  EACH_ITEM(piece, &region->pieces) runs = runs_of(piece, runs, profile);
  region->size = region->work = 0;
  EACH_ITEM(piece, &region->pieces) {
    runs = runs_of(piece, runs, profile);
    EACH_PATH(path, region, piece)
      if (path->piece <= (size_t)(piece - region->pieces.items))
        estimate_iterations(region, &region->pieces.items[path->piece], piece, module, profile);
    for (uint32_t address = piece->first; address <= piece->last; address++)
      region->scan_count += module->code.items[address].op == OP_SCAN;
    region->size += piece->last - piece->first + 1;
    region->work += (piece->last - piece->first + 1) * runs;
  }
}

// The fewest instructions that the region runs from one step to the next.
static uint32_t shortest_lap(const Region *region, Pool *pool) {
  uint32_t *before = pool_alloc(pool, region->pieces.count, sizeof *before);
  uint32_t shortest = (uint32_t)region->size;
  for (size_t i = 1; i < region->pieces.count; i++)
    before[i] = region->pieces.items[i].is_header ? 0 : shortest;
  for (size_t i = 0; i < region->pieces.count; i++) {
    const Piece *piece = &region->pieces.items[i];
    uint32_t after = before[i] + piece->last - piece->first + 1;
    EACH_PATH(path, region, piece) {
      if (path->piece == NONE) continue;
      if (path->is_step) shortest = MIN(shortest, after);
      before[path->piece] = MIN(before[path->piece], path->is_step ? 0 : after);
    }
  }
  return shortest;
}

static uint32_t end_of_loop(const Machine *m, uint32_t root, Pool *pool) {
  uint32_t end = m->module->traits & MODULE_REFLECTS ? NONE : root;
  for (uint32_t address = root; address <= end && end != NONE; address++) {
    end = MAX(end, m->engines.profile.sites[address].last_source);
    pool_spend(pool, 2);
  }
  return end;
}

void find_region(Region *region, const Machine *m, uint32_t root, RegionOptions options,
                 Pool *pool) {
  Explorer e = {region,
                m->module,
                &m->engines.profile,
                pool,
                root,
                end_of_loop(m, root, pool),
                .guesses_calls = options.guesses_calls,
                &m->engines.switches};
  for (size_t i = has_tape(e.module) ? FIRST_FOR_TAPE : 0; i < COUNT_OF(allowances); i++) {
    e.allowance = allowances[i];
    if (e.allowance.size > CACHED_REGION && !options.may_be_large) {
      *region = (Region){.is_too_large = true};
      return;
    }
    explore(&e, CONTEXT_OF_LOOP);
    if (e.calls_root) explore(&e, CONTEXT_OF_CALLS);
    if (!e.is_too_large) break;
  }
  region->is_too_large = e.is_too_large;
  if (region->pieces.count > 0) put_in_order(region, find_recurring(region, pool), pool);
  measure(region, e.module, e.profile);
  region->shortest_lap = shortest_lap(region, pool);
}

size_t context_frames(const CallContext *contexts, uint32_t context, const Module *module,
                      uint32_t frames[MOST_INLINED_CALLS]) {
  size_t count = 0;
  for (; context >= FIRST_INLINED_CONTEXT; context = contexts[context].parent) {
    if (module->code.items[contexts[context].site].op != OP_CALL) continue;
    memmove(frames + 1, frames, count++ * sizeof *frames);
    frames[0] = contexts[context].site + 1;
  }
  return count;
}
