#include "compiler/tape/c_support.h"

// clang-format off
const char *const c_support[] = {
[SUPPORT_FAULT] =
  "// The line is 0 if no command is to blame.\n"
  "static void fault(long line, long column, const char *format, ...) {\n"
  "  va_list arguments;\n"
  "  fflush(stdout);\n"
  "  fprintf(stderr, line ? \"%s:%ld:%ld: \" : \"%s: \", source_name, line, column);\n"
  "  fputs(\"error: \", stderr);\n"
  "  va_start(arguments, format);\n"
  "  vfprintf(stderr, format, arguments);\n"
  "  va_end(arguments);\n"
  "  fputc('\\n', stderr);\n"
  "  exit(70);\n"
  "}\n"
  "\n"
  "static void fail_to(const char *action) {\n"
  "  fprintf(stderr, \"%s: error: can't %s: %s\\n\", source_name, action, strerror(errno));\n"
  "  exit(74);\n"
  "}\n",

[SUPPORT_TAPE] =
  "// The head stays from `low` to `high`. Beyond each is a border as wide as the code can reach,\n"
  "// so only a move needs a check.\n"
  "static cell *tape, *low, *high, *origin;\n",

[SUPPORT_MOVES] =
  "#ifndef MAX_MEMORY\n"
  "#define MAX_MEMORY (1L << 30)\n"
  "#endif\n"
  "\n"
  "static cell *grow(cell *p) {\n"
  "  ptrdiff_t size = high + BORDER + 1 - tape, head = p - tape, zero = origin - tape;\n"
  "  ptrdiff_t room = (ptrdiff_t)(MAX_MEMORY / sizeof(cell)) - size;\n"
  "  ptrdiff_t more = size < room ? size : room, shift = p < low ? more : 0;\n"
  "  tape = more < BORDER ? NULL : realloc(tape, (size_t)(size + more) * sizeof(cell));\n"
  "  if (!tape) fault(0, 0, \"out of memory; the limit is MAX_MEMORY\");\n"
  "  memmove(tape + shift, tape, (size_t)size * sizeof(cell));\n"
  "  memset(tape + (shift ? 0 : size), 0, (size_t)more * sizeof(cell));\n"
  "  low = tape + BORDER;\n"
  "  high = tape + size + more - BORDER - 1;\n"
  "  origin = tape + shift + zero;\n"
  "  return tape + shift + head;\n"
  "}\n"
  "\n"
  "#define RIGHT(n) if ((p += n) > high) p = grow(p)\n"
  "#define LEFT(n) if ((p -= n) < low) p = grow(p)\n"
  "#define SCAN_RIGHT(at, n) while (p[at]) p += n; RIGHT(0)\n"
  "#define SCAN_LEFT(at, n) while (p[at]) p -= n; LEFT(0)\n",

[SUPPORT_CHECK] =
  "static void check(const cell *c, long line, long column) {\n"
  "  long long number = c - origin;\n"
  "  if (number < 0 || (unsigned long long)number > LAST_CELL)\n"
  "    fault(line, column, \"cell %lld is off the tape, which has cells 0 to %llu\", number,\n"
  "          LAST_CELL);\n"
  "}\n",

[SUPPORT_INSPECT] =
  "static unsigned long long peek(ptrdiff_t number) {\n"
  "  return number >= tape - origin && number <= high + BORDER - origin ? origin[number] : 0;\n"
  "}\n"
  "\n"
  "static void inspect(const cell *c) {\n"
  "  ptrdiff_t middle = c - origin;\n"
  "  int has_text = 0;\n"
  "  fflush(stdout);\n"
  "  fprintf(stderr, \"cell %td:\", middle);\n"
  "  for (ptrdiff_t i = middle - CELLS_AROUND; i <= middle + CELLS_AROUND; i++)\n"
  "    fprintf(stderr, i == middle ? \" [%llu]\" : \" %llu\", peek(i));\n"
  "  for (ptrdiff_t i = middle - TEXT_REACH; i <= middle + TEXT_REACH; i++)\n"
  "    has_text |= peek(i) >= ' ' && peek(i) <= '~';\n"
  "  fputs(has_text ? \"  \\\"\" : \"\", stderr);\n"
  "  for (ptrdiff_t i = middle - TEXT_REACH; has_text && i <= middle + TEXT_REACH; i++) {\n"
  "    if (peek(i) == '\\n')\n"
  "      fputs(\"\\\\n\", stderr);\n"
  "    else if (peek(i))\n"
  "      fputc(peek(i) >= ' ' && peek(i) <= '~' ? (int)peek(i) : '.', stderr);\n"
  "  }\n"
  "  fputs(has_text ? \"\\\"\\n\" : \"\\n\", stderr);\n"
  "}\n",

[SUPPORT_PUT_BYTE] =
  "static void put_byte(unsigned long long value) {\n"
  "  if (putchar((unsigned char)value) == EOF) fail_to(\"write the output\");\n"
  "}\n",

[SUPPORT_PRINT] =
  "static void print(const char *text) {\n"
  "  if (fputs(text, stdout) == EOF) fail_to(\"write the output\");\n"
  "}\n",

[SUPPORT_GET_BYTE] =
  "// Unless the input is a file, whoever gives it may be waiting for the output.\n"
  "static int get_byte(void) {\n"
  "  static int may_wait = -1;\n"
  "  if (may_wait < 0) may_wait = ftell(stdin) < 0;\n"
  "  if (may_wait && fflush(stdout) == EOF) fail_to(\"write the output\");\n"
  "  int byte = getchar();\n"
  "  if (byte == EOF && ferror(stdin)) fail_to(\"read the input\");\n"
  "  return byte;\n"
  "}\n"
  "\n"
  "#define UNGET_BYTE(byte) ungetc(byte, stdin)\n",

[SUPPORT_GET_OWN_BYTE] =
  "static size_t input_used;\n"
  "\n"
  "static int get_byte(void) {\n"
  "  return input_used + 1 < sizeof input ? input[input_used++] : EOF;\n"
  "}\n"
  "\n"
  "#define UNGET_BYTE(byte) (input_used -= (byte) != EOF)\n",

[SUPPORT_PUT_CHARACTER] =
  "static void put_character(unsigned long long code) {\n"
  "  static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};\n"
  "  if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) code = 0xfffd;\n"
  "  int more = (code > 0x7f) + (code > 0x7ff) + (code > 0xffff);\n"
  "  put_byte(leads[more] | code >> 6 * more);\n"
  "  while (more-- > 0) put_byte(0x80 | (code >> 6 * more & 0x3f));\n"
  "}\n",

[SUPPORT_PUT_NUMBER] =
  "static void put_number(unsigned long long number) {\n"
  "  if (printf(\"%llu\\n\", number) < 0) fail_to(\"write the output\");\n"
  "}\n",

[SUPPORT_READ_BYTE] =
  "static cell read_byte(cell at_end) {\n"
  "  int byte = get_byte();\n"
  "  return byte == EOF ? at_end : (cell)byte;\n"
  "}\n",

[SUPPORT_READ_CHARACTER] =
  "// One U+FFFD stands for as many bytes as could have begun a character.\n"
  "static cell read_character(cell at_end, long line, long column) {\n"
  "  int first = get_byte();\n"
  "  if (first == EOF) return at_end;\n"
  "  int more = first < 0xc2 || first > 0xf4 ? 0 : 1 + (first >= 0xe0) + (first >= 0xf0);\n"
  "  int least = first == 0xe0 ? 0xa0 : first == 0xf0 ? 0x90 : 0x80;\n"
  "  int most = first == 0xed ? 0x9f : first == 0xf4 ? 0x8f : 0xbf;\n"
  "  long code = first < 0x80 ? first : more ? first & 0x3f >> more : 0xfffd;\n"
  "  for (; more > 0; more--, least = 0x80, most = 0xbf) {\n"
  "    int byte = get_byte();\n"
  "    if (byte < least || byte > most) {\n"
  "      UNGET_BYTE(byte);\n"
  "      code = 0xfffd;\n"
  "      break;\n"
  "    }\n"
  "    code = code << 6 | (byte & 0x3f);\n"
  "  }\n"
  "  if ((long)(cell)code != code)\n"
  "    fault(line, column, \"the character in the input doesn't fit a cell of %d bits \"\n"
  "          \"(see --cell-bits)\", CELL_BITS);\n"
  "  return (cell)code;\n"
  "}\n",

[SUPPORT_READ_NUMBER] =
  "static cell read_number(cell at_end, long line, long column) {\n"
  "  int byte = get_byte();\n"
  "  while (byte == ' ' || (byte >= '\\t' && byte <= '\\r')) byte = get_byte();\n"
  "  if (byte == EOF) return at_end;\n"
  "  int is_negative = byte == '-';\n"
  "  unsigned long long number = 0, most = is_negative ? LARGEST / 2 + 1 : LARGEST;\n"
  "  if (byte == '-' || byte == '+') byte = get_byte();\n"
  "  if (byte < '0' || byte > '9')\n"
  "    fault(line, column, \"the input has something other than a number next (see --io)\");\n"
  "  for (; byte >= '0' && byte <= '9'; byte = get_byte()) {\n"
  "    if (number > (most - (unsigned)(byte - '0')) / 10)\n"
  "      fault(line, column, \"the number in the input doesn't fit a cell of %d bits \"\n"
  "            \"(see --cell-bits)\", CELL_BITS);\n"
  "    number = number * 10 + (unsigned)(byte - '0');\n"
  "  }\n"
  "  UNGET_BYTE(byte);\n"
  "  return (cell)(is_negative ? -number : number);\n"
  "}\n",
};

const char c_main[] =
  "int main(void) {\n"
  "  tape = calloc(4 * BORDER, sizeof(cell));\n"
  "  if (!tape) fault(0, 0, \"out of memory\");\n"
  "  origin = low = tape + BORDER;\n"
  "  high = tape + 3 * BORDER - 1;\n"
  "  run(origin);\n"
  "  if (fflush(stdout) == EOF) fail_to(\"write the output\");\n"
  "  return 0;\n"
  "}\n";
// clang-format on
