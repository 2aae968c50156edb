// Taking a program into the debugger, and again once its file has been edited.
#include "runtime/text.h"
#include "tools/cli/files.h"
#include "tools/debugger/listing.h"
#include "tools/repl/commands.h"

#include <sys/stat.h>

// Returns 0 for what can't be read, or not twice.
static uint64_t hash_of_file(const char *path) {
  struct stat status;
  FileContents file;
  if (!path || strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
      !read_file(path, 0, &file))
    return 0;
  uint64_t hash = hash_bytes((Span){file.bytes, file.size});
  free(file.bytes);
  return hash | 1;
}

// Returns the program that it replaces, or NULL.
static Module *take_program(Session *session, Module *program) {
  Module *old = session->debugged;
  if (old) debugger_close(&session->debugger);
  session->debugged = program;
  session->origin.hash = hash_of_file(session->origin.command.path);
  session->debugger = (Debugger){.timeline = {&session->pool, session_new_vm(session, program),
                                              session_read, session_write, .user = session}};
  debugger_open(&session->debugger, program);
  return old;
}

void start_debugging(Session *session, Module *program, const Command *loader) {
  session->origin.command = *loader;
  if (loader->path)
    session->origin.command.path = pool_copy(&session->pool, loader->path, strlen(loader->path));
  session->stops.count = session->displays.count = 0;
  session->debugged_input = session->input_used;
  session->input_is_closed = false;
  eso_program_free(take_program(session, program));
  show_where(session, true);
}

void do_debug(Session *session, char *text) {
  Command loader;
  Module *program = open_program(session, text, true, &loader);
  if (program) start_debugging(session, program, &loader);
}

// ---- Edits ----

typedef VECTOR(uint64_t) Hashes;

// Of each line, by its number, and without its indentation.
static Hashes hash_lines(Pool *pool, const Source *source) {
  Hashes hashes = {0};
  while (hashes.count < source->first_line) PUSH(pool, &hashes, 0);
  for (Span rest = source->text; rest.size > 0;) {
    Span line = without_line_end(cut_line(&rest));
    while (line.size > 0 && is_space(*line.bytes)) line = span_from(line, 1);
    PUSH(pool, &hashes, hash_bytes(line));
  }
  return hashes;
}

// How well two lines match: the lines themselves count most, and then those around them.
static size_t likeness(const Hashes *old, size_t from, const Hashes *new, size_t to) {
  enum { AROUND = 3 };
  size_t score = 0;
  for (size_t i = from - AROUND, j = to - AROUND; i != from + AROUND + 1; i++, j++) {
    size_t distance = i - from <= AROUND ? i - from : from - i;
    if (i < old->count && j < new->count && old->items[i] == new->items[j])
      score += BIT(2 * (AROUND - distance));
  }
  return score;
}

// The number that a line has now. Of several that match as well, it is the nearest.
static size_t follow_line(const Hashes *old, size_t line, const Hashes *new) {
  size_t best = line;
  size_t best_score = likeness(old, line, new, line);
  for (size_t distance = 1; distance < MAX(line, new->count); distance++)
    for (int side = 0; side < 2; side++) {
      size_t other = side ? line - distance : line + distance;
      if (other == 0 || other >= new->count || likeness(old, line, new, other) <= best_score)
        continue;
      best = other;
      best_score = likeness(old, line, new, other);
    }
  return best;
}

static void make_stops_again(Session *session, const Source *old_source, unsigned stops_made) {
  Pool *pool = &session->pool;
  Hashes old = hash_lines(pool, old_source);
  Hashes new = hash_lines(pool, &session->debugged->source);
  Requests requests = session->stops;
  session->stops = (Requests){0};
  EACH_ITEM(request, &requests) {
    char *rest = request->text;
    size_t digits = request->is_watch ? 0 : strspn(rest, "0123456789");
    size_t capacity = strlen(rest) + LONGEST_NUMBER + 1;
    char *text = pool_alloc(pool, capacity, 1);
    char *end = text;
    if (digits > 0 && (!rest[digits] || strchr(": \t", rest[digits])))
      end = write_number(text, follow_line(&old, strtoul(rest, &rest, 10), &new), false);
    stpcpy(end, rest);
    session->debugger.stops_made = request->number - 1;
    (request->is_watch ? do_watch : do_break)(session, text);
    pool_release(pool, text);
  }
  session->debugger.stops_made = stops_made;
  pool_release(pool, requests.items);
  pool_release(pool, old.items);
  pool_release(pool, new.items);
}

bool reload_if_changed(Session *session) {
  Origin *origin = &session->origin;
  uint64_t hash = origin->hash ? hash_of_file(origin->command.path) : 0;
  if (hash == 0 || hash == origin->hash) return true;
  say("the file has changed, and is read again\n");
  fflush(standard_output);
  Module *program;
  session_note_status(session, load_program(&origin->command, &program));
  if (!program) return false;
  unsigned stops_made = session->debugger.stops_made;
  Module *old = take_program(session, program);
  make_stops_again(session, &old->source, stops_made);
  eso_program_free(old);
  return true;
}
