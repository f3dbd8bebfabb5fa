// Compile time grows faster than the number of blocks. Past a limit, a call is checked without the
// filter that would add two.
// RUN: %palloc_cc -O1 -S -emit-llvm %s -o %t.ll
// RUN: grep -c 'call .*@__palloc_check_call' %t.ll | grep -x 500
// RUN: grep -c 'br i1' %t.ll | grep -x 256
#define FIVE(x) x x x x x

void load_all(int (*load)(const char *), const char *name) {
  FIVE(FIVE(FIVE(load(name); load(name); load(name); load(name);)))
}
