// face2018's commands of two letters: A, M, R and S.
#include <math.h>
#include <string.h>

#include "face.h"

// The command's second letter. An unknown one is left to be read as a command of its own.
static int scan_letter(Face *face, const char *known) {
  if (face->next == face->source.size)
    run_give_up(face->run, "a first letter that ends the source");
  return is_one_of(face_peek(face), known) ? face_scan_byte(face) : '\0';
}

void face_arguments(Face *face) {
  switch (scan_letter(face, "cv")) {
  case 'c': face_store(face, face_scan_variable(face), face_integer(0)); break;
  case 'v': *face_scan_variable(face) = (Pointer){.target = ARGV}; break;
  }
}

static long double apply(Mode mode, int function, long double x, long double y) {
  size_t size = mode.kind == FLOATING ? mode.size : sizeof(double);
#define UNARY(name) (size == 4 ? name##f((float)x) : size == 8 ? name((double)x) : name##l(x))
  switch (function) {
  case '(': return UNARY(ceil);
  case 'f': return UNARY(floor);
  case 'r': return UNARY(round);
  case 's': return UNARY(sin);
  case 'c': return UNARY(cos);
  case 't': return UNARY(tan);
  case 'S': return UNARY(asin);
  case 'C': return UNARY(acos);
  case 'T': return UNARY(atan);
  case 'e': return UNARY(exp);
  case 'l': return UNARY(log);
  default:
    return size == 4   ? powf((float)x, (float)y)
           : size == 8 ? pow((double)x, (double)y)
                       : powl(x, y);
  }
#undef UNARY
}

static Number absolute(Mode mode, Number x) {
  if (mode.kind == FLOATING) return face_real(fabsl(x.real));
  bool reads_as_signed = mode.kind == SIGNED || mode.size >= 4;
  if (reads_as_signed && sign_extend(x.bits, mode.size) < 0) x.bits = -x.bits;
  return x;
}

static Number extreme(Face *face, bool least, Number x, Number y) {
  if (isunordered(x.real, y.real) || (x.real == y.real && !signbit(x.real) != !signbit(y.real)))
    run_give_up(face->run, "the order of NaNs or of zeros");
  return face_as_real(face_calculate(face, least ? '<' : '>', x, y)) != 0 ? x : y;
}

static Number evaluate(Face *face, int function, Number x, Number y) {
  switch (function) {
  case 'p': return face_real(M_PI);
  case 'a': return absolute(face->mode, x);
  case 'm':
  case 'M': return extreme(face, function == 'm', x, y);
  default: return face_real(apply(face->mode, function, face_as_real(x), face_as_real(y)));
  }
}

void face_mathematics(Face *face) {
  int function = scan_letter(face, "(frasctSCTel^mMp");
  if (!function) return;
  int arity = function == 'p' ? 0 : is_one_of(function, "^mM") ? 2 : 1;
  Pointer *operands[3];
  face_scan_operands(face, operands, 1 + arity);
  Number values[2] = {0};
  for (int i = 0; i < arity; i++) values[i] = face_load(face, operands[1 + i]);
  face_store(face, operands[0], evaluate(face, function, values[0], values[1]));
}

static void seed_random(Face *face, uint64_t seed) {
  initstate_r((unsigned)seed, (char *)face->random_state, sizeof face->random_state, &face->random);
}

static int32_t next_random(Face *face) {
  int32_t value;
  if (!face->random.state) seed_random(face, 1);
  random_r(&face->random, &value);
  return value;
}

void face_random(Face *face) {
  int function = scan_letter(face, "rsm");
  if (!function) return;
  Pointer *a = face_scan_variable(face);
  if (function == 's')
    seed_random(face, face_as_integer(face, face_load(face, a)));
  else
    face_store(face, a, face_integer(function == 'r' ? next_random(face) : INT32_MAX));
}

static int first_difference(const char *a, const char *b) {
  while (*a && *a == *b) a++, b++;
  return (unsigned char)*a - (unsigned char)*b;
}

void face_strings(Face *face) {
  int function = scan_letter(face, "cl");
  if (!function) return;
  Pointer *operands[3];
  face_scan_operands(face, operands, function == 'c' ? 3 : 2);
  const char *text = face_string(face, operands[1]);
  int64_t result = function == 'c' ? first_difference(text, face_string(face, operands[2]))
                                   : (int64_t)strlen(text);
  face_store(face, operands[0], face_integer(result));
}
