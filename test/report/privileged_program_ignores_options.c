// The kernel marks a set-uid program with AT_SECURE. Making a real one takes root.
// REQUIRES: palloc2, native
// RUN: %cc %s %S/Inputs/double_free.c %libdir/libpalloc2.a -Wl,--wrap=getauxval -g -o %t
// RUN: not --crash env PALLOC_OPTIONS=exitcode=0:log_path=%t.log:unknown=1 %t 2>&1 | FileCheck %s
// CHECK: ERROR: Palloc: double-free
// It starts no symbolizer either.
// CHECK: SUMMARY: Palloc: double-free ({{.*}}+0x{{[0-9a-f]+}}){{$}}
#include <sys/auxv.h>

unsigned long __real_getauxval(unsigned long type);

unsigned long __wrap_getauxval(unsigned long type) {
  return type == AT_SECURE ? 1 : __real_getauxval(type);
}
