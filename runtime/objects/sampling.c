/* The gaps between chosen bytes are exponential. The runtime links no libm, hence the series. */
#include "objects/sampling.h"

#include "os/options.h"
#include "os/random.h"

#include <pthread.h>
#include <unistd.h>

enum { SERIES_TERMS = 12, FRACTION_BITS = 53 };

static uint64_t state; /* relaxed atomic */

static double interval(void) { return options()->profile_interval; }

static double logarithm(uint64_t number) {
  const double of_two = 0.6931471805599453;
  unsigned exponent = floor_log2(number);
  double rest = (double)number / (double)(UINT64_C(1) << exponent);
  double ratio = (rest - 1) / (rest + 1), power = ratio, sum = 0;
  for (int i = 0; i < SERIES_TERMS; i++, power *= ratio * ratio)
    sum += power / (2 * i + 1);
  return exponent * of_two + 2 * sum;
}

static ptrdiff_t draw_gap(void) {
  uint64_t bits = fetch_add_relaxed(state, GOLDEN_RATIO);
  for (int round = 0; round < 3; round++)
    bits = (bits ^ bits >> 31) * GOLDEN_RATIO;
  return (ptrdiff_t)(interval() * (logarithm(UINT64_C(1) << FRACTION_BITS) -
                                   logarithm(bits >> (64 - FRACTION_BITS) | 1)));
}

/* A new heap has no credit only because none was drawn. */
bool sampling_renew(size_t size) {
  static OS_THREAD_LOCAL bool has_drawn;
  struct thread_heap *heap = palloc2_my_heap;
  bool has_credit = heap != &palloc2_shared_heap;
  bool is_chosen = (has_credit && (has_drawn || heap->sample_credit)) || (size_t)draw_gap() < size;
  if (has_credit) {
    heap->sample_credit = draw_gap();
    has_drawn = true;
  }
  return is_chosen;
}

void *sampling_alloc(size_t size, size_t alignment, bool zeroed, uintptr_t pc) {
  if (!sampling_chooses(size))
    return heap_alloc(size, alignment, zeroed);
  void *p = palloc2_alloc_apart(size, alignment, zeroed);
  if (p)
    palloc2_set_sample((uintptr_t)p, history_capture(pc));
  return p;
}

/* The chance is 1 - exp(-size / interval): a series for a small part, doubled up to the whole. */
double sampling_weight(size_t size) {
  double part = (double)larger(size, 1) / interval(), chance = 0, term = -1;
  unsigned halvings = 0;
  while (part > 1) {
    part /= 2;
    halvings++;
  }
  for (int i = 1; i <= SERIES_TERMS; i++)
    chance += term *= -part / i;
  while (halvings--)
    chance *= 2 - chance;
  return 1 / chance;
}

/* Workers that do the same must not all miss the same. */
static void part_from_parent(void) {
  fetch_add_relaxed(state, (uint64_t)getpid());
  if (palloc2_my_heap != &palloc2_shared_heap)
    palloc2_my_heap->sample_credit = draw_gap();
}

void sampling_start(void) {
  if (!options()->profile_signal || options()->record_stacks)
    return;
  store_relaxed(state, options()->profile_seed ?: os_random_below(UINT64_MAX));
  palloc2_start_sampling();
  if (!options()->profile_seed)
    pthread_atfork(NULL, NULL, part_from_parent);
}
