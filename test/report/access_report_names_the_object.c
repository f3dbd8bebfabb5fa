// REQUIRES: pass
// RUN: %palloc_cc -O2 -g %s -o %t
// RUN: says() { not --crash %t $1 $2 2>&1 \
// RUN:   | FileCheck %s -DKIND=$1 -DWHERE="$3" --check-prefixes=CHECK$4; }
// RUN: says heap 15 '2 bytes after the 13-byte heap object'
// RUN: says heap -1 '1 byte before the 13-byte heap object'
// RUN: says heap 10 '10 bytes inside' ,STRADDLE
// RUN: says stack 20 '0 bytes after the 20-byte stack object' ,STACK
// RUN: says global 31 '1 byte after the 30-byte global object' ,GLOBAL
// CHECK: =={{[0-9]+}}==ERROR: Palloc: [[KIND]]-buffer-overflow on address [[P:0x[0-9a-f]+]]
// CHECK-NEXT: WRITE of size 4 at [[P]] {{.*}}in thread
// CHECK-NEXT: #0 {{.*}} in poke
// CHECK-NEXT: #1 {{.*}} in main
// CHECK: [[P]] is located [[WHERE]]
// STRADDLE-SAME: and the access runs 1 byte past its end
// STACK-SAME: 'local' in main
// GLOBAL-SAME: 'table' defined at {{.*}}.c:
// CHECK: SUMMARY: Palloc: [[KIND]]-buffer-overflow {{.*}}.c:{{[0-9]+}} in poke
//
// The harden level prints no symbols, and would not even run a symbolizer that it was given.
// RUN: %palloc_cc --palloc-level=harden -O2 -g %s -o %t
// RUN: not --crash env PALLOC_OPTIONS=external_symbolizer_path=/nonexistent %t heap 15 2> %t.log
// RUN: not grep external_symbolizer_path %t.log
// RUN: FileCheck %s --check-prefix=BRIEF < %t.log
// BRIEF: {{^}}SUMMARY: Palloc: heap-buffer-overflow ({{.*}}+0x{{[0-9a-f]+}}): WRITE of size 4 at
// BRIEF-SAME: 2 bytes after the 13-byte heap object [0x
#include "Inputs/hide.h"

#include <stdlib.h>
#include <string.h>

char table[30];

static NOINLINE void poke(char *p, long offset) { memcpy(p + offset, &(int){1}, sizeof(int)); }

int main(int argc, char **argv) {
  char local[20];
  char *p = argv[1][0] == 'h' ? malloc(13) : argv[1][0] == 's' ? local : table;
  poke(hide(p), atol(argv[argc - 1]));
}
