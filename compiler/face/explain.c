// The legend of a face program. What its flow reaches is code, and the rest is data.
#include "compiler/face/face.h"
#include "compiler/face/names.h"
#include "runtime/text.h"

// In a phrase, $1 to $4 are the operands. The other signs are those of fill_in.
typedef struct {
  Style style;
  const char *phrase;
} Meaning;

static const Meaning kinds[FACE_FORMAT + 1] = {
    [FACE_CUT_SHORT] = {STYLE_COMMAND, "fault: the source ends in the middle of this command"},
    [FACE_TOO_LONG] = {STYLE_COMMAND, "fault: this has too many arguments"},
    [FACE_QUIT] = {STYLE_CONTROL, "quit"},
    [FACE_LABEL] = {STYLE_CONTROL, "the label $1"},
    [FACE_JUMP] = {STYLE_CONTROL, "go to the label $1"},
    [FACE_BRANCH] = {STYLE_CONTROL, "go to the label $2 unless *$1 is 0, as $m"},
    [FACE_MODE] = {STYLE_COMMAND, "set the mode to $t"},
    [FACE_REFLECT] = {STYLE_POINTER, "$1 = the source, $2 = the instruction pointer"},
    [FACE_POINT] = {STYLE_POINTER, "$1 = $b"},
    [FACE_REFER] = {STYLE_POINTER, "$1 points at the variable $2"},
    [FACE_STEP] = {STYLE_POINTER, "move $1 $d by one $m"},
    [FACE_SHIFT] = {STYLE_POINTER, "move $1 by *$2 elements of $m$i"},
    [FACE_DISTANCE] = {STYLE_COMMAND, "*$1 = how far $2 is from its origin, as $m"},
    [FACE_VALUE] = {STYLE_COMMAND, "*$1 = *$2 $o *$3, as $m"},
    [FACE_DIGIT] = {STYLE_COMMAND, "*$1 = $n, as $m"},
    [FACE_NOT] = {STYLE_COMMAND, "*$1 = !*$2, as $m"},
    [FACE_COMPLEMENT] = {STYLE_COMMAND, "*$1 = ~*$2, as $m"},
    [FACE_CONVERT] = {STYLE_COMMAND, "convert *$2 from $m to $t"},
    [FACE_MATH] = {STYLE_COMMAND, "*$1 = $f(*$2), as $m"},
    [FACE_PI] = {STYLE_COMMAND, "*$1 = π, as $m"},
    [FACE_RAND_MAX] = {STYLE_COMMAND, "*$1 = the largest random number, as $m"},
};

static const Meaning opcodes[OPCODE_COUNT] = {
    [OP_ASSIGN] = {STYLE_POINTER, "$1 = $2, the same place in the same block"},
    [OP_REWIND] = {STYLE_POINTER, "move $1 back to its origin"},
    [OP_ANCHOR] = {STYLE_POINTER, "make where $1 is its origin"},
    [OP_FETCH] = {STYLE_POINTER, "$1 = the pointer that $2 points at"},
    [OP_ALLOC] = {STYLE_POINTER, "$1 = a new block of *$2 elements of $m$w"},
    [OP_RESIZE] = {STYLE_POINTER,
                   "$1 = *$2 elements of $m: its block resized, or a new one if that is shared$w"},
    [OP_POW] = {STYLE_COMMAND, "*$1 = *$2 to the power *$3, as $m"},
    [OP_MIN] = {STYLE_COMMAND, "*$1 = the smaller of *$2 and *$3, as $m"},
    [OP_MAX] = {STYLE_COMMAND, "*$1 = the larger of *$2 and *$3, as $m"},
    [OP_ARGC] = {STYLE_COMMAND, "*$1 = the number of arguments, as $m"},
    [OP_RANDOM] = {STYLE_COMMAND, "*$1 = a random number, as $m"},
    [OP_SEED] = {STYLE_COMMAND, "seed the random numbers with *$1"},
    [OP_STRCMP] = {STYLE_COMMAND, "*$1 = strcmp($2, $3), as $m"},
    [OP_STRLEN] = {STYLE_COMMAND, "*$1 = strlen($2), as $m"},
    [OP_READ] = {STYLE_STREAM, "read *$3 bytes from the stream $4 to $2; *$1 = how many$w"},
    [OP_WRITE] = {STYLE_STREAM, "write *$3 bytes at $2 to the stream $4; *$1 = how many$w"},
    [OP_FORMAT] = {STYLE_COMMAND, "$2 = sprintf($3$r); *$1 = its length"},
    [OP_UNFORMAT] = {STYLE_COMMAND, "*$1 = sscanf($2, $3$r)"},
};

static const Meaning *meaning_of(const Command *command) {
  FaceKind kind = command->syntax.kind;
  if (kind != FACE_VALUE && kinds[kind].phrase) return &kinds[kind];
  const Meaning *own = &opcodes[(Opcode)command->syntax.detail];
  return own->phrase ? own : &kinds[kind];
}

// ---- Phrases ----

static void name_mode(FILE *out, uint8_t mode) {
  if (mode < TYPE_F32 && type_is_signed(mode)) fputs("signed ", out);
  fputs(mode == MODE_UNKNOWN ? "the same type" : face_describe_mode(mode), out);
}

static void name_modes(FILE *out, const Flow *flow, uint32_t index) {
  const char *separator = "";
  for (unsigned mode = 0; mode < MODE_COUNT; mode++) {
    if (!flow_find(flow, index, (uint8_t)mode)) continue;
    fputs(separator, out);
    name_mode(out, (uint8_t)mode);
    separator = " or ";
  }
}

static void name_variable(FILE *out, const Flow *flow, uint32_t index) {
  fputs(module_name(flow->compiler->module, OPERAND_POINTER, flow->reader.image.bytes[index]).text,
        out);
}

static void name_arguments(FILE *out, const Flow *flow, const Command *command) {
  for (uint32_t at = command->operands + 3; at < command->end; at += 2) {
    bool is_pointer = mode_of_letter(flow->reader.image.bytes[at], true) == MODE_POINTER;
    fputs(is_pointer || command->syntax.detail == OP_UNFORMAT ? ", " : ", *", out);
    name_variable(out, flow, at + 1);
  }
}

static void fill_in(FILE *out, const Flow *flow, const Command *command, char sign) {
  static const char *const builtins[BUILTIN_COUNT] = {
      "standard input", "standard output", "standard error", [BUILTIN_ARGUMENTS] = "argv"};
  const FaceReader *reader = &flow->reader;
  int detail = (int)command->syntax.detail;
  switch (sign) {
  case 'm': name_modes(out, flow, command->start); break;
  case 't':
    name_mode(out, dialect_mode(reader->dialect, reader->image.bytes[command->operands]));
    break;
  case 'b': fputs(builtins[detail], out); break;
  case 'd': fputs(detail > 0 ? "on" : "back", out); break;
  case 'n': fprintf(out, "%d", detail); break;
  case 'o': fputs(operator_sign((Opcode)detail), out); break;
  case 'f': fputs(math_function_names[detail], out); break;
  case 'i':
  case 'w':
    if (!reader->dialect->numbers_follow_mode)
      fprintf(out, "; the count is read as %s", sign == 'i' ? "an int" : "8 bytes");
    break;
  case 'r': name_arguments(out, flow, command); break;
  default: name_variable(out, flow, command->operands + (uint32_t)(sign - '1'));
  }
}

static void add_exceptions(FILE *out, const Flow *flow, const Command *command) {
  FaceKind kind = command->syntax.kind;
  Opcode op = (Opcode)command->syntax.detail;
  bool is_floating = false;
  for (unsigned mode = TYPE_F32; mode < TYPE_COUNT; mode++)
    is_floating |= flow_find(flow, command->start, (uint8_t)mode) != NULL;
  if (is_floating && (kind == FACE_VALUE || kind == FACE_COMPLEMENT) &&
      (opcode_table[op].traits & INTEGER))
    fputs("; in a floating mode it does nothing", out);
  uint8_t landmark = landmark_at(flow->compiler->module, command->start);
  if (landmark & (MAKES_CALL | MAKES_RETURN))
    fputs(landmark & MAKES_CALL ? "; this is a call" : "; this returns from a call", out);
  if (kind >= FACE_VALUE && flow_find(flow, command->start, MODE_POINTER))
    fputs("; in pointer mode it faults", out);
}

// ---- Painting ----

static void paint(Legend *legend, const Flow *flow, uint32_t start, uint32_t end, Style style) {
  const Module *module = flow->compiler->module;
  legend_paint(legend, module_source_offset(module, start), module_source_offset(module, end),
               style);
}

static bool is_asked(Legend *legend, const Flow *flow, uint32_t start, uint32_t end) {
  const Module *module = flow->compiler->module;
  return legend_asks(legend, module_source_offset(module, start),
                     module_source_offset(module, end));
}

// Where it is set, and at each label of a program that ever leaves the first.
static void hint_at_mode(Legend *legend, const Flow *flow, const Command *command, bool has_modes) {
  FaceKind kind = command->syntax.kind;
  if ((kind != FACE_MODE && (kind != FACE_LABEL || !has_modes)) ||
      !legend_hints(legend, module_source_offset(flow->compiler->module, command->end)))
    return;
  name_modes(legend->answer, flow, command->end);
  fputc('\0', legend->answer);
}

static void explain_command(Names *names, const Command *command, bool has_modes) {
  Legend *legend = names->legend;
  const Flow *flow = names->flow;
  if (legend->wanted) note_names(names, command);
  hint_at_mode(legend, flow, command, has_modes);
  const Meaning *meaning = meaning_of(command);
  bool has_label = is_jump(command) || command->syntax.kind == FACE_LABEL;
  paint(legend, flow, command->start, command->end, meaning->style);
  paint(legend, flow, command->operands, operands_end(command) - has_label, STYLE_OPERAND);
  if (!is_asked(legend, flow, command->start, command->end)) return;
  for (const char *at = meaning->phrase; *at; at++) {
    if (*at == '$')
      fill_in(legend->answer, flow, command, *++at);
    else
      fputc(*at, legend->answer);
  }
  add_exceptions(legend->answer, flow, command);
}

// Comments may stand after a jump too, and those set apart by white space are taken for such.
static void explain_unreached(Legend *legend, Flow *flow, uint32_t start, uint32_t end) {
  const uint8_t *image = flow->reader.image.bytes;
  const Dialect *dialect = flow->reader.dialect;
  while (start < end) {
    uint32_t next = start + 1;
    Command command;
    read_command(&flow->reader, start, &command);
    if (command.syntax.kind == FACE_COMMENT && command.end <= end && is_space(image[start - 1]) &&
        image[command.end - 1] == dialect->comment_close) {
      start = command.end;
      continue;
    }
    while (next < end && image[next] != dialect->comment_open) next++;
    paint(legend, flow, start, next, STYLE_DATA);
    if (is_asked(legend, flow, start, next)) fputs("data: no jump leads here", legend->answer);
    start = next;
  }
}

// Lowering goes on after a return, as after any command that writes a value.
static bool is_reached(const Flow *flow, const Paths *paths, uint32_t index) {
  return flow->first_entry[index] &&
         (paths->may_leap || index == flow->reader.image.size || paths->reading.reached[index]);
}

void explain_face(Compiler *compiler, Legend *legend) {
  Module *module = compiler->module;
  make_image(dialect_of(module), module->source.text, &module->pool, &module->image, &module->gaps);
  Flow flow;
  Paths paths;
  compiler->optimize = false;
  flow_lower_all(&flow, compiler, &paths);
  Names names = {legend, &flow, .paths = &paths};
  legend->sees_layout = true;
  bool has_modes = false;
  EACH_ITEM(entry, &flow.entries) has_modes |= entry->mode != MODE_AT_START;

  uint32_t covered = 0;
  for (uint32_t index = 0; index <= module->image.count; index++) {
    if (index < module->image.count && !is_reached(&flow, &paths, index)) continue;
    Command command;
    // A jump lands after its label.
    bool has_label = is_reached(&flow, &paths, index) && index >= covered + 2 &&
                     module->image.items[index - 2] == ':';
    explain_unreached(legend, &flow, covered, index - 2 * has_label);
    if (has_label) {
      read_command(&flow.reader, index - 2, &command);
      explain_command(&names, &command, has_modes);
    }
    if (index == module->image.count) break;
    read_command(&flow.reader, index, &command);
    if (command.syntax.kind > FACE_COMMENT) explain_command(&names, &command, has_modes);
    covered = MAX(covered, command.end);
  }
  const char *objection = legend->new_name ? object_to_renaming(&names) : NULL;
  if (objection) fputs(objection, legend->answer);
}
