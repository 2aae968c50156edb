// Walks backward with the set of cells that will be overwritten before they are read.
#include "compiler/tape/statement.h"

void remove_dead_writes(TapeProgram *program) {
  Statements *statements = &program->statements;
  VECTOR(uint64_t) dead_after_loops = {0};
  int32_t cells[SLOT_COUNT] = {0};
  uint64_t dead = 0;
  size_t first_kept = statements->count;

  for (size_t i = statements->count; i-- > 0;) {
    Statement statement = statements->items[i];
    unsigned slot = slot_of(statement.cell);
    if (statement.kind <= DO_PRODUCT && (dead & BIT(slot)) && cells[slot] == statement.cell)
      continue;

    if (statement.kind == DO_END) {
      const Summary *summary = &program->summaries.items[statement.other];
      dead &= summary->moves ? 0 : ~summary->reads;
      PUSH(program->pool, &dead_after_loops, dead);
    } else if (statement.kind >= DO_LOOP && dead_after_loops.count > 0) {
      dead &= POP(&dead_after_loops);
    } else if (loses_track(&statement)) {
      dead = 0;
    } else if ((statement.kind == DO_SET || statement.kind == DO_COPY) && !(dead & BIT(slot))) {
      // A slot keeps its cell until it is read, so the sets that were put aside stay true.
      dead |= BIT(slot);
      cells[slot] = statement.cell;
    }
    dead &= ~slots_read(&statement);
    statements->items[--first_kept] = statement;
  }
  statements->count -= first_kept;
  if (first_kept > 0)
    memmove(statements->items, statements->items + first_kept,
            statements->count * sizeof(Statement));
}
