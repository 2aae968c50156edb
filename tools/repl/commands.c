#include "tools/repl/commands.h"

#include "runtime/bytecode/listing.h"
#include "runtime/text.h"
#include "tools/cli/files.h"

#include <errno.h>

enum { MOST_BYTES_SHOWN = 1 << 20 };

static char *trimmed(char *text) {
  while (is_space(*text)) text++;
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

Module *open_program(Session *session, const char *path) {
  if (!*path) {
    complain(session, "expected a file name");
    return NULL;
  }
  const Language *language = language_of_file(path);
  if (!language || (language->choose && session->language_was_chosen &&
                    session->language->view == VIEW_POINTERS))
    language = session->language;
  Command command = *session->command;
  command.path = strcmp(path, "-") == 0 ? "./-" : path;
  command.code = NULL;
  command.options_are_defaults = true;
  stpcpy(command.options.language, language->name);
  command.options.given &= language->options;
  Module *program;
  fflush(standard_output);
  load_program(&command, &program);
  return program;
}

// ---- The commands ----

static void do_lang(Session *session, char *text) {
  Options options;
  if (!*text) {
    say("%s\n", session_machine(session)->program->options.language);
  } else if (choose_language(&options, text, session->command->report)) {
    session->language_was_chosen = true;
    session_reset(session, language_named(text));
  }
  print_report(session->command);
}

static void do_state(Session *session, char *text) {
  (void)text;
  print_state(standard_output, session_machine(session), NULL);
}

static void do_mem(Session *session, char *text) {
  const char *where = take_word(&text);
  uint64_t count = 0;
  if (!take_count(session, &text, &count)) return;
  const char *wanted =
      print_memory(standard_output, session_machine(session), where, MIN(count, MOST_BYTES_SHOWN));
  if (wanted) complain(session, "/mem takes %s", wanted);
}

static void do_bytecode(Session *session, char *text) {
  (void)text;
  module_list(standard_output, session_machine(session)->module);
}

static void do_input(Session *session, char *text) {
  static const char letters[] = "nrt0\\";
  static const char meanings[] = "\n\r\t\0\\";
  for (const char *at = text; *at; at++) {
    int byte = (uint8_t)*at;
    const char *letter = byte == '\\' && at[1] ? strchr(letters, at[1]) : NULL;
    if (letter) {
      byte = (uint8_t)meanings[letter - letters];
      at++;
    } else if (byte == '\\' && at[1] == 'x' && digit_value(at[2]) >= 0 && digit_value(at[3]) >= 0) {
      byte = digit_value(at[2]) * 16 + digit_value(at[3]);
      at += 3;
    }
    PUSH(&session->pool, &session->input, (uint8_t)byte);
  }
}

static void do_load(Session *session, char *text) {
  Module *program = open_program(session, text);
  if (!program) return;
  const Language *language = language_named(program->options.language);
  if (language != session->language || session->debugged) {
    if (session->terminal) say("  starting afresh in %s\n", language->name);
    size_t input_count = session->input.count;
    size_t input_used = session->input_used;
    session_reset(session, language);
    session->input.count = input_count;
    session->input_used = input_used;
  }
  session_add(session, program->source.text, true);
  eso_program_free(program);
}

static void do_save(Session *session, char *text) {
  ByteVector *source = &session->source;
  if (!*text) {
    complain(session, "expected a file name");
    return;
  }
  fflush(standard_output);
  PUSH(&session->pool, source, '\n');
  if (!write_file(text, (Span){source->items, source->count}, false))
    complain(session, "can't write '%s': %s", text, strerror(errno));
  source->count--;
}

static void do_reset(Session *session, char *text) {
  (void)text;
  session_reset(session, session->language);
}

static void do_quit(Session *session, char *text) {
  (void)text;
  session->is_over = true;
}

static void do_help(Session *session, char *text);

typedef struct {
  const char *name;
  const char *arguments;
  const char *help;
  void (*run)(Session *session, char *text);
  bool needs_debugger;
} SlashCommand;

static const SlashCommand commands[] = {
    {"/help", "", "this text", do_help, false},
    {"/lang", "[LANG]", "show the language, or start afresh in another", do_lang, false},
    {"/state", "", "show the machine's state", do_state, false},
    {"/mem", "[PLACE [N]]", "show N cells or bytes from a cell, variable or address", do_mem,
     false},
    {"/bytecode", "", "list the code of the last entry", do_bytecode, false},
    {"/input", "TEXT", "add to the program's input; \\n and \\xHH work", do_input, false},
    {"/set", "PLACE VALUE", "change a cell, variable or register", do_set, false},
    {"/load", "FILE", "run a file as an entry", do_load, false},
    {"/save", "FILE", "write the entries so far to a file", do_save, false},
    {"/reset", "", "start afresh, and leave the debugger", do_reset, false},
    {"/quit", "", "leave, as Ctrl-D does", do_quit, false},
    {"/debug", "FILE", "open source or bytecode in the debugger", do_debug, false},
    {"/break", "[LINE[:COLUMN]]", "stop there, or list the stops", do_break, true},
    {"/watch", "PLACE", "stop when a cell, variable or register changes", do_watch, true},
    {"/delete", "[N]", "delete stop N, or all", do_delete, true},
    {"/continue", "", "run to the next stop", do_continue, true},
    {"/step", "[N]", "run N commands; an empty line runs one", do_step, true},
    {"/out", "", "run to the end of the loop or function", do_out, true},
    {"/back", "[N]", "go N commands back", do_back, true},
};

static void do_help(Session *session, char *text) {
  (void)text;
  const Language *language = language_of(session_machine(session));
  say("Type code to run it. To start code with one of these words, put a space first.\n\n");
  for (size_t i = 0; i < COUNT_OF(commands); i++)
    say("  %-9s %-16s %s\n", commands[i].name, commands[i].arguments, commands[i].help);
  say("\n%s at a glance:\n\n%s", language->name, language->card);
}

void complete_command(void *user, Completion *completion) {
  (void)user;
  const char *line = completion->typed;
  const char *space = strchr(line, ' ');
  completion->typed = *line != '/' ? NULL : space ? space + 1 : line;
  if (!completion->typed) return;
  for (size_t i = 0; !space && i < COUNT_OF(commands); i++)
    offer_word(completion, commands[i].name, " ");
  if (space) offer_files(completion);
}

// In the debugger there is no code to clash with, so the start of one of its own commands will do.
static const SlashCommand *find_command(const Session *session, const char *word, size_t length) {
  const SlashCommand *shortened = NULL;
  for (const SlashCommand *command = commands; command < commands + COUNT_OF(commands); command++) {
    if (length < 2 || strncmp(command->name, word, length) != 0) continue;
    if (command->name[length] == '\0') return command;
    if (session->debugged && command->needs_debugger && !shortened) shortened = command;
  }
  return shortened;
}

const char *command_like(const char *line) {
  char word[16];
  snprintf(word, sizeof word, "%.*s", (int)strcspn(line, " \t"), line);
  Suggestion suggestion = {.word = word};
  // face's division is a slash and three names.
  if (word[0] != '/' || strlen(word) <= strlen("/abc")) return NULL;
  for (size_t i = 0; i < COUNT_OF(commands); i++) suggestion_offer(&suggestion, commands[i].name);
  return suggestion.nearest;
}

bool run_command(Session *session, char *line) {
  size_t length = strcspn(line, " \t");
  const SlashCommand *command = find_command(session, line, length);
  if (!command) return false;
  char *text = line + length + (line[length] != '\0');
  report_clear(session->command->report);
  if (command->needs_debugger && !session->debugged)
    complain(session, "%s needs a program in the debugger; open one with /debug FILE",
             command->name);
  else
    command->run(session, command->run == do_input ? text : trimmed(text));
  return true;
}
