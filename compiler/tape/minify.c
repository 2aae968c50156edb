// Drops the commands that can have no effect. The result is right for any width of cell and any
// rule for the end of input, and leaves the head where it was at each command that stays.
#include "compiler/tape/lexer.h"
#include "runtime/map.h"

typedef struct {
  int64_t cell, amount;
} Change;

typedef struct {
  Pool *pool;
  Lexer lexer;
  bool adds_can_fail;  // so each must stay as it is
  bool has_wide_cells; // so going the long way round one takes too long
  EndOfInput stored;
  ByteVector out;

  // A run of moves and additions that has not been written. Cells count from its start.
  VECTOR(Change) changes; // in the order of their first addition
  Map change_numbers;     // plus one
  uint64_t run;           // keeps the keys of one run apart from those of the last
  int64_t head;

  // What is known before that run.
  int64_t zero_cell; // or INT64_MAX
  bool is_all_zero;
  bool has_thrown;
} Minifier;

static void repeat(Minifier *m, int64_t count, TokenKind up, TokenKind down) {
  for (int64_t left = count < 0 ? -count : count; left > 0; left--)
    PUSH(m->pool, &m->out, (uint8_t)(count > 0 ? up : down));
}

static Change *change_here(Minifier *m) {
  MapKey key = {(uint64_t)m->head, m->run};
  if (!map_get(&m->change_numbers, key)) {
    PUSH(m->pool, &m->changes, (Change){m->head, 0});
    map_set(m->pool, &m->change_numbers, key, m->changes.count);
  }
  return &m->changes.items[map_get(&m->change_numbers, key) - 1];
}

static bool is_known_zero(Minifier *m) {
  uint64_t number = map_get(&m->change_numbers, (MapKey){(uint64_t)m->head, m->run});
  return (m->is_all_zero || m->zero_cell == m->head) &&
         (!number || m->changes.items[number - 1].amount == 0);
}

static void write_run(Minifier *m) {
  int64_t at = 0;
  EACH_ITEM(change, &m->changes) {
    if (change->amount == 0) continue;
    repeat(m, change->cell - at, TOKEN_RIGHT, TOKEN_LEFT);
    repeat(m, change->amount, TOKEN_PLUS, TOKEN_MINUS);
    at = change->cell;
    m->is_all_zero = false;
    if (at == m->zero_cell) m->zero_cell = INT64_MAX;
  }
  repeat(m, m->head - at, TOKEN_RIGHT, TOKEN_LEFT);
  if (m->zero_cell != INT64_MAX) m->zero_cell -= m->head;
  m->changes.count = 0;
  m->head = 0;
  m->run++;
}

static void write_command(Minifier *m, TokenKind kind) {
  write_run(m);
  PUSH(m->pool, &m->out, (uint8_t)kind);
  if (kind == TOKEN_OUTPUT || kind == TOKEN_HASH) return;
  m->is_all_zero = false;
  m->zero_cell = kind == TOKEN_CLOSE ? 0 : INT64_MAX;
}

// Passes tokens up to the end of the present loop, or a catch in it if `stops_at_catch`. Leaves
// that one to be read.
static void skip_unreachable(Minifier *m, bool stops_at_catch, size_t outer_depth) {
  for (size_t depth = 0;;) {
    Lexer before = m->lexer;
    TokenKind kind = lexer_next(&m->lexer).kind;
    bool stops = kind == TOKEN_CLOSE || (kind == TOKEN_CATCH && stops_at_catch) ||
                 (kind == TOKEN_BANG && outer_depth == 0);
    if (kind == TOKEN_END || (depth == 0 && stops)) {
      m->lexer = before;
      return;
    }
    depth += (size_t)(kind == TOKEN_OPEN) - (kind == TOKEN_CLOSE);
  }
}

// The step of the loop that has just opened if it is [-] or [+], or else 0.
static int clearing_step(const Minifier *m) {
  Lexer ahead = m->lexer;
  TokenKind first = lexer_next(&ahead).kind;
  if (lexer_next(&ahead).kind != TOKEN_CLOSE) return 0;
  return (first == TOKEN_PLUS) - (first == TOKEN_MINUS);
}

// Returns whether the loop stays.
static bool open_loop(Minifier *m) {
  int step = m->adds_can_fail ? 0 : clearing_step(m);
  // In ,+[-] the + keeps a -1 at the end of the input from being counted all the way down.
  if (step && (!m->has_wide_cells || m->is_all_zero || m->zero_cell == m->head ||
               change_here(m)->amount * step > 0))
    change_here(m)->amount = 0;
  if (!is_known_zero(m)) {
    write_command(m, TOKEN_OPEN);
    return true;
  }
  skip_unreachable(m, false, 1);
  lexer_next(&m->lexer);
  return false;
}

// Nothing sees what comes after the last command that reads, writes, fails or may never end.
static void trim_end(Minifier *m) {
  const uint8_t *kinds = m->out.items;
  for (size_t *count = &m->out.count; *count > 0;) {
    TokenKind last = kinds[*count - 1];
    bool clears = *count >= 3 && last == TOKEN_CLOSE && kinds[*count - 3] == TOKEN_OPEN &&
                  (kinds[*count - 2] == TOKEN_PLUS || kinds[*count - 2] == TOKEN_MINUS);
    if (last > TOKEN_LEFT && (m->adds_can_fail || (last > TOKEN_MINUS && !clears))) return;
    *count -= clears ? 3 : 1;
  }
}

static void write_input(Minifier *m) {
  if (m->stored != EOF_KEEP) {
    change_here(m)->amount = 0;
    if (!is_known_zero(m)) {
      write_command(m, TOKEN_OPEN);
      write_command(m, TOKEN_MINUS);
      write_command(m, TOKEN_CLOSE);
    }
    change_here(m)->amount = m->stored == EOF_ZERO ? 0 : -1;
  }
  write_command(m, TOKEN_INPUT);
}

// Returns false at the end of the program.
static bool take_token(Minifier *m, TokenKind kind, size_t *depth) {
  switch (kind) {
  case TOKEN_RIGHT: m->head++; break;
  case TOKEN_LEFT: m->head--; break;
  case TOKEN_PLUS:
  case TOKEN_MINUS:
    if (m->adds_can_fail)
      write_command(m, kind);
    else
      change_here(m)->amount += kind == TOKEN_PLUS ? 1 : -1;
    break;
  case TOKEN_OPEN: *depth += open_loop(m); break;
  case TOKEN_CLOSE:
    write_command(m, kind);
    --*depth;
    break;
  case TOKEN_THROW:
    write_command(m, kind);
    m->has_thrown = true;
    skip_unreachable(m, true, *depth);
    break;
  case TOKEN_CATCH:
    if (m->has_thrown) write_command(m, kind);
    break;
  case TOKEN_INPUT: write_input(m); break;
  case TOKEN_OUTPUT:
  case TOKEN_HASH: write_command(m, kind); break;
  case TOKEN_BANG: return *depth > 0;
  default: return kind != TOKEN_END;
  }
  return true;
}

ByteVector minify_tape(const Module *module, EndOfInput stored, Pool *pool, uint32_t *end) {
  bool has_ends = option_value(&module->options, OPTION_TAPE_CELLS);
  Minifier m = {pool,
                lexer_open(module, 0),
                has_ends || throws_on_overflow(module),
                option_value(&module->options, OPTION_CELL_BITS) > 0,
                stored,
                .is_all_zero = !has_ends,
                .has_thrown = throws_on_overflow(module)};
  m.lexer.joins_faces = false;
  size_t depth = 0;
  Token token;
  do token = lexer_next(&m.lexer);
  while (take_token(&m, token.kind, &depth));
  trim_end(&m);
  if (token.kind == TOKEN_BANG) PUSH(pool, &m.out, TOKEN_BANG);
  *end = token.end;
  return m.out;
}
