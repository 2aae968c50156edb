// face's commands.
#include "face.h"

#include <ctype.h>
#include <string.h>

// The mode of counts and distances, which are numbers even in pointer mode.
static Mode counting_mode(const Face *face) {
  return face->mode.kind == POINTERS ? LONG_MODE : face->mode;
}

static uint64_t load_count_2017(Face *face, const Pointer *pointer) {
  uint64_t size = pointer->block ? pointer->block->size : 0;
  if (pointer->block && (int64_t)pointer->position >= (int64_t)size)
    run_give_up(face->run, "a count wholly past its block");
  const unsigned char *bytes = face_bytes(face, pointer, 1);
  uint64_t count = 0;
  uint64_t left = size - pointer->position;
  memcpy(&count, bytes, left < sizeof count ? left : sizeof count);
  return count;
}

static uint64_t load_count(Face *face, const Pointer *pointer, Mode mode) {
  if (!face->is_2018) return load_count_2017(face, pointer);
  return face_as_integer(face, face_load_as(face, pointer, mode));
}

static int32_t load_shift(Face *face, const Pointer *pointer) {
  Mode mode = face->is_2018 ? counting_mode(face) : INT_MODE;
  return (int32_t)face_as_integer(face, face_load_as(face, pointer, mode));
}

static void move(const Face *face, Pointer *pointer, int64_t elements) {
  pointer->position += (uint64_t)elements * face->mode.size;
}

static void store_distance(Face *face, const Pointer *result, const Pointer *pointer) {
  int64_t bytes = (int64_t)(pointer->position - pointer->origin);
  int64_t size = (int64_t)face->mode.size;
  if (bytes < 0 && bytes % size) run_give_up(face->run, "a negative fraction of an element");
  face_store_as(face, result, counting_mode(face), face_integer(bytes / size));
}

static void read_stream(Face *face, Pointer *const *v) {
  uint64_t wanted = load_count(face, v[2], face->mode);
  if (v[3]->target != STANDARD_INPUT) run_fault(face->run, "no stream to read");
  const char *input = run_input(face->run);
  size_t count = run_consume(face->run, wanted);
  if (count > 0) memcpy(face_bytes(face, v[1], count), input, count);
  face_store_result(face, v[0], (int64_t)count);
}

static void write_stream(Face *face, Pointer *const *v) {
  Verdict *verdict = &face->run->verdict;
  uint64_t count = load_count(face, v[2], face->mode);
  Target stream = v[3]->target;
  if (stream != STANDARD_OUTPUT && stream != STANDARD_ERROR)
    run_fault(face->run, "no stream to write");
  bytes_add(stream == STANDARD_OUTPUT ? &verdict->output : &verdict->errors,
            face_bytes(face, v[1], count), count);
  face_store_result(face, v[0], (int64_t)count);
}

static void calculate(Face *face, int operation, const Pointer *result, const Pointer *left,
                      const Pointer *right) {
  if (face->mode.kind == FLOATING && is_one_of(operation, "&|^~")) return;
  Number a = face_load(face, left);
  Number value = operation == '!'   ? face_calculate(face, '=', a, face_integer(0))
                 : operation == '~' ? face_calculate(face, '^', a, face_integer(-1))
                                    : face_calculate(face, operation, a, face_load(face, right));
  face_store(face, result, value);
}

static void set_mode(Face *face) {
  Mode mode = face_mode(face_scan_byte(face), face->is_2018);
  if (mode.size > 0 && (face->is_2018 || mode.kind != POINTERS)) face->mode = mode;
}

static void convert(Face *face) {
  Mode mode = face_mode(face_scan_byte(face), true);
  const Pointer *variable = face_scan_variable(face);
  if (mode.size == 0) run_give_up(face->run, "a conversion to an unknown mode");
  face_store_as(face, variable, mode, face_load(face, variable));
}

static void jump_if(Face *face) {
  const Pointer *condition = face_scan_variable(face);
  int label = face_scan_byte(face);
  bool holds = face->mode.kind == POINTERS ? face_follow(face, condition).target != NOTHING
                                           : face_as_real(face_load(face, condition)) != 0;
  if (holds) face_jump(face, label);
}

static void dereference(Face *face, Pointer *result, const Pointer *pointer) {
  *result = face_follow(face, pointer);
  result->origin = result->position;
}

static void refer(Face *face, Pointer *result, const Pointer *variable) {
  uint64_t position = 8 * (uint64_t)(variable - face->variables);
  *result = (Pointer){.target = VARIABLES, .position = position, .origin = position};
}

// Commands go by their face2018 names. This gives a face2017 byte the name that means the same.
static int renamed(int byte) {
  switch (byte) {
  case '#': return '(';
  case '$': return 'q';
  case '@': return '$';
  default: return is_one_of(byte, "(q;{}[]ApsMRS") ? ' ' : byte;
  }
}

// How many variables follow. Commands with other operands read them themselves.
static int arity(int command) {
  if (is_one_of(command, "+-*/%&|^<>=")) return 3;
  if (isdigit(command) || is_one_of(command, "'`_eio{")) return 1;
  if (is_one_of(command, "!~\\$\"mc}[]")) return 2;
  return is_one_of(command, "rw") ? 4 : 0;
}

static void execute(Face *face, int command) {
  Pointer *v[4] = {0};
  face_scan_operands(face, v, arity(command));
  switch (command) {
  case '0' ... '9': face_store(face, v[0], face_integer(command - '0')); break;
  case ',': set_mode(face); break;
  case ';': convert(face); break;
  case '(': face_skip_comment(face, face->is_2018 ? ')' : ';'); break;
  case ':': face_scan_byte(face); break;
  case '.': face_jump(face, face_scan_byte(face)); break;
  case '?': jump_if(face); break;
  case 'q': run_exit(face->run, 0);
  case '$': *v[0] = *v[1]; break;
  case '\'': move(face, v[0], 1); break;
  case '`': move(face, v[0], -1); break;
  case '"': move(face, v[0], load_shift(face, v[1])); break;
  case '_': v[0]->position = v[0]->origin; break;
  case '{': v[0]->origin = v[0]->position; break;
  case '}': store_distance(face, v[0], v[1]); break;
  case '[': dereference(face, v[0], v[1]); break;
  case ']': refer(face, v[0], v[1]); break;
  case '\\':
    *v[0] = (Pointer){.target = DATA, .block = &face->source};
    *v[1] = (Pointer){.target = DATA, .block = &face->ip_block};
    break;
  case 'c':
  case 'm':
    face_allocate(face, v[0], load_count(face, v[1], counting_mode(face)), command == 'm');
    break;
  case 'i': *v[0] = (Pointer){.target = STANDARD_INPUT}; break;
  case 'o': *v[0] = (Pointer){.target = STANDARD_OUTPUT}; break;
  case 'e': *v[0] = (Pointer){.target = STANDARD_ERROR}; break;
  case 'r': read_stream(face, v); break;
  case 'w': write_stream(face, v); break;
  case 'p': face_sprintf(face); break;
  case 's': face_sscanf(face); break;
  case 'A': face_arguments(face); break;
  case 'M': face_mathematics(face); break;
  case 'R': face_random(face); break;
  case 'S': face_strings(face); break;
  default:
    if (arity(command) > 0) calculate(face, command, v[0], v[1], v[2]);
  }
}

static void step(Face *face) {
  uint64_t start = face->next = face->ip;
  run_begin_command(face->run, face->typed_at[start]);
  int byte = face_scan_byte(face);
  execute(face, face->is_2018 ? byte : renamed(byte));
  if (!face->is_2018) face->ip += face->next - start;
}

void interpret_face(Run *run) {
  Face face = {.run = run,
               .is_2018 = run->trial->language == FACE2018,
               .mode = INT_MODE,
               .ip_block = {(unsigned char *)&face.ip, sizeof face.ip}};
  face_load_source(&face);
  while (face.ip < face.source.size) step(&face);
}
