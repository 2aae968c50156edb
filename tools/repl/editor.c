#include "tools/repl/editor.h"

#include "runtime/text.h"
#include "tools/cli/descriptors.h"
#include "tools/cli/tty.h"
#include "tools/repl/history.h"
#include "tools/repl/keyboard.h"
#include "tools/repl/keys.h"
#include "tools/repl/libedit.h"

#include <langinfo.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct Editor {
  EditLine *line;
  History *history;
  char *history_path; // NULL if there is no place for it
  const char *prompt;
  Keys keys;
  Completer completer;
  Completion completion;
};

static Editor *editor_of(EditLine *line) {
  Editor *editor;
  libedit.el_get(line, EL_CLIENTDATA, &editor);
  return editor;
}

static const char *give_prompt(EditLine *line) {
  return editor_of(line)->prompt;
}

static int give_key(EditLine *line, wchar_t *character) {
  int32_t key;
  for (fflush(standard_output); (key = next_key(&editor_of(line)->keys)) == KEY_REDRAW;) {
    say("\r");
    libedit.el_resize(line);
    libedit.el_set(line, EL_REFRESH);
  }
  *character = (wchar_t)MAX(key, 0);
  return key >= 0;
}

static unsigned char paste(EditLine *line, wint_t key) {
  (void)key;
  wchar_t *text = read_paste(&editor_of(line)->keys);
  if (text) libedit.el_winsertstr(line, text);
  free(text);
  return CC_REFRESH;
}

// ---- Completion ----

static void find_matches(void *context) {
  Editor *editor = context;
  const LineInfo *info = libedit.el_line(editor->line);
  char *typed =
      pool_copy(&editor->completion.pool, info->buffer, (size_t)(info->cursor - info->buffer));
  reveal_stray_bytes(typed);
  editor->completion.typed = typed;
  editor->completer.complete(editor->completer.user, &editor->completion);
}

// Inserts what all the matches have in common, or lists them if that is nothing.
static unsigned char offer(EditLine *line, const Completion *completion) {
  if (completion->matches.count == 0) return CC_ERROR;
  const char *first = completion->matches.items[0];
  size_t typed = strlen(completion->typed);
  size_t common = strlen(first);
  EACH_ITEM(match, &completion->matches)
    while (common > 0 && (strncmp(first, *match, common) != 0 || (first[common] & 0xc0) == 0x80))
      common--;
  if (completion->matches.count > 1 && common <= typed) {
    say("\n");
    EACH_ITEM(match, &completion->matches) {
      print_visible(standard_output, span_of(*match));
      say(match == &LAST(&completion->matches)  ? "\n"
          : (*match)[strlen(*match) - 1] == ' ' ? " "
                                                : "  ");
    }
    return CC_REDISPLAY;
  }
  char *rest = strndup(first + typed, common - typed);
  char *disguised = rest ? disguise_stray_bytes(rest) : NULL;
  if (disguised) libedit.el_insertstr(line, disguised);
  free(disguised);
  free(rest);
  return CC_REFRESH;
}

static unsigned char complete(EditLine *line, wint_t key) {
  (void)key;
  Editor *editor = editor_of(line);
  Completion *completion = &editor->completion;
  *completion = (Completion){0};
  unsigned char result = CC_ERROR;
  if (pool_try(&completion->pool, find_matches, editor) == ESO_OK) {
    if (!completion->typed) libedit.el_insertstr(line, "\t");
    result = completion->typed ? offer(line, completion) : CC_REFRESH;
  }
  pool_free(&completion->pool);
  return result;
}

// ---- The editor ----

typedef const char *const Binding[2];

static void bind_all(EditLine *line, const Binding *bindings) {
  for (; **bindings; bindings++)
    libedit.el_set(line, EL_BIND, (*bindings)[0], (*bindings)[1], NULL);
}

// `bind -e` or `bind -v` in ~/.editrc drops all bindings, so those that are no matter of taste come
// after it.
static void bind_keys(EditLine *line) {
  static const Binding habits[] = {
      {"^R", "em-inc-search-prev"}, {"^W", "ed-delete-prev-word"}, {0}};
  static const Binding essentials[] = {{"^I", "eso-complete"}, {PASTE_START, "eso-paste"}, {0}};
  static const Binding sequences[] = {
      {WORD_RIGHT, "em-next-word"},       {WORD_LEFT, "ed-prev-word"},
      {"\033[1~", "ed-move-to-beg"},      {"\033[4~", "ed-move-to-end"},
      {"\033[3~", "ed-delete-next-char"}, {0}};
  // The narrow form of this call leaks its strings.
  libedit.el_wset(line, EL_ADDFN, L"eso-complete", L"Complete a command or its argument", complete);
  libedit.el_wset(line, EL_ADDFN, L"eso-paste", L"Insert what is being pasted", paste);
  bind_all(line, habits);
  libedit.el_source(line, NULL);
  bind_all(line, essentials);
  const char *mode = "";
  libedit.el_get(line, EL_EDITOR, &mode);
  if (strcmp(mode, "vi") == 0)
    libedit.el_set(line, EL_BIND, "-a", PASTE_START, "eso-paste", NULL);
  else
    bind_all(line, sequences);
}

static void load_history(Editor *editor) {
  HistEvent event;
  libedit.history(editor->history, &event, H_SETSIZE, HISTORY_SIZE);
  libedit.history(editor->history, &event, H_SETUNIQUE, 1);
  editor->history_path = history_open();
  if (editor->history_path) libedit.history(editor->history, &event, H_LOAD, editor->history_path);
}

Editor *editor_open(Completer completer, const char **problem) {
  *problem = load_libedit();
  if (*problem) return NULL;
  // Without UTF-8, libedit drops emoji, and with them one spelling of Facefuck.
  if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "UTF-8") != 0)
    setlocale(LC_CTYPE, "C.UTF-8");
  *problem = "out of memory";
  Editor *editor = calloc(1, sizeof *editor);
  if (!editor) return NULL;
  editor->completer = completer;
  editor->history = libedit.history_init();
  EditLine *line = editor->line =
      libedit.el_init_fd("esovm", standard_input, standard_output, standard_errors, STDIN_FILENO,
                         STDOUT_FILENO, STDERR_FILENO);
  if (!line || !editor->history) {
    editor_close(editor);
    return NULL;
  }
  load_history(editor);
  libedit.el_set(line, EL_CLIENTDATA, editor);
  libedit.el_set(line, EL_PROMPT, give_prompt);
  libedit.el_set(line, EL_EDITOR, "emacs");
  libedit.el_set(line, EL_HIST, libedit.history, editor->history);
  libedit.el_wset(line, EL_GETCFN, give_key);
  bind_keys(line);
  return editor;
}

void editor_close(Editor *editor) {
  if (!editor) return;
  if (editor->line) libedit.el_end(editor->line);
  if (editor->history) libedit.history_end(editor->history);
  free(editor->history_path);
  free(editor);
}

char *editor_read(Editor *editor, const char *prompt) {
  int is_editing;
  libedit.el_get(editor->line, EL_EDITMODE, &is_editing);
  const char *kind = getenv("TERM");
  bool marks_pastes = is_editing && kind && strcmp(kind, "dumb") != 0;
  fflush(standard_output);
  tty_borrow(marks_pastes ? "\033[?2004h" : "", marks_pastes ? "\033[?2004l" : "");
  editor->prompt = prompt;
  // libedit prints the prompt before it takes over the terminal, and a quick key could get lost.
  if (is_editing) libedit.el_set(editor->line, EL_PREP_TERM, 1);
  int count;
  const char *typed = libedit.el_gets(editor->line, &count);
  fflush(standard_output);
  tty_give_back();
  char *text = typed ? strdup(typed) : NULL;
  if (text) reveal_stray_bytes(text);
  return text;
}

void editor_remember(Editor *editor, const char *entry) {
  HistEvent event;
  char *disguised = disguise_stray_bytes(entry);
  if (disguised && libedit.history(editor->history, &event, H_ENTER, disguised) > 0 &&
      editor->history_path)
    history_append(editor->history_path, disguised);
  free(disguised);
}
