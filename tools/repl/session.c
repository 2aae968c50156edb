// Running entries.
#include "tools/repl/session.h"

#include "compiler/tape/tape.h"
#include "runtime/system/gnu.h"
#include "runtime/text.h"
#include "tools/cli/tty.h"
#include "tools/debugger/listing.h"
#include "vm/machine/run.h"

#include <signal.h>

enum { MOST_UNDOS = 32 };

void complain(Session *session, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report_add_list(session->command->report, ESO_ERROR, NULL, unplaced(CODE_USAGE), format,
                  arguments);
  va_end(arguments);
  fflush(standard_output);
  print_report(session->command);
}

void session_note_status(Session *session, int status) {
  if (session->status == EXIT_SUCCESS) session->status = status;
}

Machine *session_machine(const Session *session) {
  return session->debugged ? session->debugger.timeline.machine : session->work.machine;
}

Source session_source(Session *session) {
  return present_source(session_machine(session), &session->pool, &session->rewritten);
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
  if (status == ESO_OK || status == ESO_PAUSED) return;
  Source source = session_source(session);
  report_clear(report);
  if (status == ESO_INTERRUPTED || status == ESO_NEEDS_INPUT)
    report_add(report, ESO_NOTE, &source, finding(CODE_INTERRUPTED, machine_offset(m), 0),
               "interrupted");
  else
    machine_report(m, &source, report);
  if (status == ESO_FAULT) note_guessed_language(m->program, report);
  fflush(standard_output);
  print_report(session->command);
}

static void run_to_the_end(Session *session, uint64_t steps) {
  eso_vm_run(session->work.machine, steps, NULL);
}

static void show_changes(const Session *session, const Snapshot *before) {
  const Machine *m = session->work.machine;
  if (!session->terminal) return;
  if (m->outcome.status == ESO_OK && m->outcome.exit_status != 0)
    say("  exit status %d\n", m->outcome.exit_status);
  print_state(standard_output, m, before, session_width(session));
}

// ---- Entries ----

void session_drop_unfinished(Session *session) {
  session->unfinished.count = 0;
  session->need = NEEDS_NOTHING;
}

static Sequel try_unfinished(Session *session, bool is_whole, eso_status *status) {
  Sequel sequel = {.is_whole = is_whole, .waits_for_labels = session->terminal};
  *status = series_try(
      &session->work.series, (Span){session->unfinished.items, session->unfinished.count},
      session->command->options.manners.hides_warnings, &sequel, session->command->report);
  return sequel;
}

// Readies the machine to run the entry.
static eso_status add_to_program(Session *session, Span entry, uint8_t context) {
  Series *series = &session->work.series;
  eso_status status =
      series_add(series, entry, (Sequel){!session->work.machine, .context = context},
                 session->command->report);
  print_report(session->command);
  if (status != ESO_OK) return status;
  add_stretches(series->compiler.module);
  if (!session->work.machine)
    session->work.machine = session_new_vm(session, series->compiler.module);
  machine_enter(session->work.machine, series->start);
  return ESO_OK;
}

// An empty entry, so that there is a state to look at.
static void run_nothing(Session *session, uint8_t context) {
  eso_status status = add_to_program(session, (Span){0}, context);
  if (status != ESO_OK) exit(exit_status_for(status)); // the options themselves are wrong
  eso_vm_run(session->work.machine, ESO_UNLIMITED, NULL);
  session_explain(session, session->work.machine->outcome.status);
}

static void forget_checkpoint(Session *session, Entry *entry) {
  if (entry->checkpoint) checkpoint_free(&session->pool, entry->checkpoint);
  entry->checkpoint = NULL;
}

static void run_entry(Session *session, Span text) {
  Machine *m = session->work.machine;
  Snapshot before;
  if (session->terminal) take_snapshot(&before, m);
  size_t start = session->work.series.text.count;
  Entry entry = {start, start + text.size, .context = current_context(m),
                 .input_used = session->input_used};
  size_t count = session->work.entries.count;
  if (session->may_undo)
    entry.checkpoint =
        checkpoint_take(&session->pool, m, count ? LAST(&session->work.entries).checkpoint : NULL);
  eso_status added = add_to_program(session, text, entry.context);
  if (added != ESO_OK) {
    session_note_status(session, exit_status_for(added));
    forget_checkpoint(session, &entry);
    run_nothing(session, entry.context);
    return;
  }
  if (count >= MOST_UNDOS)
    forget_checkpoint(session, &session->work.entries.items[count - MOST_UNDOS]);
  session_watch(session, run_to_the_end, ESO_UNLIMITED);
  session_explain(session, m->outcome.status);
  entry.has_failed = m->outcome.status != ESO_OK;
  session_note_status(session, !entry.has_failed                ? eso_vm_exit_status(m)
                               : m->outcome.status == ESO_FAULT ? EX_SOFTWARE
                                                                : EXIT_LIMIT);
  PUSH(&session->pool, &session->work.entries, entry);
  show_changes(session, &before);
}

static void append_line(Session *session, Span text) {
  if (session->need == NEEDS_NEXT_LINE) PUSH(&session->pool, &session->unfinished, '\n');
  append_bytes(&session->pool, &session->unfinished, text.bytes, text.size);
}

void session_add(Session *session, Span text, bool is_last) {
  ByteVector *entry = &session->unfinished;
  eso_status status;
  append_line(session, text);
  session->need = try_unfinished(session, is_last, &status).need;
  // In a script, as in a file, the line's end is the next operand.
  bool ends_in_operand = session->need == NEEDS_REST_OF_COMMAND && !session->terminal;
  if (ends_in_operand) {
    PUSH(&session->pool, entry, '\n');
    session->need = try_unfinished(session, is_last, &status).need;
    entry->count--;
    if (session->need != NEEDS_NOTHING) session->need = NEEDS_NEXT_LINE;
  }
  if (session->need != NEEDS_NOTHING) return;
  fflush(standard_output);
  print_report(session->command);
  session_note_status(session, exit_status_for(status));
  PUSH(&session->pool, entry, '\0');
  if (session->terminal && !is_last)
    terminal_remember(session->terminal, (const char *)entry->items);
  LAST(entry) = '\n';
  if (status == ESO_OK) run_entry(session, (Span){entry->items, entry->count});
  session_drop_unfinished(session);
}

// Whether the entry wants a further line after each of these, which have their line ends.
static bool add_if_unfinished(Session *session, Span lines) {
  size_t size = session->unfinished.count;
  eso_status status;
  while (lines.size > 0) append_line(session, without_line_end(cut_line(&lines)));
  Sequel sequel = try_unfinished(session, false, &status);
  report_clear(session->command->report);
  if (sequel.need == NEEDS_NEXT_LINE && !sequel.has_break) return true;
  session->unfinished.count = size;
  return false;
}

// To try the entry after each of its lines would take the square of its length. So this tries ever
// longer strides, and then closes in on its end.
size_t session_add_unfinished(Session *session, Span lines) {
  size_t taken = 0;
  bool is_closing_in = false;
  for (size_t stride = session->unfinished.count; stride > 0 && session->need == NEEDS_NEXT_LINE;
       stride = is_closing_in ? stride / 2 : stride * 2) {
    const uint8_t *last =
        find_last_byte((Span){lines.bytes + taken, MIN(stride, lines.size - taken)}, '\n');
    size_t size = last ? (size_t)(last + 1 - lines.bytes) - taken : 0;
    if (size > 0 && add_if_unfinished(session, (Span){lines.bytes + taken, size}))
      taken += size;
    else
      is_closing_in = true;
  }
  return taken;
}

bool session_must_join(Session *session, Span lines) {
  eso_status status;
  append_line(session, lines);
  bool looks_ahead = try_unfinished(session, true, &status).looks_ahead;
  report_clear(session->command->report);
  session_drop_unfinished(session);
  return status == ESO_OK && looks_ahead;
}

// ---- Fresh starts, and going back ----

static void close_work(Session *session, Work *work) {
  EACH_ITEM(entry, &work->entries) forget_checkpoint(session, entry);
  pool_release(&session->pool, work->entries.items);
  pool_release(&session->pool, work->settings.items);
  pool_release(&session->pool, work->input.items);
  eso_vm_free(work->machine);
  series_close(&work->series);
  *work = (Work){.language_was_chosen = work->language_was_chosen};
}

static void leave_debugger(Session *session) {
  if (session->debugged) debugger_close(&session->debugger);
  eso_program_free(session->debugged);
  session->debugged = NULL;
}

static void set_work_aside(Session *session) {
  Work *work = &session->work;
  if (session->set_aside.count == MOST_UNDOS) {
    close_work(session, session->set_aside.items);
    memmove(session->set_aside.items, session->set_aside.items + 1,
            --session->set_aside.count * sizeof *work);
  }
  append_bytes(&session->pool, &work->input, session->input.items, session->input.count);
  work->input_used = session->input_used;
  PUSH(&session->pool, &session->set_aside, *work);
  *work = (Work){.language_was_chosen = work->language_was_chosen};
}

static bool take_work_back(Session *session) {
  Work *work = &session->work;
  if (session->set_aside.count == 0) return false;
  close_work(session, work);
  *work = POP(&session->set_aside);
  pool_release(&session->pool, session->input.items);
  session->input = work->input;
  session->input_used = work->input_used;
  work->input = (ByteVector){0};
  if (!session->terminal) return true;
  say("  back in %s\n", work->language->name);
  print_state(standard_output, work->machine, NULL, session_width(session));
  return true;
}

bool session_undo(Session *session) {
  Work *work = &session->work;
  if (work->entries.count <= work->began_with_load && take_work_back(session)) return true;
  if (work->entries.count == 0 || !LAST(&work->entries).checkpoint) return false;
  Snapshot before;
  take_snapshot(&before, work->machine);
  Entry entry = POP(&work->entries);
  while (work->settings.count > 0 && LAST(&work->settings).entries_before > work->entries.count)
    work->settings.count--;
  checkpoint_restore(&session->pool, entry.checkpoint, work->machine);
  forget_checkpoint(session, &entry);
  session->input_used = entry.input_used;
  series_cut(&work->series, entry.start);
  session_drop_unfinished(session);
  run_nothing(session, entry.context);
  show_changes(session, &before);
  return true;
}

void session_close(Session *session) {
  leave_debugger(session);
  close_work(session, &session->work);
  EACH_ITEM(work, &session->set_aside) close_work(session, work);
}

void session_reset(Session *session, const Options *options) {
  Work *work = &session->work;
  leave_debugger(session);
  if (session->may_undo && work->entries.count + work->settings.count > 0)
    set_work_aside(session);
  else
    close_work(session, work);
  // A name that stands for several languages needs source to choose by, so take the next row.
  const Language *language = *options->language ? language_named(options->language) : languages;
  work->language = language->lower ? language : language + 1;
  session->input_is_closed = false;
  session_drop_unfinished(session);
  Options own = *options;
  stpcpy(own.language, work->language->name);
  own.given &= work->language->options;
  own.manners = session->command->options.manners;
  if (series_open(&work->series, &own) != ESO_OK) pool_fail(&session->pool, ESO_NO_MEMORY);
  run_nothing(session, 0);
}

Options session_options(const Session *session) {
  Options options = session->work.series.compiler.module->options;
  options.given &= ~(BIT(OPTION_OPTIMIZE) | BIT(OPTION_RAW_SOURCE));
  return options;
}
