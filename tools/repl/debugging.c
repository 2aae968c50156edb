// The debugger's commands.
#include "compiler/compile.h"
#include "tools/repl/commands.h"

#include <inttypes.h>
#include <unistd.h>

static void print_stop(const Session *session, const Stop *stop) {
  const Machine *m = session->debugger.machine;
  say("%s %u: ", stop->is_watch ? "watch" : "breakpoint", stop->number);
  if (stop->is_watch) {
    print_place(standard_output, m, stop->place, false);
  } else {
    Location at = source_locate(&m->module->source, stop->range.start);
    say("%u:%u", at.line, at.column);
  }
  say("\n");
}

static void show_where(Session *session) {
  const Debugger *debugger = &session->debugger;
  const Machine *m = debugger->machine;
  eso_report *report = session->command->report;
  if (session->is_mid_line) say("\n");
  session->is_mid_line = false;
  if (debugger->hit) print_stop(session, debugger->hit);
  session_explain(session, debugger->status);
  if (debugger->status == ESO_OK) {
    say("the program ended with status %d after %" PRIu64 " commands\n", m->outcome.exit_status,
        debugger->time);
  } else if (debugger->status == ESO_PAUSED) {
    report_add(report, ESO_NOTE, &m->module->source, machine_offset(m), "here");
    const eso_diagnostic *place = eso_report_get(report, 0);
    say("%s:%u:%u: after %" PRIu64 " command%s\n", place->file, place->line, place->column,
        debugger->time, debugger->time == 1 ? "" : "s");
    print_excerpt(standard_output, place, wants_colour(STDOUT_FILENO));
    report_clear(report);
  }
  print_state(standard_output, m, NULL);
}

void start_debugging(Session *session, Module *program) {
  if (session->debugged) debugger_close(&session->debugger);
  eso_program_free(session->debugged);
  session->debugged = program;
  session->debugger = (Debugger){&session->pool, program,       session_new_vm,
                                 session_read,   session_write, .user = session};
  debugger_restart(&session->debugger);
  show_where(session);
}

void do_debug(Session *session, char *text) {
  Module *program = open_program(session, text);
  if (program) unoptimize(&program, session->command->report);
  print_report(session->command);
  if (program) start_debugging(session, program);
}

// ---- Stops ----

void do_break(Session *session, char *text) {
  Debugger *debugger = &session->debugger;
  for (size_t i = 0; !*text && i < debugger->stops.count; i++)
    print_stop(session, &debugger->stops.items[i]);
  if (!*text) return;
  uint64_t line = 0;
  uint64_t column = 0;
  char *line_text = strsep(&text, ":");
  if (!take_count(session, &line_text, &line) || (text && !take_count(session, &text, &column)))
    return;
  const Stop *stop =
      debugger_break(debugger, (uint32_t)MIN(line, INT32_MAX), (uint32_t)MIN(column, INT32_MAX));
  if (stop)
    print_stop(session, stop);
  else
    complain(session, "no command can be reached there, or further on");
}

static bool parse_place_or_complain(Session *session, const char *text, Place *place) {
  const char *wanted = parse_place(session_machine(session), text, place);
  if (wanted) complain(session, "expected %s, not '%s'", wanted, text);
  return !wanted;
}

void do_watch(Session *session, char *text) {
  Place place;
  if (parse_place_or_complain(session, text, &place))
    print_stop(session, debugger_watch(&session->debugger, place));
}

void do_delete(Session *session, char *text) {
  uint64_t number = 0;
  if (take_count(session, &text, &number) &&
      !debugger_delete(&session->debugger, (unsigned)MIN(number, INT32_MAX)))
    complain(session, "there is no stop %s; /break lists them", text);
}

void do_set(Session *session, char *text) {
  Machine *m = session_machine(session);
  Place place;
  Value value;
  if (!parse_place_or_complain(session, take_word(&text), &place)) return;
  Type type = place_type(m, place);
  if (!parse_value(text + (text[0] == '=' && text[1] == ' ' ? 2 : 0), type, &value)) {
    complain(session, "expected a place and then a value, such as 65, 0x41 or 'A'");
    return;
  }
  const char *problem = session->debugged ? debugger_set(&session->debugger, place, value)
                                          : write_place(m, place, type, value);
  if (problem) {
    complain(session, "%s", problem);
  } else if (session->terminal) {
    fputs("  ", standard_output);
    print_place(standard_output, m, place, true);
    say("\n");
  }
}

// ---- Moving ----

static void step(Session *session, uint64_t count) {
  debugger_step(&session->debugger, count);
}

static void step_out(Session *session, uint64_t unused) {
  (void)unused;
  if (!debugger_step_out(&session->debugger))
    complain(session, "this is in no loop and no function");
}

static void replay(Session *session, uint64_t time) {
  debugger_replay(&session->debugger, time);
}

static void go_on(Session *session, void (*run)(Session *, uint64_t), uint64_t count) {
  if (debugger_has_ended(&session->debugger)) {
    complain(session,
             "the program has ended; /back goes back into it, and /reset leaves the debugger");
    return;
  }
  session_watch(session, run, count);
  show_where(session);
}

void do_continue(Session *session, char *text) {
  (void)text;
  go_on(session, step, UINT64_MAX);
}

void do_step(Session *session, char *text) {
  uint64_t count = 1;
  if (take_count(session, &text, &count)) go_on(session, step, count);
}

void do_out(Session *session, char *text) {
  (void)text;
  go_on(session, step_out, 0);
}

void do_back(Session *session, char *text) {
  uint64_t count = 1;
  uint64_t now = session->debugger.time;
  if (!take_count(session, &text, &count)) return;
  debugger_restart(&session->debugger);
  session_watch(session, replay, now - MIN(now, count));
  show_where(session);
}
