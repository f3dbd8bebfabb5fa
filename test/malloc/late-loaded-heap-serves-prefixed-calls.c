// RUN: %cc %flags %s -o %t
// RUN: %each_heap %run %t %libdir/lib@heap@.so
#include "Inputs/test.h"

#include <dlfcn.h>
#include <palloc.h>

static void *library;
static pthread_barrier_t step;

#define CALL(function, ...) ((__typeof__(function) *)dlsym(library, #function))(__VA_ARGS__)

/* Starts before the library is loaded, and exits after it is closed. */
static void *older_thread(void *unused) {
  pthread_barrier_wait(&step);
  REQUIRE(CALL(palloc_object_size, CALL(palloc_calloc, 3, 5)) == 15);
  pthread_barrier_wait(&step);
  pthread_barrier_wait(&step);
  return unused;
}

int main(int argc, char **argv) {
  pthread_barrier_init(&step, NULL, 2);
  pthread_t thread = start_thread(older_thread, NULL);
  REQUIRE(argc == 2 && (library = dlopen(argv[1], RTLD_NOW | RTLD_GLOBAL)));
  pthread_barrier_wait(&step);

  char *p = CALL(palloc_realloc, CALL(palloc_malloc, 10), 5000);
  REQUIRE(CALL(palloc_object_base, p + 4999) == p && CALL(palloc_malloc_usable_size, p) == 5000);
  CALL(palloc_free, p);
  REQUIRE((uintptr_t)CALL(palloc_aligned_alloc, 512, 1) % 512 == 0);

  void *from_libc = malloc(10);
  REQUIRE(!CALL(palloc_object_base, from_libc));
  CALL(palloc_free, from_libc);
  REQUIRE(malloc(10) == from_libc);

  pthread_barrier_wait(&step);
  dlclose(library);
  pthread_barrier_wait(&step);
  pthread_join(thread, NULL);
}
