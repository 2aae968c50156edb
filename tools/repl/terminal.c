#include "tools/repl/terminal.h"

#include "tools/repl/libedit.h"

#include <errno.h>
#include <glob.h>
#include <langinfo.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { HISTORY_SIZE = 1000 };

struct Terminal {
  EditLine *editor;
  History *history;
  char *history_path; // NULL if there is no place for it
  const char *prompt;
  WordList words;
};

static Terminal *terminal_of(EditLine *editor) {
  Terminal *terminal;
  libedit.el_get(editor, EL_CLIENTDATA, &terminal);
  return terminal;
}

static const char *give_prompt(EditLine *editor) {
  return terminal_of(editor)->prompt;
}

// ---- Completion ----

// Inserts what all the matches have in common, or lists them if that is nothing.
static unsigned char offer(EditLine *editor, size_t typed, const char *const *matches,
                           size_t count) {
  if (count == 0) return CC_ERROR;
  size_t common = strlen(matches[0]);
  for (size_t i = 1; i < count; i++)
    while (strncmp(matches[0], matches[i], common) != 0) common--;
  if (count > 1 && common <= typed) {
    putchar('\n');
    for (size_t i = 0; i < count; i++) printf("%s%s", matches[i], i + 1 < count ? "  " : "\n");
    return CC_REDISPLAY;
  }
  char *rest = common > typed ? strndup(matches[0] + typed, common - typed) : NULL;
  if (rest) libedit.el_insertstr(editor, rest);
  free(rest);
  return CC_REFRESH;
}

static unsigned char complete_word(EditLine *editor, const char *start, size_t typed) {
  const char *matches[32];
  size_t count = 0;
  const char *word;
  for (size_t i = 0;
       count < sizeof matches / sizeof *matches && (word = terminal_of(editor)->words(i)); i++)
    if (strncmp(word, start, typed) == 0) matches[count++] = word;
  unsigned char result = offer(editor, typed, matches, count);
  if (count == 1) libedit.el_insertstr(editor, " ");
  return result;
}

static unsigned char complete_file(EditLine *editor, const char *start, size_t typed) {
  char *pattern;
  glob_t found = {0};
  if (asprintf(&pattern, "%.*s*", (int)typed, start) < 0) return CC_ERROR;
  glob(pattern, GLOB_MARK, NULL, &found);
  unsigned char result = offer(editor, typed, (const char *const *)found.gl_pathv, found.gl_pathc);
  globfree(&found);
  free(pattern);
  return result;
}

static unsigned char complete(EditLine *editor, wint_t key) {
  (void)key;
  const LineInfo *line = libedit.el_line(editor);
  size_t typed = (size_t)(line->cursor - line->buffer);
  if (typed == 0 || line->buffer[0] != '/')
    return libedit.el_insertstr(editor, "\t") == 0 ? CC_REFRESH : CC_ERROR;
  const char *space = memchr(line->buffer, ' ', typed);
  return space ? complete_file(editor, space + 1, (size_t)(line->cursor - space - 1))
               : complete_word(editor, line->buffer, typed);
}

// ---- History ----

// Makes the folders on the way to it too.
static char *find_history_path(void) {
  const char *state = getenv("XDG_STATE_HOME");
  bool has_state = state && state[0] == '/';
  const char *root = has_state ? state : getenv("HOME");
  char *path;
  if (!root || asprintf(&path, "%s%s/eso/history", root, has_state ? "" : "/.local/state") < 0)
    return NULL;
  for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    mkdir(path, 0700);
    *slash = '/';
  }
  return path;
}

static void remember(Terminal *terminal, const char *line) {
  HistEvent event;
  char *entry = strndup(line, strcspn(line, "\n"));
  if (entry && *entry) libedit.history(terminal->history, &event, H_ENTER, entry);
  if (terminal->history_path)
    libedit.history(terminal->history, &event, H_SAVE, terminal->history_path);
  free(entry);
}

// ---- The terminal ----

static void wake(int signal) {
  (void)signal;
}

Terminal *terminal_open(WordList words) {
  // Without UTF-8, libedit drops emoji, and with them one spelling of Facefuck.
  if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "UTF-8") != 0)
    setlocale(LC_CTYPE, "C.UTF-8");
  sigaction(SIGINT, &(struct sigaction){.sa_handler = wake}, NULL);
  Terminal *terminal = malloc(sizeof *terminal);
  if (!terminal) return NULL;
  *terminal = (Terminal){libedit.el_init("esovm", stdin, stdout, stderr), libedit.history_init(),
                         find_history_path(), "", words};
  if (!terminal->editor || !terminal->history) {
    terminal_close(terminal);
    return NULL;
  }
  HistEvent event;
  libedit.history(terminal->history, &event, H_SETSIZE, HISTORY_SIZE);
  libedit.history(terminal->history, &event, H_SETUNIQUE, 1);
  if (terminal->history_path)
    libedit.history(terminal->history, &event, H_LOAD, terminal->history_path);

  EditLine *editor = terminal->editor;
  libedit.el_set(editor, EL_CLIENTDATA, terminal);
  libedit.el_set(editor, EL_PROMPT, give_prompt);
  libedit.el_set(editor, EL_EDITOR, "emacs");
  libedit.el_set(editor, EL_SIGNAL, 1);
  libedit.el_set(editor, EL_HIST, libedit.history, terminal->history);
  // The narrow form of this call leaks its strings.
  libedit.el_wset(editor, EL_ADDFN, L"eso-complete", L"Complete a command or a file name",
                  complete);
  libedit.el_set(editor, EL_BIND, "^I", "eso-complete", NULL);
  libedit.el_set(editor, EL_BIND, "^R", "em-inc-search-prev", NULL);
  libedit.el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", NULL);
  libedit.el_set(editor, EL_BIND, "\033[3~", "ed-delete-next-char", NULL);
  libedit.el_source(editor, NULL);
  return terminal;
}

void terminal_close(Terminal *terminal) {
  if (!terminal) return;
  if (terminal->editor) libedit.el_end(terminal->editor);
  if (terminal->history) libedit.history_end(terminal->history);
  free(terminal->history_path);
  free(terminal);
}

const char *terminal_read(Terminal *terminal, const char *prompt, bool *interrupted) {
  int count;
  terminal->prompt = prompt;
  // libedit prints the prompt before it takes over the terminal, and a quick key could get lost.
  libedit.el_set(terminal->editor, EL_PREP_TERM, 1);
  errno = 0;
  const char *line = libedit.el_gets(terminal->editor, &count);
  *interrupted = !line && count < 0 && errno == EINTR;
  if (line) remember(terminal, line);
  return line;
}
