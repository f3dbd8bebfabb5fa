// Any call that is not on the list kills the process.
// REQUIRES: native
// RUN: %build_both
// RUN: %run_both
// RUN: %each_heap env PALLOC_OPTIONS=sandboxed=1 %t.@heap@ filter_that_comes_unannounced
// RUN: %if pass %{ %palloc_cc %flags %s -o %t && %t %}
#include "Inputs/test.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

static const int for_malloc[] = {SYS_mmap,       SYS_munmap, SYS_mremap, SYS_futex,
                                 SYS_exit_group, SYS_write,  SYS_pread64 /* for the test itself */};
static const int for_threads[] = {
    SYS_clone,          SYS_clone3,   SYS_rseq,    SYS_set_robust_list,
    SYS_rt_sigprocmask, SYS_mprotect, SYS_madvise, SYS_exit};

enum { COUNT = 40000, SIZE = 2500 };
static void *objects[COUNT];
static pthread_barrier_t barrier;

static size_t allow(struct sock_filter *rules, const int *calls, size_t count) {
  for (size_t i = 0; i < count; i++) {
    rules[2 * i] = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, calls[i], 0, 1);
    rules[2 * i + 1] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
  }
  return 2 * count;
}

static void confine(bool with_threads) {
  struct sock_filter rules[64] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr))};
  size_t count = 1 + allow(rules + 1, for_malloc, COUNT_OF(for_malloc));
  count += allow(rules + count, for_threads, with_threads ? COUNT_OF(for_threads) : 0);
  rules[count++] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS);
  struct sock_fprog filter = {count, rules};
  if (getenv("PALLOC_OPTIONS"))
    REQUIRE(syscall(SYS_prctl, PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
  else
    REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
  REQUIRE(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_TSYNC, &filter) == 0);
}

static void *fill(void *unused) {
  for (int i = 0; i < COUNT; i++)
    objects[i] = new_filled(SIZE, 1);
  return unused;
}

static void free_all(void) {
  for (int i = 0; i < COUNT; i++)
    free(objects[i]);
}

static void one_thread(void) {
  int statm = open("/proc/self/statm", O_RDONLY);
  confine(false);
  fill(NULL);
  free_all();
  char text[100] = {0};
  REQUIRE(pread(statm, text, sizeof text - 1, 0) > 0);
  REQUIRE(strtoul(strchr(text, ' '), NULL, 10) * getpagesize() < (size_t)COUNT * SIZE / 2);
  for (size_t size = 20 * KIB; size < 100 * MIB; size *= 3) {
    free(new_filled(size / 8, 1));
    char *p = calloc(1, size / 8);
    REQUIRE(is_filled(p, 0, size / 8) && (p = realloc(p, size)));
    free(p);
  }
  malloc_trim(0);
}

static void filter_that_comes_unannounced(void) {
  confine(false);
  for (int i = 0; i < 10; i++)
    new_filled(100 * KIB, 1);
  free(malloc(40 * MIB));
  malloc_trim(0);
}

static void *fill_and_wait(void *unused) {
  fill(NULL);
  pthread_barrier_wait(&barrier);
  pthread_barrier_wait(&barrier);
  return unused;
}

static void *allocate_once(void *unused) { return malloc(1); }

static void threads_from_before_and_after(void) {
  pthread_barrier_init(&barrier, NULL, 2);
  pthread_t old = start_thread(fill_and_wait, NULL);
  pthread_barrier_wait(&barrier);
  confine(true);
  free_all();
  malloc_trim(0);
  pthread_barrier_wait(&barrier);
  pthread_join(old, NULL);
  run_thread(allocate_once, NULL);
}

SCENARIOS(SCENARIO(one_thread), SCENARIO(filter_that_comes_unannounced),
          SCENARIO(threads_from_before_and_after))
