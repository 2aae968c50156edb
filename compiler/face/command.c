#include "compiler/face/command.h"

#define BINARY(op) \
  { FACE_VALUE, op, "wvv" }
#define DIGIT(value) ['0' + (value)] = {FACE_DIGIT, value, "w"}
#define MATH(function) \
  { FACE_MATH, MATH_##function, "wv" }

static const Syntax basic_commands[128] = {
    ['+'] = BINARY(OP_ADD),
    ['-'] = BINARY(OP_SUB),
    ['*'] = BINARY(OP_MUL),
    ['/'] = BINARY(OP_DIV),
    ['%'] = BINARY(OP_MOD),
    ['&'] = BINARY(OP_AND),
    ['|'] = BINARY(OP_OR),
    ['^'] = BINARY(OP_XOR),
    ['<'] = BINARY(OP_LT),
    ['>'] = BINARY(OP_GT),
    ['='] = BINARY(OP_EQ),
    ['!'] = {FACE_NOT, OP_EQ, "wv"},
    ['~'] = {FACE_COMPLEMENT, OP_XOR, "wv"},
    DIGIT(0),
    DIGIT(1),
    DIGIT(2),
    DIGIT(3),
    DIGIT(4),
    DIGIT(5),
    DIGIT(6),
    DIGIT(7),
    DIGIT(8),
    DIGIT(9),
    [','] = {FACE_MODE, 0, "t"},
    [':'] = {FACE_LABEL, 0, "l"},
    ['.'] = {FACE_JUMP, 0, "l"},
    ['?'] = {FACE_BRANCH, 0, "vl"},
    ['\\'] = {FACE_REFLECT, 0, "aa"},
    ['\''] = {FACE_STEP, 1, "u"},
    ['`'] = {FACE_STEP, -1, "u"},
    ['"'] = {FACE_SHIFT, 0, "uv"},
    ['_'] = {FACE_POINTER, OP_REWIND, "u"},
    ['c'] = {FACE_ALLOCATE, OP_ALLOC, "av"},
    ['m'] = {FACE_ALLOCATE, OP_RESIZE, "av"},
    ['i'] = {FACE_POINT, BUILTIN_INPUT, "a"},
    ['o'] = {FACE_POINT, BUILTIN_OUTPUT, "a"},
    ['e'] = {FACE_POINT, BUILTIN_ERRORS, "a"},
    ['r'] = {FACE_TRANSFER, OP_READ, "nwvv"},
    ['w'] = {FACE_TRANSFER, OP_WRITE, "nvvv"},
};

static const Syntax library_commands[128] = {
    [';'] = {FACE_CONVERT, 0, "tw"},           ['{'] = {FACE_POINTER, OP_ANCHOR, "u"},
    ['}'] = {FACE_DISTANCE, 0, "wu"},          [']'] = {FACE_REFER, 0, "ar"},
    ['['] = {FACE_POINTER, OP_FETCH, "av"},    ['p'] = {FACE_FORMAT, OP_FORMAT, "nav"},
    ['s'] = {FACE_FORMAT, OP_UNFORMAT, "nvv"},
};

static const struct {
  char name[3];
  Syntax syntax;
} family_commands[] = {
    {"Ac", {FACE_VALUE, OP_ARGC, "w"}},
    {"Av", {FACE_POINT, BUILTIN_ARGUMENTS, "a"}},
    {"M(", MATH(ceil)},
    {"Mf", MATH(floor)},
    {"Mr", MATH(round)},
    {"Ma", MATH(fabs)},
    {"Ms", MATH(sin)},
    {"Mc", MATH(cos)},
    {"Mt", MATH(tan)},
    {"MS", MATH(asin)},
    {"MC", MATH(acos)},
    {"MT", MATH(atan)},
    {"Me", MATH(exp)},
    {"Ml", MATH(log)},
    {"M^", BINARY(OP_POW)},
    {"Mm", BINARY(OP_MIN)},
    {"MM", BINARY(OP_MAX)},
    {"Mp", {FACE_PI, 0, "w"}},
    {"Rr", {FACE_VALUE, OP_RANDOM, "w"}},
    {"Rs", {FACE_VALUE, OP_SEED, "v"}},
    {"Rm", {FACE_RAND_MAX, 0, "w"}},
    {"Sc", BINARY(OP_STRCMP)},
    {"Sl", {FACE_VALUE, OP_STRLEN, "wv"}},
};

void reader_open(FaceReader *reader, const Dialect *dialect, Span image, Pool *pool) {
  *reader = (FaceReader){.dialect = dialect, .image = image};
  labels_open(&reader->labels, image, image.size, pool);
}

static const Syntax *syntax_of(const Dialect *dialect, uint8_t byte) {
  static const Syntax comment = {.kind = FACE_COMMENT};
  static const Syntax quit = {.kind = FACE_QUIT};
  static const Syntax assign = {FACE_POINTER, OP_ASSIGN, "au"};
  if (byte == dialect->comment_open) return &comment;
  if (byte == dialect->quit) return &quit;
  if (byte == dialect->assign) return &assign;
  if (byte >= COUNT_OF(basic_commands)) return &basic_commands[' '];
  bool is_basic = basic_commands[byte].kind != FACE_BLANK || !dialect->has_library;
  return is_basic ? &basic_commands[byte] : &library_commands[byte];
}

static bool starts_family(const Dialect *dialect, uint8_t byte) {
  return dialect->has_library && (byte == 'A' || byte == 'M' || byte == 'R' || byte == 'S');
}

bool starts_command(const Dialect *dialect, uint8_t byte) {
  return syntax_of(dialect, byte)->kind != FACE_BLANK || starts_family(dialect, byte);
}

// The index of the byte that closes the comment, or the size of the image.
static uint32_t find_comment_close(FaceReader *reader, uint32_t start) {
  Span image = reader->image;
  if (start < reader->comment_start || start >= reader->comment_close) {
    const uint8_t *close =
        memchr(image.bytes + start, reader->dialect->comment_close, image.size - start);
    reader->comment_start = start;
    reader->comment_close = (uint32_t)(close ? (size_t)(close - image.bytes) : image.size);
  }
  return reader->comment_close;
}

// Lists may overlap, so without a limit the code could grow with the square of the source.
static void read_arguments(Span image, Command *command) {
  for (int count = 0;
       command->end < image.size && mode_of_letter(image.bytes[command->end], true) != MODE_UNKNOWN;
       count++) {
    command->end += 2;
    if (count < MAX_FORMAT_ARGUMENTS) continue;
    command->syntax = (Syntax){.kind = FACE_TOO_LONG};
    return;
  }
}

// For what is not a byte and a fixed number of operands.
static void read_irregular(FaceReader *reader, Command *command) {
  const uint8_t *bytes = reader->image.bytes;
  uint32_t size = (uint32_t)reader->image.size;
  uint32_t index = command->start;
  bool is_family = starts_family(reader->dialect, bytes[index]);
  for (size_t i = 0; is_family && index + 1 < size && i < COUNT_OF(family_commands); i++) {
    if (memcmp(family_commands[i].name, bytes + index, 2) != 0) continue;
    command->syntax = family_commands[i].syntax;
    command->end = ++command->operands + (uint32_t)strlen(command->syntax.operands);
    break;
  }
  FaceKind kind = command->syntax.kind;
  if (kind == FACE_COMMENT) command->end = find_comment_close(reader, index) + 1;
  if (kind == FACE_FORMAT) read_arguments(reader->image, command);

  bool looks_ahead =
      command->syntax.kind == FACE_FORMAT || (is_family && command->end == index + 1);
  if (command->end > size && kind != FACE_COMMENT)
    command->syntax = (Syntax){.kind = FACE_CUT_SHORT};
  command->seen = MIN(command->end + looks_ahead, size);
  command->end = MIN(command->end, size);
}

void read_command(FaceReader *reader, uint32_t index, Command *command) {
  uint8_t byte = reader->image.bytes[index];
  const Syntax *syntax = syntax_of(reader->dialect, byte);
  uint32_t end = index + 1;
  for (const char *operand = syntax->operands; *operand; operand++) end++;
  *command = (Command){*syntax, index, index + 1, end, end};
  if (end > reader->image.size || syntax->kind == FACE_COMMENT || syntax->kind == FACE_FORMAT ||
      starts_family(reader->dialect, byte))
    read_irregular(reader, command);
}

uint32_t find_label(const FaceReader *reader, uint8_t name, uint32_t from) {
  uint32_t label = labels_next(&reader->labels, reader->image, name, from);
  if (label == NONE) label = labels_next(&reader->labels, reader->image, name, 0);
  return label == NONE ? NONE : label + 2;
}
