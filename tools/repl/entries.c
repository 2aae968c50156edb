// The commands for entries, their files and their input.
#include "compiler/shebang.h"
#include "runtime/bytecode/listing.h"
#include "runtime/dump.h"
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

Module *open_program(Session *session, const char *text, bool is_for_debugging, Command *loader) {
  const char *path = path_from(session, text);
  if (!path) return NULL;
  const Language *language = language_of_file(path);
  if (!language || (language->choose && session->work.language_was_chosen &&
                    session->work.language->view == VIEW_POINTERS))
    language = session->work.language;
  Command command = *session->command;
  command.path = strcmp(path, "-") == 0 ? "./-" : path;
  command.code = NULL;
  command.is_for_debugging = command.options.manners.keeps_trail = is_for_debugging;
  command.options.manners.options_are_defaults = true;
  stpcpy(command.options.language, language->name);
  command.options.manners.language_is_default = true;
  Module *program;
  fflush(standard_output);
  session_note_status(session, load_program(&command, &program));
  *loader = command;
  return program;
}

bool feed_file(Session *session, const char *text) {
  const char *path = path_from(session, text);
  FileContents file;
  if (!path) return false;
  if (!read_whole_file(strcmp(path, "-") == 0 ? "./-" : path, &file)) {
    complain(session, "can't read '%s': %s", path, strerror(errno));
    session_note_status(session, EX_NOINPUT);
    return false;
  }
  append_bytes(&session->pool, &session->input, file.bytes, file.size);
  free(file.bytes);
  return true;
}

bool adopt_options(Session *session, const Options *options) {
  Options present = session_options(session);
  bool differs = session->debugged || strcmp(options->language, present.language) != 0;
  for (uint64_t given = options->given & ~(BIT(OPTION_OPTIMIZE) | BIT(OPTION_RAW_SOURCE)); given;) {
    Option option = take_bit(&given);
    differs |= !(present.given & BIT(option)) || options->values[option] != present.values[option];
  }
  if (!differs) return false;
  session_reset(session, options);
  if (!session->terminal) return true;
  present = session_options(session);
  *present.language = '\0';
  say("  starting afresh in %s%s", session->work.language->name, present.given ? ", with" : "");
  bool has_words = present.given & BIT(OPTION_WORDS);
  present.given &= ~BIT(OPTION_WORDS);
  write_flags(standard_output, &present);
  if (has_words) say(" words of its own");
  say("\n");
  return true;
}

static void start_afresh(Session *session, Options options) {
  session_reset(session, &options);
  session->input.count = session->input_used = 0;
}

// ---- The commands ----

void do_lang(Session *session, char *text) {
  Options options = session->command->options;
  if (!*text) {
    say("%s\n", session_machine(session)->program->options.language);
  } else if (choose_language(&options, text, session->command->report)) {
    start_afresh(session, options);
    session->work.language_was_chosen = !language_named(text)->choose;
  }
  print_report(session->command);
}

void do_state(Session *session, char *text) {
  (void)text;
  print_state(standard_output, session_machine(session), NULL, session_width(session));
}

void do_mem(Session *session, char *text) {
  const Machine *m = session_machine(session);
  if (has_tape(m->module) && strcmp(text, "/s") == 0) {
    say("  \"%s\"\n", tape_text(&m->state.tape, m->module->tape_type, head_cell(m)).text);
    return;
  }
  if (format_of(text) != AS_USUAL) {
    do_print(session, text);
    return;
  }
  const char *where = take_word(&text);
  uint64_t count = 0;
  if (!take_count(session, &text, &count)) return;
  const char *wanted =
      print_memory(standard_output, m, where, MIN(count, MOST_BYTES_SHOWN), session_width(session));
  if (wanted) complain(session, "/mem takes %s", wanted);
}

void do_bytecode(Session *session, char *text) {
  (void)text;
  module_list(standard_output, session_machine(session)->module,
              session->debugged ? 0 : session->work.series.start);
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
  Module *program = open_program(session, text, false, &(Command){0});
  if (!program) return;
  bool has_work = session->work.entries.count + session->work.settings.count > 0;
  if (adopt_options(session, &program->options)) session->work.began_with_load = has_work;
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

// Whether the file must say how it is to be run, because neither its name nor its text does.
static bool needs_shebang(Session *session, const char *path, Span program) {
  const Language *language = language_of_file(path);
  if (language && language->choose) {
    Pool scratch = {.parent = &session->pool};
    language = language_named(language->choose(&scratch, program).language);
    pool_free(&scratch);
  }
  return session_options(session).given || (language && language != session->work.language);
}

static bool write_program(Session *session, const char *path, Span program) {
  char *text = NULL;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  if (!out) return false;
  Options options = session_options(session);
  if (needs_shebang(session, path, program)) write_shebang(out, &options);
  fwrite(program.bytes, 1, program.size, out);
  bool is_written = fclose(out) == 0 && write_file(path, (Span){(uint8_t *)text, size}, false);
  int error = errno;
  free(text);
  errno = error;
  return is_written;
}

static void warn_of_omissions(Session *session) {
  const Work *work = &session->work;
  eso_report *report = session->command->report;
  size_t told = 0; // of the settings
  for (size_t i = 0; i <= work->entries.count; i++) {
    for (; told < work->settings.count && work->settings.items[told].entries_before == i; told++) {
      report_add(report, ESO_WARNING, NULL, unplaced(CODE_UNSAVED_ENTRY),
                 "the file lacks what '%s' did, %s entry %zu", work->settings.items[told].text,
                 i > 0 ? "after" : "before", MAX(i, 1));
      print_report(session->command);
    }
    if (i == work->entries.count || !work->entries.items[i].has_failed) continue;
    report_add(report, ESO_WARNING, &work->series.compiler.module->source,
               finding(CODE_UNSAVED_ENTRY, (uint32_t)work->entries.items[i].start, 0),
               "the file lacks entry %zu, which failed, and what it did until then", i + 1);
    print_report(session->command);
  }
}

void do_save(Session *session, char *text) {
  const char *path = path_from(session, text);
  if (!path) return;
  ByteVector program = {0};
  bool has_code = false;
  EACH_ITEM(entry, &session->work.entries) {
    if (entry->has_failed) continue;
    append_bytes(&session->pool, &program, session->work.series.text.items + entry->start,
                 entry->end - entry->start);
  }
  for (size_t i = 0; i < program.count && !has_code; i++) has_code = !is_space(program.items[i]);
  fflush(standard_output);
  if (!has_code) {
    complain(session, "there is no entry to save, so '%s' is not written", path);
  } else if (may_overwrite(session, path)) {
    if (write_program(session, path, (Span){program.items, program.count})) {
      warn_of_omissions(session);
    } else {
      complain(session, "can't write '%s': %s", path, strerror(errno));
      session_note_status(session, EX_IOERR);
    }
  }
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
  start_afresh(session, session_options(session));
}

void do_quit(Session *session, char *text) {
  (void)text;
  session->is_over = true;
}
