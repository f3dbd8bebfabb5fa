// REQUIRES: palloc2, native
// RUN: rm -rf %t && mkdir -p %t/elsewhere && cd %t
// RUN: %cc -g %s %link_palloc2 -o program
// RUN: status=0; PALLOC_OPTIONS='log_path="my log":exitcode=42' ./program 2> stderr || status=$?
// RUN: test $status = 42 && count 0 < stderr
// The child has a file of its own, and neither follows the program to another directory.
// RUN: ls "my log".* | count 2
// RUN: for log in "my log".*; do FileCheck %s -DPID=${log##*.} < "$log" || exit 1; done
// CHECK: ==[[PID]]==ERROR: Palloc: bad-free
// CHECK: which is not in the heap
// CHECK: SUMMARY: Palloc: bad-free
//
// RUN: not --crash env PALLOC_OPTIONS=log_path=missing/log ./program 2>&1 \
// RUN:   | FileCheck %s --check-prefix=MISSING
// MISSING: cannot open the log file '{{.*}}missing/log.{{.*}}' (No such file or directory)
// MISSING: SUMMARY: Palloc: bad-free
#include "Inputs/hide.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static long global[8];

int main(void) {
  free(hide(malloc(1)));
  if (chdir("elsewhere") != 0)
    return 1;
  if (fork())
    wait(NULL);
  free(hide(&global[4]));
}
