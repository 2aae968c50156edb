/* The twin of partitions.face. */
#include <stdio.h>

enum { TOTAL = 63 };

static long partitions(long total, long largest) {
  if (total == 0) return 1;
  if (largest == 0) return 0;
  if (largest > total) largest = total;
  return partitions(total - largest, largest) + partitions(total, largest - 1);
}

int main(void) {
  printf("%ld\n", partitions(TOTAL, TOTAL));
  return 0;
}
