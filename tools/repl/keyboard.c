#include "tools/repl/keyboard.h"

#include "tools/cli/tty.h"

#include <errno.h>
#include <signal.h>
#include <sys/select.h>
#include <unistd.h>

static volatile sig_atomic_t is_cancelled, is_resized;

static void note(int signal) {
  *(signal == SIGINT ? &is_cancelled : &is_resized) = true;
}

void keyboard_open(void) {
  sigaction(SIGINT, &(struct sigaction){.sa_handler = note}, NULL);
  sigaction(SIGWINCH, &(struct sigaction){.sa_handler = note, .sa_flags = SA_RESTART}, NULL);
}

// Signals get through only while it waits, so none comes between a look at the flags and that.
static int await_input(int milliseconds) {
  sigset_t held;
  sigset_t before;
  sigemptyset(&held);
  sigaddset(&held, SIGINT);
  sigaddset(&held, SIGWINCH);
  sigprocmask(SIG_BLOCK, &held, &before);
  struct timespec timeout = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
  fd_set input;
  FD_ZERO(&input);
  FD_SET(STDIN_FILENO, &input);
  int count = is_cancelled || is_resized
                  ? -1
                  : pselect(STDIN_FILENO + 1, &input, NULL, NULL,
                            milliseconds == WITHOUT_TIMEOUT ? NULL : &timeout, &before);
  sigprocmask(SIG_SETMASK, &before, NULL);
  return count;
}

int keyboard_read(int milliseconds) {
  for (;;) {
    if (is_cancelled) return KEY_CANCEL;
    bool needs_redrawing = tty_has_resumed() || is_resized;
    is_resized = false;
    if (needs_redrawing && milliseconds == WITHOUT_TIMEOUT) return KEY_REDRAW;
    int count = await_input(milliseconds);
    if (count == 0) return KEY_NONE;
    if (count < 0) continue;
    unsigned char byte;
    ssize_t size = read(STDIN_FILENO, &byte, 1);
    if (size > 0) return byte;
    if (size == 0 || (errno != EINTR && errno != EAGAIN)) return KEY_END;
  }
}

bool keyboard_acknowledge(void) {
  bool was_cancelled = is_cancelled;
  is_cancelled = false;
  return was_cancelled;
}
