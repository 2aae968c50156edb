#include "tools/repl/completion.h"

#include "tools/cli/files.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

static char *join(Pool *pool, const char *first, const char *second) {
  char *both = pool_alloc(pool, strlen(first) + strlen(second) + 1, 1);
  stpcpy(stpcpy(both, first), second);
  return both;
}

const char *expand_home(Pool *pool, const char *path) {
  const char *home = getenv("HOME");
  return home && path[0] == '~' && (!path[1] || path[1] == '/') ? join(pool, home, path + 1) : path;
}

void offer_word(Completion *completion, const char *word, const char *ending) {
  if (strncmp(word, completion->typed, strlen(completion->typed)) == 0)
    PUSH(&completion->pool, &completion->matches, join(&completion->pool, word, ending));
}

void offer_files(Completion *completion) {
  if (strcmp(completion->typed, "~") == 0) {
    offer_word(completion, "~", "/");
    return;
  }
  const char *path = expand_home(&completion->pool, completion->typed);
  size_t folder_size = (size_t)(last_component(path) - path);
  char *pattern = pool_alloc(&completion->pool, 2 * strlen(path) + sizeof "*", 1);
  char *end = pattern;
  for (; *path; *end++ = *path++)
    if (strchr("*?[\\", *path)) *end++ = '\\';
  *end = '*';
  completion->typed = last_component(completion->typed);
  glob_t found = {0};
  glob(pattern, GLOB_MARK, NULL, &found);
  for (size_t i = 0; i < found.gl_pathc; i++)
    offer_word(completion, found.gl_pathv[i] + folder_size, "");
  globfree(&found);
}
