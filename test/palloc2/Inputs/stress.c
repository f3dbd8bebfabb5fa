/* Threads come and go, and pass objects to each other, while the validator looks on.
 *   stress run SEED STEPS      one run
 *   stress fail SEED STEPS     a run for each call that maps memory, with that call failing
 *   stress no-fence SEED STEPS one run, as on a kernel without membarrier
 *   stress sabotage SEED STEPS one run that loses a slot
 * Link with --wrap for each function that has a wrapper here. */
#include "heap/heap.h"
#include "os/memory.h"
#include "palloc.h"
#include "validate.h"

#include "../../malloc/Inputs/test.h"

enum { LANES = 6, GENERATIONS = 3, SHARED = 512, OWN = 64, BURST = 3000, CHECKED_BYTES = 64 };
enum { NO_CALL_FAILED = 77 };

static void *shared[SHARED];
static uint64_t first_seed;
static long steps;
static long mapping_calls, failing_call, failures_in_a_row;
static bool no_fence;

static bool must_fail(void) {
  long call = __atomic_add_fetch(&mapping_calls, 1, __ATOMIC_RELAXED);
  return failing_call && call >= failing_call && call < failing_call + failures_in_a_row;
}

__typeof__(os_map) __real_os_map;
void *__wrap_os_map(size_t size) { return must_fail() ? NULL : __real_os_map(size); }

__typeof__(os_map_in_cluster) __real_os_map_in_cluster;
void *__wrap_os_map_in_cluster(size_t size, enum os_cluster cluster) {
  return must_fail() ? NULL : __real_os_map_in_cluster(size, cluster);
}

__typeof__(os_map_at) __real_os_map_at;
enum os_map_result __wrap_os_map_at(void *address, size_t size) {
  return must_fail() ? OS_NO_MEMORY : __real_os_map_at(address, size);
}

__typeof__(os_remap) __real_os_remap;
void *__wrap_os_remap(void *address, size_t old_size, size_t size, bool may_move) {
  return must_fail() ? NULL : __real_os_remap(address, old_size, size, may_move);
}

__typeof__(os_remap_onto) __real_os_remap_onto;
bool __wrap_os_remap_onto(void *address, size_t old_size, void *target, size_t size) {
  if (!must_fail())
    return __real_os_remap_onto(address, old_size, target, size);
  os_unmap(target, size);
  return false;
}

bool __real_os_can_fence_all_threads(void);
bool __wrap_os_can_fence_all_threads(void) {
  return !no_fence && __real_os_can_fence_all_threads();
}

static size_t random_size(uint64_t *random) {
  if (failing_call) { /* few classes, so that there are few calls to fail */
    static const size_t sizes[] = {24, 24, 24, 24, 24, 3000, 3000, 60 * KIB, 2 * MIB, 33 * MIB};
    return sizes[next_random(random) % COUNT_OF(sizes)];
  }
  unsigned bits = next_random(random) % 256 ? next_random(random) % 15 : next_random(random) % 27;
  return 1 + next_random(random) % ((size_t)8 << bits) / 8;
}

static size_t checked_part(size_t size) { return size < CHECKED_BYTES ? size : CHECKED_BYTES; }

/* Both ends of an object are filled with a byte that follows from its address and size. */
static int stamp_of(const char *p, size_t size) { return (int)(((uintptr_t)p >> 4) + size); }

static char *stamp(char *p, size_t size) {
  REQUIRE(p ? palloc_object_size(p + size) == size : failing_call && errno == ENOMEM);
  if (p) {
    memset(p, stamp_of(p, size), checked_part(size));
    memset(p + size - checked_part(size), stamp_of(p, size), checked_part(size));
  }
  return p;
}

static size_t check_stamp(const char *p) {
  size_t size = palloc_object_size(p);
  REQUIRE(size && is_filled(p, stamp_of(p, size), checked_part(size)));
  REQUIRE(is_filled(p + size - checked_part(size), stamp_of(p, size), checked_part(size)));
  return size;
}

static void release(char *p) {
  if (p)
    check_stamp(p);
  palloc_free(p);
}

static char *create(uint64_t *random) {
  size_t size = random_size(random);
  switch (next_random(random) % 8) {
  case 0: {
    char *p = palloc_calloc(size, 1);
    REQUIRE(!p || (is_filled(p, 0, checked_part(size)) && p[size - 1] == 0));
    return stamp(p, size);
  }
  case 1:
    return stamp(palloc_aligned_alloc(failing_call ? 32 : 32 << next_random(random) % 8, size),
                 size);
  default:
    return stamp(palloc_malloc(size), size);
  }
}

static char *resize(char *old, uint64_t *random) {
  size_t old_size = check_stamp(old);
  size_t size = random_size(random);
  if (failing_call && size > MIB && old_size > MIB)
    size = old_size + 40 * MIB; /* growth that copies nothing */
  int byte = stamp_of(old, old_size);
  char *p = palloc_realloc(old, size);
  REQUIRE(p ? is_filled(p, byte, checked_part(size < old_size ? size : old_size)) : failing_call);
  return p ? stamp(p, size) : old;
}

static void *exchange(uint64_t *random, void *p) {
  return __atomic_exchange_n(&shared[next_random(random) % SHARED], p, __ATOMIC_ACQ_REL);
}

/* Fills whole superpages, for whichever thread comes next to empty. */
static void burst(void) {
  static void **waiting;
  void **objects = palloc_calloc(BURST, sizeof *objects);
  for (int i = 0; objects && i < BURST; i++) {
    size_t size = i % 2 && !failing_call ? 3000 : 24;
    objects[i] = stamp(palloc_malloc(size), size);
  }
  objects = __atomic_exchange_n(&waiting, objects, __ATOMIC_ACQ_REL);
  for (int i = 0; objects && i < BURST; i++)
    release(objects[i]);
  palloc_free(objects);
}

static void *work(void *seed) {
  uint64_t random = (uintptr_t)seed;
  char *own[OWN] = {NULL};
  for (long step = 0; step < steps; step++) {
    char **p = &own[next_random(&random) % OWN];
    unsigned action = next_random(&random) % 8;
    if (!*p) {
      *p = create(&random);
    } else if (action < 3) {
      *p = exchange(&random, *p);
    } else if (action == 3) {
      *p = resize(*p, &random);
    } else {
      release(*p);
      *p = NULL;
    }
    if (next_random(&random) % 4000 == 0)
      burst();
    if (next_random(&random) % 10000 == 0)
      validate_heap();
    if (next_random(&random) % 40000 == 0)
      palloc_malloc_trim(0);
  }
  for (int i = 0; i < OWN; i++)
    release(exchange(&random, own[i]));
  return NULL;
}

static void *run_lane(void *lane) {
  for (uintptr_t generation = 0; generation < GENERATIONS; generation++)
    run_thread(work, (void *)((first_seed * LANES + (uintptr_t)lane) * GENERATIONS + generation));
  return NULL;
}

static void run(void) {
  pthread_t lanes[LANES];
  for (uintptr_t lane = 0; lane < LANES; lane++)
    lanes[lane] = start_thread(run_lane, (void *)lane);
  for (int lane = 0; lane < LANES; lane++)
    pthread_join(lanes[lane], NULL);
  validate_heap();
  for (int i = 0; i < SHARED; i++)
    release(shared[i]);
  palloc_malloc_trim(0);
  validate_heap();
}

/* One thread at a time, so that the calls come in the same order in every run. */
static void run_with_failure(void) {
  work((void *)first_seed);
  pthread_t thread;
  if (pthread_create(&thread, NULL, work, (void *)(first_seed + 1)) == 0)
    pthread_join(thread, NULL);
  burst();
  validate_heap();
  _exit(mapping_calls < failing_call ? NO_CALL_FAILED : 0);
}

/* The heap retries, so it takes several failures in a row to reach the caller. */
static void fail_each_call(void) {
  for (long call = 1;; call++) {
    for (long in_a_row = 1; in_a_row <= 1000; in_a_row *= 30) {
      int status;
      if (fork() == 0) {
        failing_call = call;
        failures_in_a_row = in_a_row;
        run_with_failure();
      }
      REQUIRE(wait(&status) > 0 && WIFEXITED(status));
      if (WEXITSTATUS(status) == NO_CALL_FAILED) {
        printf("failed each of %ld calls\n", call - 1);
        return;
      }
      REQUIRE(WEXITSTATUS(status) == 0);
    }
  }
}

int main(int argc, char **argv) {
  REQUIRE(argc == 4);
  first_seed = strtoull(argv[2], NULL, 10);
  steps = strtol(argv[3], NULL, 10);
  no_fence = !strcmp(argv[1], "no-fence");
  if (!strcmp(argv[1], "sabotage"))
    heap_retire(palloc_malloc(24));
  if (!strcmp(argv[1], "fail"))
    fail_each_call();
  else
    run();
}
