/* The twin of strings.face. */
#include <stdio.h>
#include <string.h>

enum { TEXT_SIZE = 16384, WORD_SIZE = 32 };

int main(void) {
  static char text[TEXT_SIZE + 1];
  static char words[TEXT_SIZE / 2 + 1][WORD_SIZE];
  text[fread(text, 1, TEXT_SIZE, stdin)] = '\0';
  int count = 0;
  int used;
  for (const char *rest = text; sscanf(rest, "%31s%n", words[count], &used) == 1; rest += used)
    count++;

  static char buffers[2][2 * WORD_SIZE];
  char *joined = buffers[0];
  char *previous = buffers[1];
  size_t letters = 0;
  long descents = 0;
  for (int i = 0; i < count; i++) {
    for (int j = 0; j < count; j++) {
      size_t front = strlen(words[i]);
      size_t back = strlen(words[j]);
      letters += front + back;
      char *end = joined;
      for (size_t k = 0; k < front; k++) *end++ = words[i][k];
      while (back > 0) *end++ = words[j][--back];
      *end = '\0';
      descents += strcmp(joined, previous) < 0;
      char *spare = previous;
      previous = joined;
      joined = spare;
    }
  }
  printf("%zu %ld\n", letters, descents);
  return 0;
}
