// reg's commands.
#include "reg.h"

#include <string.h>

enum { MOST_DEPTH = 1000 };

static int64_t load(Reg *reg, int64_t address, size_t size) {
  int64_t value = 0;
  memcpy(&value, reg_memory(reg, address, (int64_t)size), size);
  return value;
}

static void store(Reg *reg, int64_t address, size_t size, int64_t value) {
  memcpy(reg_memory(reg, address, (int64_t)size), &value, size);
}

static void append(Reg *reg, size_t size, int64_t value) {
  store(reg, reg->mp, size, value);
  reg->mp += (int64_t)size;
}

static int64_t stack_top(const Reg *reg) {
  return (int64_t)(reg->run->trial->memory_size - reg->pushed);
}

static void push(Reg *reg) {
  if (reg->pushed + 8 > reg->run->trial->stack_size) run_fault(reg->run, "a full stack");
  reg->pushed += 8;
  store(reg, stack_top(reg), 8, AR);
}

static void pop(Reg *reg) {
  if (reg->pushed == 0) return;
  AR = load(reg, stack_top(reg), 8);
  reg->pushed -= 8;
}

static int64_t calculate(Reg *reg, char operation) {
  uint64_t a = (uint64_t)sign_extend((uint64_t)OP0, OP0_SIZE);
  uint64_t b = (uint64_t)sign_extend((uint64_t)OP1, OP1_SIZE);
  switch (operation) {
  case '+': return (int64_t)(a + b);
  case '-': return (int64_t)(a - b);
  case '*': return (int64_t)(a * b);
  case '&': return (int64_t)(a & b);
  case '|': return (int64_t)(a | b);
  case '~': return (int64_t) ~(a | b);
  case '<': return (int64_t)(a << b % 64);
  case '>': return (int64_t)a >> b % 64;
  case '=': return OP0 ^ OP1;
  default: return (int64_t)run_divide(reg->run, operation, a, b, true);
  }
}

static int64_t *numbered(Reg *reg, int64_t number) {
  if (number < 0 || number > 15) run_fault(reg->run, "no such register");
  return &reg->registers[number];
}

static void set_variable(Reg *reg, int64_t value) {
  Variable *variable = reg_scan_variable(reg);
  variable->exists = true;
  variable->value = value;
}

static void get_variable(Reg *reg, int64_t *target) {
  const Variable *variable = reg_scan_variable(reg);
  if (variable->exists) *target = variable->value;
}

// The operands of ':' and ';' that stand for memory: S, $, {N} and {{N}}.
static void access_memory(Reg *reg, bool is_store) {
  int64_t *address = &reg->mp;
  bool advances = reg_accept(reg, "$");
  if (!advances && !reg_accept(reg, "S")) {
    reg->at++;
    advances = reg_accept(reg, "{");
    address = reg_scan_register(reg);
    reg->at += advances ? 2 : 1;
  }
  if (advances && !is_store && address == &AR)
    run_give_up(reg->run, "two results for one register");
  if (is_store)
    store(reg, *address, OP0_SIZE, AR);
  else
    AR = load(reg, *address, OP0_SIZE);
  if (advances) *address += (int64_t)OP0_SIZE;
}

static void copy_from_ar(Reg *reg) {
  if (is_one_of(*reg->at, "S${"))
    access_memory(reg, true);
  else if (reg_accept(reg, "["))
    set_variable(reg, AR);
  else if (reg_accept(reg, "o"))
    reg->selected.op[0] = numbered(reg, AR);
  else if (reg_accept(reg, "O"))
    reg->selected.op[1] = numbered(reg, AR);
  else
    *reg_scan_register(reg) = AR;
}

static void copy_to_ar(Reg *reg) {
  if (is_one_of(*reg->at, "S${"))
    access_memory(reg, false);
  else if (reg_accept(reg, "["))
    get_variable(reg, &AR);
  else if (reg_accept(reg, "o"))
    AR = &OP0 - reg->registers;
  else if (reg_accept(reg, "O"))
    AR = &OP1 - reg->registers;
  else if (reg_accept(reg, "_"))
    AR = &AR - reg->registers;
  else
    AR = *reg_scan_register(reg);
}

static void copy_register(Reg *reg) {
  int64_t value = *reg_scan_register(reg);
  *reg_scan_register(reg) = value;
}

static void lower_mp(Reg *reg) {
  if (AR < 0 || reg->mp < 0) run_give_up(reg->run, "$< with a negative number");
  reg->mp = AR < reg->mp ? reg->mp - AR : 0;
}

static void dollar_command(Reg *reg) {
  int64_t product = wrapping_multiply(OP0, OP1);
  switch (*reg->at++) {
  case '[': get_variable(reg, &reg->mp); break;
  case '$': reg_measure_string(reg); break;
  case '<': lower_mp(reg); break;
  case '>': reg->mp = wrapping_add(reg->mp, AR); break;
  case '+': reg->mp = wrapping_add(reg->mp, product); break;
  case '-': reg->mp = wrapping_add(reg->mp, wrapping_multiply(product, -1)); break;
  }
}

static void tilde_command(Reg *reg) {
  int64_t **op = reg->selected.op;
  if (reg_accept(reg, "~~"))
    AR = calculate(reg, '~');
  else if (reg_accept(reg, "~."))
    reg_write(reg, 1, OP0, AR);
  else if (reg_accept(reg, "~,"))
    reg_read(reg, 0, OP0, AR);
  else if (reg_accept(reg, "~_"))
    for (int i = 0; i < 2; i++) op[i] = numbered(reg, *op[i]);
  else if (reg_accept(reg, "~"))
    reg->selected.size[AR & 1] = (size_t)reg_scan_digit(reg);
  else if (reg_accept(reg, "."))
    reg_print_number(reg);
  else if (reg_accept(reg, ","))
    reg_read_number(reg);
  else
    for (int i = 0; i < 2; i++) op[i] = &reg->registers[reg_scan_digit(reg)];
}

static void describe_data(Reg *reg, int64_t start, int64_t length) {
  OP0 = start;
  OP1 = reg->mp;
  AR = length;
}

static void store_string(Reg *reg) {
  int64_t start = reg->mp;
  int64_t length = 0;
  for (; !reg_accept(reg, "\""); length++) append(reg, 1, reg_scan_character(reg));
  append(reg, 1, '\0');
  describe_data(reg, start, length);
}

static void store_array(Reg *reg) {
  int64_t start = reg->mp;
  int64_t length = 0;
  for (reg_skip_space(reg); reg_at_number(reg); reg_skip_space(reg), length++)
    append(reg, OP0_SIZE, reg_scan_number(reg));
  reg_skip_past(reg, ']');
  describe_data(reg, start, length);
}

static void load_packed(Reg *reg) {
  const char *text = reg->at;
  reg_skip_past(reg, '`');
  AR = 0;
  memcpy(&AR, text, (size_t)(reg->at - text - 1));
}

static void load_character(Reg *reg) {
  AR = (unsigned char)reg_scan_character(reg);
  reg->at++;
}

static void load_number(Reg *reg) {
  AR = reg_scan_number(reg);
  // A minus right after a number subtracts, whatever follows it.
  if (reg_accept(reg, "-")) AR = calculate(reg, '-');
}

static void set_base(Reg *reg) {
  reg->base = 16 * reg_scan_digit(reg);
  reg->base += reg_scan_digit(reg);
}

static void execute(Reg *reg, char command) {
  switch (command) {
  case ':': copy_from_ar(reg); break;
  case ';': copy_to_ar(reg); break;
  case 'q': copy_register(reg); break;
  case '_':
    reg->selected.ar = reg_accept(reg, "_") ? numbered(reg, AR) : reg_scan_register(reg);
    break;
  case '$': dollar_command(reg); break;
  case '~': tilde_command(reg); break;
  case '.': reg_print_bytes(reg); break;
  case ',': reg_read_bytes(reg); break;
  case '^': push(reg); break;
  case 'v': pop(reg); break;
  case '"': store_string(reg); break;
  case '[': store_array(reg); break;
  case '`': load_packed(reg); break;
  case '\'': load_character(reg); break;
  case '{': reg_declare(reg); break;
  case '@': reg_call(reg); break;
  case 'S':
    if (reg_accept(reg, "[")) set_variable(reg, reg->mp);
    break;
  case 'T':
    if (reg_accept(reg, "[")) reg_scan_variable(reg)->exists = false;
    break;
  case '?':
    if (reg_accept(reg, "(")) reg_conditional(reg);
    break;
  case '!':
    if (reg_accept(reg, "("))
      reg_for_loop(reg);
    else if (reg_accept(reg, "!"))
      set_base(reg);
    break;
  case '#':
    if (!reg_accept_comment(reg) && reg_accept(reg, "%")) reg_dump(reg, *reg->at++);
    break;
  default:
    if (is_one_of(command, "+-*/%&|<>=")) AR = calculate(reg, command);
  }
}

void reg_run_block(Reg *reg) {
  if (++reg->depth > MOST_DEPTH) run_give_up(reg->run, "too much recursion");
  for (reg_skip_space(reg); *reg->at; reg_skip_space(reg)) {
    run_begin_command(reg->run, (size_t)(reg->at - reg->run->trial->source.data));
    if (reg_accept(reg, ")") || reg_accept(reg, "}")) break;
    if (reg_at_number(reg))
      load_number(reg);
    else
      execute(reg, *reg->at++);
  }
  reg->depth--;
}

void interpret_reg(Run *run) {
  Reg reg = {.run = run,
             .at = run->trial->source.data,
             .selected = {&reg.registers[0], {&reg.registers[14], &reg.registers[15]}, {8, 8}},
             .base = 16,
             .memory = run_allocate(run, run->trial->memory_size),
             .functions = run_allocate(run, run->trial->function_map_size)};
  reg_run_block(&reg);
}
