#include "tests/commands/conversation.h"

#include "tests/commands/pattern.h"
#include "tests/commands/workspace.h"

#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { DEADLINE_SECONDS = 30, BUSY_NANOSECONDS = 150000000, SCREEN_SIZE = 1 << 16 };
enum { STATUS_NOT_STARTED = 127, STATUS_SIGNAL_BASE = 128 };

static struct {
  pid_t child; // 0 if there is none
  int terminal;
  bool has_hung_up;
  bool marks_pastes;
  time_t deadline;
  char shown[SCREEN_SIZE]; // since the last match
  size_t size;
} talk;

void start_conversation(const char *command) {
  abandon_conversation();
  pid_t child = forkpty(&talk.terminal, NULL, NULL, &(struct winsize){.ws_row = 50, .ws_col = 120});
  assert_true(child >= 0);
  if (child == 0) {
    execlp("sh", "sh", "-c", command, NULL);
    _exit(STATUS_NOT_STARTED);
  }
  talk.child = child;
  talk.has_hung_up = talk.marks_pastes = false;
  talk.deadline = time(NULL) + DEADLINE_SECONDS;
  talk.size = 0;
}

void type_keys(const char *keys) {
  assert_int_equal(write(talk.terminal, keys, strlen(keys)), strlen(keys));
}

void paste_text(const char *text) {
  if (talk.marks_pastes) type_keys("\033[200~");
  type_keys(text);
  if (talk.marks_pastes) type_keys("\033[201~");
}

bool is_terminal_as_it_was(void) {
  struct termios modes;
  assert_int_equal(tcgetattr(talk.terminal, &modes), 0);
  return !talk.marks_pastes && (modes.c_lflag & ICANON) && (modes.c_lflag & ECHO);
}

void send_signal(int number) {
  assert_int_equal(kill(talk.child, number), 0);
}

// As on a screen, carriage returns and the switch for bracketed paste leave no mark.
static void show(char byte) {
  static const char paste_switch[] = "\033[?2004";
  size_t size = strlen(paste_switch);
  if (talk.size >= size && memcmp(talk.shown + talk.size - size, paste_switch, size) == 0) {
    talk.size -= size;
    talk.marks_pastes = byte == 'h';
  } else if (byte != '\r') {
    talk.shown[talk.size++] = byte;
  }
}

// Takes in what arrives within a moment. Returns false once there is no use in waiting for more.
static bool listen_briefly(void) {
  enum { MOMENT_MILLISECONDS = 10 };
  if (poll(&(struct pollfd){.fd = talk.terminal, .events = POLLIN}, 1, MOMENT_MILLISECONDS) > 0) {
    char chunk[1024];
    ssize_t count = read(talk.terminal, chunk, sizeof chunk);
    talk.has_hung_up = count <= 0;
    for (ssize_t i = 0; i < count && talk.size < SCREEN_SIZE; i++) show(chunk[i]);
  }
  return !talk.has_hung_up && time(NULL) < talk.deadline;
}

static const char *take_shown(size_t count) {
  static char taken[SCREEN_SIZE + 1];
  memcpy(taken, talk.shown, count);
  taken[count] = '\0';
  talk.size -= count;
  memmove(talk.shown, talk.shown + count, talk.size);
  return taken;
}

const char *await_at(const char *file, int line, const char *pattern) {
  do {
    const char *end = find_pattern((Blob){talk.shown, talk.size}, pattern);
    if (end) return take_shown((size_t)(end - talk.shown));
  } while (listen_briefly());
  print_error("--- waited for:\n%s\n--- but saw:\n%s\n", pattern, take_shown(talk.size));
  _fail(file, line);
  return "";
}

static int64_t nanoseconds_used(void) {
  clockid_t clock;
  struct timespec used;
  assert_int_equal(clock_getcpuclockid(talk.child, &clock), 0);
  assert_int_equal(clock_gettime(clock, &used), 0);
  return used.tv_sec * 1000000000 + used.tv_nsec;
}

void await_busy(void) {
  int64_t goal = nanoseconds_used() + BUSY_NANOSECONDS;
  while (nanoseconds_used() < goal) assert_true(listen_briefly());
}

static bool is_asleep(void) {
  char path[32];
  snprintf(path, sizeof path, "/proc/%d/status", talk.child);
  Blob status = read_blob(path);
  bool sleeps = find_pattern(status, "(sleeping)");
  free(status.bytes);
  return sleeps;
}

void await_idle(void) {
  while (!is_asleep()) assert_true(listen_briefly());
}

static int reap(void) {
  int status = 0;
  waitpid(talk.child, &status, 0);
  close(talk.terminal);
  talk.child = 0;
  return WIFEXITED(status) ? WEXITSTATUS(status) : STATUS_SIGNAL_BASE + WTERMSIG(status);
}

int await_exit(void) {
  while (listen_briefly()) continue;
  assert_true(talk.has_hung_up);
  return reap();
}

void abandon_conversation(void) {
  if (!talk.child) return;
  kill(talk.child, SIGKILL);
  reap();
}
