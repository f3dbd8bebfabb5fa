/* One mechanism of PALLOC1 per test. */
#include "test.h"

#include "os/options.h"

#include <pthread.h>
#include <string.h>
#include <unistd.h>

#define TEST(name)                                                                                 \
  void name(__attribute__((unused)) uint64_t seed, __attribute__((unused)) unsigned count)

static size_t pages_held(const struct thread_record *heap) {
  size_t length = 0;
  FOR_EACH_RUN(run, heap) { length += run->length; }
  return length / page_stride();
}

static void *in_new_thread(void *(*work)(void *), void *argument) {
  pthread_t thread;
  void *result;
  REQUIRE(pthread_create(&thread, NULL, work, argument) == 0);
  pthread_join(thread, &result);
  return result;
}

static void misuse_one(size_t size) {
  char *p = allocate(size);
  void *result;
  REQUIRE(release(p + 1) == HEAP_NOT_A_BASE && release(p + PALLOC_WORD) == HEAP_NOT_A_BASE);
  REQUIRE(heap_realloc(p, SIZE_MAX - 2, &result) == HEAP_NO_MEMORY && is_live_at(p, size, size));
  heap_recycle(p);
  REQUIRE(is_live_at(p, 0, size));

  REQUIRE(heap_retire(p) == HEAP_OK);
  struct heap_object retired = heap_describe((uintptr_t)p + size);
  REQUIRE(retired.state == HEAP_OBJECT_FREED && retired.size == size);
  REQUIRE(release(p) == HEAP_ALREADY_FREE && heap_retire(p) == HEAP_ALREADY_FREE);
  char *other = allocate(size);
  REQUIRE(other != p && release(other) == HEAP_OK);
  heap_recycle(p);
  if (PALLOC_FREEBIRD > 1 || size <= MAX_SMALL_SIZE) {
    REQUIRE(release(p) == HEAP_ALREADY_FREE && heap_realloc(p, 1, &result) == HEAP_ALREADY_FREE);
    REQUIRE(heap_describe((uintptr_t)p + size / 2).state == HEAP_OBJECT_FREED);
  }
}

TEST(test_misuse) {
  char *anchor = allocate(1);
  misuse_one(2 * PALLOC_WORD);
  misuse_one(PALLOC_PAGE_SIZE / 3);
  misuse_one(PALLOC_PAGE_SIZE);
  REQUIRE(release(anchor - PALLOC_WORD) == HEAP_NOT_A_BASE && release(&anchor) == HEAP_FOREIGN);
  REQUIRE(!heap_free_fast(NULL) && heap_describe(UINTPTR_MAX).state == HEAP_OBJECT_NONE);

  char *victim = allocate(2 * PALLOC_WORD);
  const uint32_t wrong_sizes[] = {0, 3 * PALLOC_WORD, 1U << 30, UINT32_MAX};
  for (size_t i = 0; i < sizeof wrong_sizes / sizeof *wrong_sizes; i++) {
    *header_of(victim) = wrong_sizes[i];
    REQUIRE(release(victim) == HEAP_DAMAGED && is_live_at(victim, 1, HEAP_SIZE_UNKNOWN));
  }
  heap_close_fast_paths();
  REQUIRE(!heap_alloc_fast(0) && !heap_free_fast(anchor) && heap_free(anchor) == HEAP_OK);
}

TEST(test_large_runs) {
  char *first = allocate(PALLOC_PAGE_SIZE);
  char *second = allocate(PALLOC_PAGE_SIZE);
  REQUIRE(pages_held(palloc1_own_heap) == 2);
  REQUIRE(is_live_at(first, PALLOC_PAGE_SIZE, PALLOC_PAGE_SIZE));
  REQUIRE(is_live_at(second, PALLOC_PAGE_SIZE, PALLOC_PAGE_SIZE));
  if (PALLOC_FREEBIRD == 1)
    return;

  /* A freed run is split for smaller requests, grown into, and merged for a larger one. */
  char *whole = allocate(4 * (size_t)PALLOC_PAGE_SIZE);
  release(whole);
  maps_until_failure = 0;
  char *low = allocate(PALLOC_PAGE_SIZE);
  char *high = allocate(PALLOC_PAGE_SIZE);
  void *grown;
  REQUIRE(low == whole && high == whole + page_stride());
  REQUIRE(heap_realloc(high, 2 * (size_t)PALLOC_PAGE_SIZE, &grown) == HEAP_OK && grown == high);
  REQUIRE(release(low) == HEAP_OK && release(high) == HEAP_OK);
  REQUIRE(allocate(4 * (size_t)PALLOC_PAGE_SIZE) == whole);
  maps_until_failure = -1;

  REQUIRE(release(allocate(2 * MAX_KEPT_RUN)) == HEAP_OK && pages_held(palloc1_own_heap) == 6);
}

TEST(test_freebird) {
  enum { RUNS = 25 };
  char *objects[RUNS];
  for (int i = 0; i < RUNS; i++)
    objects[i] = allocate(PALLOC_PAGE_SIZE);
  size_t expected = 0;
  for (int i = 0; i < RUNS; i++) {
    release(objects[i]);
    expected = (i + 1) % PALLOC_FREEBIRD ? expected + 1 : (expected + 1) / 2;
    REQUIRE(palloc1_own_heap->free_runs == expected);
  }
  /* Taking a run counts down, so steady reuse unmaps nothing. */
  for (int i = 0; i < RUNS; i++)
    release(allocate(PALLOC_PAGE_SIZE));
  REQUIRE(palloc1_own_heap->free_runs == expected);
}

/* The small object keeps the thread's exit from unmapping its list. */
static void *free_past_the_limit(void *unused) {
  size_t size = options()->max_retained_mb * MIB + PALLOC_PAGE_SIZE;
  REQUIRE(allocate(1) && release(allocate(size)) == HEAP_OK);
  return unused;
}

static void free_in_another_thread(void) { in_new_thread(free_past_the_limit, NULL); }

/* One thread passes the limit while another is already unmapping, and neither runs again. */
TEST(test_retained_limit) {
  before_next_unmap = free_in_another_thread;
  free_past_the_limit(NULL);
  REQUIRE(!before_next_unmap && first_thread_record()->next_record);
  for (struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record)
    REQUIRE(heap->free_runs == 0);
}

static void *allocate_and_wait(void *barrier) {
  char *object = allocate(1);
  pthread_barrier_wait(barrier);
  return object;
}

/* The lookup must not touch the tree of an owner that it has no need to ask. */
TEST(test_owner_order) {
  enum { OWNERS = 12 };
  pthread_barrier_t barrier;
  pthread_t threads[OWNERS];
  void *objects[OWNERS];
  allocate(1);
  pthread_barrier_init(&barrier, NULL, OWNERS);
  for (int i = 0; i < OWNERS; i++)
    REQUIRE(pthread_create(&threads[i], NULL, allocate_and_wait, &barrier) == 0);
  for (int i = 0; i < OWNERS; i++)
    pthread_join(threads[i], &objects[i]);

  for (int i = 0; i < OWNERS; i++) {
    for (int hit = 0; hit < OWNERS; hit++) {
      memset(palloc1_page_hints, 0, sizeof palloc1_page_hints);
      REQUIRE(is_live_at(objects[i], 0, 1));
    }
    const struct thread_record *owner = hinted_page((uintptr_t)objects[i])->owner;
    memset(palloc1_page_hints, 0, sizeof palloc1_page_hints);
    for (struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record)
      if (heap != owner)
        palloc1_write_lock(&heap->tree_lock);
    REQUIRE(is_live_at(objects[i], 0, 1));
    for (struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record)
      if (heap != owner)
        palloc1_write_unlock(&heap->tree_lock);
  }
}

static void *allocate_one_word(void *unused) {
  (void)unused;
  return allocate(1);
}

static void *free_everything(void *first) {
  release(allocate(PALLOC_PAGE_SIZE));
  REQUIRE(release(first) == HEAP_OK && release((char *)first + PALLOC_WORD) == HEAP_OK);
  return palloc1_own_heap;
}

static void *allocate_one_page(void *unused) {
  (void)unused;
  return allocate(PALLOC_PAGE_SIZE);
}

TEST(test_thread_records) {
  /* A new thread inherits the record, pages and all. One that ends with no object holds none. */
  char *first = in_new_thread(allocate_one_word, NULL);
  REQUIRE(in_new_thread(allocate_one_word, NULL) == first + PALLOC_WORD);
  struct thread_record *heap = in_new_thread(free_everything, first);
  REQUIRE(heap == first_thread_record() && !heap->next_record && pages_held(heap) == 0);

  char *page = allocate(PALLOC_PAGE_SIZE);
  release(page);
  if (PALLOC_FREEBIRD > 1)
    REQUIRE(in_new_thread(allocate_one_page, NULL) == page && pages_held(heap) == 0);
}

/* Every page is left with a hole too small for what comes next, at any alignment. */
TEST(test_linear_fill) {
  for (unsigned i = 0; i < count; i++)
    REQUIRE(allocate(PALLOC_PAGE_SIZE * 3 / 4 - i % 7 * PALLOC_WORD));
  for (unsigned i = 0; i < count; i++)
    REQUIRE(heap_alloc(PALLOC_PAGE_SIZE / 8, PALLOC_PAGE_SIZE / 2, false));
  REQUIRE(pages_held(palloc1_own_heap) > count);
  REQUIRE(page_searches < 10UL * count);
}

/* Mapping fails from each call in turn: for the thread record, the page records, the pages. */
TEST(test_failing_maps) {
  enum { OBJECTS = 20 };
  char *objects[OBJECTS];
  size_t sizes[OBJECTS];
  bool has_failed = true;
  for (long allowed = 0; has_failed; allowed++) {
    maps_until_failure = allowed;
    has_failed = false;
    for (int i = 0; i < OBJECTS; i++) {
      sizes[i] = (size_t)(i % 5) * PALLOC_PAGE_SIZE / 3;
      objects[i] = allocate(sizes[i]);
      void *grown;
      if (objects[i] && heap_realloc(objects[i], 2 * sizes[i], &grown) == HEAP_OK) {
        objects[i] = grown;
        sizes[i] *= 2;
      } else {
        has_failed = true;
      }
    }
    validate_heap(true);
    for (int i = 0; i < OBJECTS; i++) {
      void *shrunk;
      if (!objects[i])
        continue;
      REQUIRE(is_live_at(objects[i], sizes[i], sizes[i]));
      REQUIRE(heap_realloc(objects[i], 0, &shrunk) == HEAP_OK && release(shrunk) == HEAP_OK);
    }
    heap_trim();
    REQUIRE(heap_usage().mapped_bytes == palloc1_record_bytes());
  }
}

static bool is_near(const void *record, const struct page_record *run) {
  return (uintptr_t)record - (run->base - os_page_size()) < run->length + 2 * os_page_size();
}

/* Slabs of records are mapped in turn with the runs. */
void test_margins(uint64_t seed, unsigned count) {
  (void)seed;
  for (unsigned i = 0; i < count; i++)
    REQUIRE(allocate(page_stride() - 1));
  FOR_EACH_RUN(run, own_heap()) {
    REQUIRE(!is_near(own_heap(), run));
    FOR_EACH_RUN(record, own_heap())
    REQUIRE(!is_near(record, run) && !is_near(&record->map, run));
  }
}

static unsigned long rounds_done; /* atomic */
static bool must_stop;            /* atomic */

static void *churn(void *unused) {
  while (!load_relaxed(must_stop)) {
    release(allocate(1));
    __atomic_fetch_add(&rounds_done, 1, __ATOMIC_RELAXED);
  }
  return unused;
}

static bool free_object(void *base, size_t size, void *freed) {
  if (size != 1)
    *(unsigned *)freed += release(base) == HEAP_OK;
  return true;
}

TEST(test_freeze) {
  enum { OBJECTS = 40, PAUSE_US = 20000 };
  pthread_t thread;
  REQUIRE(pthread_create(&thread, NULL, churn, NULL) == 0);
  while (!load_relaxed(rounds_done))
    os_yield();
  heap_freeze();
  unsigned long before = load_relaxed(rounds_done);
  for (int i = 0; i < OBJECTS; i++)
    REQUIRE(allocate(2 + (size_t)(i % 5) * PALLOC_PAGE_SIZE / 3));
  validate_heap(false); /* freezes again, and thaws once */
  unsigned freed = 0;
  heap_walk(free_object, &freed);
  usleep(PAUSE_US);
  REQUIRE(freed == OBJECTS && load_relaxed(rounds_done) <= before + 1);
  heap_thaw();
  while (load_relaxed(rounds_done) <= before + 1)
    os_yield();
  store_relaxed(must_stop, true);
  pthread_join(thread, NULL);
}
