// REQUIRES: pass
// RUN: for flags in -O1 -fsanitize=undefined; do \
// RUN:   rm -f %t.log.*; %palloc_cc -g $flags %s -o %t || exit 1; \
// RUN:   status=0; PALLOC_OPTIONS=exitcode=7 %t %t.log > %t.out 2> %t.err || status=$?; \
// RUN:   test $status = 7 && count 0 < %t.err && \
// RUN:   FileCheck %s < "$(cat %t.out)" && \
// RUN:   not --crash %t stderr 2>&1 | FileCheck %s || exit 1; done
// CHECK: #{{[01]}} {{.*}} in main
// CHECK: ERROR: Palloc: heap-buffer-overflow
// CHECK: SUMMARY: Palloc: heap-buffer-overflow
// CHECK: #{{[01]}} {{.*}} in on_death
//
// Both checkers report in one program.
// RUN: not --crash %t stderr overflow 2>&1 | FileCheck %s --check-prefix=BOTH
// BOTH: runtime error: signed integer overflow
// BOTH: SUMMARY: Palloc: heap-buffer-overflow
#include "../report/Inputs/hide.h"

#include <limits.h>
#include <sanitizer/common_interface_defs.h>
#include <stdio.h>
#include <stdlib.h>

static void on_death(void) {
  __sanitizer_print_stack_trace();
  keep_frame();
}

int main(int argc, char **argv) {
  __sanitizer_set_report_path(argv[1]);
  __sanitizer_set_death_callback(on_death);
  const char *path = __sanitizer_get_report_path();
  puts(path ? path : "");
  fflush(stdout);
  __sanitizer_print_stack_trace();
  opaque(INT_MAX - 2 + argc);
  char *p = hide(malloc(5));
  p[opaque(5)] = 1;
}
