// The legend of a tape program.
#include "compiler/tape/lexer.h"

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

void explain_tape(Compiler *compiler, Legend *legend) {
  Lexer lexer = lexer_open(compiler->module, 0);
  lexer.joins_bytes = !legend->parts_runs;
  size_t depth = 0;
  for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
    if (token.kind > TOKEN_IDLE || (token.kind == TOKEN_BANG && depth > 0)) continue;
    depth += (size_t)(token.kind == TOKEN_OPEN) - (token.kind == TOKEN_CLOSE && depth > 0);
    legend_paint(legend, token.position, token.end, commands[token.kind].style);
    if (legend_asks(legend, token.position, token.end)) answer(legend->answer, token);
    if (token.kind != TOKEN_BANG) continue;
    legend_paint(legend, token.end, (uint32_t)lexer.text.size, STYLE_DATA);
    return;
  }
}
