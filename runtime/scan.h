// Finding the next zero among evenly spaced cells.
#pragma once

#include "runtime/common.h"

// A scan may read this many bytes beyond the cell that it finds.
enum { SCAN_WINDOW = 64 };

typedef struct {
  int32_t stride; // in bytes, and negative to the left
  int16_t leap;   // how far one window takes the scan, or 0 if the cells are too far apart
  uint8_t log_size;
  uint64_t cells; // a bit for the first byte of each cell in a window
} ScanPlan;

ScanPlan scan_plan(int32_t stride, unsigned log_size);

// There must be a zero cell to find.
typedef uint8_t *(*ScanFunction)(uint8_t *cell, const ScanPlan *plan);

uint8_t *scan_portably(uint8_t *cell, const ScanPlan *plan);
#ifdef __x86_64__
uint8_t *scan_with_sse2(uint8_t *cell, const ScanPlan *plan);
uint8_t *scan_with_avx2(uint8_t *cell, const ScanPlan *plan);
#endif

// The fastest scanner for a plan on this processor.
ScanFunction scanner_for(const ScanPlan *plan);

typedef struct {
  ScanPlan plan;
  ScanFunction find;
} Scanner;

Scanner make_scanner(int32_t stride, unsigned log_size);

#ifdef __x86_64__
bool has_avx2(void);
#endif
