// RUN: %cc %flags %s %S/Inputs/validate.c %insides -o %t
// RUN: env PALLOC_OPTIONS=randomize_heap=0 %run %t small_classes_start_in_different_tlb_sets
// RUN: %run %t mixed_remote_frees_stay_batched
#include "Inputs/validate.h"
#include "palloc2/fast_path.h"

#include "../malloc/Inputs/test.h"

enum { CLASSES = 16, EACH = 40, TLB_SETS = 128, PAGE = 4096 };

static void *objects[EACH][CLASSES];

static size_t size_in(int size_class) { return (size_t)size_class * CLASS_QUANTUM + 8; }

static void small_classes_start_in_different_tlb_sets(void) {
  int in_quarter[4] = {0};
  for (int i = 0; i < CLASSES; i++)
    in_quarter[(uintptr_t)malloc(size_in(i)) / PAGE % TLB_SETS / (TLB_SETS / 4)]++;
  for (int quarter = 0; quarter < 4; quarter++)
    REQUIRE(in_quarter[quarter] && in_quarter[quarter] <= CLASSES / 2);
}

static void *free_all(void *unused) {
  free(malloc(1)); /* gives the thread a heap */
  for (int i = 0; i < EACH; i++)
    for (int size_class = 0; size_class < CLASSES; size_class++)
      free(objects[i][size_class]);
  int batched = 0;
  for (int size_class = 0; size_class < CLASS_COUNT; size_class++)
    batched += __builtin_popcountll(palloc2_my_heap->bins[size_class].batch.bits);
  REQUIRE(batched > CLASSES * EACH / 2);
  validate_heap();
  return unused;
}

static void mixed_remote_frees_stay_batched(void) {
  for (int i = 0; i < EACH; i++)
    for (int size_class = 0; size_class < CLASSES; size_class++)
      objects[i][size_class] = malloc(size_in(size_class));
  run_thread(free_all, NULL);
  for (const struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next)
    for (int size_class = 0; size_class < CLASS_COUNT; size_class++)
      REQUIRE(!heap->bins[size_class].batch.word); /* The thread sent them as it ended. */
  validate_heap();
}

SCENARIOS(SCENARIO(small_classes_start_in_different_tlb_sets),
          SCENARIO(mixed_remote_frees_stay_batched))
