#include "compiler/face/checker.h"
#include "runtime/system/gnu.h"

// In bytes: how far a slip is followed.
enum { LONGEST_WORD = 24, LONGEST_LINE = 200, LONGEST_COMMENT = 2000 };

// Bytes of the copy that are to become one other. They wait, since all reading must be done first.
typedef struct {
  uint32_t start, end;
  uint8_t byte;
} Patch;

typedef struct {
  Checker *c;
  const uint8_t *bytes;
  bool is_stream[MAX_POINTERS]; // the program may use it as one
  VECTOR(Patch) patches;
} Mender;

static void patch(Mender *m, uint32_t start, uint32_t end, uint8_t byte) {
  PUSH(&m->c->compiler->scratch, &m->patches, (Patch){start, end, byte});
}

static bool may_read(Checker *c, size_t size) {
  c->patience -= MIN(c->patience, size);
  return c->patience > 0;
}

// ---- Code and text ----

// Of the line, or a comment that opens or closes in it.
static uint32_t end_of_code(const Checker *c, uint32_t at, uint32_t limit) {
  while (at < limit && c->bytes[at] != '\n' && c->bytes[at] != c->dialect->comment_open &&
         c->bytes[at] != c->dialect->comment_close)
    at++;
  return at;
}

enum { NOT_CODE = -1 };

// If the text is nothing but whole commands, returns how many signs there are that this is no
// chance. With `kinds`, each variable that is used must have a block, there or from these commands.
static int signs_of_code(Checker *c, uint32_t at, uint32_t end, uint8_t *kinds) {
  int signs = 0;
  while (at < end) {
    Command command = command_at(c, at);
    FaceKind kind = command.syntax.kind;
    if (command.end > end || (kind == FACE_BLANK && !is_space(c->bytes[at]))) return NOT_CODE;
    for (uint32_t i = command.operands; i < operands_end(&command); i++) {
      char role = role_at(&command, i);
      uint8_t name = c->bytes[i];
      if (is_space(name) || (kinds && needs_block(role) && !kinds[name])) return NOT_CODE;
      if (kinds && role == 'a') kinds[name] |= HAS_BLOCK;
      signs += needs_block(role);
    }
    signs +=
        kind > FACE_COMMENT && !is_alphanumeric(c->bytes[at]) && command.syntax.operands[0] != 'w';
    at = command.end;
  }
  return signs;
}

static uint32_t skip_space(const Checker *c, uint32_t at, uint32_t limit) {
  while (at < limit && is_space(c->bytes[at])) at++;
  return at;
}

// Whether the next thing from here on is text, or the end of a comment.
static bool is_before_prose(Checker *c, uint32_t at) {
  uint32_t limit = MIN(c->size, at + LONGEST_LINE);
  at = skip_space(c, at, limit);
  uint32_t end = end_of_code(c, at, limit);
  if (end == limit && limit < c->size) return false;
  return end == at ? at < limit && c->bytes[at] == c->dialect->comment_close
                   : signs_of_code(c, at, end, NULL) == NOT_CODE;
}

// ---- Comments ----

// If the last words of a line are code, returns the white space before them. Otherwise NONE.
static uint32_t find_code_at_end(Checker *c, uint32_t start, uint32_t end) {
  for (uint32_t at = end - MIN(end - start, LONGEST_LINE); at < end; at++) {
    uint8_t kinds[MAX_POINTERS];
    if (is_space(c->bytes[at - 1]) && may_read(c, end - at) &&
        signs_of_code(c, at, end, memcpy(kinds, c->paths->kinds, sizeof kinds)) > 1)
      return at - 1;
  }
  return NONE;
}

// A comment that lacks its end lasts until that of the next one, or of the source. Code in any
// other comment has been put there on purpose. Returns where it should have ended, or NONE.
static uint32_t find_missing_end(Checker *c, const Command *comment) {
  uint8_t kinds[MAX_POINTERS];
  memcpy(kinds, c->paths->kinds, sizeof kinds);
  bool is_unclosed = is_unclosed_comment(&c->paths->reading, comment);
  uint32_t at = end_of_code(c, comment->start + 1, comment->end);
  bool meets_next = at < comment->end && c->bytes[at] == c->dialect->comment_open;
  uint32_t missing = is_unclosed || meets_next ? find_code_at_end(c, comment->start + 1, at) : NONE;
  for (; at < comment->end; at = end_of_code(c, at + 1, comment->end)) {
    if (missing != NONE && c->bytes[at] == c->dialect->comment_open) return missing;
    if (missing == NONE && c->bytes[at] == '\n' &&
        signs_of_code(c, at + 1, end_of_code(c, at + 1, comment->end), kinds) > 0)
      missing = at;
  }
  return is_unclosed ? missing : NONE;
}

// As in `( the (whole) text )` and `# first; then ;`. Returns the end that was meant, or NONE.
static uint32_t find_later_end(Checker *c, const Command *comment) {
  const Dialect *dialect = c->dialect;
  size_t unclosed = 0;
  for (uint32_t at = comment->start + 1; dialect->nests_brackets && at < comment->end; at++)
    unclosed += c->bytes[at] == dialect->comment_open;
  if (!may_read(c, LONGEST_WORD) || (unclosed == 0 && !is_before_prose(c, comment->end)))
    return NONE;
  uint32_t end = NONE;
  size_t depth = 0;
  uint32_t limit = MIN(c->size, comment->end + LONGEST_COMMENT);
  for (uint32_t at = comment->end; at < limit && may_read(c, 1); at++) {
    if (c->bytes[at] == dialect->comment_open) {
      if (!dialect->nests_brackets || (unclosed == 0 && c->bytes[at - 1] == '\n')) break;
      depth++;
    } else if (c->bytes[at] == dialect->comment_close && depth > 0) {
      depth--;
    } else if (c->bytes[at] == dialect->comment_close) {
      end = at;
      if (unclosed <= 1) break;
      unclosed--;
    }
  }
  bool is_harmless = end == NONE || signs_of_code(c, comment->end, end, NULL) != NOT_CODE;
  return is_harmless ? NONE : end;
}

// Returns where to look on.
static uint32_t mend_comment(Mender *m, const Command *comment) {
  Checker *c = m->c;
  if (!may_read(c, comment->end - comment->start)) return comment->end;
  uint32_t end = find_missing_end(c, comment);
  if (end != NONE) {
    suspect(c, CODE_RUNAWAY_COMMENT, comment->start, end, 0);
    patch(m, end, end + 1, c->dialect->comment_close);
    return comment->end;
  }
  end = find_later_end(c, comment);
  if (end == NONE) return comment->start + 1;
  suspect(c, CODE_EARLY_COMMENT_END, comment->end - 1, comment->end, 0);
  for (uint32_t at = comment->end - 1; at < end; at++)
    if (m->bytes[at] == c->dialect->comment_close) patch(m, at, at + 1, ' ');
  return end + 1;
}

static bool is_in_comment(Checker *c, uint32_t index) {
  if (c->in_comment) return c->in_comment[index];
  c->in_comment = pool_alloc(&c->compiler->scratch, c->size + 1, sizeof(bool));
  const uint8_t *last = find_last_byte((Span){c->bytes, c->size}, c->dialect->comment_open);
  for (uint32_t at = 0; last && c->bytes + at <= last;) {
    Command command = command_at(c, at);
    if (command.syntax.kind == FACE_COMMENT && !is_unclosed_comment(&c->paths->reading, &command))
      memset(c->in_comment + at + 1, true, command.end - at - 1);
    at = command.end;
  }
  return c->in_comment[index];
}

// ---- Labels ----

// The end of a word that has white space or a comment after it, or else `at`.
static uint32_t end_of_word(const Checker *c, uint32_t at) {
  uint32_t end = at;
  while (end < MIN(c->size, at + LONGEST_WORD) &&
         (is_alphanumeric(c->bytes[end]) || c->bytes[end] == '_'))
    end++;
  bool stands_alone =
      end == c->size || is_space(c->bytes[end]) || c->bytes[end] == c->dialect->comment_open;
  return stands_alone ? end : at;
}

// As `scan` and `emit` can be, whose ends happen to be commands.
static bool can_be_spoken(const uint8_t *word, size_t size) {
  for (size_t i = 0; i < size; i++)
    if (word[i] < 'a' || word[i] > 'z') return false;
  return size > 3 && strchr("aeious", word[0]) && strchr("cmprw", word[1]) &&
         strchr("aeioulr", word[2]);
}

// Whether what follows a label's name makes sense as code.
static bool is_golfed(const Mender *m, uint32_t name, uint32_t end) {
  uint8_t kinds[MAX_POINTERS];
  memcpy(kinds, m->c->paths->kinds, sizeof kinds);
  if (signs_of_code(m->c, name + 1, end, kinds) == NOT_CODE) return false;
  for (uint32_t at = name + 1; at < end;) {
    Command command = command_at(m->c, at);
    if (command.syntax.kind == FACE_POINT && !m->is_stream[m->bytes[command.operands]])
      return false;
    at = command.end;
  }
  return !can_be_spoken(m->bytes + name, end - name);
}

// For a label or a branch. Returns whether it has a word for a name.
static bool mend_word(Mender *m, uint32_t start, uint32_t name) {
  Checker *c = m->c;
  uint32_t end = end_of_word(c, name);
  if (end < name + 2 || (start > 0 && !is_space(m->bytes[start - 1])) || is_golfed(m, name, end))
    return false;
  suspect(c, CODE_LONG_LABEL, start, end, m->bytes[name]);
  patch(m, name + 1, end, ' ');
  return true;
}

static void mend_jump(Mender *m, const Command *jump) {
  Checker *c = m->c;
  uint32_t name = jump->end - 1;
  uint32_t target = reading_target(&c->paths->reading, jump);
  uint32_t end = end_of_word(c, name);
  if (target != NONE && end > jump->end && end_of_word(c, target - 1) - target == end - jump->end &&
      !memcmp(m->bytes + target, m->bytes + jump->end, end - jump->end) && !is_golfed(m, name, end))
    patch(m, jump->end, end, ' '); // the label gets the warning
  else if (jump->syntax.kind == FACE_BRANCH)
    mend_word(m, jump->start, name);

  // A label in a comment may be a trick, if code follows it there.
  if (target == NONE || c->lacks_label[m->bytes[name]] || !may_read(c, LONGEST_WORD) ||
      !is_before_prose(c, target) || !is_in_comment(c, target - 1))
    return;
  suspect(c, CODE_JUMP_INTO_COMMENT, jump->start, jump->end, m->bytes[name]);
  c->lacks_label[m->bytes[name]] = true;
  patch(m, target - 2, target - 1, ' ');
}

// ---- The whole program ----

static void find_streams(Mender *m) {
  for (uint32_t at = 0; at < m->c->size; at++) {
    if (!(m->c->paths->landmarks[at] & STARTS_COMMAND)) continue;
    Command command = command_at(m->c, at);
    FaceKind kind = command.syntax.kind;
    if (kind == FACE_TRANSFER || kind == FACE_POINTER || kind == FACE_REFER)
      m->is_stream[m->bytes[command.end - 1]] = true;
  }
}

// A jump lands after its label, which need not be reached itself.
static bool is_label_in_use(const Checker *c, uint32_t at) {
  return c->bytes[at] == ':' && at + 2 < c->size && c->paths->reading.reached[at + 2];
}

bool mend_slips(Checker *c) {
  Mender m = {c, .bytes = c->bytes};
  if (memchr(c->bytes, ':', c->size)) find_streams(&m);
  uint32_t covered = 0;
  for (uint32_t at = 0, next; at < c->size; at = next) {
    next = at + 1;
    if (at >= covered && is_label_in_use(c, at) && mend_word(&m, at, at + 1))
      next = end_of_word(c, at + 1);
    if (!c->paths->reading.reached[at] || is_space(c->bytes[at]) || at < covered) continue;
    pool_tick(&c->compiler->scratch);
    Command command = command_at(c, at);
    if (command.syntax.kind == FACE_COMMENT) next = mend_comment(&m, &command);
    if (is_jump(&command)) mend_jump(&m, &command);
    covered = command.end;
  }
  EACH_ITEM(patch, &m.patches)
    memset(c->bytes + patch->start, patch->byte, patch->end - patch->start);
  return m.patches.count > 0;
}
