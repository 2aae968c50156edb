// The debugger's commands that only show something.
#include "tools/debugger/listing.h"
#include "tools/repl/commands.h"

#include <inttypes.h>
#include <unistd.h>

enum { LINES_LISTED = 10, SCRIPT_WIDTH = 100 };

// ---- Places ----

bool parse_place_or_complain(Session *session, const char *text, Place *place) {
  const char *wanted = parse_place(session_machine(session), text, place);
  if (wanted) complain(session, "expected %s, not '%s'", wanted, text);
  return !wanted;
}

static Format take_letter(char **text) {
  Format format = format_of(*text);
  if (format != AS_USUAL) take_word(text);
  return format;
}

// Spaces or commas part places, unless they belong to a name. Returns NULL after complaining.
static char *take_place(Session *session, char **text, Place *place) {
  char *name = *text;
  size_t size = strlen(name);
  if (parse_place(session_machine(session), name, place))
    size = (*name != '\0') + strcspn(name + (*name != '\0'), " \t,");
  *text += size;
  if (**text) *(*text)++ = '\0';
  *text += strspn(*text, " \t");
  return parse_place_or_complain(session, name, place) ? name : NULL;
}

static void show_place(const Session *session, Place place, Format format) {
  print_place_as(standard_output, session_machine(session), place, format);
  say("\n");
}

// The place that is meant if none is named. face has none, so there it is the next command's.
static const char *usual_place(const Session *session) {
  StateView view = language_of(session_machine(session))->view;
  return view == VIEW_TAPE ? "" : view == VIEW_REGISTERS ? "ar" : NULL;
}

void do_print(Session *session, char *text) {
  const Machine *m = session_machine(session);
  Format format = take_letter(&text);
  Operands chosen = {0};
  if (!*text && usual_place(session))
    chosen.count = !parse_place(m, usual_place(session), chosen.places);
  else if (!*text)
    find_operands(m, &chosen);
  if (!*text && chosen.count == 0) do_state(session, text);
  for (size_t i = 0; i < chosen.count; i++) {
    say("  ");
    show_place(session, chosen.places[i], format);
  }
  for (Place place; *text && take_place(session, &text, &place);) {
    say("  ");
    show_place(session, place, format);
  }
}

// A name such as `ar` stands for another place from time to time.
static void show_displays(const Session *session, size_t first) {
  for (size_t i = first; i < session->displays.count; i++) {
    const Request *display = &session->displays.items[i];
    Place place;
    if (parse_place(session_machine(session), display->text, &place)) continue;
    say("%u: ", display->number);
    show_place(session, place, display->format);
  }
}

void do_display(Session *session, char *text) {
  Requests *displays = &session->displays;
  Format format = take_letter(&text);
  size_t first = *text ? displays->count : 0;
  Place place;
  for (char *name; *text && (name = take_place(session, &text, &place));)
    add_request(session, displays,
                (Request){displays->count ? LAST(displays).number + 1 : 1, false, format, name});
  show_displays(session, first);
}

void do_undisplay(Session *session, char *text) {
  uint64_t number = 0;
  if (take_count(session, &text, &number) && !drop_request(&session->displays, number))
    complain(session, "there is no display %s; /display lists them", text);
}

// ---- Stops ----

void print_stop(const Session *session, const Stop *stop) {
  const Machine *m = session_machine(session);
  say("%s %u: ", stop->is_watch ? "watch" : "breakpoint", stop->number);
  if (stop->is_watch) {
    print_place(standard_output, m, stop->place, false);
  } else {
    Location at =
        source_locate(&m->module->source, module_source_offset(m->module, stop->range.start));
    say("%u:%u", at.line, at.column);
  }
  const Condition *condition = &stop->condition;
  if (condition->if_less || condition->if_equal || condition->if_greater)
    say(" if %s", condition->text);
  say("\n");
}

void show_where(Session *session, bool shows_all) {
  const Timeline *t = &session->debugger.timeline;
  const Machine *m = t->machine;
  uint64_t now = timeline_now(t);
  eso_report *report = session->command->report;
  if (session->is_mid_line) say("\n");
  session->is_mid_line = false;
  session->next_listed = 0;
  if (session->debugger.hit) print_stop(session, session->debugger.hit);
  session_explain(session, t->status);
  if (t->status == ESO_OK) {
    say("the program ended with status %d after %" PRIu64 " command%s\n", m->outcome.exit_status,
        now, plural(now));
  } else if (t->status == ESO_PAUSED) {
    Source source = session_source(session);
    report_add(report, ESO_NOTE, &source, finding(CODE_INTERRUPTED, machine_offset(m), 0), "here");
    const eso_diagnostic *place = eso_report_get(report, 0);
    say("%s:%u:%u: after %" PRIu64 " command%s\n", place->file, place->line, place->column, now,
        plural(now));
    print_excerpt(standard_output, place, wants_colour(STDOUT_FILENO));
    report_clear(report);
  }
  find_operands(m, &session->last_stop.wanted);
  print_state(standard_output, m, shows_all ? NULL : &session->last_stop, session_width(session));
  take_snapshot(&session->last_stop, m);
  show_displays(session, 0);
}

// ---- The source ----

static unsigned width_for_source(const Session *session) {
  return session->terminal ? session_width(session) : SCRIPT_WIDTH;
}

void do_list(Session *session, char *text) {
  const Machine *m = session_machine(session);
  uint64_t middle = 0;
  if (!take_count(session, &text, &middle)) return;
  bool shows_all = !middle && !session->debugged;
  uint32_t first = middle || shows_all ? 0 : session->next_listed;
  if (!middle) middle = source_locate(&m->module->source, machine_offset(m)).line;
  middle = MIN(middle, INT32_MAX);
  if (!first && !shows_all) first = (uint32_t)(middle - MIN(middle, LINES_LISTED / 2));
  Source source = session_source(session);
  session->next_listed = print_lines(standard_output, m, &source, first,
                                     shows_all ? NONE : LINES_LISTED, width_for_source(session));
}

void do_backtrace(Session *session, char *text) {
  (void)text;
  Source source = session_source(session);
  print_backtrace(standard_output, session_machine(session), &source, width_for_source(session));
}

void do_info(Session *session, char *text) {
  if (*text == 'b' || *text == 'w')
    EACH_ITEM(stop, &session->debugger.stops) print_stop(session, stop);
  else if (*text == 'd')
    show_displays(session, 0);
  else
    do_state(session, text);
}
