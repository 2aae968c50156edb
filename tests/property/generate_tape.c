// Tape programs are sketched first, then laid out on the tape, then spelled.
//
// In a sketch a letter moves to that cell, and a number repeats the next command. Cells a to h hold
// data, i to l are zero between idioms, and m to p count loops. Scans set out from the zeros at L
// and R, which lie left and right of all the others. A plain < or > shifts the whole layout.
#include <ctype.h>
#include <stdlib.h>

#include "generate.h"
#include "generate_hot.h"
#include "tests/oracle/spelling.h"

enum { CELLS = 16, SCAN_ROOM = 150 };

static const Rule common_rules[] = {
    {"program", 1, "«3..8*seed»«3..9*statement»«0..2*drift»«dump»"},
    {"seed", 3, "«cell»«1..9»+"},
    {"seed", 1, "«input»"},
    // Adding one keeps the cell small even if the end of the input is -1.
    {"input", 3, "«cell»,+"},
    {"input", 1, "«cell»[-],+[.[-]]"},
    {"dump", 1, "\na.b.c.d.e.f.g.h.i.j.k.l.m.R«20..20*right»20<L«20..20*left»20>"},
    {"right", 1, ">."},
    {"left", 1, "<."},
    {"cell", 1, "«[abcdefgh»"},
    {"spare", 1, "«[ijkl»"},
    {"body", 1, "«1..4*statement»"},
    {"change", 5, "«1..5»+"},
    {"add", 1, "«[abcd»«change»"},

    {"statement", 30, "«idiom»"},
    {"statement", 4, "«scan»"},
    {"statement", 9, "\n«k=@mnop»«2..9»+[«>body»«k»-]"},
    {"statement", 3, "\n«k=@mnop»«2..20»+[-«>body»«k»]"},
    {"statement", 2, "«k=@mnop»«2..9»-[«>body»«k»+]"},
    {"statement", 3, "«a=cell»[«>body»«a»[-]]"},
    {"statement", 2, "«a=cell»[-«k=@mnop»+«a»]«k»[[-]«>body»«k»]"},
    {"statement", 2, "«k=@mnop»+«a=cell»[«k»-«>body»«a»[-]]«k»[-«>body»«k»]"},

    // ! throws and ? catches; to Brainfuck they are comments. Both ways to a catch end on one cell.
    {"statement", 1, "«a=cell»[![-]]«idiom»«a»?"},
    {"statement", 1, "«k=@mnop»«2..9»+[«>body»«a=cell»[«k»!«a»[-]]«k»-]?[-]"},
    {"statement", 1, "«k=@mnop»«2..9»+[-«>body»«a=cell»[«k»!«a»[-]]«idiom»«k»?]"},

    {"idiom", 8, "«cell»«change»"},
    {"idiom", 3, "«cell»[-]"},
    {"idiom", 4, "«cell»[-]«change»"},
    {"idiom", 2, "«cell»."},
    {"idiom", 1, "«input»"},
    {"idiom", 4, "«a=cell»[-«b=cell»+«a»]"},
    {"idiom", 3, "«a=[efgh»[«1..3*add»«a»-]"},
    {"idiom", 2, "«a=cell»[-«b=cell»[-]«change»«c=cell»+«a»]"},
    {"idiom", 3, "«a=cell»[-«b=cell»+«t=spare»+«a»]«t»[-«a»+«t»]"},
    {"idiom", 1, "«a=cell»[-«t=spare»+«a»]«b=cell»[-«a»+«b»]«t»[-«b»+«t»]"},
    {"idiom", 3, "«a=cell»[-]«change»[-«b=cell»[-«c=cell»+«t=spare»+«b»]«t»[-«b»+«t»]«a»]"},
    {"idiom", 1, "«a=spare»«1..9»+[-«b=cell»+[-«c=cell»+«t=spare»+«b»]«t»[-«b»+«t»]«a»]"},
    {"idiom", 2, "«a=spare»«1..9»+[-«t=spare»«1..6»+[-«cell»«change»«t»]«a»]"},
    {"idiom", 2, "«a=cell»[-«t=spare»«n=2..6»+«a»]«t»[«n»-«cell»«change»«t»]"},
    {"idiom", 3,
     "«a=cell»[-«t=spare»+«u=spare»+«a»]«u»[-«a»+«u»]+«t»[«add»«u»-«t»[-]]«u»[«add»«u»-]"},
    {"idiom", 1, "«a=cell»[-«t=spare»+«a»]+«t»[«a»-«t»[-]]"},
    {"idiom", 1, "«a=cell»[.-]"},
    // Output shows only a low byte. This shows whether 256 wraps to zero.
    {"idiom", 1, "«t=spare»16+[-«u=spare»16+«t»]«u»[«t»+.-«u»256-]"},

    {"scan", 3, "R«n=stride»>[«n»>]«1..3»+[«n»<]"},
    {"scan", 3, "L«n=stride»<[«n»<]«1..3»+[«n»>]"},
    {"scan", 1, "R«n=stride»>[«n»>]«n»<[[-]«n»<]"},
    {"scan", 1, "L«n=stride»<[+«n»<]«n»>[.«n»>]"},
    {"scan", 1, "R«n=stride»>[«n»>]«n»<[[-«n»>+«n»<]«n»<]"},
    {"scan", 1, "R«n=stride»>[-]«2..60»+[[-«n»>+«n»<]+«n»>-]«n»<[«n»<]"},
    {"scan", 1, "L«n=stride»<[-]«2..60»+[[-«n»<+«n»>]+«n»<-]«n»>[«n»>]"},
    {"stride", 6, "«1..4»"},
    {"stride", 3, "«5..17»"},
    {"stride", 1, "«60..70»"},

    // These lose track of the layout, so they come last.
    {"drift", 1, "«cell»[![-]]"},
    {"drift", 4, "«cell»[«stride»«[<>»]"},
    {"drift", 3, "«cell»[-«1..3»«[<>»]«idiom»"},
    {"drift", 3, "«cell»[>+«2..4»<]«idiom»"},
    {0},
};

// These count on cells wrapping soon, which takes the oracle too long unless they are bytes.
static const Rule wrapping_rules[] = {
    {"change", 3, "«1..5»-"},
    {"idiom", 1, "«a=spare»«1..5»+[-«b=cell»[-«t=spare»2+«b»]«t»[-«b»+«t»]«a»]"},
    {"input", 4, "«cell»,"},
    {"idiom", 1, "«cell»[«[1357»«[+-»]"},
    {"idiom", 3, "«a=[efgh»[«[1357»«[+-»«1..3*add»«a»]"},
    {"idiom", 2, "«a=cell»[-«b=cell»-«a»]"},
    {"idiom", 1, "«a=cell»[-«t=spare»2+«a»]«t»[«[26»«[+-»«add»«t»]"},
    {"idiom", 1, "«a=cell»[-«b=cell»-[«t=spare»+«b»[-]]«t»[-«b»+«t»]«a»]"},
    {0},
};

static void add_repeated(Bytes *out, int command, int count) {
  while (count-- > 0) bytes_add_byte(out, command);
}

// Gives each letter a place, in random order. Returns the place of R; that of L is 0.
static int place_cells(Random *random, int *places) {
  int widest_gap = one_in(random, 6) ? 12 : 1;
  int place = 0;
  for (int i = 0; i < CELLS; i++) {
    int other = random_between(random, 0, i);
    places['a' + i] = places['a' + other];
    places['a' + other] = place += random_between(random, 1, widest_gap);
  }
  return places['R'] = place + 1;
}

static Bytes lay_out(const char *sketch, const int *places, int head) {
  Bytes out = {0};
  for (; *sketch; sketch++) {
    int count = 1;
    if (isdigit(*sketch)) {
      char *end;
      count = (int)strtol(sketch, &end, 10);
      sketch = end;
    }
    if (isalpha(*sketch)) {
      int distance = places[(int)*sketch] - head;
      add_repeated(&out, distance > 0 ? '>' : '<', abs(distance));
      head += distance;
    } else {
      add_repeated(&out, *sketch, count);
    }
  }
  return out;
}

static Bytes spell(const char *commands, Random *random) {
  Bytes out = {0};
  for (; commands && *commands; commands++) {
    const Spelling *spelling = spellings;
    while (spelling->command && spelling->command != *commands) spelling++;
    int locale = random_between(random, 0, LOCALES - 1);
    const char *text = spelling->command ? spelling->in[locale] : "\n";
    bytes_add_text(&out, text);
    for (; is_one_of(*text, ":=") && commands[1] == commands[0]; commands++)
      bytes_add_byte(&out, text[1]);
    if (one_in(random, 2)) bytes_add_byte(&out, ' ');
  }
  return out;
}

void generate_tape(Trial *trial, Random *random) {
  trial->cell_bits = one_in(random, 2) ? 8 : 8U << random_between(random, 1, 3);
  trial->eof = (EofRule)random_between(random, EOF_KEEP, EOF_MINUS_ONE);

  int places[128] = {0};
  int width = place_cells(random, places);
  int head = 0;
  if (one_in(random, 4)) {
    head = -random_between(random, 0, SCAN_ROOM);
    trial->tape_cells = (size_t)((long)width - head + random_between(random, 0, SCAN_ROOM));
  }

  const Rule *tables[] = {common_rules, hot_tape_rules, counting_rules,
                          trial->cell_bits == 8 ? wrapping_rules : NULL, NULL};
  Bytes sketch = grammar_write(random, tables);
  Bytes commands = lay_out(sketch.data, places, head);
  bytes_free(&sketch);
  trial->source = commands;
  if (trial->language == BRAINFUCK) return;
  trial->source = spell(commands.data, random);
  bytes_free(&commands);
}

Trial generate_muddle(Language language, uint64_t seed) {
  static const Rule rules[] = {
      {"program", 1, "«1..9*piece».>.>.<<<.<.«0..4*piece»"},
      {"piece", 12, "«1..3*[+++--<<>>»"},
      {"piece", 3, "«[.,»"},
      {"piece", 2, "[«[-+-»]"},
      {"piece", 3, "[«0..4*piece»«[--<>»]"},
      {"piece", 1, "«[!??»"},
      {0},
  };
  Random random = {seed};
  Trial trial = {.language = language, .cell_bits = 8, .eof = (EofRule)(seed / 4 % 3)};
  if (one_in(&random, 5)) trial.tape_cells = 6;
  bytes_add_text(&trial.input, "\3\1\7");
  Bytes commands = grammar_write(&random, (const Rule *[]){rules, NULL});
  trial.source = language == BRAINFUCK ? commands : spell(commands.data, &random);
  if (language != BRAINFUCK) bytes_free(&commands);
  return trial;
}
