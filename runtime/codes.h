// What a diagnostic is about. Editors and scripts go by these names, so none may change.
#pragma once

// clang-format off
#define CODES(X) \
  X(USAGE, "usage") \
  X(UNREADABLE, "unreadable") \
  X(UNWRITABLE, "unwritable") \
  X(BAD_ENCODING, "bad-encoding") \
  X(BAD_SHEBANG, "bad-shebang") \
  X(BAD_BYTECODE, "bad-bytecode") \
  X(TOO_LARGE, "too-large") \
  X(UNCONVERTIBLE, "unconvertible") \
  X(WARNED, "warned") \
  X(INTERNAL, "internal") \
  X(OUT_OF_MEMORY, "out-of-memory") \
  X(FAULT, "fault") \
  X(MEMORY_LIMIT, "memory-limit") \
  X(TIME_LIMIT, "time-limit") \
  X(STEP_LIMIT, "step-limit") \
  X(OUTPUT_LIMIT, "output-limit") \
  X(INTERRUPTED, "interrupted") \
  X(CALLED_FROM, "called-from") \
  X(END_OF_INPUT, "end-of-input") \
  X(DIALECT_GUESS, "dialect-guess") \
  X(NOT_SHOWN, "not-shown") \
  X(IGNORED_ARGUMENT, "ignored-argument") \
  X(MISTYPED_COMMAND, "mistyped-command") \
  X(UNSAVED_ENTRY, "unsaved-entry") \
  X(SYNTAX, "syntax") \
  X(UNCLOSED, "unclosed") \
  X(UNOPENED, "unopened") \
  X(ODD_WORD, "odd-word") \
  X(RUNAWAY_COMMENT, "runaway-comment") \
  X(EARLY_COMMENT_END, "early-comment-end") \
  X(JUMP_INTO_COMMENT, "jump-into-comment") \
  X(LONG_LABEL, "long-label") \
  X(MISSING_LABEL, "missing-label") \
  X(NULL_VARIABLE, "null-variable") \
  X(SPACE_OPERAND, "space-operand") \
  X(CUT_SHORT, "cut-short") \
  X(DIALECT_TIE, "dialect-tie") \
  X(STRAY_BYTE, "stray-byte") \
  X(TEXT_AS_CODE, "text-as-code") \
  X(FOREIGN_COMMENT, "foreign-comment") \
  X(UNSET_VARIABLE, "unset-variable") \
  X(UNDECLARED_FUNCTION, "undeclared-function") \
  X(TWO_SIGN_TEST, "two-sign-test") \
  X(DECIMAL_REGISTER, "decimal-register") \
  X(STUCK_LOOP, "stuck-loop") \
  X(OTHER_LANGUAGE, "other-language") \
  X(NO_COMMAND, "no-command") \
  X(LOWERCASE_FACE, "lowercase-face") \
  X(HTML_ENTITY, "html-entity") \
  X(JOINED_SIGNS, "joined-signs") \
  X(MISTYPED_WORD, "mistyped-word")
// clang-format on

typedef enum {
#define X(constant, name) CODE_##constant,
  CODES(X)
#undef X
} DiagnosticCode;
