// REQUIRES: palloc2, native
// RUN: %cc %s %link_palloc2 -o %t
// RUN: env PALLOC_OPTIONS= %t 2>&1 | FileCheck %s --check-prefix=RAN --implicit-check-not=Palloc
// RUN: env PALLOC_OPTIONS=':symbolize=no: log_path="a: b":exitcode=255:exitcode=unset' %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=RAN --implicit-check-not=Palloc
// RAN: main ran
//
// RUN: env PALLOC_OPTIONS=help=1 %t 2>&1 | FileCheck %s --check-prefixes=HELP
// HELP: halt_on_error=1
// HELP-NEXT: Stop at the first report
// HELP: first malloc returned
// HELP-NOT: halt_on_error
// HELP: main ran
//
// RUN: refused() { not env "PALLOC_OPTIONS=$1" %t 2>&1 \
// RUN:   | FileCheck %s -DWHY="$2" --implicit-check-not='main ran'; }
// RUN: refused halt_on_eror=0 "unknown option 'halt_on_eror'; the options are help, halt_on_error,"
// RUN: refused symbolize=maybe "bad value 'maybe' for symbolize; use 0, 1,"
// RUN: refused exitcode=256 "bad value '256' for exitcode; use a whole number from 0 to 255"
// RUN: refused exitcode=-1 "bad value '-1' for exitcode"
// RUN: refused exitcode= "bad value '' for exitcode"
// RUN: refused quarantine_size_mb=18446744073709551617 "bad value '18446744073709551617'"
// RUN: refused quarantine_size_mb=unset "bad value 'unset'"
// RUN: refused help "help has no value"
// RUN: refused "log_path='open" "the value of log_path has no closing quote"
// RUN: refused "log_path=$(seq -s x 2000)" "the value of log_path is longer than"
// RUN: refused "log_path=$(seq -s x 9000)" "longer than"
// CHECK: Palloc: PALLOC_OPTIONS: [[WHY]]
#include "Inputs/hide.h"

#include <stdio.h>
#include <stdlib.h>

// Runs before libc has set `environ`.
static void earliest(void) {
  free(hide(malloc(1)));
  fputs("first malloc returned\n", stderr);
}
__attribute__((section(".preinit_array"), used)) static void (*preinit)(void) = earliest;

int main(void) { fputs("main ran\n", stderr); }
