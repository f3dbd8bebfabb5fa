// REQUIRES: pass
// RUN: %palloc_cc -g -fsanitize=address -fno-builtin -pthread -w %s -o %t
// RUN: %ends 1 ASAN_OPTIONS=dedup_token_length=2:print_cmdline=1 %t call | FileCheck %s
// CHECK: #0 0x{{.*}} in strcpy (
// CHECK-NEXT: #1 0x{{.*}} in greet {{.*}}.c:{{[0-9]+:[0-9]+$}}
// CHECK: DEDUP_TOKEN: strcpy--greet{{$}}
// CHECK: SUMMARY: AddressSanitizer: global-buffer-overflow {{.*}} in greet
// CHECK: Command: {{.*}} call
// RUN: %ends 1 'ASAN_OPTIONS=stack_trace_format="[%%n|%%f|%%S]":symbolize_vs_style=1' %t call \
// RUN:   | grep -E '^\[1\|greet\|.*\.c\([0-9]+,[0-9]+\)\]$'
//
// RUN: %ends 1 %t thread | FileCheck %s --check-prefix=THREAD
// THREAD: WRITE of size 1 at {{.*}} in thread [[INNER:[0-9]+]]
// THREAD: Thread [[INNER]] created by thread [[OUTER:[0-9]+]] here:
// THREAD-NEXT: in delegate
// THREAD: Thread [[OUTER]] created by thread
// THREAD-NEXT: in main
// THREAD-NOT: created by
//
// RUN: export ASAN_OPTIONS=symbolize=0
// RUN: for pair in negative:negative-size-param vla:dynamic-stack-buffer-overflow \
// RUN:     before:stack-buffer-overflow tail:heap-buffer-overflow middle:use-after-poison \
// RUN:     size:bad-malloc_usable_size; do \
// RUN:   %ends 1 %t ${pair%%:*} | grep "SUMMARY: AddressSanitizer: ${pair#*:} " || exit 1; done
// RUN: for pair in product:calloc-overflow huge:allocation-size-too-big \
// RUN:     align:invalid-posix-memalign-alignment; do \
// RUN:   %ends 0 %t ${pair%%:*} && %ends 1 LSAN_OPTIONS=allocator_may_return_null=0 %t ${pair%%:*} \
// RUN:     | grep "SUMMARY: AddressSanitizer: ${pair#*:} " || exit 1; done
// RUN: %ends 0 %t huge | grep 'set allocator_may_return_null=0'
//
// Without the flag, all is as before.
// RUN: export PALLOC_OPTIONS=as_asan=0:symbolize=0
// RUN: for how in vla before; do %ends 134 %t $how | grep 'Palloc: stack-buffer-overflow' || exit 1; done
// RUN: %ends 134 %t call | not grep 'in strcpy'
// RUN: %ends 0 %t huge | count 0
// RUN: %ends 0 %t size | count 0
#include <malloc.h>
#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>

static char name[4];
static void *volatile kept;

static void greet(void) { strcpy(name, "stranger"); }

static void *overflow(void *p) { return (void *)(long)(((char *)p)[21] = 1); }

static void *delegate(void *p) {
  pthread_t thread;
  pthread_create(&thread, NULL, overflow, p);
  return (void *)(long)pthread_join(thread, NULL);
}

#define IF(how) if (!strcmp(argv[1], how))

int main(int argc, char **argv) {
  char *block = kept = malloc(21), fixed[8], varying[argc];
  pthread_t thread;
  if ((long)varying % 32)
    return 3;
  IF("call") greet();
  IF("thread") pthread_create(&thread, NULL, delegate, block), pthread_join(thread, NULL);
  IF("negative") memset(block, 0, -argc);
  IF("vla") varying[argc] = 1;
  IF("before") fixed[1 - argc] = 1;
  IF("tail") __asan_poison_memory_region(block + 18, 3), block[19] = 1;
  IF("middle") __asan_poison_memory_region(block + 8, 8), block[9] = 1;
  IF("size") malloc_usable_size(block + 1);
  IF("product") return calloc(-1, argc) != NULL;
  IF("huge") return malloc(1UL << 50) != NULL;
  IF("align") return !posix_memalign((void **)&block, 24, 8);
}
