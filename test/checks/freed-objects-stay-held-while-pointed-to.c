// RUN: %palloc_cc -O1 -shared -fPIC -DLIBRARY %s -o %t.so
// RUN: %palloc_cc -O1 -shared -fPIC -DLIBRARY %s -Wl,-Ttext-segment=0x30000000 -o %t.based.so
// RUN: env LIBRARY=%t.so BASED=%t.based.so PALLOC_OPTIONS=sweep_percent=0 %cases --build=-O2 -- %palloc_cc -pthread %s
#ifdef LIBRARY
char *volatile in_library;
#else
#include "held.h"

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <ucontext.h>

enum { SIZE = 200 };

static char *volatile global;
static _Thread_local char *volatile local_to_thread;

static void expect_held(char *volatile *place, size_t size, size_t offset) {
  disguised address = dangle(place, size, offset);
  EXPECT(!comes_back(address, size));
  reached();
  read_at(reveal(address), 0);
}

#define HELD(name) REPORTS(name, REACHED FREED)

HELD(by_a_global) { expect_held(&global, SIZE, 0); }
HELD(by_an_inner_pointer) { expect_held(&global, SIZE, 77); }
HELD(by_a_pointer_past_the_end) { expect_held(&global, SIZE, SIZE); }
HELD(by_a_thread_local) { expect_held(&local_to_thread, SIZE, 0); }
HELD(large) { expect_held(&global, 300 * KIB, 100 * KIB); }
HELD(emptied_at_once) { expect_held(&global, 10 * MIB, 0); }

HELD(by_the_stack) {
  char *volatile local;
  expect_held(&local, SIZE, 0);
}

HELD(by_a_variable_on_the_fake_stack) {
  restart_with("detect_stack_use_after_return=1");
  char *volatile local;
  expect_held(unknown((void *)&local), SIZE, 0);
}

HELD(by_a_library_that_was_opened_late) {
  expect_held(dlsym(dlopen(getenv("LIBRARY"), RTLD_NOW), "in_library"), SIZE, 0);
}

HELD(by_a_library_that_has_an_address_of_its_own) {
  expect_held(dlsym(dlopen(getenv("BASED"), RTLD_NOW), "in_library"), SIZE, 0);
}

HELD(by_such_a_library_that_had_to_move) {
  mmap((void *)0x30000000, MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  expect_held(dlsym(dlopen(getenv("BASED"), RTLD_NOW), "in_library"), SIZE, 0);
}

static char **map(size_t size, int protection, int flags) {
  void *p = mmap(NULL, size, protection, flags | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  EXPECT(p != MAP_FAILED);
  return p;
}

enum { WRITABLE = PROT_READ | PROT_WRITE, WORDS_IN_MIB = MIB / sizeof(char *) };

HELD(by_a_mapping) { expect_held(map(100, WRITABLE, MAP_PRIVATE), SIZE, 0); }
HELD(by_a_shared_mapping) { expect_held(map(MIB, WRITABLE, MAP_SHARED) + 999, SIZE, 0); }
HELD(by_memory_from_sbrk) { expect_held((char **)sbrk(MIB) + 999, SIZE, 0); }

HELD(by_the_part_of_a_reservation_that_is_in_use) {
  char **part = map((size_t)64 << 30, PROT_NONE, MAP_PRIVATE) + 3000 * WORDS_IN_MIB;
  EXPECT(!mprotect(part, MIB, WRITABLE));
  expect_held(part, SIZE, 0);
}

HELD(by_a_mapping_that_has_grown) {
  char **table = mremap(map(MIB, WRITABLE, MAP_PRIVATE), MIB, 50 * MIB, MREMAP_MAYMOVE);
  expect_held(table + 49 * WORDS_IN_MIB, SIZE, 0);
}

CLEAN(by_each_part_that_is_left_of_a_mapping) {
  enum { PARTS = 600 };
  static disguised held[PARTS];
  char **area = map((size_t)2 * PARTS * MIB, WRITABLE, MAP_PRIVATE);
  for (int i = 0; i < PARTS; i++) {
    char **part = area + i * 7 % PARTS * 2 * WORDS_IN_MIB;
    EXPECT(!munmap(part + WORDS_IN_MIB, MIB));
    held[i] = dangle(part + i % 2 * (WORDS_IN_MIB - 1), 2000, 0);
  }
  wipe_stack();
  EXPECT(!any_comes_back(held, PARTS, 2000, 40 * MIB));
}

static void hold_in_object(char *object, size_t offset) {
  global = object;
  expect_held((char **)(object + offset), SIZE, 0);
}

HELD(by_a_small_object) { hold_in_object(malloc(24), 16); }
HELD(by_the_start_of_a_large_object) { hold_in_object(malloc(100 * KIB), 0); }
HELD(by_the_middle_of_a_large_object) { hold_in_object(malloc(100 * KIB), 50 * KIB); }
HELD(by_the_end_of_a_large_object) { hold_in_object(malloc(100 * KIB), 100 * KIB - 8); }
HELD(by_an_aligned_object) { hold_in_object(valloc(100), 8); }
HELD(by_a_sparse_huge_object) { hold_in_object(calloc(1, 1024 * MIB), 900 * MIB); }

static int compare(const void *a, const void *b) { return memcmp(a, b, sizeof(disguised)); }

/* The sweep reads short objects in batches, and longer ones in blocks with a rest. */
CLEAN(by_each_word_of_objects_of_many_sizes) {
  enum { MOST_WORDS = 140, COUNT = MOST_WORDS * (MOST_WORDS + 1) / 2 };
  static char **objects[MOST_WORDS + 1];
  static disguised held[COUNT];
  int count = 0;
  for (int words = 1; words <= MOST_WORDS; words++) {
    objects[words] = unknown(malloc(words * sizeof(char *) + words % 3));
    for (int i = 0; i < words; i++)
      held[count++] = dangle(&objects[words][i], SIZE, 0);
  }
  qsort(held, COUNT, sizeof *held, compare);
  wipe_stack();
  for (size_t done = 0; done < 32 * MIB; done += SIZE) {
    char *p = unknown(malloc(SIZE));
    disguised address = disguise(p);
    EXPECT(!bsearch(&address, held, COUNT, sizeof *held, compare));
    free(p);
  }
  unknown(objects);
}

/* Addresses in the arena are handed out in turn, and this goes round all 4 TiB. */
HELD(huge) {
  disguised address = dangle(&global, 33 * MIB, 33 * MIB - 1);
  wipe_stack();
  EXPECT(!any_comes_back(&address, 1, 2000 * MIB, (size_t)3 << 40));
  reached();
  read_at(global, 0);
}

HELD(after_realloc_moves) {
  global = malloc(SIZE);
  unknown(realloc(global, 10 * SIZE));
  EXPECT(!comes_back(disguise(global), SIZE));
  reached();
  read_at(global, 0);
}

REPORTS(says_how_to_get_the_stacks, "allocated and freed, set PALLOC_OPTIONS=record_stacks=1") {
  expect_held(&global, SIZE, 0);
}

REPORTS(second_free_after_more_allocations, REACHED "double-free") {
  EXPECT(!comes_back(dangle(&global, SIZE, 0), SIZE));
  for (int i = 0; i < 10000; i++)
    bytes(SIZE);
  reached();
  free(global);
}

HELD(in_a_child) {
  int status;
  pid_t child = fork();
  if (child == 0)
    expect_held(&global, SIZE, 0);
  EXPECT(waitpid(child, &status, 0) == child);
  _exit(status != 0);
}

HELD(despite_malloc_trim_and_an_absurd_request) {
  disguised address = dangle(&global, SIZE, 0);
  malloc_trim(0);
  EXPECT(!unknown(malloc((size_t)1 << 46)));
  EXPECT(!comes_back(address, SIZE));
  reached();
  read_at(global, 0);
}

/* This thread never uses the heap, and its variable lies under megabytes that it never touches. */
static sem_t lent;
static disguised lent_place;

NOINLINE static void lend_and_wait(void) {
  char *volatile variable = NULL;
  lent_place = disguise((void *)&variable);
  sem_post(&lent);
  pause();
}

static void *lend_deep_variable(void *unused) {
  char untouched[3 * MIB];
  unknown(untouched);
  lend_and_wait();
  return unknown(unused);
}

static char *volatile *place_on_other_stack(void) {
  pthread_t thread;
  sem_init(&lent, 0, 0);
  EXPECT(!pthread_create(&thread, NULL, lend_deep_variable, NULL));
  sem_wait(&lent);
  return (char **)reveal(lent_place);
}

HELD(by_another_threads_stack) { expect_held(place_on_other_stack(), SIZE, 0); }

static sem_t woken;

static void *sleep_then_lend(void *unused) {
  char *volatile variable = NULL;
  lent_place = disguise((void *)&variable);
  sem_post(&lent);
  sem_wait(&woken);
  return lend_deep_variable(unused);
}

static void sweep_past_a_sleeper(void) {
  pthread_t thread;
  EXPECT(!sem_init(&lent, 0, 0) && !sem_init(&woken, 0, 0));
  EXPECT(!pthread_create(&thread, NULL, sleep_then_lend, NULL));
  sem_wait(&lent);
  EXPECT(!any_comes_back(NULL, 0, SIZE, 32 * MIB));
}

HELD(by_the_stack_of_a_thread_that_has_slept_through_sweeps) {
  sweep_past_a_sleeper();
  expect_held((char **)reveal(lent_place), SIZE, 0);
}

HELD(by_the_new_frames_of_a_thread_that_has_woken) {
  sweep_past_a_sleeper();
  sem_post(&woken);
  sem_wait(&lent);
  expect_held((char **)reveal(lent_place), SIZE, 0);
}

static ucontext_t scheduler, fiber;

static void lend_and_yield(void) {
  char *volatile variable = NULL;
  lent_place = disguise(unknown((void *)&variable));
  swapcontext(&fiber, &scheduler);
}

static void *start_fiber(void *unused) {
  getcontext(&fiber);
  fiber.uc_stack.ss_size = MIB;
  fiber.uc_stack.ss_sp =
      mmap(NULL, MIB, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  makecontext(&fiber, lend_and_yield, 0);
  swapcontext(&scheduler, &fiber);
  return unused;
}

HELD(by_a_suspended_fiber) {
  start_fiber(NULL);
  expect_held((char **)reveal(lent_place), SIZE, 0);
}

HELD(by_the_fake_stack_of_a_thread_that_left_a_fiber_behind) {
  restart_with("detect_stack_use_after_return=1");
  pthread_t thread;
  EXPECT(!pthread_create(&thread, NULL, start_fiber, NULL) && !pthread_join(thread, NULL));
  expect_held((char **)reveal(lent_place), SIZE, 0);
}

static void *hold_in(void *place) {
  expect_held(place, SIZE, 0);
  return NULL;
}

static void sweep_on_another_thread(char *volatile *place) {
  pthread_t thread;
  EXPECT(!pthread_create(&thread, NULL, hold_in, (void *)place));
  pthread_join(thread, NULL);
}

HELD(by_the_main_threads_stack) {
  char *volatile local;
  sweep_on_another_thread(&local);
}

HELD(by_the_main_threads_thread_local) { sweep_on_another_thread(&local_to_thread); }

static void expect_held_through_10_gib(size_t size) {
  char *volatile local;
  char **object = (char **)bytes(8);
  disguised addresses[] = {dangle(&global, size, 0), dangle(&local, size, 0),
                           dangle(object, size, 0), dangle(place_on_other_stack(), size, 0)};
  wipe_stack();
  EXPECT(!any_comes_back(addresses, 4, size, (size_t)10 << 30));
  EXPECT(peak_mib() < 64);
  unknown(object);
}

CLEAN(through_10_gib_of_small_objects) { expect_held_through_10_gib(SIZE); }
CLEAN(through_10_gib_of_large_objects) { expect_held_through_10_gib(512 * KIB); }

/* What follows shows that the cases above owe nothing to chance. */

CLEAN(reused_once_the_pointer_is_gone) {
  disguised address = dangle(&global, SIZE, 0);
  EXPECT(!comes_back(address, SIZE));
  global = NULL;
  EXPECT(comes_back(address, SIZE));
}

CLEAN(a_pointer_in_a_freed_object_holds_nothing) {
  global = bytes(3000);
  disguised address = dangle((char **)global, SIZE, 0);
  free(global);
  EXPECT(comes_back(address, SIZE));
}

CLEAN(a_pointer_past_an_objects_end_holds_nothing) {
  global = bytes(40);
  disguised address = dangle((char **)global + 4, SIZE, 0);
  EXPECT(unknown(realloc(global, 32)) == global);
  EXPECT(comes_back(address, SIZE));
}

static void *lend_and_exit(void *unused) {
  char *volatile variable;
  lent_place = dangle(&variable, SIZE, 0);
  return unused;
}

CLEAN(a_finished_thread_holds_nothing) {
  pthread_t thread;
  EXPECT(!pthread_create(&thread, NULL, lend_and_exit, NULL) && !pthread_join(thread, NULL));
  EXPECT(comes_back(lent_place, SIZE));
}
#endif
