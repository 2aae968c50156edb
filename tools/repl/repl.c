// Reading what is typed, pasted or piped, and telling commands from code.
#include "tools/repl/repl.h"

#include "compiler/shebang.h"
#include "runtime/decode.h"
#include "runtime/text.h"
#include "tools/repl/commands.h"
#include "tools/repl/script.h"

#include <unistd.h>

typedef struct {
  Session session;
  Terminal terminal;
  Module *first_debugged;
  ByteVector text; // a line or a block, without carriage returns
  char *typed;     // from malloc
} Repl;

// ---- Lines and blocks ----

// A copy without the carriage returns of line ends, or the last line end. A NUL follows it.
static Span tidy(Repl *repl, Span lines) {
  ByteVector *text = &repl->text;
  text->count = 0;
  RESERVE(&repl->session.pool, text, lines.size + 1);
  for (size_t i = 0; i < lines.size; i++)
    if (lines.bytes[i] != '\r' || (i + 1 < lines.size && lines.bytes[i + 1] != '\n'))
      text->items[text->count++] = lines.bytes[i];
  text->count -= text->count > 0 && LAST(text) == '\n';
  text->items[text->count] = '\0';
  return (Span){text->items, text->count};
}

static void take_line(Repl *repl, Span line) {
  Session *session = &repl->session;
  Span code = tidy(repl, line);
  char *text = (char *)repl->text.items;
  bool is_continuation = session->need != NEEDS_NOTHING;
  if (is_continuation || (!session->debugged && !is_command(session, text))) {
    // A blank line in a script is part of the source, which a program may read.
    bool is_code = is_continuation ||
                   (code.size > 0 ? !is_mistyped_command(session, text) : !session->terminal);
    if (is_code) session_add(session, code, false);
    return;
  }
  if (session->terminal) terminal_remember(session->terminal, text);
  run_command(session, text);
}

// Takes the first line, and those after it that only add to an unfinished entry.
static void take_lines(Repl *repl, Span *text) {
  take_line(repl, cut_line(text));
  size_t taken = repl->session.terminal ? 0 : session_add_unfinished(&repl->session, *text);
  *text = (Span){text->bytes + taken, text->size - taken};
}

// The lines up to the next command.
static Span first_block(Repl *repl, Span text) {
  for (Span rest = text; rest.size > 0;) {
    Span line = cut_line(&rest);
    if (is_command(&repl->session, (const char *)tidy(repl, line).bytes))
      return (Span){text.bytes, (size_t)(line.bytes - text.bytes)};
  }
  return text;
}

// A byte order mark and a #! line count as they do in a file. Returns what follows them.
static Span take_head(Repl *repl, Span text) {
  Session *session = &repl->session;
  if (text.size >= 3 && memcmp(text.bytes, "\xef\xbb\xbf", 3) == 0)
    text = (Span){text.bytes + 3, text.size - 3};
  Span line = shebang_of(text);
  if (line.size == 0) return text;
  Options options = session->command->options;
  options.manners.language_is_default = !session->work.language_was_chosen;
  stpcpy(options.language, session->work.language->name);
  if (read_shebang(&options, "<repl>", line, &session->pool, session->command->report)) {
    adopt_options(session, &options);
    session->work.language_was_chosen |= !options.manners.language_is_default;
  } else {
    session_note_status(session, EX_DATAERR);
    print_report(session->command);
  }
  cut_line(&text);
  return text;
}

// A whole program is read in the dialect that suits it.
static void guess_dialect(Repl *repl, Span program) {
  Session *session = &repl->session;
  if (session->work.language_was_chosen || !session->work.language->close_rival) return;
  Options options = session_options(session);
  Pool scratch = {.parent = &session->pool};
  stpcpy(options.language, languages->choose(&scratch, tidy(repl, program)).language);
  pool_free(&scratch);
  adopt_options(session, &options);
}

// `is_all` says that the text may be a whole program. Returns how much of it a /quit has left.
static size_t take_text(Repl *repl, Span text, bool is_all) {
  Session *session = &repl->session;
  if (!session->debugged && session->need == NEEDS_NOTHING && session->work.entries.count == 0)
    text = take_head(repl, text);
  while (text.size > 0 && !session->is_over) {
    bool is_fresh = !session->debugged && session->need == NEEDS_NOTHING;
    Span block = is_fresh ? first_block(repl, text) : (Span){0};
    if (block.size == 0) {
      take_lines(repl, &text);
      is_all = false;
      continue;
    }
    text = (Span){text.bytes + block.size, text.size - block.size};
    if (is_all && text.size == 0 && session->work.entries.count == 0) guess_dialect(repl, block);
    Span code = tidy(repl, block);
    if (memchr(code.bytes, '\n', code.size) &&
        (session->terminal || session_must_join(session, code)))
      session_add(session, code, false);
    else
      while (block.size > 0) take_lines(repl, &block);
  }
  return text.size;
}

// ---- Where they come from ----

static void converse(Repl *repl) {
  Session *session = &repl->session;
  while (!session->is_over) {
    const char *name = session_machine(session)->program->options.language;
    char prompt[40];
    if (session->need != NEEDS_NOTHING)
      snprintf(prompt, sizeof prompt, "%*s> ", (int)strlen(name), "...");
    else
      snprintf(prompt, sizeof prompt, "%s%s> ", name, session->debugged ? " debug" : "");
    bool is_cancelled;
    free(repl->typed);
    repl->typed = terminal_read(session->terminal, prompt, &is_cancelled);
    if (!repl->typed) {
      say("\n");
      session_drop_unfinished(session);
      session->is_over = !is_cancelled;
    } else if (*repl->typed) {
      take_text(repl, span_of(repl->typed), strchr(repl->typed, '\n'));
    } else {
      take_line(repl, span_of(""));
    }
  }
}

static void follow_script(Repl *repl) {
  Session *session = &repl->session;
  Script script = {0};
  for (bool is_first = true; !session->is_over && !script.has_ended; is_first = false) {
    fflush(standard_output);
    Span text = script_read(&script, &session->pool);
    if (script.error)
      die(session->command, EX_IOERR, "can't read the input: %s", strerror(script.error));
    session->may_undo =
        !script.has_ended || memmem(text.bytes, text.size, "/undo", strlen("/undo"));
    size_t unused = take_text(repl, text, is_first && script.has_ended);
    if (session->is_over) script_give_back(&script, unused);
  }
  if (session->need != NEEDS_NOTHING) {
    session->need = NEEDS_NOTHING;
    session_add(session, (Span){0}, true);
  }
}

static void run(void *context) {
  Repl *repl = context;
  Session *session = &repl->session;
  const Language *asked = language_named(session->command->options.language);
  session->work.language_was_chosen = asked && !asked->choose;
  if (session->terminal)
    say("eso %s. /help lists the commands, and Ctrl-D leaves.\n", eso_version());
  Options first = session->command->options;
  if (repl->first_debugged) stpcpy(first.language, repl->first_debugged->options.language);
  const char *input = session->run_options->input;
  if (input) append_bytes(&session->pool, &session->input, input, strlen(input));
  session_reset(session, &first);
  if (repl->first_debugged) start_debugging(session, repl->first_debugged, session->command);
  (session->terminal ? converse : follow_script)(repl);
}

int run_repl(Command *command, const RunOptions *options, Module *debugged) {
  Repl repl = {{.command = command, .run_options = options, .may_undo = true},
               .first_debugged = debugged};
  Session *session = &repl.session;
  const Language *chosen = language_named(command->options.language);
  uint64_t misplaced = chosen ? command->options.given & ~chosen->options : 0;
  if (misplaced)
    die_of_usage(command, "--%s does not apply to %s", option_table[take_bit(&misplaced)].name,
                 chosen->name);
  if (isatty(STDIN_FILENO) && isatty(STDOUT_FILENO))
    terminal_open(session->terminal = &repl.terminal, (Completer){complete_command, session});
  eso_status status = report_finish(command->report, pool_try(&session->pool, run, &repl));
  if (status != ESO_OK) print_report(command);
  session_close(session);
  terminal_close(&repl.terminal);
  pool_free(&session->pool);
  free(repl.typed);
  return status != ESO_OK || session->terminal ? exit_status_for(status) : session->status;
}
