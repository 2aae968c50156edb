#include "compiler/compile.h"
#include "runtime/report.h"
#include "tools/cli/host.h"
#include "tools/esovm/runners.h"
#include "tools/repl/repl.h"

#include <stdlib.h>
#include <unistd.h>

static const char usage[] =
    "Usage: esovm [OPTION]... FILE [ARGUMENT]...\n"
    "       esovm [OPTION]... -l LANG -e CODE [ARGUMENT]...\n"
    "       esovm [OPTION]...\n"
    "Run a face, reg, Facefuck, Brainfuck or Ook! program, from source or from bytecode.\n"
    "FILE may be - for standard input. Without a program, open the REPL.\n"
    "\n"
    "      --engine ENGINE       auto (the default), threaded or native\n"
    "      --timeout SECONDS     stop after this long\n"
    "      --max-steps N         stop after this many backward jumps and calls\n"
    "      --max-memory SIZE     the program's memory: 1G by default; sizes take K, M and G\n"
    "      --keys                on a terminal, give the program each key at once, without echo\n"
    "      --debug               open the program in the debugger\n"
    "      --trace               show each command and its effect, on standard error\n"
    "      --profile             list the hottest loops and lines, on standard error\n"
    "      --dump-ir             show each stage of the optimizer, on standard error\n"
    "      --tier-threshold N    for testing: the steps after which code counts as hot\n"
    "      --stress SEED         for testing: check the IR, and make guards fail at random\n";

enum {
  ENGINE_CODE = OWN_CODES,
  TIMEOUT_CODE,
  STEPS_CODE,
  MEMORY_CODE,
  THRESHOLD_CODE,
  STRESS_CODE,
  DUMP_CODE,
  KEYS_CODE,
  DEBUG_CODE,
  TRACE_CODE,
  PROFILE_CODE
};

static uint64_t parse_count(const Command *command, const char *option) {
  uint64_t count;
  if (!parse_size(optarg, &count))
    die_of_usage(command, "--%s takes a whole number, such as 5000 or 64M, not '%s'", option,
                 optarg);
  return count;
}

static uint64_t parse_microseconds(const Command *command) {
  uint64_t microseconds;
  if (!parse_seconds(optarg, &microseconds))
    die_of_usage(command, "--timeout takes a number of seconds above 0, such as 2.5, not '%s'",
                 optarg);
  return microseconds;
}

// Returns the code of --debug, --trace or --profile, or 0.
static int read_arguments(Command *command, RunOptions *options, int argc, char **argv) {
  static const struct option own[] = {{"engine", required_argument, NULL, ENGINE_CODE},
                                      {"timeout", required_argument, NULL, TIMEOUT_CODE},
                                      {"max-steps", required_argument, NULL, STEPS_CODE},
                                      {"max-memory", required_argument, NULL, MEMORY_CODE},
                                      {"tier-threshold", required_argument, NULL, THRESHOLD_CODE},
                                      {"stress", required_argument, NULL, STRESS_CODE},
                                      {"dump-ir", no_argument, NULL, DUMP_CODE},
                                      {"keys", no_argument, NULL, KEYS_CODE},
                                      {"debug", no_argument, NULL, DEBUG_CODE},
                                      {"trace", no_argument, NULL, TRACE_CODE},
                                      {"profile", no_argument, NULL, PROFILE_CODE},
                                      {0}};
  static const char *const engines[] = {"auto", "threaded", "native", NULL};
  int tool = 0;
  for (int code; (code = next_option(command, argc, argv, "+:", own)) != -1;) {
    switch (code) {
    case ENGINE_CODE:
      options->engine = (eso_engine)parse_choice(command, "engine", optarg, engines);
      break;
    case TIMEOUT_CODE: options->timeout = parse_microseconds(command); break;
    case STEPS_CODE: options->max_steps = parse_count(command, "max-steps"); break;
    case MEMORY_CODE: options->max_memory = parse_count(command, "max-memory"); break;
    case THRESHOLD_CODE: options->tier_threshold = parse_count(command, "tier-threshold"); break;
    case STRESS_CODE: options->stress = parse_count(command, "stress"); break;
    case KEYS_CODE: options->takes_keys = true; break;
    case DUMP_CODE: options->dumps_ir = true; break;
    default:
      if (tool && tool != code)
        die_of_usage(command, "only one of --debug, --trace and --profile can be given");
      tool = code;
    }
  }
  if (!command->code && optind < argc) command->path = argv[optind++];
  if (tool && !command->code && !command->path)
    die_of_usage(command, "--debug, --trace and --profile need a program");
  options->argument_count = argc - optind;
  options->arguments = argv + optind;
  return tool;
}

// Words after the file are the program's, which surprises those who meant them for esovm.
static void warn_of_arguments(const Command *command, const RunOptions *options,
                              const char *language) {
  if (options->argument_count == 0 || language_named(language)->takes_arguments ||
      command->options.manners.hides_warnings)
    return;
  const char *word = options->arguments[0];
  for (int i = options->argument_count; i-- > 0;)
    if (options->arguments[i][0] == '-' && options->arguments[i][1]) word = options->arguments[i];
  if (word[0] == '-' && word[1])
    report_add(command->report, ESO_WARNING, NULL, NONE,
               "'%.60s' is ignored, since it comes after the program; put esovm's options first",
               word);
  else
    report_add(
        command->report, ESO_WARNING, NULL, NONE,
        access(word, F_OK) == 0
            ? "%s has no arguments, so '%.60s' is ignored; to give it as input, write: < %.60s"
            : "%s has no arguments, so '%.60s' is ignored; to give it as input, write: echo %.60s "
              "| esovm ...",
        language, word, word);
}

static int run_program(Command *command, const RunOptions *options, int tool) {
  Module *program;
  command->is_for_debugging = tool;
  command->options.manners.joins_runs = tool == PROFILE_CODE;
  int status = load_program(command, &program);
  if (program) warn_of_arguments(command, options, program->options.language);
  print_report(command);
  if (!program) return status;
  if (tool == DEBUG_CODE) return run_repl(command, options, program);
  status = host_run(command, program, options,
                    tool == TRACE_CODE ? run_traced
                    : tool             ? run_profiled
                                       : NULL);
  eso_program_free(program);
  return status;
}

int main(int argc, char **argv) {
  Command command = command_open("esovm", usage);
  RunOptions options = default_run_options;
  int tool = read_arguments(&command, &options, argc, argv);
  bool has_program = command.code || command.path;
  return command_close(&command, has_program ? run_program(&command, &options, tool)
                                             : run_repl(&command, &options, NULL));
}
