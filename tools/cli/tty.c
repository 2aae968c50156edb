#include "tools/cli/tty.h"

#include "runtime/common.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

// Signal handlers can reach nothing but globals.
static sigset_t handled;
static bool is_borrowed, wants_keys;
static volatile sig_atomic_t is_taken; // it is not while the process is in the background
static struct termios owners_modes, our_modes;
static bool has_our_modes;
static const char *greeting, *farewell;
static volatile sig_atomic_t has_resumed;

// Otherwise the terminal is another job's. If it is not the controlling one, there are no jobs.
static bool is_in_foreground(void) {
  pid_t group = tcgetpgrp(STDIN_FILENO);
  return group <= 0 || group == getpgrp();
}

// The shell may take the terminal at any moment, and SIGTTOU would then stop the process.
static void switch_to(const struct termios *modes, const char *sequence) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
  if (is_in_foreground()) tcsetattr(STDIN_FILENO, TCSANOW, modes);
  sigprocmask(SIG_SETMASK, &before, NULL);
  if (*sequence) (void)!write(STDOUT_FILENO, sequence, strlen(sequence));
}

void tty_reclaim(void) {
  if (!is_borrowed || is_taken || !is_in_foreground()) return;
  tcgetattr(STDIN_FILENO, &owners_modes);
  if (!has_our_modes) our_modes = owners_modes;
  if (wants_keys) {
    our_modes.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    our_modes.c_cc[VMIN] = 1;
    our_modes.c_cc[VTIME] = 0;
  }
  is_taken = true;
  switch_to(&our_modes, greeting);
}

static void release(void) {
  if (!is_taken) return;
  if (is_in_foreground()) has_our_modes = tcgetattr(STDIN_FILENO, &our_modes) == 0;
  switch_to(&owners_modes, farewell);
  is_taken = false;
}

static void handle(int signal, void (*handler)(int)) {
  sigaction(signal, &(struct sigaction){.sa_handler = handler, .sa_flags = (int)SA_NODEFER}, NULL);
}

static void on_signal(int signal) {
  int error = errno;
  if (signal != SIGCONT) {
    release();
    handle(signal, SIG_DFL);
    raise(signal);
    // It was Ctrl-Z, and the process has been resumed.
    handle(signal, on_signal);
  }
  tty_reclaim();
  has_resumed |= is_taken;
  errno = error;
}

// All other signals end, stop or resume the process.
static bool leaves_terminal_alone(int signal) {
  return signal == SIGCHLD || signal == SIGURG || signal == SIGWINCH || signal == SIGTTIN ||
         signal == SIGTTOU;
}

static bool borrow(const char *on_taking, const char *on_giving_back, bool takes_keys) {
  if (!isatty(STDIN_FILENO)) return false;
  greeting = on_taking;
  farewell = on_giving_back;
  wants_keys = takes_keys;
  has_our_modes = false;
  sigemptyset(&handled);
  for (int signal = 1; signal <= SIGRTMAX; signal++) {
    struct sigaction action;
    if (leaves_terminal_alone(signal) || sigaction(signal, NULL, &action) != 0 ||
        action.sa_handler != SIG_DFL)
      continue;
    sigaddset(&handled, signal);
    handle(signal, on_signal);
  }
  is_borrowed = true;
  tty_reclaim();
  return true;
}

// In the background this stops the process, as it does any editor.
static void await_foreground(void) {
  if (!is_in_foreground()) tcdrain(STDIN_FILENO);
}

bool tty_borrow(const char *on_taking, const char *on_giving_back) {
  await_foreground();
  return borrow(on_taking, on_giving_back, false);
}

void tty_take_keys(void) {
  borrow("", "", true);
}

void tty_give_back(void) {
  if (!is_borrowed) return;
  is_borrowed = false;
  release();
  for (int signal = 1; signal <= SIGRTMAX; signal++)
    if (sigismember(&handled, signal) == 1) handle(signal, SIG_DFL);
}

bool tty_has_resumed(void) {
  if (is_borrowed && !is_taken) await_foreground();
  bool answer = has_resumed;
  has_resumed = false;
  return answer;
}

unsigned tty_width(void) {
  struct winsize size;
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}
