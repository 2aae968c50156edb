#include "tools/debugger/profile.h"

#include "compiler/tape/tape.h"
#include "runtime/text.h"
#include "tools/debugger/loops.h"

#include <inttypes.h>

enum { ROWS_SHOWN = 10, EXCERPT_SIZE = 49 };

typedef struct {
  uint32_t start, end; // positions
  uint64_t commands;
  uint64_t passes;
} Row;

// The rows with the most commands, the hottest first.
typedef struct {
  Row rows[ROWS_SHOWN];
  size_t count;
} Ranking;

static void rank(Ranking *ranking, Row row) {
  size_t place = 0;
  for (size_t i = 0; i < ranking->count; i++) {
    // A loop has a copy in the code for each context that reaches it.
    if (ranking->rows[i].end == row.end) return;
    place += ranking->rows[i].commands >= row.commands;
  }
  if (row.commands == 0 || place == ROWS_SHOWN) return;
  ranking->count = MIN(ranking->count + 1, ROWS_SHOWN);
  memmove(&ranking->rows[place + 1], &ranking->rows[place],
          (ranking->count - 1 - place) * sizeof row);
  ranking->rows[place] = row;
}

// `before[position]` is how many commands ran at earlier positions.
static Ranking rank_loops(const Module *module, const uint64_t *before) {
  Ranking ranking = {0};
  for (size_t address = 0; address < module->code.count; address++) {
    Range loop;
    if (!source_loop_at(module, address, &loop)) continue;
    uint32_t last = module->code.items[address].position;
    rank(&ranking, (Row){loop.start, loop.end, before[loop.end] - before[loop.start],
                         before[last + 1] - before[last]});
  }
  return ranking;
}

static Ranking rank_lines(const Module *module, const uint64_t *before, uint32_t size) {
  Ranking ranking = {0};
  Span text = module->source.text;
  for (uint32_t start = 0, end = 1; end <= size; end++) {
    uint32_t offset = module_source_offset(module, end) - 1;
    if (end < size && text.bytes[offset] != '\n') continue;
    rank(&ranking, (Row){start, end, before[end] - before[start], 0});
    start = end;
  }
  return ranking;
}

static void print_ranking(FILE *out, const Module *module, const Ranking *ranking, uint64_t total,
                          bool loops) {
  if (ranking->count == 0) return;
  fprintf(out, "\n%-10s %6s %15s%s  source\n", loops ? "loop at" : "line", "share", "commands",
          loops ? "        passes" : "");
  for (const Row *row = ranking->rows; row < ranking->rows + ranking->count; row++) {
    uint32_t start = module_source_offset(module, row->start);
    uint32_t end = module_source_offset(module, row->end);
    Location at = source_locate(&module->source, start);
    const uint8_t *text = module->source.text.bytes;
    while (start < end && is_space(text[start])) start++;
    const uint8_t *newline = memchr(text + start, '\n', end - start);
    char place[24];
    char excerpt[EXCERPT_SIZE];
    snprintf(place, sizeof place, loops ? "%u:%u" : "%u", at.line, at.column);
    fprintf(out, "%-10s %5.1f%% %15" PRIu64, place, 100.0 * (double)row->commands / (double)total,
            row->commands);
    if (loops) fprintf(out, " %13" PRIu64, row->passes);
    fprintf(out, "  %s\n",
            make_visible(
                excerpt, sizeof excerpt,
                (Span){text + start, newline ? (size_t)(newline - text) - start : end - start}));
  }
}

static uint32_t count_positions(const Module *program) {
  return (uint32_t)(program->traits & MODULE_REFLECTS ? program->image.count
                                                      : program->source.text.size);
}

// Only the first command of a straight run needs counting. Where a program reflects, any command
// may be jumped to.
static bool mark_followers(Module *program) {
  if (program->traits & MODULE_REFLECTS) return true;
  bool *is_target = calloc(program->code.count, sizeof(bool));
  if (!is_target) return false;
  EACH_ITEM(in, &program->code)
    if (target_of(in) != NONE) is_target[target_of(in)] = true;
  EACH_ITEM(stretch, &program->stretches) is_target[stretch->plain] = true;
  bool follows = false;
  EACH_ITEM(in, &program->code) {
    follows &= !is_target[in - program->code.items];
    if (follows && (in->flags & BEGINS_COMMAND)) in->flags |= FOLLOWS_COMMAND;
    follows = (follows || (in->flags & BEGINS_COMMAND)) && !transfers_control(in);
  }
  free(is_target);
  return true;
}

bool profile_start(Profiler *profiler, Machine *m, Module *program) {
  add_stretches(program);
  size_t count = MAX(count_positions(program), program->code.count) + 1;
  *profiler =
      (Profiler){{.counts = calloc(count, sizeof(uint64_t))}, calloc(count, sizeof(uint64_t))};
  m->engines.probe = &profiler->probe;
  if (profiler->probe.counts && profiler->by_position && mark_followers(program)) return true;
  profile_stop(profiler, m);
  return machine_out_of_memory(m);
}

uint64_t *profile_count(Profiler *profiler, const Machine *m) {
  const Module *program = m->program;
  uint64_t *counts = profiler->probe.counts;
  uint64_t *by_position = profiler->by_position;
  if (program->traits & MODULE_REFLECTS)
    return memcpy(by_position, counts, count_positions(program) * sizeof *counts);
  EACH_ITEM(share, &program->shares) counts[share->address] += counts[share->tally] * share->times;
  const Spelling *spelling = spelling_of(&program->options);
  bool may_have_runs = spelling && spelling->script == WRITTEN_AS_BYTES;
  uint64_t count = 0;
  // The run that the program has stopped in was not finished.
  size_t first_missed = m->state.pc + (m->outcome.status == ESO_FAULT);
  for (size_t address = 0; address < program->code.count; address++) {
    const Instruction *in = &program->code.items[address];
    count -= address == first_missed && count > 0;
    if (!(in->flags & BEGINS_COMMAND)) continue;
    if (!(in->flags & FOLLOWS_COMMAND)) count = counts[address];
    by_position[in->position] += count;
    for (uint32_t at = in->position + 1; may_have_runs && at < in->end; at++)
      by_position[at] = count - (address == m->state.pc && m->outcome.status == ESO_FAULT);
  }
  return by_position;
}

void profile_print(Profiler *profiler, const Machine *m, FILE *out) {
  // Each count gives way to the sum of those before it.
  uint64_t *before = profile_count(profiler, m);
  uint32_t size = count_positions(m->program);
  uint64_t sum = 0;
  for (uint32_t position = 0; position <= size; position++) {
    uint64_t count = before[position];
    before[position] = sum;
    sum += count;
  }
  Ranking loops = rank_loops(m->module, before);
  Ranking lines = rank_lines(m->module, before, size);
  fputs("Profile of ", out);
  print_visible(out, span_of(m->program->source.name));
  fprintf(out, ": %" PRIu64 " commands\n", before[size]);
  print_ranking(out, m->program, &loops, before[size], true);
  print_ranking(out, m->program, &lines, before[size], false);
}

void profile_stop(Profiler *profiler, Machine *m) {
  free(profiler->by_position);
  free(profiler->probe.counts);
  m->engines.probe = NULL;
  m->engines.is_stale = true;
}
