/* The twin of tally.reg. */
#include <stdio.h>
#include <string.h>

enum { SLOTS = 1024, TEXT_SIZE = 30000000, POOL_SIZE = 65536 };

struct entry {
  int count;
  const char *word;
};

static struct entry entries[SLOTS];
static unsigned short entry_count;

/* Returns the entry's number, which starts at 1. */
static unsigned short enter(const char *word) {
  static char pool[POOL_SIZE];
  static size_t used;
  size_t size = strlen(word) + 1;
  entries[entry_count].word = memcpy(pool + used, word, size);
  used += size;
  return ++entry_count;
}

static void count(const char *word) {
  static unsigned short slots[SLOTS];
  unsigned long slot = 0;
  for (const char *letter = word; *letter; letter++) slot = slot * 31 + (unsigned char)*letter;
  slot %= SLOTS;
  while (slots[slot] && strcmp(entries[slots[slot] - 1].word, word) != 0) slot = (slot + 1) % SLOTS;
  if (!slots[slot]) slots[slot] = enter(word);
  entries[slots[slot] - 1].count++;
}

int main(void) {
  static char text[TEXT_SIZE + 1];
  size_t size = fread(text, 1, TEXT_SIZE, stdin);
  for (size_t i = 0; i < size; i++)
    if (text[i] <= ' ') text[i] = '\0';
  for (size_t start = 0; start < size;) {
    size_t length = strlen(text + start);
    if (length > 0) count(text + start);
    start += length + 1;
  }
  for (int i = 0; i < entry_count; i++) printf("%d %s\n", entries[i].count, entries[i].word);
  return 0;
}
