/* Many short-lived threads trade objects through shared slots, while the main thread validates. */
#include "test.h"

#include "palloc_pool.h"

#include <pthread.h>
#include <string.h>
#include <unistd.h>

enum { THREADS = 16, GENERATIONS = 3, SLOTS = 1024, VALIDATION_PAUSE_US = 5000 };

/* An object starts with its size, and ends with that size's low byte. */
static char *slots[SLOTS]; /* atomic */
static palloc_pool_t *shared_pool;
static unsigned steps_each;
static unsigned running; /* atomic */

static size_t next_size(uint64_t *random) {
  uint32_t limit = random_below(random, 50) ? PALLOC_PAGE_SIZE / 4 : 3 * PALLOC_PAGE_SIZE;
  return sizeof(size_t) + 1 + random_size(random, limit);
}

static char *marked(char *object, size_t size) {
  REQUIRE(object);
  memcpy(object, &size, sizeof size);
  object[size - 1] = (char)size;
  return object;
}

static void check(const char *object) {
  size_t size;
  memcpy(&size, object, sizeof size);
  REQUIRE(object[size - 1] == (char)size && is_live_at(object, size, size));
}

static char *new_object(uint64_t *random) {
  size_t size = next_size(random);
  switch (random_below(random, 8)) {
  case 0:
    return marked(palloc_pool_malloc(shared_pool, size), size);
  case 1:
    return marked(heap_alloc(size, (size_t)32 << random_below(random, 10), false), size);
  default:
    return marked(allocate(size), size);
  }
}

static void dispose(char *object, uint64_t *random) {
  check(object);
  uint32_t way = random_below(random, 10);
  if (way == 0) {
    REQUIRE(heap_retire(object) == HEAP_OK);
    heap_recycle(object);
    return;
  }
  if (way == 1) {
    size_t size = next_size(random);
    void *resized;
    REQUIRE(heap_realloc(object, size, &resized) == HEAP_OK);
    object = marked(resized, size);
    check(object);
  }
  REQUIRE(release(object) == HEAP_OK);
}

static void use_a_private_pool(uint64_t *random) {
  palloc_pool_t *pool = palloc_pool_create(PALLOC_POOL_UNLIMITED);
  for (int i = 0; i < 4; i++) {
    size_t size = next_size(random);
    check(marked(palloc_pool_malloc(pool, size), size));
  }
  palloc_pool_destroy(pool);
}

static void *work(void *seed) {
  uint64_t random = (uintptr_t)seed;
  for (unsigned step = 1; step <= steps_each; step++) {
    char *object = new_object(&random);
    object = __atomic_exchange_n(&slots[random_below(&random, SLOTS)], object, __ATOMIC_ACQ_REL);
    if (object)
      dispose(object, &random);
    if (step % 64 == 0) /* sends the next frees to the trees */
      __atomic_store_n(hint_for((uintptr_t)object), NULL, __ATOMIC_RELEASE);
    if (step % 256 == 0)
      use_a_private_pool(&random);
  }
  __atomic_fetch_sub(&running, 1, __ATOMIC_RELAXED);
  return NULL;
}

static bool count_object(void *base, size_t size, void *count) {
  REQUIRE(base && size);
  ++*(size_t *)count;
  return true;
}

void test_stress(uint64_t seed, unsigned count) {
  steps_each = count;
  shared_pool = palloc_pool_create(PALLOC_POOL_UNLIMITED);
  size_t visited = 0;
  for (unsigned generation = 0; generation < GENERATIONS; generation++) {
    pthread_t threads[THREADS];
    running = THREADS;
    for (unsigned i = 0; i < THREADS; i++) {
      uintptr_t own_seed = (uintptr_t)(seed * GENERATIONS + generation) * THREADS + i;
      REQUIRE(pthread_create(&threads[i], NULL, work, (void *)own_seed) == 0);
    }
    for (unsigned round = 0; load_relaxed(running); round++) {
      validate_heap(false);
      if (round % 8 == 1)
        heap_walk(count_object, &visited);
      if (round % 8 == 2)
        heap_trim();
      usleep(VALIDATION_PAUSE_US);
    }
    for (unsigned i = 0; i < THREADS; i++)
      pthread_join(threads[i], NULL);
    validate_heap(true);
  }
  for (unsigned i = 0; i < SLOTS; i++)
    if (slots[i])
      dispose(slots[i], &seed);
  REQUIRE(palloc_pool_used(shared_pool) == 0 && heap_usage().live_bytes == 0);
  heap_trim();
  REQUIRE(heap_usage().mapped_bytes == palloc1_record_bytes());
}

enum { BATCH = 64 };

/* Keeps one page busy, and now and then leaves an object of it in slots[0]. */
static void *work_in_one_page(void *unused) {
  while (load_relaxed(running)) {
    char *objects[BATCH];
    for (size_t i = 0; i < BATCH; i++)
      objects[i] = marked(allocate(sizeof(size_t) + 1 + i), sizeof(size_t) + 1 + i);
    objects[BATCH / 2] = __atomic_exchange_n(&slots[0], objects[BATCH / 2], __ATOMIC_ACQ_REL);
    for (size_t i = 0; i < BATCH; i++)
      REQUIRE(!objects[i] || release(objects[i]) == HEAP_OK);
  }
  return unused;
}

/* Each round waits for the page to be biased to its thread, and then barges in. */
void test_bias(uint64_t seed, unsigned count) {
  pthread_t thread;
  running = 1;
  REQUIRE(pthread_create(&thread, NULL, work_in_one_page, NULL) == 0);
  for (unsigned round = 0; round < count; round++) {
    char *object;
    while (!(object = __atomic_exchange_n(&slots[0], NULL, __ATOMIC_ACQ_REL)))
      os_yield();
    struct page_record *page = palloc1_lock_page_at((uintptr_t)object);
    page->streak_doublings = 0;
    unlock_page(page);
    while (os_can_fence_all_threads() && !load_relaxed(page->bias))
      os_yield();
    if (round % 4 == 0)
      validate_heap(false);
    dispose(object, &seed);
  }
  store_relaxed(running, 0);
  pthread_join(thread, NULL);
}
