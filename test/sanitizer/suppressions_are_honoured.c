// REQUIRES: pass
// RUN: rm -rf %t && mkdir -p %t/elsewhere && cd %t
// RUN: %palloc_cc -g %s -o program
// RUN: export PALLOC_OPTIONS=detect_leaks=1
// RUN: with() { printf "$2" > list; %ends $1 LSAN_OPTIONS=exitcode=5:suppressions=list ./program; }
//
// What a suppressed object points to is suppressed with it.
// RUN: with 23 'leak:vendor_open\n' | FileCheck %s
// CHECK: Direct leak of 50 byte(s)
// CHECK-NOT: leak of
// CHECK: Suppressions used:
// CHECK: 1 16 vendor_open
// CHECK: SUMMARY: Palloc: 50 byte(s) leaked in 1 allocation(s).
//
// RUN: with 0 '\xef\xbb\xbf# known\r\n\r\n  leak:^vend*n$  # theirs\r\n\tleak: own_'
// RUN: printf 'leak:are_honoured.c\r\n' | iconv -t UTF-16 > wide
// RUN: (cd elsewhere && %ends 0 PALLOC_OPTIONS=detect_leaks=1:suppressions=wide ../program)
// RUN: with 23 'leak:^endor\nleak:vendor$\nleak:own*x\n' | grep '96 byte(s) leaked in 3'
// RUN: %ends 23 BUILT_IN=leak:own_start ./program | grep '46 byte(s) leaked in 2'
//
// RUN: export PALLOC_OPTIONS=detect_leaks=1:symbolize=0
// RUN: with 0 'leak:/program$'
// RUN: with 1 '# one\r\n\r\nlaek:vendor\r\n' | grep "list:3: bad line 'laek:vendor'; write leak:PATTERN"
// RUN: with 1 'leak:\n' | grep "list:1: bad line 'leak:'"
// RUN: with 1 'l\0e\0a\0k\0' | grep "cannot read 'list': it holds a NUL byte"
// RUN: %ends 23 LSAN_OPTIONS=suppressions=none ./program | grep "cannot read 'none': No such file"
// RUN: %ends 1 PALLOC_OPTIONS=detect_leaks=1:suppressions=none ./program | not grep SUMMARY
//
// AddressSanitizer's own file is about library calls.
// RUN: call() { echo "$2" > list; \
// RUN:   %ends $1 PALLOC_OPTIONS=as_asan=1:detect_leaks=0 ASAN_OPTIONS=suppressions=list ./program call; }
// RUN: call 0 interceptor_name:memchr
// RUN: call 0 interceptor_via_fun:vendor_search
// RUN: call 1 interceptor_name:strlen | grep 'SUMMARY: AddressSanitizer: heap-buffer-overflow'
#include "../report/Inputs/hide.h"

#include <stdlib.h>
#include <string.h>

const char *__lsan_default_suppressions(void) { return getenv("BUILT_IN"); }

static void *helper(void) { return malloc(30); }
static void **vendor_open(void) { return calloc(1, 16); }
static void own_start(void) { hide(malloc(50)); }

static void vendor_search(void) {
  for (int i = 0; i < 100; i++)
    hide(memchr(calloc(1, 5), 1, opaque(6)));
}

static void start(void) {
  *vendor_open() = helper();
  own_start();
}

int main(int argc, char **argv) {
  if (!strcmp(argv[argc - 1], "call"))
    vendor_search();
  start();
}
