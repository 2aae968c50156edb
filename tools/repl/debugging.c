// The debugger's commands that set stops, change the machine or move it.
#include "tools/debugger/listing.h"
#include "tools/repl/commands.h"

// ---- Stops ----

void add_request(Session *session, Requests *requests, Request request) {
  request.text = pool_copy(&session->pool, request.text, strlen(request.text));
  PUSH(&session->pool, requests, request);
}

bool drop_request(Requests *requests, uint64_t number) {
  size_t count = requests->count;
  requests->count = 0;
  for (size_t i = 0; number != 0 && i < count; i++)
    if (requests->items[i].number != number)
      requests->items[requests->count++] = requests->items[i];
  return number == 0 || requests->count < count;
}

static bool parse_condition_or_complain(Session *session, char *text, Condition *condition) {
  const char *wanted = parse_condition(session_machine(session), text, condition);
  if (wanted) complain(session, "expected %s, not '%s'", wanted, text);
  return !wanted;
}

// Returns false after complaining. The offset may be NONE.
static bool parse_location(Session *session, char *text, uint32_t *offset, bool *is_line) {
  const Machine *m = session_machine(session);
  const Language *language = language_of(m);
  if (language->find_name && (text[0] == ':' || text[strspn(text, "0123456789:")])) {
    *offset = language->find_name(m->program, text);
    *is_line = false;
    if (*offset == NONE)
      complain(session,
               "expected a number of a line, or a label or function that there is, not '%s'", text);
    return *offset != NONE;
  }
  uint64_t line = 0;
  uint64_t column = 0;
  char *line_text = strsep(&text, ":");
  if (!take_count(session, &line_text, &line) || (text && !take_count(session, &text, &column)))
    return false;
  *offset = offset_at(&m->module->source, (uint32_t)MIN(line, INT32_MAX),
                      (uint32_t)MIN(column, INT32_MAX));
  *is_line = column == 0;
  return true;
}

void do_break(Session *session, char *text) {
  if (!*text) {
    do_info(session, (char[]){"break"});
    return;
  }
  uint32_t offset;
  bool is_line;
  Condition condition = {0};
  char *typed = pool_copy(&session->pool, text, strlen(text));
  if (!parse_location(session, take_word(&text), &offset, &is_line)) return;
  if (*text && strcmp(take_word(&text), "if") != 0) {
    complain(session, "expected 'if' and a test after the place to stop");
    return;
  }
  if (*text && !parse_condition_or_complain(session, text, &condition)) return;
  const Stop *stop = debugger_break(&session->debugger, offset, is_line, condition);
  if (!stop) {
    complain(session, "no command can be reached there, or further on");
    return;
  }
  add_request(session, &session->stops, (Request){stop->number, .text = typed});
  print_stop(session, stop);
}

void do_watch(Session *session, char *text) {
  Place place;
  if (!parse_place_or_complain(session, text, &place)) return;
  const Stop *stop = debugger_watch(&session->debugger, place);
  add_request(session, &session->stops, (Request){stop->number, true, .text = text});
  print_stop(session, stop);
}

void do_delete(Session *session, char *text) {
  uint64_t number = 0;
  if (!take_count(session, &text, &number)) return;
  if (drop_request(&session->stops, number))
    debugger_delete(&session->debugger, (unsigned)number);
  else
    complain(session, "there is no stop %s; /break lists them", text);
}

void do_set(Session *session, char *text) {
  Machine *m = session_machine(session);
  Place place;
  Value value;
  const char *name = take_word(&text);
  if (!parse_place_or_complain(session, name, &place)) return;
  Type type = place_type(m, place);
  text += text[0] == '=' && text[1] == ' ' ? 2 : 0;
  const char *problem = parse_value(text, type, &value);
  if (problem) {
    if (*text)
      complain(session, "'%.60s' %s; the place has %u bits", text, problem, 8 * type_size(type));
    else
      complain(session, "expected a place and then a value, such as 65, 0x41 or 'A'");
    return;
  }
  problem = session->debugged ? debugger_set(&session->debugger, place, value)
                              : write_place(m, place, type, value);
  if (problem) {
    complain(session, "%s", problem);
    return;
  }
  if (!session->debugged) {
    Setting setting = {.entries_before = session->work.entries.count};
    snprintf(setting.text, sizeof setting.text, "/set %s %s", name, text);
    PUSH(&session->pool, &session->work.settings, setting);
  }
  if (!session->terminal) return;
  say("  ");
  print_place(standard_output, m, place, true);
  say("\n");
}

// ---- Moving ----

static void step(Session *session, uint64_t count) {
  debugger_step(&session->debugger, count);
}

static void step_over(Session *session, uint64_t count) {
  debugger_step_over(&session->debugger, count);
}

static void step_out(Session *session, uint64_t unused) {
  (void)unused;
  if (!debugger_step_out(&session->debugger))
    complain(session, "this is in no loop and no function");
}

// A count of 0 goes back to a stop.
static void step_back(Session *session, uint64_t count) {
  if (count > 0)
    debugger_back(&session->debugger, count);
  else
    debugger_reverse(&session->debugger);
}

static void move(Session *session, void (*run)(Session *, uint64_t), uint64_t count) {
  if (run != step_back && debugger_has_ended(&session->debugger)) {
    complain(session, "the program has ended; /back goes back into it, and /run starts it again");
    return;
  }
  session_watch(session, run, count);
  show_where(session, false);
}

static void move_by_count(Session *session, void (*run)(Session *, uint64_t), char *text) {
  uint64_t count = 1;
  if (take_count(session, &text, &count)) move(session, run, count);
}

void do_run(Session *session, char *text) {
  size_t file_start = session->input.count;
  if (*text && *text != '<') {
    complain(session, "/run takes nothing, or < and a file for the input");
    return;
  }
  if (!reload_if_changed(session) || (*text && !feed_file(session, text + strspn(text, "< "))))
    return;
  if (*text) session->debugged_input = file_start;
  session->input_used = session->debugged_input;
  session->input_is_closed |= *text != '\0';
  debugger_restart(&session->debugger);
  take_snapshot(&session->last_stop, session_machine(session));
  if (session->debugger.hit || debugger_has_ended(&session->debugger))
    show_where(session, true);
  else
    move(session, step, UINT64_MAX);
}

void do_continue(Session *session, char *text) {
  (void)text;
  move(session, step, UINT64_MAX);
}

void do_step(Session *session, char *text) {
  move_by_count(session, step, text);
}

void do_next(Session *session, char *text) {
  move_by_count(session, step_over, text);
}

void do_out(Session *session, char *text) {
  (void)text;
  move(session, step_out, 0);
}

void do_back(Session *session, char *text) {
  move_by_count(session, step_back, text);
}

void do_reverse(Session *session, char *text) {
  (void)text;
  move(session, step_back, 0);
}
