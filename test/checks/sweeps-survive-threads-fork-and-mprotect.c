// Threads allocate, check and free each other's objects, which keeps a sweep running nearly all the
// time. Meanwhile they protect pages, resize huge objects, open a library, fork, and start threads
// on stacks that they then unmap. No object may be handed out twice, nor while it is pointed to.
// RUN: %palloc_cc -O1 -shared -fPIC -DLIBRARY %s -o %t.so
// RUN: %palloc_cc -O2 -pthread %s -o %t
// RUN: env PALLOC_OPTIONS=print_stats=1:sweep_percent=1000 timeout 300 %t 1 2000 %t.so 2>&1 | FileCheck %s
// RUN: env PALLOC_OPTIONS=record_stacks=1:sweep_percent=1000 timeout 300 %t 2 500 %t.so
// CHECK: sweeps: {{[1-9][0-9]+}},
#ifdef LIBRARY
char data[1 << 18] = {1};
#else
#define _GNU_SOURCE
#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXPECT(condition) ((condition) ? (void)0 : (perror("expected " #condition), abort()))

enum { THREADS = 4, SHARED = 64, AREA = 64 << 10, STACK = 256 << 10, PINNED_SIZE = 48 };

struct object {
  size_t size;
  unsigned char bytes[];
};

static _Atomic(struct object *) shared[SHARED];
static _Alignas(AREA) char global_areas[THREADS][AREA];
static void *volatile pinned;
static unsigned seed, steps;
static const char *library;

static void trade(unsigned *state) {
  static const size_t limits[] = {PINNED_SIZE, 300, 9000, 200000};
  size_t size = 1 + rand_r(state) % limits[rand_r(state) % 4];
  struct object *object = malloc(sizeof *object + size);
  EXPECT(object && object != pinned);
  object->size = size;
  object->bytes[0] = object->bytes[size / 2] = object->bytes[size - 1] = (unsigned char)size;
  object = atomic_exchange(&shared[rand_r(state) % SHARED], object);
  if (object) {
    unsigned char tag = (unsigned char)(size = object->size);
    EXPECT(malloc_usable_size(object) == sizeof *object + size);
    EXPECT(object->bytes[0] == tag && object->bytes[size / 2] == tag);
    EXPECT(object->bytes[size - 1] == tag);
    free(object);
  }
}

static void *trade_a_while(void *first_state) {
  unsigned state = (uintptr_t)first_state;
  for (int i = 0; i < 100; i++)
    trade(&state);
  return NULL;
}

static void run_on_passing_stack(unsigned state) {
  void *stack = mmap(NULL, STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  EXPECT(!pthread_attr_setstack(&attributes, stack, STACK));
  EXPECT(!pthread_create(&thread, &attributes, trade_a_while, (void *)(uintptr_t)state));
  EXPECT(!pthread_join(thread, NULL) && !munmap(stack, STACK));
}

static void run_in_child(unsigned state) {
  int status;
  pid_t child = fork();
  if (child == 0) {
    trade_a_while((void *)(uintptr_t)state);
    _exit(0);
  }
  EXPECT(waitpid(child, &status, 0) == child && status == 0);
}

static void resize_huge_object(void) {
  char *p = memset(calloc(1, 40 << 20), 1, AREA);
  p = realloc(p, 200 << 20);
  EXPECT(p && p[AREA - 1] == 1);
  free(p);
}

static void *work(void *number) {
  unsigned state = seed * THREADS + (uintptr_t)number;
  char on_stack[2 * AREA];
  char *areas[] = {global_areas[(uintptr_t)number], aligned_alloc(AREA, AREA),
                   (char *)(((uintptr_t)malloc(2 * AREA) + AREA - 1) & -AREA),
                   (char *)(((uintptr_t)on_stack + AREA - 1) & -AREA)};
  for (int i = 0; i < 4; i++)
    memset(areas[i], 1, AREA);
  for (unsigned step = 0; step < steps; step++) {
    char *area = areas[rand_r(&state) % 4];
    EXPECT(!syscall(SYS_mprotect, area, AREA, PROT_NONE));
    trade(&state);
    EXPECT(!mprotect(area, AREA, PROT_READ | PROT_WRITE));
    switch (rand_r(&state) % 500) {
    case 0:
      run_on_passing_stack(state);
      break;
    case 1:
      run_in_child(state);
      break;
    case 2:
      resize_huge_object();
      break;
    case 3:
      EXPECT(!dlclose(dlopen(library, RTLD_NOW)));
      break;
    case 4:
      malloc_trim(0);
      break;
    default:
      break;
    }
  }
  return NULL;
}

int main(int argc, char **argv) {
  EXPECT(argc == 4);
  seed = atoi(argv[1]);
  steps = atoi(argv[2]);
  library = argv[3];
  free(pinned = malloc(PINNED_SIZE));
  pthread_t threads[THREADS];
  for (uintptr_t i = 0; i < THREADS; i++)
    EXPECT(!pthread_create(&threads[i], NULL, work, (void *)i));
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
}
#endif
