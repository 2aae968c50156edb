#include "compiler/face/reading.h"

void reading_open(Reading *reading, const Dialect *dialect, Span image, Pool *pool) {
  *reading = (Reading){.pool = pool, .reached = pool_alloc(pool, image.size, sizeof(bool))};
  reader_open(&reading->reader, dialect, image, pool);
}

void reading_visit(Reading *reading, uint32_t index) {
  if (index < reading->reader.image.size && !reading->reached[index])
    PUSH(reading->pool, &reading->waiting, index);
}

bool reading_next(Reading *reading, Command *command) {
  Span image = reading->reader.image;
  uint32_t index = reading->next;
  for (;; index++) {
    while (index >= image.size || reading->reached[index]) {
      if (reading->waiting.count == 0) return false;
      index = POP(&reading->waiting);
    }
    reading->reached[index] = true;
    if (!is_space(image.bytes[index])) break;
  }
  pool_tick(reading->pool);
  read_command(&reading->reader, index, command);
  reading->next = goes_on(command) ? command->end : NONE;
  return true;
}
