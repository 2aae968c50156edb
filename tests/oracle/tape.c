// Brainfuck and Facefuck.
#include <string.h>

#include "run.h"
#include "spelling.h"

enum { ENDLESS_TAPE_CELLS = 1 << 15 };

typedef struct {
  char name;
  size_t offset;
  size_t repeats; // of a move, which can't fault and so needs no place of its own
  size_t partner; // the index of the other bracket
} Command;

typedef struct {
  Run *run;
  Command *commands;
  size_t count;
  uint64_t *cells;
  size_t cell_count;
  size_t head; // wraps to a huge value left of the tape
} Tape;

static void add_command(Tape *tape, char name, size_t offset) {
  if (is_one_of(name, "<>") && tape->count > 0 && tape->commands[tape->count - 1].name == name)
    tape->commands[tape->count - 1].repeats++;
  else
    tape->commands[tape->count++] = (Command){.name = name, .offset = offset, .repeats = 1};
}

static const Spelling *spelled_at(const char *text, int locale) {
  for (const Spelling *spelling = spellings; spelling->command; spelling++)
    if (strncmp(text, spelling->in[locale], strlen(spelling->in[locale])) == 0) return spelling;
  return NULL;
}

// Each scanner reads what stands at `at` and returns the offset after it.
static size_t scan_brainfuck(Tape *tape, const char *source, size_t at) {
  if (is_one_of(source[at], "><+-.,[]")) add_command(tape, source[at], at);
  return at + 1;
}

static size_t scan_facefuck(Tape *tape, const char *source, size_t at) {
  for (int locale = 0; locale < LOCALES; locale++) {
    const Spelling *spelling = spelled_at(source + at, locale);
    if (!spelling) continue;
    add_command(tape, spelling->command, at);
    size_t end = at + strlen(spelling->in[locale]);
    bool repeats = is_one_of(source[at], ":=");
    while (repeats && source[end] == source[at + 1] && !spelled_at(source + end, JAPANESE))
      add_command(tape, spelling->command, end++);
    return end;
  }
  return at + 1;
}

// Returns the index of the bracket that closes the loop in which `index` stands.
static size_t pair_brackets(Tape *tape, size_t index) {
  for (; index < tape->count && tape->commands[index].name != ']'; index++) {
    if (tape->commands[index].name != '[') continue;
    size_t close = pair_brackets(tape, index + 1);
    if (close == tape->count) run_give_up(tape->run, "an unmatched loop");
    tape->commands[index].partner = close;
    tape->commands[close].partner = index;
    index = close;
  }
  return index;
}

static uint64_t *cell(Tape *tape) {
  if (tape->head < tape->cell_count) return &tape->cells[tape->head];
  if (tape->run->trial->tape_cells) run_fault(tape->run, "outside the tape");
  run_give_up(tape->run, "too much tape");
}

static void set_cell(Tape *tape, uint64_t value) {
  *cell(tape) = zero_extend(value, tape->run->trial->cell_bits / 8);
}

// For a command that has no need of its cell this time, and so may or may not fault.
static void require_head_on_tape(Tape *tape) {
  if (tape->head >= tape->cell_count) run_give_up(tape->run, "an unused cell outside the tape");
}

static void read_cell(Tape *tape) {
  unsigned char next = (unsigned char)*run_input(tape->run);
  EofRule rule = tape->run->trial->eof;
  if (run_consume(tape->run, 1))
    set_cell(tape, next);
  else if (rule == EOF_KEEP)
    require_head_on_tape(tape);
  else
    set_cell(tape, rule == EOF_ZERO ? 0 : UINT64_MAX);
}

static size_t find_catch(Tape *tape, size_t index) {
  for (; index < tape->count; index++) {
    if (tape->commands[index].name == '[') index = tape->commands[index].partner;
    if (tape->commands[index].name == CATCH) {
      require_head_on_tape(tape);
      return index;
    }
  }
  run_fault(tape->run, "an uncaught throw");
}

// Returns the index after which the program goes on.
static size_t execute(Tape *tape, size_t index) {
  const Command *command = &tape->commands[index];
  run_begin_command(tape->run, command->offset);
  switch (command->name) {
  case '>': tape->head += command->repeats; break;
  case '<': tape->head -= command->repeats; break;
  case '+': set_cell(tape, *cell(tape) + 1); break;
  case '-': set_cell(tape, *cell(tape) - 1); break;
  case '.': bytes_add(&tape->run->verdict.output, cell(tape), 1); break;
  case ',': read_cell(tape); break;
  case '[': return *cell(tape) ? index : command->partner;
  case ']': return *cell(tape) ? command->partner : index;
  case THROW: return find_catch(tape, index);
  }
  return index;
}

void interpret_tape(Run *run) {
  const Trial *trial = run->trial;
  Tape tape = {.run = run,
               .commands = run_allocate(run, trial->source.size * sizeof(Command)),
               .cell_count = trial->tape_cells ? trial->tape_cells : ENDLESS_TAPE_CELLS,
               .head = trial->tape_cells ? 0 : ENDLESS_TAPE_CELLS / 2};
  tape.cells = run_allocate(run, tape.cell_count * sizeof(uint64_t));

  for (size_t at = 0; at < trial->source.size;)
    at = (trial->language == FACEFUCK ? scan_facefuck : scan_brainfuck)(&tape, trial->source.data,
                                                                        at);
  if (pair_brackets(&tape, 0) != tape.count) run_give_up(run, "an unmatched loop");
  for (size_t index = 0; index < tape.count; index++) index = execute(&tape, index);
}
