#include "tests/commands/workspace.h"

#include "tests/commands/conversation.h"
#include "tests/programs/process.h"

#include <err.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const struct {
  const char *name;
  const char *source;
} programs[] = {
    {"ab.b", "+++++ +++\n"
             "[>++++++++<-]\n"
             ">+.+.\n"},
    {"count.face", "\\si oo cti\n"
                   "c1i 11  cZi 6Z 8t *ZZt\n"
                   "cni 3n\n"
                   ":l\n"
                   "  +tnZ wtt1o\n"
                   "  -nn1\n"
                   "?nl\n"},
    {"half.reg", "`half`{\n"
                 "  ;1 :: ;2 :; /\n"
                 "}\n"
                 "8:1 2:2 `half`@ ~.\n"
                 "0:2 `half`@ ~.\n"},
    {"throw.ff", ":)))\n"
                 "=( :> :)) :< :( =)\n"
                 ":> /o\\\n"},
};

// Sets the variable to the folder's absolute path, followed by the separator and the rest.
static void export_path(const char *variable, const char *folder, char separator,
                        const char *rest) {
  char *absolute = realpath(folder, NULL);
  char *value;
  if (!absolute || asprintf(&value, "%s%c%s", absolute, separator, rest) < 0)
    err(EXIT_FAILURE, "can't find %s", folder);
  setenv(variable, value, true);
  free(value);
  free(absolute);
}

void prepare_environment(int argc, char **argv) {
  if (argc != 3) errx(EXIT_FAILURE, "usage: %s ROOT_OF_REPO BIN_DIR", argv[0]);
  const char *path = getenv("PATH");
  export_path("EXAMPLES", argv[1], '/', "examples");
  export_path("PATH", argv[2], ':', path ? path : "/usr/bin:/bin");
  setenv("LC_ALL", "C", true);
  setenv("TERM", "xterm", true);
  setenv("EDITRC", "/dev/null", true);
  unsetenv("NO_COLOR");
  // The commands would inherit these if whatever started the tests ignores them.
  signal(SIGINT, SIG_DFL);
  signal(SIGPIPE, SIG_DFL);
}

int open_workspace(void **state) {
  char *folder = *state = make_temporary_folder();
  if (chdir(folder) != 0) return -1;
  export_path("XDG_STATE_HOME", ".", '/', ".state");
  for (size_t i = 0; i < sizeof programs / sizeof *programs; i++)
    write_text(programs[i].name, programs[i].source);
  return 0;
}

int close_workspace(void **state) {
  abandon_conversation();
  remove_folder(*state);
  free(*state);
  return chdir("/");
}

void write_text(const char *path, const char *text) {
  write_whole_file(path, blob_of(text));
}
