// The legend of a tape program.
#include "compiler/tape/lexer.h"

#include <inttypes.h>

static const struct {
  Style style;
  const char *phrase;
} commands[] = {
    [TOKEN_RIGHT] = {STYLE_POINTER, "move the head right"},
    [TOKEN_LEFT] = {STYLE_POINTER, "move the head left"},
    [TOKEN_PLUS] = {STYLE_COMMAND, "add 1 to the cell"},
    [TOKEN_MINUS] = {STYLE_COMMAND, "subtract 1 from the cell"},
    [TOKEN_OUTPUT] = {STYLE_STREAM, "write the cell"},
    [TOKEN_INPUT] = {STYLE_STREAM, "read into the cell"},
    [TOKEN_OPEN] = {STYLE_CONTROL, "skip the loop if the cell is 0"},
    [TOKEN_CLOSE] = {STYLE_CONTROL, "repeat the loop unless the cell is 0"},
    [TOKEN_THROW] = {STYLE_CONTROL, "throw: go to the next catch"},
    [TOKEN_CATCH] = {STYLE_CONTROL, "catch what is thrown before here"},
    [TOKEN_HASH] = {STYLE_STREAM, "show the cells around the head"},
    [TOKEN_BANG] = {STYLE_CONTROL, "end the program; the rest is its input"},
    [TOKEN_IDLE] = {STYLE_COMMAND, "do nothing"},
};

static void answer(FILE *out, Token token) {
  fputs(commands[token.kind].phrase, out);
  if (token.count > 1) fprintf(out, ", %u times", token.count);
}

// ---- Where the head is ----

typedef struct {
  Range opener;
  uint32_t number; // of the loops that open before it
  int64_t cell;
  bool is_known, is_dead; // the cell before it, and whether the loop can't run
} OpenLoop;

typedef struct {
  Pool *pool;
  VECTOR(OpenLoop) loops;
  ByteVector wanders; // for each loop, whether a pass may end on another cell than it began on
  uint32_t loop_count;
  int64_t cell;
  bool is_known;
  bool is_blank; // all of the tape is 0
} Head;

static void mark_wandering(Head *head) {
  if (head->loops.count > 0) head->wanders.items[LAST(&head->loops).number] = true;
  head->is_known = false;
}

// Where it is inside loops is right only in a second walk, when `wanders` is whole.
static void follow(Head *head, Token token) {
  if (token.kind == TOKEN_RIGHT) head->cell += token.count;
  if (token.kind == TOKEN_LEFT) head->cell -= token.count;
  if (token.kind == TOKEN_PLUS || token.kind == TOKEN_MINUS || token.kind == TOKEN_INPUT)
    head->is_blank = false;
  if (token.kind == TOKEN_CATCH) mark_wandering(head);
  if (token.kind == TOKEN_OPEN) {
    if (head->loop_count == head->wanders.count) PUSH(head->pool, &head->wanders, false);
    PUSH(head->pool, &head->loops,
         (OpenLoop){{token.position, token.end},
                    head->loop_count,
                    head->cell,
                    head->is_known,
                    head->is_blank});
    head->is_known &= !head->is_blank && !head->wanders.items[head->loop_count];
    head->loop_count++;
  }
  if (token.kind != TOKEN_CLOSE || head->loops.count == 0) return;
  OpenLoop loop = POP(&head->loops);
  bool wanders = head->wanders.items[loop.number] |= head->cell != loop.cell;
  head->cell = loop.cell;
  head->is_known = loop.is_known;
  head->is_blank = loop.is_dead;
  if (wanders && !loop.is_dead) mark_wandering(head);
}

static void hint(Legend *legend, const Head *head, Token token) {
  enum { LONG_RUN = 4 };
  bool tells_cell = head->is_known && token.kind <= TOKEN_LEFT;
  if ((token.count < LONG_RUN && !tells_cell) || !legend_hints(legend, token.end)) return;
  if (token.count >= LONG_RUN) fprintf(legend->answer, "×%u%s", token.count, tells_cell ? " " : "");
  if (tells_cell) fprintf(legend->answer, "@%" PRId64, head->cell);
  fputc('\0', legend->answer);
}

// ---- The whole program ----

static void walk(Lexer lexer, Legend *legend, Head *head) {
  *head = (Head){head->pool, .wanders = head->wanders, .is_known = true, .is_blank = true};
  for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
    if (token.kind > TOKEN_IDLE || (token.kind == TOKEN_BANG && head->loops.count > 0)) continue;
    Range range = {token.position, token.end};
    legend_paint(legend, token.position, token.end, commands[token.kind].style);
    if (legend_asks(legend, token.position, token.end)) answer(legend->answer, token);
    if (token.kind == TOKEN_CLOSE && head->loops.count > 0)
      legend_note(legend, NOTE_PAIR, LAST(&head->loops).opener, range, 0);
    follow(head, token);
    hint(legend, head, token);
    if (token.kind == TOKEN_BANG) range.end = (uint32_t)lexer.text.size;
    legend_note(legend, NOTE_COMMAND, range, (Range){0}, 0);
    if (token.kind != TOKEN_BANG) continue;
    legend_paint(legend, token.end, range.end, STYLE_DATA);
    return;
  }
}

void explain_tape(Compiler *compiler, Legend *legend) {
  Lexer lexer = lexer_open(compiler->module, 0);
  lexer.joins_bytes = !legend->parts_runs;
  Head head = {.pool = &compiler->scratch};
  if (legend->wanted & BIT(NOTE_HINT)) walk(lexer, &(Legend){legend->styles, .asked = NONE}, &head);
  walk(lexer, legend, &head);
}
