// REQUIRES: x86_64
// RUN: for flags in '-masm=intel' '-masm=intel -fno-integrated-as' '-fno-integrated-as -fPIC'; do \
// RUN:   %palloc_cc -O2 $flags %s -o %t && %t && not --crash %t over 2>&1 | FileCheck %s || exit; done
// CHECK: heap-buffer-overflow
#include <stdlib.h>

char *volatile cells;

__attribute__((noinline)) void set(char *cell) { *cell = 1; }

int main(int argc, char **argv) {
  cells = malloc(8);
  set(cells + 6 + argc);
}
