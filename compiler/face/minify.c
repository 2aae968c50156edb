// A face program without comments, needless white space, unused labels, or what nothing reaches.
// That moves every command, so it is refused where the program could tell.
#include "compiler/face/face.h"
#include "compiler/face/flow.h"
#include "runtime/text.h"

// A count that only digits have set is at most this.
enum { LARGEST_DIGIT = 9 };

// What a variable may be, or have done to it.
enum {
  IS_IMAGE = 1 << 0,
  IS_COUNTER = 1 << 1,
  IS_COMPUTED = 1 << 2, // its value may be more than a digit
  IS_BUFFER = 1 << 3,   // a few bytes of its block are used, and not just one number
  IS_ARRAY = 1 << 4,    // any part may be
};

typedef struct {
  Compiler *compiler;
  Flow flow;
  Paths paths;
  const uint8_t *bytes;
  VECTOR(Command) commands; // those that stay, in the order of the source
  uint8_t traits[MAX_POINTERS];
  unsigned widest; // number, in bytes
  bool has_floats;
  const Command *sized_array; // the least obvious cause for a refusal, which is named last

  ByteVector *out;
  ByteVector image; // of that
  uint32_t *moved;  // for each index that stays, the new one
} Minifier;

static _Noreturn void refuse(const Minifier *m, const Command *command, const char *why) {
  const Module *module = m->compiler->module;
  reject(m->compiler,
         finding(CODE_UNCONVERTIBLE, module_source_offset(module, command->start),
                 module_source_offset(module, command->end)),
         "minifying could change what the program does, since %s", why);
}

// ---- What stays ----

static void choose_commands(Minifier *m) {
  Reading *reading = &m->paths.reading;
  uint32_t size = (uint32_t)reading->reader.image.size;
  bool *is_used_label = pool_alloc(reading->pool, size + 1, sizeof(bool));
  Command command;
  for (uint32_t at = 0; at < size; at++) {
    if (!reading->reached[at]) continue;
    read_command(&reading->reader, at, &command);
    uint32_t target = is_jump(&command) ? reading_target(reading, &command) : NONE;
    if (target != NONE) is_used_label[target - strlen(":x")] = true;
  }
  uint32_t covered = 0;
  for (uint32_t at = 0; at < size; at++) {
    if (!is_used_label[at] && (!reading->reached[at] || is_space(m->bytes[at]))) continue;
    read_command(&reading->reader, at, &command);
    if (at < covered) refuse(m, &command, "a jump leads into a comment or another command here");
    covered = command.end;
    FaceKind kind = command.syntax.kind;
    if (kind > FACE_COMMENT && (kind != FACE_LABEL || is_used_label[at]))
      PUSH(reading->pool, &m->commands, command);
  }
  if (m->commands.count > 0 && LAST(&m->commands).syntax.kind == FACE_QUIT) m->commands.count--;
}

// ---- What the program can see ----

// Returns whether any of them is new.
static bool add_traits(Minifier *m, uint8_t name, unsigned traits) {
  bool is_new = (m->traits[name] & traits) != traits;
  m->traits[name] |= (uint8_t)traits;
  return is_new;
}

static bool copies_pointer(const Command *command) {
  return command->syntax.kind == FACE_POINTER && command->syntax.detail == OP_ASSIGN;
}

// Returns whether it has found anything new.
static bool note_uses(Minifier *m, const Command *command) {
  const uint8_t *names = m->bytes + command->operands;
  FaceKind kind = command->syntax.kind;
  if (copies_pointer(command)) {
    unsigned both =
        (m->traits[names[0]] | m->traits[names[1]]) & (IS_COMPUTED | IS_BUFFER | IS_ARRAY);
    bool is_new = add_traits(m, names[0], both);
    return add_traits(m, names[1], both) || is_new;
  }
  if (kind == FACE_TRANSFER) {
    bool is_long = m->has_floats || (m->traits[names[2]] & IS_COMPUTED);
    bool is_new = add_traits(m, names[0], is_long ? IS_COMPUTED : 0);
    is_new |= add_traits(m, names[1], command->syntax.detail == OP_READ ? IS_COMPUTED : 0);
    return add_traits(m, names[1], is_long ? IS_ARRAY : IS_BUFFER) || is_new;
  }
  if (kind == FACE_STEP || kind == FACE_SHIFT)
    return add_traits(m, names[0], IS_ARRAY | IS_COMPUTED);
  bool is_new = false;
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    if (kind == FACE_FORMAT) is_new |= add_traits(m, m->bytes[at], IS_ARRAY | IS_COMPUTED);
    if (role_at(command, at) == 'w' && kind != FACE_DIGIT)
      is_new |= add_traits(m, m->bytes[at], IS_COMPUTED);
  }
  return is_new;
}

static void note_modes(Minifier *m) {
  EACH_ITEM(entry, &m->flow.entries) {
    Type type = entry->mode == MODE_POINTER ? TYPE_I64 : entry->mode;
    m->widest = MAX(m->widest, type_size(type));
    m->has_floats |= type_is_float(type);
  }
  EACH_ITEM(command, &m->commands)
    if (command->syntax.kind == FACE_CONVERT) m->widest = type_size(TYPE_LONG_DOUBLE);
}

// The instruction pointer may give a block its size, if little of that block is used.
static void check_operands(Minifier *m, const Command *command) {
  FaceKind kind = command->syntax.kind;
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    uint8_t traits = m->traits[m->bytes[at]];
    if (!strchr("uvwn", role_at(command, at)) || copies_pointer(command)) continue;
    if (traits & IS_IMAGE) refuse(m, command, "this uses its source");
    if (!(traits & IS_COUNTER)) continue;
    if (kind != FACE_ALLOCATE) refuse(m, command, "this uses the instruction pointer");
    if (!m->sized_array && (m->traits[m->bytes[command->operands]] & IS_ARRAY))
      m->sized_array = command;
  }
  if (kind == FACE_REFER) refuse(m, command, "through this it can reach any variable");
}

// In the straight code at the start, an assignment ends what a variable was. Returns whether it has
// found anything new.
static bool note_reflection(Minifier *m, const Command *command, bool is_straight) {
  const uint8_t *names = m->bytes + command->operands;
  unsigned copied = copies_pointer(command) ? m->traits[names[1]] & (IS_IMAGE | IS_COUNTER) : 0;
  bool is_new = false;
  for (uint32_t at = command->operands; at < operands_end(command); at++) {
    if (role_at(command, at) != 'a') continue;
    if (is_straight) m->traits[m->bytes[at]] &= (uint8_t) ~(IS_IMAGE | IS_COUNTER);
    unsigned own = at == command->operands ? IS_IMAGE : IS_COUNTER;
    is_new |= add_traits(m, m->bytes[at], command->syntax.kind == FACE_REFLECT ? own : copied);
  }
  return is_new;
}

// ---- Writing ----

static void add_space(Minifier *m) {
  PUSH(&m->compiler->scratch, m->out, ' ');
  PUSH(&m->compiler->scratch, &m->image, ' ');
}

// The index below which a block that has it for its size would be too small.
static uint32_t least_index(const Minifier *m, const Command *command) {
  const uint8_t *names = m->bytes + command->operands;
  if (command->syntax.kind != FACE_ALLOCATE || !(m->traits[names[1]] & IS_COUNTER)) return 0;
  unsigned needed = MAX(m->widest, m->traits[names[0]] & IS_BUFFER ? LARGEST_DIGIT : 1);
  unsigned element = needed;
  for (unsigned mode = 0; mode < TYPE_COUNT; mode++) {
    if (!flow_find(&m->flow, command->start, (uint8_t)mode)) continue;
    element = MIN(element, type_size(mode));
    // Such a number holds the index wrongly, or only in part.
    if (m->flow.reader.dialect->numbers_follow_mode &&
        (type_is_float(mode) || command->end >> (8 * MIN(type_size(mode), 4) - 1)))
      refuse(m, command, "this block's size comes from the command's index");
  }
  return MIN((needed + element - 1) / element, command->start);
}

static void write_command(Minifier *m, const Command *command) {
  const Module *module = m->compiler->module;
  Pool *pool = &m->compiler->scratch;
  if (m->image.count > 0 &&
      (LAST(&m->image) == ':' || (command[-1].syntax.kind == FACE_FORMAT &&
                                  mode_of_letter(m->bytes[command->start], true) != MODE_UNKNOWN)))
    add_space(m);
  while (m->image.count < least_index(m, command)) add_space(m);
  m->moved[command->start] = (uint32_t)m->image.count;
  uint32_t start = module_source_offset(module, command->start);
  append_bytes(pool, m->out, module->source.text.bytes + start,
               module_source_offset(module, command->end) - start);
  append_bytes(pool, &m->image, m->bytes + command->start, command->end - command->start);
}

// A label is any two bytes that look like one.
static void check_jumps(Minifier *m) {
  FaceReader reader;
  reader_open(&reader, m->flow.reader.dialect, (Span){m->image.items, m->image.count},
              &m->compiler->scratch);
  EACH_ITEM(command, &m->commands) {
    if (!is_jump(command)) continue;
    uint32_t old = reading_target(&m->paths.reading, command);
    uint32_t end = m->moved[command->start] + command->end - command->start;
    if (find_label(&reader, m->bytes[command->end - 1], end) !=
        (old == NONE ? NONE : m->moved[old - 2] + 2))
      refuse(m, command, "this jump would find another label");
  }
}

void minify_face(Compiler *compiler, ByteVector *out) {
  Module *module = compiler->module;
  make_image(dialect_of(module), module->source.text, &module->pool, &module->image, &module->gaps);
  Minifier m = {compiler, .bytes = module->image.items, .out = out,
                .moved = pool_alloc(&compiler->scratch, module->image.count + 1, sizeof(uint32_t))};
  flow_lower_all(&m.flow, compiler, &m.paths);
  choose_commands(&m);
  note_modes(&m);
  for (bool is_new = true; is_new; pool_spend(&compiler->scratch, 16 * m.commands.count)) {
    is_new = false;
    EACH_ITEM(command, &m.commands) is_new |= note_uses(&m, command);
  }
  size_t next = 0;
  for (; next < m.commands.count && m.commands.items[next].syntax.kind != FACE_LABEL &&
         !is_jump(&m.commands.items[next]);
       next++) {
    check_operands(&m, &m.commands.items[next]);
    write_command(&m, &m.commands.items[next]);
    note_reflection(&m, &m.commands.items[next], true);
  }
  for (bool is_new = true; is_new; pool_spend(&compiler->scratch, 16 * m.commands.count)) {
    is_new = false;
    for (size_t i = next; i < m.commands.count; i++)
      is_new |= note_reflection(&m, &m.commands.items[i], false);
  }
  for (; next < m.commands.count; next++) {
    check_operands(&m, &m.commands.items[next]);
    write_command(&m, &m.commands.items[next]);
  }
  if (m.sized_array)
    refuse(&m, m.sized_array,
           "this block is as large as the command's index, and all of it may be used");
  check_jumps(&m);
}
