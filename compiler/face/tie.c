// The warning that a program makes equal sense in both dialects, but does different things.
#include "compiler/face/face.h"
#include "compiler/face/reading.h"

// What is known in the order of the reading.
typedef struct {
  Reading reading;
  const uint8_t *landmarks;
  bool is_counter[MAX_POINTERS];
  bool sign_differs;  // in the mode at hand
  uint32_t last_sign; // the last command for which the sign would have mattered, or NONE
} Comparison;

static bool heeds_sign(const Command *command) {
  Opcode op = (Opcode)command->syntax.detail;
  return command->syntax.kind == FACE_VALUE &&
         (op == OP_DIV || op == OP_MOD || op == OP_LT || op == OP_GT);
}

// A block that is a few elements larger does no harm.
static bool uses_counter(const Comparison *c, const Command *command) {
  for (uint32_t at = command->operands; at < operands_end(command); at++)
    if (command->syntax.kind != FACE_ALLOCATE && strchr("vw", role_at(command, at)) &&
        c->is_counter[c->reading.reader.image.bytes[at]])
      return true;
  return false;
}

static void note_effects(Comparison *c, const Command *command) {
  const uint8_t *bytes = c->reading.reader.image.bytes;
  const uint8_t *names = bytes + command->operands;
  FaceKind kind = command->syntax.kind;
  bool copies_counter =
      kind == FACE_POINTER && command->syntax.detail == OP_ASSIGN && c->is_counter[names[1]];
  for (uint32_t at = command->operands; at < operands_end(command); at++)
    if (role_at(command, at) == 'a') c->is_counter[bytes[at]] = copies_counter;
  if (kind == FACE_REFLECT) c->is_counter[names[1]] = true;
  uint8_t mode = kind == FACE_MODE ? dialect_mode(&face2017, names[0]) : MODE_UNKNOWN;
  if (mode != MODE_UNKNOWN) c->sign_differs = !type_is_float(mode);
  if (heeds_sign(command)) c->last_sign = command->start;
}

// Returns what differs, and sets where; or returns NULL.
static const char *find_difference(Comparison *c, uint32_t *index) {
  static const char sign[] = "the mode has the opposite sign";
  for (Command command; reading_next(&c->reading, &command);) {
    *index = command.start;
    if (uses_counter(c, &command)) return "the instruction pointer has another value";
    if (heeds_sign(&command) && c->sign_differs) return sign;
    note_effects(c, &command);
    if (c->landmarks[command.start] & COMES_BACK) reading_visit(&c->reading, command.end);
    if (!is_jump(&command)) continue;
    uint32_t target = reading_target(&c->reading, &command);
    reading_visit(&c->reading, target);
    *index = c->last_sign;
    if (c->sign_differs && c->last_sign != NONE && target <= c->last_sign) return sign;
  }
  return NULL;
}

void warn_of_tie(Compiler *compiler, const Paths *paths) {
  const Module *module = compiler->module;
  const Dialect *dialect = dialect_of(module);
  Comparison c = {.landmarks = paths->landmarks, .last_sign = NONE};
  reading_open(&c.reading, dialect, (Span){module->image.items, module->image.count},
               &compiler->scratch);
  uint32_t index;
  const char *difference = find_difference(&c, &index);
  const char *rival = dialect == &face2017 ? face2018.name : face2017.name;
  if (difference)
    warn(compiler, finding(CODE_DIALECT_TIE, module_source_offset(module, index), 0),
         "this runs as %s, but could be %s, where %s; say which with --lang, or with a first line "
         "such as '#!/usr/bin/env -S esovm -l %s'",
         dialect->name, rival, difference, rival);
  pool_release(&compiler->scratch, c.reading.reached);
}
