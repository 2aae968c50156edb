// Respelling a tape program.
#include "compiler/tape/lexer.h"
#include "runtime/report.h"
#include "runtime/text.h"

typedef struct {
  FILE *out;
  Span text;
  Spelling spelling;
  Lexer rereader; // reads the output's language, to find commands in comments
  bool needs_space;
} Converter;

// Copies the text between two commands. Whatever would be a command in the output becomes spaces.
static void copy_comment(Converter *converter, uint32_t start, uint32_t end) {
  Lexer lexer = converter->rereader;
  lexer.text = (Span){converter->text.bytes, end};
  lexer.at = start;
  for (uint32_t at = start; at < end;) {
    Token token = lexer_next(&lexer);
    if (converter->needs_space && !is_space(converter->text.bytes[at])) fputc(' ', converter->out);
    fwrite(converter->text.bytes + at, 1, token.position - at, converter->out);
    if (token.kind != TOKEN_END) fputc(' ', converter->out);
    at = token.end;
    converter->needs_space = false;
  }
  if (start < end)
    converter->needs_space = lexer.faces && !is_space(converter->text.bytes[end - 1]);
}

static void write_command(Converter *converter, Token token) {
  for (uint32_t i = 0; i < token.count; i++) {
    if (converter->needs_space) fputc(' ', converter->out);
    fputs(spellings[converter->spelling][token.kind], converter->out);
    converter->needs_space = converter->rereader.faces;
  }
}

// The spaces that set Facefuck's commands apart have no use in Brainfuck.
static bool is_separator(const Converter *converter, const Lexer *lexer, uint32_t at, Token next) {
  return lexer->faces && !converter->rereader.faces && at > 0 && next.kind != TOKEN_END &&
         next.position == at + 1 && converter->text.bytes[at] == ' ';
}

static void note_end_of_input(const Module *module, bool to_faces, eso_report *report) {
  EndOfInput rule = end_of_input(module);
  if (rule != (to_faces ? EOF_MINUS_ONE : EOF_KEEP))
    report_add(report, ESO_NOTE, &module->source, NONE,
               "the program reads input; run the result with --eof %s to keep its meaning",
               option_table[OPTION_EOF].choices[rule]);
}

eso_status convert_tape(const Module *module, Spelling spelling, FILE *out, eso_report *report) {
  Lexer lexer = lexer_open(module, 0);
  Converter converter = {out, lexer.text, spelling, lexer, false};
  converter.rereader.faces = spelling != SPELLING_BRAINFUCK;
  bool reads = false;
  size_t depth = 0;
  if (module->source.first_line > 1) fputc('\n', out);
  for (uint32_t at = 0; at < lexer.text.size;) {
    Token token = lexer_next(&lexer);
    if (token.kind == TOKEN_LOWERCASE) continue;
    if (!is_separator(&converter, &lexer, at, token)) copy_comment(&converter, at, token.position);
    if (token.kind == TOKEN_END) break;
    if (!spellings[spelling][token.kind]) {
      report_add(report, ESO_ERROR, &module->source, token.position, "Brainfuck has no %s",
                 token.kind == TOKEN_THROW ? "throw" : "catch");
      return ESO_REJECTED;
    }
    write_command(&converter, token);
    at = token.end;
    reads |= token.kind == TOKEN_INPUT;
    depth += (size_t)(token.kind == TOKEN_OPEN) - (token.kind == TOKEN_CLOSE);
    if (token.kind == TOKEN_BANG && depth == 0) {
      fwrite(lexer.text.bytes + at, 1, lexer.text.size - at, out);
      break;
    }
  }
  if (reads) note_end_of_input(module, converter.rereader.faces, report);
  return ESO_OK;
}
