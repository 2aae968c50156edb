// face's warnings. They are about code that can be reached, and there are none for a program that
// may write to its source, since that could mend anything.
#include "compiler/face/face.h"
#include "compiler/face/reading.h"
#include "runtime/text.h"

#include <stdlib.h>

// What a variable may point at, anywhere in the program, and what is done with it.
enum { HAS_BLOCK = 1, MAY_BE_IMAGE = 2, MAY_BE_COUNTER = 4, NAMES = 256 };

typedef enum { NO_BLOCK, NO_LABEL, INTO_COMMENT, CUT_SHORT, SPACED_MODE, OPEN_COMMENT } Suspicion;

typedef struct {
  uint32_t index; // of the command
  uint8_t suspicion;
  uint8_t name;
} Suspect;

typedef struct {
  Compiler *compiler;
  Reading reading;
  const uint8_t *bytes;
  uint32_t size;
  bool *in_comment; // as a reading from start to end takes each byte; NULL until it is needed

  uint8_t kinds[NAMES];
  uint64_t copied_from[NAMES][NAMES / 64];
  bool is_written_through[NAMES];
  bool is_fetched[NAMES];
  bool refers, reflects;
  uint32_t first_use[NAMES]; // plus one
  bool lacks_label[NAMES];
  VECTOR(Suspect) suspects;
} Checker;

static void suspect(Checker *c, uint32_t index, Suspicion suspicion, uint8_t name) {
  PUSH(c->reading.pool, &c->suspects, (Suspect){index, (uint8_t)suspicion, name});
}

static bool needs_block(char role) {
  return role == 'v' || role == 'w';
}

// ---- What the variables may be ----

static void note_effects(Checker *c, const Command *command) {
  const uint8_t *names = c->bytes + command->operands;
  FaceKind kind = command->syntax.kind;
  bool copies = kind == FACE_POINTER && command->syntax.detail == OP_ASSIGN;
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    char role = role_at(command, at);
    if (role == 'a' && !copies) c->kinds[c->bytes[at]] |= HAS_BLOCK;
    if (role == 'w' || role == 'n') c->is_written_through[c->bytes[at]] = true;
  }
  if (copies) bits_add(c->copied_from[names[0]], names[1]);
  if (kind == FACE_POINTER && command->syntax.detail == OP_FETCH) c->is_fetched[names[0]] = true;
  c->refers |= kind == FACE_REFER;
  if (kind != FACE_REFLECT) return;
  c->reflects = true;
  c->kinds[names[0]] |= MAY_BE_IMAGE;
  c->kinds[names[1]] |= MAY_BE_COUNTER;
}

// Follows the copies. Returns the kinds of all that may be written.
static unsigned spread_kinds(Checker *c) {
  unsigned written = 0;
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t name = 0; name < NAMES; name++) {
      uint8_t before = c->kinds[name];
      for (size_t word = 0; word < NAMES / 64; word++)
        for (uint64_t bits = c->copied_from[name][word]; bits;)
          c->kinds[name] |= c->kinds[64 * word + take_bit(&bits)];
      if (c->is_fetched[name] && c->refers) c->kinds[name] |= MAY_BE_IMAGE | MAY_BE_COUNTER;
      changed |= c->kinds[name] != before;
      if (c->is_written_through[name]) written |= c->kinds[name];
    }
  }
  return written;
}

// ---- Code and comments ----

static bool is_in_comment(Checker *c, uint32_t index) {
  if (c->in_comment) return c->in_comment[index];
  c->in_comment = pool_alloc(c->reading.pool, c->size + 1, sizeof(bool));
  const uint8_t *last = memrchr(c->bytes, c->reading.reader.dialect->comment_open, c->size);
  for (uint32_t at = 0; last && c->bytes + at <= last;) {
    Command command;
    read_command(&c->reading.reader, at, &command);
    if (command.syntax.kind == FACE_COMMENT && !is_unclosed_comment(&c->reading, &command))
      memset(c->in_comment + at + 1, true, command.end - at - 1);
    at = command.end;
  }
  return c->in_comment[index];
}

// Of the line, or a comment that opens or closes in it.
static uint32_t end_of_code(const Checker *c, uint32_t at, uint32_t limit) {
  const Dialect *dialect = c->reading.reader.dialect;
  while (at < limit && c->bytes[at] != '\n' && c->bytes[at] != dialect->comment_open &&
         c->bytes[at] != dialect->comment_close)
    at++;
  return at;
}

// If the text is nothing but whole commands, returns how often they use a variable; otherwise -1.
// With `kinds`, each such variable must have a block, there or from an earlier one of the commands.
static int uses_as_code(Checker *c, uint32_t at, uint32_t end, uint8_t *kinds) {
  int uses = 0;
  while (at < end) {
    Command command;
    read_command(&c->reading.reader, at, &command);
    if (command.end > end || (command.syntax.kind == FACE_BLANK && !is_space(c->bytes[at])))
      return -1;
    for (uint32_t i = command.operands; i < operands_end(&command); i++) {
      char role = role_at(&command, i);
      if (is_space(c->bytes[i]) || (kinds && needs_block(role) && !kinds[c->bytes[i]])) return -1;
      if (kinds && role == 'a') kinds[c->bytes[i]] |= HAS_BLOCK;
      uses += needs_block(role);
    }
    at = command.end;
  }
  return uses;
}

// A label in a comment may be a trick, if code follows it there.
static bool lands_in_prose(Checker *c, uint32_t target) {
  enum { ENOUGH = 200 };
  uint32_t label = target - 1;
  uint32_t limit = MIN(c->size, target + ENOUGH);
  while (target < limit && is_space(c->bytes[target])) target++;
  uint32_t end = end_of_code(c, target, limit);
  bool is_code = end == target
                     ? end == limit || c->bytes[end] != c->reading.reader.dialect->comment_close
                     : end == limit || uses_as_code(c, target, end, NULL) >= 0;
  return !is_code && is_in_comment(c, label);
}

// Whether the last words of a line are code.
static bool ends_in_code(Checker *c, uint32_t start, uint32_t end, const uint8_t *kinds) {
  enum { LONGEST_TAIL = 200 };
  for (uint32_t at = end - MIN(end - start, LONGEST_TAIL); at < end; at++) {
    uint8_t known[NAMES];
    if (is_space(c->bytes[at - 1]) && uses_as_code(c, at, end, memcpy(known, kinds, NAMES)) > 1)
      return true;
  }
  return false;
}

// A comment that lacks its end lasts until that of the next one, or of the source. Code in any
// other comment has been put there on purpose. What the code would have assigned counts as
// assigned.
static bool swallows_code(Checker *c, const Command *comment) {
  uint8_t kinds[NAMES];
  uint8_t opener = c->reading.reader.dialect->comment_open;
  bool is_unclosed = is_unclosed_comment(&c->reading, comment);
  uint32_t at = end_of_code(c, comment->start + 1, comment->end);
  bool has_code = is_unclosed && ends_in_code(c, comment->start + 1, at, c->kinds);
  bool swallows = has_code;
  memcpy(kinds, c->kinds, NAMES);
  for (; at < comment->end; at = end_of_code(c, at + 1, comment->end)) {
    swallows |= has_code && (is_unclosed || c->bytes[at] == opener);
    if (c->bytes[at] == '\n')
      has_code |= uses_as_code(c, at + 1, end_of_code(c, at + 1, comment->end), kinds) > 0;
  }
  swallows |= has_code && is_unclosed;
  if (swallows) memcpy(c->kinds, kinds, NAMES);
  return swallows;
}

// ---- Finding suspects ----

static void follow_jump(Checker *c, const Command *jump) {
  uint8_t name = c->bytes[jump->end - 1];
  uint32_t target = reading_target(&c->reading, jump);
  if (target == NONE) {
    if (!c->lacks_label[name]) suspect(c, jump->start, NO_LABEL, name);
    c->lacks_label[name] = true;
  } else if (target < c->size && !c->reading.reached[target] && lands_in_prose(c, target)) {
    suspect(c, jump->start, INTO_COMMENT, name);
    const uint8_t *close = memchr(c->bytes + target, c->reading.reader.dialect->comment_close,
                                  MIN(c->size - target, 4096));
    target = close ? (uint32_t)(close + 1 - c->bytes) : NONE;
  }
  reading_visit(&c->reading, target);
}

static bool may_swallow(const Checker *c, const Command *comment) {
  enum { SHORT = 200 };
  uint32_t size = comment->end - comment->start;
  return size > SHORT || is_unclosed_comment(&c->reading, comment) ||
         memchr(c->bytes + comment->start, '\n', size);
}

// As in `+a bc 1a`, where the first space has left the c to start a command.
static bool assigns_space_by_a_slip(const Checker *c, const Command *command) {
  enum { JUST_BEFORE = 6 };
  uint8_t name = command->syntax.operands[0] == 'a' ? c->bytes[command->operands] : 0;
  return is_space(name) && !c->kinds[name] && c->first_use[name] &&
         command->start - c->first_use[name] < JUST_BEFORE;
}

static void visit(Checker *c, const Command *command) {
  FaceKind kind = command->syntax.kind;
  if (!assigns_space_by_a_slip(c, command)) note_effects(c, command);
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    uint32_t *first = &c->first_use[c->bytes[at]];
    char role = role_at(command, at);
    if (needs_block(role) && command->start < *first - 1) *first = command->start + 1;
    // What follows a jump through the counter may be data.
    if ((role == 'w' || role == 'n') && (c->kinds[c->bytes[at]] & MAY_BE_COUNTER))
      c->reading.next = NONE;
  }
  if (is_jump(command)) follow_jump(c, command);
  if (kind == FACE_COMMENT && may_swallow(c, command)) suspect(c, command->start, OPEN_COMMENT, 0);
  if (kind == FACE_CUT_SHORT) suspect(c, command->start, CUT_SHORT, 0);
  if (kind == FACE_MODE && c->bytes[command->operands] == ' ' && command->end + 1 < c->size &&
      mode_of_letter(c->bytes[command->end], true) != MODE_UNKNOWN &&
      is_space(c->bytes[command->end + 1]))
    suspect(c, command->start, SPACED_MODE, ' ');
}

// Returns false if the program may rewrite itself.
static bool find_suspects(Checker *c) {
  for (Command command; reading_next(&c->reading, &command);) visit(c, &command);
  // A program that sets its counter may go on anywhere.
  for (uint32_t at = spread_kinds(c) & MAY_BE_COUNTER ? 0 : c->size; at < c->size; at++) {
    if (c->reading.reached[at] || is_in_comment(c, at)) continue;
    Command command;
    read_command(&c->reading.reader, at, &command);
    note_effects(c, &command);
  }
  for (size_t name = 0; name < NAMES; name++)
    if (c->first_use[name]) suspect(c, c->first_use[name] - 1, NO_BLOCK, (uint8_t)name);
  return !(spread_kinds(c) & MAY_BE_IMAGE);
}

// ---- Wording ----

static Glyph shown(uint8_t name) {
  return first_glyph((Span){&name, 1});
}

static uint8_t other_case(uint8_t name) {
  return is_letter(name) ? name ^ 0x20 : name;
}

typedef struct {
  char text[96];
} Advice;

static Advice advice_on_label(const Checker *c, const Command *jump, uint8_t name) {
  Advice advice;
  const FaceReader *reader = &c->reading.reader;
  uint8_t condition = c->bytes[jump->operands];
  if (find_label(reader, (uint8_t)other_case(name), 0) != NONE)
    snprintf(advice.text, sizeof advice, "did you mean ':%c'?", other_case(name));
  else if (find_label(reader, condition, 0) != NONE && c->kinds[name])
    stpcpy(advice.text, "the variable to test comes first, and then the label");
  else
    snprintf(advice.text, sizeof advice, "put ':%s' where it should go on", shown(name).shown);
  return advice;
}

static Advice advice_on_variable(const Checker *c, const Command *command, uint8_t name) {
  Advice advice;
  FaceKind kind = command->syntax.kind;
  if (kind == FACE_TRANSFER && c->bytes[command->end - 1] == name)
    snprintf(advice.text, sizeof advice, "make it a stream with '%c%s'",
             command->syntax.detail == OP_READ ? 'i' : 'o', shown(name).shown);
  else if (!c->reflects)
    stpcpy(advice.text, "a program gets its first pointers from '\\', as in '\\si'");
  else if (c->kinds[other_case(name)])
    snprintf(advice.text, sizeof advice, "did you mean '%c'?", other_case(name));
  else if (name >= '0' && name <= '9')
    stpcpy(advice.text,
           "an operand is always a variable, and constants have one digit, as in '7a'");
  else
    snprintf(advice.text, sizeof advice, "give it one with 'c%s' and a size", shown(name).shown);
  return advice;
}

static void warn_of_name(Checker *c, uint32_t offset, const Suspect *s) {
  Command command;
  read_command(&c->reading.reader, s->index, &command);
  if (s->suspicion == NO_LABEL)
    warn(c->compiler, offset, "there is no label ':%s' for this jump; %s", shown(s->name).shown,
         advice_on_label(c, &command, s->name).text);
  else
    warn(c->compiler, offset, "the variable '%s' never gets a block, so this faults; %s",
         shown(s->name).shown, advice_on_variable(c, &command, s->name).text);
}

// If the command starts in the letters of a word such as :loop, returns where that starts.
static uint32_t start_of_long_label(const Checker *c, uint32_t index) {
  enum { LONGEST = 16 };
  uint32_t start = index;
  while (start > 0 && index - start < LONGEST && is_letter(c->bytes[start])) start--;
  bool is_word = start == 0 || is_space(c->bytes[start - 1]);
  return is_word && start < index && c->bytes[start] == ':' && c->reading.reached[start] ? start
                                                                                         : NONE;
}

// Whether a comment of C, or of the other dialect, opens here. face2018 has dropped its #.
static bool opens_foreign_comment(const Checker *c, uint32_t at) {
  const Module *module = c->compiler->module;
  if (c->bytes[at] == ' ' && module->source.text.bytes[module_source_offset(module, at)] == '#')
    return true;
  return (at == 0 || is_space(c->bytes[at - 1])) && at + 2 < c->size &&
         (!memcmp(c->bytes + at, "// ", 3) ||
          (c->bytes[at] == '(' && !starts_command(c->reading.reader.dialect, '(')));
}

// Where a line has a foreign comment, or the first of many letters that are no command, or NONE.
static uint32_t start_of_prose(const Checker *c, uint32_t start, uint32_t end) {
  uint32_t first = NONE;
  size_t strays = 0;
  for (uint32_t at = start; at < end; at++) {
    if (c->reading.reached[at] && opens_foreign_comment(c, at)) return at;
    if (!c->reading.reached[at] || !is_letter(c->bytes[at]) ||
        starts_command(c->reading.reader.dialect, c->bytes[at]))
      continue;
    first = MIN(first, at);
    strays++;
  }
  return strays >= STRAYS_IN_PROSE ? first : NONE;
}

// Returns whether the reading is out of step from here on.
static bool warn_of(Checker *c, const Suspect *s, uint32_t prose) {
  const Dialect *dialect = c->reading.reader.dialect;
  const Module *module = c->compiler->module;
  uint32_t offset = module_source_offset(module, s->index);
  uint32_t label = start_of_long_label(c, s->index);
  if (s->suspicion == OPEN_COMMENT)
    warn(c->compiler, offset, "this comment swallows the code after it; end it with '%c'",
         dialect->comment_close);
  else if (s->suspicion == INTO_COMMENT)
    warn(c->compiler, offset,
         "this jump lands in a comment, which has ':%s' in it; reword the comment, or rename the "
         "label",
         shown(s->name).shown);
  else if (label != NONE)
    warn(c->compiler, module_source_offset(module, label),
         "a label's name is one byte, so the rest of this word runs as code");
  else if (prose != NONE)
    warn(c->compiler, module_source_offset(module, MIN(prose, s->index)),
         "this looks like text, but runs as code; in %s a comment is written %c like this %c",
         dialect->name, dialect->comment_open, dialect->comment_close);
  else if (s->suspicion == CUT_SHORT)
    warn(c->compiler, offset, "the source ends before this command has all its operands");
  else if (s->name == '\n')
    warn(c->compiler, offset,
         "this command takes the end of the line as an operand; it needs more");
  else if (is_space(s->name))
    warn(c->compiler, offset,
         "this command takes a space as an operand; spaces go between commands");
  else
    warn_of_name(c, offset, s);
  return label != NONE || prose != NONE || is_space(s->name);
}

// As in `c a i`, which assigns to a space that nothing uses, with the size in a.
static void blame_unused_space(Checker *c, Suspect *s) {
  Command command;
  read_command(&c->reading.reader, s->index, &command);
  for (uint32_t at = command.operands; at < operands_end(&command); at++)
    if (is_space(c->bytes[at]) && !c->first_use[c->bytes[at]]) s->name = c->bytes[at];
}

// Of two in one command, only the first is told. White space explains the other, and so may a
// label.
static int compare_suspects(const void *left, const void *right) {
  const Suspect *x = left;
  const Suspect *y = right;
  if (x->index != y->index) return x->index > y->index ? 1 : -1;
  if (is_space(x->name) != is_space(y->name)) return is_space(x->name) ? -1 : 1;
  return x->suspicion != y->suspicion ? y->suspicion - x->suspicion : x->name - y->name;
}

// A slip puts the reading out of step for the rest of its line, which is then passed over.
static void warn_of_suspects(Checker *c) {
  uint32_t comment_end = 0;
  uint32_t line_end = 0;
  uint32_t prose = NONE;
  uint32_t last_index = NONE;
  bool is_out_of_step = false;
  EACH_ITEM(s, &c->suspects) {
    if (s->suspicion == NO_BLOCK && c->kinds[s->name]) continue;
    if (s->suspicion == NO_BLOCK) blame_unused_space(c, s);
    if (s->suspicion == OPEN_COMMENT) {
      Command comment;
      read_command(&c->reading.reader, s->index, &comment);
      bool is_new = comment.end != comment_end;
      comment_end = comment.end;
      if (!is_new || !swallows_code(c, &comment)) continue;
    }
    if (s->index >= line_end) {
      Span line = source_line(&(Source){.text = {c->bytes, c->size}}, s->index);
      uint32_t line_start = (uint32_t)(line.bytes - c->bytes);
      line_end = line_start + (uint32_t)line.size;
      prose = start_of_prose(c, line_start, line_end);
      is_out_of_step = false;
    }
    if (!is_out_of_step && s->index != last_index) is_out_of_step = warn_of(c, s, prose);
    last_index = s->index;
  }
}

void check_face(Compiler *compiler) {
  if (!wants_warnings(compiler)) return;
  const Module *module = compiler->module;
  Checker *c = pool_alloc(&compiler->scratch, 1, sizeof *c);
  c->compiler = compiler;
  c->bytes = module->image.items;
  c->size = (uint32_t)module->image.count;
  reading_open(&c->reading, dialect_of(module), (Span){c->bytes, c->size}, &compiler->scratch);
  if (find_suspects(c) && c->suspects.count > 0) {
    qsort(c->suspects.items, c->suspects.count, sizeof(Suspect), compare_suspects);
    warn_of_suspects(c);
  }
  pool_release(&compiler->scratch, c->reading.reached);
  pool_release(&compiler->scratch, c->in_comment);
}
