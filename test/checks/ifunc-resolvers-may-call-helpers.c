// A resolver runs during relocation. Its helpers work there, and are still checked when the program
// calls them later. In an executable they may be in another file.
// RUN: %palloc_cc -O0 -fPIC -shared -DRESOLVER -DHELPER %s -o %t.so
// RUN: %palloc_cc -DMAIN %s %t.so -o %t
// RUN: %t
// RUN: not --crash %t overflow 2>&1 | FileCheck %s
// RUN: %palloc_cc -O0 -DHELPER -c %s -o %t.o
// RUN: %palloc_cc -O0 -DMAIN -DRESOLVER %s %t.o -o %t
// RUN: %t
// CHECK: stack-buffer-overflow

int run(int level);
int last_of(const int *levels, int count);

#ifdef HELPER
int last_of(const int *levels, int count) { return levels[count - 1]; }
#endif

#ifdef RESOLVER
static int is_supported(int level) {
  int levels[3] = {1, 1, 1};
  return levels[level] && last_of(levels, 3);
}

static int slow(void) { return 1; }
static int fast(void) { return 0; }
static int (*choose(void))(void) { return is_supported(2) ? fast : slow; }
static int work(void) __attribute__((ifunc("choose")));
int (*volatile worker)(void) = work;

int run(int level) { return is_supported(level) ? worker() : 1; }
#endif

#ifdef MAIN
int main(int argc, char **argv) { return run(argc + 1); }
#endif
