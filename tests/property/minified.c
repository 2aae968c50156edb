#include "minified.h"

#include "compiler/tape/tape.h"

#include <stdlib.h>

char *minified(const eso_program *program, const char *spelling) {
  char *text;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  if (!out || convert_tape(program, spelling_named(spelling), true, out, NULL) != ESO_OK) abort();
  fclose(out);
  return text;
}
