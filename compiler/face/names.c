#include "compiler/face/names.h"

static Range range_of(const Names *names, uint32_t start, uint32_t end) {
  const Module *module = names->flow->compiler->module;
  return (Range){module_source_offset(module, start), module_source_offset(module, end)};
}

// Labels of one name differ by their places. Jumps that find none are numbered past the image.
static uint32_t number_of_label(const Names *names, const Command *command) {
  Span image = names->flow->reader.image;
  uint32_t target = is_jump(command) ? flow_target(names->flow, command) : command->end;
  return target != NONE ? target : (uint32_t)image.size + 1 + image.bytes[command->end - 1];
}

void note_names(Names *names, const Command *command) {
  FaceKind kind = command->syntax.kind;
  bool copies = kind == FACE_POINTER && command->syntax.detail == OP_ASSIGN;
  Range whole = range_of(names, command->start, command->end);
  names->refers |= kind == FACE_REFER;
  names->overlaps |= command->start < names->covered;
  names->covered = MAX(names->covered, command->end);
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    char role = role_at(command, at);
    uint8_t name = names->flow->reader.image.bytes[at];
    Range range = range_of(names, at, at + 1);
    Range defined = role == 'a' || kind == FACE_LABEL ? whole : (Range){0};
    if (role == 'l')
      legend_note(names->legend, NOTE_LABEL, range, defined, number_of_label(names, command));
    if (role == 'l' || role == 't') continue;
    legend_note(names->legend, NOTE_VARIABLE, range, defined, name);
    names->is_variable_asked |= range_holds(range, names->legend->asked);
    names->uses_source |= role != 'a' && !copies && (names->paths->kinds[name] & MAY_BE_IMAGE);
  }
}

const char *object_to_renaming(const Names *names) {
  const char *name = names->legend->new_name;
  if (strlen(name) != 1 || is_space(*name)) return "a name is one byte, and no white space";
  if (names->uses_source) return "the program uses its source, and so could see the name";
  if (names->paths->may_leap || names->overlaps)
    return "the program may jump into the middle of a command, and so could run the name";
  if (names->is_variable_asked && names->refers)
    return "the program points at variables, and so could see their order";
  return NULL;
}
