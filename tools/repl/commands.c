// Finding and completing commands.
#include "tools/repl/commands.h"

#include "runtime/text.h"

static char *trimmed_start(char *text) {
  while (is_space(*text)) text++;
  return text;
}

static char *trimmed(char *text) {
  text = trimmed_start(text);
  for (char *end = text + strlen(text); end > text && is_space(end[-1]);) *--end = '\0';
  return text;
}

char *take_word(char **text) {
  char *word = *text;
  *text += strcspn(word, " \t");
  if (**text) *(*text)++ = '\0';
  *text = trimmed(*text);
  return word;
}

bool take_count(Session *session, char **text, uint64_t *count) {
  if (!**text || (parse_size(*text, count) && *count > 0)) return true;
  complain(session, "expected a number above 0, not '%s'", *text);
  return false;
}

static void do_help(Session *session, char *text);

typedef enum { ANYWHERE, NEEDS_DEBUGGER, ONLY_IN_DEBUGGER } Scope;

typedef struct {
  const char *name;
  const char *arguments;
  const char *help;
  void (*run)(Session *session, char *text);
  Scope scope;             // outside the debugger, a line with one of the last is code
  const char *synonyms[4]; // gdb's, for the debugger
} SlashCommand;

// Of two in the debugger that start alike, the earlier can be shortened further.
// clang-format off
static const SlashCommand commands[] = {
    {"help", "", "this text", do_help, ANYWHERE, {"h"}},
    {"lang", "[LANG]", "show the language, or start afresh in another", do_lang, ANYWHERE, {0}},
    {"state", "", "show the machine's state", do_state, ANYWHERE, {0}},
    {"mem", "[PLACE [N]]", "show N cells or bytes from a place; /mem/s shows them as text", do_mem, ANYWHERE, {"x"}},
    {"bytecode", "", "list the code of the last entry", do_bytecode, ANYWHERE, {0}},
    {"input", "TEXT", "add to the program's input; \\n and \\xHH work", do_input, ANYWHERE, {0}},
    {"feed", "FILE", "add a file to the program's input", do_feed, ANYWHERE, {0}},
    {"set", "PLACE VALUE", "change a cell, variable or register", do_set, ANYWHERE, {0}},
    {"list", "[LINE]", "show the source", do_list, ANYWHERE, {"l"}},
    {"undo", "", "take back the last entry", do_undo, ANYWHERE, {0}},
    {"load", "FILE", "run a file as an entry", do_load, ANYWHERE, {0}},
    {"save", "FILE", "write the entries that have not failed to a file", do_save, ANYWHERE, {0}},
    {"reset", "", "start afresh, and leave the debugger", do_reset, ANYWHERE, {0}},
    {"quit", "", "leave, as Ctrl-D does", do_quit, ANYWHERE, {"q", "exit"}},
    {"debug", "FILE", "open source or bytecode in the debugger", do_debug, ANYWHERE, {0}},
    {"break", "[AT [if TEST]]", "stop at LINE[:COLUMN], a :label or a function; or list the stops", do_break, NEEDS_DEBUGGER, {0}},
    {"watch", "PLACE", "stop when a cell, variable or register changes", do_watch, NEEDS_DEBUGGER, {0}},
    {"delete", "[N]", "delete stop N, or all", do_delete, NEEDS_DEBUGGER, {0}},
    {"info", "[break]", "show the state, or list the stops", do_info, ONLY_IN_DEBUGGER, {0}},
    {"run", "[< FILE]", "start again, and run to a stop", do_run, ONLY_IN_DEBUGGER, {0}},
    {"continue", "", "run to the next stop", do_continue, NEEDS_DEBUGGER, {0}},
    {"step", "[N]", "run N commands; an empty line runs one", do_step, NEEDS_DEBUGGER, {0}},
    {"next", "[N]", "the same, but a whole loop or call counts as one", do_next, ONLY_IN_DEBUGGER, {0}},
    {"out", "", "run to the end of the loop or function", do_out, NEEDS_DEBUGGER, {"finish", "fin"}},
    {"back", "[N]", "go N commands back", do_back, NEEDS_DEBUGGER, {"reverse-step", "rs"}},
    {"reverse", "", "run backward to the last stop", do_reverse, ONLY_IN_DEBUGGER, {"reverse-continue", "rc"}},
    {"print", "[/F] [PLACE...]", "show places; F is x (hexadecimal), d, c (character) or s (string)", do_print, ONLY_IN_DEBUGGER, {0}},
    {"display", "[/F] [PLACE...]", "the same, at each stop", do_display, ONLY_IN_DEBUGGER, {0}},
    {"undisplay", "[N]", "end display N, or all", do_undisplay, ONLY_IN_DEBUGGER, {0}},
    {"backtrace", "", "show the calls that are open", do_backtrace, ONLY_IN_DEBUGGER, {"bt", "where"}},
};
// clang-format on

#define EACH_COMMAND(command) \
  for (const SlashCommand *command = commands; command < commands + COUNT_OF(commands); command++)

static void do_help(Session *session, char *text) {
  (void)text;
  const Language *language = language_of(session_machine(session));
  say("Type code to run it. To start code with one of these words, put a space first.\n\n");
  EACH_COMMAND(command) {
    if (command->run == do_break)
      say("\nIn the debugger the slash may be left out, and gdb's short forms work:\n"
          "b, c, s, n, p, l, r, bt, finish, rc, q.\n\n");
    say("  /%-9s %-15s %s\n", command->name, command->arguments, command->help);
  }
  say("\n%s at a glance:\n\n%s", language->name, language->card);
}

// ---- Finding ----

typedef struct {
  char text[24];
} Word;

// A format may follow at once, as in p/x.
static size_t word_length(const char *line) {
  size_t length = (*line == '/') + strcspn(line + (*line == '/'), " \t/");
  return format_of(line + length) == AS_USUAL ? strcspn(line, " \t") : length;
}

// The first word without its slash. It is empty unless it can be a command.
static Word word_of(const Session *session, const char *line) {
  Word word = {""};
  if (*line == '/' || session->debugged) {
    line += *line == '/';
    snprintf(word.text, sizeof word.text, "%.*s", (int)word_length(line), line);
  }
  return word;
}

static bool is_known(const Session *session, const SlashCommand *command) {
  return session->debugged || command->scope != ONLY_IN_DEBUGGER;
}

// In the debugger there is no code to clash with, so the start of one of its own commands will do.
static const SlashCommand *find_command(const Session *session, const char *line) {
  Word word = word_of(session, line);
  const SlashCommand *shortened = NULL;
  EACH_COMMAND(command) {
    if (!*word.text || !is_known(session, command)) continue;
    if (strcmp(command->name, word.text) == 0) return command;
    if (!session->debugged) continue;
    for (const char *const *synonym = command->synonyms; *synonym; synonym++)
      if (strcmp(*synonym, word.text) == 0) return command;
    if (!shortened && command->scope != ANYWHERE &&
        strncmp(command->name, word.text, strlen(word.text)) == 0)
      shortened = command;
  }
  return shortened;
}

bool is_command(const Session *session, const char *line) {
  return find_command(session, line);
}

// Returns NULL unless a command is only a slip away.
static const char *command_like(const Session *session, const char *line) {
  Word word = word_of(session, line);
  Suggestion suggestion = {.word = word.text};
  EACH_COMMAND(command) suggestion_offer(&suggestion, command->name);
  return suggestion.distance <= 1 + strlen(word.text) / 7 ? suggestion.nearest : NULL;
}

// What a newcomer types before they know of the slash.
static bool lacks_slash(Session *session, const char *line) {
  bool wants_out = strcmp(line, "quit") == 0 || strcmp(line, "exit") == 0;
  if (!session->terminal || (!wants_out && strcmp(line, "help") != 0)) return false;
  complain(session, "did you mean /%s? To run '%s' as code, put a space first",
           wants_out ? "quit" : "help", line);
  print_report(session->command);
  return true;
}

bool is_mistyped_command(Session *session, const char *line) {
  if (lacks_slash(session, line)) return true;
  size_t length = strcspn(line, " \t");
  const char *meant = command_like(session, line);
  // face's division is a slash and three names.
  if (!meant || (session->work.language->view == VIEW_POINTERS && length <= strlen("/abc")))
    return false;
  if (!session->terminal)
    report_add(session->command->report, ESO_WARNING, NULL, unplaced(CODE_MISTYPED_COMMAND),
               "'%.*s' is run as code; did you mean /%s?", (int)length, line, meant);
  else if (strcmp(word_of(session, line).text, meant) == 0)
    complain(session, "/%s needs a program in the debugger; open one with /debug FILE", meant);
  else
    complain(session,
             "there is no such command; did you mean /%s? To run it as code, put a space first",
             meant);
  print_report(session->command);
  return session->terminal;
}

void run_command(Session *session, char *line) {
  const SlashCommand *command = find_command(session, line = trimmed_start(line));
  size_t length = word_length(line);
  char *text = line + length + is_space(line[length]);
  report_clear(session->command->report);
  if (command && command->scope == NEEDS_DEBUGGER && !session->debugged)
    complain(session, "/%s needs a program in the debugger; open one with /debug FILE",
             command->name);
  else if (command)
    command->run(session, command->run == do_input ? text : trimmed(text));
  else if (command_like(session, line))
    complain(session, "there is no such command; did you mean %s%s?", *line == '/' ? "/" : "",
             command_like(session, line));
  else if (*line)
    complain(session, "the debugger takes only commands; see /help, or leave it with /reset");
  else if (session->terminal)
    do_step(session, line);
}

// ---- Completing ----

void complete_command(void *user, Completion *completion) {
  const Session *session = user;
  const char *line = completion->typed;
  const char *space = strchr(line, ' ');
  const SlashCommand *chosen = space ? find_command(session, line) : NULL;
  if (session->need != NEEDS_NOTHING || (*line != '/' && !session->debugged) ||
      (space && !chosen)) {
    completion->typed = NULL;
  } else if (!space) {
    EACH_COMMAND(command) {
      char name[sizeof(Word)];
      snprintf(name, sizeof name, "%s%s", *line == '/' ? "/" : "", command->name);
      if (is_known(session, command)) offer_word(completion, name, " ");
    }
  } else {
    completion->typed = space + strspn(space, chosen->run == do_run ? " <" : " ");
    if (strstr(chosen->arguments, "FILE")) offer_files(completion);
    for (const Language *language = languages; chosen->run == do_lang && language->name; language++)
      offer_word(completion, language->name, "");
  }
}
