// face's warnings. They are about code that can be reached, and there are none for a program that
// may write to its source, since that could mend anything.
#include "compiler/face/checker.h"
#include "compiler/face/face.h"
#include "compiler/tape/tape.h"
#include "runtime/text.h"

#include <stdlib.h>

// ---- Finding suspects ----

typedef struct {
  uint32_t first_use;  // the command that first needs its block, plus one
  uint32_t first_move; // the same for one that moves it
  uint32_t mentions;
  uint32_t first_assignment; // and for one that assigns it, other than by a slip
} Usage;

static void note_operands(const Checker *c, const Command *command, Usage *usages) {
  enum { JUST_BEFORE = 6 };
  FaceKind kind = command->syntax.kind;
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    Usage *usage = &usages[c->bytes[at]];
    char role = role_at(command, at);
    usage->mentions += role != 'l' && role != 't';
    if (needs_block(role) && !usage->first_use) usage->first_use = command->start + 1;
    if (role == 'u' && (kind == FACE_STEP || kind == FACE_SHIFT))
      usage->first_move = command->start + 1;
    // As in `+a bc 1a`, where the first space has left the c to start a command.
    bool is_slip = usage->first_use && command->start - usage->first_use < JUST_BEFORE;
    if (role == 'a' && !is_slip && !usage->first_assignment)
      usage->first_assignment = command->start + 1;
  }
}

static void check_command(Checker *c, const Command *command) {
  FaceKind kind = command->syntax.kind;
  uint8_t name = c->bytes[command->end - 1];
  if (is_jump(command) && !c->lacks_label[name] &&
      reading_target(&c->paths->reading, command) == NONE) {
    suspect(c, CODE_MISSING_LABEL, command->start, command->end, name);
    c->lacks_label[name] = true;
  }
  if (kind == FACE_CUT_SHORT) suspect(c, CODE_CUT_SHORT, command->start, command->end, 0);
  if (kind == FACE_MODE && name == ' ' && command->end + 1 < c->size &&
      mode_of_letter(c->bytes[command->end], true) != MODE_UNKNOWN &&
      is_space(c->bytes[command->end + 1]))
    suspect(c, CODE_SPACE_OPERAND, command->start, command->end, ' ');
}

static void suspect_variable(Checker *c, const Usage *usages, uint32_t index, uint8_t name) {
  Command command = command_at(c, index);
  // As in `c a i`, which assigns to a space that nothing uses, with the size in a.
  for (uint32_t at = command.operands; at < operands_end(&command); at++)
    if (is_space(c->bytes[at]) && !usages[c->bytes[at]].first_use) name = c->bytes[at];
  suspect(c, is_space(name) ? CODE_SPACE_OPERAND : CODE_NULL_VARIABLE, index, command.end, name);
}

static void check_names(Checker *c) {
  Usage usages[MAX_POINTERS] = {0};
  for (uint32_t at = 0; at < c->size; at++) {
    if (!c->paths->reading.reached[at] || !(c->paths->landmarks[at] & STARTS_COMMAND)) continue;
    Command command = command_at(c, at);
    pool_tick(&c->compiler->scratch);
    note_operands(c, &command, usages);
    check_command(c, &command);
  }
  for (unsigned name = 0; name < MAX_POINTERS; name++) {
    const Usage *usage = &usages[name];
    // A null pointer that is moved can serve as a counter, but not if nothing else names it.
    uint32_t use = usage->first_use || usage->mentions > 1 ? usage->first_use : usage->first_move;
    bool is_null = !c->paths->kinds[name] || (is_space((int)name) && !usage->first_assignment);
    if (use && is_null) suspect_variable(c, usages, use - 1, (uint8_t)name);
  }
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
  const FaceReader *reader = &c->paths->reading.reader;
  uint8_t condition = c->bytes[jump->operands];
  if (find_label(reader, (uint8_t)other_case(name), 0) != NONE)
    snprintf(advice.text, sizeof advice, "did you mean ':%c'?", other_case(name));
  else if (find_label(reader, condition, 0) != NONE && c->paths->kinds[name])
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
  else if (!c->paths->reflects)
    stpcpy(advice.text, "a program gets its first pointers from '\\', as in '\\si'");
  else if (c->paths->kinds[other_case(name)])
    snprintf(advice.text, sizeof advice, "did you mean '%c'?", other_case(name));
  else if (name >= '0' && name <= '9')
    stpcpy(advice.text,
           "an operand is always a variable, and constants have one digit, as in '7a'");
  else
    snprintf(advice.text, sizeof advice, "give it one with 'c%s' and a size", shown(name).shown);
  return advice;
}

static Finding finding_for(const Checker *c, DiagnosticCode code, uint32_t start, uint32_t end) {
  const Module *module = c->compiler->module;
  return finding(code, module_source_offset(module, start), module_source_offset(module, end));
}

// The text of a finding, or nothing if it is too long for a replacement.
typedef struct {
  char text[MESSAGE_SIZE];
} Draft;

static Draft draft_of(const Checker *c, Finding found) {
  Draft draft = {""};
  size_t size = found.end - found.start;
  if (size < sizeof draft - sizeof " ;")
    memcpy(draft.text, c->compiler->module->source.text.bytes + found.start, size);
  return draft;
}

static void warn_of_label(Checker *c, const Suspect *s, Finding found) {
  Command jump = command_at(c, s->start);
  char mended[sizeof "?cx"] = "";
  memcpy(mended, c->bytes + s->start, s->end - s->start);
  mended[s->end - s->start - 1] = (char)other_case(s->name);
  if (find_label(&c->paths->reading.reader, other_case(s->name), 0) != NONE &&
      strlen(mended) == found.end - found.start)
    found.replacement = mended;
  warn(c->compiler, found, "there is no label ':%s' for this jump; %s", shown(s->name).shown,
       advice_on_label(c, &jump, s->name).text);
}

static void warn_of_variable(Checker *c, const Suspect *s) {
  Command command = command_at(c, s->start);
  uint32_t at = command.operands;
  while (c->bytes[at] != s->name) at++;
  Finding found = finding_for(c, s->code, at, at + 1);
  const char mended[] = {(char)other_case(s->name), '\0'};
  if (c->paths->kinds[other_case(s->name)]) found.replacement = mended;
  bool only_moves = command.syntax.operands[0] == 'u' && at == command.operands;
  warn(c->compiler, found, "the variable '%s' never gets a block, so this %s; %s",
       shown(s->name).shown, only_moves ? "does nothing" : "faults",
       advice_on_variable(c, &command, s->name).text);
}

// Returns false if it is none of those that mend_slips finds.
static bool warn_of_slip(Checker *c, const Suspect *s, Finding found) {
  uint8_t close = c->dialect->comment_close;
  Draft mended = draft_of(c, found);
  switch (s->code) {
  case CODE_RUNAWAY_COMMENT:
    if (*mended.text) found.replacement = mended.text;
    memcpy(mended.text + strlen(mended.text), (char[]){' ', (char)close}, 2);
    warn(c->compiler, found, "this comment swallows the code after it; end it with '%c'", close);
    return true;
  case CODE_EARLY_COMMENT_END:
    found.replacement = c->dialect->nests_brackets ? "]" : ",";
    warn(c->compiler, found,
         "this '%c' ends the comment, so the text after it runs as code; a comment can't hold one",
         close);
    return true;
  case CODE_JUMP_INTO_COMMENT:
    warn(c->compiler, found,
         "this jump lands in a comment, which has ':%s' in it; reword the comment, or rename the "
         "label",
         shown(s->name).shown);
    return true;
  case CODE_LONG_LABEL:
    mended.text[*mended.text == '?' ? strlen("?cx") : strlen(":x")] = '\0';
    found.replacement = mended.text;
    warn(c->compiler, found, "a label's name is one byte, so the rest of this word runs as code");
    return true;
  default: return false;
  }
}

// Whether a comment of C, or of the other dialect, opens here. face2018 has dropped its #.
static bool opens_foreign_comment(const Checker *c, uint32_t at) {
  const Module *module = c->compiler->module;
  if (c->bytes[at] == ' ' && module->source.text.bytes[module_source_offset(module, at)] == '#')
    return true;
  return (at == 0 || is_space(c->bytes[at - 1])) && at + 2 < c->size &&
         (!memcmp(c->bytes + at, "// ", 3) ||
          (c->bytes[at] == '(' && !starts_command(c->dialect, '(')));
}

// Where a line has a foreign comment, or the first of many letters that are no command, or NONE.
static uint32_t start_of_prose(const Checker *c, uint32_t start, uint32_t end) {
  uint32_t first = NONE;
  size_t strays = 0;
  for (uint32_t at = start; at < end; at++) {
    if (c->paths->reading.reached[at] && opens_foreign_comment(c, at)) return at;
    if (!c->paths->reading.reached[at] || !is_letter(c->bytes[at]) ||
        starts_command(c->dialect, c->bytes[at]))
      continue;
    first = MIN(first, at);
    strays++;
  }
  return strays >= STRAYS_IN_PROSE ? first : NONE;
}

// Returns whether the reading is out of step from here on.
static bool warn_of(Checker *c, const Suspect *s, uint32_t prose, uint32_t line_end) {
  const Dialect *dialect = c->dialect;
  Finding found = finding_for(c, s->code, s->start, s->end);
  if (warn_of_slip(c, s, found)) return false;
  if (prose != NONE)
    warn(c->compiler, finding_for(c, CODE_TEXT_AS_CODE, MIN(prose, s->start), line_end),
         "this looks like text, but runs as code; in %s a comment is written %c like this %c",
         dialect->name, dialect->comment_open, dialect->comment_close);
  else if (s->code == CODE_CUT_SHORT)
    warn(c->compiler, found, "the source ends before this command has all its operands");
  else if (s->name == '\n')
    warn(c->compiler, found, "this command takes the end of the line as an operand; it needs more");
  else if (is_space(s->name))
    warn(c->compiler, found,
         "this command takes a space as an operand; spaces go between commands");
  else if (s->code == CODE_MISSING_LABEL)
    warn_of_label(c, s, found);
  else
    warn_of_variable(c, s);
  return prose != NONE || is_space(s->name);
}

// Of two in one command, only the first is told. White space explains the other, and so may a
// label.
static int compare_suspects(const void *left, const void *right) {
  const Suspect *x = left;
  const Suspect *y = right;
  if (x->start != y->start) return x->start > y->start ? 1 : -1;
  if (is_space(x->name) != is_space(y->name)) return is_space(x->name) ? -1 : 1;
  return x->code != y->code ? (int)x->code - (int)y->code : x->name - y->name;
}

// A slip puts the reading out of step for the rest of its line, which is then passed over.
static void warn_of_suspects(Checker *c) {
  const Module *module = c->compiler->module;
  Source image = {.text = {module->image.items, module->image.count}};
  uint32_t line_end = 0;
  uint32_t prose = NONE;
  uint32_t last_start = NONE;
  bool is_out_of_step = false;
  qsort(c->suspects.items, c->suspects.count, sizeof(Suspect), compare_suspects);
  EACH_ITEM(s, &c->suspects) {
    if (s->start >= line_end) {
      Span line = source_line(&image, s->start);
      uint32_t line_start = (uint32_t)(line.bytes - image.text.bytes);
      line_end = line_start + (uint32_t)line.size;
      prose = start_of_prose(c, line_start, line_end);
      is_out_of_step = false;
    }
    if (!is_out_of_step && s->start != last_start) is_out_of_step = warn_of(c, s, prose, line_end);
    last_start = s->start;
  }
}

void check_face(Compiler *compiler, Paths *paths) {
  // A slip may hide others, which show once it is mended.
  enum { MOST_ROUNDS = 4, READINGS = 16, LEAST_PATIENCE = 1 << 20 };
  if (!wants_warnings(compiler) || (!paths->reflects && warn_if_tape(compiler))) return;
  if (compiler->guess_is_tied) warn_of_tie(compiler, paths);
  Pool *pool = &compiler->scratch;
  const ByteVector *image = &compiler->module->image;
  Checker c = {compiler,
               dialect_of(compiler->module),
               pool_copy(pool, image->items, image->count),
               (uint32_t)image->count,
               paths,
               .patience = READINGS * image->count + LEAST_PATIENCE};
  for (int round = 0; round < MOST_ROUNDS && mend_slips(&c); round++) {
    paths_release(paths);
    pool_release(pool, c.in_comment);
    c.in_comment = NULL;
    paths_find(paths, c.dialect, (Span){c.bytes, c.size}, pool);
  }
  if (!paths->may_rewrite) check_names(&c);
  if (!paths->may_rewrite && c.suspects.count > 0) warn_of_suspects(&c);
  pool_release(pool, c.in_comment);
  pool_release(pool, c.bytes);
}
