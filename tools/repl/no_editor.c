// The editor of a build that lacks libedit's header.
#include "tools/repl/editor.h"

Editor *editor_open(Completer completer, const char **problem) {
  (void)completer;
  *problem = "this esovm was built without libedit";
  return NULL;
}

void editor_close(Editor *editor) {
  (void)editor;
}

char *editor_read(Editor *editor, const char *prompt) {
  (void)editor;
  (void)prompt;
  return NULL;
}

void editor_remember(Editor *editor, const char *entry) {
  (void)editor;
  (void)entry;
}
