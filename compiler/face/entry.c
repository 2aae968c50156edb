// Whether a REPL's entry is complete, and whether its lines belong together.
#include "compiler/face/face.h"
#include "compiler/face/reading.h"
#include "runtime/system/gnu.h"
#include "runtime/text.h"

// A file may end anywhere, but an entry that ends inside a command or a comment wants another line.
static void check_is_whole(Compiler *compiler, const Reading *reading, const Command *command) {
  if (compiler->sequel->is_whole) return;
  uint32_t offset = module_source_offset(compiler->module, command->start);
  if (is_unclosed_comment(reading, command))
    reject_unfinished(compiler, offset, "this comment is never closed");
  if (command->syntax.kind == FACE_CUT_SHORT) {
    note_need(compiler, NEEDS_REST_OF_COMMAND);
    reject(compiler, finding(CODE_CUT_SHORT, offset, 0), "this command is cut short");
  }
}

// Then the line is a loop of its own, and a later label of that name belongs to another.
static bool has_label_earlier_in_line(const Reading *reading, const Command *jump) {
  Span image = reading->reader.image;
  const uint8_t *line_end = find_last_byte((Span){image.bytes, jump->start}, '\n');
  return labels_next(&reading->reader.labels, image, image.bytes[jump->end - 1],
                     line_end ? (size_t)(line_end + 1 - image.bytes) : 0) < jump->start;
}

static bool is_earlier_label(const Sequel *sequel, uint8_t name) {
  const uint8_t label[] = {':', name};
  Span image = sequel->earlier_image;
  return image.size > 0 && memmem(image.bytes, image.size, label, sizeof label);
}

// A program's notes, below its last quit, are no entries.
static bool ends_in_prose(Reading *reading, uint32_t from) {
  Span image = reading->reader.image;
  size_t strays = 0;
  Command command;
  for (uint32_t at = from; at < image.size && !reading->reached[at]; at = command.end) {
    read_command(&reading->reader, at, &command);
    strays += command.syntax.kind == FACE_BLANK && is_letter(image.bytes[at]);
  }
  return strays >= STRAYS_IN_PROSE;
}

void examine_entry(Compiler *compiler) {
  const Module *module = compiler->module;
  Span image = {module->image.items, module->image.count};
  Sequel *sequel = compiler->sequel;
  Reading reading;
  reading_open(&reading, dialect_of(module), image, &compiler->scratch);
  bool jumps_ahead = false;
  bool has_loose_loop = false;
  uint32_t after_quit = 0;
  Command command;
  while (reading_next(&reading, &command)) {
    if (command.syntax.kind == FACE_QUIT) after_quit = MAX(after_quit, command.end);
    if (!is_jump(&command)) continue;
    uint32_t target = reading_target(&reading, &command);
    if (target == NONE && sequel->waits_for_labels && !sequel->is_whole &&
        !is_earlier_label(sequel, image.bytes[command.end - 1]))
      reject_unfinished(compiler, module_source_offset(module, command.start),
                        "there is no label for this jump");
    reading_visit(&reading, target);
    if (target == NONE || target < command.end ||
        !memchr(image.bytes + command.end, '\n', target - command.end))
      continue;
    jumps_ahead = true;
    has_loose_loop |= has_label_earlier_in_line(&reading, &command);
  }
  jumps_ahead |= after_quit > 0 && ends_in_prose(&reading, after_quit);
  sequel->looks_ahead = jumps_ahead && !has_loose_loop;
  // What such a jump passes over may be data.
  for (uint32_t at = 0; at < image.size;
       at = reading.reached[at] || !jumps_ahead ? command.end : at + 1) {
    read_command(&reading.reader, at, &command);
    if (jumps_ahead || command.syntax.kind == FACE_BLANK) note_gap(compiler, at, command.end);
    if (reading.reached[at] || !jumps_ahead) check_is_whole(compiler, &reading, &command);
  }
}
