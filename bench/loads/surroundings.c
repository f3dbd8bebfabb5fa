/* The cost of a call and of an allocation with its free, in a process that has some number of
 * things, and then ten times as many.
 * usage: surroundings PERCENT THING NUMBER LIBRARY */
#define _GNU_SOURCE
#include "../workload.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <ucontext.h>
#include <unistd.h>

enum { CALLS = 5000000, PAIRS = 2500000, OBJECT_SIZE = 64, GROWTH = 10 };
enum { MIB = 1 << 20, FIBER_STACK_SIZE = 64 << 10, UNTOUCHED_PIECE_MIB = 256 };

/* The optimiser knows nothing of the result, nor of what becomes of the argument. */
static inline void *unknown(void *p) {
  __asm__ volatile("" : "+r"(p) : : "memory");
  return p;
}

__attribute__((noinline)) static void call_with_local(void) {
  char local[32];
  *(char *)unknown(local) = 1;
}

static void make_calls(long count) {
  for (long i = 0; i < count; i++)
    call_with_local();
}

static void make_pairs(long count) {
  for (long i = 0; i < count; i++) {
    char *object = allocated(malloc(OBJECT_SIZE));
    *(char *)unknown(object) = 1;
    free(object);
  }
}

/* Each live thread does a share of the work for each post to `go`. */
static long live_threads;
static sem_t go, done;
static void (*shared_work)(long count);
static long share;

static pthread_t start_thread(void *(*routine)(void *), void *argument) {
  pthread_t thread;
  require(pthread_create(&thread, NULL, routine, argument) == 0, "new thread");
  return thread;
}

static void *work_on_demand(void *unused) {
  while (sem_wait(&go) == 0) {
    shared_work(share);
    sem_post(&done);
  }
  return unused;
}

static void add_live_threads(long count) {
  for (long i = 0; i < count; i++)
    start_thread(work_on_demand, NULL);
  live_threads += count;
}

/* Uses the heap and a variable, says so, and ends at a post to `go`. */
static void *serve_and_wait(void *unused) {
  char request[32];
  unknown(request);
  make_pairs(1);
  sem_post(&done);
  sem_wait(&go);
  return unused;
}

static void add_idle_threads(long count) {
  for (long i = 0; i < count; i++) {
    start_thread(serve_and_wait, NULL);
    sem_wait(&done);
  }
}

static long ended_threads;

/* They all live at once, or each would take over what the last one left. */
static void add_ended_threads(long count) {
  long burst = ended_threads += count;
  pthread_t *threads = allocated(calloc((size_t)burst, sizeof *threads));
  for (long i = 0; i < burst; i++) {
    threads[i] = start_thread(serve_and_wait, NULL);
    sem_wait(&done);
  }
  for (long i = 0; i < burst; i++)
    sem_post(&go);
  for (long i = 0; i < burst; i++)
    pthread_join(threads[i], NULL);
  free(threads);
}

static void *map(size_t size) {
  void *p =
      mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  require(p != MAP_FAILED, "new mapping");
  return p;
}

/* What is added stays on this list, and so is no leak. */
static void *volatile kept;

static void keep(void *object) {
  *(void **)allocated(object) = kept;
  kept = object;
}

static ucontext_t scheduler, fiber;

static void suspend(void) {
  char request[32];
  unknown(request);
  swapcontext(&fiber, &scheduler);
}

static void add_fibers(long count) {
  for (long i = 0; i < count; i++) {
    getcontext(&fiber);
    fiber.uc_stack = (stack_t){.ss_sp = map(FIBER_STACK_SIZE), .ss_size = FIBER_STACK_SIZE};
    makecontext(&fiber, suspend, 0);
    swapcontext(&scheduler, &fiber);
  }
}

static void add_live_heap(long mib) {
  for (long i = 0; i < mib * (MIB / OBJECT_SIZE); i++)
    keep(calloc(1, OBJECT_SIZE));
}

static void add_untouched_memory(long mib) {
  for (long i = 0; i < mib / UNTOUCHED_PIECE_MIB; i++)
    keep(i % 2 ? map((size_t)UNTOUCHED_PIECE_MIB * MIB) : calloc(UNTOUCHED_PIECE_MIB, MIB));
}

static const char *library;

/* The loader takes a file only once, so each gets a copy, which stays open to keep its name. */
static void add_libraries(long count) {
  int original = open(library, O_RDONLY);
  for (long i = 0; i < count; i++) {
    int copy = memfd_create("library", 0);
    require(sendfile(copy, original, &(off_t){0}, MIB) > 0, "copy of the library");
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", copy);
    require(dlopen(path, RTLD_NOW) != NULL, "new library");
  }
  close(original);
}

static const struct {
  const char *name;
  void (*add)(long count);
} things[] = {{"live-threads", add_live_threads},   {"idle-threads", add_idle_threads},
              {"ended-threads", add_ended_threads}, {"fibers", add_fibers},
              {"live-heap", add_live_heap},         {"untouched-memory", add_untouched_memory},
              {"libraries", add_libraries}};

/* Returns how many times the work was done. */
static long run(void (*work)(long count), long count) {
  if (!live_threads) {
    work(count);
    return count;
  }
  shared_work = work;
  share = count / live_threads + 1;
  for (long i = 0; i < live_threads; i++)
    sem_post(&go);
  for (long i = 0; i < live_threads; i++)
    sem_wait(&done);
  return share * live_threads;
}

static double processor_nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

/* The first run brings the heap to a steady state. */
static double nanoseconds_each(void (*work)(long count), long count) {
  run(work, count);
  double start = processor_nanoseconds();
  long done_count = run(work, count);
  return (processor_nanoseconds() - start) / (double)done_count;
}

static void print_costs(const char *name, const double costs[2]) {
  printf("palloc-bench-metric usual_%s_ns %.3f\n", name, costs[0]);
  printf("palloc-bench-metric tenfold_%s_ns %.3f\n", name, costs[1]);
  printf("palloc-bench-metric %s_growth %.3f\n", name, costs[1] / costs[0]);
}

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1), usual = positive_argument(argc, argv, 3);
  require(argc > 4, "no library given");
  library = argv[4];
  size_t thing = 0;
  while (strcmp(things[thing].name, argv[2]) != 0)
    require(++thing < sizeof things / sizeof *things, "there is no such thing");
  sem_init(&go, 0, 0);
  sem_init(&done, 0, 0);

  double calls[2], pairs[2];
  for (int step = 0; step < 2; step++) {
    things[thing].add(step ? (GROWTH - 1) * usual : usual);
    calls[step] = nanoseconds_each(make_calls, scaled(CALLS, percent));
    pairs[step] = nanoseconds_each(make_pairs, scaled(PAIRS, percent));
  }
  print_costs("call", calls);
  print_costs("pair", pairs);
  fflush(stdout);
  _exit(0); /* A leak check is not what this measures. */
}
