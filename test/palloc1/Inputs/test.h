/* What the inside-view tests of PALLOC1 share. */
#ifndef PALLOC_TEST_PALLOC1_TEST_H
#define PALLOC_TEST_PALLOC1_TEST_H

#include "heap/heap.h"
#include "palloc1/fast_path.h"
#include "palloc1/runs.h"
#include "palloc1/threads.h"
#include "palloc1/tree.h"

#define REQUIRE(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define FOR_EACH_RUN(run, heap)                                                                    \
  for (struct page_record * (run) = palloc1_tree_from(heap, 0); (run); (run) = tree_next(heap, run))

_Noreturn void fail(const char *file, int line, const char *what);

/* Faults that main.c injects. */
enum sabotage { SABOTAGE_NONE, SABOTAGE_SKIP_A_RUN, SABOTAGE_SKIP_THE_TREE };
extern enum sabotage sabotage;
extern long maps_until_failure; /* negative: they all succeed */
extern void (*before_next_unmap)(void);
extern _Thread_local unsigned long page_searches;

/* Checks every tree, list and bitmap. With other threads at work, `at_rest` is false: a free may
 * then be half done. */
void validate_heap(bool at_rest);

/* Each takes a seed and a count, if it has a use for them. */
typedef void test_function(uint64_t seed, unsigned count);
test_function test_model, test_stress, test_misuse, test_large_runs, test_freebird,
    test_owner_order, test_thread_records, test_linear_fill, test_failing_maps, test_freeze,
    test_bias, test_margins, test_retained_limit;

static inline uint32_t random_below(uint64_t *state, uint32_t limit) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)((*state >> 32) * limit >> 32);
}

/* Every doubling up to `limit` is about as likely. */
static inline size_t random_size(uint64_t *state, uint32_t limit) {
  return random_below(state, limit >> random_below(state, 32 - (uint32_t)__builtin_clz(limit)));
}

/* These two go the way of the entry points. */
static inline char *allocate(size_t size) {
  void *p = heap_alloc_fast(size);
  return p ? p : heap_alloc(size, HEAP_MIN_ALIGNMENT, false);
}

static inline enum heap_status release(void *p) {
  return heap_free_fast(p) ? HEAP_OK : heap_free(p);
}

static inline bool is_live_at(const char *p, size_t offset, size_t size) {
  struct heap_object object = heap_describe((uintptr_t)p + offset);
  return object.state == HEAP_OBJECT_LIVE && object.base == (uintptr_t)p && object.size == size;
}

#endif
