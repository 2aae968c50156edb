#include "tools/repl/repl.h"

#include "runtime/text.h"
#include "tools/repl/commands.h"

#include <errno.h>
#include <unistd.h>

typedef struct {
  Session session;
  Terminal terminal;
  Module *first_debugged;
  char *line; // from malloc
  size_t capacity;
} Repl;

// Returns false at the end of the input.
static bool read_from_terminal(Repl *repl) {
  Session *session = &repl->session;
  for (;;) {
    const char *name = session_machine(session)->program->options.language;
    char prompt[40];
    if (session->need != NEEDS_NOTHING)
      snprintf(prompt, sizeof prompt, "%*s> ", (int)strlen(name), "...");
    else
      snprintf(prompt, sizeof prompt, "%s%s> ", name, session->debugged ? " debug" : "");
    bool interrupted;
    char *line = terminal_read(session->terminal, prompt, &interrupted);
    if (line) {
      free(repl->line);
      repl->line = line;
      terminal_remember(session->terminal, line);
      return true;
    }
    say("\n");
    session_drop_unfinished(session);
    if (!interrupted) return false;
  }
}

static bool read_line(Repl *repl, size_t *size) {
  fflush(standard_output);
  ssize_t length = !repl->session.terminal ? getline(&repl->line, &repl->capacity, standard_input)
                   : read_from_terminal(repl) ? (ssize_t)strlen(repl->line)
                                              : -1;
  if (length < 0 && ferror(standard_input) && errno != EBADF)
    die(repl->session.command, EX_IOERR, "can't read the input: %s", strerror(errno));
  if (length < 0) return false;
  if (length > 0 && repl->line[length - 1] == '\n') length--;
  if (length > 0 && repl->line[length - 1] == '\r') length--;
  repl->line[length] = '\0';
  *size = (size_t)length;
  return true;
}

static void take_line(Session *session, char *line, size_t size) {
  bool is_continuation = session->need != NEEDS_NOTHING;
  if (!is_continuation && run_command(session, line)) return;
  const char *meant = is_continuation ? NULL : command_like(line);
  if (!session->debugged) {
    if (size > 0 || is_continuation)
      session_add(session, (Span){(const uint8_t *)line, size}, false);
    if (meant && session->terminal) say("  that was taken as code; did you mean %s?\n", meant);
  } else if (meant) {
    complain(session, "there is no such command; did you mean %s?", meant);
  } else if (size > 0) {
    complain(session, "the debugger takes only commands; see /help, or leave it with /reset");
  } else if (session->terminal) {
    do_step(session, line);
  }
}

static void converse(void *context) {
  Repl *repl = context;
  Session *session = &repl->session;
  const Options *options =
      repl->first_debugged ? &repl->first_debugged->options : &session->command->options;
  const Language *language = *options->language ? language_named(options->language) : languages;
  session->language_was_chosen = *session->command->options.language && !language->choose;
  if (session->terminal)
    say("eso %s. /help lists the commands, and Ctrl-D leaves.\n", eso_version());
  session_reset(session, language);
  if (repl->first_debugged) start_debugging(session, repl->first_debugged);

  for (size_t size; !session->is_over && read_line(repl, &size);)
    take_line(session, repl->line, size);
  if (session->need != NEEDS_NOTHING) session_add(session, (Span){0}, true);
}

int run_repl(Command *command, const RunOptions *options, Module *debugged) {
  Repl repl = {{.command = command, .run_options = options}, .first_debugged = debugged};
  Session *session = &repl.session;
  const Language *chosen = language_named(command->options.language);
  uint64_t misplaced = chosen ? command->options.given & ~chosen->options : 0;
  if (misplaced)
    die_of_usage(command, "--%s does not apply to %s", option_table[take_bit(&misplaced)].name,
                 chosen->name);
  if (isatty(STDIN_FILENO) && isatty(STDOUT_FILENO))
    terminal_open(session->terminal = &repl.terminal, (Completer){complete_command, session});
  eso_status status = report_finish(command->report, pool_try(&session->pool, converse, &repl));
  if (status != ESO_OK) print_report(command);
  fflush(standard_input); // which gives back what was read ahead
  session_close(session);
  terminal_close(&repl.terminal);
  pool_free(&session->pool);
  free(repl.line);
  return exit_status_for(status);
}
