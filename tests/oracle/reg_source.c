// Reading reg's source.
#include <ctype.h>
#include <string.h>

#include "reg.h"

static bool is_digit(char byte) {
  return isxdigit((unsigned char)byte);
}

bool reg_accept(Reg *reg, const char *text) {
  if (strncmp(reg->at, text, strlen(text)) != 0) return false;
  reg->at += strlen(text);
  return true;
}

void reg_skip_past(Reg *reg, char end) {
  reg->at = strchrnul(reg->at, end);
  if (*reg->at) reg->at++;
}

void reg_skip_space(Reg *reg) {
  while (isspace((unsigned char)*reg->at)) reg->at++;
}

// After a '#': skips the line, unless this is a debug command.
bool reg_accept_comment(Reg *reg) {
  if (reg->at[0] == '%' && is_one_of(reg->at[1], "agprvqsm0123456789ABCDEF")) return false;
  reg_skip_past(reg, '\n');
  return true;
}

static void skip_quoted(Reg *reg, char quote) {
  while (*reg->at != quote) reg_scan_character(reg);
  reg->at++;
}

void reg_skip_block(Reg *reg) {
  for (;;) {
    char byte = *reg->at++;
    switch (byte) {
    case ')':
    case '}': return;
    case '(':
    case '{': reg_skip_block(reg); break;
    case '"':
    case '\'': skip_quoted(reg, byte); break;
    case '`': reg_skip_past(reg, '`'); break;
    case '#': reg_accept_comment(reg); break;
    case '[':
      if (is_one_of(reg->at[-2], ":;S$T")) reg_skip_past(reg, ']');
      break;
    case '\0': run_give_up(reg->run, "an unclosed block");
    }
  }
}

bool reg_at_number(const Reg *reg) {
  return is_digit(reg->at[*reg->at == '-']);
}

int reg_scan_digit(Reg *reg) {
  char digit = *reg->at++;
  if (!is_digit(digit)) run_give_up(reg->run, "a missing digit");
  return digit <= '9' ? digit - '0' : tolower(digit) - 'a' + 10;
}

int64_t reg_scan_number(Reg *reg) {
  int64_t sign = reg_accept(reg, "-") ? -1 : 1;
  int64_t value = 0;
  while (is_digit(*reg->at))
    value = wrapping_add(wrapping_multiply(value, reg->base), reg_scan_digit(reg));
  return wrapping_multiply(value, sign);
}

char reg_scan_character(Reg *reg) {
  if (!*reg->at) run_give_up(reg->run, "an unclosed quote");
  if (reg_accept(reg, "\\n")) return '\n';
  if (reg_accept(reg, "\\r")) return '\r';
  if (reg_accept(reg, "\\t")) return '\t';
  if (reg_accept(reg, "\\0")) return 0;
  if (reg_accept(reg, "\\x")) {
    int value = reg_scan_digit(reg);
    return (char)(is_digit(*reg->at) ? 16 * value + reg_scan_digit(reg) : value);
  }
  reg_accept(reg, "\\");
  return *reg->at++;
}

// Takes every name that any command does: the source is known to compile.
int64_t *reg_scan_register(Reg *reg) {
  if (is_digit(*reg->at)) return &reg->registers[reg_scan_digit(reg)];
  switch (*reg->at++) {
  case ':': return &OP0;
  case ';': return &OP1;
  case '_': return &AR;
  case 'm': return &reg->mp;
  }
  run_give_up(reg->run, "an unknown register");
}

// After the '['.
Variable *reg_scan_variable(Reg *reg) {
  const char *name = reg->at;
  reg_skip_past(reg, ']');
  for (Variable *variable = reg->variables; variable; variable = variable->next)
    if (strncmp(variable->name, name, (size_t)(reg->at - name)) == 0) return variable;
  Variable *variable = run_allocate(reg->run, sizeof(Variable));
  *variable = (Variable){.next = reg->variables, .name = name};
  return reg->variables = variable;
}
