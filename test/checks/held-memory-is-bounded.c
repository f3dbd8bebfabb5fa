// RUN: env PALLOC_OPTIONS=sweep_percent=0 %cases --build=-O2 -- %palloc_cc -pthread %s
#include "held.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <malloc.h>
#include <palloc.h>
#include <pthread.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

enum { TABLE_LENGTH = 200000 };
static char *volatile table[TABLE_LENGTH];

/* With `gaps`, live objects keep the held ones from giving their pages back. */
static void fill_table(int count, size_t size, bool gaps) {
  for (int i = 0; i < count; i++) {
    table[i] = memset(malloc(size), 1, size);
    if (!gaps || i % 16)
      free(table[i]);
  }
}

CLEAN(a_table_of_freed_addresses_stays_within_the_cap) {
  fill_table(TABLE_LENGTH, 1000, true);
  EXPECT(peak_mib() < 64);
}

REPORTS(the_oldest_go_first, REACHED FREED) {
  fill_table(60000, 1000, true);
  /* What this frees is in the table too, and newer still, so it stops after one sweep's worth. */
  EXPECT(!any_comes_back(&(disguised){disguise(table[58001])}, 1, 1000, 8 * MIB));
  reached();
  read_at(table[58001], 0);
}

REPORTS(objects_without_their_pages_stay_held, REACHED "double-free") {
  fill_table(80000, 1000, false);
  EXPECT(peak_mib() < 48);
  EXPECT(!comes_back(disguise(table[1000]), 1000));
  reached();
  free(table[1000]);
}

REPORTS(large_objects_give_their_pages_back, REACHED "1048576-byte") {
  fill_table(60, MIB, false);
  EXPECT(peak_mib() < 24);
  reached();
  read_at(table[0], 0);
}

CLEAN(a_large_heap_does_not_double) {
  for (int i = 0; i < 150000; i++)
    table[i] = bytes(1000);
  EXPECT(!any_comes_back(NULL, 0, 1000, 200 * MIB));
  EXPECT(peak_mib() < 300); /* with the room table, which adds an eighth */
}

/* As in a fuzzer, whose own tables are most of what a sweep reads. */
CLEAN(buffers_that_are_hardly_touched_wait_longer) {
  table[0] = memset(malloc(24 * MIB), 1, 24 * MIB);
  EXPECT(!any_comes_back(NULL, 0, 1000, 2 * MIB));
  malloc_trim(0); /* Now it is known how much that is. */
  char *volatile place;
  disguised address = dangle(&place, 32 * KIB, 0);
  place = NULL;
  wipe_stack();
  EXPECT(!any_comes_back(&address, 1, 32 * KIB, 60 * MIB));
  EXPECT(any_comes_back(&address, 1, 32 * KIB, 200 * MIB));
}

CLEAN(all_is_released_before_an_allocation_fails) {
  struct rlimit limit = {200 * MIB, 200 * MIB};
  EXPECT(!setrlimit(RLIMIT_AS, &limit));
  for (int i = 0; i < 100; i++) {
    EXPECT(table[i] = malloc(10 * MIB + i % 3 * 5 * MIB));
    free(table[i]);
  }
}

static void churn(void) { EXPECT(!any_comes_back(NULL, 0, 1000, 16 * MIB)); }

static void *churn_on_thread(void *unused) {
  char frame[6 * KIB];
  unknown(frame);
  churn();
  return unused;
}

static void run_thread(size_t stack_size) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_size);
  EXPECT(!pthread_create(&thread, &attributes, churn_on_thread, NULL));
  EXPECT(!pthread_join(thread, NULL));
}

CLEAN(a_sweep_fits_the_smallest_stack) { run_thread(PTHREAD_STACK_MIN); }

static void protect_some_pages(void) {
  static _Alignas(64 * KIB) char global[64 * KIB];
  size_t page = getpagesize();
  EXPECT(!mprotect(global, page, PROT_NONE));
  EXPECT(!mprotect(valloc(100), page, PROT_NONE));
  EXPECT(!mprotect((void *)((uintptr_t)(bytes(3 * page) + page) & -page), page, PROT_NONE));
  EXPECT(!mprotect(memset(valloc(40 * MIB), 1, 2 * page), page, PROT_NONE));
}

CLEAN(protected_pages_are_passed_over) {
  protect_some_pages();
  churn();
  run_thread(MIB);
}

#define ALLOW(name)                                                                                \
  BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_##name, 0, 1),                                           \
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)

static void allow_only_what_glibc_needs(void) {
  struct sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      ALLOW(mmap),
      ALLOW(munmap),
      ALLOW(mremap),
      ALLOW(mprotect),
      ALLOW(futex),
      ALLOW(write),
      ALLOW(exit_group),
      ALLOW(madvise),
      ALLOW(clone),
      ALLOW(clone3),
      ALLOW(rseq),
      ALLOW(set_robust_list),
      ALLOW(rt_sigprocmask),
      ALLOW(rt_sigaction),
      ALLOW(exit),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS)};
  struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
  EXPECT(!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
  EXPECT(!prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter));
}

CLEAN(sweeps_go_on_in_a_sandbox) {
  protect_some_pages();
  allow_only_what_glibc_needs();
  disguised address = dangle(&table[0], 200, 0);
  EXPECT(!comes_back(address, 200));
  table[0] = NULL;
  EXPECT(comes_back(address, 200));

  run_thread(MIB);
  char *volatile local;
  EXPECT(!comes_back(dangle(&local, 200, 0), 200));
}

static void *churn_for_ever(void *unused) {
  for (;;)
    churn_on_thread(unused);
}

/* The other thread is often frozen in the middle of a sweep. */
CLEAN(a_thread_that_froze_the_heap_may_free) {
  pthread_t thread;
  EXPECT(!pthread_create(&thread, NULL, churn_for_ever, NULL));
  for (int round = 0; round < 4; round++) {
    churn();
    palloc_freeze();
    churn();
    palloc_thaw();
  }
}

/* The slow path caches the roots that it has excused. */
CLEAN(the_runtimes_own_tables_hold_nothing) {
  enum { ROWS = 32, SIZE = 200 };
  disguised rows[ROWS];
  for (int i = 0; i < ROWS; i++) {
    table[i] = bytes(SIZE) - 24;
    write_at(table[i], 24);
    rows[i] = disguise(table[i] + 24);
  }
  for (int i = 0; i < ROWS; i++) {
    table[i] = NULL;
    free(reveal(rows[i]));
  }
  EXPECT(comes_back(rows[ROWS / 2], SIZE));
}
