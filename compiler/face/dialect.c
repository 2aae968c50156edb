#include "compiler/face/dialect.h"

#include "compiler/face/face.h"

const Dialect face2017 = {
    .name = "face2017",
    .comment_open = '#',
    .comment_close = ';',
    .quit = '$',
    .assign = '@',
    .lowercase_is_signed = true,
    .traits = MODULE_REFLECTS,
};

const Dialect face2018 = {
    .name = "face2018",
    .comment_open = '(',
    .comment_close = ')',
    .quit = 'q',
    .assign = '$',
    .nests_brackets = true,
    .numbers_follow_mode = true,
    .has_escapes = true,
    .has_library = true,
    .traits = MODULE_REFLECTS | MODULE_COUNTS_AHEAD | MODULE_PADS_BLOCKS,
};

#define SHARED_CARD                                                     \
  "\\si    s = the source, i = the instruction pointer\n"               \
  "mab    a = b elements (cab: always fresh)   0a .. 9a   *a = digit\n" \
  "+abc   *a = *b + *c; also - * / % & | ^ < > =       !ab ~ab\n"       \
  "'a `a  step a on, back     \"ab  move a by *b        _a  rewind a\n" \
  ":x     label     .x  jump     ?cx  jump if *c is not 0\n"            \
  "ia oa ea   a = stdin, stdout, stderr\n"                              \
  "rabcd wabcd   read, write *c bytes at b on stream d; *a = how many\n"

const char face2017_card[] = SHARED_CARD ",t     mode: c s i l m f d e, in uppercase unsigned\n"
                                         "@ab    a = b     # comment ;     $  quit\n";

const char face2018_card[] =
    SHARED_CARD ",t     mode: C S I L M f d e p, in lowercase unsigned   ;ta  convert *a\n"
                "$ab    a = b     ( comment )     q  quit     @ is NUL, #J a newline\n"
                "{a     set origin   }ab  *a = offset of b   ]ab  a = &b   [ab  a = *b\n"
                "pabc.. sprintf   sabc..  sscanf   Aca Ava  arguments   Sc Sl  strcmp, strlen\n"
                "M( Mf Mr Ma Ms Mc Mt MS MC MT Me Ml M^ Mm MM Mp  mathematics   Rr Rs Rm  rand\n";

const Dialect *dialect_of(const Module *module) {
  return strcmp(module->options.language, face2018.name) == 0 ? &face2018 : &face2017;
}

uint8_t mode_of_letter(uint8_t letter, bool lowercase_is_signed) {
  bool is_unsigned = (letter >= 'a') != lowercase_is_signed;
  switch (letter | 0x20) {
  case 'c': return TYPE_I8 + is_unsigned;
  case 's': return TYPE_I16 + is_unsigned;
  case 'i': return TYPE_I32 + is_unsigned;
  case 'l':
  case 'm': return TYPE_I64 + is_unsigned;
  case 'f': return TYPE_F32;
  case 'd': return TYPE_F64;
  case 'e': return TYPE_LONG_DOUBLE;
  case 'p': return MODE_POINTER;
  default: return MODE_UNKNOWN;
  }
}

const char *face_describe_mode(uint8_t context) {
  static const char *const names[MODE_COUNT] = {
      "char", "unsigned char", "short", "unsigned short", "int",         "unsigned int",
      "long", "unsigned long", "float", "double",         "long double", "pointer"};
  return names[context % MODE_COUNT];
}

void make_image(const Dialect *dialect, Span text, Pool *pool, ByteVector *image,
                IndexVector *gaps) {
  RESERVE(pool, image, text.size + 1);
  for (size_t i = 0; i < text.size; i++) {
    uint8_t byte = text.bytes[i];
    if (dialect->has_escapes && byte == '@') {
      byte = 0;
    } else if (dialect->has_escapes && byte == '#' && i + 1 < text.size) {
      byte = text.bytes[++i];
      if (byte == '?' || (byte >= 'A' && byte <= '_')) byte ^= 0x40;
      if (gaps) PUSH(pool, gaps, (uint32_t)image->count);
    }
    image->items[image->count++] = byte;
  }
}
