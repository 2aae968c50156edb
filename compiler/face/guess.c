// Telling the dialects apart: follow the control flow in each, and count what makes no sense.
#include "compiler/face/command.h"
#include "compiler/face/face.h"

typedef struct {
  FaceReader reader;
  bool *reached;
  IndexVector waiting;
  IndexVector quits;
  bool used[256];
  bool assigned[256];
  size_t oddities;
} Reading;

static void note_variables(Reading *reading, const Command *command) {
  const uint8_t *bytes = reading->reader.image.bytes;
  uint32_t at = command->operands;
  for (const char *role = command->syntax.operands; *role; role++, at++) {
    if (*role == 'u') reading->used[bytes[at]] = true;
    if (*role == 'a') reading->assigned[bytes[at]] = true;
  }
  if (command->syntax.kind == FACE_FORMAT)
    for (; at < command->end; at += 2) reading->used[bytes[at + 1]] = true;
}

static void follow(Reading *reading, Pool *pool, uint32_t index) {
  Span image = reading->reader.image;
  while (index < image.size && !reading->reached[index]) {
    pool_tick(pool);
    reading->reached[index] = true;
    Command command = read_command(&reading->reader, index);
    note_variables(reading, &command);
    if (command.syntax.kind == FACE_BLANK && !is_space(image.bytes[index])) reading->oddities++;
    if (command.syntax.kind == FACE_QUIT) PUSH(pool, &reading->quits, index);
    if (is_jump(&command)) {
      uint32_t target = find_label(&reading->reader, image.bytes[command.end - 1], command.end);
      reading->oddities += target == NONE;
      PUSH(pool, &reading->waiting, target);
    }
    index = goes_on(&command) ? command.end : NONE;
  }
}

static Reading *read_as(const Dialect *dialect, Pool *pool, Span text) {
  Reading *reading = pool_alloc(pool, 1, sizeof *reading);
  ByteVector image = {0};
  make_image(dialect, text, pool, &image, NULL);
  reader_open(&reading->reader, dialect, (Span){image.items, image.count}, pool);
  reading->reached = pool_alloc(pool, image.count, sizeof(bool));
  follow(reading, pool, 0);
  while (reading->waiting.count > 0) follow(reading, pool, POP(&reading->waiting));
  for (size_t name = 0; name < COUNT_OF(reading->used); name++)
    reading->oddities += reading->used[name] && !reading->assigned[name];
  return reading;
}

// face2017's quit is face2018's assignment.
static bool quit_looks_like_assignment(const Reading *reading) {
  Span image = reading->reader.image;
  for (size_t i = 0; i < reading->quits.count; i++) {
    size_t at = reading->quits.items[i];
    if (at + 2 >= image.size) continue;
    uint8_t first = image.bytes[at + 1];
    uint8_t second = image.bytes[at + 2];
    if (!is_space(first) && !is_space(second) && first != ':' && first != face2017.comment_open &&
        reading->assigned[second])
      return true;
  }
  return false;
}

const char *face_guess_dialect(Pool *pool, Span text) {
  const Reading *early = read_as(&face2017, pool, text);
  const Reading *late = read_as(&face2018, pool, text);
  bool is_late = early->oddities == late->oddities ? quit_looks_like_assignment(early)
                                                   : late->oddities < early->oddities;
  return is_late ? face2018.name : face2017.name;
}
