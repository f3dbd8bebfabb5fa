// RUN: %cc -w -DLIBRARY -O1 -c -fPIC %s -o %t.o
// RUN: %palloc_cc -w -g -fsanitize=address %s %t.o -o %t
// RUN: not %t small 2>&1 | FileCheck %s
// CHECK: heap-use-after-free
// CHECK-NEXT: earlier WRITE, found at exit
// CHECK: the freed 40-byte heap object
// CHECK: freed by
// CHECK: in drop
// CHECK: allocated by
// CHECK: in make
// CHECK: SUMMARY: {{.*}} in drop
//
// A leak does not hide it.
// RUN: not %t with_leak 2>&1 | FileCheck %s
//
// RUN: export ASAN_OPTIONS=symbolize=0:detect_leaks=0
// RUN: for each in last_byte swapped large blank moved; do \
// RUN:   not %t $each 2>&1 | grep 'earlier WRITE' || exit; done
// RUN: ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=0 not %t released 2>&1 | grep 'was released'
// RUN: ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=1 not %t small 2>&1 | grep 'earlier WRITE'
// RUN: ASAN_OPTIONS=$ASAN_OPTIONS:detect_write_after_free=0 %t small
// RUN: %t far && PALLOC_OPTIONS=max_free_check_size=9000 not %t far 2>&1 | grep 'earlier WRITE'
// RUN: %t innocent
//
// A store that a check has reported is not reported again.
// RUN: PALLOC_OPTIONS=halt_on_error=0 not %t checked 2>&1 | grep SUMMARY | count 1
//
// The library that is preloaded in place of AddressSanitizer's holds freed objects too.
// RUN: %clang -w %s %t.o -o %t.plain
// RUN: %ends 1 LD_PRELOAD=$(%palloc_cc -print-file-name=libasan.so) %t.plain small | grep 'earlier WRITE'
//
// Without the flag it takes the option.
// RUN: %palloc_cc -w --palloc-level=harden %s %t.o -o %t.harden && %t.harden small
// RUN: PALLOC_OPTIONS=detect_write_after_free=1:symbolize=0 not --crash %t.harden small 2>&1 | \
// RUN:   grep 'freed by'
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

void increment(char *byte), swap_ends(long *words, int count);

#ifdef LIBRARY
void increment(char *byte) { ++*byte; }

void swap_ends(long *words, int count) {
  long first = words[0];
  words[0] = words[count - 1];
  words[count - 1] = first;
}
#else
static char *make(size_t size) { return memset(malloc(size), 1, size); }

static char *drop(char *object) {
  free(object);
  return object;
}

__attribute__((noinline)) static void store_and_forget(void) { increment(drop(make(40))); }

static void churn(int rounds) {
  for (int i = 0; i < rounds; i++)
    free(realloc(make(1 + i % 5000), 1 + i % 7001));
}

static void innocent(void) {
  enum { PAGE = 1 << 16 };
  char *guarded = aligned_alloc(PAGE, 2 * PAGE), *advised = aligned_alloc(PAGE, PAGE);
  char *kept = make(100);
  if (realloc(kept, SIZE_MAX / 4))
    abort();
  increment(kept);
  free(kept);
  churn(20000);
  mprotect(guarded, PAGE, PROT_NONE);
  free(guarded);
  /* What the kernel may do at any time after MADV_FREE. */
  madvise(drop(memset(advised, 1, PAGE)), PAGE, MADV_DONTNEED);
}

#define WHEN(name) if (strcmp(argv[1], #name) == 0)

int main(int argc, char **argv) {
  WHEN(small) increment(drop(make(40)) + 20);
  WHEN(with_leak) {
    for (int i = 0; i < 100; i++)
      increment(make(50));
    increment(drop(make(40)));
  }
  WHEN(last_byte) increment(drop(make(1001)) + 1000);
  WHEN(swapped) swap_ends((long *)drop(memset(make(72), 2, 8)), 7);
  WHEN(large) increment(drop(make(300000)) + 100);
  WHEN(blank) increment(drop(calloc(1, 300000)) + 8);
  WHEN(far) increment(drop(make(8000)) + 7000);
  WHEN(checked) * drop(make(40)) = 2;
  WHEN(innocent) innocent();
  WHEN(moved) {
    char *old = make(40);
    if (realloc(old, 4000))
      increment(old);
  }
  WHEN(released) {
    for (int i = 0; i < 10; i++)
      store_and_forget();
    churn(20000);
  }
  return 0;
}
#endif
