// RUN: %cases --build=-O0 --build=-O2 --build='-O2 --palloc-lookup=call' -- %palloc_cc %s
#include "cases.h"

#include <pthread.h>
#include <stdatomic.h>

REPORTS(in_callee, FREED ".*40-byte") {
  char *p = bytes(40);
  free(unknown(p));
  read_at(p, 8);
}

REPORTS(right_after_free, FREED) {
  volatile char *p = bytes(40);
  p[3] = 1;
  free((void *)p);
  p[3] = 2;
}

REPORTS(right_after_malloc_and_free, FREED) {
  volatile char *p = malloc(40);
  free((void *)p);
  p[3] = 2;
}

REPORTS(right_after_realloc, FREED) {
  volatile char *p = bytes(40);
  p[0] = 1;
  unknown(realloc((void *)p, 4000));
  p[0] = 2;
}

REPORTS(large_object, FREED) {
  char *p = bytes(8 << 20);
  free(unknown(p));
  read_at(p, 100);
}

REPORTS(huge_object, FREED) {
  char *p = bytes(200 << 20);
  free(unknown(p));
  read_at(p, 100);
}

REPORTS(after_its_memory_went_back_to_the_system, FREED) {
  enum { COUNT = 20000 };
  static char *objects[COUNT];
  for (int i = 0; i < COUNT; i++)
    objects[i] = bytes(2000);
  for (int i = 0; i < COUNT; i++)
    free(objects[i]);
  read_at(objects[COUNT / 8], 0);
}

REPORTS(freed_in_the_middle_of_a_loop, FREED) {
  char *p = bytes(100);
  for (long i = 0; i < 100; i++) {
    p[i] = 1;
    if (i == number(50))
      free(unknown(p));
  }
}

REPORTS(through_libc, FREED) {
  char *p = unknown(strdup("gone"));
  free(unknown(p));
  number(strlen(p));
}

static atomic_int stage;
static void *free_when_told(void *p) {
  while (atomic_load(&stage) != 1)
    continue;
  free(p);
  atomic_store(&stage, 2);
  return NULL;
}
REPORTS(by_another_thread, FREED) {
  volatile char *p = bytes(40);
  pthread_t thread;
  pthread_create(&thread, NULL, free_when_told, (void *)p);
  p[0] = 1;
  atomic_store(&stage, 1);
  while (atomic_load(&stage) != 2)
    continue;
  p[0] = 2;
}

CLEAN(growth_in_place_is_seen_at_once) {
  char *p = bytes(100);
  p[99] = 1;
  if (realloc(p, 104) == unknown(p))
    p[number(103)] = 1;
}

CLEAN(arithmetic_on_a_dangling_pointer) {
  char *p = bytes(100);
  free(unknown(p));
  unknown(p + 8);
  unknown(p + 8000);
}
