#include "compiler/face/paths.h"

// In commands, from a save to its call.
enum { FARTHEST_SAVE = 8 };

typedef struct {
  uint64_t words[MAX_POINTERS / 64];
} NameSet;

// For each variable, those that it leads to.
typedef NameSet Relation[MAX_POINTERS];

typedef struct {
  Paths *paths;
  Pool *pool;
  const uint8_t *bytes;

  // All over the program, in whatever order.
  Relation copies;           // of a pointer
  Relation sources, results; // of a value
  NameSet written, fetched, referred;
  NameSet saves;   // they get the counter's value
  NameSet returns; // they give it one
  NameSet shifts;  // they move a pointer to the image
  bool has_news;   // since the last look at the calls

  // In the order of the reading.
  bool is_counter[MAX_POINTERS];
  uint32_t saved;    // the variable that a call could return through, or NONE
  uint32_t distance; // in commands, since that save

  IndexVector calls[MAX_POINTERS]; // the jumps that wait to be told apart, by that variable
  NameSet waiting;                 // the variables that have some
  NameSet returning;               // all whose values may reach the counter
  bool reads_inline_data;          // so what follows a call may be its argument
  IndexVector counter_writes;
} Finder;

static bool has(const NameSet *set, unsigned name) {
  return bits_have(set->words, name);
}

static void add(Finder *f, NameSet *set, unsigned name) {
  f->has_news |= !has(set, name);
  bits_add(set->words, name);
}

static bool meet(const NameSet *x, const NameSet *y) {
  uint64_t common = 0;
  for (size_t i = 0; i < COUNT_OF(x->words); i++) common |= x->words[i] & y->words[i];
  return common;
}

// Returns NONE if the set is empty.
static uint32_t take_name(NameSet *set) {
  for (unsigned i = 0; i < COUNT_OF(set->words); i++)
    if (set->words[i]) return 64 * i + take_bit(&set->words[i]);
  return NONE;
}

// The set, and all that it leads to.
static NameSet closure(NameSet set, const Relation relation) {
  NameSet fresh = set;
  for (uint32_t name; (name = take_name(&fresh)) != NONE;)
    for (size_t i = 0; i < COUNT_OF(set.words); i++) {
      fresh.words[i] |= relation[name].words[i] & ~set.words[i];
      set.words[i] |= relation[name].words[i];
    }
  return set;
}

// ---- Variables ----

static void note_flow(Finder *f, uint8_t from, uint8_t to) {
  add(f, &f->sources[to], from);
  add(f, &f->results[from], to);
}

// What is written through one may be read through the other.
static void note_sharing(Finder *f, uint8_t first, uint8_t second) {
  note_flow(f, first, second);
  note_flow(f, second, first);
}

static void note_pointers(Finder *f, const Command *command) {
  const uint8_t *names = f->bytes + command->operands;
  uint8_t *kinds = f->paths->kinds;
  FaceKind kind = command->syntax.kind;
  bool copies = kind == FACE_POINTER && command->syntax.detail == OP_ASSIGN;
  bool fetches = kind == FACE_POINTER && command->syntax.detail == OP_FETCH;
  bool copies_counter = copies && f->is_counter[names[1]];
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    char role = role_at(command, at);
    if (role == 'w' || role == 'n') bits_add(f->written.words, f->bytes[at]);
    if (role != 'a') continue;
    f->is_counter[f->bytes[at]] = copies_counter;
    if (!copies) kinds[f->bytes[at]] |= HAS_BLOCK;
  }
  if (copies || fetches || kind == FACE_REFER) note_sharing(f, names[0], names[1]);
  if (copies) {
    bits_add(f->copies[names[1]].words, names[0]);
    kinds[names[0]] |= kinds[names[1]];
  }
  if (fetches) bits_add(f->fetched.words, names[0]);
  if (kind == FACE_REFER) bits_add(f->referred.words, names[1]);
  if (kind == FACE_SHIFT && (kinds[names[0]] & MAY_BE_IMAGE)) add(f, &f->shifts, names[1]);
  if (kind != FACE_REFLECT) return;
  f->paths->reflects = f->is_counter[names[1]] = true;
  if (names[0] != names[1]) kinds[names[0]] |= MAY_BE_IMAGE;
}

static void spread_kind(Finder *f, uint8_t kind, NameSet set) {
  uint8_t *kinds = f->paths->kinds;
  for (unsigned name = 0; name < MAX_POINTERS; name++)
    if (kinds[name] & kind) bits_add(set.words, name);
  set = closure(set, f->copies);
  if (kind == MAY_BE_IMAGE) f->paths->may_rewrite = meet(&set, &f->written);
  for (uint32_t name; (name = take_name(&set)) != NONE;) kinds[name] |= kind;
}

// The variables form an array, so from one of them a program can fetch any.
static void spread_kinds(Finder *f) {
  spread_kind(f, HAS_BLOCK, (NameSet){0});
  spread_kind(f, MAY_BE_IMAGE, meet(&f->referred, &f->referred) ? f->fetched : (NameSet){0});
}

// ---- Calls and returns ----

static void propose_call(Finder *f, const Command *command) {
  if (f->saved == NONE) return;
  PUSH(f->pool, &f->calls[f->saved], command->start);
  bits_add(f->waiting.words, f->saved);
  f->saved = NONE;
}

static void note_values(Finder *f, const Command *command) {
  uint8_t result = f->bytes[command->operands];
  bool sets_counter = f->is_counter[result];
  bool reads_counter = false;
  bool reads_saved = false;
  for (uint32_t at = command->operands + 1; at < command->end; at++) {
    uint8_t source = f->bytes[at];
    reads_counter |= f->is_counter[source];
    reads_saved |= source == f->saved;
    if (sets_counter)
      add(f, &f->returns, source);
    else
      note_flow(f, source, result);
  }
  if (sets_counter) {
    f->paths->reading.next = NONE;
    bool may_return = !reads_counter && f->saved == NONE;
    f->paths->may_leap |= !may_return;
    if (may_return) PUSH(f->pool, &f->counter_writes, command->start);
    if (!reads_counter && !reads_saved) propose_call(f, command);
  } else if (reads_counter) {
    add(f, &f->saves, result);
    f->saved = result;
    f->distance = 0;
  }
}

static void mark_command(Paths *paths, const Command *command) {
  FaceKind kind = command->syntax.kind;
  if (kind > FACE_COMMENT)
    paths->landmarks[command->start] |= kind == FACE_LABEL ? STARTS_LABEL : STARTS_COMMAND;
}

static void visit(Finder *f, const Command *command) {
  Reading *reading = &f->paths->reading;
  FaceKind kind = command->syntax.kind;
  if (kind <= FACE_COMMENT) return;
  mark_command(f->paths, command);
  if (f->distance++ == FARTHEST_SAVE || kind == FACE_LABEL) f->saved = NONE;
  if (command->syntax.operands[0] == 'w') note_values(f, command);
  note_pointers(f, command);
  if (is_jump(command)) reading_visit(reading, reading_target(reading, command));
  if (kind == FACE_JUMP || (kind == FACE_BRANCH && f->distance == 1)) propose_call(f, command);
  if (reading->next == NONE) f->saved = NONE;
}

static bool ends_line(const Finder *f, uint32_t at) {
  const FaceReader *reader = &f->paths->reading.reader;
  uint32_t end = at;
  while (end < reader->image.size && f->bytes[end] == ' ') end++;
  return end == reader->image.size || f->bytes[end] == '\n' ||
         f->bytes[end] == reader->dialect->comment_open;
}

static void accept_call(Finder *f, uint32_t index) {
  Paths *paths = f->paths;
  Command call;
  read_command(&paths->reading.reader, index, &call);
  paths->has_calls = true;
  paths->landmarks[index] |= MAKES_CALL;
  if (f->reads_inline_data && !ends_line(f, call.end)) {
    paths->may_leap = true;
    return;
  }
  paths->landmarks[index] |= COMES_BACK;
  reading_visit(&paths->reading, call.end);
}

// This waits until all else has been read, which is where the returns are. Returns whether there is
// more to read.
static bool accept_calls(Finder *f) {
  if (f->has_news) {
    NameSet addresses = closure(f->saves, f->results);
    f->reads_inline_data = meet(&addresses, &f->shifts);
    f->returning = closure(f->returns, f->sources);
    f->has_news = false;
  }
  NameSet waiting = f->waiting;
  for (uint32_t name; (name = take_name(&waiting)) != NONE;) {
    if (!has(&f->returning, name)) continue;
    while (f->calls[name].count > 0) accept_call(f, POP(&f->calls[name]));
    bits_remove(f->waiting.words, name);
  }
  return f->paths->reading.waiting.count > 0;
}

static void mark_returns(Finder *f) {
  Paths *paths = f->paths;
  NameSet addresses = closure(f->saves, f->results);
  EACH_ITEM(index, &f->counter_writes) {
    Command command;
    read_command(&paths->reading.reader, *index, &command);
    bool returns = false;
    for (uint32_t at = command.operands + 1; at < command.end; at++)
      returns |= paths->has_calls && has(&addresses, f->bytes[at]);
    paths->landmarks[*index] |= returns ? MAKES_RETURN : 0;
    paths->may_leap |= !returns;
  }
}

// ---- What is not reached ----

// A program that sets its counter may have more ways than were found. So what the rest would assign
// counts as assigned, lest a sound program be warned of.
static void read_the_rest(Finder *f) {
  Paths *paths = f->paths;
  const bool *reached = paths->reading.reached;
  NameSet written = f->written;
  uint32_t covered = 0;
  for (uint32_t at = 0, next; at < paths->reading.reader.image.size; at = next) {
    next = at + 1;
    if (is_space(f->bytes[at]) || (at < covered && !reached[at])) continue;
    Command command;
    pool_tick(f->pool);
    read_command(&paths->reading.reader, at, &command);
    if (reached[at]) {
      covered = MAX(covered, command.end);
      continue;
    }
    while (next < command.end && !reached[next]) next++;
    if (next < command.end) continue;
    if (command.syntax.kind != FACE_LABEL) mark_command(paths, &command);
    if (paths->may_leap || paths->has_calls) note_pointers(f, &command);
  }
  if (!paths->may_leap) f->written = written;
}

static Finder *follow(Paths *paths, const Dialect *dialect, Span image, Pool *pool) {
  *paths = (Paths){.landmarks = pool_alloc(pool, image.size + 1, 1)};
  reading_open(&paths->reading, dialect, image, pool);
  Finder *f = pool_alloc(pool, 1, sizeof *f);
  f->paths = paths;
  f->pool = pool;
  f->bytes = image.bytes;
  f->saved = NONE;
  do
    for (Command command; reading_next(&paths->reading, &command);) visit(f, &command);
  while (accept_calls(f));
  return f;
}

void paths_find(Paths *paths, const Dialect *dialect, Span image, Pool *pool) {
  Finder *f = follow(paths, dialect, image, pool);
  mark_returns(f);
  read_the_rest(f);
  spread_kinds(f);
  pool_release(pool, f);
}

Reading paths_reach(const Dialect *dialect, Span image, Pool *pool) {
  Paths paths;
  pool_release(pool, follow(&paths, dialect, image, pool));
  pool_release(pool, paths.landmarks);
  return paths.reading;
}

void paths_release(Paths *paths) {
  Pool *pool = paths->reading.pool;
  labels_close(&paths->reading.reader.labels, pool);
  pool_release(pool, paths->reading.reached);
  pool_release(pool, paths->landmarks);
}
