#include "runtime/scan.h"

#include "runtime/value.h"

#include <stdlib.h>
#include <string.h>

ScanPlan scan_plan(int32_t stride, unsigned log_size) {
  ScanPlan plan = {.stride = stride, .log_size = (uint8_t)log_size};
  int distance = abs(stride);
  int last = SCAN_WINDOW - (1 << log_size);
  if (distance > SCAN_WINDOW / 4) return plan;
  plan.cells = 1;
  for (int width = distance; width < SCAN_WINDOW; width *= 2) plan.cells |= plan.cells << width;
  plan.cells &= UINT64_MAX >> (SCAN_WINDOW - 1 - last);
  if (stride < 0) plan.cells <<= last % distance;
  plan.leap = (int16_t)((last / distance + 1) * stride);
  return plan;
}

uint8_t *scan_portably(uint8_t *cell, const ScanPlan *plan) {
  while (load_bits(cell, plan->log_size) != 0) cell += plan->stride;
  return cell;
}

// Gives a bit for each byte of a window that is zero.
typedef uint64_t (*ZeroFinder)(const uint8_t *window);

__attribute__((unused)) ALWAYS_INLINE uint8_t *scan_windows(uint8_t *cell, const ScanPlan *plan,
                                                            ZeroFinder zeros_at) {
  bool forward = plan->stride > 0;
  uint8_t *window = forward ? cell : cell + (1 << plan->log_size) - SCAN_WINDOW;
  for (;; window += plan->leap) {
    uint64_t zeros = zeros_at(window);
    if (UNLIKELY(plan->log_size > 0))
      for (unsigned size = 1; size < 1U << plan->log_size; size *= 2) zeros &= zeros >> size;
    zeros &= plan->cells;
    if (zeros) return window + (forward ? __builtin_ctzll(zeros) : 63 - __builtin_clzll(zeros));
  }
}

#if defined __x86_64__
#include <immintrin.h>

// The compiler's way asks the processor again as each process starts. In a virtual machine that
// takes a tenth as long as all of hello world.
#if __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#endif
#ifdef CPU_FEATURE_ACTIVE
#define HAS_AVX2() (CPU_FEATURE_ACTIVE(AVX2) && CPU_FEATURE_ACTIVE(BMI1))
#else
#define HAS_AVX2() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
#endif

bool has_avx2(void) {
  return HAS_AVX2();
}

ALWAYS_INLINE uint64_t zeros_by_sse2(const uint8_t *window) {
  uint64_t zeros = 0;
#pragma GCC unroll 4
  for (unsigned at = 0; at < SCAN_WINDOW; at += sizeof(__m128i)) {
    __m128i bytes = _mm_loadu_si128((const void *)(window + at));
    zeros |= (uint64_t)(uint32_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_setzero_si128()))
             << at;
  }
  return zeros;
}

#define WITH_AVX2 __attribute__((target("avx2,bmi")))

WITH_AVX2 ALWAYS_INLINE uint64_t zeros_by_avx2(const uint8_t *window) {
  uint64_t zeros = 0;
#pragma GCC unroll 2
  for (unsigned at = 0; at < SCAN_WINDOW; at += sizeof(__m256i)) {
    __m256i bytes = _mm256_loadu_si256((const void *)(window + at));
    zeros |=
        (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256()))
        << at;
  }
  return zeros;
}

uint8_t *scan_with_sse2(uint8_t *cell, const ScanPlan *plan) {
  return scan_windows(cell, plan, zeros_by_sse2);
}

WITH_AVX2 uint8_t *scan_with_avx2(uint8_t *cell, const ScanPlan *plan) {
  return scan_windows(cell, plan, zeros_by_avx2);
}

// Most scans end in their first window, so what is known of the plan saves half of their work.
ALWAYS_INLINE ScanPlan for_bytes(const ScanPlan *plan, int32_t direction) {
  return (ScanPlan){direction, plan->leap, .cells = plan->cells};
}

WITH_AVX2 static uint8_t *scan_bytes_right(uint8_t *cell, const ScanPlan *plan) {
  ScanPlan known = for_bytes(plan, 1);
  return scan_windows(cell, &known, zeros_by_avx2);
}

WITH_AVX2 static uint8_t *scan_bytes_left(uint8_t *cell, const ScanPlan *plan) {
  ScanPlan known = for_bytes(plan, -1);
  return scan_windows(cell, &known, zeros_by_avx2);
}

ScanFunction scanner_for(const ScanPlan *plan) {
  if (plan->leap == 0) return scan_portably;
  if (!HAS_AVX2()) return scan_with_sse2;
  if (plan->log_size > 0) return scan_with_avx2;
  return plan->stride > 0 ? scan_bytes_right : scan_bytes_left;
}
#elif defined __aarch64__ || defined __wasm_simd128__
#ifdef __aarch64__
#include <arm_neon.h>

// Each byte that is zero keeps the weight of its bit, and three rounds of pairs add those up.
ALWAYS_INLINE uint64_t zeros_by_simd(const uint8_t *window) {
  uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
  uint8x16_t bits[SCAN_WINDOW / sizeof weights];
#pragma GCC unroll 4
  for (size_t i = 0; i < COUNT_OF(bits); i++)
    bits[i] = vandq_u8(vceqzq_u8(vld1q_u8(window + i * sizeof weights)), weights);
  uint8x16_t sums = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
  return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}
#else
#include <wasm_simd128.h>

ALWAYS_INLINE uint64_t zeros_by_simd(const uint8_t *window) {
  uint64_t zeros = 0;
#pragma GCC unroll 4
  for (unsigned at = 0; at < SCAN_WINDOW; at += sizeof(v128_t)) {
    v128_t matches = wasm_i8x16_eq(wasm_v128_load(window + at), wasm_i8x16_splat(0));
    zeros |= (uint64_t)(uint32_t)wasm_i8x16_bitmask(matches) << at;
  }
  return zeros;
}
#endif

static uint8_t *scan_with_simd(uint8_t *cell, const ScanPlan *plan) {
  return scan_windows(cell, plan, zeros_by_simd);
}

ScanFunction scanner_for(const ScanPlan *plan) {
  return plan->leap == 0 ? scan_portably : scan_with_simd;
}
#else
ScanFunction scanner_for(const ScanPlan *plan) {
  (void)plan;
  return scan_portably;
}
#endif

Scanner make_scanner(int32_t stride, unsigned log_size) {
  ScanPlan plan = scan_plan(stride, log_size);
  return (Scanner){plan, scanner_for(&plan)};
}
