// RUN: %palloc_cc -g -O1 -w -fPIC -shared %S/Inputs/extension.c -o %t.so
//
// A program that is not position-independent has a stub for each function whose address it takes.
// RUN: %cases --build=-Wl,-z,lazy --build="-fno-pic -no-pie -Wl,-z,now" \
// RUN:   -- %clang -fno-builtin -DLIBRARY='"%t.so"' %s
//
// Heaps that have no headers between their blocks:
// RUN: %cases --build=-DHEADERLESS --run="env LD_PRELOAD=libjemalloc.so.2" \
// RUN:   -- %clang -fno-builtin -DLIBRARY='"%t.so"' %s
// RUN: %palloc_run --heap=1 %t host_reuses_what_it_frees
// RUN: env PALLOC_OPTIONS=symbolize=0 not --crash %palloc_run --heap=1 %t overflow
//
// RUN: env PALLOC_OPTIONS=check_host_heap=0 %t overflow
// RUN: env PALLOC_OPTIONS=hold_freed=0 %t host_reuses_what_it_frees
// RUN: env PALLOC_OPTIONS=hold_freed=0 %t threads_pass_blocks_around
// RUN: env PALLOC_OPTIONS=record_stacks=1 not --crash %t use_after_free 2>&1 | FileCheck %s
// CHECK:      WRITE of size 1
// CHECK-NEXT: #0 {{.*}} in put
// CHECK:      freed by thread
// CHECK-NEXT: #0 {{.*}} in drop
// CHECK:      allocated by thread
// CHECK-NEXT: #0 {{.*}} in make
//
// The same holds at the harden level.
// RUN: %palloc_cc --palloc-level=harden -O1 -w -fPIC -shared %S/Inputs/extension.c -o %t.so
// RUN: %cases --build=-Wl,-z,lazy -- %clang -fno-builtin -DLIBRARY='"%t.so"' %s
// LINT-FLAGS: -DLIBRARY='""'
#include "cases.h"

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <ucontext.h>

static void *library;
static char *(*twelve_bytes)(int), *(*make)(size_t), *(*resize)(char *, size_t);
static char *(*grow_and_put)(char *, size_t);
static void (*drop)(char *), (*put)(char *, long), (*fill)(char *, size_t);
static void (*poison)(char *, size_t);
static void (*copy)(char *, const char *);
static void (*volatile free_in_a_table)(void *) = free, (*free_from_before)(void *);

#define FIND(name) EXPECT(((name) = dlsym(library, #name)))

__attribute__((constructor)) static void load(void) {
  free_from_before = dlsym(RTLD_NEXT, "free");
  EXPECT((library = dlopen(LIBRARY, RTLD_LAZY)));
  FIND(twelve_bytes);
  FIND(make);
  FIND(resize);
  FIND(grow_and_put);
  FIND(drop);
  FIND(put);
  FIND(fill);
  FIND(copy);
  FIND(poison);
}

REPORTS(overflow, HEAP ".*0 bytes after the 10-byte heap object") { put(make(10), 10); }
REPORTS(far_overflow, HEAP) { put(make(10), 300); }
REPORTS(overflow_from_inside, HEAP) { fill(make(5000) + 4000, 1001); }
REPORTS(overflow_of_large_block, HEAP) { fill(make(3 << 20) + (2 << 20), (1 << 20) + 1); }
REPORTS(overflow_of_nothing, HEAP) { put(make(0), 0); }
REPORTS(overflow_in_libc, HEAP ".*by strcpy") { copy(make(4), "four"); }
REPORTS(overflow_after_adoption, HEAP) { put(resize(strdup("host"), 20), 20); }
REPORTS(overflow_into_room_to_grow, HEAP) { put(resize(resize(make(1000), 1001), 1100), 1100); }
REPORTS(overflow_after_reopening, HEAP) {
  char *p = make(10);
  EXPECT(!dlclose(library) && !dlopen(LIBRARY, RTLD_LAZY | RTLD_NOLOAD));
  free(strdup("while it is closed"));
  load();
  put(p, 10);
}
#ifndef HEADERLESS
REPORTS(underflow, HEAP ".*1 byte before") { put(make(10), -1); }
#endif

CLEAN(every_function_gives_exact_bounds) {
  int way = 0, status;
  for (char *p; (p = twelve_bytes(way)); way++) {
    fill(p, 12);
    if (!fork()) {
      close(STDERR_FILENO);
      put(p, 12);
      _exit(0);
    }
    EXPECT(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    EXPECT(malloc_usable_size(p) == 12);
    free(p);
  }
  EXPECT(way == 13);
}

REPORTS(use_after_free, FREED ".*3 bytes inside the freed 10-byte heap object") {
  char *p = make(10);
  drop(p);
  for (int i = 0; i < 1000; i++)
    drop(make(10));
  put(p, 3);
}
REPORTS(use_after_free_by_host, FREED) {
  char *p = make(5000);
  free(p);
  put(p + 4000, 0);
}
REPORTS(use_after_realloc_in_libc, FREED ".*by strcpy") {
  char *p = make(10);
  resize(p, 100);
  copy(p, "a");
}
REPORTS(second_free, "double-free.*freed 10-byte") {
  char *p = make(10);
  drop(p);
  make(10);
  drop(p);
}
REPORTS(second_free_by_host, "double-free") {
  char *p = make(10);
  drop(p);
  free(p);
}
REPORTS(free_of_interior, "bad-free") { drop(make(40) + 16); }

CLEAN(blocks_cross_both_ways) {
  char *p = make(6);
  copy(p, "moved");
  EXPECT(!strcmp(p = realloc(p, 5000), "moved"));
  fill(p + 6, 4994);
  EXPECT(!strcmp(p = resize(p, 9000), "moved"));
  EXPECT(!strcmp(p = grow_and_put(p, 20000), "m\1ved"));
  EXPECT(!resize(p, -1) && !resize(p, (size_t)1 << 47));
  fill(p, 20000);
  drop(p);
  drop(malloc(10));
  drop(NULL);

  size_t size = 1;
  p = make(size);
  EXPECT(getline(&p, &size, fmemopen("a line that is longer\n", 22, "r")) == 22);
  fill(p, size);
}

/* The host writes nothing, so each block looks just as it did. */
CLEAN(host_reuses_what_it_frees) {
  void (*frees[])(void *) = {free, free_in_a_table, dlsym(RTLD_DEFAULT, "free")};
  for (size_t size = 0; size < 70; size++) {
    for (size_t larger = size + 1; larger < size + 70; larger++) {
      frees[larger % 3](make(size));
      char *p = malloc(larger);
      fill(p, larger);
      free(p);
      fill(p = realloc(make(size), larger), larger);
      free(p);
    }
  }
}

/* A free that nothing can see leaves the seal to tell. */
CLEAN(seal_shows_an_unseen_free) {
  int reuses = 0;
  for (size_t larger = 11; larger < 70; larger++) {
    char *old = make(10);
    free_from_before(old);
    char *p = memset(malloc(larger), 0, larger);
    reuses += p == old;
    fill(p, larger);
    drop(p);
  }
  EXPECT(reuses);
}

/* These pointers to the host's blocks lie in ours, or in the space before them. */
CLEAN(pointers_at_the_edges_of_host_blocks) {
  for (size_t size = 8; size < 200; size += 8) {
    char *ours = make(size), *theirs = malloc(size + 32), *next = make(size);
    if (size % 16)
      drop(next);
    put(theirs + size + 32, -1);
    put(theirs + size + 31, 0);
    put(ours + 4, theirs - ours - 4);
    put(next + 4, theirs - next - 4);
  }
}

REPORTS(use_of_poison, "use-after-poison") {
  char *p = make(64);
  poison(p + 32, 32);
  put(p, 40);
}

CLEAN(poison_goes_with_its_block) {
  char *theirs = malloc(64), *ours = make(64);
  poison(theirs, 64);
  poison(ours, 64);
  free(theirs);
  fill(malloc(64), 64);
  fill(realloc(ours, 80), 80);
}

static ucontext_t caller, fiber;
static void run_fiber(void) { drop(twelve_bytes(7)); }

CLEAN(block_serves_as_a_stack) {
  getcontext(&fiber);
  fiber.uc_stack = (stack_t){.ss_sp = make(1 << 16), .ss_size = 1 << 16};
  fiber.uc_link = &caller;
  makecontext(&fiber, run_fiber, 0);
  EXPECT(!swapcontext(&caller, &fiber));
  drop(fiber.uc_stack.ss_sp);
}

static void *pass_blocks(void *seed) {
  static struct block {
    size_t size;
  } *shared[64];
  unsigned state = (uintptr_t)seed;
  for (int i = 0; i < 10000; i++) {
    size_t size = 8 + rand_r(&state) % 300;
    struct block *p = rand_r(&state) % 2 ? (void *)make(size) : malloc(size);
    p->size = size;
    if (!(p = __atomic_exchange_n(&shared[rand_r(&state) % 64], p, __ATOMIC_ACQ_REL)))
      continue;
    fill((char *)p, p->size);
    char *grown = rand_r(&state) % 2 ? resize((char *)p, size) : realloc(p, size);
    fill(grown, size);
    rand_r(&state) % 2 ? drop(grown) : free(grown);
  }
  return NULL;
}

CLEAN(threads_pass_blocks_around) {
  pthread_t threads[3];
  for (uintptr_t i = 0; i < 3; i++)
    pthread_create(&threads[i], NULL, pass_blocks, (void *)i);
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], NULL);
}

CLEAN(freed_blocks_go_back) {
  for (int i = 0; i < 20000; i++)
    drop(memset(make(10000), 1, 10000));
  struct rusage usage;
  EXPECT(!getrusage(RUSAGE_SELF, &usage) && usage.ru_maxrss < 80 << 10);
}
