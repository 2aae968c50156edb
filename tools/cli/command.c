// Starting and ending a command, its messages, and getting its program.
#include "compiler/compile.h"
#include "compiler/languages.h"
#include "runtime/decode.h"
#include "runtime/report.h"
#include "runtime/text.h"
#include "tools/cli/cli.h"
#include "tools/cli/files.h"
#include "tools/cli/report_file.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

Command command_open(const char *name, const char *usage) {
  // A write that is too large for the disk or for a quota should be an error, not a death.
  signal(SIGXFSZ, SIG_IGN);
  Command command = {name, usage, .report = eso_report_new()};
  if (command.report && open_standard_streams()) return command;
  fprintf(stderr, "%s: error: out of memory\n", name);
  exit(EX_SOFTWARE);
}

int command_close(Command *command, int status) {
  int error = flush_standard_output();
  if (error && status == EXIT_SUCCESS) {
    if (error != EPIPE) die(command, EX_IOERR, "can't write the output: %s", strerror(error));
    status = EX_IOERR;
  }
  eso_report_free(command->report);
  return status;
}

bool wants_colour(int descriptor) {
  const char *no_colour = getenv("NO_COLOR");
  const char *terminal = getenv("TERM");
  return isatty(descriptor) && !(no_colour && *no_colour) &&
         !(terminal && strcmp(terminal, "dumb") == 0);
}

void print_report(const Command *command) {
  if (command->record) record_diagnostics(command->record, command->report);
  if (command->report->count > 0 && !(command->record && command->record->takes_messages))
    report_print(standard_errors, command->report, command->name, wants_colour(STDERR_FILENO));
  report_clear(command->report);
}

int finish_record(const Command *command, int status, int signal) {
  Record *record = command->record;
  if (!record || record_end(record, status, signal)) return status;
  report_error(command->report, CODE_UNWRITABLE, "can't write '%s': %s", record->path,
               strerror(errno));
  print_report(command);
  return EX_IOERR;
}

void die(const Command *command, int status, const char *format, ...) {
  DiagnosticCode code = status == EX_SOFTWARE ? CODE_OUT_OF_MEMORY
                        : status == EX_IOERR  ? CODE_UNWRITABLE
                                              : CODE_UNREADABLE;
  va_list arguments;
  va_start(arguments, format);
  report_clear(command->report);
  report_add_list(command->report, ESO_ERROR, NULL, unplaced(code), format, arguments);
  va_end(arguments);
  print_report(command);
  exit(status);
}

void die_of_usage(const Command *command, const char *format, ...) {
  char message[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  report_clear(command->report);
  report_error(command->report, CODE_USAGE, "%s", message);
  if (command->record) command->record->takes_messages = false;
  print_report(command);
  if (command->record) record_end(command->record, EX_USAGE, 0);
  fprintf(standard_errors, "Try '%s --help'.\n", command->name);
  exit(EX_USAGE);
}

// Other programs use the extension .bc too.
static const char *what_bc_file_is(Span file) {
  if (file.size == 0) return "is empty";
  if (file.size >= 4 &&
      (!memcmp(file.bytes, "BC\xc0\xde", 4) || !memcmp(file.bytes, "\xde\xc0\x17\x0b", 4)))
    return "is LLVM bitcode, not eso bytecode";
  if (file.bytes[0] < 0x80 && !memchr(file.bytes, 0, file.size))
    return "is text, perhaps a script for the bc calculator, not eso bytecode; if it is source, "
           "give its language with --lang";
  return "is not eso bytecode, or is damaged";
}

static Options options_for_source(const Command *command) {
  Options options = command->options;
  if (command->is_for_debugging) option_give(&options, OPTION_OPTIMIZE, 0);
  return options;
}

static eso_status translate_file(Command *command, FileContents *contents, Module **program) {
  Span file = {contents->bytes, contents->size};
  const Options *options = &command->options;
  const char *name = strcmp(command->path, "-") == 0 ? "<stdin>" : command->path;
  const char *extension = strrchr(name, '.');
  if (eso_is_bytecode(file.bytes, file.size)) {
    uint64_t given = options->given;
    if (options->manners.options_are_defaults || (!given && !*options->language))
      return adopt_file(options, name, &contents->bytes, file.size, program, command->report);
    const char *option = !given ? "lang" : option_table[take_bit(&given)].name;
    report_error(command->report, CODE_USAGE, "%s%s applies to source, but '%s' is bytecode",
                 options->given & BIT(OPTION_OPTIMIZE) ? "-O" : "--",
                 options->given & BIT(OPTION_OPTIMIZE) ? "" : option, name);
    return ESO_USAGE;
  }
  if (!*options->language && extension && same_in_any_case(extension, ".bc")) {
    report_error(command->report, CODE_BAD_BYTECODE, "'%s' %s", name, what_bc_file_is(file));
    return ESO_REJECTED;
  }
  Options own = options_for_source(command);
  return adopt_file(&own, name, &contents->bytes, file.size, program, command->report);
}

int load_program(Command *command, Module **program) {
  eso_status status;
  *program = NULL;
  report_clear(command->report);
  if (command->code) {
    if (!*command->options.language && !(command->options.given & BIT(OPTION_WORDS)) &&
        shebang_of(span_of(command->code)).size == 0)
      die_of_usage(command, "-e needs --lang, to say what language the code is in");
    Options options = options_for_source(command);
    command->source_size = strlen(command->code);
    status = eso_compile(&options, "<code>", command->code, strlen(command->code), program,
                         command->report);
  } else {
    FileContents file;
    if (!read_file(command->path, command->options.manners.most_memory, &file)) {
      int error = errno;
      report_error(command->report, CODE_UNREADABLE, "can't read '%s': %s", command->path,
                   strerror(error));
      print_report(command);
      return error == ENOMEM ? EX_SOFTWARE : EX_NOINPUT;
    }
    bool is_bytecode = eso_is_bytecode(file.bytes, file.size);
    status = translate_file(command, &file, program);
    if (status == ESO_OK && is_bytecode && command->is_for_debugging)
      status = unoptimize(program, command->report);
    command->source_size = is_bytecode && *program ? (*program)->source.text.size : file.size;
    if (status == ESO_REJECTED && is_bytecode) report_name_file(command->report, command->path);
    free(file.bytes);
  }
  print_report(command);
  return exit_status_for(status);
}
