// REQUIRES: pass
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %palloc_cc -fsanitize=address -fno-builtin -w %s -o program
// RUN: export PALLOC_OPTIONS=symbolize=0
// RUN: %ends 0 ASAN_OPTIONS=help=1 ./program - | grep -x 'Available flags for AddressSanitizer:'
//
// RUN: %ends 0 ASAN_OPTIONS=detect_write_exec=1 ./program - \
// RUN:   | grep 'warning: detect_write_exec=1, in ASAN_OPTIONS, is not honoured'
// RUN: %ends 0 ASAN_OPTIONS=detect_write_exec=1:detect_write_exec=false:color=never:typo=1 ./program - | count 0
// RUN: %ends 0 ASAN_OPTIONS=color=never:typo=1:verbosity=1 ./program - | grep -A1 'found 1 unrecognized' | grep typo
//
// RUN: for pair in global:report_globals heap:poison_heap heap:poison_partial print:check_printf \
// RUN:     count:check_printf; do \
// RUN:   %ends 1 ./program ${pair%%:*} && %ends 0 ASAN_OPTIONS=${pair#*:}=0 ./program ${pair%%:*} || exit 1; done
// RUN: %ends 1 ASAN_OPTIONS=poison_partial=0:poison_heap=0 ./program global
// RUN: %ends 1 ASAN_OPTIONS=halt_on_error=0:suppress_equal_pcs=0 ./program heap | grep -c SUMMARY | grep -x 3
// RUN: %ends 0 ./program radix
// RUN: %ends 0 ./program zero
// RUN: %ends 7 ASAN_OPTIONS=allocator_frees_and_returns_null_on_realloc_zero=0 ./program zero
// RUN: %ends 1 ASAN_OPTIONS=log_path=log:log_suffix=.txt:print_module_map=1 ./program heap
// RUN: grep 'End of process memory map' log.*.txt
//
// RUN: for how in signal sigaction; do %ends 0 ./program $how || exit 1; \
// RUN:   for option in handle_segv=2 allow_user_segv_handler=0; do \
// RUN:     %ends 1 ASAN_OPTIONS=$option ./program $how | grep 'SUMMARY.*SEGV' || exit 1; done; done
// RUN: %ends 0 ASAN_OPTIONS=handle_segv=2:handle_segv=1:handle_abort=2 ./program signal
//
// RUN: %ends 1 ASAN_OPTIONS=hard_rss_limit_mb=40 ./program grow | grep 'hard rss limit exhausted (40Mb vs'
// RUN: %ends 1 ASAN_OPTIONS=mmap_limit_mb=60 ./program grow | grep 'exceeds mmap_limit_mb (60Mb)'
// RUN: %ends 0 ASAN_OPTIONS=mmap_limit_mb=60 ./program - | count 0
// RUN: %ends 0 ASAN_OPTIONS=soft_rss_limit_mb=40 ./program grow | grep 'soft rss limit exhausted'
// RUN: %ends 0 ASAN_OPTIONS=hard_rss_limit_mb=4000 ./program leave | count 0
//
// RUN: %ends 0 ./program known | count 0
// RUN: %ends 1 PALLOC_OPTIONS= ./program deep
// RUN: %ends 0 PALLOC_OPTIONS=malloc_context_size=200 ./program deep
//
// Coverage brings compiler-rt, which has its own counters and its own sigaction.
// RUN: %palloc_cc -fsanitize=address -fsanitize-coverage=trace-pc-guard -w %s -o covered
// RUN: mkdir 'a b' dead && %ends 0 ./covered - && not ls *.sancov
// RUN: %ends 0 'ASAN_OPTIONS=coverage=1:coverage_dir="a b"' ./covered - && test -s 'a b'/covered.*.sancov
// RUN: %ends 1 ASAN_OPTIONS=coverage=1:coverage_dir=dead:handle_segv=2 ./covered sigaction | grep 'SUMMARY.*SEGV'
// RUN: test -s dead/covered.*.sancov
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *__asan_default_suppressions(void) { return "interceptor_name:strnlen"; }
const char *__lsan_default_suppressions(void) { return "leak:start_deep"; }

static char table[16], *volatile kept, *volatile nowhere;

static void swallow(int number) { _exit(0); }

static void descend(int depth) {
  for (int i = 0; i < (depth ? 1 : 9); i++)
    depth ? descend(depth - 1) : (void)(*(char *)malloc(40) = 0);
}

static void start_deep(void) { descend(120); }

/* Waits for the limit, however long that takes. */
static void grow(void) {
  kept = memset(malloc(64 << 20), 1, 64 << 20);
  for (void *p; (p = malloc(2 << 20)); usleep(10000))
    free(p);
}

#define IF(how) if (!strcmp(argv[1], how))

int main(int argc, char **argv) {
  char *block = kept = memset(malloc(5), 'x', 5);
  IF("global") kept = table, kept[16 + argc] = 0, kept = block;
  IF("heap") for (int i = 5; i < 8; i++) table[0] = block[i];
  IF("print") printf("%.6s\n", block);
  IF("count") printf("%n", block + 4);
  IF("radix") return strtol(block + 5, NULL, -argc);
  IF("known") table[0] = strnlen(block, 6);
  IF("zero") return (kept = realloc(block, 0)) ? 7 : 0;
  IF("signal") signal(SIGSEGV, swallow), *nowhere = 1;
  IF("sigaction")
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = swallow}, NULL), *nowhere = 1;
  IF("grow") free(block), grow();
  IF("leave") pthread_exit(NULL);
  IF("deep") start_deep();
}
