#include "compiler/compile.h"
#include "compiler/tape/tape.h"
#include "runtime/bytecode/listing.h"
#include "runtime/text.h"
#include "tools/cli/host.h"
#include "tools/esoc/bundle.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char usage[] =
    "Usage: esoc [OPTION]... FILE\n"
    "       esoc [OPTION]... --check FILE...\n"
    "Compile a face, reg, Facefuck, Brainfuck or Ook! program to bytecode for esovm.\n"
    "FILE may be - for standard input.\n"
    "\n"
    "  -o, --output FILE         where to write, - for standard output; by default FILE with .bc\n"
    "  -S                        list the bytecode, of source or of a .bc file\n"
    "      --check               only report errors and warnings\n"
    "      --json                with that: as JSON, on standard output\n"
    "      --emit exe            write an executable that runs on its own\n"
    "      --keys                with that: it gets each key at once, without echo\n"
    "      --emit c              write a tape program as one C99 file\n"
    "      --emit SPELLING       respell a tape program: brainfuck, facefuck, facefuck-ja,\n"
    "                            facefuck-emoji, ook or words\n"
    "      --to-words WORDS      the eight for --emit words\n"
    "      --text                FILE is a text: write a tape program that prints it\n"
    "      --minify              leave out all that can have no effect\n";

typedef enum {
  MAKE_BYTECODE,
  MAKE_EXECUTABLE,
  MAKE_SOURCE,
  MAKE_C,
  MAKE_LISTING,
  MAKE_NOTHING
} Product;

typedef struct {
  Command command;
  Product product;
  const Spelling *spelling;
  Options words;
  bool minifies;
  bool is_text;
  bool writes_json;
  bool takes_keys;
  const char *output;
  char *default_output;
} Job;

static void choose_product(Job *job, Product product, const Spelling *spelling) {
  if (job->product != MAKE_BYTECODE && (job->product != product || job->spelling != spelling))
    die_of_usage(&job->command, "only one of -S, --check and --emit can be given");
  job->product = product;
  job->spelling = spelling;
}

static void check_arguments(Job *job) {
  Command *command = &job->command;
  if (job->words.given && job->product == MAKE_BYTECODE)
    choose_product(job, MAKE_SOURCE, &spellings[SPELLING_WORDS]);
  if ((job->minifies || job->is_text) && job->product == MAKE_BYTECODE) job->product = MAKE_SOURCE;
  if ((job->minifies || job->is_text) && job->product != MAKE_SOURCE)
    die_of_usage(command, "--minify and --text write source, so they can't go with -S, --check, "
                          "--emit exe or --emit c");
  if ((job->spelling == &spellings[SPELLING_WORDS]) != (job->words.given != 0))
    die_of_usage(command, "--emit words and --to-words go together");
  if (job->is_text && (command->options.given || *command->options.language))
    die_of_usage(command,
                 "with --text the file is no program, so it has no language and no options");
  if (job->writes_json && job->product != MAKE_NOTHING)
    die_of_usage(command, "--json needs --check");
  if (job->takes_keys && job->product != MAKE_EXECUTABLE)
    die_of_usage(command, "--keys needs --emit exe; otherwise give it to esovm");
}

static void choose_emitted(Job *job, const char *name) {
  const char *names[MOST_SPELLINGS + 2] = {"exe", "c"};
  for (size_t i = 0; spellings[i].name; i++) names[i + 2] = spellings[i].name;
  size_t choice = parse_choice(&job->command, "emit", name, names);
  choose_product(job,
                 choice == 0   ? MAKE_EXECUTABLE
                 : choice == 1 ? MAKE_C
                               : MAKE_SOURCE,
                 spelling_named(names[choice]));
}

// Leaves optind after the first program.
static void read_arguments(Job *job, int argc, char **argv) {
  enum {
    CHECK_CODE = OWN_CODES,
    EMIT_CODE,
    MINIFY_CODE,
    KEYS_CODE,
    JSON_CODE,
    TEXT_CODE,
    WORDS_CODE
  };
  static const struct option own[] = {{"output", required_argument, NULL, 'o'},
                                      {"check", no_argument, NULL, CHECK_CODE},
                                      {"emit", required_argument, NULL, EMIT_CODE},
                                      {"minify", no_argument, NULL, MINIFY_CODE},
                                      {"keys", no_argument, NULL, KEYS_CODE},
                                      {"json", no_argument, NULL, JSON_CODE},
                                      {"text", no_argument, NULL, TEXT_CODE},
                                      {"to-words", required_argument, NULL, WORDS_CODE},
                                      {0}};
  Command *command = &job->command;
  for (int code; (code = next_option(command, argc, argv, ":o:S", own)) != -1;) {
    if (code == 'o') job->output = optarg;
    if (code == 'S') choose_product(job, MAKE_LISTING, NULL);
    if (code == CHECK_CODE) choose_product(job, MAKE_NOTHING, NULL);
    if (code == EMIT_CODE) choose_emitted(job, optarg);
    job->minifies |= code == MINIFY_CODE;
    job->takes_keys |= code == KEYS_CODE;
    job->writes_json |= code == JSON_CODE;
    job->is_text |= code == TEXT_CODE;
    if (code == WORDS_CODE &&
        !option_parse(&job->words, option_table[OPTION_WORDS].name, optarg, command->report))
      die_of_usage(command, "%s", eso_report_get(command->report, 0)->message);
  }
  check_arguments(job);
  if (!command->code && optind == argc) die_of_usage(command, "there is no file to compile");
  if (!command->code) command->path = argv[optind++];
  if (optind < argc && (job->product != MAKE_NOTHING || command->code))
    die_of_usage(command, "'%s' is one program too many; esoc compiles one at a time",
                 argv[optind]);
}

static bool is_source_file(const char *path) {
  char real[PATH_MAX];
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
         (language_of_file(path) || (realpath(path, real) && language_of_file(real)));
}

// A folder is safe anyway, and writing to it says best what is wrong.
static bool is_other_kind(const char *path, Product product) {
  struct stat status;
  FileContents file;
  if (stat(path, &status) != 0 || S_ISDIR(status.st_mode)) return false;
  if (!S_ISREG(status.st_mode) || !read_file(path, 0, &file)) return true;
  bool is_alike = product == MAKE_BYTECODE ? eso_is_bytecode(file.bytes, file.size)
                                           : looks_like_bundle((Span){file.bytes, file.size});
  free(file.bytes);
  return !is_alike;
}

static void choose_output(Job *job) {
  const Command *command = &job->command;
  bool is_binary = job->product == MAKE_BYTECODE || job->product == MAKE_EXECUTABLE;
  if (!job->output && !is_binary) job->output = "-";
  if (!job->output) {
    if (!command->path || strcmp(command->path, "-") == 0)
      die_of_usage(command, "the program has no file name, so name the output with -o");
    const char *name = last_component(command->path);
    const char *dot = strrchr(name, '.');
    int length = (int)(dot && dot > name ? (size_t)(dot - command->path) : strlen(command->path));
    if (asprintf(&job->default_output, "%.*s%s", length, command->path,
                 job->product == MAKE_BYTECODE ? ".bc" : "") < 0)
      die(command, EX_SOFTWARE, "out of memory");
    job->output = job->default_output;
  }
  if (strcmp(job->output, "-") == 0) {
    if (is_binary && isatty(STDOUT_FILENO))
      die_of_usage(command, "binary output would garble the terminal; send it to a file or a pipe");
  } else if (command->path && same_file(command->path, job->output)) {
    die_of_usage(command,
                 "the output '%s' would overwrite the input; choose another with -o, or list "
                 "bytecode with -S",
                 job->output);
  } else if (job->product != MAKE_SOURCE && job->product != MAKE_NOTHING &&
             is_source_file(job->output)) {
    die_of_usage(command, "the output would overwrite the source file '%s'; choose another with -o",
                 job->output);
  } else if (job->default_output && is_other_kind(job->output, job->product)) {
    die_of_usage(command, "'%s' is there already, and is not %s; name the output with -o",
                 job->output,
                 job->product == MAKE_BYTECODE ? "eso bytecode" : "an executable that esoc made");
  }
}

static eso_status make_text(const Job *job, const Module *program, FileContents *contents) {
  char *text = NULL;
  FILE *out = open_memstream(&text, &contents->size);
  if (!out) return ESO_NO_MEMORY;
  eso_status status = ESO_OK;
  if (job->product == MAKE_LISTING) {
    module_list(out, program, 0);
  } else if (has_tape(program) && job->product == MAKE_C) {
    status = write_as_c(program, out, job->command.report);
  } else if (has_tape(program)) {
    Respelling respelling = {job->spelling, job->minifies, job->output, &job->words};
    status = convert_tape(program, respelling, out, job->command.report);
  } else if (job->product == MAKE_SOURCE && !job->spelling) {
    status = minify_source(program, job->output, out, job->command.report);
  } else {
    report_error(job->command.report, CODE_USAGE,
                 "only Brainfuck, Facefuck and Ook! can be %s, and this is %s",
                 job->spelling ? "respelled" : "written as C", eso_program_language(program));
    status = ESO_USAGE;
  }
  bool failed = ferror(out);
  if (fclose(out) != 0 || failed) status = ESO_NO_MEMORY;
  contents->bytes = (uint8_t *)text;
  return status;
}

static eso_status make_binary(const Job *job, const Module *program, FileContents *contents) {
  void *bytecode;
  eso_status status = eso_save(program, &bytecode, &contents->size);
  contents->bytes = bytecode;
  if (status != ESO_OK || job->product == MAKE_BYTECODE) return status;
  if (!bundle_make((Span){bytecode, contents->size}, job->takes_keys, contents))
    die(&job->command, EX_IOERR, "can't copy the VM out of esoc itself: %s", strerror(errno));
  free(bytecode);
  return ESO_OK;
}

static int write_product(const Job *job, const Module *program) {
  FileContents contents = {0};
  bool is_binary = job->product == MAKE_BYTECODE || job->product == MAKE_EXECUTABLE;
  eso_status made = (is_binary ? make_binary : make_text)(job, program, &contents);
  int status = exit_status_for(report_finish(job->command.report, made));
  if (made == ESO_OK && !write_file(job->output, (Span){contents.bytes, contents.size},
                                    job->product == MAKE_EXECUTABLE)) {
    if (errno != EPIPE)
      report_error(job->command.report, CODE_UNWRITABLE, "can't write '%s': %s",
                   strcmp(job->output, "-") == 0 ? "<stdout>" : job->output, strerror(errno));
    status = EX_IOERR;
  }
  print_report(&job->command);
  free(contents.bytes);
  return status;
}

// In place of load_program, for --text.
static int make_printer(Job *job, Module **program) {
  enum { LONGEST_TEXT = 1 << 20 }; // a byte may take over a hundred commands
  Command *command = &job->command;
  FileContents file = {0};
  if (!command->code && !read_file(command->path, LONGEST_TEXT, &file))
    die(command, EX_NOINPUT, "can't read '%s': %s", command->path, strerror(errno));
  if (file.size > LONGEST_TEXT)
    die(command, EX_DATAERR, "the text is larger than the limit of 1 MiB");
  char *source = NULL;
  size_t size;
  FILE *out = open_memstream(&source, &size);
  if (out)
    write_printer(out, command->code ? span_of(command->code) : (Span){file.bytes, file.size});
  if (!out || fclose(out) != 0) die(command, EX_SOFTWARE, "out of memory");
  free(file.bytes);
  Options options = {"brainfuck", .manners = command->options.manners};
  eso_status status = eso_compile(&options, "<text>", source, size, program, command->report);
  free(source);
  print_report(command);
  return exit_status_for(status);
}

static int run_bundle(int argc, char **argv) {
  Command command = command_open(argc > 0 ? last_component(argv[0]) : "eso", "");
  FileContents bytecode;
  if (!bundle_read(&bytecode))
    die(&command, EX_NOINPUT, "this executable holds its program, but can't read itself: %s",
        strerror(errno));
  if (bytecode.size == 0)
    die(&command, EX_DATAERR, "this executable has lost its program, perhaps to strip");
  RunOptions options = default_run_options;
  options.argument_count = MAX(argc - 1, 0);
  options.arguments = argv + 1;
  options.takes_keys = bundle_takes_keys();
  Module *program;
  int status = exit_status_for(eso_load(bytecode.bytes, bytecode.size, &program, command.report));
  free(bytecode.bytes);
  print_report(&command);
  if (program) status = host_run(&command, program, &options, NULL);
  eso_program_free(program);
  return command_close(&command, status);
}

int main(int argc, char **argv) {
  if (is_bundle()) return run_bundle(argc, argv);

  Job job = {command_open("esoc", usage), .product = MAKE_BYTECODE};
  read_arguments(&job, argc, argv);
  choose_output(&job);
  Module *program;
  Record record = {.takes_messages = true};
  if (job.writes_json) {
    if (!record_open(&record) || eso_report_set_limit(job.command.report, HIGHEST_LIMIT) != ESO_OK)
      die(&job.command, EX_SOFTWARE, "out of memory");
    job.command.record = &record;
  }
  int status = job.is_text ? make_printer(&job, &program) : load_program(&job.command, &program);
  if (program && job.product != MAKE_NOTHING) status = write_product(&job, program);
  eso_program_free(program);
  while (optind < argc) {
    job.command.path = argv[optind++];
    int next_status = load_program(&job.command, &program);
    eso_program_free(program);
    if (status == EXIT_SUCCESS) status = next_status;
  }
  if (job.writes_json) {
    record_write_diagnostics(&record, standard_output);
    say("\n");
    record_close(&record);
    job.command.record = NULL;
  }
  free(job.default_output);
  return command_close(&job.command, status);
}
