// Telling the dialects apart: follow the control flow in each, and count what makes no sense.
#include "compiler/face/face.h"
#include "compiler/face/paths.h"

enum { NARROW_MARGIN = 2 };

typedef struct {
  Reading reading;
  IndexVector gaps;
  IndexVector comments; // the start and the end of each
  IndexVector quits;
  uint32_t open_comment; // the first that is never closed, or NONE
  bool used[256];
  bool assigned[256];
  bool is_cut_short;
  size_t oddities;
} Candidate;

static void note_command(Candidate *c, const Command *command) {
  Reading *reading = &c->reading;
  const uint8_t *bytes = reading->reader.image.bytes;
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    char role = role_at(command, at);
    c->used[bytes[at]] |= role == 'u' || role == 'v' || role == 'w';
    c->assigned[bytes[at]] |= role == 'a';
  }
  c->oddities += command->syntax.kind == FACE_BLANK;
  c->oddities += is_jump(command) && reading_target(reading, command) == NONE;
  c->is_cut_short |= command->syntax.kind == FACE_CUT_SHORT;
  if (command->syntax.kind == FACE_QUIT) PUSH(reading->pool, &c->quits, command->start);
  if (is_unclosed_comment(reading, command)) {
    c->open_comment = MIN(c->open_comment, command->start);
  } else if (command->syntax.kind == FACE_COMMENT) {
    PUSH(reading->pool, &c->comments, command->start);
    PUSH(reading->pool, &c->comments, command->end);
  }
}

static Candidate *read_as(const Dialect *dialect, Pool *pool, Span text) {
  Candidate *c = pool_alloc(pool, 1, sizeof *c);
  ByteVector image = {0};
  make_image(dialect, text, pool, &image, &c->gaps);
  c->reading = paths_reach(dialect, (Span){image.items, image.count}, pool);
  c->open_comment = NONE;
  for (uint32_t at = 0; at < image.count; at++) {
    if (!c->reading.reached[at] || is_space(image.items[at])) continue;
    Command command;
    read_command(&c->reading.reader, at, &command);
    note_command(c, &command);
  }
  for (size_t name = 0; name < COUNT_OF(c->used); name++)
    c->oddities += c->used[name] && !c->assigned[name];
  return c;
}

// ---- A reading must not gain by seeing little ----

static uint32_t source_offset(const Candidate *c, uint32_t index) {
  return index + (uint32_t)count_below(&c->gaps, index);
}

// Where in the source the reading ends, at a quit or in a comment without an end, or NONE.
static uint32_t end_of(const Candidate *c) {
  uint32_t end = c->open_comment;
  EACH_ITEM(quit, &c->quits) end = end == NONE ? *quit : MAX(end, *quit);
  return end == NONE ? NONE : source_offset(c, end);
}

static bool has_in_comment(const Candidate *c, uint32_t offset) {
  for (size_t i = 0; i < c->comments.count; i += 2)
    if (source_offset(c, c->comments.items[i]) < offset &&
        offset < source_offset(c, c->comments.items[i + 1]))
      return true;
  return false;
}

// Prose is full of commands that only assign, but seldom uses the right variables.
static bool makes_sense(Candidate *c, uint32_t index) {
  if (!c->reading.reached[index]) return false;
  const uint8_t *bytes = c->reading.reader.image.bytes;
  Command command;
  read_command(&c->reading.reader, index, &command);
  bool uses_variable = false;
  for (uint32_t at = command.operands; at < operands_end(&command); at++) {
    if (!strchr("uvw", role_at(&command, at))) continue;
    if (!c->assigned[bytes[at]]) return false;
    uses_variable = true;
  }
  return uses_variable;
}

// How many of the other reading's commands come after all that this one makes sense of, if a
// comment is to blame.
static size_t unread_code(Candidate *c, Candidate *other) {
  if (c->open_comment == NONE && !has_in_comment(other, end_of(c)) &&
      !has_in_comment(c, end_of(other)))
    return 0;
  uint32_t end = (uint32_t)c->reading.reader.image.size;
  while (end > 0 && !makes_sense(c, end - 1)) end--;
  end = source_offset(c, end);
  size_t sense = 0;
  size_t nonsense = 0;
  for (uint32_t index = (uint32_t)other->reading.reader.image.size; index-- > 0;) {
    if (index < end && source_offset(other, index) < end) break;
    uint8_t byte = other->reading.reader.image.bytes[index];
    sense += makes_sense(other, index);
    nonsense += other->reading.reached[index] && !is_space(byte) &&
                !starts_command(other->reading.reader.dialect, byte);
  }
  // Prose after a sound program is no code, however much of it may pass for some.
  return c->oddities == 0 && nonsense >= sense ? 0 : sense;
}

// ---- The choice ----

// face2017's quit is face2018's assignment.
static bool quit_looks_like_assignment(const Candidate *c) {
  Span image = c->reading.reader.image;
  EACH_ITEM(quit, &c->quits) {
    if (*quit + 2 >= image.size) continue;
    uint8_t first = image.bytes[*quit + 1];
    uint8_t second = image.bytes[*quit + 2];
    if (!is_space(first) && !is_space(second) && first != ':' && first != face2017.comment_open &&
        c->assigned[second])
      return true;
  }
  return false;
}

typedef struct {
  Pool *pool;
  Span text;
  const Dialect *winner;
  size_t margin;
  bool is_tied;
} Contest;

static void hold_contest(void *context) {
  Contest *contest = context;
  Candidate *early = read_as(&face2017, contest->pool, contest->text);
  Candidate *late = read_as(&face2018, contest->pool, contest->text);
  size_t against_early = early->oddities + unread_code(early, late);
  size_t against_late = late->oddities + unread_code(late, early);
  bool is_late = against_early == against_late ? quit_looks_like_assignment(early)
                                               : against_late < against_early;
  contest->winner = is_late ? &face2018 : &face2017;
  contest->margin = MAX(against_early, against_late) - MIN(against_early, against_late);
  // One word of a closing comment may well be a command by chance.
  contest->is_tied = contest->margin <= (early->oddities == late->oddities);
  // A closing `$` is no assignment.
  if (!is_late && late->is_cut_short && early->quits.count > 0) contest->is_tied = false;
}

Guess face_guess_dialect(Pool *pool, Span text) {
  Contest contest = {pool, .text = text};
  hold_contest(&contest);
  return (Guess){contest.winner->name, contest.is_tied};
}

const char *face_close_rival(const Module *module) {
  Pool pool = {0};
  Contest contest = {&pool, .text = module->source.text};
  pool_try(&pool, hold_contest, &contest);
  pool_free(&pool);
  const Dialect *chosen = dialect_of(module);
  if (contest.winner == chosen && contest.margin > NARROW_MARGIN) return NULL;
  return chosen == &face2017 ? face2018.name : face2017.name;
}
