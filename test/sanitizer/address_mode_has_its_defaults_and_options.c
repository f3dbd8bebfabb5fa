// REQUIRES: pass
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %palloc_cc -g -fsanitize=address %s -o program
// RUN: %ends 1 ./program stale | FileCheck %s
// CHECK: ==ERROR: AddressSanitizer: heap-use-after-free on address 0x
// CHECK-NEXT: WRITE of size 1
// CHECK: freed by thread
// CHECK: previously allocated by thread
// CHECK: This report is from Palloc
// CHECK-NEXT: SUMMARY: AddressSanitizer: heap-use-after-free {{.*}}.c:{{[0-9]+:[0-9]+}} in main
//
// RUN: %ends 1 ASAN_OPTIONS=strip_path_prefix=/sanitizer/ ./program leak \
// RUN:   | FileCheck %s --check-prefix=LEAK
// LEAK: ==ERROR: LeakSanitizer: detected memory leaks
// LEAK: Direct leak of 33 byte(s) in 1 object(s) allocated from:
// LEAK-NEXT: #0 {{.*}} in lose address_mode
// LEAK: SUMMARY: AddressSanitizer: 33 byte(s) leaked in 1 allocation(s).
//
// RUN: export PALLOC_OPTIONS=symbolize=0
// RUN: %ends 1 ./program twice | grep 'ERROR: AddressSanitizer: attempting double-free on 0x'
// RUN: %ends 1 ./program null | grep 'AddressSanitizer: SEGV on unknown address 0x000000000000'
// RUN: %ends 1 ./program fpe | grep 'SUMMARY: AddressSanitizer: FPE'
// RUN: %ends 139 ASAN_OPTIONS=handle_segv=0 ./program null | not grep SUMMARY
// RUN: %ends 134 ./program abort | not grep SUMMARY
// RUN: %ends 1 ASAN_OPTIONS=handle_abort=2 ./program abort | grep 'SUMMARY: AddressSanitizer: ABRT'
// RUN: %ends 134 ASAN_OPTIONS=abort_on_error=1,handle_abort=1 ./program stale | grep -c ERROR \
// RUN:   | grep -x 1
// RUN: %ends 134 ASAN_OPTIONS=abort_on_error=true ./program leak
// RUN: %ends 0 ASAN_OPTIONS=detect_leaks=0 ./program leak
// RUN: %ends 0 LSAN_OPTIONS=leak_check_at_exit=0 ./program leak
// RUN: %ends 0 ./program huge | grep 'no memory'
// RUN: %ends 1 ASAN_OPTIONS=allocator_may_return_null=0 ./program huge \
// RUN:   | grep 'SUMMARY: AddressSanitizer: allocation-size-too-big'
// RUN: %ends 0 ASAN_OPTIONS=max_allocation_size_mb=2 ./program grow | grep 'no memory'
// RUN: %ends 0 ./program grow | not grep 'no memory'
//
// Each source wins over those before it.
// RUN: %palloc_cc -fsanitize=address -fsanitize-recover=address -DDEFAULTS %s -o recovering
// RUN: %ends 11 ./recovering stale
// RUN: %ends 12 ASAN_OPTIONS=exitcode=12 ./recovering stale
// RUN: %ends 13 ASAN_OPTIONS=exitcode=12 LSAN_OPTIONS=exitcode=13 ./recovering leak
// RUN: %ends 14 ASAN_OPTIONS=exitcode=12 PALLOC_OPTIONS=symbolize=0:exitcode=14 ./recovering stale
// RUN: %ends 134 ASAN_OPTIONS=exitcode=12 PALLOC_OPTIONS=symbolize=0:as_asan=0 ./recovering stale \
// RUN:   | grep 'SUMMARY: Palloc: heap-use-after-free'
//
// A program that goes on keeps its own status only if it was built to recover.
// RUN: %ends 1 ASAN_OPTIONS=halt_on_error=0 ./program stale | grep finished
// RUN: %palloc_cc -fsanitize=address -fsanitize-recover=all %s -o recovering
// RUN: %ends 0 ASAN_OPTIONS=halt_on_error=0 ./recovering stale | grep SUMMARY
// RUN: %ends 0 ASAN_OPTIONS=halt_on_error=0 ./recovering leak | grep SUMMARY
// RUN: %ends 1 ./recovering leak
//
// RUN: printf '\xef\xbb\xbf# ours\r\nexitcode=9\r\nlog_path="new dir/a:b" log_exe_name=1\r\n' > program.opt
// RUN: %ends 9 ASAN_OPTIONS=include_if_exists=none:include=%%b.opt ./program stale | count 0
// RUN: grep SUMMARY 'new dir'/a:b.program.*
// RUN: %ends 1 ASAN_OPTIONS=include=none ./program | grep "ASAN_OPTIONS: cannot include 'none': No such"
// RUN: echo include=loop > loop && %ends 1 ASAN_OPTIONS=include=loop ./program | grep 'includes itself'
// RUN: %ends 1 ASAN_OPTIONS=detect_leaks=perhaps ./program | grep "ASAN_OPTIONS: bad value 'perhaps'"
//
// RUN: theirs=redzone=64:malloc_context_size=200:quarantine_size_mb=-1:print_stats=1
// RUN: %ends 0 ASAN_OPTIONS=$theirs ./program | not grep -v finished
// RUN: %ends 0 ASAN_OPTIONS=$theirs:verbosity=1 LSAN_OPTIONS=redzone=32 ./program \
// RUN:   | FileCheck %s --check-prefix=UNUSED
// UNUSED: these options have no meaning here
// UNUSED-NEXT: redzone, in ASAN_OPTIONS
// UNUSED-NEXT: print_stats, in ASAN_OPTIONS
// UNUSED-NEXT: redzone, in LSAN_OPTIONS
//
// -fsanitize=leak brings the leak check alone.
// RUN: %palloc_cc -fsanitize=leak %s -o leaky
// RUN: %ends 23 ASAN_OPTIONS=exitcode=5 ./leaky leak | grep 'SUMMARY: LeakSanitizer: 33 byte'
// RUN: %ends 134 ./leaky stale | grep 'SUMMARY: Palloc: heap-use-after-free'
#include "../report/Inputs/hide.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef DEFAULTS
const char *__asan_default_options(void) {
  free(hide(malloc(1))); // comes back for the options
  return "exitcode=10";
}
const char *__lsan_default_options(void) { return "exitcode=11"; }
#endif

static NOINLINE void lose(void) { hide(malloc(33)); }

int main(int argc, char **argv) {
  const char *how = argv[argc - 1];
  char *p = hide(malloc(5));
  free(p);
  if (!strcmp(how, "stale"))
    *p = 1;
  if (!strcmp(how, "twice"))
    free(p);
  if (!strcmp(how, "leak"))
    lose();
  if (!strcmp(how, "null"))
    *(char *)hide(NULL) = 1;
  if (!strcmp(how, "fpe"))
    raise(SIGFPE);
  if (!strcmp(how, "abort"))
    abort();
  p = malloc(1);
  char *grown = realloc(p, !strcmp(how, "huge") ? -opaque(1) : !strcmp(how, "grow") ? 3 << 20 : 2);
  free(grown ? grown : p);
  puts(grown ? "finished" : "no memory");
}
