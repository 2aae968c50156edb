// Running entries. Each is compiled together with those before it, so that their labels, functions
// and variables are known, but only its own code runs. The front end doesn't optimize it, which
// keeps the state exact wherever it stops.
#include "tools/repl/session.h"

#include "compiler/compile.h"
#include "compiler/tape/tape.h"
#include "tools/cli/tty.h"

#include <signal.h>

enum { MOST_UNDOS = 32 };

void complain(Session *session, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report_add_list(session->command->report, ESO_ERROR, NULL, NONE, format, arguments);
  va_end(arguments);
  fflush(standard_output);
  print_report(session->command);
}

Machine *session_machine(const Session *session) {
  return session->debugged ? session->debugger.timeline.machine : session->machine;
}

unsigned session_width(const Session *session) {
  return session->terminal ? tty_width() : 0;
}

// ---- The program's input and output ----

// A byte at a time, so that what was typed after the line is left for the line editor.
static ptrdiff_t read_typed_line(Session *session, char *bytes, size_t size) {
  size_t count = 0;
  while (count < size && (count == 0 || bytes[count - 1] != '\n')) {
    ptrdiff_t result = host_read(NULL, bytes + count, 1, true);
    if (result <= 0) return count > 0 ? (ptrdiff_t)count : result;
    count++;
  }
  session->is_mid_line = false;
  return (ptrdiff_t)count;
}

ptrdiff_t session_read(void *user, void *bytes, size_t size, bool needed) {
  Session *session = user;
  size_t count = MIN(size, session->input.count - session->input_used);
  if (count > 0) memcpy(bytes, session->input.items + session->input_used, count);
  session->input_used += count;
  if (count > 0 || !session->terminal || session->input_is_closed) return (ptrdiff_t)count;
  if (!needed) return ESO_READ_LATER;
  return session->run_options->takes_keys ? host_read(NULL, bytes, 1, true)
                                          : read_typed_line(session, bytes, size);
}

bool session_write(void *user, int stream, const void *bytes, size_t size) {
  Session *session = user;
  session->is_mid_line = ((const char *)bytes)[size - 1] != '\n';
  return host_write(NULL, stream, bytes, size);
}

eso_vm *session_new_vm(Session *session, const Module *program) {
  eso_vm *vm = host_new_vm(session->command, program, session->run_options);
  eso_vm_set_io(vm, session_read, session_write, session);
  vm->is_inspected = true;
  return vm;
}

// ---- Running ----

void session_watch(Session *session, void (*run)(Session *, uint64_t), uint64_t argument) {
  Machine *m = session_machine(session);
  fflush(standard_output);
  if (session->terminal && session->run_options->takes_keys) tty_take_keys();
  m->limits.time_used = 0;
  watch_begin(m);
  run(session, argument);
  int caught = watch_end();
  tty_give_back();
  atomic_store(&m->limits.alarm.interrupted, false);
  if (caught && (caught != SIGINT || !session->terminal)) raise(caught);
  if (session->terminal && (session->is_mid_line || caught)) {
    say("\n");
    session->is_mid_line = false;
  }
}

void session_explain(Session *session, eso_status status) {
  Machine *m = session_machine(session);
  eso_report *report = session->command->report;
  if (status == ESO_WRITE_FAILED) exit(host_exit_status(session->command, m, status));
  report_clear(report);
  if (status == ESO_INTERRUPTED || status == ESO_NEEDS_INPUT)
    report_add(report, ESO_NOTE, &m->module->source, machine_offset(m), "interrupted");
  else if (status != ESO_PAUSED)
    machine_report(m, report);
  if (status == ESO_FAULT) note_guessed_language(m->program, report);
  fflush(standard_output);
  print_report(session->command);
}

static void run_to_the_end(Session *session, uint64_t steps) {
  eso_vm_run(session->machine, steps, NULL);
}

static void switch_to(Session *session, Module *module) {
  if (session->machine)
    machine_switch(session->machine, module);
  else
    session->machine = session_new_vm(session, module);
  eso_program_free(session->module);
  session->module = module;
}

static void show_changes(const Session *session, const Snapshot *before) {
  const Machine *m = session->machine;
  if (!session->terminal) return;
  if (m->outcome.status == ESO_OK && m->outcome.exit_status != 0)
    say("  exit status %d\n", m->outcome.exit_status);
  print_state(standard_output, m, before, session_width(session));
}

// ---- Entries ----

static size_t entries_end(const Session *session) {
  return session->entries.count ? LAST(&session->entries).end : 0;
}

void session_drop_unfinished(Session *session) {
  session->source.count = entries_end(session);
  session->need = NEEDS_NOTHING;
}

// Compiles the source, and of that runs what follows the entries.
static eso_status compile_entry(Session *session, Sequel *sequel, Module **module) {
  Options options = session->command->options;
  stpcpy(options.language, session->language->name);
  options.given &= session->language->options;
  option_give(&options, OPTION_OPTIMIZE, 0);
  sequel->offset = (uint32_t)entries_end(session);
  sequel->waits_for_labels = session->terminal;
  return compile_source(&options, "<repl>", (Span){session->source.items, session->source.count},
                        sequel, module, session->command->report);
}

// An empty entry, so that there is a state to look at.
static void run_nothing(Session *session, uint8_t context) {
  Module *module;
  eso_status status =
      compile_entry(session, &(Sequel){.context = context, .is_whole = true}, &module);
  print_report(session->command);
  if (!module) exit(exit_status_for(status)); // the options themselves are wrong
  switch_to(session, module);
  eso_vm_run(session->machine, ESO_UNLIMITED, NULL);
  session_explain(session, session->machine->outcome.status);
}

static void forget_checkpoint(Session *session, Entry *entry) {
  if (entry->checkpoint) checkpoint_free(&session->pool, entry->checkpoint);
  entry->checkpoint = NULL;
}

static void run_entry(Session *session, Module *module) {
  Machine *m = session->machine;
  Snapshot before;
  take_snapshot(&before, m);
  Entry entry = {entries_end(session), session->source.count, .context = current_context(m),
                 .input_used = session->input_used};
  size_t count = session->entries.count;
  if (session->may_undo)
    entry.checkpoint =
        checkpoint_take(&session->pool, m, count ? LAST(&session->entries).checkpoint : NULL);
  if (count >= MOST_UNDOS) forget_checkpoint(session, &session->entries.items[count - MOST_UNDOS]);
  add_stretches(module);
  switch_to(session, module);
  session_watch(session, run_to_the_end, ESO_UNLIMITED);
  session_explain(session, m->outcome.status);
  entry.has_failed = m->outcome.status != ESO_OK;
  PUSH(&session->pool, &session->entries, entry);
  show_changes(session, &before);
}

void session_add(Session *session, Span text, bool is_last) {
  ByteVector *source = &session->source;
  size_t start = entries_end(session);
  if (session->need == NEEDS_NEXT_LINE) PUSH(&session->pool, source, '\n');
  append_bytes(&session->pool, source, text.bytes, text.size);
  Sequel sequel = {.context = current_context(session->machine), .is_whole = is_last};
  Module *module;
  compile_entry(session, &sequel, &module);
  session->need = sequel.need;
  if (sequel.need != NEEDS_NOTHING) return;
  fflush(standard_output);
  print_report(session->command);
  PUSH(&session->pool, source, '\0');
  if (session->terminal && !is_last)
    terminal_remember(session->terminal, (const char *)source->items + start);
  LAST(source) = '\n';
  // A program that reads its source must find that newline, which must not complete a command.
  if (module && (module->traits & MODULE_REFLECTS)) {
    eso_program_free(module);
    sequel.is_whole = true;
    compile_entry(session, &sequel, &module);
  }
  if (module) run_entry(session, module);
  session_drop_unfinished(session);
}

bool session_must_join(Session *session, Span lines) {
  append_bytes(&session->pool, &session->source, lines.bytes, lines.size);
  Sequel sequel = {.is_whole = true};
  Module *module;
  bool compiles = compile_entry(session, &sequel, &module) == ESO_OK;
  eso_program_free(module);
  report_clear(session->command->report);
  session_drop_unfinished(session);
  return compiles && sequel.looks_ahead;
}

bool session_undo(Session *session) {
  if (session->entries.count == 0 || !LAST(&session->entries).checkpoint) return false;
  Snapshot before;
  take_snapshot(&before, session->machine);
  Entry entry = POP(&session->entries);
  checkpoint_restore(&session->pool, entry.checkpoint, session->machine);
  forget_checkpoint(session, &entry);
  session->input_used = entry.input_used;
  session_drop_unfinished(session);
  run_nothing(session, entry.context);
  show_changes(session, &before);
  return true;
}

void session_close(Session *session) {
  if (session->debugged) debugger_close(&session->debugger);
  while (session->entries.count > 0) forget_checkpoint(session, &POP(&session->entries));
  eso_vm_free(session->machine);
  eso_program_free(session->module);
  eso_program_free(session->debugged);
  session->machine = NULL;
  session->module = session->debugged = NULL;
}

void session_reset(Session *session, const Language *language) {
  session_close(session);
  // A name that stands for several languages needs source to choose by, so take the next row.
  session->language = language->lower ? language : language + 1;
  session->input.count = session->input_used = 0;
  session->input_is_closed = false;
  session_drop_unfinished(session);
  run_nothing(session, 0);
}
