// REQUIRES: palloc2, native, x86_64
// RUN: %cc -D_GNU_SOURCE -O1 -pthread %s %link_palloc2 -o %t
// RUN: for case in shared file pager sparse guards results; do \
// RUN:   %ends 23 PALLOC_OPTIONS=detect_leaks=1 timeout -s KILL 60 %t $case \
// RUN:   | grep ': 300 byte(s) leaked' || exit 1; done
#include "Inputs/losing.h"

#include <assert.h>
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { PAGE = 4096, STACK = 1 << 18, GUARD_INSTALL = 102 };

void __lsan_register_root_region(const void *start, size_t size);

static void *volatile kept;

static void *map(size_t size, int flags, int file) {
  void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, flags | MAP_NORESERVE, file, 0);
  assert(start != MAP_FAILED);
  return start;
}

// The data stays, but the process has no page of it, as after a fork.
static void keep_in_shared_page(void **page) {
  keep_new(page, 11);
  madvise(page, PAGE, MADV_DONTNEED);
}

static void use_shared_memory(void) {
  void *registered = map(PAGE, MAP_SHARED | MAP_ANONYMOUS, -1);
  __lsan_register_root_region(registered, PAGE);
  keep_in_shared_page(registered);
  if (!prctl(PR_GET_SECCOMP))
    keep_in_shared_page(map(PAGE, MAP_SHARED | MAP_ANONYMOUS, -1));
}

static void map_past_end_of_file(void) {
  int file = memfd_create("short", 0);
  assert(!ftruncate(file, PAGE));
  void *start = map(8 * PAGE, MAP_SHARED, file);
  __lsan_register_root_region(start, 8 * PAGE);
  keep_in_shared_page(start);
}

// Nobody answers the faults. A container may refuse userfaultfd, and then these are plain pages.
static void leave_pages_to_a_pager(void) {
  int pager = syscall(SYS_userfaultfd, UFFD_USER_MODE_ONLY);
  ioctl(pager, UFFDIO_API, &(struct uffdio_api){.api = UFFD_API});
  void *areas[] = {kept = aligned_alloc(PAGE, 8 * PAGE),
                   map(8 * PAGE, MAP_SHARED | MAP_ANONYMOUS, -1),
                   map(8 * PAGE, MAP_PRIVATE | MAP_ANONYMOUS, -1)};
  for (int i = 0; i < 3; i++) {
    madvise(areas[i], 8 * PAGE, MADV_DONTNEED);
    keep_new(areas[i], 12);
    __lsan_register_root_region(areas[i], 8 * PAGE);
    ioctl(pager, UFFDIO_REGISTER,
          &(struct uffdio_register){{(size_t)areas[i], 8 * PAGE}, UFFDIO_REGISTER_MODE_MISSING, 0});
  }
}

static void use_sparse_memory(void) {
  void **table = map(1UL << 31, MAP_PRIVATE | MAP_ANONYMOUS, -1);
  keep_new(table + (1 << 27), 13);
  keep_new(table + (1 << 28) - 1, 13);
  kept = table = calloc(1, 1 << 28);
  keep_new(table + (1 << 24), 14);
}

static void *lose_deep_in_stack(void *unused) {
  void *volatile frame[4096];
  keep_new(frame, 100);
  return unused;
}

// One mapping holds the program's data, and above that three stacks. Old kernels have no markers.
static void finish_threads_behind_guard_markers(void) {
  char *memory = map(PAGE + 3 * (PAGE + STACK), MAP_PRIVATE | MAP_ANONYMOUS, -1);
  keep_new((void **)memory, 15);
  for (int i = 0; i < 3; i++) {
    char *guard = memory + PAGE + i * (PAGE + STACK);
    assert(!madvise(guard, PAGE, GUARD_INSTALL) || !mprotect(guard, PAGE, PROT_NONE));
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, guard + PAGE, STACK);
    pthread_t thread;
    assert(!pthread_create(&thread, &attributes, lose_deep_in_stack, NULL));
    pthread_join(thread, NULL);
  }
}

static void *give_result(void *size) { return calloc(1, (size_t)size); }

static int has_one_thread(void) {
  struct stat tasks;
  assert(!stat("/proc/self/task", &tasks));
  return tasks.st_nlink == 3; // . and .. count too
}

// A result is the program's until a join has dropped it. That is seen only once no other thread runs.
static void drop_a_result(void) {
  pthread_t unjoined, joined;
  pthread_create(&unjoined, NULL, give_result, (void *)16);
  pthread_create(&joined, NULL, give_result, (void *)300);
  pthread_join(joined, NULL);
  while (!has_one_thread())
    usleep(1000);
}

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    void (*run)(void);
    int leaks;
  } cases[] = {{"shared", use_shared_memory, 0},
               {"file", map_past_end_of_file, 0},
               {"pager", leave_pages_to_a_pager, 0},
               {"sparse", use_sparse_memory, 0},
               {"guards", finish_threads_behind_guard_markers, 1},
               {"results", drop_a_result, 1}};
  size_t i = 0;
  while (strcmp(cases[i].name, argv[argc - 1]) != 0)
    i++;
  cases[i].run();
  if (!cases[i].leaks)
    lose(300);
  wipe_stack();
}
