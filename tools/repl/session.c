// Running entries. Each is compiled together with those before it, so that their labels, functions
// and variables are known, but only its own code runs. It is not optimized, which keeps the state
// exact wherever it stops.
#include "tools/repl/session.h"

#include "compiler/compile.h"
#include "tools/cli/tty.h"

#include <signal.h>

void complain(Session *session, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report_add_list(session->command->report, ESO_ERROR, NULL, NONE, format, arguments);
  va_end(arguments);
  fflush(standard_output);
  print_report(session->command);
}

Machine *session_machine(const Session *session) {
  return session->debugged ? session->debugger.machine : session->machine;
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
  if (count > 0 || !session->terminal) return (ptrdiff_t)count;
  if (!needed) return ESO_READ_LATER;
  return session->run_options->takes_keys ? host_read(NULL, bytes, 1, true)
                                          : read_typed_line(session, bytes, size);
}

bool session_write(void *user, int stream, const void *bytes, size_t size) {
  Session *session = user;
  session->is_mid_line = ((const char *)bytes)[size - 1] != '\n';
  return host_write(NULL, stream, bytes, size);
}

eso_vm *session_new_vm(void *user, const Module *program) {
  Session *session = user;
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

static void run_entry(Session *session, Module *module) {
  bool is_first = !session->machine;
  Snapshot before;
  if (is_first) {
    session->machine = session_new_vm(session, module);
  } else {
    take_snapshot(&before, session->machine);
    machine_switch(session->machine, module);
  }
  eso_program_free(session->module);
  session->module = module;

  Machine *m = session->machine;
  session_watch(session, run_to_the_end, ESO_UNLIMITED);
  session_explain(session, m->outcome.status);
  if (is_first || !session->terminal) return;
  if (m->outcome.status == ESO_OK && m->outcome.exit_status != 0)
    say("  exit status %d\n", m->outcome.exit_status);
  print_state(standard_output, m, &before);
}

void session_drop_unfinished(Session *session) {
  session->source.count = session->entries_end;
  session->need = NEEDS_NOTHING;
}

void session_add(Session *session, Span line, bool is_last) {
  Options options = session->command->options;
  stpcpy(options.language, session->language->name);
  options.given &= session->language->options;
  option_give(&options, OPTION_OPTIMIZE, 0);
  if (session->source.count > 0 && session->need != NEEDS_REST_OF_COMMAND)
    PUSH(&session->pool, &session->source, '\n');
  append_bytes(&session->pool, &session->source, line.bytes, line.size);

  Sequel sequel = {(uint32_t)session->entries_end,
                   session->machine ? current_context(session->machine) : 0, is_last,
                   NEEDS_NOTHING};
  Module *module;
  eso_status status =
      compile_source(&options, "<repl>", (Span){session->source.items, session->source.count},
                     &sequel, &module, session->command->report);
  session->need = sequel.need;
  if (sequel.need != NEEDS_NOTHING) return;
  fflush(standard_output);
  print_report(session->command);
  if (!module && !session->machine)
    exit(exit_status_for(status)); // the options themselves are wrong
  if (module) session->entries_end = session->source.count;
  session_drop_unfinished(session);
  if (module) run_entry(session, module);
}

void session_close(Session *session) {
  if (session->debugged) debugger_close(&session->debugger);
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
  session->entries_end = session->input.count = session->input_used = 0;
  session_drop_unfinished(session);
  session_add(session, (Span){0}, true); // an empty entry, so that there is a state to look at
}
