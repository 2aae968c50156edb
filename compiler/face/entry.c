// Whether a REPL's entry is complete, and whether its lines belong together.
#include "compiler/face/face.h"
#include "compiler/face/reading.h"

// A file may end anywhere, but an entry that ends inside a command or a comment wants another line.
static void check_is_whole(Compiler *compiler, const Reading *reading, const Command *command) {
  if (compiler->sequel->is_whole) return;
  uint32_t offset = module_source_offset(compiler->module, command->start);
  if (is_unclosed_comment(reading, command))
    reject_unfinished(compiler, offset, "this comment is never closed");
  if (command->syntax.kind == FACE_CUT_SHORT) {
    note_need(compiler, NEEDS_REST_OF_COMMAND);
    reject(compiler, offset, "this command is cut short");
  }
}

// Then the line is a loop of its own, and a later label of that name belongs to another.
static bool has_label_earlier_in_line(const Reading *reading, const Command *jump) {
  Span image = reading->reader.image;
  const IndexVector *labels = &reading->reader.labels[image.bytes[jump->end - 1]];
  size_t count = count_below(labels, jump->start);
  uint32_t label = count > 0 ? labels->items[count - 1] : 0;
  return count > 0 && !memchr(image.bytes + label, '\n', jump->start - label);
}

void examine_entry(Compiler *compiler, uint32_t start) {
  const Module *module = compiler->module;
  Span image = {module->image.items, module->image.count};
  Sequel *sequel = compiler->sequel;
  Reading reading;
  reading_open(&reading, dialect_of(module), image, &compiler->scratch);
  reading.next = start;
  bool jumps_ahead = false;
  bool has_loose_loop = false;
  Command command;
  while (reading_next(&reading, &command)) {
    if (!is_jump(&command)) continue;
    uint32_t target = reading_target(&reading, &command);
    if (target == NONE && sequel->waits_for_labels && !sequel->is_whole)
      reject_unfinished(compiler, module_source_offset(module, command.start),
                        "there is no label for this jump");
    if (target >= start) reading_visit(&reading, target);
    if (target == NONE || target < command.end ||
        !memchr(image.bytes + command.end, '\n', target - command.end))
      continue;
    jumps_ahead = true;
    has_loose_loop |= has_label_earlier_in_line(&reading, &command);
  }
  sequel->looks_ahead = jumps_ahead && !has_loose_loop;
  // What such a jump passes over may be data.
  for (uint32_t at = start; at < image.size;
       at = reading.reached[at] || !jumps_ahead ? command.end : at + 1) {
    read_command(&reading.reader, at, &command);
    if (reading.reached[at] || !jumps_ahead) check_is_whole(compiler, &reading, &command);
  }
}
