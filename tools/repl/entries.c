// The commands for entries, their files and their input.
#include "runtime/bytecode/listing.h"
#include "tools/cli/files.h"
#include "tools/repl/commands.h"

#include <errno.h>
#include <sys/stat.h>

enum { MOST_BYTES_SHOWN = 1 << 20 };

// Complains and returns NULL if there is none.
static const char *path_from(Session *session, const char *text) {
  if (!*text) complain(session, "expected a file name");
  return *text ? expand_home(&session->pool, text) : NULL;
}

Module *open_program(Session *session, const char *text, bool is_for_debugging) {
  const char *path = path_from(session, text);
  if (!path) return NULL;
  const Language *language = language_of_file(path);
  if (!language || (language->choose && session->language_was_chosen &&
                    session->language->view == VIEW_POINTERS))
    language = session->language;
  Command command = *session->command;
  command.path = strcmp(path, "-") == 0 ? "./-" : path;
  command.code = NULL;
  command.is_for_debugging = is_for_debugging;
  command.options_are_defaults = true;
  stpcpy(command.options.language, language->name);
  command.options.given &= language->options;
  Module *program;
  fflush(standard_output);
  load_program(&command, &program);
  return program;
}

bool feed_file(Session *session, const char *text) {
  const char *path = path_from(session, text);
  FileContents file;
  if (!path) return false;
  if (!read_file(strcmp(path, "-") == 0 ? "./-" : path, 0, &file)) {
    complain(session, "can't read '%s': %s", path, strerror(errno));
    return false;
  }
  append_bytes(&session->pool, &session->input, file.bytes, file.size);
  free(file.bytes);
  return true;
}

void switch_language(Session *session, const Language *language) {
  if (session->terminal) say("  starting afresh in %s\n", language->name);
  size_t input_count = session->input.count;
  size_t input_used = session->input_used;
  session_reset(session, language);
  session->input.count = input_count;
  session->input_used = input_used;
}

// ---- The commands ----

void do_lang(Session *session, char *text) {
  Options options;
  if (!*text) {
    say("%s\n", session_machine(session)->program->options.language);
  } else if (choose_language(&options, text, session->command->report)) {
    session->language_was_chosen = !language_named(text)->choose;
    session_reset(session, language_named(text));
  }
  print_report(session->command);
}

void do_state(Session *session, char *text) {
  (void)text;
  print_state(standard_output, session_machine(session), NULL, session_width(session));
}

void do_mem(Session *session, char *text) {
  const char *where = take_word(&text);
  uint64_t count = 0;
  if (!take_count(session, &text, &count)) return;
  const char *wanted = print_memory(standard_output, session_machine(session), where,
                                    MIN(count, MOST_BYTES_SHOWN), session_width(session));
  if (wanted) complain(session, "/mem takes %s", wanted);
}

void do_bytecode(Session *session, char *text) {
  (void)text;
  module_list(standard_output, session_machine(session)->module,
              session->debugged ? 0 : session->series.start);
}

void do_input(Session *session, char *text) {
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

void do_feed(Session *session, char *text) {
  feed_file(session, text);
}

void do_load(Session *session, char *text) {
  Module *program = open_program(session, text, false);
  if (!program) return;
  const Language *language = language_named(program->options.language);
  if (language != session->language || session->debugged) switch_language(session, language);
  Span source = program->source.text;
  source.size -= source.size > 0 && source.bytes[source.size - 1] == '\n';
  // Its warnings have been given.
  bool *hides_warnings = &session->command->options.manners.hides_warnings;
  bool was_hiding = *hides_warnings;
  *hides_warnings = true;
  session_add(session, source, true);
  *hides_warnings = was_hiding;
  eso_program_free(program);
}

static bool may_overwrite(Session *session, const char *path) {
  struct stat status;
  if (!session->terminal || stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return true;
  bool is_cancelled;
  char *answer =
      terminal_read(session->terminal, "That file exists. Overwrite it? (y or n) ", &is_cancelled);
  bool agrees = answer && lowercase(*answer) == 'y';
  if (!agrees) say("%s  not saved\n", answer ? "" : "\n");
  free(answer);
  return agrees;
}

void do_save(Session *session, char *text) {
  const char *path = path_from(session, text);
  if (!path || !may_overwrite(session, path)) return;
  ByteVector program = {0};
  size_t failures = 0;
  EACH_ITEM(entry, &session->entries) {
    failures += entry->has_failed;
    if (!entry->has_failed)
      append_bytes(&session->pool, &program, session->series.text.items + entry->start,
                   entry->end - entry->start);
  }
  fflush(standard_output);
  if (!write_file(path, (Span){program.items, program.count}, false))
    complain(session, "can't write '%s': %s", path, strerror(errno));
  else if (failures > 0 && session->terminal)
    say("  saved, without %zu that failed\n", failures);
  pool_release(&session->pool, program.items);
}

void do_undo(Session *session, char *text) {
  (void)text;
  if (session->debugged)
    complain(session, "/undo takes back an entry; in the debugger, use /back");
  else if (!session_undo(session))
    complain(session, "there is no entry left that can be taken back");
}

void do_reset(Session *session, char *text) {
  (void)text;
  session_reset(session, session->language);
}

void do_quit(Session *session, char *text) {
  (void)text;
  session->is_over = true;
}
