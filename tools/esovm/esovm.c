#include "compiler/compile.h"
#include "tools/cli/files.h"
#include "tools/cli/host.h"
#include "tools/cli/report_file.h"
#include "tools/esovm/arguments.h"
#include "tools/esovm/cases.h"
#include "tools/esovm/runners.h"
#include "tools/repl/repl.h"

#include <errno.h>

static const char usage[] =
    "Usage: esovm [OPTION]... FILE [ARGUMENT]...\n"
    "       esovm [OPTION]... -l LANG -e CODE [ARGUMENT]...\n"
    "       esovm [OPTION]... --cases DIR FILE...\n"
    "       esovm [OPTION]...\n"
    "Run a face, reg, Facefuck, Brainfuck or Ook! program, from source or from bytecode.\n"
    "FILE may be - for standard input. Without a program, open the REPL.\n"
    "\n"
    "      --engine ENGINE       auto (the default), threaded or native\n"
    "      --timeout SECONDS     stop after this long\n"
    "      --max-steps N         stop after this many backward jumps and calls\n"
    "      --max-memory SIZE     the program's memory: 1G by default; sizes take K, M and G\n"
    "      --max-output SIZE     stop after this much output\n"
    "      --input TEXT          the program's input, in place of standard input\n"
    "      --report FILE         write how the run has ended, as JSON\n"
    "      --stats               show its steps, time and memory, on standard error\n"
    "      --cases DIR           try each FILE on each NAME.out there, with NAME.in as input\n"
    "      --keys                on a terminal, give the program each key at once, without echo\n"
    "      --debug               open the program in the debugger\n"
    "      --trace               show each command and its effect, on standard error\n"
    "      --profile             list the hottest loops and lines, on standard error\n"
    "      --dump-ir             show each stage of the optimizer, on standard error\n"
    "      --tier-threshold N    for testing: the steps after which code counts as hot\n"
    "      --stress SEED         for testing: check the IR, and make guards fail at random\n"
    "      --without NAME        for testing: switch an optimization off\n"
    "      --list-applied        for testing: name those that were applied, on standard error\n";

static uint64_t parse_count(const Command *command, FlagNumber flag) {
  uint64_t count;
  if (!parse_size(optarg, &count))
    die_of_usage(command, "--%s takes a whole number, such as 5000 or 64M, not '%s'",
                 flag_table[flag].name, optarg);
  return count;
}

static uint64_t parse_microseconds(const Command *command) {
  uint64_t microseconds;
  if (!parse_seconds(optarg, &microseconds))
    die_of_usage(command, "--timeout takes a number of seconds above 0, such as 2.5, not '%s'",
                 optarg);
  return microseconds;
}

typedef struct {
  Command command;
  RunOptions options;
  Record record;
  FlagNumber tool;   // FLAG_DEBUG, FLAG_TRACE, FLAG_PROFILE or FLAG_CASES, or 0
  const char *cases; // their folder
} Job;

static void check_arguments(const Job *job) {
  const Command *command = &job->command;
  const char *report = job->record.path;
  bool has_program = command->code || command->path;
  if (job->tool && !has_program)
    die_of_usage(command, "--%s needs a program", flag_table[job->tool].name);
  if ((report || job->record.shows_stats) &&
      (!has_program || job->tool == FLAG_DEBUG || job->cases))
    die_of_usage(command, "--report and --stats are for one run of one program");
  if (job->cases && job->options.input)
    die_of_usage(command, "with --cases, each NAME.in is the input");
  for (char **word = job->options.arguments; job->cases && !command->has_end_mark && *word; word++)
    if (read_flag(*word, word[1]).words > 0)
      die_of_usage(command, "'%.60s' comes after a program, but esovm's options go before them",
                   *word);
  if (report && (language_of_file(report) || (command->path && same_file(command->path, report))))
    die_of_usage(command, "the report '%s' would take the place of a program", report);
}

static void read_arguments(Job *job, int argc, char **argv) {
  Command *command = &job->command;
  RunOptions *options = &job->options;
  static const char *const engines[] = {"auto", "threaded", "native", NULL};
  bool limits_memory = false;
  for (int code; (code = next_option(command, argc, argv, "+:", NULL)) != -1;) {
    FlagNumber flag = (FlagNumber)(code - FLAG_CODES);
    limits_memory |= flag == FLAG_MAX_MEMORY;
    switch (flag) {
    case FLAG_ENGINE:
      options->engine = (eso_engine)parse_choice(command, "engine", optarg, engines);
      break;
    case FLAG_TIMEOUT: options->timeout = parse_microseconds(command); break;
    case FLAG_MAX_STEPS: options->max_steps = parse_count(command, flag); break;
    case FLAG_MAX_MEMORY: options->max_memory = parse_count(command, flag); break;
    case FLAG_MAX_OUTPUT: options->max_output = parse_count(command, flag); break;
    case FLAG_INPUT: options->input = optarg; break;
    case FLAG_REPORT: job->record.path = optarg; break;
    case FLAG_STATS: job->record.shows_stats = true; break;
    case FLAG_TIER_THRESHOLD: options->tier_threshold = parse_count(command, flag); break;
    case FLAG_STRESS: options->stress = parse_count(command, flag); break;
    case FLAG_WITHOUT:
      options->disabled |= BIT(parse_choice(command, "without", optarg, optimization_names));
      break;
    case FLAG_LIST_APPLIED: options->lists_applied = true; break;
    case FLAG_KEYS: options->takes_keys = true; break;
    case FLAG_DUMP_IR: options->dumps_ir = true; break;
    default:
      if (job->tool && job->tool != flag)
        die_of_usage(command, "only one of --debug, --trace, --profile and --cases can be given");
      job->tool = flag;
      if (flag == FLAG_CASES) job->cases = optarg;
    }
  }
  if (!command->code && optind < argc) command->path = argv[optind++];
  options->argument_count = argc - optind;
  options->arguments = argv + optind;
  bound_compiling(&command->options.manners, options->timeout,
                  limits_memory ? options->max_memory : ESO_UNLIMITED);
  check_arguments(job);
}

static int run_program(Command *command, RunOptions *options, FlagNumber tool, char **argv) {
  Module *program;
  command->is_for_debugging = tool;
  command->options.manners.joins_runs = tool == FLAG_PROFILE;
  command->options.manners.keeps_trail = tool == FLAG_DEBUG || tool == FLAG_TRACE;
  bool shares_time = command->options.manners.has_run_time;
  uint64_t start = shares_time ? clock_microseconds() : 0;
  int status = load_program(command, &program);
  if (!program) return status;
  if (shares_time) options->time_used = clock_microseconds() - start;
  if (!language_named(program->options.language)->takes_arguments &&
      !check_unused_arguments(command, program->options.language, argv, options->arguments))
    status = EX_USAGE;
  else if (tool == FLAG_DEBUG)
    return run_repl(command, options, program);
  else
    status = host_run(command, program, options,
                      tool == FLAG_TRACE ? run_traced
                      : tool             ? run_profiled
                                         : NULL);
  eso_program_free(program);
  return status;
}

static int run_on_record(Job *job, char **argv) {
  Command *command = &job->command;
  if (!record_open(&job->record)) die(command, EX_SOFTWARE, "out of memory");
  if (!record_begin(&job->record))
    die(command, EX_IOERR, "can't write '%s': %s", job->record.path, strerror(errno));
  command->record = &job->record;
  int status = finish_record(command, run_program(command, &job->options, job->tool, argv), 0);
  command->record = NULL;
  record_close(&job->record);
  return status;
}

static int run(Job *job, char **argv) {
  Command *command = &job->command;
  if (job->cases) return run_cases(command, &job->options, job->cases);
  if (job->record.path || job->record.shows_stats) return run_on_record(job, argv);
  if (command->code || command->path) return run_program(command, &job->options, job->tool, argv);
  return run_repl(command, &job->options, NULL);
}

int main(int argc, char **argv) {
  Job job = {command_open("esovm", usage), .options = default_run_options};
  read_arguments(&job, argc, argv);
  return command_close(&job.command, run(&job, argv));
}
