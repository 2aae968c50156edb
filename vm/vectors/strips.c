// The plain meaning of a kernel. Each step goes over a whole strip of lanes, so that choosing it
// costs little, and the C compiler makes what vectors it can.
#include "vm/vectors/kernel.h"

typedef struct {
  _Alignas(VECTOR_SIZE) uint8_t bytes[STRIP_SIZE];
} Strip;

// clang-format off
enum { PART_SIZE = 16 }; // every processor that has vectors has these
#define PART(name, type) typedef type name __attribute__((vector_size(PART_SIZE), may_alias))
PART(U8, uint8_t); PART(U16, uint16_t); PART(U32, uint32_t); PART(U64, uint64_t);
PART(I8, int8_t);  PART(I16, int16_t);  PART(I32, int32_t);  PART(I64, int64_t);
PART(F32, float);  PART(F64, double);

#define EACH_PART(Part, result)                                                     \
  for (size_t i = 0; i < STRIP_SIZE / PART_SIZE; i++) {                             \
    __attribute__((unused)) Part a = ((const Part *)strips[step->a].bytes)[i];      \
    __attribute__((unused)) Part b = ((const Part *)strips[step->b].bytes)[i];      \
    ((U8 *)out->bytes)[i] = (U8)(result);                                           \
  }                                                                                 \
  return
#define FOR_INTEGERS(Sign, result)                       \
  switch (type_log_size(step->type)) {                   \
  case 0: EACH_PART(Sign##8, result);                    \
  case 1: EACH_PART(Sign##16, result);                   \
  case 2: EACH_PART(Sign##32, result);                   \
  default: EACH_PART(Sign##64, result);                  \
  }
#define FOR_REALS(result)                                \
  if (step->type == TYPE_F32) { EACH_PART(F32, result); } \
  if (step->type == TYPE_F64) { EACH_PART(F64, result); }

// NOLINTNEXTLINE(readability-function-cognitive-complexity, readability-function-size)
static void compute(const LaneStep *step, const Strip *strips, Strip *restrict out) {
  const U8 *mask = (const U8 *)strips[step->op == LANE_BLEND ? step->c : 0].bytes;
  switch ((LaneOp)step->op) {
  case LANE_ADD:   FOR_REALS(a + b) FOR_INTEGERS(U, a + b)
  case LANE_SUB:   FOR_REALS(a - b) FOR_INTEGERS(U, a - b)
  case LANE_MUL:   FOR_REALS(a * b) FOR_INTEGERS(U, a * b)
  case LANE_DIV:   FOR_REALS(a / b) return;
  case LANE_AND:   EACH_PART(U8, a & b);
  case LANE_OR:    EACH_PART(U8, a | b);
  case LANE_XOR:   EACH_PART(U8, a ^ b);
  case LANE_SHL:   FOR_INTEGERS(U, a << step->c)
  case LANE_SHR:   FOR_INTEGERS(U, a >> step->c)
  case LANE_EQUAL: FOR_REALS(a == b) FOR_INTEGERS(U, a == b)
  case LANE_LESS:  FOR_REALS(a < b) FOR_INTEGERS(I, a < b)
  default:         EACH_PART(U8, (a & mask[i]) | (b & ~mask[i]));
  }
}

// Calls a function with a constant for the width, so that there is a loop for each.
#define BY_WIDTH(log_width, function, ...)     \
  ((log_width) == 0   ? function(0, __VA_ARGS__) \
   : (log_width) == 1 ? function(1, __VA_ARGS__) \
   : (log_width) == 2 ? function(2, __VA_ARGS__) \
                      : function(3, __VA_ARGS__))
// clang-format on

ALWAYS_INLINE uint64_t lane_at(const uint8_t *lanes, unsigned log_width, size_t index) {
  return load_bits(lanes + (index << log_width), log_width);
}

ALWAYS_INLINE uint64_t reduce(unsigned log_width, const LaneStep *step, uint64_t word,
                              const uint8_t *values, const uint8_t *masks, size_t count) {
  if (step->op == LANE_SUM) {
    for (size_t i = 0; i < count; i++) word += lane_at(values, log_width, i);
    return word;
  }
  if (step->op == LANE_LAST) {
    while (count > 0 && !lane_at(masks, log_width, count - 1)) count--;
    return count > 0 ? wrap_integer(lane_at(values, log_width, count - 1), step->type) : word;
  }
  int64_t least = (int64_t)word;
  int64_t greatest = least;
  for (size_t i = 0; i < count; i++) {
    int64_t value =
        (int64_t)wrap_integer(lane_at(values, log_width, i), signed_type(1U << log_width));
    least = MIN(least, value);
    greatest = MAX(greatest, value);
  }
  return (uint64_t)(step->op == LANE_MIN ? least : greatest);
}

uint64_t reduce_lanes(const LaneStep *step, uint64_t word, const uint8_t *values,
                      const uint8_t *masks, unsigned log_width, size_t count) {
  return BY_WIDTH(log_width, reduce, step, word, values, masks, count);
}

ALWAYS_INLINE void fill(unsigned log_width, Strip *out, uint64_t first, uint64_t stride) {
  for (size_t i = 0; i < (size_t)STRIP_SIZE >> log_width; i++)
    store_bits(out->bytes + (i << log_width), log_width, first + i * stride);
}

ALWAYS_INLINE void convert(unsigned log_size, uint8_t *to, const uint8_t *from, Type type,
                           size_t count) {
  for (size_t i = 0; i < count; i++)
    store_bits(to + (i << log_size), log_size,
               wrap_integer(lane_at(from, type_log_size(type), i), type));
}

static uint8_t *cells_at(uint64_t address) {
  return (uint8_t *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

static void transfer(Kernel *kernel, unsigned index, Strip *strips, uint64_t done, size_t count) {
  const LaneStep *step = &kernel->steps[index];
  unsigned log_size = type_log_size(step->type);
  uint64_t lowest =
      kernel->words[index] + ((kernel->goes_down ? 1 - done - count : done) << log_size);
  uint8_t *cells = cells_at(lowest);
  bool loads = step->op == LANE_LOAD;
  uint8_t *lanes = strips[loads ? index : step->a].bytes;
  if (log_size == kernel->log_width)
    memcpy(loads ? lanes : cells, loads ? cells : lanes, count << log_size);
  else if (loads)
    BY_WIDTH(kernel->log_width, convert, lanes, cells, step->type, count);
  else
    BY_WIDTH(log_size, convert, cells, lanes, unsigned_type(1U << kernel->log_width), count);
}

// How many iterations come before the first for which the mask is set, as far as that is worth
// finding out.
static size_t count_clear(const Kernel *kernel, const Strip *mask, size_t count) {
  const uint8_t *set = memchr(mask->bytes, UINT8_MAX, count << kernel->log_width);
  if (!set) return count;
  return kernel->goes_down ? 0 : (size_t)(set - mask->bytes) >> kernel->log_width;
}

// Returns how many iterations it has made.
static size_t run_strip(Kernel *kernel, Strip *strips, uint64_t done, size_t count) {
  for (unsigned i = 0; i < kernel->step_count && count > 0; i++) {
    const LaneStep *step = &kernel->steps[i];
    if (is_stream(step))
      transfer(kernel, i, strips, done, count);
    else if (is_reduction(step))
      kernel->words[i] = reduce_lanes(step, kernel->words[i], strips[step->a].bytes,
                                      strips[step->b].bytes, kernel->log_width, count);
    else if (step->op == LANE_STOP)
      count = count_clear(kernel, &strips[step->a], count);
    else if (step->op == LANE_INDEX)
      BY_WIDTH(kernel->log_width, fill, &strips[i], kernel->words[i] + done, 1);
    else if (step->op != LANE_SPLAT)
      compute(step, strips, &strips[i]);
  }
  return count;
}

ALWAYS_INLINE uint64_t scatter(unsigned log_size, const Kernel *kernel, const LaneStep *step,
                               uint64_t count) {
  uint64_t address = kernel->words[step - kernel->steps];
  uint64_t bits = kernel->words[step->a];
  uint64_t stride = kernel->words[step->b];
  for (uint64_t i = 0; i < count; i++, address += stride)
    store_bits(cells_at(address), log_size, bits);
  return count;
}

uint64_t interpret_kernel(Kernel *kernel, uint64_t count, size_t lanes) {
  const LaneStep *last = &kernel->steps[kernel->step_count - 1];
  if (last->op == LANE_FILL)
    return BY_WIDTH(type_log_size(last->type), scatter, kernel, last, count);
  Strip strips[MOST_LANE_STEPS];
  // Lanes past the end of a short strip are computed too, though never used.
  for (unsigned i = 0; i < kernel->step_count; i++)
    if (kernel->steps[i].op == LANE_SPLAT)
      BY_WIDTH(kernel->log_width, fill, &strips[i], kernel->words[i], 0);
    else if (kernel->steps[i].op == LANE_LOAD)
      strips[i] = (Strip){0};
  for (uint64_t done = 0;;) {
    size_t made = run_strip(kernel, strips, done, (size_t)MIN(lanes, count - done));
    done += made;
    if (made < lanes || done == count) return done;
  }
}
