// qemu-user cannot start a thread in the child of a threaded program.
// RUN: %build_both %if native %{ -DFORKS=15 -DCHILD_STARTS_THREAD %}
// RUN: %run_both
#include "Inputs/test.h"

#ifndef FORKS
#define FORKS 3
#endif

enum { SLOTS = 256 };

static void *slots[SLOTS];

static void replace_some(uint64_t *random, int count) {
  while (count--) {
    void *p = malloc(1 + next_random(random) % (16 << next_random(random) % 14));
    free(__atomic_exchange_n(&slots[next_random(random) % SLOTS], p, __ATOMIC_ACQ_REL));
  }
}

static void *churn(void *seed) {
  for (uint64_t random = (uintptr_t)seed;;)
    replace_some(&random, 100);
}

static void *churn_briefly(void *seed) {
  uint64_t random = (uintptr_t)seed;
  replace_some(&random, 300);
  return NULL;
}

/* getline allocates with its stream locked, and fflush(NULL) waits for that stream with the list of
 * streams locked, which fork needs too. */
static void *read_lines(void *stream) {
  for (;;) {
    char *line = NULL;
    size_t capacity = 0;
    REQUIRE(fseek(stream, 0, SEEK_SET) == 0);
    REQUIRE(getline(&line, &capacity, stream) > 0);
    free(line);
    malloc_trim(0);
    usleep(200);
  }
}

static void *flush_streams(void *unused) {
  while (fflush(NULL) == 0)
    usleep(50);
  return unused;
}

static void allocate_in_handler(void) {
  free(malloc(48));
  free(malloc(300 * KIB));
  free(malloc(40 * MIB));
}

/* Registered before the heap's own handlers, these run while it holds its locks. */
static void register_first(void) {
  pthread_atfork(allocate_in_handler, allocate_in_handler, allocate_in_handler);
}
__attribute__((section(".preinit_array"), used)) static void (*const first)(void) = register_first;

int main(void) {
  static char text[100 * KIB];
  register_first();
  start_thread(churn, (void *)1);
  start_thread(churn, (void *)2);
  start_thread(read_lines, fmemopen(memset(text, 'x', sizeof text), sizeof text, "r"));
  start_thread(flush_streams, NULL);
  for (int i = 0; i < FORKS; i++) {
    pid_t child = fork();
    if (child == 0) {
      churn_briefly((void *)3);
#ifdef CHILD_STARTS_THREAD
      run_thread(churn_briefly, (void *)4);
#endif
      malloc_trim(0);
      _exit(0);
    }
    require_success_of(child);
  }
  _exit(0);
}
