// RUN: %cc -O1 -pthread -I%includedir %s -o %t %link_palloc1
// RUN: %run %t
// RUN: env PALLOC_OPTIONS=record_stacks=1:quarantine_size_mb=1 %run %t
// RUN: not --crash %run %t use-after-destroy 2>&1 | FileCheck %s
// CHECK: Palloc: 0x{{[0-9a-f]+}} is not a pool, or the pool has been destroyed
#include <palloc.h>

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REQUIRE(condition)                                                                         \
  ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), _exit(1)))

enum { THREADS = 4, LIMIT = 20 << 20, SIZE = 4096 - 4, LARGE = 5 << 20 };

static void *fill(void *pool) {
  size_t count = 0;
  for (char *p; (p = palloc_pool_malloc(pool, SIZE)); count++)
    REQUIRE(palloc_object_base(p + SIZE) == p && palloc_object_size(p) == SIZE);
  REQUIRE(errno == ENOMEM);
  return (void *)count;
}

static void threads_fill_it_exactly_to_the_limit(void) {
  palloc_pool_t *pool = palloc_pool_create(LIMIT);
  pthread_t threads[THREADS];
  size_t total = 0;
  for (int i = 0; i < THREADS; i++)
    REQUIRE(pthread_create(&threads[i], NULL, fill, pool) == 0);
  for (int i = 0; i < THREADS; i++) {
    void *count;
    pthread_join(threads[i], &count);
    total += (size_t)count;
  }
  REQUIRE(total == LIMIT / 4096 && palloc_pool_used(pool) == LIMIT);
  REQUIRE(!palloc_pool_malloc(pool, 0));
  palloc_pool_destroy(pool);
}

static void free_and_realloc_count_too(void) {
  palloc_pool_t *pool = palloc_pool_create(LIMIT);
  char *p = memcpy(palloc_pool_malloc(pool, 5), "kept", 5);
  REQUIRE(!palloc_realloc(p, LIMIT) && errno == ENOMEM);
  p = palloc_realloc(p, LARGE);
  REQUIRE(p && !strcmp(p, "kept") && palloc_pool_used(pool) > LARGE);
  p = palloc_realloc(p, 3 * (size_t)LARGE);
  REQUIRE(p && !palloc_pool_malloc(pool, LARGE));
  p = palloc_realloc(p, SIZE);
  REQUIRE(p && !strcmp(p, "kept") && palloc_pool_used(pool) == 4096);
  palloc_free(p);
  REQUIRE(palloc_pool_used(pool) == 0);
  palloc_pool_destroy(pool);
}

static void destroy_unmaps_its_objects_and_no_others(void) {
  palloc_pool_t *pool = palloc_pool_create(PALLOC_POOL_UNLIMITED);
  palloc_pool_t *other = palloc_pool_create(100);
  char *small = palloc_pool_calloc(pool, 10, 10);
  char *large = palloc_pool_aligned_alloc(pool, 1 << 16, LARGE);
  char *survivor = palloc_pool_malloc(other, 0);
  REQUIRE(small && !small[99] && large && (uintptr_t)large % (1 << 16) == 0);
  palloc_free(palloc_pool_malloc(pool, 1)); /* which a quarantine may still hold */
  palloc_pool_destroy(pool);
  int ends[2];
  REQUIRE(pipe(ends) == 0 && write(ends[1], large, 1) < 0 && errno == EFAULT);
  REQUIRE(!palloc_object_base(small) && !palloc_object_base(large));
  REQUIRE(palloc_object_base(survivor) == survivor);
  palloc_pool_destroy(other);
  for (int i = 0; i < 100; i++)
    palloc_free(palloc_malloc(100000));
}

static void bad_arguments_are_refused(void) {
  palloc_pool_t *pool = palloc_pool_create(PALLOC_POOL_UNLIMITED);
  REQUIRE(!palloc_pool_malloc(NULL, 1) && errno == EINVAL);
  REQUIRE(!palloc_pool_malloc(pool, SIZE_MAX) && errno == ENOMEM);
  REQUIRE(!palloc_pool_aligned_alloc(pool, 48, 1) && errno == EINVAL);
  REQUIRE(!palloc_pool_calloc(pool, SIZE_MAX / 2 + 2, 2) && errno == ENOMEM);
  REQUIRE(palloc_pool_used(pool) == 0 && palloc_pool_used(NULL) == 0);
  palloc_pool_destroy(pool);
  palloc_pool_destroy(NULL);
}

int main(int argc, char **argv) {
  if (argc > 1 && !strcmp(argv[1], "use-after-destroy")) {
    palloc_pool_t *pool = palloc_pool_create(1);
    palloc_pool_destroy(pool);
    palloc_pool_malloc(pool, 1);
  }
  threads_fill_it_exactly_to_the_limit();
  free_and_realloc_count_too();
  destroy_unmaps_its_objects_and_no_others();
  bad_arguments_are_refused();
  return 0;
}
