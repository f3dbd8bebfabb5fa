// An aligned word that starts inside its object: full reports it and names the option that allows
// it, and harden lets it pass. Neither excuses anything else.
// RUN: %palloc_cc -O2 %s -o %t.full
// RUN: %palloc_cc -O2 --palloc-level=harden %s -o %t.harden
// RUN: not --crash %t.full word 8 2>&1 | FileCheck %s
// RUN: not --crash %t.full vector 0 2>&1 | FileCheck %s
// RUN: not --crash %t.full global 8 2>&1 | FileCheck %s
// RUN: export PALLOC_OPTIONS=allow_aligned_overreads=1
// RUN: for what in 'word 8' 'vector 0' 'global 8'; do %t.full $what || exit; done
// RUN: not --crash %t.full word 7 2>&1 | FileCheck %s --check-prefix=OTHER
// RUN: unset PALLOC_OPTIONS
// RUN: for what in 'word 8' 'vector 0' 'global 8'; do %t.harden $what || exit; done
// RUN: for what in 'word 7' 'word 16' 'update 8' 'copy 16'; do \
// RUN:   not --crash %t.harden $what 2>&1 | FileCheck %s --check-prefix=OTHER || exit; done
// RUN: %palloc_cc -O2 --palloc-level=harden -DSCALAR %s -o %t.scalar
// RUN: not --crash %t.scalar sum 64 2>&1 | FileCheck %s --check-prefix=OTHER
// CHECK: buffer-overflow
// CHECK: may be deliberate{{.*}}allow_aligned_overreads=1
// OTHER: heap-buffer-overflow
// OTHER-NOT: deliberate
#include <stdlib.h>
#include <string.h>

typedef long word __attribute__((aligned(1)));
typedef char vector __attribute__((vector_size(16)));

_Alignas(8) char table[13];
char *volatile text;
char copy[64];

int main(int argc, char **argv) {
  text = calloc(1, 13);
  long n = atol(argv[2]);
  if (!strcmp(argv[1], "word"))
    (void)*(volatile word *)(text + n);
  if (!strcmp(argv[1], "global"))
    (void)*(volatile word *)(table + n);
#ifndef SCALAR
  if (!strcmp(argv[1], "vector"))
    (void)*(volatile vector *)(text + n);
#endif
  if (!strcmp(argv[1], "sum")) {
    char total = 0;
    text = calloc(1, 63);
    for (char *p = text, *end = p + n; p < end; p++)
      total += *p;
    copy[0] = total;
  }
  if (!strcmp(argv[1], "update"))
    ++*(word *)(text + n);
  if (!strcmp(argv[1], "copy"))
    memcpy(copy, text, n);
  return 0;
}
