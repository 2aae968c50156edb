#include "tools/cli/tty.h"

#include "runtime/common.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

static const int leaving_signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM, SIGPIPE,
                                      SIGALRM, SIGXCPU, SIGABRT, SIGTSTP};

static bool is_handled[COUNT_OF(leaving_signals)];
static bool is_borrowed;
static struct termios owners_modes;
static const char *greeting, *farewell;
static volatile sig_atomic_t has_resumed;

static void switch_to(const struct termios *modes, const char *sequence) {
  tcsetattr(STDIN_FILENO, TCSANOW, modes);
  if (*sequence) (void)!write(STDOUT_FILENO, sequence, strlen(sequence));
}

static void handle(int signal, void (*handler)(int)) {
  sigaction(signal, &(struct sigaction){.sa_handler = handler, .sa_flags = (int)SA_NODEFER}, NULL);
}

static void leave(int signal) {
  int error = errno;
  struct termios ours;
  tcgetattr(STDIN_FILENO, &ours);
  switch_to(&owners_modes, farewell);
  handle(signal, SIG_DFL);
  raise(signal);
  // It was Ctrl-Z, and the process has been resumed.
  handle(signal, leave);
  switch_to(&ours, greeting);
  has_resumed = true;
  errno = error;
}

bool tty_borrow(const char *on_taking, const char *on_giving_back) {
  is_borrowed = tcgetattr(STDIN_FILENO, &owners_modes) == 0;
  if (!is_borrowed) return false;
  greeting = on_taking;
  farewell = on_giving_back;
  for (size_t i = 0; i < COUNT_OF(leaving_signals); i++) {
    struct sigaction action;
    sigaction(leaving_signals[i], NULL, &action);
    is_handled[i] = action.sa_handler == SIG_DFL;
    if (is_handled[i]) handle(leaving_signals[i], leave);
  }
  switch_to(&owners_modes, greeting);
  return true;
}

void tty_give_back(void) {
  if (!is_borrowed) return;
  switch_to(&owners_modes, farewell);
  for (size_t i = 0; i < COUNT_OF(leaving_signals); i++)
    if (is_handled[i]) handle(leaving_signals[i], SIG_DFL);
  is_borrowed = false;
}

void tty_take_keys(void) {
  if (!tty_borrow("", "")) return;
  struct termios modes = owners_modes;
  modes.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
  modes.c_cc[VMIN] = 1;
  modes.c_cc[VTIME] = 0;
  switch_to(&modes, "");
}

bool tty_has_resumed(void) {
  bool answer = has_resumed;
  has_resumed = false;
  return answer;
}

unsigned tty_width(void) {
  struct winsize size;
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}
