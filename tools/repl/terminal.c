#include "tools/repl/terminal.h"

#include "tools/cli/descriptors.h"
#include "tools/repl/keyboard.h"

#include <stdlib.h>
#include <string.h>

void terminal_open(Terminal *terminal, Completer completer) {
  const char *problem;
  setvbuf(standard_output, NULL, _IOLBF, 0);
  keyboard_open();
  terminal->editor = editor_open(completer, &problem);
  if (!terminal->editor) say("There is no line editing: %s.\n", problem);
}

void terminal_close(Terminal *terminal) {
  editor_close(terminal->editor);
}

static char *read_without_editor(const char *prompt) {
  say("%s", prompt);
  fflush(standard_output);
  char *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  for (int byte = KEY_REDRAW; out && byte != '\n' && byte != KEY_END && byte != KEY_CANCEL;)
    if ((byte = keyboard_read(WITHOUT_TIMEOUT)) >= 0) fputc(byte, out);
  if (out && fclose(out) == 0 && size > 0) return text;
  free(text);
  return NULL;
}

char *terminal_read(Terminal *terminal, const char *prompt, bool *is_cancelled) {
  char *text =
      terminal->editor ? editor_read(terminal->editor, prompt) : read_without_editor(prompt);
  *is_cancelled = keyboard_acknowledge();
  if (!text || *is_cancelled) {
    free(text);
    return NULL;
  }
  for (size_t size = strlen(text); size > 0 && text[size - 1] == '\n';) text[--size] = '\0';
  return text;
}

void terminal_remember(Terminal *terminal, const char *entry) {
  if (terminal->editor && *entry) editor_remember(terminal->editor, entry);
}
