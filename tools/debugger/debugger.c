#include "tools/debugger/debugger.h"

#include "runtime/text.h"
#include "vm/machine/run.h"

// ---- Input and output, once each ----

static void reserve_read(void *context) {
  Debugger *debugger = context;
  RESERVE(debugger->pool, &debugger->reads, sizeof(ptrdiff_t) + STREAM_BUFFER_SIZE);
}

static ptrdiff_t read_once(void *user, void *bytes, size_t size, bool needed) {
  Debugger *debugger = user;
  ptrdiff_t result;
  if (debugger->reads_replayed == debugger->reads.count) {
    if (pool_try(debugger->pool, reserve_read, debugger) != ESO_OK) return ESO_READ_END;
    result = debugger->read(debugger->user, bytes, size, needed);
    if (result < 0 && needed) return result; // it was interrupted, and will be made again
    append_bytes(debugger->pool, &debugger->reads, &result, sizeof result);
    append_bytes(debugger->pool, &debugger->reads, bytes, (size_t)MAX(result, 0));
  }
  const uint8_t *record = debugger->reads.items + debugger->reads_replayed;
  memcpy(&result, record, sizeof result);
  memcpy(bytes, record + sizeof result, (size_t)MAX(result, 0));
  debugger->reads_replayed += sizeof result + (size_t)MAX(result, 0);
  return result;
}

static bool write_once(void *user, int stream, const void *bytes, size_t size) {
  Debugger *debugger = user;
  size_t seen = MIN(size, debugger->shown - debugger->written);
  debugger->written += size;
  debugger->shown = MAX(debugger->shown, debugger->written);
  return seen == size ||
         debugger->write(debugger->user, stream, (const char *)bytes + seen, size - seen);
}

// ---- Running ----

static void redo_changes(Debugger *debugger) {
  for (; debugger->changes_made < debugger->changes.count; debugger->changes_made++) {
    const Change *change = &debugger->changes.items[debugger->changes_made];
    if (change->time > debugger->time) break;
    write_place(debugger->machine, change->place, change->type, change->value);
  }
}

// Returns the last watch whose place has changed, or NULL.
static const Stop *update_watches(Debugger *debugger) {
  const Stop *changed = NULL;
  for (size_t i = 0; i < debugger->stops.count; i++) {
    Stop *stop = &debugger->stops.items[i];
    if (!stop->is_watch) continue;
    Reading now = read_place(debugger->machine, stop->place);
    if (!same_reading(&now, &stop->seen, place_type(debugger->machine, stop->place)))
      changed = stop;
    stop->seen = now;
  }
  return changed;
}

static bool run_command(Debugger *debugger) {
  debugger->status = machine_step(debugger->machine, NULL);
  debugger->time += debugger->status == ESO_PAUSED || debugger_has_ended(debugger);
  return debugger->status == ESO_PAUSED;
}

void debugger_restart(Debugger *debugger) {
  eso_vm_free(debugger->machine);
  debugger->machine = debugger->new_vm(debugger->user, debugger->program);
  eso_vm_set_io(debugger->machine, read_once, write_once, debugger);
  debugger->time = debugger->written = 0;
  debugger->changes_made = debugger->reads_replayed = 0;
  debugger->hit = NULL;
  debugger->status = machine_find_command(debugger->machine);
}

void debugger_close(Debugger *debugger) {
  eso_vm_free(debugger->machine);
  pool_release(debugger->pool, debugger->stops.items);
  pool_release(debugger->pool, debugger->changes.items);
  pool_release(debugger->pool, debugger->reads.items);
  *debugger = (Debugger){0};
}

void debugger_replay(Debugger *debugger, uint64_t time) {
  do redo_changes(debugger);
  while (debugger->time < time && run_command(debugger));
  debugger->changes.count = debugger->changes_made; // the later ones never happened now
  streams_flush(&debugger->machine->streams);
  update_watches(debugger);
}

// A breakpoint on a line is hit when the line is entered, or is run again from further back.
static const Stop *find_breakpoint(const Debugger *debugger, uint32_t previous, uint32_t offset) {
  for (size_t i = 0; i < debugger->stops.count; i++) {
    const Stop *stop = &debugger->stops.items[i];
    if (range_holds(stop->range, offset) &&
        (!range_holds(stop->range, previous) || offset <= previous))
      return stop;
  }
  return NULL;
}

// Runs until `count` commands are done, or control is at `depth` and outside `scope`, or shallower.
static void run(Debugger *debugger, uint64_t count, size_t depth, Range scope) {
  Machine *m = debugger->machine;
  debugger->hit = NULL;
  for (bool goes_on = !debugger_has_ended(debugger); goes_on && count > 0; count--) {
    uint32_t previous = machine_offset(m);
    goes_on = run_command(debugger);
    debugger->hit = update_watches(debugger);
    if (goes_on && !debugger->hit)
      debugger->hit = find_breakpoint(debugger, previous, machine_offset(m));
    goes_on =
        goes_on && !debugger->hit &&
        (m->state.frames.count > depth ||
         (m->state.frames.count == depth && range_holds(scope, current_instruction(m)->position)));
  }
  streams_flush(&m->streams);
}

static const Range everywhere = {0, NONE};

void debugger_step(Debugger *debugger, uint64_t count) {
  run(debugger, count, 0, everywhere);
}

bool debugger_step_out(Debugger *debugger) {
  const Machine *m = debugger->machine;
  Range innermost = everywhere;
  for (size_t address = 0; address < m->module->code.count; address++) {
    Range loop;
    if (source_loop_at(m->module, address, &loop) &&
        range_holds(loop, current_instruction(m)->position) &&
        loop.end - loop.start < innermost.end - innermost.start)
      innermost = loop;
  }
  if (innermost.end == NONE && m->state.frames.count == 0) return false;
  run(debugger, UINT64_MAX, m->state.frames.count, innermost);
  return true;
}

// ---- Stops and changes ----

static const Stop *add_stop(Debugger *debugger, Stop stop) {
  stop.number = ++debugger->stops_made;
  debugger->hit = NULL;
  PUSH(debugger->pool, &debugger->stops, stop);
  return &LAST(&debugger->stops);
}

static uint32_t offset_of(const Source *source, uint32_t line, uint32_t column) {
  Span rest = source->text;
  for (uint32_t at = source->first_line; at < line; at++) {
    const uint8_t *end = memchr(rest.bytes, '\n', rest.size);
    if (!end) return NONE;
    rest = (Span){end + 1, rest.size - (size_t)(end + 1 - rest.bytes)};
  }
  for (; column > 1 && rest.size > 0 && rest.bytes[0] != '\n'; column--)
    rest = (Span){rest.bytes + character_size(rest), rest.size - character_size(rest)};
  return (uint32_t)(rest.bytes - source->text.bytes);
}

const Stop *debugger_break(Debugger *debugger, uint32_t line, uint32_t column) {
  const Module *module = debugger->machine->module;
  uint32_t wanted = offset_of(&module->source, line, column);
  uint32_t found = NONE;
  for (const Instruction *in = module->code.items; in <= &LAST(&module->code); in++)
    if ((in->flags & BEGINS_COMMAND) &&
        module_source_offset(module, column ? in->end : in->position + 1) > wanted)
      found = MIN(found, module_source_offset(module, in->position));
  if (found == NONE) return NULL;
  Span text = source_line(&module->source, found);
  uint32_t line_end = (uint32_t)(text.bytes + text.size - module->source.text.bytes);
  return add_stop(debugger, (Stop){.range = {found, column ? found + 1 : line_end}});
}

const Stop *debugger_watch(Debugger *debugger, Place place) {
  return add_stop(
      debugger,
      (Stop){.is_watch = true, .place = place, .seen = read_place(debugger->machine, place)});
}

bool debugger_delete(Debugger *debugger, unsigned number) {
  size_t count = debugger->stops.count;
  debugger->stops.count = 0;
  debugger->hit = NULL;
  for (size_t i = 0; number != 0 && i < count; i++)
    if (debugger->stops.items[i].number != number)
      debugger->stops.items[debugger->stops.count++] = debugger->stops.items[i];
  return number == 0 || debugger->stops.count < count;
}

const char *debugger_set(Debugger *debugger, Place place, Value value) {
  Type type = place_type(debugger->machine, place);
  const char *problem = write_place(debugger->machine, place, type, value);
  if (problem) return problem;
  PUSH(debugger->pool, &debugger->changes, (Change){debugger->time, place, type, value});
  debugger->changes_made = debugger->changes.count;
  debugger->shown = debugger->written; // from here on the output is new
  update_watches(debugger);
  return NULL;
}
